// A verification certificate or notice (JJG 1097 annexes F and G), or a calibration certificate (JJF 1115 annex E).
#import "base.typ": *

#let notice = data.document == "notice"
#let title = if notice { t("Notice of Verification Result", "检定结果通知书") } else {
  by-service(t("Verification Certificate", "检定证书"), t("Calibration Certificate", "校准证书"))
}
#let own = facts.particulars
#let whole = data.results.first()
#show: paper.with(title, cover: true)

// The cover.

#let conclusion = if notice { heavy(t("Does not conform", "不合格"), fill: alarm) } else {
  let grade = whole.details.at("conclusion", default: "")
  heavy(t("Conforms", "合格") + if grade != "" { t(": ", "，") + grade })
}
#let fields = (
  (by-service(t("Customer", "送检单位"), t("Customer", "委托方")), own.customer),
  ..if own.address != "" or not verifying { ((t("Address", "地址"), own.address),) },
  (t("Instrument", "计量器具名称"), facts.instrument),
  (t("Model", "型号/规格"), own.model),
  (t("Serial number", "出厂编号"), own.serial),
  ..if own.asset != "" { ((t("Asset number", "设备编号"), own.asset),) },
  (t("Manufacturer", "制造单位"), own.manufacturer),
  (by-service(t("Regulation", "检定依据"), t("Specification", "校准依据")), all("regulation").dedup().join("\n")),
  ..by-service(((t("Conclusion", "检定结论"), conclusion),), ((t("Place", "校准地点"), own.place),)),
)
#let dates = (
  ..if own.received != "" { ((t("Date of receipt", "接收日期"), day(own.received)),) },
  (date-name, day(facts.date)),
  ..if facts.due != none { ((due-name, day(facts.due)),) },
)
#let form(pairs, name-width, gap: 5.5mm) = grid(
  columns: (name-width, 1fr),
  row-gutter: gap,
  column-gutter: 2mm,
  align: bottom,
  ..pairs.map(((name, value)) => (text(font: sans, name), blank(value))).flatten(),
)

#page(background: rect(width: 186mm, height: 273mm, stroke: 1.4pt + ink, inset: 1.2mm, rect(
  width: 100%,
  height: 100%,
  stroke: 0.4pt + ink,
)))[
  #set align(center)
  #text(size: 19pt, fill: ink, if facts.lab.name == "" { blank("", width: 100mm) } else { facts.lab.name })
  #v(1fr)
  #heavy(fill: ink, text(size: t(25pt, 32pt), stroke: 0.5pt + ink, tracking: t(0pt, 8pt), title))
  #v(3mm)
  #text(size: 11pt)[#t("Certificate no.", "证书编号：") #if own.number == "" { blank("", width: 45mm) } else { own.number }]
  #if facts.occasion != "" { block(small(facts.occasion)) }
  #v(1fr)
  #set align(left)
  #pad(x: 10mm)[
    #set text(size: 11pt)
    #form(fields, 30mm)
  ]
  #v(1.2fr)
  #pad(x: 10mm, grid(
    columns: (1fr, 88mm),
    align: horizon,
    circle(radius: 17mm, stroke: (paint: luma(170), thickness: 0.4pt, dash: "dashed"), align(center + horizon, small(
      by-service(t("Seal", "（检定专用章）"), t("Seal", "（校准专用章）")),
    ))),
    // The name is printed to one side, which leaves the line free for the signature.
    form(roles.pairs().map(((key, name)) => (name, align(right, small(own.at(key) + " ")))), t(26mm, 16mm), gap: 9mm),
  ))
  #v(1fr)
  #pad(x: 30mm, form(dates, t(44mm, 26mm)))
  #v(1fr)
  #line(length: 100%, stroke: 0.7pt + ink)
  #set text(size: 8.5pt)
  #t("Address", "地址")#colon#facts.lab.address \
  #t("Contact", "联系方式")#colon#facts.lab.contact
]

// The laboratory, the conditions and the references.

#[
  #set heading(numbering: none)
  = #by-service(t("Authorisation", "检定机构授权说明"), t("Authorisation", "实验室授权说明"))
  #rect(width: 100%, stroke: hairline, inset: 7pt, text(size: 9pt, facts.lab.authorisation) + v(1em))
  = #t("Ambient conditions and place", by-service("检定", "校准") + "环境条件及地点")
  #particulars(..conditions(facts))
  = #t("Measurement standards used", by-service("检定", "校准") + "使用的计量（基）标准装置")
  #references-table(all("standards"), t("Certificate no.", "计量（基）标准证书编号"))
  = #t("Reference instruments used", by-service("检定", "校准") + "使用的标准器")
  #references-table(all("references"), t("Certificate no.", "检定/校准证书编号"))
  #if facts.lab.traceability != "" or not verifying [
    = #t("Traceability", "溯源性说明")
    #rect(width: 100%, stroke: hairline, inset: 7pt, text(size: 9pt, facts.lab.traceability) + v(1em))
  ]
  = #t("Input files", "原始数据文件")
  #let most = 10
  #inputs-table(data.inputs.slice(0, calc.min(most, data.inputs.len())))
  #small[
    #if data.inputs.len() > most { t("The original record lists the other files.", "其余文件见原始记录。") }
    #t("Computed by", "计算软件：") graticule #data.version
  ]
  #remarks(t("Declarations", "声明"), (
    t("The results apply only to the instrument named on the first page.", "本结果仅对封面所列的计量器具有效。"),
    t("This document is not valid without the signatures and the laboratory's seal.", "本文件未经签字并加盖专用章无效。"),
    t("It may be copied in part only with the laboratory's written approval.", "未经本机构书面批准，不得部分复制。"),
  ))
]
#pagebreak()

// The results.

#title-line(by-service(t("Results of Verification", "检定结果"), t("Results of Calibration", "校准结果")))
#for r in data.results {
  import r.template: results
  part-title(r)
  results(r)
  r.tables.filter(listing => listing.certified).map(listing => block(above: 1.4em, print-listing(listing))).join()
}

#if notice {
  heading(numbering: none, t("Items that do not conform", "附加说明：检定结果不合格项"))
  for r in data.results {
    let failed = r.items.filter(item => item.verdict == "fail" and item.decisive)
    let whose = if r != whole { r.facts.instrument + colon }
    items-table(failed.map(item => item + (label: whose + item.label)))
    for item in failed.filter(item => item.note != "") { block(small(item.label + colon + item.note)) }
  }
}
#let not-done = data.results.map(r => r.missing).flatten()
#remarks(t("Notes", "说明"), (
  ..data.results.map(r => r.statements).flatten().dedup(),
  ..if not-done.len() > 0 and not verifying { (t("Not done: ", "未校准的项目：") + not-done.join(t("; ", "；")),) },
  ..if not-done.len() > 0 and verifying {
    (t("The verification ended at the general requirements.", "通用技术要求不合格，检定终止。"),)
  },
  ..if own.deviations != "" { (t("Departures from the method: ", "对方法的偏离：") + own.deviations,) },
  ..if own.remarks != "" { (own.remarks,) },
))
#the-end
