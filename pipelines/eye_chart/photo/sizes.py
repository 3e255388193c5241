"""Lengths on the chart, each with its uncertainty, in the plane's own unit."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....calibration.estimate import Cause, Estimate, mean
from ....calibration.plane.mapping import Plane
from ....standards.decision import rectangular
from ....vision.arrays import Points, Values
from ....vision.light import median
from ....vision.optotypes.outlines import Optotype
from .fit import Survey
from .reference import MARKER_INK_MM

_COMPLEX = np.array([1, 1j])
WAYS = ("right", "down", "left", "up")
# Standard uncertainties in widths of the blur (docs/methods/eye-chart.md).
MODEL, SHARPENING = 0.02, 0.08
UNEXPLAINED = 2.5  # times the share of the contrast, which is the slope of a blurred edge
# Times the square of the share by which glare has lifted the dark side. The light side then nears saturation.
GLARE = 8
LETTER_BAND_PX = 0.3
UNDONE_SHARE = 0.25  # of the sharpening that was taken out: a phone's is no plain unsharp mask
# For the tone, likewise. An assumed tone's is for a shift that ink spread hides.
STATED, ASSUMED, UNTESTED, CLIPPED = 0.015, 0.06, 0.15, 0.5
MOST, MOST_AWAY_FROM_MARKERS = 0.5, 0.25  # no tone curve moves an edge further
SURROUNDING_MARKERS = 3  # fewer test the tone only in their own light and glare
SHARPEST_BLUR_PX = 0.55  # a sharper edge can lie anywhere within its pixel


class _Placed(NamedTuple):
    points: Points  # in the plane, under each set of its mapping
    row: int
    pixel_length: float


@dataclass(frozen=True, eq=False)
class Sizes:
    survey: Survey
    plane: Plane
    marker_mm: float | None

    def height(self, optotype: Optotype) -> Estimate:
        """From top to bottom, whichever way it faces."""
        return self._extent(optotype, axis=1)

    def width(self, optotype: Optotype) -> Estimate:
        return self._extent(optotype, axis=0)

    def row(self, sizes: list[Estimate]) -> Estimate:
        """The mean. Optotypes that differ by more than their fits allow add to its scatter."""
        values, whole = np.array([size.value for size in sizes]), mean(sizes)
        seen = 1.48 * median(np.abs(values - median(values))) / np.sqrt(len(values))
        extra = np.sqrt(max(seen**2 - whole.budget().get("scatter", 0) ** 2, 0))
        return whole + Estimate(0, {("scatter", sizes[0].value): float(extra)})

    def facing(self, optotype: Optotype) -> str:
        """The way in which an E opens."""
        (back_x, back_y), _, (tips_x, tips_y) = self._placed[optotype].points[0, 6:, 0].tolist()
        return WAYS[round(math.atan2(tips_y - back_y, tips_x - back_x) / (math.pi / 2)) % 4]

    def between_edges(
        self, optotype: Optotype, first: int, last: int, ink: int = 1, which: Hashable = None
    ) -> Estimate:
        """The distance between two of an E's edges, which are numbered as `TumblingE.points` lists them."""
        (a, b), (c, d) = (self._placed[optotype].points[:, [first, last]] @ _COMPLEX).transpose(1, 2, 0)
        along = b - a + d - c  # dividing by it turns the edges level, so their distance is the imaginary part
        distances = np.abs(((c + d - a - b) / along).imag * np.abs(along)) / 2
        return self.plane.estimate(distances) + self._edge_errors(
            optotype, (first, last) if which is None else which, ink
        )

    def _edge_errors(self, optotype: Optotype, which: Hashable, ink: int = 1) -> Estimate:
        """What the picture adds to the uncertainty of a length between two edges. `ink` is -1 across a gap."""
        _, row, length = self._placed[optotype]
        thinness = min(4 * optotype.blur_px / optotype.stroke_px, 3) ** 2
        undersampled_px = 0.4 * max(1 - optotype.blur_px / SHARPEST_BLUR_PX, 0)
        share = MODEL * max(thinness, 1) ** 0.5 + SHARPENING * self._sharpening * thinness
        model_px = math.hypot(share * optotype.blur_px, undersampled_px)
        pixels: dict[Cause, float] = {
            ("scatter", (optotype, which)): optotype.scatter_px,
            ("tone", "curve"): 2 * ink * self._tone_px,
            ("tone", "glare"): ink * GLARE * max(_veil(optotype) - self._clearest, 0) ** 2 * self._blur_px,
            ("blur", (row, which)): model_px,
            ("blur", (optotype, "unexplained")): UNEXPLAINED * self._excess(optotype) * optotype.blur_px,
            ("blur", (row, "optics")): rectangular(optotype.doubt_px),
        }
        terms = {cause: u * length for cause, u in pixels.items()}
        if self.marker_mm and not self.survey.tone.is_own:  # the markers' own ink spread passes for tone
            terms["tone", "markers"] = 2 * ink * rectangular(MARKER_INK_MM) / self.marker_mm
        return Estimate(0, terms)

    def _extent(self, optotype: Optotype, axis: int) -> Estimate:
        kind, (points, _, pixel_length) = self.survey.layout.kind, self._placed[optotype]
        if kind == "e":
            across_bars = WAYS.index(self.facing(optotype)) % 2 != axis
            return self.between_edges(optotype, *((0, 5) if across_bars else (6, 8)), which=axis)
        if kind == "ring":
            extents = ellipse_extent(points[:, 0], axis)
        else:
            extents = _outline_extent(points[..., axis], LETTER_BAND_PX * pixel_length)
        return self.plane.estimate(extents) + self._edge_errors(optotype, axis)

    @cached_property
    def _placed(self) -> dict[Optotype, _Placed]:
        optotypes, rows = zip(*((own, index) for index, row in enumerate(self.survey.rows) for own in row), strict=True)
        ends = np.cumsum([len(optotype.points) for optotype in optotypes])
        mapped = np.split(self.plane.map(np.concatenate([own.points for own in optotypes])), ends[:-1], axis=1)
        lengths = self.plane.pixel_lengths(np.array([own.centre for own in optotypes])).tolist()
        return dict(zip(optotypes, map(_Placed, mapped, rows, lengths), strict=True))

    @cached_property
    def _sharpening(self) -> float:
        """A phone sharpens codes, not light, which no linear model of a thin stroke follows."""
        left = max(abs(median(np.array([optotype.halo for optotype in row]))) for row in self.survey.rows)
        undone = self.survey.sharpening
        return float(np.hypot(left, UNDONE_SHARE * min(undone.gain, 1) if undone else 0))

    @cached_property
    def _sound(self) -> list[Optotype]:
        return [own for row in self.survey.rows for own in row if not own.flaw] or self.survey.rows[0]

    @cached_property
    def _clearest(self) -> float:
        return float(np.quantile([_veil(optotype) for optotype in self._sound], 0.25))

    @cached_property
    def _blur_px(self) -> float:
        return max(median(np.array([optotype.blur_px for optotype in self._sound])), SHARPEST_BLUR_PX)

    @cached_property
    def _usual_misfit(self) -> float:
        return median(np.array([optotype.misfit for optotype in self._sound]))

    def _excess(self, optotype: Optotype) -> float:
        """What its model leaves beyond the picture's noise. That may all lie on one edge."""
        return math.sqrt(max(optotype.misfit**2 - self._usual_misfit**2, 0))

    @cached_property
    def _tone_px(self) -> float:
        return _tone_doubt_px(self.survey, self._sound, self._blur_px)


def _veil(optotype: Optotype) -> float:
    return min(optotype.ink, optotype.ground) / max(optotype.ink, optotype.ground, 1e-6)


def ellipse_extent(points: Points, axis: int) -> Values:
    """Of the ellipse a·x² + b·xy + c·y² = 1 through points that lie evenly around their centre."""
    x, y = np.moveaxis(points - points.mean(axis=1, keepdims=True), -1, 0)
    a, b, c = np.linalg.pinv(np.stack([x * x, x * y, y * y], axis=-1)).sum(axis=-1).T
    return np.asarray(2 * np.sqrt((c, a)[axis] / (a * c - b * b / 4)))


def _outline_extent(places: Values, band: float) -> Values:
    """Between the middles of the two outermost bands of points, so that one noisy point does not set it."""
    low, high = np.sort(places[0])[[1, -2]]
    return np.asarray(
        np.median(places[:, places[0] > high - band], axis=1) - np.median(places[:, places[0] < low + band], axis=1)
    )


def _tone_doubt_px(survey: Survey, sound: list[Optotype], blur_px: float) -> float:
    """The standard uncertainty of one edge."""
    if survey.method == "pdf":
        return 0
    letters = survey.layout.kind == "letter"
    if checked := survey.checked:
        if letters or len(checked.markers) >= SURROUNDING_MARKERS:
            return checked.edge_u_px
        return float(np.hypot(checked.edge_u_px, _spread_doubt_px(sound, MOST_AWAY_FROM_MARKERS * blur_px)))
    if survey.tone.is_own and not survey.overexposed:
        return float(np.hypot(STATED * blur_px, survey.tone.edge_u_px(blur_px)))
    if letters:
        return (CLIPPED if survey.overexposed else UNTESTED) * blur_px
    most_px = (5 if survey.overexposed else 1) * MOST * blur_px
    return float(np.hypot(ASSUMED * blur_px, _spread_doubt_px(sound, most_px)))


def _spread_doubt_px(optotypes: list[Optotype], most_px: float) -> float:
    """Strokes wider than gaps are either spread ink or a wrong tone. Nothing here can tell which, so U allows both."""
    return rectangular(min(abs(float(np.median([_spread_px(optotype) for optotype in optotypes]))), most_px))


def _spread_px(optotype: Optotype) -> float:
    """How far each edge lies beyond the standard's fifths."""
    if optotype.points.shape[:2] == (9, 2):
        widths = np.linalg.norm(np.diff(optotype.points[:6].mean(axis=1), axis=0), axis=1)
        return float(widths[::2].mean() - widths[1::2].mean()) / 4
    outer, inner = np.linalg.norm(optotype.points - optotype.centre, axis=2).mean(axis=1)
    return float(0.6 * outer - inner) / 1.6
