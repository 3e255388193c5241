"""A blurred E and a blurred Landolt ring, as models to fit to pixels.

Each lies in a frame: the unit square, mapped onto the glyph so that it opens toward u = 1. Every edge has its own
parameter, so nothing is assumed about strokes, gaps or squareness.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .fitting import blurred_step
from .light import Array, turned

# The line fitted to a bent edge crosses it at these two places.
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
_FIFTHS = np.arange(6) / 5
_AROUND = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_CHORDS = 64


@dataclass(frozen=True, eq=False)
class Patches:
    """Pixels in their glyphs' frames. All are (glyph, pixel), or broadcast to it."""

    u: Array
    v: Array
    u_px: Array  # the length of the frame's sides
    v_px: Array


class Figure(Protocol):
    start: Array  # the standard's proportions
    prior: Array
    size: Array  # weights that make the mean of width and height from the parameters
    emphasis: Array  # the share of the pixels that each side of the outline gets

    def cover(self, at: Patches, shape: Array, blur: Array, halo: Array) -> tuple[Array, list[Array]]:
        """The share of ink, and its derivatives by the shape, the two logarithms of the blur, and the halo."""

    def points(self, shapes: Array) -> Array:
        """What is measured, in each frame."""

    def outlines(self, shapes: Array) -> Array:
        """The corners of a polygon around the ink, in each frame."""

    def centres(self, shapes: Array) -> Array: ...


class TumblingE:
    """Six edges across the bars; the back, the spine, the tips and the middle tip; the tilts of the four sides."""

    start = np.array([*_FIFTHS, 0, 0.2, 1, 1, 0, 0, 0, 0])
    prior = np.array([0.2, *[0.03] * 4, 0.2, 0.2, 0.03, 0.2, 0.05, *[0.03] * 4])
    size = np.array([-0.5, 0, 0, 0, 0, 0.5, -0.5, 0, 0.5, 0, 0, 0, 0, 0])
    _PLACE = np.array([*_FIFTHS, 0, 0.2, 1, 1], np.float32)[:, None, None]
    emphasis = np.array([16, 5.3, 6, 3, 6, 5.3, 6, 3, 6, 5.3, 16, 16])  # most on the outside, which is the size

    def cover(self, at: Patches, shape: Array, blur: Array, halo: Array) -> tuple[Array, list[Array]]:
        u_mid, v_mid, u_rate, v_rate = at.u - 0.5, at.v - 0.5, at.u_px / blur[0], at.v_px / blur[1]
        v_place, u_place = self._PLACE[:6], self._PLACE[6:]
        v_x = (at.v - shape[:6] - (shape[10] * (1 - v_place) + shape[11] * v_place) * u_mid) * v_rate
        u_x = (at.u - shape[6:10] - (shape[12] * (1 - u_place) + shape[13] * u_place) * v_mid) * u_rate
        (v, v_slope, v_halo), (u, u_slope, u_halo) = blurred_step(v_x, halo), blurred_step(u_x, halo)
        # The ink is the whole square, less the two gaps, less whatever the middle bar falls short.
        side, arm, short = u[0] - u[2], u[1] - u[2], u[3] - u[2]
        whole, gaps, middle = v[0] - v[5], v[1] - v[2] + v[3] - v[4], v[2] - v[3]
        by_v = np.stack([side, -arm, arm - short, short - arm, arm, -side])
        by_u = np.stack([whole, -gaps, gaps + middle - whole, -middle])
        move_v, move_u = -by_v * v_slope, -by_u * u_slope
        edges_v, edges_u = move_v * v_rate, move_u * u_rate
        tilts = [(edges_v * share).sum(axis=0) * u_mid for share in (1 - v_place, v_place)]
        tilts += [(edges_u * share).sum(axis=0) * v_mid for share in (1 - u_place, u_place)]
        blurs = [(move_u * u_x).sum(axis=0), (move_v * v_x).sum(axis=0)]
        by_halo = (by_v * v_halo).sum(axis=0) + (by_u * u_halo).sum(axis=0)
        return side * whole - arm * gaps - short * middle, [*edges_v, *edges_u, *tilts, *blurs, by_halo]

    def points(self, shapes: Array) -> Array:
        """Two points on each of nine edges: six across the bars, then the back, the spine and the tips."""
        place = self._PLACE[:9, 0, 0]
        tilts = shapes[:, [10] * 6 + [12] * 3] * (1 - place) + shapes[:, [11] * 6 + [13] * 3] * place
        across = shapes[:, :9, None] + tilts[..., None] * (_GAUSS - 0.5)
        points = np.stack([np.broadcast_to(_GAUSS, across.shape), across], axis=-1)
        points[:, 6:] = points[:, 6:, :, ::-1]
        return points

    def outlines(self, shapes: Array) -> Array:
        u, v = shapes[:, [6, 8, 8, 7, 7, 9, 9, 7, 7, 8, 8, 6]], np.repeat(shapes[:, :6], 2, axis=1)
        top, bottom, back, tips = shapes[:, 10:].T[..., None]
        tilt_u, tilt_v = back * (1 - u) + tips * u, top * (1 - v) + bottom * v
        return np.stack([u + tilt_u * (v - 0.5), v + tilt_v * (u - 0.5)], axis=-1)

    def centres(self, shapes: Array) -> Array:
        """Where the diagonals cross, which perspective leaves true."""
        first, second, third, fourth = self.outlines(shapes)[:, [0, 1, 10, 11]].swapaxes(0, 1)
        normal = turned(fourth - second)
        share = np.sum((second - first) * normal, axis=1) / np.sum((third - first) * normal, axis=1)
        return np.asarray(first + share[:, None] * (third - first))


def _harmonics(cos: Array, sin: Array) -> Array:
    return np.stack([np.ones_like(cos), cos, sin, cos * cos - sin * sin, 2 * cos * sin])


class LandoltRing:
    """The outer and the inner radius, each with its first two harmonics, and the two sides of the gap."""

    start = np.array([0.5, 0, 0, 0, 0, 0.3, 0, 0, 0, 0, 0.4, 0.6])
    prior = np.array([0.1, 0.1, 0.1, 0.05, 0.05, 0.03, 0.03, 0.03, 0.02, 0.02, 0.05, 0.05])
    size = np.array([2.0, *[0] * 11])
    emphasis = np.array([*[1.0] * (_CHORDS - 1), 3, *[0.5] * (_CHORDS - 1), 3])

    def cover(self, at: Patches, shape: Array, blur: Array, halo: Array) -> tuple[Array, list[Array]]:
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

    def points(self, shapes: Array) -> Array:
        """Points around the outer edge and the inner one, each starting at the gap."""
        return np.stack([_circle(shapes[:, :5], _AROUND), _circle(shapes[:, 5:10], _AROUND)], axis=1)

    def outlines(self, shapes: Array) -> Array:
        outer, inner = (np.linspace(gap, 2 * np.pi - gap, _CHORDS) for gap in np.arcsin([0.1 / 0.5, 0.1 / 0.3]))
        return np.concatenate([_circle(shapes[:, :5], outer), _circle(shapes[:, 5:10], inner[::-1])], axis=1)

    def centres(self, shapes: Array) -> Array:
        return 0.5 + shapes[:, 1:3]


def _circle(harmonics: Array, angles: Array) -> Array:
    cos, sin = np.cos(angles), np.sin(angles)
    return np.asarray(0.5 + (harmonics @ _harmonics(cos, sin))[..., None] * np.column_stack([cos, sin]))
