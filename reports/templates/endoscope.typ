// An endoscope's results: the certificate's inner page (annex B) and the record (annex A), for what was done.
#import "base.typ": *

// The sections of annex A, and the items of each.
#let sections = (
  (t("Direction of view", "视向角"), ("direction",)),
  (t("Field angle", "视场角"), ("vertex_field", "pupil_field", "pupil_distance")),
  (
    t("Angular resolution", "角分辨力"),
    ("angular_resolution", "line_pairs", "last_resolved", "mtf50", "mtf10", "mtf50_angular"),
  ),
  (t("Edge uniformity", "边缘均匀性"), ("edge_uniformity", "light_fills_field")),
  (t("Illumination efficacy", "照明镜体光效"), ("illumination_efficacy",)),
  (t("Overall efficacy", "综合镜体光效"), ("imaging_efficacy", "overall_efficacy")),
  (t("Unit relative distortion", "单位相对畸变"), ("distortion", "radial_distortion")),
  (t("Colour rendering index", "显色指数"), ("cri", "colour_temperature")),
)
#let certified = (
  "direction", "vertex_field", "pupil_field", "angular_resolution", "mtf50", "edge_uniformity",
  "illumination_efficacy", "overall_efficacy", "distortion", "radial_distortion", "cri",
)

#let general(r) = [
  = #t("Appearance, markings and function", "外观及功能性检查")
  #verdict-of(item(r, "general"))
]

#let results(r) = {
  let items = under(r, ..certified)
  general(r)
  [= #t("Calibrated items", "校准项目")]
  items-table(items.filter(item => item.value != ""))
  // A value that is in doubt, or only a bound, never stands without saying so.
  let noted = items.filter(item => item.note != "") + under(r, "light_fills_field").filter(item => item.verdict == "fail")
  for item in noted {
    block(above: 0.6em, small(item.label + colon + if item.verdict == "fail" { item.verdict-text + t(", ", "，") } + item.note))
  }
  let curves = r.plots.filter(each => each.name in ("contrast-1", "distortion"))
  grid(columns: (1fr, 1fr), gutter: 3mm, ..curves.map(each => plot(r, each.name, width: 81mm)))
}

#let repeats-table(r, items) = {
  let row(item) = {
    let repeats = r.details.repeats.at(item.id, default: ())
    let cells = if repeats.len() > 3 { (table.cell(colspan: 3, repeats.join(", ")),) } else {
      repeats + ("",) * (3 - repeats.len())
    }
    (item.label, ..cells, item.shown, item.U, item.nominal, item.error, item.limits, verdict-of(item))
  }
  ruled(
    (
      t("Item", "项目"), "1", "2", "3", t("Mean", "平均值"), [_U_ (_k_ = 2)], t("Nominal", "标称值"),
      t("Error", "示值误差"), t("Limits", "技术要求"), t("Verdict", "结论"),
    ),
    items.map(row),
    columns: (2.2fr, 0.9fr, 0.9fr, 0.9fr, 1.6fr, 1.1fr, 1.1fr, 1.2fr, 1.2fr, 1.3fr),
    size: 7.5pt,
  )
}

#let record(r) = {
  // Annex A has this field, though the specification defines no classes.
  text(size: 9pt, t("Accuracy class: the specification defines none.", "准确度等级：规范未划分等级。"))
  general(r)
  for (title, heads) in sections {
    let items = under(r, ..heads)
    if items.len() > 0 {
      [= #title]
      block(breakable: items.len() > 8, repeats-table(r, items))
    }
  }
}
