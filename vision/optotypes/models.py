"""A blurred E and a blurred Landolt ring, as models to fit to pixels.

Each lies in a frame: the unit square, mapped onto the glyph so that it opens toward u = 1. Every edge has its own
parameter, so nothing is assumed about strokes, gaps or squareness.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Literal, Protocol, Self

import numpy as np

from ..arrays import Indices, Light, Mask, Matrix, Points, Values
from ..fitting import blurred_step, fit_patches
from ..light import UNIT_SQUARE, Original, project, turned, unit
from ..memory import remembered

# The line fitted to a bent edge crosses it at these two places.
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
_FIFTHS = np.arange(6) / 5
_AROUND = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_CHORDS = 64
_ONE = np.ones(1, np.float32)


@dataclass(frozen=True, eq=False)
class Patches:
    """Pixels in their glyphs' frames. All are (glyph, pixel), or broadcast to it."""

    u: Values
    v: Values
    u_px: Values  # the length of the frame's sides
    v_px: Values


class Figure(Protocol):
    start: Values  # the standard's proportions
    prior: Values
    size: Values  # weights that make the mean of width and height from the parameters
    emphasis: Values  # the share of the pixels that each side of the outline gets

    def cover(self, at: Patches, shape: Values, blur: Values, halo: Values) -> tuple[Values, list[Values]]:
        """The share of ink, and its derivatives by the shape, the two logarithms of the blur, and the halo."""

    def points(self, shapes: Values) -> Points:
        """What is measured, in each frame."""

    def outlines(self, shapes: Values) -> Points:
        """The corners of a polygon around the ink, in each frame."""

    def centres(self, shapes: Values) -> Points: ...


@dataclass(frozen=True)
class TumblingE:
    """Six edges across the bars; the back, the spine, the tips and the middle tip; the tilts of the four sides."""

    start = np.array([*_FIFTHS, 0, 0.2, 1, 1, 0, 0, 0, 0])
    prior = np.array([0.2, *[0.03] * 4, 0.2, 0.2, 0.03, 0.2, 0.05, *[0.03] * 4])
    size = np.array([-0.5, 0, 0, 0, 0, 0.5, -0.5, 0, 0.5, 0, 0, 0, 0, 0])
    _PLACE = np.array([*_FIFTHS, 0, 0.2, 1, 1], np.float32)[:, None, None]
    emphasis = np.array([16, 5.3, 6, 3, 6, 5.3, 6, 3, 6, 5.3, 16, 16])  # most on the outside, which is the size

    def cover(self, at: Patches, shape: Values, blur: Values, halo: Values) -> tuple[Values, list[Values]]:
        u_mid, v_mid, u_rate, v_rate = at.u - 0.5, at.v - 0.5, at.u_px / blur[0], at.v_px / blur[1]
        v_place, u_place = self._PLACE[:6], self._PLACE[6:]
        v_x = (at.v - shape[:6] - (shape[10] * (1 - v_place) + shape[11] * v_place) * u_mid) * v_rate
        u_x = (at.u - shape[6:10] - (shape[12] * (1 - u_place) + shape[13] * u_place) * v_mid) * u_rate
        (v, v_slope, v_halo), (u, u_slope, u_halo) = blurred_step(v_x, halo), blurred_step(u_x, halo)
        # The ink is the whole square, less the two gaps, less whatever the middle bar falls short.
        side, arm, short = u[0] - u[2], u[1] - u[2], u[3] - u[2]
        whole, gaps, middle = v[0] - v[5], v[1] - v[2] + v[3] - v[4], v[2] - v[3]
        by_v = np.array([side, -arm, arm - short, short - arm, arm, -side])
        by_u = np.array([whole, -gaps, gaps + middle - whole, -middle])
        edges_v, edges_u = by_v * v_slope * -v_rate, by_u * u_slope * -u_rate
        tilts = [*_shared(edges_v, v_place) * u_mid, *_shared(edges_u, u_place) * v_mid]
        blurs = [_summed(edges_u, u_x) / u_rate, _summed(edges_v, v_x) / v_rate]
        by_halo = _summed(by_v, v_halo) + _summed(by_u, u_halo)
        return side * whole - arm * gaps - short * middle, [*edges_v, *edges_u, *tilts, *blurs, by_halo]

    def points(self, shapes: Values) -> Points:
        """Two points on each of nine edges: six across the bars, then the back, the spine and the tips."""
        place = self._PLACE[:9, 0, 0]
        tilts = shapes[:, [10] * 6 + [12] * 3] * (1 - place) + shapes[:, [11] * 6 + [13] * 3] * place
        across = shapes[:, :9, None] + tilts[..., None] * (_GAUSS - 0.5)
        points = np.stack([np.broadcast_to(_GAUSS, across.shape), across], axis=-1)
        points[:, 6:] = points[:, 6:, :, ::-1]
        return points

    def outlines(self, shapes: Values) -> Points:
        u, v = shapes[:, [6, 8, 8, 7, 7, 9, 9, 7, 7, 8, 8, 6]], np.repeat(shapes[:, :6], 2, axis=1)
        top, bottom, back, tips = shapes[:, 10:].T[..., None]
        tilt_u, tilt_v = back * (1 - u) + tips * u, top * (1 - v) + bottom * v
        return np.stack([u + tilt_u * (v - 0.5), v + tilt_v * (u - 0.5)], axis=-1)

    def centres(self, shapes: Values) -> Points:
        """Where the diagonals cross, which perspective leaves true."""
        first, second, third, fourth = self.outlines(shapes)[:, [0, 1, 10, 11]].swapaxes(0, 1)
        normal = turned(fourth - second)
        share = np.sum((second - first) * normal, axis=1) / np.sum((third - first) * normal, axis=1)
        return np.asarray(first + share[:, None] * (third - first))


def _shared(edges: Values, places: Values) -> Values:
    """The sums of what lies at some places from 0 to 1, as it falls to either end."""
    shares = np.array([1 - places.ravel(), places.ravel()])
    return np.asarray(shares @ edges.reshape(len(edges), -1)).reshape(2, *edges.shape[1:])


def _summed(one: Values, other: Values) -> Values:
    return np.asarray(np.einsum("egp,egp->gp", one, other))


def _harmonics(cos: Values, sin: Values) -> Values:
    return np.stack([np.ones_like(cos), cos, sin, cos * cos - sin * sin, 2 * cos * sin])


@dataclass(frozen=True)
class LandoltRing:
    """The outer and the inner radius, each with its first two harmonics, and the two sides of the gap."""

    start = np.array([0.5, 0, 0, 0, 0, 0.3, 0, 0, 0, 0, 0.4, 0.6])
    prior = np.array([0.1, 0.1, 0.1, 0.05, 0.05, 0.03, 0.03, 0.03, 0.02, 0.02, 0.05, 0.05])
    size = np.array([2.0, *[0] * 11])
    emphasis = np.array([*[1.0] * (_CHORDS - 1), 3, *[0.5] * (_CHORDS - 1), 3])

    def cover(self, at: Patches, shape: Values, blur: Values, halo: Values) -> tuple[Values, list[Values]]:
        radius, angle = np.hypot(at.u - 0.5, at.v - 0.5), np.arctan2(at.v - 0.5, at.u - 0.5)
        cos, sin = np.cos(angle), np.sin(angle)
        harmonics = _harmonics(cos, sin)
        width = np.hypot(cos * blur[0] / at.u_px, sin * blur[1] / at.v_px)
        edges = np.stack([(shape[:5] * harmonics).sum(axis=0), (shape[5:10] * harmonics).sum(axis=0)])
        # Blur pulls a curved edge toward its centre, by its variance over the diameter.
        pull = width * (1 + 2 * halo) / (radius + np.maximum(edges, 0.1))
        r_x, v_x = (edges - radius) / width - pull, (at.v - shape[10:]) * at.v_px / blur[1]
        (r, r_slope, r_halo), (v, v_slope, v_halo) = blurred_step(r_x, halo), blurred_step(v_x, halo)
        ring, opening = r[0] - r[1], (r[0] - r[1]) * (cos > 0)
        kept = 1 - (v[0] - v[1]) * (cos > 0)
        outer, inner = kept * r_slope[0], -kept * r_slope[1]
        gap = [opening * v_slope[0], -opening * v_slope[1]]
        by_width = -outer * (r_x[0] + 2 * pull[0]) - inner * (r_x[1] + 2 * pull[1])
        share = (cos * blur[0] / at.u_px / width) ** 2
        blurs = [by_width * share, by_width * (1 - share) + gap[0] * v_x[0] + gap[1] * v_x[1]]
        by_halo = kept * (r_halo[0] - r_halo[1]) - opening * (v_halo[0] - v_halo[1])
        sides = [side * at.v_px / blur[1] for side in gap]
        return ring * kept, [*(harmonics * outer / width), *(harmonics * inner / width), *sides, *blurs, by_halo]

    def points(self, shapes: Values) -> Points:
        """Points around the outer edge and the inner one, each starting at the gap."""
        return np.stack([_circle(shapes[:, :5], _AROUND), _circle(shapes[:, 5:10], _AROUND)], axis=1)

    def outlines(self, shapes: Values) -> Points:
        outer, inner = (np.linspace(gap, 2 * np.pi - gap, _CHORDS) for gap in np.arcsin([0.1 / 0.5, 0.1 / 0.3]))
        return np.concatenate([_circle(shapes[:, :5], outer), _circle(shapes[:, 5:10], inner[::-1])], axis=1)

    def centres(self, shapes: Values) -> Points:
        return 0.5 + shapes[:, 1:3]


def _circle(harmonics: Values, angles: Values) -> Points:
    cos, sin = np.cos(angles), np.sin(angles)
    return np.asarray(0.5 + (harmonics @ _harmonics(cos, sin))[..., None] * np.column_stack([cos, sin]))


BAND_BLURS = 4
SETTLED = 0.06  # of a stride: an edge then moved by about a tenth of the blur
CACHED_PIXELS = 8400  # the derivatives of so many still fit in a core's cache
GOLDEN_RATIO = (1 + 5**0.5) / 2
JPEG_CORRELATION = 1.5  # neighbouring pixels share their noise, so a fit's own estimate is low by about this

Free = Literal["shape", "blur", "all"]
# How far these may stray: the two blurs, the halo, the ground, the contrast, and the slopes of the last two.
_OPTICS_PRIOR: dict[Free, list[float]] = {
    "shape": [0.01, 0.01, 0.002, 1, 1e-4, 0.01, 0.01, 1e-3, 1e-3],
    "blur": [1, 1, 1e-4, 1, 0.2, *[0.05] * 4],  # a free halo could take the place of the core
    "all": [1, 1, 0.1, 1, 0.2, *[0.05] * 4],
}


@dataclass(frozen=True, eq=False)
class Guess:
    """Where a fit starts, or where it ended. Each array has one entry for each glyph."""

    frames: Matrix  # homographies from the unit square
    clear_px: Values  # how far its own ground reaches around it
    shapes: Values
    blur_px: Values
    halo: Values
    ground: Values
    ink: Values

    def only(self, chosen: Mask | Indices) -> Self:
        return replace(self, **{own.name: getattr(self, own.name)[chosen] for own in fields(self)})

    def updated(self, chosen: Mask | Indices, others: Self) -> Self:
        copy = self.only(np.arange(len(self.frames)))
        for own in fields(self):
            getattr(copy, own.name)[chosen] = getattr(others, own.name)
        return copy

    @cached_property
    def sides_px(self) -> Points:
        """The distance between each frame's opposite sides, across u and across v."""
        corners = project(self.frames, UNIT_SQUARE)
        u, v = ((corners[:, a] + corners[:, 2] - corners[:, b] - corners[:, 0]) / 2 for a, b in ((1, 3), (3, 1)))
        area = np.abs(u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0])
        return np.asarray(area[:, None] / np.linalg.norm(np.stack([v, u], axis=1), axis=2))


@dataclass(frozen=True, eq=False)
class Fitted(Guess):
    scatter_px: Values  # of a width or a height
    misfit: Values  # the RMS residual, as a share of the contrast
    variety: Values  # likewise of the pixels about their mean, which is what bare ground would leave


def fit_glyphs(
    light: Original, figure: Figure, guess: Guess, free: Free, pixels: int = 700, settled: float = SETTLED
) -> Fitted:
    """Fit the pixels near the edges. Where strokes are thin, contrast and blur must be known beforehand."""
    groups = np.array_split(np.arange(len(guess.frames)), -(-len(guess.frames) * pixels // CACHED_PIXELS))
    fits = [_fit_together(light, figure, guess.only(group), free, pixels, settled) for group in groups]
    return Fitted(**{own.name: np.concatenate([getattr(fit, own.name) for fit in fits]) for own in fields(Fitted)})


@remembered
def _fit_together(light: Original, figure: Figure, guess: Guess, free: Free, pixels: int, settled: float) -> Fitted:
    sides = guess.sides_px
    at, values, used = _sample(light, figure, guess, pixels)
    contrast, n = guess.ink - guess.ground, len(figure.start)
    u_mid, v_mid = at.u - 0.5, at.v - 0.5

    def model(parameters: Values) -> tuple[Values, list[Values]]:
        p = parameters.swapaxes(0, 1)
        cover, derivatives = figure.cover(at, p[:n], np.exp(p[n : n + 2]), p[n + 2])
        ground = p[n + 3] + p[n + 5] * u_mid + p[n + 6] * v_mid
        depth = p[n + 4] + p[n + 7] * u_mid + p[n + 8] * v_mid
        levels = [_ONE, cover, u_mid, v_mid, cover * u_mid, cover * v_mid]
        return ground + depth * cover, [depth * derivative for derivative in derivatives] + levels

    levels = np.tile([0, 1, 0, 0, 0, 0], (len(sides), 1))
    start = np.column_stack([guess.shapes, *[np.log(guess.blur_px)] * 2, guess.halo, levels])
    step = np.maximum(1.5 * guess.blur_px / sides.mean(axis=1), 0.003)[:, None]
    stride = np.column_stack([np.repeat(step, n, axis=1), np.tile([0.5, 0.5, *[1] * 7], (len(sides), 1))])
    scaled = ((values - guess.ground[:, None]) / contrast[:, None]).astype(np.float32)
    fit = fit_patches(model, scaled, used, start, np.array([*figure.prior, *_OPTICS_PRIOR[free]]), stride, settled)

    ground = guess.ground + contrast * fit.values[:, n + 3]
    depth, count = np.maximum(fit.values[:, n + 4], 0.05), np.maximum(used.sum(axis=1), 1)
    middle = ((used * scaled).sum(axis=1) / count)[:, None]
    size_variance = figure.size @ fit.covariance[:, :n, :n] @ figure.size
    return Fitted(
        frames=guess.frames,
        clear_px=guess.clear_px,
        shapes=fit.values[:, :n],
        blur_px=np.exp(fit.values[:, n : n + 2].mean(axis=1)),
        halo=np.clip(fit.values[:, n + 2], -0.9, 0.6),
        ground=ground,
        ink=ground + contrast * depth,
        scatter_px=JPEG_CORRELATION * np.sqrt(2 * np.abs(size_variance)) * sides.mean(axis=1),
        misfit=fit.misfit / depth,
        variety=np.sqrt((used * (scaled - middle) ** 2).sum(axis=1) / count) / depth,
    )


def _sample(light: Original, figure: Figure, guess: Guess, most: int) -> tuple[Patches, Light, Light]:
    """Each glyph's pixels, padded to one length: all of a small one, and of a large one a scatter along its edges."""
    sides, band_px = guess.sides_px, BAND_BLURS * guess.blur_px + 1
    margin = (np.minimum(band_px, guess.clear_px)[:, None] / sides)[:, None]
    corners = project(guess.frames, UNIT_SQUARE * (1 + 2 * margin) - margin)
    box = np.ceil(np.ptp(corners, axis=1).max(axis=0)).astype(int) + 2
    if box.prod() <= 1.3 * most:
        pixels = np.floor(corners.min(axis=1, keepdims=True)) + np.argwhere(np.ones(box))
    else:
        pixels = np.rint(project(guess.frames, _along_edges(figure, guess.shapes, band_px[:, None] / sides, most)))
    place = project(np.linalg.inv(guess.frames), pixels)
    values, inside = light.at(pixels.astype(int))
    (u, v), (u_px, v_px) = np.moveaxis(place, 2, 0).astype(np.float32, "C"), sides.T[..., None].astype(np.float32)
    used = inside & (np.abs(u - 0.5) < 0.5 + margin[..., 0]) & (np.abs(v - 0.5) < 0.5 + margin[..., 1])
    if box.prod() > 1.3 * most:
        used &= _first_of_each(pixels[..., 0] + (1 << 20) * pixels[..., 1])
    return Patches(u, v, u_px, v_px), values, used.astype(np.float32)


def _along_edges(figure: Figure, shapes: Values, band: Points, count: int) -> Points:
    """Places spread evenly along the outline, and most densely right on it, where a pixel says most."""
    side, part, aside = _scatter(figure, count)
    starts = figure.outlines(shapes).swapaxes(1, 2)  # since numpy is slow along a short last axis
    sides = np.roll(starts, -1, axis=2) - starts
    normals = (turned(unit(sides.swapaxes(1, 2) + 1e-9)) * band[:, None]).swapaxes(1, 2)
    starts, sides, normals = (own.take(side, axis=2) for own in (starts, sides, normals))
    return np.asarray((starts + part * sides + aside * normals).swapaxes(1, 2))


def _scatter(figure: Figure, count: int) -> tuple[Indices, Values, Values]:
    """For each place: its side of the outline, how far along that it lies, and how far off it in the band."""
    ends = np.cumsum([0, *figure.emphasis])
    side, part = np.divmod(np.interp((np.arange(count) + 0.5) / count * ends[-1], ends, np.arange(len(ends))), 1)
    evenly = 2 * (np.arange(count) * GOLDEN_RATIO % 1) - 1
    return side.astype(int), part, evenly * (1 + evenly * evenly) / 2


def _first_of_each(keys: Values) -> Mask:
    """A pixel that was drawn twice counts once."""
    count = keys.shape[1]
    keys, order = np.divmod(np.sort(keys.astype(np.int64) * count + np.arange(count), axis=1), count)
    first = np.ones(keys.shape, bool)
    rows, columns = np.nonzero(keys[:, 1:] == keys[:, :-1])
    first[rows, order[rows, columns + 1]] = False
    return first
