#let data = json("data.json")

#set document(title: data.title)
#set text(font: "Noto Sans SC", size: 9pt, lang: data.lang)
#set page("a4", margin: 15mm)

#text(size: 14pt, data.title)
#par(data.steps)
#par(data.keys)
#stack(dir: ltr, spacing: 4mm, rect(width: data.check_mm * 1mm, height: 3mm, fill: black), data.check)

#let disc(x, y, diameter, ..style) = place(
  center + horizon,
  dx: x * 1mm,
  dy: y * 1mm + 25mm,
  circle(radius: diameter / 2 * 1mm, ..style),
)
#for diameter in data.rings { disc(0, 0, diameter, stroke: data.line_mm * 1mm) }
#for (x, y, diameter) in data.dots { disc(x, y, diameter, fill: black, stroke: none) }
