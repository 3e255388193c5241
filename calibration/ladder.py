"""Number the bar patches of a resolution target from their frequencies alone, whatever its layout.

Distortion and tilt change a frequency by more than the step between two groups. So the lens and the tilt are taken as
those that put the frequencies back on the target's geometric ladder, and the bars back in its few directions.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.sparse.csgraph import connected_components

from ..vision.field_stop import FieldStop
from ..vision.gratings import Patch
from ..vision.rays import Array

U_WARP = np.array([0.25, 0.06, 0.06, 0.05, 0.01, 0.01])  # barrel, tilt (2), barrel's next term, stretch (2)
TOLERANCE = 0.012  # of a frequency, relative; and of a direction, in radians


@dataclass(frozen=True, eq=False)
class Ladder:
    """One target's patches by group, from 0 for the coarsest, and by direction."""

    patches: dict[tuple[int, int], Patch]
    angles_deg: tuple[float, ...]  # of each direction's bars, anticlockwise from the picture's horizontal
    centre: complex
    warp: Array  # what the lens and the tilt do to the target, in the order of U_WARP


def separate(patches: Sequence[Patch]) -> list[list[Patch]]:
    """The patches of each target, where a picture holds several."""
    if not patches:
        return []
    centres, sizes = np.array([patch.centre for patch in patches]), np.array([patch.size for patch in patches])
    count, labels = connected_components(np.abs(centres - centres[:, None]) < 7 * np.median(sizes))
    return [[patch for patch, own in zip(patches, labels, strict=True) if own == label] for label in range(count)]


def climb(patches: Sequence[Patch], stop: FieldStop, directions: int, per_octave: int) -> Ladder | None:
    """None where the patches do not make at least three successive groups."""
    if len(patches) < 3 * directions:
        return None
    points = (np.array([patch.centre for patch in patches]) - stop.centre) / stop.radius
    seen = np.array([patch.wave for patch in patches])
    weights = np.clip([patch.contrast / 0.15 for patch in patches], 0.05, 1)  # faint ones may be aliases
    steps = np.array([np.log(2) / per_octave, np.pi / directions])

    def rungs(warp: Array) -> Array:
        """Each patch's frequency and direction in steps, less the fraction of a step that they share."""
        waves = np.log(on_target(points, seen, warp))
        counts = np.stack([waves.real, waves.imag], axis=-1) / steps
        shared = np.angle(np.sum(np.exp(2j * np.pi * counts) * weights[:, None], axis=-2, keepdims=True))
        return np.asarray(counts - shared / (2 * np.pi))

    def misses(warp: Array) -> Array:
        counts = rungs(warp)
        return np.asarray((counts - np.round(counts)) * steps / TOLERANCE * weights[:, None])

    tilts = np.linspace(-0.12, 0.12, 7)
    trials = np.stack(np.meshgrid(np.linspace(-0.1, 0.6, 36), tilts, tilts, 0, 0, 0), axis=-1).reshape(-1, 6)
    costs = np.log1p(misses(trials) ** 2).sum(axis=(1, 2)) + np.sum((trials / U_WARP) ** 2, axis=1)
    warp = least_squares(lambda warp: np.append(misses(warp), warp / U_WARP), trials[costs.argmin()], loss="cauchy").x
    counts = rungs(warp)
    off = np.abs(counts - np.round(counts))
    if np.average(off[:, 0], weights=weights) > 0.17:  # frequencies at random would give a quarter
        return None
    numbered: dict[tuple[int, int], Patch] = {}
    # An alias may land on a rung. The real patch there has more contrast, and comes last.
    for index in np.argsort([patch.contrast for patch in patches]):
        if off[index, 0] < 0.42 and off[index, 1] * steps[1] < 0.1:
            numbered[round(counts[index, 0]), round(counts[index, 1]) % directions] = patches[index]
    return _from_coarsest(numbered, directions, warp)


def unwarped(points: Array, warp: Array) -> Array:
    """Points of the field as they are on the target, to scale, for one warp or a table of them."""
    barrel, tilt_x, tilt_y, further, along, across = np.moveaxis(warp, -1, 0)[..., None]
    points = points + (along + 1j * across) * points.conj()
    flat = points / (1 - barrel * np.abs(points) ** 2 - further * np.abs(points) ** 4)
    return np.asarray(flat / (1 + tilt_x * flat.real + tilt_y * flat.imag))


def on_target(points: Array, waves: Array, warp: Array) -> Array:
    """The same for the waves at those points."""
    period = 1e-6 / waves.conj()
    here = unwarped(points, warp)
    over, bar = (unwarped(points + step, warp) - here for step in (period, 1j * period))
    normal = bar / (1j * np.abs(bar))
    return np.asarray(1e-6 * normal / np.abs((over * normal.conj()).real))


def _from_coarsest(numbered: dict[tuple[int, int], Patch], directions: int, warp: Array) -> Ladder | None:
    """The ladder starts where its longest run does. A stray patch is no group."""

    def run_from(group: int) -> int:
        seen = sum((group, direction) in numbered for direction in range(directions))
        return 1 + run_from(group + 1) if 2 * seen >= directions else 0

    starts = sorted({group for group, _ in numbered})
    first = next((group for group in starts if run_from(group) >= 3), None)
    if first is None:
        return None
    last = next(group for group in starts if group >= first and not {group + 1, group + 2, group + 3} & set(starts))
    kept = {(group - first, way): patch for (group, way), patch in numbered.items() if first <= group <= last}
    doubled = [
        sum(-((p.wave / abs(p.wave)) ** 2) for (_, way), p in kept.items() if way == own) for own in range(directions)
    ]
    angles = tuple(float(-np.degrees(np.angle(each)) / 2 % 180) for each in doubled)
    centres = np.array([patch.centre for patch in kept.values()])
    return Ladder(kept, angles, complex(np.median(centres.real), np.median(centres.imag)), warp)
