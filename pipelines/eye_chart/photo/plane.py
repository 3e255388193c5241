"""The plane in which a chart is measured, from its markers and its own shapes."""

from dataclasses import dataclass

import numpy as np

from ....calibration.lens import Lens
from ....calibration.plane import clues
from ....calibration.plane.known_lens import fit_through
from ....calibration.plane.mapping import PHOTO_PRIOR, SCAN_PRIOR, Clue, Plane, square_on
from ....errors import Refusal
from ....vision.arrays import Points, Values
from ....vision.light import Original, Reduced, fit_line, unit
from ....vision.markers import Marker
from ....vision.optotypes.letters import straight_sides
from ....vision.optotypes.outlines import Optotype
from ....vision.optotypes.search import Layout
from ....vision.segments import find_straight_edges
from .fit import Survey

EDGE_NOISE_PX = 0.02  # what a side's place or tilt is worth at best
STRAY_MARKER = 3  # a marker is left out where the others agree this many times better without it
MAX_SCAN_TAPER = 0.01


def locate_plane(survey: Survey, lens: Lens | None) -> tuple[Plane, list[Marker]]:
    """With the markers that gave it."""
    light = Original(survey.picture.codes, survey.light.table)  # sharpened alike all along a straight edge
    own = _Clues(light, survey.found.small, survey.layout, survey.rows, lens)
    if survey.checked:
        return own.plane_by_markers(survey.checked.markers)
    return own.scan_plane() if survey.method in ("dpi", "pdf") else own.plane_by_optotypes(), []


@dataclass(frozen=True, eq=False)
class _Clues:
    """The chart's own clues to its plane. None of them is a size."""

    light: Original
    small: Reduced
    layout: Layout
    rows: list[list[Optotype]]
    lens: Lens | None

    def plane_by_markers(self, markers: list[Marker]) -> tuple[Plane, list[Marker]]:
        others = [*self._directions(upright=False), *self._straight_edges()]

        def fit(chosen: list[Marker]) -> tuple[Plane, list[Marker]]:
            return self._fit([clues.square_markers(chosen), *others], PHOTO_PRIOR, 1 / chosen[0].side_px), chosen

        best = fit(markers)
        if len(markers) >= 3 and best[0].flaws[0] > STRAY_MARKER * 2e-4:
            fewer = (fit([marker for marker in markers if marker is not stray]) for stray in markers)
            without = min(fewer, key=lambda found: found[0].flaws[0])
            best = without if STRAY_MARKER * without[0].flaws[0] < best[0].flaws[0] else best
        return best

    def plane_by_optotypes(self) -> Plane:
        return self._fit([*self._squareness(), *self._directions(), *self._straight_edges()], PHOTO_PRIOR)

    def scan_plane(self) -> Plane:
        """A scan has one scale everywhere. A photo that is passed off as one shows lines that converge."""
        free = self._fit(self._directions(), PHOTO_PRIOR * [*[1e-9] * 4, *[1] * 6])
        extremes = [self.rows[0][0], self.rows[0][-1], self.rows[-1][0]]
        steps = np.diff(free.map(np.array([[o.centre, o.centre + 1] for o in extremes])), axis=2)[:, :, 0]
        scales = np.linalg.norm(steps, axis=-1)
        for taper in (free.estimate(scales[:, 0] / scales[:, other]) for other in (1, 2)):
            if abs(taper.value - 1) > MAX_SCAN_TAPER + 5 * float(np.hypot.reduce([0, *taper.terms.values()])):
                raise Refusal(
                    "this shows perspective, so it is a photo and has no dpi. Use markers or the top row's height.",
                    "图片有透视变形，是照片而非扫描件，dpi 不能作尺度。请使用标记卡或首行视标高度。",
                )
        return self._fit(self._directions(upright=False), SCAN_PRIOR)

    def _fit(self, found: list[Clue], prior: Values, pixel_length: float = 1) -> Plane:
        height, width = self.light.codes.shape
        along = unit(np.mean([row.along for row in self.layout.rows], axis=0))
        start = square_on((width, height), self.layout.points.mean(axis=0), along, pixel_length)
        return fit_through(self.lens, start, found, prior)

    def _sound(self) -> list[tuple[Optotype, Values]]:
        """Each measured optotype, with the direction of its row."""
        rows = zip(self.rows, self.layout.rows, strict=True)
        return [(optotype, row.along) for optotypes, row in rows for optotype in optotypes if not optotype.flaw]

    def _directions(self, upright: bool = True) -> list[Clue]:
        """Rows and the sides of optotypes are parallel. That they are also at right angles is left to any markers."""
        sides = [(pair, along, own.scatter_px) for own, along in self._sound() for pair in self._sides(own)]
        if not sides:
            return self._row_lines()
        pairs, along, scatter_px = map(np.array, zip(*sides, strict=True))
        level, noise_px = (
            np.abs(np.vecdot(unit(pairs[:, 1] - pairs[:, 0]), along)),
            np.hypot(2 * scatter_px, EDGE_NOISE_PX),
        )
        found = [
            clues.parallel(pairs[own], noise_px[own], axis, upright or not axis)
            for axis, own in enumerate((level > 0.98, level < (0.45 if self.layout.kind == "e" else 0.25)))
            if own.sum() >= 4
        ]
        return found + self._row_lines()

    def _sides(self, optotype: Optotype) -> list[Points]:
        if self.layout.kind == "letter":
            return straight_sides(optotype)
        return list(optotype.points[[0, 5, 6, 8]]) if self.layout.kind == "e" else []

    def _row_lines(self) -> list[Clue]:
        pairs = []
        for row in self.rows:
            centres = np.array([optotype.centre for optotype in row if not optotype.flaw])
            if len(centres) > 1:
                middle, direction = fit_line(centres)
                pairs.append(middle + np.outer((centres[[0, -1]] - middle) @ direction, direction))
        noise_px = 0.3 if self.layout.kind == "letter" else 2 * EDGE_NOISE_PX
        return [clues.parallel(np.array(pairs), np.full(len(pairs), noise_px), axis=0)] if pairs else []

    def _squareness(self) -> list[Clue]:
        sound = [optotype for optotype, _ in self._sound()]
        if self.layout.kind == "letter" or not sound:
            return []
        noise_px = np.array([np.hypot(2 * optotype.scatter_px, EDGE_NOISE_PX) for optotype in sound])
        points = np.array([optotype.points for optotype in sound])
        if self.layout.kind == "e":
            return [clues.square(points.mean(axis=2)[:, [[0, 5], [6, 8]]], noise_px)]
        diameters = np.concatenate([points[:, 0, np.array([[0, 16], [8, 24]]) + turn] for turn in (0, 4)])
        return [clues.square(diameters, np.tile(noise_px, 2))]

    def _straight_edges(self) -> list[Clue]:
        blur_px = float(np.median([optotype.blur_px for optotype in self.rows[0]]))
        edges = find_straight_edges(self.light, self.small, max(blur_px, 0.7))
        return [clues.straight(edges)] if edges else []
