// A phoropter's results (JJG 1097 annex F). The tables of annex D follow them in the record.
#import "base.typ": *

#let rates = (
  sphere: t("Error of sphere", "球镜度示值误差"),
  cylinder: t("Error of cylinder", "柱镜度示值误差"),
  centre: t("Error of the optical centre", "光学中心误差"),
  axis: t("Error of the cylinder's axis", "柱镜轴位误差"),
)

#let rate(r, quantity) = {
  let found = item(r, "pass_rate/" + quantity)
  if found == none { return verdict-of(none) }
  let counts = r.details.counts.at(quantity)
  ruled(
    (
      [#t("Checked", "受检数") _A_], [#t("Within", "合格数") _B_], [#t("Out", "不合格数") _C_],
      [#t("Pass rate", "合格率") _B_\/_A_], t("Required", "要求"), t("Verdict", "结论"),
    ),
    ((str(counts.checked), str(counts.passed), str(counts.failed), counts.rate + " %", found.limits, verdict-of(found)),),
    columns: (1fr,) * 6,
    align: center + horizon,
  )
  if found.verdict == "measured" { small(found.note) }
}

#let checked(r, head) = {
  let items = under(r, head)
  if items.len() > 1 { items-table(items) } else { verdict-of(items.at(0, default: none)) }
}

#let results(r) = [
  = #t("General requirements", "通用技术要求")
  #checked(r, "general")
  = #t("Measuring range", "测量范围")
  #checked(r, "range")
  #for (quantity, title) in rates [
    = #title
    #rate(r, quantity)
  ]
]

#let record(r) = [
  #results(r)
  = #t("Reference plane", "参考面")
  #checked(r, "reference_plane")
]
