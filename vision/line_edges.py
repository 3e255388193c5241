"""The width of a line between its two edges, whatever halo the optics and the camera put about them.

Diffraction and flare pale a line's core, so that its area over its depth, or a Gaussian fit, is up to 10 % too wide.
Sharpening does the opposite. Neither moves the steep part of an edge, which is what this fit follows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .line_profiles import MIN_BLUR_PX, Floats, bar

HALOS = (2.2, 6.0)  # in widths of the blur: the reach of sharpening and of the first diffraction rings, and of flare
STIFFNESS = 0.005  # a halo as strong as the line costs as much as this residual


@dataclass(frozen=True, slots=True)
class Edges:
    """Lengths are in pixels."""

    width: float
    u_noise: float
    correction: float  # by how much the halos changed the width
    misfit: float  # the RMS residual beyond noise, over the line's contrast
    blur: float
    halos: tuple[float, ...]  # their shares of the light

    def profile(self, offset: Floats, width: Floats) -> Floats:
        """A line of any width through the same optics."""
        shares = zip((1 - sum(self.halos), *self.halos), (1, *HALOS), strict=True)
        return np.asarray(sum(share * bar(offset, width, spread * self.blur) for share, spread in shares))


def fit_edges(
    profile: tuple[Floats, Floats, Floats], start: Sequence[float], noise: float, places: Floats | None = None
) -> Edges:
    """From one profile's offsets, light and weights, and the centre, width and blur of a Gaussian fit to it.

    The line's contrast is about one, and `noise` is that of a typical point. Like lines lie at `places`.
    """
    offset, light, weight = profile
    root = np.sqrt(weight / weight.sum())
    target, prior = np.append(root * light, [0, 0]), np.diag([0, 0, STIFFNESS, STIFFNESS])[2:]
    spreads, offsets = (
        np.array([1, *HALOS])[:, None, None],
        offset[None] if places is None else offset - places[:, None],
    )

    def solve(shape: Floats) -> tuple[Floats, Floats]:
        """The residual, and the best ground, contrast and halos for this shape."""
        core, *halos = bar(offsets - shape[0], shape[1], shape[2] * spreads).sum(axis=1)
        design = np.vstack([(root * [np.ones_like(core), core, *(halo - core for halo in halos)]).T, prior])
        levels = np.linalg.solve(design.T @ design + 1e-12 * np.eye(4), design.T @ target)
        return design @ levels - target, levels

    shape = np.array(start, float)
    for _ in range(8):
        left, levels = solve(shape)
        jacobian = np.array([solve(shape + step)[0] - left for step in 1e-4 * np.eye(3)]) / 1e-4
        inverse = np.linalg.inv(jacobian @ jacobian.T + 1e-9 * np.eye(3))
        step = np.clip(-inverse @ jacobian @ left, -0.2 * shape[2], 0.2 * shape[2])
        shape = np.maximum(shape + step, [-np.inf, 0.3, MIN_BLUR_PX])
        if np.abs(step).max() < 2e-3:
            break
    return Edges(
        width=float(shape[1]),
        u_noise=noise * math.sqrt(inverse[1, 1] / np.count_nonzero(weight)),
        correction=float(shape[1] - start[1]),
        misfit=math.sqrt(max(float(left[:-2] @ left[:-2]) - noise**2, 0)),
        blur=float(shape[2]),
        halos=tuple((levels[2:] / (levels[1] or 1)).tolist()),
    )
