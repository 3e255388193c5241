"""Fitting one figure to each of several glyphs of about one size."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from .figures import Figure, Patches
from .fitting import fit_patches
from .light import UNIT_SQUARE, Array, Light, project, turned, unit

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

    frames: Array  # homographies from the unit square
    clear_px: Array  # how far its own ground reaches around it
    shapes: Array
    blur_px: Array
    halo: Array
    ground: Array
    ink: Array

    def only(self, chosen: Array) -> Self:
        return replace(self, **{own.name: getattr(self, own.name)[chosen] for own in fields(self)})

    def updated(self, chosen: Array, others: Self) -> Self:
        copy = self.only(np.arange(len(self.frames)))
        for own in fields(self):
            getattr(copy, own.name)[chosen] = getattr(others, own.name)
        return copy

    @cached_property
    def sides_px(self) -> Array:
        """The distance between each frame's opposite sides, across u and across v."""
        corners = project(self.frames, UNIT_SQUARE)
        u, v = ((corners[:, a] + corners[:, 2] - corners[:, b] - corners[:, 0]) / 2 for a, b in ((1, 3), (3, 1)))
        area = np.abs(u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0])
        return np.asarray(area[:, None] / np.linalg.norm(np.stack([v, u], axis=1), axis=2))


@dataclass(frozen=True, eq=False)
class Fitted(Guess):
    scatter_px: Array  # of a width or a height
    misfit: Array


def fit_glyphs(
    light: Light, figure: Figure, guess: Guess, free: Free, pixels: int = 700, settled: float = SETTLED
) -> Fitted:
    """Fit the pixels near the edges. Where strokes are thin, contrast and blur must be known beforehand."""
    groups = np.array_split(np.arange(len(guess.frames)), -(-len(guess.frames) * pixels // CACHED_PIXELS))
    fits = [_fit_together(light, figure, guess.only(group), free, pixels, settled) for group in groups]
    return Fitted(**{own.name: np.concatenate([getattr(fit, own.name) for fit in fits]) for own in fields(Fitted)})


def _fit_together(light: Light, figure: Figure, guess: Guess, free: Free, pixels: int, settled: float) -> Fitted:
    sides = guess.sides_px
    at, values, used = _sample(light, figure, guess, pixels)
    contrast, n = guess.ink - guess.ground, len(figure.start)
    u_mid, v_mid = at.u - 0.5, at.v - 0.5

    def model(parameters: Array) -> tuple[Array, list[Array]]:
        p = parameters.swapaxes(0, 1)
        cover, derivatives = figure.cover(at, p[:n], np.exp(p[n : n + 2]), p[n + 2])
        ground = p[n + 3] + p[n + 5] * u_mid + p[n + 6] * v_mid
        depth = p[n + 4] + p[n + 7] * u_mid + p[n + 8] * v_mid
        levels = [np.ones_like(cover), cover, u_mid, v_mid, cover * u_mid, cover * v_mid]
        return ground + depth * cover, [depth * derivative for derivative in derivatives] + levels

    levels = np.tile([0, 1, 0, 0, 0, 0], (len(sides), 1))
    start = np.column_stack([guess.shapes, *[np.log(guess.blur_px)] * 2, guess.halo, levels])
    step = np.maximum(1.5 * guess.blur_px / sides.mean(axis=1), 0.003)[:, None]
    stride = np.column_stack([np.repeat(step, n, axis=1), np.tile([0.5, 0.5, *[1] * 7], (len(sides), 1))])
    scaled = ((values - guess.ground[:, None]) / contrast[:, None]).astype(np.float32)
    fit = fit_patches(model, scaled, used, start, np.array([*figure.prior, *_OPTICS_PRIOR[free]]), stride, settled)

    ground = guess.ground + contrast * fit.values[:, n + 3]
    size_variance = figure.size @ fit.covariance[:, :n, :n] @ figure.size
    return Fitted(
        frames=guess.frames,
        clear_px=guess.clear_px,
        shapes=fit.values[:, :n],
        blur_px=np.exp(fit.values[:, n : n + 2].mean(axis=1)),
        halo=np.clip(fit.values[:, n + 2], -0.9, 0.6),
        ground=ground,
        ink=ground + contrast * np.maximum(fit.values[:, n + 4], 0.05),
        scatter_px=JPEG_CORRELATION * np.sqrt(2 * np.abs(size_variance)) * sides.mean(axis=1),
        misfit=fit.misfit / np.maximum(fit.values[:, n + 4], 0.05),
    )


def _sample(light: Light, figure: Figure, guess: Guess, most: int) -> tuple[Patches, Array, Array]:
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


def _along_edges(figure: Figure, shapes: Array, band: Array, count: int) -> Array:
    """Places spread evenly along the outline, and most densely right on it, where a pixel says most."""
    ends = np.cumsum([0, *figure.emphasis])
    side, part = np.divmod(np.interp((np.arange(count) + 0.5) / count * ends[-1], ends, np.arange(len(ends))), 1)
    evenly = 2 * (np.arange(count) * GOLDEN_RATIO % 1) - 1
    starts = figure.outlines(shapes)
    sides = np.roll(starts, -1, axis=1) - starts
    starts, sides, normals = (own.take(side.astype(int), axis=1) for own in (starts, sides, turned(unit(sides + 1e-9))))
    return np.asarray(starts + part[:, None] * sides + ((evenly + evenly**3) / 2)[:, None] * normals * band[:, None])


def _first_of_each(keys: Array) -> Array:
    """A pixel that was drawn twice counts once."""
    order = np.argsort(keys, axis=1)
    first = np.empty(keys.shape, bool)
    np.put_along_axis(first, order, np.diff(np.take_along_axis(keys, order, 1), prepend=-np.inf) > 0, 1)
    return first
