#let data = json("data.json")
#let side = data.size_mm * 1mm
#let cell = side / data.cells
#let margin = calc.max(1.4 * cell, 6mm)

#set document(title: data.title)
#set text(font: "Noto Sans SC", size: 9pt, lang: data.lang)
#set page(
  "a4",
  margin: (x: 15mm, top: 58mm, bottom: 15mm),
  header-ascent: 8mm,
  header: {
    text(size: 14pt, data.title)
    par(data.steps)
    stack(dir: ltr, spacing: 4mm, rect(width: data.check_mm * 1mm, height: 3mm, fill: black), data.check)
  },
)

// One path for all the cells, so that no printer leaves a hairline between them.
#let square((y, x)) = (
  curve.move((x * cell, y * cell)),
  curve.line(((x + 1) * cell, y * cell)),
  curve.line(((x + 1) * cell, (y + 1) * cell)),
  curve.line((x * cell, (y + 1) * cell)),
  curve.close(mode: "straight"),
)

#let card((number, cells)) = box(width: side + 2 * margin, height: side + 2 * margin, stroke: 0.2pt + gray, {
  place(dx: margin, dy: margin, curve(fill: black, ..cells.map(square).flatten()))
  place(bottom + center, dy: -1mm, text(size: 5pt, fill: gray)[\##number · #data.size_mm mm])
})

#grid(
  columns: calc.floor(186mm / (side + 2 * margin + 6mm)),
  gutter: 6mm,
  ..data.black.enumerate().map(card),
)
