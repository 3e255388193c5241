"""Number the bar patches of a resolution target from their frequencies alone, whatever its layout.

Distortion and tilt change a frequency by more than the step between two groups. So the lens and the tilt are taken as
those that put the frequencies back on the target's geometric ladder, and the bars back in its few directions.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np

from ..vision.arrays import ComplexPoints, Matrix, Values
from ..vision.bars.gratings import Patch
from ..vision.field.stop import FieldStop
from .least_squares import least_squares

U_WARP = np.array([0.25, 0.06, 0.06, 0.05, 0.01, 0.01])  # barrel, tilt (2), barrel's next term, stretch (2)
TOLERANCE = 0.012  # of a frequency, relative; and of a direction, in radians

AnyPatch = TypeVar("AnyPatch", bound=Patch)


@dataclass(frozen=True, eq=False)
class Ladder:
    """One target's patches by group, from 0 for the coarsest, and by direction."""

    patches: dict[tuple[int, int], Patch]
    angles_deg: tuple[float, ...]  # of each direction's bars, anticlockwise from the picture's horizontal
    centre: complex
    warp: Values  # what the lens and the tilt do to the target, in the order of U_WARP

    @classmethod
    def of(cls, patches: dict[tuple[int, int], Patch], directions: int, warp: Values) -> Self:
        doubled = [
            sum(-((p.wave / abs(p.wave)) ** 2) for (_, way), p in patches.items() if way == own)
            for own in range(directions)
        ]
        angles = tuple(float(-np.degrees(np.angle(each)) / 2 % 180) for each in doubled)
        centres = np.array([patch.centre for patch in patches.values()])
        return cls(patches, angles, complex(np.median(centres.real), np.median(centres.imag)), warp)

    @property
    def groups(self) -> list[int]:
        return sorted({group for group, _ in self.patches})

    def group(self, number: int) -> list[Patch]:
        return [patch for (own, _), patch in self.patches.items() if own == number]

    def middle(self, group: int) -> complex:
        return complex(np.mean([patch.centre for patch in self.group(group)]))

    def least_contrast(self, group: int) -> float:
        return min(patch.contrast for patch in self.group(group))


def number(
    patches: Sequence[AnyPatch], stop: FieldStop, directions: int, per_octave: int, paired: bool = False
) -> tuple[dict[tuple[int, int], AnyPatch], Values]:
    """The patches that lie on a ladder, by step and direction, and the warp. If paired, each two are of one size."""
    if len(patches) < 3 * directions:
        return {}, np.zeros(6)
    points = (np.array([patch.centre for patch in patches]) - stop.centre) / stop.radius
    seen = np.array([patch.wave for patch in patches])
    weights = np.clip([patch.contrast / 0.15 for patch in patches], 0.05, 1)  # faint ones may be aliases
    steps = np.array([np.log(2) / per_octave, np.pi / directions])

    def rungs(warp: Values) -> Values:
        """Each patch's frequency and direction in steps, less the fraction of a step that they share."""
        waves = on_target(points, seen, warp)
        counts = np.stack([np.log(np.abs(waves)), np.angle(waves)], axis=-1) / steps
        shared = np.arctan2(weights @ np.sin(2 * np.pi * counts), weights @ np.cos(2 * np.pi * counts))
        return np.asarray(counts - shared[..., None, :] / (2 * np.pi))

    def misses(warp: Values) -> Values:
        counts = rungs(warp)
        off = (counts - np.round(counts)) * weights[:, None]
        if paired:  # or a stretch of one whole step would pass for none
            off = np.concatenate([off, (counts[..., ::2, :] - counts[..., 1::2, :]) * (1, 0)], axis=-2)
        return np.asarray(off * steps / TOLERANCE)

    def weighed(warps: Matrix) -> Matrix:
        return np.hstack([misses(warps).reshape(len(warps), -1), warps / U_WARP])

    tilts = np.linspace(-0.12, 0.12, 7)
    trials = np.stack(np.meshgrid(np.linspace(-0.1, 0.6, 36), tilts, tilts, 0, 0, 0), axis=-1).reshape(-1, 6)
    costs = np.sum((trials / U_WARP) ** 2, axis=1)
    if paired:
        stretch = _stretch(seen[::2], seen[1::2])
        trials = np.vstack([trials, trials + np.array([0, 0, 0, 0, stretch.real, stretch.imag])])
        costs = np.append(costs, costs + np.log1p(abs(stretch / U_WARP[4]) ** 2))
    costs += np.log1p(misses(trials) ** 2).sum(axis=(1, 2))
    warp = least_squares(weighed, trials[costs.argmin()], "cauchy").values
    counts = rungs(warp)
    off = np.abs(counts - np.round(counts))
    if np.average(off[:, 0], weights=weights) > 0.17:  # frequencies at random would give a quarter
        return {}, warp
    numbered: dict[tuple[int, int], AnyPatch] = {}
    # An alias may land on a rung. The real patch there has more contrast, and comes last.
    for index in np.argsort([patch.contrast for patch in patches]):
        if off[index, 0] < 0.42 and off[index, 1] * steps[1] < 0.1:
            numbered[round(counts[index, 0]), round(counts[index, 1]) % directions] = patches[index]
    return numbered, warp


def _stretch(waves: ComplexPoints, partners: ComplexPoints) -> complex:
    """Partners are alike and square to each other, unless the whole picture is stretched."""
    each = (waves**2 + partners**2) / (np.abs(waves) ** 2 + np.abs(partners) ** 2) / 2
    return complex(np.median(each.real), np.median(each.imag))


def unwarped(points: ComplexPoints, warp: Values) -> ComplexPoints:
    """Points of the field as they are on the target, to scale, for one warp or a table of them."""
    barrel, tilt_x, tilt_y, further, along, across = warp.T[..., None]
    points = points + (along + 1j * across) * points.conj()
    square = np.abs(points) ** 2
    return np.asarray(
        points * (1 / (1 - square * (barrel + further * square) + tilt_x * points.real + tilt_y * points.imag))
    )


def warped(flat: ComplexPoints, warp: Values) -> ComplexPoints:
    """The inverse, by Newton's method. It is not a number for what lies far outside the field."""
    goal = flat.ravel()
    points = goal / np.hypot(1, np.abs(goal))
    for _ in range(8):
        here, right, down = (unwarped(points + step, warp) for step in (0, 1e-5, 1e-5j))
        right, down, miss = right - here, down - here, goal - here
        step = 1e-5 * ((miss.conj() * down).imag + 1j * (right.conj() * miss).imag) / (right.conj() * down).imag
        points = points + step / np.maximum(np.abs(step) / 0.2, 1)
    return np.where((np.abs(miss) < 1e-4) & (np.abs(points) < 1.3), points, np.nan).reshape(flat.shape)


def on_target(points: ComplexPoints, waves: ComplexPoints, warp: Values) -> ComplexPoints:
    """The same for the waves at those points."""
    period = 1e-6 / waves.conj()
    here = unwarped(points, warp)
    over, bar = (unwarped(points + step, warp) - here for step in (period, 1j * period))
    normal = bar / (1j * np.abs(bar))
    return np.asarray(1e-6 * normal / np.abs((over * normal.conj()).real))
