"""Fitting one figure to each of several glyphs of about one size."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .figures import Figure, Patches
from .fitting import fit_patches
from .light import UNIT_SQUARE, Array, Light, project

MAX_CANDIDATES = 12_000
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
    shapes: Array
    blur_px: Array
    halo: Array
    ground: Array
    ink: Array

    @property
    def sides_px(self) -> Array:
        """The distance between each frame's opposite sides, across u and across v."""
        corners = np.array([project(frame, UNIT_SQUARE) for frame in self.frames])
        u, v = ((corners[:, a] + corners[:, 2] - corners[:, b] - corners[:, 0]) / 2 for a, b in ((1, 3), (3, 1)))
        area = np.abs(u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0])
        return np.asarray(area[:, None] / np.linalg.norm(np.stack([v, u], axis=1), axis=2))


@dataclass(frozen=True, eq=False)
class Fitted(Guess):
    scatter_px: Array  # of a width or a height
    misfit: Array


def fit_glyphs(light: Light, figure: Figure, guess: Guess, margin_px: float, free: Free, pixels: int = 1400) -> Fitted:
    """Fit the pixels near the edges. Where strokes are thin, contrast and blur must be known beforehand."""
    sides = guess.sides_px
    at, values, used = _sample(light, figure, guess, margin_px, pixels)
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
    fit = fit_patches(model, scaled, used, start, np.array([*figure.prior, *_OPTICS_PRIOR[free]]), stride)

    ground = guess.ground + contrast * fit.values[:, n + 3]
    size_variance = figure.size @ fit.covariance[:, :n, :n] @ figure.size
    return Fitted(
        frames=guess.frames,
        shapes=fit.values[:, :n],
        blur_px=np.exp(fit.values[:, n : n + 2].mean(axis=1)),
        halo=np.clip(fit.values[:, n + 2], -0.9, 0.6),
        ground=ground,
        ink=ground + contrast * np.maximum(fit.values[:, n + 4], 0.05),
        scatter_px=JPEG_CORRELATION * np.sqrt(2 * np.abs(size_variance)) * sides.mean(axis=1),
        misfit=fit.misfit / np.maximum(fit.values[:, n + 4], 0.05),
    )


def _sample(light: Light, figure: Figure, guess: Guess, margin_px: float, most: int) -> tuple[Patches, Array, Array]:
    """Each glyph's pixels, padded to one length. Of a large glyph an even scatter is enough."""
    random, sides = np.random.default_rng(0), guess.sides_px
    chosen = []
    for frame, shape, side, blur in zip(guess.frames, guess.shapes, sides, guess.blur_px, strict=True):
        band_px = 4 * blur + 1
        margin = min(band_px, margin_px) / side
        corners = project(frame, UNIT_SQUARE * (1 + 2 * margin) - margin)
        first, size = np.floor(corners.min(axis=0)).astype(int), np.ceil(np.ptp(corners, axis=0)).astype(int) + 2
        drawn = random.choice(size.prod(), min(size.prod(), MAX_CANDIDATES), replace=False)
        pixels = first + np.column_stack(np.divmod(drawn, size[1]))
        place = project(np.linalg.inv(frame), pixels)
        inside = (np.abs(place - 0.5) < 0.5 + margin).all(axis=1)
        near = np.flatnonzero(inside & (figure.distance(shape, *place.T) < band_px / side.mean()))[:most]
        chosen.append(np.column_stack([place[near], *light.at(pixels[near])]))
    table = np.zeros((4, len(chosen), max(map(len, chosen))), np.float32)
    for index, columns in enumerate(chosen):
        table[:, index, : len(columns)] = columns.T
    u_px, v_px = sides.T[..., None].astype(np.float32)
    return Patches(table[0], table[1], u_px, v_px), table[2], table[3]
