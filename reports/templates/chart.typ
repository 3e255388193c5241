// An eye chart to print, or the back of a near one. Each optotype is one filled path, so that no seam can show.

#let data = json("data.json")
#let words = data.words
#let (width, height) = (data.width_mm * 1mm, data.height_mm * 1mm)
#let unit = data.scale * 1mm
#let margin = 5 * unit
#let either(far, near) = if data.near { near } else { far }

#set document(title: words.title)
#set page(width: width, height: height, margin: 0mm)
#set text(font: "Noto Sans SC", lang: data.lang, size: either(2.7, 2.4) * unit)

#let point((x, y)) = (x * 1mm, y * 1mm)
#let optotype(steps) = place(curve(
  fill: black,
  stroke: none,
  curve.move(point(steps.first().first())),
  ..steps.slice(1).map(step => if step.len() == 1 { curve.line(point(step.first())) } else { curve.cubic(..step.map(point)) }),
  curve.close(mode: "straight"),
))

#let centred(x, y, body) = place(dx: x - width / 2, dy: y - height / 2, box(
  width: width,
  height: height,
  align(center + horizon, body),
))

#let instructions = {
  set par(leading: 0.55em, spacing: either(0.8em, 1.3em))
  [#text(size: 1.15em, words.use)]
  enum(..words.steps, spacing: 0.55em)
  for each in data.tables {
    block(below: 0.5em, each.title)
    set text(size: either(0.9em, 0.85em))
    table(
      columns: (auto,) + (1fr,) * (each.rows.first().len() - 1),
      align: center + horizon,
      inset: (x: 0.25em, y: either(0.35em, 0.6em)),
      stroke: 0.1 * unit,
      ..each.rows.flatten(),
    )
  }
  text(size: 0.85em, words.imprint)
}

#if data.back {
  pad(margin, instructions)
} else {
  let heading = data.title_scale * 1mm
  centred(width / 2, either(17, 8) * heading, text(size: either(11, 4.6) * heading, words.title))
  centred(width / 2, either(32, 14.5) * heading, text(size: either(5, 2.6) * heading, words.distance))

  let edge = either(12.5, 9) * unit
  for (key, x, inward) in (("decimal", edge, 1), ("five_mark", width - edge, -1)) {
    centred(x, either(32, 14.5) * heading, text(size: data.label_mm * either(0.75mm, 1mm), words.at(key)))
    for row in data.rows {
      centred(x, row.label_y_mm * 1mm, text(size: data.label_mm * 1mm, row.at(key)))
      if row.label_y_mm > row.y_mm {
        let end = width / 2 - inward * (data.reach_mm * 1mm + 1.5 * unit)
        place(curve(
          stroke: 0.06 * unit + luma(110),
          curve.move((x + inward * 3 * unit, row.label_y_mm * 1mm)),
          curve.line((end - inward * 2 * unit, row.y_mm * 1mm)),
          curve.line((end, row.y_mm * 1mm)),
        ))
      }
    }
  }
  for row in data.rows { row.paths.map(optotype).join() }
  if not data.near { place(bottom, pad(x: 2 * margin, bottom: margin, align(top, instructions))) }
}
