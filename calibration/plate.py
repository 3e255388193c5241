"""What the order of a type A plate adds to its ladder: its units are alike, and stand five to a row.

Toward the edge of a field, distortion makes patches small and fine, so that a blind search misses some.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from ..vision.field_stop import FieldStop
from ..vision.gratings import Patch, grating_at
from ..vision.rays import Array
from ..vision.robust import robust_spread
from .ladder import Ladder, on_target, unwarped

DIRECTIONS, PER_OCTAVE, PER_ROW = 4, 12, 5
LEAST_FOR_TREND = 12  # patches


def completed(ladder: Ladder, light: Array, stop: FieldStop, threshold: float) -> Ladder:
    """With the missed patches measured where they must lie, and each contrast as uncertain as it is out of line."""
    patches = dict(ladder.patches)
    for group in sorted({group for group, _ in ladder.patches}):
        seen = {way: patch for (own, way), patch in ladder.patches.items() if own == group}
        beside = max(seen.values(), key=lambda patch: patch.contrast)
        for direction in set(range(DIRECTIONS)) - set(seen):
            expected = _expected(ladder, stop, group, direction)
            if expected and stop.clearance(np.asarray(expected[0])) > beside.size:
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

    def misses(trial: Array) -> Array:
        point, seen = trial.view(complex)[:, None]
        return np.append(unwarped(point, ladder.warp) - place, on_target(point, seen, ladder.warp) - wave).view(float)

    point, seen = least_squares(misses, np.append(points[group, ways[0]], start).view(float), diff_step=1e-4).x.view(
        complex
    )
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

    def trend(terms: Array) -> Array:
        return np.asarray(np.exp(terms[0] - terms[1] * np.abs(squares) + changes @ terms[2:]))

    def misses(terms: Array) -> Array:
        return np.append((trend(terms) - contrasts) / (threshold / 10), terms[2:])

    terms = least_squares(misses, [0, 2, 0, 0, 0, 0], loss="cauchy").x
    return dict(zip(faint, trend(terms).tolist(), strict=True))


def may_hide_coarser(ladder: Ladder, stop: FieldStop) -> bool:
    """Whether the edge of the field could hide units that come before the ladder's first."""
    units = [[patch for (own, _), patch in ladder.patches.items() if own == group] for group in range(PER_ROW + 1)]
    if all(stop.clearance(np.asarray(patch.centre)) > 3 * patch.size for patch in units[0]):
        return False
    if not all(units):
        return True
    *row, below = np.array([np.mean([patch.centre for patch in unit]) for unit in units])
    steps = np.diff(row)
    if np.any((steps / steps[0]).real < 0.5) or np.argmin(np.abs(row - below)) > 0:
        return True
    # The first row is whole, so only another whole row could come before it. Its place is in sight, and has no bars.
    return not any(
        stop.clearance(np.asarray(patch.centre + row[0] - below)) > 2 * patch.size
        for unit in units[1:-2]
        for patch in unit
    )
