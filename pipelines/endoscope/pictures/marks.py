"""Rings and dots found in a frame, and paired with the target that the job describes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....calibration.concentric import concentric
from ....calibration.dot_grid import GridFit, fit_grid
from ....calibration.optics import Marks, Sighting
from ....errors import Text
from ....standards.results import Shape
from ....vision.arrays import ComplexPoints, Values
from ....vision.field.rings import Ring, find_rings
from ....vision.grids.dots import Dots, find_dots, outline_of
from ....vision.grids.lattice import Grid
from ....vision.grids.patterns import find_grid
from ....vision.memory import remembered
from ..job import Distortion
from .frames import Frame, circle, left_out, outline

MOST_DOTS_FITTED = 300  # with other frames; more would add time and no information
MOST_DRAWN = 500
# One ring must have so much of its turn, and of the field's radius. Any texture holds smaller ones.
LEAST_SEEN, LEAST_RADIUS = 0.3, 0.15
GRID_MISFIT = 0.06  # of the pitch


@dataclass(frozen=True, eq=False)
class Seen:
    frame: Frame
    sighting: Sighting
    shapes: list[Shape]
    listed: Text  # the keys that describe the target, for a message
    next_ring_mm: float | None = None  # the first listed diameter that was not found
    line_width: float = 0.01  # of the outermost ring, in radii of the field

    @property
    def is_rings(self) -> bool:
        return self.sighting.target == 0


def rings_in(frame: Frame) -> tuple[list[Ring], list[Shape]]:
    """The rings that are concentric on one plane, and the drawing of any others."""
    proposed = find_rings(frame.light, frame.stop, frame.hints)
    rings = concentric(frame.light, proposed, frame.stop)
    strays = [left_out(shape) for ring in proposed if ring not in rings for shape in ring_shapes(ring, "")]
    if not any(ring.seen > LEAST_SEEN and ring.radius > LEAST_RADIUS * frame.stop.radius for ring in rings):
        raise frame.refusal(
            "no rings were found. Focus on the ring target, with a ring a little inside the edge of the field.",
            "未找到圆环。请对同心圆测标调焦，并使圆环略小于视场。",
            [shape for ring in proposed for shape in ring_shapes(ring, "")],
        )
    return rings, strays


def ring_shapes(ring: Ring, label: str) -> list[Shape]:
    """Its arcs, the longest of them labelled."""
    gaps = np.abs(np.diff(ring.points, append=ring.points[0])) > 0.15 * ring.radius
    if not gaps.any():
        return [outline(ring.points, label)]
    start = int(np.flatnonzero(gaps)[-1]) + 1
    arcs = np.split(np.roll(ring.points, -start), np.flatnonzero(np.roll(gaps, -start))[:-1] + 1)
    return [outline(arc, "" if n else label, closed=False) for n, arc in enumerate(sorted(arcs, key=len, reverse=True))]


@remembered
def see_rings(frame: Frame, diameters_mm: Sequence[float], distance_mm: float) -> Seen:
    """The innermost ring is the smallest listed, and so on. No other pairing is tried."""
    rings, strays = rings_in(frame)
    if len(rings) > len(diameters_mm):
        raise frame.refusal(
            f"it shows {len(rings)} rings, and diameters_mm lists {len(diameters_mm)}. List every ring of the target.",
            f"图中有 {len(rings)} 个圆环，而 diameters_mm 只列出 {len(diameters_mm)} 个。请列出测标的全部圆环。",
            [shape for number, ring in enumerate(rings, 1) for shape in ring_shapes(ring, str(number))],
        )
    # A lone ring fits any diameter.
    if len(rings) == 1 < len(diameters_mm) and _four_among(find_dots(frame.light, frame.stop, frame.hints)):
        raise frame.refusal(
            "it shows the four dots of the distortion target, not the rings. Check which picture is which.",
            "图中是畸变测标的四个圆斑，而不是同心圆测标。请核对各图片的用途。",
            ring_shapes(rings[0], ""),
        )
    origin = complex(frame.in_field(rings[0].centre))
    pairs = list(zip(rings, diameters_mm, strict=False))
    marks = Marks.joined([Marks.circle(frame.in_field(ring.points), origin, size / 2) for ring, size in pairs])
    shapes = strays + [shape for ring, size in pairs for shape in ring_shapes(ring, f"{size:g}")]
    listed = Text("the rings do not match diameters_mm", "圆环与 diameters_mm 不符")
    following = diameters_mm[len(rings)] if len(rings) < len(diameters_mm) else None
    line_width = rings[-1].width / frame.stop.radius
    return Seen(frame, Sighting(marks, distance_mm, origin), shapes, listed, following, line_width)


@remembered
def see_dots(frame: Frame, target: Distortion, distance_mm: float) -> Seen:
    if target.pitch_mm:
        return _see_grid(frame, target.pitch_mm, distance_mm)
    centres, radii, ink = four_dots(frame)
    middle = complex(centres.mean())
    origin, turn = complex(frame.in_field(middle)), float(np.angle(centres[0] - middle))
    edges = [outline_of(frame.light, centre, radius, ink) for centre, radius in zip(centres, radii, strict=True)]
    marks = [
        Marks.circle(
            frame.in_field(edge), complex(frame.in_field(centre)), target.dot_mm / 2, target.dot_radius_mm * 1j**n
        )
        for n, (edge, centre) in enumerate(zip(edges, centres, strict=True))
    ]
    shapes = [outline(edge) for edge in edges]
    beyond = np.abs(centres - middle).mean() + radii.mean()
    for ring in [ring for ring in find_rings(frame.light, frame.stop, frame.hints) if ring.radius > beyond][:1]:
        marks.append(Marks.circle(frame.in_field(ring.points), origin, target.circle_mm / 2))
        shapes += ring_shapes(ring, f"{target.circle_mm:g}")
    listed = Text(
        "the target does not match circle_mm, dot_mm and dot_radius_mm", "测标与 circle_mm、dot_mm、dot_radius_mm 不符"
    )
    unseen = target.circle_mm if len(marks) == len(edges) else None
    return Seen(frame, Sighting(Marks.joined(marks), distance_mm, origin, turn, 1), shapes, listed, next_ring_mm=unseen)


def _four_among(dots: Dots) -> list[int]:
    """The target's four in turn, or none. Dust is smaller, and a mark at the centre is nearer."""
    large = np.flatnonzero(dots.radii > 0.6 * dots.radii.max(initial=0))
    if len(large) == 5:
        large = np.delete(large, np.argmin(np.abs(dots.centres[large] - dots.centres[large].mean())))
    if len(large) == 4:
        spokes = dots.centres[large] - dots.centres[large].mean()
        order = np.argsort(np.angle(spokes))
        if np.abs(spokes[order] / np.roll(spokes[order], 1) - 1j).max() < 0.35:
            return [int(index) for index in large[order]]
    return []


def four_dots(frame: Frame) -> tuple[ComplexPoints, Values, int]:
    """Their centres in turn, their radii and their polarity."""
    dots = find_dots(frame.light, frame.stop, frame.hints)
    if four := _four_among(dots):
        return dots.centres[four], dots.radii[four], dots.ink
    raise frame.refusal(
        "the four dots were not found. Bring all four into the field, in focus; for a grid of dots give pitch_mm.",
        "未找到四个圆斑。请使四个圆斑都在视场内并调焦；若是点阵，请给出 pitch_mm。",
        map(circle, dots.centres[:MOST_DRAWN], 1.5 * dots.radii),
    )


def grid_in(frame: Frame) -> tuple[Grid, GridFit, list[Shape]]:
    """The points that fit one lens and one plane, that fit, and the drawing of them and of all that was left out."""
    grid, strays = find_grid(frame.light, frame.stop, frame.hints)
    size = float(np.median(grid.radii)) * 1.5 if len(grid.radii) else frame.stop.radius / 100
    if grid.is_enough():
        fit = fit_grid(frame.in_field(grid.centres), grid.places, u_centre(frame))
        if fit.kept.mean() > 0.8 and fit.scatter * frame.stop.radius < GRID_MISFIT * np.median(np.abs(grid.steps)):
            strays, grid = np.append(grid.centres[~fit.kept], strays), grid.only(fit.kept)
            return grid, fit, _grid_lines(grid) + [left_out(circle(at, size)) for at in strays[:MOST_DRAWN]]
    raise frame.refusal(
        "no regular grid of at least 5 × 5 dots or crossings was found. Fill the field with a flat grid, in focus.",
        "未找到至少 5 × 5 的规则点阵、网格或棋盘格。请使平整的测标充满视场并调焦。",
        [circle(at, size) for at in np.append(grid.centres, strays)[:MOST_DRAWN]],
    )


def _grid_lines(grid: Grid) -> list[Shape]:
    shapes = []
    for line, along in ((grid.places.imag, grid.places.real), (grid.places.real, grid.places.imag)):
        for number in np.unique(line):
            own = np.flatnonzero(line == number)
            shapes.append(outline(grid.centres[own[np.argsort(along[own])]], closed=False))
    return shapes


def u_centre(frame: Frame) -> float:
    """How far the centre of distortion may lie from that of the field, in its radii."""
    return 0.1 if frame.stop.shape == "frame" else 0.01


def _see_grid(frame: Frame, pitch_mm: float, distance_mm: float) -> Seen:
    grid, _, shapes = grid_in(frame)
    points, places = frame.in_field(grid.centres), grid.places
    first = int(np.argmin(np.abs(places)))
    places = places - places[first]
    turn = float(np.angle(np.vdot(places, points - points[first])))
    some = np.unique(np.linspace(0, len(points) - 1, MOST_DOTS_FITTED).astype(int))
    sighting = Sighting(Marks.grid(points[some], pitch_mm * places[some], turn), distance_mm, points[first], turn, 1)
    listed = Text("the dots do not match a square grid of pitch_mm", "点阵与点距为 pitch_mm 的正方形点阵不符")
    return Seen(frame, sighting, shapes, listed)
