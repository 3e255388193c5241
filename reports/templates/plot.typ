// A plot, as reports/plots.py scales it. Each layer is one or two curves, however many points it has.

#let at(x, y, right: 0pt, down: 0pt) = (x * 100% + right, (1 - y) * 100% + down)
#let through(places) = (curve.move(places.first()), ..places.slice(1).map(curve.line))
#let drawn(paths, ..style) = if paths.len() > 0 { place(curve(..style, ..paths.map(through).join())) }

// A mark's strokes about its point, and their thickness, in points. A stroke of no length is a disc.
#let marks = (
  dot: ((((0, 0), (0.01, 0)),), 3.6),
  disc: ((((0, 0), (0.01, 0)),), 6.6),
  cross: ((((-2.6, -2.6), (2.6, 2.6)), ((-2.6, 2.6), (2.6, -2.6))), 2),
  diamond: ((((-3, 0), (0, 3), (3, 0), (0, -3), (-3, 0), (3, 0)),), 3),
)

#let layer(style, colour, points) = {
  let paint = rgb(colour)
  let whole = if points.len() > 0 { (points.map(((x, y, _)) => at(x, y)),) } else { () }
  let uncertain = points.filter(point => point.last() > 0)
  if style == "limit" {
    drawn(whole, stroke: (paint: paint, thickness: 1pt, dash: (3.7pt, 1.6pt)))
  } else if style == "line" {
    if uncertain.len() > 0 {
      let band = points.map(((x, y, U)) => at(x, y - U)) + points.rev().map(((x, y, U)) => at(x, y + U))
      drawn((band,), fill: paint.transparentize(80%))
    }
    drawn(whole, stroke: (paint: paint, thickness: 1.4pt, join: "round"))
  } else {
    let (strokes, thickness) = marks.at(style)
    let cap(x, y) = (at(x, y, right: -3pt), at(x, y, right: 3pt))
    let bar((x, y, U)) = ((at(x, y - U), at(x, y + U)), ..if style != "dot" { (cap(x, y - U), cap(x, y + U)) })
    let mark((x, y, _)) = strokes.map(own => own.map(((dx, dy)) => at(x, y, right: dx * 1pt, down: dy * 1pt)))
    drawn(uncertain.map(bar).sum(default: ()), stroke: 1pt + paint.lighten(if style == "dot" { 50% } else { 0% }))
    drawn(points.map(mark).sum(default: ()), stroke: (paint: paint, thickness: thickness * 1pt, cap: "round", join: "round"))
  }
}

#let frame(plot) = block(width: 100%, height: 100%, {
  let (xs, ys) = (plot.x-ticks, plot.y-ticks).map(ticks => ticks.map(array.first))
  drawn(xs.map(x => (at(x, 0), at(x, 1))) + ys.map(y => (at(0, y), at(1, y))), stroke: 0.8pt + luma(92%))
  for own in plot.layers { layer(own.style, own.colour, own.points) }
  let ticks = xs.map(x => (at(x, 0), at(x, 0, down: 3.5pt))) + ys.map(y => (at(0, y), at(0, y, right: -3.5pt)))
  drawn(((at(0, 1), at(0, 0), at(1, 0)), ..ticks), stroke: 0.8pt)
  for (x, name) in plot.x-ticks { place(dx: x * 100% - 5em, dy: 100% + 8pt, box(width: 10em, align(center, name))) }
  for (y, name) in plot.y-ticks { place(right + horizon, dx: -100% - 7pt, dy: 50% - y * 100%, name) }
})

#let key(layers) = layers.filter(own => own.label != "").dedup(key: own => own.label).map(own => box(inset: (x: 0.8em), {
  let sample = if own.style in marks { ((0.5, 0.5, 0),) } else { ((0, 0.5, 0), (1, 0.5, 0)) }
  box(width: 2em, height: 0.7em, layer(own.style, own.colour, sample)) + h(0.6em) + own.label
})).join()

#let width = 8in
#let draw(plot) = block(width: width, height: 4.2in, breakable: false, inset: (left: 10pt, right: 24pt, y: 10pt), {
  set text(font: ("Noto Sans SC", "Libertinus Serif", "New Computer Modern Math"), size: 10pt, ligatures: false)
  let digits = calc.max(4, ..plot.y-ticks.map(tick => tick.last().clusters().len()))
  grid(
    columns: (1em, 1fr),
    rows: (auto, 1fr, auto, auto),
    column-gutter: 14pt + digits * 0.56em,
    row-gutter: (8pt, 24pt, 11pt),
    none, align(left, text(size: 12pt, plot.title)),
    align(horizon, rotate(-90deg, reflow: true, plot.y-label)), frame(plot),
    none, align(center, plot.x-label),
    grid.cell(colspan: 2, align(center, key(plot.layers))),
  )
})
