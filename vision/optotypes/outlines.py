"""The edges of every optotype of a chart, to a small fraction of a pixel.

Rows are measured from the largest down. Thin strokes never reach the darkness of the ink, and a thin dark stroke
looks like a wider pale one, so small rows take their contrast and blur from the nearest large optotypes.
"""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..arrays import Indices, Points, Vectors
from ..evidence import Evidence
from ..light import UNIT_SQUARE, Original, crop, median, project, square_to
from .ink import Blob
from .models import Figure, Fitted, Guess, LandoltRing, TumblingE, fit_glyphs
from .row_filling import Row
from .search import Layout

MIN_STROKE_BLURS = 1.5  # below this the bars of an E keep about a tenth of their contrast
MIN_STROKE_PX = 1.25
THICK_STROKE_BLURS = 8.0
MAX_MISFIT = 0.14  # of the contrast: as much as a lost arm of an E leaves
CORNERED_PX = 24
FEW_PIXELS, ROUGHLY = 160, 0.4  # for fits whose size is not the result

Flaw = Literal["small", "damaged"]


@dataclass(frozen=True, eq=False)
class Optotype:
    points: Points  # as `models` and `letters` describe them
    outline: Points
    centre: Points
    stroke_px: float
    blur_px: float
    halo: float
    ground: float
    ink: float
    scatter_px: float  # of its height
    doubt_px: float  # how much larger it would be, had its contrast and blur been fitted too
    flaw: Flaw | None
    misfit: float = 0  # the RMS of what its model leaves, as a share of the contrast

    @property
    def is_thick(self) -> bool:
        return not self.flaw and self.stroke_px >= THICK_STROKE_BLURS * self.blur_px


def is_too_small(stroke_px: float, blur_px: float) -> bool:
    return stroke_px < max(MIN_STROKE_BLURS * blur_px, MIN_STROKE_PX)


def measure_figures(light: Original, layout: Layout) -> list[list[Optotype]]:
    """A chart of Es or of rings: its top row, then all rows with thick strokes, then the rest."""
    fitter = _Fitter(light, TumblingE() if layout.kind == "e" else LandoltRing(), layout)
    rows = fitter.thick(layout.rows[:1], [])
    if not (top := _anchors(rows)):
        return rows + [own for row in layout.rows[1:] for own in fitter.thick([row], [])]
    least_px = 5 * THICK_STROKE_BLURS * median(np.array([optotype.blur_px for optotype in top]))
    count = next((i for i, row in enumerate(layout.rows) if i and row.blobs[0].size_px < least_px), len(layout.rows))
    rows += fitter.thick(layout.rows[1:count], top) if count > 1 else []
    anchors = _anchors(rows)
    return rows + [
        own
        for first in range(count, len(layout.rows), 2)
        for own in fitter.thin(layout.rows[first : first + 2], anchors)
    ]


def _anchors(rows: list[list[Optotype]]) -> list[Optotype]:
    sound = [optotype for row in rows for optotype in row if not optotype.flaw]
    return [optotype for optotype in sound if optotype.is_thick] or sound


def nearest(optotypes: list[Optotype], blob: Blob, count: int = 4) -> list[Optotype]:
    centre = blob.centre.tolist()
    return sorted(optotypes, key=lambda optotype: math.dist(optotype.centre.tolist(), centre))[:count]


def levels(light: Original, blob: Blob, dark_ink: bool, anchors: list[Optotype]) -> tuple[float, float]:
    """The light of the ground around a blob and of its ink, the ink's by way of the anchors where there are any."""
    window, _ = crop(light.codes, blob.corners, 0.15 * blob.size_px + 2)
    step = max(len(window) // 30, 1)
    codes = np.sort(window[::step, ::step], axis=None, kind="stable")  # which is a radix sort
    darkest, dark, bright, brightest = light.table[codes[len(codes) * np.array([6, 25, 75, 94]) // 100]].tolist()
    ground, ink = (bright, darkest) if dark_ink else (dark, brightest)
    if anchors and dark_ink:  # uneven light scales ink and paper alike
        ink = ground * statistics.median(anchor.ink / anchor.ground for anchor in anchors)
    elif anchors:
        ink = ground + statistics.median(anchor.ink - anchor.ground for anchor in anchors)
    return ground, ink if abs(ink - ground) > 1e-4 else ground + 1e-4


@dataclass(frozen=True, eq=False)
class _Fitter:
    light: Original
    figure: Figure
    layout: Layout

    def thick(self, rows: Sequence[Row], anchors: list[Optotype]) -> list[list[Optotype]]:
        """Rows that show their own contrast and blur."""
        guess = self._guess(rows, anchors)
        guess = guess if anchors else self._with_blur_found(guess)
        # A few pixels bring the edges near, and say where the many are to be taken.
        near = replace(guess, shapes=fit_glyphs(self.light, self.figure, guess, "blur", FEW_PIXELS, ROUGHLY).shapes)
        fit = fit_glyphs(self.light, self.figure, near, "all")
        moved_px = np.abs(fit.shapes - near.shapes).max(axis=1) * guess.sides_px.mean(axis=1)
        if (astray := (moved_px > 2 * guess.blur_px) | (fit.misfit > MAX_MISFIT / 2)).any():
            # A fit that is blurred on purpose finds edges that lie far from the standard's proportions.
            again = guess.only(astray)
            soft = replace(again, blur_px=np.maximum(again.sides_px.mean(axis=1) / 60, again.blur_px))
            again = replace(again, shapes=fit_glyphs(self.light, self.figure, soft, "blur").shapes)
            fit = fit.updated(astray, fit_glyphs(self.light, self.figure, again, "all"))
        return self._optotypes(rows, fit, fit)

    def thin(self, rows: Sequence[Row], anchors: list[Optotype]) -> list[list[Optotype]]:
        """Rows that borrow their optics. A second fit, which does not, shows how much that mattered."""
        fit = fit_glyphs(self.light, self.figure, self._facing_best(rows, self._guess(rows, anchors)), "shape")
        return self._optotypes(rows, fit, fit_glyphs(self.light, self.figure, fit, "all", settled=ROUGHLY))

    def _guess(self, rows: Sequence[Row], anchors: list[Optotype]) -> Guess:
        corners, optics = [], []
        for blob in (blob for row in rows for blob in row.blobs):
            near = nearest(anchors, blob)
            blur_px = statistics.median([anchor.blur_px for anchor in near] or [max(blob.size_px / 60, 0.8)])
            halo = statistics.median([anchor.halo for anchor in near] or [0])
            optics.append((max(blur_px, 0.4), halo, *levels(self.light, blob, self.layout.dark_ink, near)))
            round_e = self.layout.kind == "e" and near and (blob.kind != "e" or blob.size_px < CORNERED_PX)
            corners.append(_laid_along(blob, near[0]) if round_e else blob.corners)
        clear_px = np.concatenate([np.full(len(row.blobs), max(_narrowest_gap_px(row) / 2, 1.5)) for row in rows])
        shapes = np.tile(self.figure.start, (len(corners), 1))
        return Guess(square_to(np.array(corners)), clear_px, shapes, *np.transpose(optics))

    def _with_blur_found(self, guess: Guess) -> Guess:
        """The pixels that a fit takes depend on the blur, so it is repeated until they reach far enough."""
        for _ in range(4):
            expected_px = guess.blur_px.mean()
            guess = fit_glyphs(self.light, self.figure, guess, "blur")
            if guess.blur_px.mean() < 1.3 * expected_px:
                break
        return replace(guess, blur_px=np.maximum(guess.blur_px, 0.7))

    def _facing_best(self, rows: Sequence[Row], guess: Guess) -> Guess:
        """Where an optotype was too small to recognise, let the fit say which way it opens."""
        unknown = np.array([blob.kind != self.layout.kind for row in rows for blob in row.blobs])
        chosen = np.flatnonzero(unknown & (guess.sides_px.mean(axis=1) > 4 * MIN_STROKE_PX))
        if not len(chosen):
            return guess
        count = 4 if self.layout.kind == "e" else 8
        cos, sin = np.cos(2 * np.pi / count), np.sin(2 * np.pi / count)
        turn = np.array([[cos, -sin, (1 - cos + sin) / 2], [sin, cos, (1 - cos - sin) / 2], [0, 0, 1]])
        turns = np.tile([np.linalg.matrix_power(turn, times) for times in range(count)], (len(chosen), 1, 1))
        trials = guess.only(np.repeat(chosen, count))
        trials = replace(trials, frames=trials.frames @ turns)
        best = fit_glyphs(self.light, self.figure, trials, "shape", 400).misfit.reshape(-1, count).argmin(axis=1)
        return guess.updated(chosen, trials.only(count * np.arange(len(chosen)) + best))

    def _optotypes(self, rows: Sequence[Row], fit: Fitted, free: Fitted) -> list[list[Optotype]]:
        figure, sides_px = self.figure, fit.sides_px.mean(axis=1)
        in_frames = figure.points(fit.shapes)
        points = project(fit.frames, in_frames.reshape(len(in_frames), -1, 2)).reshape(in_frames.shape)
        outlines, boxes = project(fit.frames, figure.outlines(fit.shapes)), project(fit.frames, UNIT_SQUARE)
        centres = project(fit.frames, figure.centres(fit.shapes)[:, None])[:, 0]
        strokes_px, doubts_px = (
            fit.shapes @ figure.size * sides_px / 5,
            (free.shapes - fit.shapes) @ figure.size * sides_px,
        )
        numbers = np.column_stack([strokes_px, fit.blur_px, fit.halo, fit.ground, fit.ink, fit.scatter_px, doubts_px])
        misshapen = (free.misfit > MAX_MISFIT) | (np.abs(fit.shapes - figure.start).max(axis=1) > 0.25)

        def optotype(i: int, blob: Blob, row: Indices) -> Optotype:
            stroke_px, blur_px, halo, ground, ink, scatter_px, doubt_px = numbers[i].tolist()
            small = is_too_small(median(strokes_px[row]), max(blur_px, median(fit.blur_px[row])))
            absent = Evidence(free.variety[i] ** 2, free.misfit[i] ** 2, 0, FEW_PIXELS).standing == "absent"
            flaw: Flaw | None = "small" if small else "damaged" if blob.cut or misshapen[i] or absent else None
            outline = boxes[i] if flaw else outlines[i]
            return Optotype(
                points[i],
                outline,
                centres[i],
                stroke_px,
                blur_px,
                halo,
                ground,
                ink,
                scatter_px,
                doubt_px,
                flaw,
                free.misfit[i],
            )

        indices = np.split(np.arange(len(points)), np.cumsum([len(row.blobs) for row in rows[:-1]], dtype=int))
        return [
            [optotype(i, blob, own) for i, blob in zip(own, row.blobs, strict=True)]
            for row, own in zip(rows, indices, strict=True)
        ]


def _laid_along(blob: Blob, neighbour: Optotype) -> Vectors:
    """A small E's own outline is too round to show its sides, so they are laid parallel to a larger neighbour's."""
    axes = neighbour.points[[0, 6], 1] - neighbour.points[[0, 6], 0]
    place = blob.outline @ np.linalg.inv(axes)
    corners = (place.min(axis=0) + UNIT_SQUARE * np.ptp(place, axis=0)) @ axes
    first = int(np.argmin(np.linalg.norm(corners - blob.corners[0], axis=1)))
    return np.asarray(corners[np.arange(first, first + 4) % 4])


def _narrowest_gap_px(row: Row) -> float:
    spans = np.array([blob.outline for blob in row.blobs]) @ row.along
    return float(np.min(spans[1:].min(axis=1) - spans[:-1].max(axis=1), initial=np.inf))


def has_glare(light: Original, row: list[Optotype], width_px: float, along: Vectors) -> bool:
    """Whether a patch of the row is so much brighter than its ground that it could hide an optotype."""
    centre = np.mean([optotype.centre for optotype in row], axis=0)
    values, inside = light.at(np.rint(centre + np.linspace(-0.5, 0.5, 100)[:, None] * width_px * along).astype(int))
    level = float(np.median([max(optotype.ground, optotype.ink) for optotype in row]))
    return bool(level < 0.95 and np.count_nonzero(values[inside] > min(1.3 * level, 0.99)) > 3)
