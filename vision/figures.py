"""A blurred E and a blurred Landolt ring, as models to fit to pixels.

Each lies in a frame: the unit square, mapped onto the glyph so that it opens toward u = 1. Every edge has its own
parameter, so nothing is assumed about strokes, gaps or squareness.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .fitting import blurred_step
from .light import Array, project, square_to

# The line fitted to a bent edge crosses it at these two places.
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
_FIFTHS = np.arange(6) / 5
_AROUND = np.linspace(0, 2 * np.pi, 32, endpoint=False)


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

    def distance(self, shape: Array, u: Array, v: Array) -> Array:
        """From the nearest edge, in sides."""

    def cover(self, at: Patches, shape: Array, blur: Array, halo: Array) -> tuple[Array, list[Array]]:
        """The share of ink, and its derivatives by the shape, the two logarithms of the blur, and the halo."""

    def points(self, shape: Array, frame: Array) -> Array:
        """What is measured, in the picture."""

    def outline(self, shape: Array, frame: Array) -> Array: ...

    def centre(self, shape: Array) -> Array:
        """In the frame."""


class TumblingE:
    """Six edges across the bars; the back, the spine, the tips and the middle tip; the tilts of the four sides."""

    start = np.array([*_FIFTHS, 0, 0.2, 1, 1, 0, 0, 0, 0])
    prior = np.array([0.2, *[0.03] * 4, 0.2, 0.2, 0.03, 0.2, 0.05, *[0.03] * 4])
    size = np.array([-0.5, 0, 0, 0, 0, 0.5, -0.5, 0, 0.5, 0, 0, 0, 0, 0])
    _PLACE = np.array([*_FIFTHS, 0, 0.2, 1, 1], np.float32)[:, None, None]

    def distance(self, shape: Array, u: Array, v: Array) -> Array:
        across = np.where(u < shape[7], np.minimum(np.abs(v), np.abs(1 - v)), np.abs(v - shape[:6, None]).min(axis=0))
        return np.asarray(np.minimum(across, np.abs(u - shape[6:9, None]).min(axis=0)))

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

    def points(self, shape: Array, frame: Array) -> Array:
        """Two points on each of nine edges: six across the bars, then the back, the spine and the tips."""
        place = self._PLACE[:9, 0]
        first, last = np.repeat(shape[10:].reshape(2, 2), [6, 3], axis=0).T[..., None]
        across = shape[:9, None] + (first * (1 - place) + last * place) * (_GAUSS - 0.5)
        points = np.stack([np.broadcast_to(_GAUSS, across.shape), across], axis=-1)
        points[6:] = points[6:, :, ::-1]
        return project(frame, points)

    def outline(self, shape: Array, frame: Array) -> Array:
        u = shape[[6, 8, 8, 7, 7, 9, 9, 7, 7, 8, 8, 6]]
        v = np.repeat(shape[:6], 2)
        tilt_u, tilt_v = shape[12] * (1 - u) + shape[13] * u, shape[10] * (1 - v) + shape[11] * v
        return project(frame, np.column_stack([u + tilt_u * (v - 0.5), v + tilt_v * (u - 0.5)]))

    def centre(self, shape: Array) -> Array:
        corners = self.outline(shape, np.eye(3))[[0, 1, 10, 11]]
        return project(square_to(corners), np.full(2, 0.5))


def _harmonics(cos: Array, sin: Array) -> Array:
    return np.stack([np.ones_like(cos), cos, sin, cos * cos - sin * sin, 2 * cos * sin])


class LandoltRing:
    """The outer and the inner radius, each with its first two harmonics, and the two sides of the gap."""

    start = np.array([0.5, 0, 0, 0, 0, 0.3, 0, 0, 0, 0, 0.4, 0.6])
    prior = np.array([0.1, 0.1, 0.1, 0.05, 0.05, 0.03, 0.03, 0.03, 0.02, 0.02, 0.05, 0.05])
    size = np.array([2.0, *[0] * 11])

    def distance(self, shape: Array, u: Array, v: Array) -> Array:
        radius = np.hypot(u - 0.5, v - 0.5) + 1e-6
        edges = shape[:10].reshape(2, 5) @ _harmonics((u - 0.5) / radius, (v - 0.5) / radius)
        gap = np.where((u > 0.75) & (u < 1), np.abs(v - shape[10:, None]).min(axis=0), 1)
        return np.asarray(np.minimum(np.abs(radius - edges).min(axis=0), gap))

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

    def points(self, shape: Array, frame: Array) -> Array:
        """Points around the outer edge and the inner one, each starting at the gap."""
        cos, sin = np.cos(_AROUND), np.sin(_AROUND)
        radii = shape[:10].reshape(2, 5) @ _harmonics(cos, sin)
        return project(frame, 0.5 + radii[..., None] * np.column_stack([cos, sin]))

    def outline(self, shape: Array, frame: Array) -> Array:
        return np.asarray(self.points(shape, frame)[0])

    def centre(self, shape: Array) -> Array:
        return 0.5 + shape[1:3]
