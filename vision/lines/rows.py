"""The original pixels about some lines, and the profile fitted to each row of them.

Rows that meet the line at one phase of a pixel share one solver, so that a fit is a product of matrices.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..arrays import Indices, Light, Mask, Matrix, Values
from ..light import Original, light_of
from .profile import MeanLine, Profile

LEAST_BLUR_PX = 0.8  # a sharper model would fall between the pixels, and lock on to them


@dataclass(frozen=True, eq=False)
class Rows:
    """Arrays are by line and row. Light is signed, so that the lines are positive."""

    x: Values  # where the model lies
    inside: Mask
    light: Light  # and by pixel
    phase: Indices
    offsets: Values  # by phase and pixel: from the model, square to it
    terms: Matrix  # by phase, term and pixel: ground, its slope, the line, its shift and its widening
    solver: Matrix  # likewise
    levels: Values  # of those terms
    left: Light  # what they leave of each pixel

    @classmethod
    def fit(cls, light: Original, y: Indices, x: Values, cos: float, sign: int, profile: Profile) -> Self:
        """`cos` is that of the lines' angle to the picture's columns."""
        height, width = light.codes.shape
        reach = min(1.5 * profile.reach + 2, max(profile.pitch / 2, 3) if profile.pitch else np.inf)
        half, phases = min(round(reach / cos), (width - 1) // 2), min(max(round(12 / profile.blur), 2), 16)
        place = np.rint(x * phases).astype(np.intp)
        nearest, phase = np.divmod(place + phases // 2, phases)
        first = np.clip(nearest - half, 0, width - 2 * half - 1)
        codes = np.lib.stride_tricks.sliding_window_view(light.codes, 2 * half + 1, axis=1)[
            y.clip(0, height - 1), first
        ]
        pixels = light_of(codes, sign * light.table)
        offsets = (np.arange(-half, half + 1) - (np.arange(phases)[:, None] - phases // 2) / phases) * cos
        terms, solver = _solvers(profile, offsets)
        levels = (solver.take(phase, axis=0) @ pixels[..., None])[..., 0]
        left = pixels - (levels[..., None, :] @ terms.take(phase, axis=0))[..., 0, :]
        inside = (first == nearest - half) & (y >= 0) & (y < height)
        return cls(place / phases, inside, pixels, phase, offsets, terms, solver, levels, left)

    @property
    def height(self) -> Values:
        """Of the line, were there no blur."""
        return self.levels[..., 2]

    @cached_property
    def pull_px2(self) -> float:
        """Light that grows across a line by some share in a pixel moves its centre by so many times that share."""
        return float(np.vdot(self.offsets * self.terms[:, 2], self.solver[:, 3]) / len(self.solver))

    def response(self, light: Light) -> Values:
        """The levels that light, given by phase and pixel, would add to a typical row."""
        return np.asarray(np.einsum("...pk,pjk->...j", light, self.solver) / len(self.solver))

    def mean_line(self, used: Mask, noise: float) -> MeanLine:
        by_phase = ((self.phase.ravel() == np.arange(len(self.terms))[:, None]) & used.ravel()).astype(np.float32)
        light, levels = (by_phase @ each.reshape(used.size, -1) for each in (self.light, self.levels))
        count, height = by_phase.sum(axis=1), levels[:, 2]
        some = height > 0
        excess = (light - levels[:, :1] - levels[:, 1:2] * self.offsets)[some] / height[some, None]
        weight = np.repeat(height[some] ** 2 / count[some], excess.shape[1]).astype(float)
        typical = noise / float(np.sqrt(weight.mean()))
        return MeanLine(self.offsets[some].ravel(), excess.ravel(), weight / weight.sum(), typical)


def _solvers(profile: Profile, offsets: Values) -> tuple[Matrix, Matrix]:
    def design_of(own: Profile) -> Matrix:
        return np.stack([np.ones_like(offsets), offsets, *own.terms(offsets)[:4]], axis=1)

    def solver_of(terms: Matrix) -> Matrix:
        return np.asarray(np.linalg.inv(terms @ terms.swapaxes(1, 2) + 1e-7 * np.eye(terms.shape[1])) @ terms)

    design = design_of(profile)
    if profile.blur >= LEAST_BLUR_PX:
        solver = solver_of(design[:, :4])
    else:
        solver = solver_of(design_of(replace(profile, blur=LEAST_BLUR_PX))[:, :4])
        gain = solver @ design[:, 2:4].swapaxes(1, 2)
        solver[:, 2] /= gain[:, 2, :1]
        solver[:, 3] /= gain[:, 3, 1].mean()
        solver[:, 0] -= gain[:, 0, :1] * solver[:, 2]
    # The widening is the part that no change of height or of focus can mimic.
    widening = solver_of(design)[:, 5:]
    terms = np.concatenate([design[:, :4], widening / (np.square(widening).sum(axis=2, keepdims=True) + 1e-9)], axis=1)
    return terms.astype(np.float32), np.concatenate([solver, widening], axis=1).astype(np.float32)
