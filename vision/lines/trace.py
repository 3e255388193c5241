"""Lines followed on the original pixels, many at once: the one tracer of graduations, scales and cross-hairs."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np
from scipy import ndimage

from ..arrays import Indices, Mask, Matrix, Points, Values
from ..evidence import Evidence, noise_of
from ..hints import Hints
from ..light import Original
from .profile import Doubts, MeanLine, Profile
from .rows import Rows

MOST_PASSES = 6
ROUGH_ROWS = 200  # of each line, which are enough for the first
STRETCH = 4  # in widths: neighbouring rows share their noise, and stretches so long hardly do
STRETCHES = (6, 40)  # the fewest and the most
FADED = 0.2  # of its usual height: where a line ends
AFAR = 3.5  # in reaches of a line
OUTLYING = 4.5  # standard deviations, beyond which a row or a stretch holds something else
_BESIDE = np.ones((1, 3), np.uint8)


@dataclass(frozen=True, eq=False)
class Course:
    """Each line's x as a polynomial in the distance from one row."""

    terms: Matrix  # by line and power
    left: Values  # by line and stretch
    weight: Values  # likewise
    inverse: Matrix  # the diagonal of the normal matrix's, by line and power

    @cached_property
    def u(self) -> Matrix:
        """Of the terms, from the scatter that is really there."""
        # With few stretches the scatter is itself uncertain: two fewer give the spread of Student's t.
        spare = np.maximum((self.weight > 0).sum(axis=1) - self.terms.shape[1] - 2, 1)
        return np.asarray(np.sqrt(np.abs(self.inverse) * ((self.weight * self.left**2).sum(axis=1) / spare)[:, None]))


@dataclass(frozen=True, eq=False)
class Stretches:
    """By line and stretch."""

    y: Values
    x: Values
    height: Values
    widening: Values
    weight: Values  # one where a stretch is as good as the typical one, and zero where it was left out

    def course(self, degree: int, at_y: Values | float) -> Course:
        along, powers = self.y - np.asarray(at_y).reshape(-1, 1), np.arange(degree + 1.0)
        reach = float(np.abs(along * (self.weight > 0)).max()) + 1
        design, scale = (along / reach)[..., None] ** powers, reach**powers
        weighted = design.swapaxes(1, 2) * self.weight[:, None]
        inverse = np.linalg.inv(weighted @ design + 1e-13 * np.eye(degree + 1))
        terms = inverse @ (weighted @ self.x[..., None])
        left = self.x - (design @ terms)[..., 0]
        return Course(terms[..., 0] / scale, left, self.weight, inverse.diagonal(0, 1, 2) / scale**2)


@dataclass(frozen=True, eq=False)
class Traces:
    """Lines that run down the picture. Of `level` ones, x and y are exchanged until `points` gives them back."""

    level: bool
    sign: int  # 1 for bright lines and -1 for dark
    cos: float
    y: Indices  # by line and row
    open: Mask  # the rows that the picture holds and the operator allows
    extent: Mask  # from where each line begins to where it ends
    used: Mask
    rows: Rows
    stretches: Stretches
    mean: MeanLine
    profile: Profile
    off_centre: float  # of the profile in the mean line

    def points(self, x: Values, y: Values) -> Points:
        return np.stack([y, x] if self.level else [x, y], axis=-1)

    @property
    def centres(self) -> Points:
        """By line and stretch. Those with `stretches.weight` above zero were measured."""
        return self.points(self.stretches.x, self.stretches.y)

    @property
    def length(self) -> float:
        """Of the typical line, as far as it was followed."""
        return float(np.median(self.extent.sum(axis=1)) * (self.y[0, 1] - self.y[0, 0]) / self.cos)

    @cached_property
    def doubts(self) -> Doubts:
        return self.mean.doubts(self.profile, self.off_centre)

    @cached_property
    def widths(self) -> Values:
        """By line and stretch. The mean line says how wide they are on average, and each says how much wider it is."""
        offsets, trials = self.rows.offsets, self.profile.width * np.array([0.4, 0.7, 0.9, 1, 1.1, 1.3, 1.6, 2.2])
        levels = self.rows.response(self.profile.light(*np.broadcast_arrays(offsets, trials[:, None, None])))
        each = np.interp(self.stretches.widening, np.maximum.accumulate(levels[:, 4] / levels[:, 2]), trials)
        return np.asarray(each + self.profile.width - np.average(each, weights=self.stretches.weight))

    @property
    def light_levels(self) -> tuple[float, float]:
        """Of the ground and of the line, where they are lit best."""
        [ground], [height] = (
            _quantiles(own[self.used], 0.9) for own in (self.sign * self.rows.levels[..., 0], self.rows.height)
        )
        return max(ground, 0), max(ground + self.sign * height, 0)

    def surroundings(self, light: Original) -> Evidence:
        """Of lines that stand alone. Near by, an edge or a gap between other things looks like one; from afar, not."""
        step = max(int(self.used.sum()) // 100, 1)
        y, x, levels = (each[self.used][::step] for each in (self.y, self.rows.x, self.rows.levels))
        offsets = np.linspace(-1, 1, 41) * (AFAR * self.profile.reach + 2)
        columns = np.rint(x[:, None] + offsets / self.cos)
        pixels, inside = light.at(self.points(columns, y[:, None] + 0 * columns).astype(np.intp))
        away = (columns - x[:, None]) * self.cos
        line = levels[:, 2:3] * self.profile.light(away)
        left = self.sign * pixels - levels[:, :1] - levels[:, 1:2] * away - line
        # Only more of the line's own shade speaks against it: a dark reticle may well lie beside a bright cross.
        line, more = line.mean(axis=0), np.maximum((left * inside).mean(axis=0), 0)
        return Evidence(float(np.mean((line + more) ** 2)), float(np.mean(more**2)), 0, math.inf)

    def stretches_of(self, chosen: Mask) -> Stretches:
        """Of some of the rows alone."""
        return _without_outliers(
            _stretches(self.rows, self.y, self.used & chosen, self.cos, self.sign, self.profile), 1
        )

    def evidence(self, within: Mask | None = None) -> Evidence:
        """Of unbroken lines on a smooth ground. What varies beside a line, such as grain or ticks, counts as noise."""
        weighed = self.extent & self.open & (True if within is None else within)
        if weighed.sum() < 3:
            return Evidence(1, 1, 0, 1)
        size = round(max(6 * self.profile.seen / (self.y[0, 1] - self.y[0, 0]), weighed.sum(axis=1).max() / 8))
        share = weighed.astype(np.float32)[..., None]
        smooth = ndimage.uniform_filter1d(np.dstack([self.rows.levels[..., :3] * share, share]), size, axis=1)[weighed]
        levels, terms, phase = smooth[:, :3] / smooth[:, 3:], self.rows.terms[:, :3], self.rows.phase[weighed]
        levels[:, 2] = np.maximum(levels[:, 2], 0)
        left = self.rows.light[weighed] - (levels[:, None] @ terms.take(phase, axis=0))[:, 0]
        line = levels[:, 2:] * (terms[:, 2] - terms[:, 2].mean(axis=1, keepdims=True)).take(phase, axis=0)
        shape = self.rows.terms[:, 2].mean(axis=0)
        beside = left[:, shape <= shape.min() + 0.2 * np.ptp(shape)]
        noise = float(beside.var(axis=0).mean())
        # Neighbours that are alike count as fewer pixels.
        unlike = min(max(_mean_square(beside[1:] - beside[:-1]) / (2 * noise + 1e-20), self.profile.seen**-2), 1)
        return Evidence(_mean_square(left + line), _mean_square(left), noise, left.size * unlike)


def trace_lines(
    light: Original,
    guides: Points,
    profile: Profile,
    bright: bool,
    hints: Hints,
    *,
    beyond_px: float = 0,
    degree: int = 1,
    most_pixels: float = 4e5,
) -> Traces | None:
    """Follow lines that are alike and run about one way. None where the pixels hold nothing of the kind.

    `guides` holds two or more points along each line, within about half its width of it, and `profile` is as rough.
    The lines are sought up to `beyond_px` past their guides, and may leave them by a polynomial of this degree.
    """
    across, down = np.abs(guides[:, -1] - guides[:, 0]).sum(axis=0)
    level, cos, sign = bool(across > down), max(across, down) / math.hypot(across, down), 1 if bright else -1
    if level:
        light, guides = replace(light, codes=light.codes.T), guides[..., ::-1]
    y, x, meant, within = _rows_along(guides, beyond_px, len(light.codes), most_pixels / (3 * profile.reach + 5))
    if y.shape[1] < STRETCHES[0] or light.codes.shape[1] < 7:
        return None
    within &= _allowed(hints, np.stack([y, x] if level else [x, y], axis=-1), profile.reach) if hints else True
    for done in range(MOST_PASSES):
        read = np.s_[:, :: 1 if done else max(y.shape[1] // ROUGH_ROWS, 1)]
        rows = Rows.fit(light, y[read], x[read], cos, sign, profile)
        open_rows = within[read] & rows.inside
        extent, used = _choose_rows(rows, open_rows, meant[read], profile.reach / np.ptp(y[read][0, :2]))
        if used.sum() < STRETCHES[0] or rows.height[used].sum() <= 0:
            return None
        stretches = _without_outliers(_stretches(rows, y[read], used, cos, sign, profile), degree)
        mean = rows.mean_line(used, noise_of(rows.left[used][:400, ::2].T))
        before, (profile, off_centre) = profile, mean.fit(profile, 10 if done else 5, plain=not done)
        course = stretches.course(degree, y[:, 0]).terms
        path = np.polynomial.polynomial.polyval(y - y[:, :1], course.T[..., None], tensor=False)
        path = np.where((stretches.weight > 0).sum(axis=1, keepdims=True) > degree + 1, path, x)
        moved = max(float(np.abs(path - x)[read][used].mean()), abs(profile.seen - before.seen) / 2)
        x = x + np.clip(path - x, -profile.reach, profile.reach)
        if done and moved < 0.1 * profile.blur:
            break
    if not stretches.weight.any():
        return None
    return Traces(level, sign, cos, y, open_rows, extent, used, rows, stretches, mean, profile, off_centre)


def _rows_along(guides: Points, beyond_px: float, height: int, most: float) -> tuple[Indices, Values, Mask, Mask]:
    """The rows to read, the guide's x in each, and which of them lie along the guide and within the search."""
    guides = np.take_along_axis(guides, guides[..., 1:].argsort(axis=1), axis=1)
    top, bottom = guides[:, :1, 1], guides[:, -1:, 1]
    first, last = np.maximum(np.ceil(top - beyond_px), 0), np.minimum(bottom + beyond_px, height - 1)
    count = max(int((last - first).max()) + 1, 0)
    y = first.astype(np.intp) + np.arange(0, count, max(math.ceil(count * len(guides) / most), 1))
    slope = (guides[:, -1:, 0] - guides[:, :1, 0]) / np.maximum(bottom - top, 1e-9)
    x = np.array([np.interp(own, guide[:, 1], guide[:, 0]) for own, guide in zip(y, guides, strict=True)])
    past = y - np.clip(y, top, bottom)
    return y, x + slope * past, past == 0, y <= last


def _allowed(hints: Hints, points: Points, reach_px: float) -> Mask:
    """Whether the whole width of each row is clear of what the operator ruled out."""
    corners = reach_px * np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]])
    return np.asarray(hints.allows(points[..., None, :] + corners, reach_px).all(axis=-1))


def _choose_rows(rows: Rows, open_rows: Mask, meant: Mask, reach: float) -> tuple[Mask, Mask]:
    """Each line's extent, and the rows within it that hold the line alone: no dust, tick, gap or other line."""
    known = np.sort(np.where(open_rows & meant, rows.height, np.inf), axis=1)
    usual = known[np.arange(len(known)), (open_rows & meant).sum(axis=1) * 2 // 3 - 1, None]
    share = rows.height / np.where(usual > 0, usual, np.inf)
    # The extent is the run of rows with the largest sum, so it bridges a gap that is short beside what follows.
    total = np.cumsum(np.where(open_rows, share.clip(-1, 1) - FADED, -1e-3), axis=1)
    row = np.arange(total.shape[1])
    last = (total - np.minimum(np.minimum.accumulate(total, axis=1), 0)).argmax(axis=1, keepdims=True)
    first = np.where(row <= last, total, np.inf).argmin(axis=1, keepdims=True)
    margin = np.minimum(reach, (last - first) // 8)
    used = open_rows & (row >= first + margin) & (row <= last - margin) & (share > FADED)
    if used.any():
        misfit = np.sqrt(np.einsum("ltk,ltk->lt", rows.left, rows.left))
        low, middle, height = *_quantiles(misfit[used], 0.16, 0.5), float(rows.height[used].mean())
        odd = (misfit > middle + OUTLYING * (middle - low) + 0.03 * height) | (share <= FADED / 2)
        used &= ~odd if odd[used].sum() >= 0.2 * used.sum() else cv2.dilate(odd.view(np.uint8), _BESIDE) == 0
    return (row >= first) & (row <= last), used


def _mean_square(values: Values) -> float:
    return float(np.vdot(values, values)) / values.size


def _quantiles(values: Values, *shares: float) -> list[float]:
    """For which numpy's takes ten times as long."""
    ordered = np.sort(values, axis=None)
    return [float(ordered[int(share * len(ordered))]) for share in shares]


def _stretches(rows: Rows, y: Indices, used: Mask, cos: float, sign: int, profile: Profile) -> Stretches:
    """Each has as many of its line's clean rows as the next."""
    rank = np.cumsum(used, axis=1)
    length = rank[:, -1].max() * (y[0, 1] - y[0, 0])
    count = min(max(int(length / (STRETCH * profile.seen)), STRETCHES[0]), STRETCHES[1])
    cell = ((rank - 1) * count // np.maximum(rank[:, -1:], 1) + count * np.arange(len(y))[:, None])[used]
    ground, slope, height, shift, widening = rows.levels[used].T
    # Uneven light scales a line as it does the ground, and would pull its centre to the brighter side.
    pull = rows.pull_px2 * sign * slope / np.maximum(sign * ground, height)
    each = (np.ones(len(cell)), height, height * y[used], height * (rows.x[used] - pull / cos) + shift / cos, widening)
    rows_in, total, *sums = (np.bincount(cell, values, count * len(y)).reshape(-1, count) for values in each)
    y_mean, x_mean, wider = (values / np.maximum(total, 1e-12) for values in sums)
    strength = total**2 / np.maximum(rows_in, 1)
    weight = 2 * strength / (strength + _quantiles(strength[rows_in > 0], 0.5)[0])
    return Stretches(y_mean, x_mean, total / np.maximum(rows_in, 1), wider, weight)


def _without_outliers(stretches: Stretches, degree: int) -> Stretches:
    seen, middle, fitted = stretches.weight > 0, stretches.y.max(axis=1) / 2, stretches
    for _ in range(2):
        misfit = np.abs(fitted.course(degree, middle).left) * np.sqrt(stretches.weight)
        limit = OUTLYING * max(1.48 * _quantiles(misfit[seen], 0.5)[0], 0.004)
        if misfit.max() < limit and fitted is stretches:
            return stretches
        fitted = replace(stretches, weight=stretches.weight / (1 + (2 * misfit / limit) ** 4))
    return replace(stretches, weight=stretches.weight * (misfit < limit))
