// What every record, certificate and notice shares. All data is text, and none of it is ever evaluated.

#import "plot.typ" as plots

#let data = json("data.json")
#let facts = data.facts
#let chinese = data.lang != "en"
#let both = data.lang == "both"
#let between = "\u{2063}" // the two languages of one text
// Signs need no translation, and lengths take the English one, which is the wider.
#let t(en, zh) = if not both { if chinese { zh } else { en } } else if type(en) != str { en } else if (
  en.contains(regex("[A-Za-z]{2}"))
) { zh + between + en } else { zh }
#let stacked(body) = { show between: linebreak(); body }
#let flat(words) = words.replace(between, " / ")
#let verifying = facts.service == "verification"
#let work = if facts.testing { (en: "test", zh: "检测") } else if verifying { (en: "verification", zh: "检定") } else {
  (en: "calibration", zh: "校准")
}
#let by-work(verification, calibration, test) = if facts.testing { test } else if verifying { verification } else { calibration }
#let number-name = if facts.testing or facts.service == "validation" { t("Report no.", "报告编号") } else { t("Certificate no.", "证书编号") }

#let serif = ("Noto Serif SC", "Libertinus Serif", "New Computer Modern Math")
#let sans = ("Noto Sans SC", "Libertinus Serif", "New Computer Modern Math")
#let ink = rgb("#1b2f52")
#let alarm = rgb("#b3161a")
#let hairline = 0.4pt + luma(90)
#let colon = t(": ", "：")

// The fonts have one weight, so emphasis is a change of face.
#let heavy(body, fill: black) = text(font: sans, fill: fill, body)
#let small(body) = text(size: 8pt, fill: luma(60), body)

#let day(iso) = if iso in (none, "") { "" } else if chinese {
  let (year, month, day) = iso.split("-")
  year + "年" + month + "月" + day + "日"
} else { iso }

// Items.

#let item(r, id) = r.items.find(item => item.id == id)
#let begins(item, heads) = heads.any(head => item.id == head or item.id.starts-with(head + "/"))
#let under(r, ..heads) = r.items.filter(item => begins(item, heads.pos()))
#let besides(r, ..heads) = r.items.filter(item => not begins(item, heads.pos() + ("ambient/temperature", "ambient/humidity", "references")))

#let verdict-of(item) = if item == none { t("not checked", "未检") } else if item.verdict in ("fail", "undecided") {
  heavy(item.verdict-text, fill: alarm)
} else if item.verdict == "measured" { "—" } else { item.verdict-text }

// Tables.

#let ruled(headers, rows, columns: auto, align: auto, size: auto) = {
  let count = headers.len()
  show: stacked
  set text(size: if size != auto { size } else if count > 14 { 5.5pt } else if count > 8 { 8pt } else { 9pt })
  table(
    columns: if columns != auto { columns } else if count == 1 { 1fr } else { (auto,) + (1fr,) * (count - 1) },
    align: if align != auto { align } else { (x, y) => horizon + if x == 0 { left } else { center } },
    inset: (x: if count > 14 { 1pt } else { 4pt }, y: 0.5em),
    fill: (x, y) => if y == 0 { luma(240) },
    table.header(..headers.map(header => text(font: sans, header))),
    ..rows.flatten(),
  )
}

// A calibration certificate states values, and no verdicts.
#let items-table(items, verdicts: verifying or data.document == "record") = if items.len() > 0 {
  let factors = items.map(item => item.k).filter(k => k != "").dedup()
  let one-k = factors.len() == 1
  let columns = (
    (t("Item", "项目"), item => item.label),
    (t("Value", "测得值"), item => item.shown),
    ([_U_#if one-k [ (_k_ = #factors.first())]], item => item.U),
    ([_k_], item => if one-k { "" } else { item.k }),
    (if items.any(item => item.stated) { t("Nominal or stated", "标称值/给定值") } else { t("Nominal", "标称值") }, item => item.nominal),
    (t("Error", "误差"), item => item.error),
    (t("Limits", "技术要求"), item => item.limits),
    (t("Verdict", "结论"), item => if verdicts { verdict-of(item) } else { "" }),
  ).filter(((_, cell)) => items.any(item => cell(item) not in ("", "—")))
  let rows = items.map(item => columns.map(((_, cell)) => cell(item)))
  // Widths in digits, of which a line holds about ninety. The labels keep a quarter of it, and wrap.
  let longest(cell, at) = if type(cell) == str { calc.min(calc.max(..cell.split(at).map(own => own.clusters().len())), 22) } else { 9 }
  let needed(at) = range(1, columns.len()).map(x => 2 + calc.max(7, ..rows.map(row => longest(row.at(x), at))))
  let spare = 90 - needed(between).sum(default: 0)
  let widths = needed(if spare < 12 { " " } else { between }) // a unit goes under its number where it must
  ruled(
    columns.map(column => column.first()),
    rows,
    columns: (calc.clamp(spare, 24, 40), ..widths).map(width => width * 1fr),
    size: if spare < 24 { 8pt } else { 9pt },
  )
}

#let print-listing(listing) = block(breakable: listing.rows.len() > 12, {
  block(sticky: true, below: 0.6em, text(font: sans, size: 9.5pt, listing.title))
  ruled(listing.headers, listing.rows)
  if listing.note != "" { block(above: 0.6em, text(size: 9pt, listing.note)) }
})
#let listing(r, name) = r.tables.filter(listing => listing.name == name).map(print-listing).join()
#let plot(r, name, width: 146mm) = for own in r.plots.filter(own => own.name == name) {
  align(center, scale(width / plots.width * 100%, reflow: true, plots.draw(own)))
}

// Pairs of a name and its value, two to a line.
#let particulars(..pairs) = {
  show: stacked
  set text(size: 9pt)
  table(
    columns: (t(27mm, 22mm), 1fr) * 2,
    align: horizon,
    fill: (x, y) => if calc.even(x) { luma(240) },
    ..pairs.pos().map(((name, value)) => (text(font: sans, name), value)).flatten(),
  )
}

#let remarks(title, lines) = if lines.len() > 0 {
  heading(numbering: none, title)
  set text(size: 9pt)
  stacked(list(..lines))
}

// Parts of every document.

#let with-unit(value, unit) = if value == "" { "" } else { value + " " + unit }
#let conditions(facts) = (
  (t("Temperature", "温度"), with-unit(facts.temperature_c, t("°C", "℃"))),
  (t("Place", "地点"), facts.particulars.place),
  (t("Rel. humidity", "相对湿度"), with-unit(facts.humidity_percent, "%")),
  (t("Other", "其他"), facts.particulars.conditions),
)

// Those of the whole job, and of each instrument that it covers.
#let all(key) = data.results.map(r => if r.facts == none { () } else { r.facts.at(key) }).flatten().dedup()

#let references-table(references, certificate) = ruled(
  (
    t("Name", "名称"),
    t("Range", "测量范围"),
    t("Uncertainty, class or permitted error", "不确定度/准确度等级/最大允许误差"),
    certificate,
    t("Valid until", "有效期至"),
  ),
  if references.len() == 0 { ((v(1.2em),) * 5,) } else {
    references.map(each => (each.name, each.range, each.uncertainty, each.certificate, each.valid_until))
  },
  columns: (1.3fr, 1.1fr, 1.3fr, 1.1fr, 22mm),
)

#let inputs-table(inputs) = ruled(
  (t("File", "文件"), "SHA-256"),
  inputs.map(((name, hash)) => (name, text(font: "DejaVu Sans Mono", size: 7pt, hash))),
  columns: (1fr, 100mm),
  size: 8pt,
)

#let blank(value, width: 100%) = box(width: width, stroke: (bottom: hairline), outset: (bottom: 4pt), align(
  center,
  if value == "" { hide("x") } else { value },
))

#let roles = (
  approver: t("Approved by", "批准人"),
  checker: t("Checked by", "核验员"),
  operator: t(by-work("Verified by", "Calibrated by", "Tested by"), work.zh + "员"),
)
#let date-name = t("Date of " + work.en, work.zh + "日期")
#let due-name = by-work(t("Valid until", "有效期至"), t("Recalibration advised by", "建议复校日期"), t("Retest advised by", "建议复测日期"))

// Another instrument under the same certificate opens with its own particulars.
#let part-title(r) = if data.results.len() > 1 and r.facts != none {
  if r != data.results.first() { pagebreak(weak: true) }
  counter(heading).update(0)
  let own = r.details.at("instrument", default: r.facts.instrument)
  block(sticky: true, above: 1.6em, heavy(fill: ink, text(size: 12pt, own)))
  if r != data.results.first() {
    let own = r.facts.particulars
    particulars(
      (t("Model", "型号/规格"), own.model),
      (t("Serial number", "出厂编号"), own.serial),
      (t("Manufacturer", "制造单位"), own.manufacturer),
      (date-name, day(r.facts.date)),
      ..conditions(r.facts),
    )
  }
}

#let title-line(words) = align(center, block(sticky: true, below: 1.2em, heavy(fill: ink, text(
  size: 16pt,
  tracking: t(0pt, 4pt),
  stacked(words),
))))

#let the-end = align(center, small(t("— End —", "以下空白")))

#let paper(title, cover: false, body) = {
  let (year, month, day) = facts.date.split("-").map(int)
  set text(font: serif, size: 10pt, lang: if chinese { "zh" } else { "en" }, ligatures: false, cjk-latin-spacing: none, overhang: false)
  set par(leading: 0.6em, spacing: 0.9em)
  set table(stroke: hairline, inset: (x: 4pt, y: 0.5em))
  set table.cell(breakable: false)
  set heading(numbering: t("1", "一、"))
  show heading: set text(font: sans, size: 10.5pt, weight: "regular", fill: ink)
  show heading: set block(above: 1.4em, below: 0.8em)
  show between: " / "
  show "⁻¹": super(typographic: false, "−1")
  show "×1e-8": [×10#super(typographic: false, "−8")]
  // A long word, such as a path, may break anywhere.
  show regex("[!-~]{66,}"): word => word.text.clusters().map(box).join()
  let draft = cover and data.draft.len() > 0
  let stamps = (..if data.simulated { (if chinese { "模拟数据" } else { "SIMULATED INPUT" },) }, ..if draft { ("草稿 DRAFT",) })
  let cautions = (
    ..if data.simulated { (t("Simulated input. This document is valid for no instrument.", "模拟数据，本文件对任何计量器具均无效。"),) },
    ..if draft { (t("A draft, and not for use.", "草稿，不得对外使用。"),) },
  )
  set page(
    paper: "a4",
    margin: (x: 22mm, top: 28mm, bottom: 24mm),
    header: context if not (cover and here().page() == 1) {
      set text(size: 8.5pt)
      grid(
        columns: (1fr, auto),
        column-gutter: 2em,
        align: bottom,
        ..query(<heading-words>).first().value,
      )
      v(-0.4em)
      line(length: 100%, stroke: 0.7pt + ink)
    },
    footer: context {
      set text(size: 8.5pt)
      let (page, pages) = (str(here().page()), str(counter(page).final().first()))
      align(center, t("Page " + page + " of " + pages, "第 " + page + " 页 共 " + pages + " 页"))
    },
    foreground: if stamps.len() > 0 {
      rotate(-40deg, text(font: sans, size: if chinese { 76pt } else { 58pt }, fill: alarm.transparentize(82%), stamps.join(linebreak())))
      place(top + center, dy: 6mm, text(font: sans, size: if both { 7pt } else { 9pt }, fill: alarm, cautions.join(" ")))
    },
  )
  // What is one job's own stays out of the body's styles, or Typst could reuse nothing from the document before.
  {
    set document(
      title: (title + " " + facts.particulars.number).replace(between, " ").trim(),
      keywords: ("graticule " + data.version,),
      date: datetime(year: year, month: month, day: day),
    )
    let number = if facts.particulars.number == "" { h(30mm) } else { facts.particulars.number }
    [#metadata((facts.lab.name, number-name + colon + number))<heading-words>]
  }
  body
}
