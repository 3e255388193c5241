"""The units of a JB/T 9328 type A plate, in order of size. Their layout and their number of bars are not assumed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress, count

import numpy as np

from ..vision.arrays import ComplexPoints, Light, Matrix, Values
from ..vision.bars.gratings import Patch, grating_at, is_evident
from ..vision.field.stop import FieldStop
from ..vision.fitting import robust_spread
from ..vision.hints import Hints
from ..vision.light import median
from ..vision.rays import compass, pairs
from .ladder import Ladder, number, on_target, unwarped
from .least_squares import least_squares

DIRECTIONS, PER_OCTAVE = 4, 12
LEAST_RUN = 3  # successive units, to make a plate
LEAST_FOR_TREND = 12  # patches


def read_plates(light: Light, seen: Sequence[Patch], stop: FieldStop) -> list[Ladder]:
    """Each plate in the picture. The pixels must bear out most patches of its coarsest units."""
    ladders = filter(None, (_from_coarsest(*number(part, stop, DIRECTIONS, PER_OCTAVE)) for part in _separate(seen)))
    return [
        ladder
        for ladder in ladders
        if np.mean([is_evident(light, patch) for unit in range(LEAST_RUN) for patch in ladder.group(unit)]) >= 0.5
    ]


def _separate(patches: Sequence[Patch]) -> list[list[Patch]]:
    """The patches of each target, where a picture holds several."""
    if not patches:
        return []
    centres, sizes = np.array([patch.centre for patch in patches]), np.array([patch.size for patch in patches])
    near, labels = np.abs(centres - centres[:, None]) < 7 * median(sizes), np.arange(len(patches))
    while ((least := np.where(near, labels, len(labels)).min(axis=1)) < labels).any():
        labels = least
    return [list(compress(patches, labels == label)) for label in sorted(set(labels.tolist()))]


def _from_coarsest(numbered: dict[tuple[int, int], Patch], warp: Values) -> Ladder | None:
    """The ladder starts where its first run does. A stray patch is no unit."""

    def run_from(unit: int) -> int:
        seen = sum((unit, direction) in numbered for direction in range(DIRECTIONS))
        return 1 + run_from(unit + 1) if 2 * seen >= DIRECTIONS else 0

    starts = sorted({unit for unit, _ in numbered})
    first = next((unit for unit in starts if run_from(unit) >= LEAST_RUN), None)
    if first is None:
        return None
    last = next(unit for unit in starts if unit >= first and not {unit + 1, unit + 2, unit + 3} & set(starts))
    kept = {(unit - first, way): patch for (unit, way), patch in numbered.items() if first <= unit <= last}
    return Ladder.of(kept, DIRECTIONS, warp)


def completed(ladder: Ladder, light: Light, stop: FieldStop, hints: Hints, threshold: float) -> Ladder:
    """With the missed patches measured where they must lie, and each contrast as uncertain as it is out of line."""
    patches = dict(ladder.patches)
    for group in sorted({group for group, _ in ladder.patches}):
        seen = {way: patch for (own, way), patch in ladder.patches.items() if own == group}
        beside = max(seen.values(), key=lambda patch: patch.contrast)
        for direction in set(range(DIRECTIONS)) - set(seen):
            expected = _expected(ladder, stop, group, direction)
            centre = np.asarray(expected[0] if expected else 0j)
            if expected and stop.clearance(centre) > beside.size and hints.allows(pairs(centre), beside.size):
                patch = grating_at(light, *expected, beside)
                patches |= {(group, direction): patch} if patch else {}
        if beside.contrast < threshold:
            break
    trends = _trend(patches, stop, threshold)
    strays = {key: abs(patches[key].contrast - trend) for key, trend in trends.items()}
    scatter = robust_spread(np.array(list(strays.values()) or [0]))
    for key, stray in strays.items():
        patch = patches[key]
        if key not in ladder.patches and patch.contrast < threshold < trends[key] / 1.5:
            del patches[key]  # a smear, which says nothing of the lens
        else:
            patches[key] = replace(patch, u_contrast=float(np.hypot(max(patch.u_contrast, scatter), stray / 2)))
    return replace(ladder, patches=patches)


def _expected(ladder: Ladder, stop: FieldStop, group: int, direction: int) -> tuple[complex, complex] | None:
    """A patch's centre and wave: on the target it stands to the rest of its unit as in the other units."""
    points = {key: np.array([(patch.centre - stop.centre) / stop.radius]) for key, patch in ladder.patches.items()}
    flat = {key: unwarped(point, ladder.warp)[0] for key, point in points.items()}
    like = [other for other, way in flat if way == direction and other <= group + 1]
    ways = [way for own, way in flat if own == group]
    places = [flat[group, way] + flat[n, direction] - flat[n, way] for n in like for way in ways if (n, way) in flat]
    if not places:
        return None
    nearest = min(like, key=lambda other: abs(other - group)), direction
    start = ladder.patches[nearest].wave
    wave = on_target(points[nearest], np.array([start]), ladder.warp) * 2 ** ((group - nearest[0]) / PER_OCTAVE)
    place = complex(np.median(np.real(places)), np.median(np.imag(places)))

    def misses(trials: Matrix) -> Matrix:
        point, seen = trials.view(complex).T
        return np.column_stack([unwarped(point, ladder.warp) - place, on_target(point, seen, ladder.warp) - wave]).view(
            float
        )

    point, seen = least_squares(misses, np.append(points[group, ways[0]], start).view(float)).values.view(complex)
    return complex(stop.centre + stop.radius * point), complex(seen)


def _trend(patches: dict[tuple[int, int], Patch], stop: FieldStop, threshold: float) -> dict[tuple[int, int], float]:
    """The contrast that the others suggest for each faint patch.

    A lens's blur changes smoothly with direction and place. JPEG rounds each block's waves by itself, so it can dim
    one faint patch and leave no noise to show for it.
    """
    faint = {key: patch for key, patch in patches.items() if patch.contrast < 4 * threshold}
    if len(faint) < LEAST_FOR_TREND:
        return {}
    waves, contrasts = np.array([p.wave for p in faint.values()]), np.array([p.contrast for p in faint.values()])
    places = np.array([patch.centre for patch in faint.values()]) / stop.radius
    places, squares = places - places.mean(), waves**2 / np.mean(np.abs(waves) ** 2)
    changes = np.column_stack([squares.real, squares.imag, places.real, places.imag])

    design = np.column_stack([np.ones(len(faint)), -np.abs(squares), changes])

    def misses(trials: Matrix) -> Matrix:
        return np.hstack([(np.exp(trials @ design.T) - contrasts) / (threshold / 10), trials[:, 2:]])

    terms = least_squares(misses, np.array([0, 2, 0, 0, 0, 0]), "cauchy").values
    return dict(zip(faint, np.exp(design @ terms).tolist(), strict=True))


def may_hide_coarser(ladder: Ladder, clearance: Callable[[ComplexPoints], Values]) -> bool:
    """Whether units before the ladder's first could be out of sight. `clearance` says how far in sight a point is."""
    whole = next(unit for unit in count() if not ladder.group(unit))
    middles, size = np.array([ladder.middle(unit) for unit in range(whole)]), ladder.group(0)[0].size
    steps = np.diff(middles)
    # Units run along rows, of whatever length, each the same way or back and forth.
    turns = np.flatnonzero((steps / steps[0]).real < 0.5) + 1
    if clearance(middles[:1] + np.abs(steps).min() * compass(8)).min() > 0:
        return False
    if len(turns) < 2 or turns[1] not in (2 * turns[0], turns[0] + 1):
        return True
    row, second = middles[: turns[0]], middles[turns[0] : 2 * turns[0]]
    if turns[1] == turns[0] + 1:
        second = second[::-1]
    if len(second) < len(row) or np.any(np.abs(row - second[:, None]).argmin(axis=1) != np.arange(len(row))):
        return True
    # The first row is whole, so only another row could come before it. Its place is in sight, and has no bars.
    return not np.any(clearance((2 * row - second)[1:-1]) > 0) or bool(clearance(row).min() < size)
