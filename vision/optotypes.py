"""The edges of every optotype of a chart, to a small fraction of a pixel.

Rows are measured from the largest down. Thin strokes never reach the darkness of the ink, and a thin dark stroke
looks like a wider pale one, so small rows take their contrast and blur from the nearest large optotypes.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from .blobs import Blob
from .figures import Figure, LandoltRing, TumblingE
from .glyph_fit import Fitted, Guess, fit_glyphs
from .light import UNIT_SQUARE, Array, Light, project, square_to
from .members import Row
from .rows import Layout

MIN_STROKE_BLURS = 1.5  # below this the bars of an E keep about a tenth of their contrast
MIN_STROKE_PX = 1.25
THICK_STROKE_BLURS = 8.0
MAX_MISFIT = 0.14

Flaw = Literal["small", "damaged"]


@dataclass(frozen=True, eq=False)
class Optotype:
    points: Array  # as `figures` and `letters` describe them
    outline: Array
    centre: Array
    stroke_px: float
    blur_px: float
    halo: float
    ground: float
    ink: float
    scatter_px: float  # of its height
    doubt_px: float  # how much larger it would be, had its contrast and blur been fitted too
    flaw: Flaw | None

    @property
    def is_thick(self) -> bool:
        return not self.flaw and self.stroke_px >= THICK_STROKE_BLURS * self.blur_px


def is_too_small(stroke_px: float, blur_px: float) -> bool:
    return stroke_px < max(MIN_STROKE_BLURS * blur_px, MIN_STROKE_PX)


def measure_figures(light: Light, layout: Layout) -> list[list[Optotype]]:
    """A chart of Es or of rings."""
    figure: Figure = TumblingE() if layout.kind == "e" else LandoltRing()
    rows: list[list[Optotype]] = []
    for row in layout.rows:
        sound = [optotype for above in rows for optotype in above if not optotype.flaw]
        anchors = [optotype for optotype in sound if optotype.is_thick] or sound[:4]
        guess = _guess(light, figure, row, layout, anchors)
        margin_px = max(_narrowest_gap_px(row) / 2, 1.5)
        if not anchors:
            guess = _with_blur_found(light, figure, guess, margin_px)
        elif guess.sides_px.mean() > 50 * guess.blur_px.mean():
            # A first fit, blurred on purpose, finds edges that lie far from the standard's proportions.
            soft = replace(guess, blur_px=np.maximum(guess.sides_px.mean(axis=1) / 60, guess.blur_px))
            guess = replace(guess, shapes=fit_glyphs(light, figure, soft, margin_px, "blur", pixels=500).shapes)
        known = None
        if anchors and guess.sides_px.mean() / 5 < THICK_STROKE_BLURS * guess.blur_px.mean():
            guess = _facing_best(light, figure, guess, row, layout, margin_px)
            known = fit_glyphs(light, figure, guess, margin_px, "shape")
        free = fit_glyphs(light, figure, known or guess, margin_px, "all")
        rows.append(_optotypes(figure, row, known or free, free))
    return rows


def nearest(optotypes: list[Optotype], blob: Blob, count: int = 4) -> list[Optotype]:
    return sorted(optotypes, key=lambda optotype: float(np.hypot(*(optotype.centre - blob.centre))))[:count]


def levels(light: Light, blob: Blob, dark_ink: bool, anchors: list[Optotype]) -> tuple[float, float]:
    """The light of the ground around a blob and of its ink, the ink's by way of the anchors where there are any."""
    window, _ = light.around(blob.corners, 0.15 * blob.size_px + 2)
    step = max(len(window) // 40, 1)
    darkest, dark, bright, brightest = np.percentile(window[::step, ::step], [6, 25, 75, 94])
    ground, ink = (bright, darkest) if dark_ink else (dark, brightest)
    if anchors and dark_ink:  # uneven light scales ink and paper alike
        ink = ground * np.median([anchor.ink / anchor.ground for anchor in anchors])
    elif anchors:
        ink = ground + np.median([anchor.ink - anchor.ground for anchor in anchors])
    return float(ground), float(ink if abs(ink - ground) > 1e-4 else ground + 1e-4)


def _guess(light: Light, figure: Figure, row: Row, layout: Layout, anchors: list[Optotype]) -> Guess:
    optics = []
    for blob in row.blobs:
        near = nearest(anchors, blob)
        blur_px, halo = np.median([(a.blur_px, a.halo) for a in near] or [(max(blob.size_px / 60, 0.8), 0)], axis=0)
        optics.append((max(blur_px, 0.4), halo, *levels(light, blob, layout.dark_ink, near)))
    frames = np.array([square_to(_corners(blob, layout, anchors)) for blob in row.blobs])
    return Guess(frames, np.tile(figure.start, (len(frames), 1)), *np.transpose(optics))


def _with_blur_found(light: Light, figure: Figure, guess: Guess, margin_px: float) -> Guess:
    """The pixels that a fit takes depend on the blur, so it is repeated until they reach far enough."""
    for _ in range(4):
        expected_px = guess.blur_px.mean()
        guess = fit_glyphs(light, figure, guess, margin_px, "blur", pixels=500)
        if guess.blur_px.mean() < 1.3 * expected_px:
            break
    return replace(guess, blur_px=np.maximum(guess.blur_px, 0.7))


def _corners(blob: Blob, layout: Layout, anchors: list[Optotype]) -> Array:
    """A small E's own outline is too round to show its sides, so they are laid parallel to a larger neighbour's."""
    if layout.kind != "e" or not anchors or (blob.kind == "e" and blob.size_px > 24):
        return blob.corners
    edges = nearest(anchors, blob, 1)[0].points
    axes = np.array([edges[0, 1] - edges[0, 0], edges[6, 1] - edges[6, 0]])
    place = blob.outline @ np.linalg.inv(axes)
    corners = (place.min(axis=0) + UNIT_SQUARE * np.ptp(place, axis=0)) @ axes
    first = int(np.argmin(np.linalg.norm(corners - blob.corners[0], axis=1)))
    return np.asarray(np.roll(corners, -first, axis=0))


def _narrowest_gap_px(row: Row) -> float:
    spans = [blob.outline @ row.along for blob in row.blobs]
    return float(min((right.min() - left.max() for left, right in pairwise(spans)), default=np.inf))


def _facing_best(light: Light, figure: Figure, guess: Guess, row: Row, layout: Layout, margin_px: float) -> Guess:
    """Where a row was too small to recognise, let the fit say which way each optotype opens."""
    if all(blob.kind == layout.kind for blob in row.blobs) or guess.sides_px.mean() < 4 * MIN_STROKE_PX:
        return guess
    count = 4 if layout.kind == "e" else 8
    cos, sin = np.cos(2 * np.pi / count), np.sin(2 * np.pi / count)
    turn = np.array([[cos, -sin, (1 - cos + sin) / 2], [sin, cos, (1 - cos - sin) / 2], [0, 0, 1]])
    frames = np.array([guess.frames @ np.linalg.matrix_power(turn, times) for times in range(count)])
    misfits = [fit_glyphs(light, figure, replace(guess, frames=f), margin_px, "shape", 400).misfit for f in frames]
    return replace(guess, frames=frames[np.argmin(misfits, axis=0), np.arange(len(row.blobs))])


def _optotypes(figure: Figure, row: Row, fit: Fitted, free: Fitted) -> list[Optotype]:
    sides_px = fit.sides_px.mean(axis=1)
    strokes_px, doubts_px = fit.shapes @ figure.size * sides_px / 5, (free.shapes - fit.shapes) @ figure.size * sides_px
    optotypes = []
    for i, (blob, shape, frame) in enumerate(zip(row.blobs, fit.shapes, fit.frames, strict=True)):
        flaw: Flaw | None = None
        if is_too_small(float(np.median(strokes_px)), max(fit.blur_px[i], np.median(fit.blur_px))):
            flaw = "small"
        elif blob.cut or free.misfit[i] > MAX_MISFIT or np.abs(shape - figure.start).max() > 0.25:
            flaw = "damaged"
        outline = project(frame, UNIT_SQUARE) if flaw else figure.outline(shape, frame)
        optotypes.append(
            Optotype(
                points=figure.points(shape, frame),
                outline=outline,
                centre=project(frame, figure.centre(shape)),
                stroke_px=float(strokes_px[i]),
                blur_px=float(fit.blur_px[i]),
                halo=float(fit.halo[i]),
                ground=float(fit.ground[i]),
                ink=float(fit.ink[i]),
                scatter_px=float(fit.scatter_px[i]),
                doubt_px=float(doubts_px[i]),
                flaw=flaw,
            )
        )
    return optotypes


def has_glare(light: Light, row: list[Optotype], width_px: float, along: Array) -> bool:
    """Whether a patch of the row is so much brighter than its ground that it could hide an optotype."""
    centre = np.mean([optotype.centre for optotype in row], axis=0)
    values, inside = light.at(np.rint(centre + np.linspace(-0.5, 0.5, 100)[:, None] * width_px * along).astype(int))
    level = float(np.median([max(optotype.ground, optotype.ink) for optotype in row]))
    return bool(level < 0.95 and np.count_nonzero(values[inside] > min(1.3 * level, 0.99)) > 3)
