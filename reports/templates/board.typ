#let data = json("data.json")

#set document(title: data.title)
#set text(font: "Noto Sans SC", size: 7pt, lang: data.lang, fill: luma(35%))
#set page(data.paper, flipped: not data.upright, margin: 0mm)

// One path for all the squares, so that no printer leaves a hairline between them.
#let square((x, y, side)) = (
  curve.move((x * 1mm, y * 1mm)),
  curve.line(((x + side) * 1mm, y * 1mm)),
  curve.line(((x + side) * 1mm, (y + side) * 1mm)),
  curve.line((x * 1mm, (y + side) * 1mm)),
  curve.close(mode: "straight"),
)

#place(center + horizon, dy: -5mm, box(width: data.extent.at(0) * 1mm, height: data.extent.at(1) * 1mm, {
  place(top + left, curve(fill: black, ..data.squares.map(square).flatten()))
  let radius = data.dot_mm / 2 * 1mm
  for (x, y) in data.dots {
    place(top + left, dx: x * 1mm - radius, dy: y * 1mm - radius, circle(radius: radius, fill: black))
  }
}))

#place(bottom + left, dx: 12mm, dy: -6mm, stack(
  spacing: 1.5mm,
  stack(dir: ltr, spacing: 4mm, rect(width: data.check_mm * 1mm, height: 1.5mm, fill: black), data.title),
  data.steps + h(3mm) + data.command,
))
