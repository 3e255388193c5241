"""The elements of a USAF 1951 plate, in order of size, whatever its maker's layout.

Clear elements are found one by one and numbered by their frequencies. Each fainter one then has a known size and
direction, and is sought by its outline, which shows long after its bars have merged.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import cv2
import numpy as np

from ..vision.arrays import ComplexPoints, Light, Mask, Values
from ..vision.bars.tribars import Guess, Tribar, fit_tribars, pattern
from ..vision.field.stop import FieldStop
from ..vision.hints import Hints
from ..vision.rays import enlarge, pairs, reduce, sample
from .ladder import Ladder, number, on_target, unwarped, warped

PER_OCTAVE = 6
LEAST_ELEMENTS = 3  # to make a plate
MOST_PLACES = 300  # that are considered for one faint element
# Lengths are in widths of a bar.
PARTNER = (5.5, 9)  # between an element's two patterns; 7 on most plates
NEXT_IN_COLUMN = 11  # at most; about 7 on most plates
SAME_PLATE = 60  # across one of which parts are hidden
SEARCH_REACH = 85  # from the foot of one column to the head of the next
SEARCH_PX = 2  # for each bar
SURE_PX = 1.5  # narrower bars alias, and may pass for those of another size
CLEAR = 0.6  # the contrast above which bars show that of large areas

Element = tuple[Tribar, Tribar]


def read_elements(
    light: Light, seen: list[Tribar], stop: FieldStop, hints: Hints, threshold: float, grain_px: int = 1
) -> Ladder | None:
    """Group 0 is the largest element whose two patterns are both whole."""
    elements, others = _one_plate(_paired(seen), hints)
    numbered, warp = number([bars for element in elements for bars in element], stop, 2, PER_OCTAVE, paired=True)
    steps = sorted(step for step, way in numbered if way and _are_partners(numbered.get((step, 0)), numbered[step, 1]))
    if len(steps) < LEAST_ELEMENTS:
        return None
    found = {step - steps[0]: (numbered[step, 0], numbered[step, 1]) for step in steps}

    def is_free(points: ComplexPoints) -> Mask:
        """Allowed, taken by no element, and nearer to this plate than to any other."""
        taken = [bars for element in found.values() for bars in element]
        apart, sizes = np.abs(points[:, None] - [bars.centre for bars in taken]), np.array([b.size for b in taken])
        ours = apart.min(axis=1) < np.abs(points[:, None] - others).min(axis=1, initial=np.inf)
        return np.asarray(ours & np.all(apart > 1.7 * sizes, axis=1) & hints.allows(pairs(points), 2 * sizes.min()))

    step = 1
    while step <= max(found) + 1:
        faded = all(min(bars.contrast for bars in found[each]) < threshold for each in sorted(found)[-2:])
        wanted = step not in found and step - 1 in found and not (faded and step > max(found))
        if wanted and (element := _sought(light, found, step, stop, warp, is_free, grain_px)):
            found[step] = element
        step += 1
    patches = {(step, way): bars for step in sorted(found) for way, bars in enumerate(found[step])}
    return Ladder.of(dict(zip(patches, _against_large_areas(list(patches.values())), strict=True)), 2, warp)


def column_ends(ladder: Ladder, threshold: float) -> dict[int, bool]:
    """Whether each element's successor lies somewhere else. Only resolved ones count, as their size is sure."""
    wide = [step for step in ladder.groups if ladder.patches[step, 0].size / 2.5 > SURE_PX]
    sure = {step: ladder.middle(step) for step in wide if ladder.least_contrast(step) >= threshold}
    return {
        step: abs(sure[step + 1] - sure[step]) > NEXT_IN_COLUMN * ladder.patches[step, 0].size / 2.5
        for step in sure
        if step + 1 in sure
    }


def _are_partners(one: Tribar | None, other: Tribar) -> bool:
    if one is None or one.step * other.step < 0:
        return False
    turn, apart = one.wave / other.wave, other.centre - one.centre
    spans = sorted(abs((2 * apart * bars.wave.conjugate()).real) for bars in (one, other))
    square = abs(np.log(abs(turn))) < 0.4 and abs(turn.real) < 0.5 * abs(turn)
    return bool(square and spans[0] < 1.2 and PARTNER[0] < spans[1] < PARTNER[1])


def _paired(seen: list[Tribar]) -> list[Element]:
    """Columns set unlike patterns side by side too, so the best matched in size go first."""
    possible = [pair for pair in combinations(seen, 2) if _are_partners(*pair)]
    elements: list[Element] = []
    for pair in sorted(possible, key=lambda pair: abs(np.log(pair[0].size / pair[1].size))):
        if not any(bars in element for bars in pair for element in elements):
            elements.append(pair)
    return elements


def _one_plate(elements: list[Element], hints: Hints) -> tuple[list[Element], ComplexPoints]:
    """The plate at the seed, or else the one with the most elements; and where those of other plates lie."""
    from scipy.cluster.hierarchy import DisjointSet

    if not elements:
        return [], np.zeros(0, complex)
    centres, widths = np.array([bars.centre for bars, _ in elements]), np.array([b.size / 2.5 for b, _ in elements])
    inks = np.array([bars.step > 0 for bars, _ in elements])
    apart = np.abs(centres - centres[:, None]) / np.sqrt(np.outer(widths, widths))
    twins = np.abs(PER_OCTAVE * np.log2(widths / widths[:, None])) < 0.5
    links, plates = (
        np.argwhere(np.triu((apart < SAME_PLATE) & (inks == inks[:, None]), 1)),
        DisjointSet(range(len(inks))),
    )
    for one, other in links[np.argsort(apart[*links.T])].tolist():
        if not plates.connected(one, other):
            few, many = sorted((list(plates.subset(n)) for n in (one, other)), key=len)
            if twins[np.ix_(few, many)].any(axis=1).sum() < max(LEAST_ELEMENTS, len(few) / 2):  # no size comes twice
                plates.merge(one, other)
    seeded = plates.subset(int(np.argmin(np.abs(centres - complex(*hints.seeds[0]))))) if hints.seeds else None
    chosen = sorted(seeded or max(plates.subsets(), key=len))
    return [elements[n] for n in chosen], np.delete(centres, chosen)


def _sought(
    light: Light,
    found: dict[int, Element],
    step: int,
    stop: FieldStop,
    warp: Values,
    is_free: Callable[[ComplexPoints], Mask],
    grain_px: int,
) -> Element | None:
    """The best place for an element that no other has taken, on a copy of the picture that is drawn flat."""
    last, ratio = found[step - 1], 2 ** (-1 / PER_OCTAVE)
    points = np.array([(bars.centre - stop.centre) / stop.radius for bars in last])
    centres, waves = unwarped(points, warp), on_target(points, np.array([bars.wave for bars in last]), warp)
    width = ratio / (2 * np.abs(waves).mean() * stop.radius)
    ways = waves / np.abs(waves)
    apart = (centres[1] - centres[0]) * ratio / width

    def in_picture(places: ComplexPoints) -> ComplexPoints:
        """Places are in widths of the new bars, from the last element."""
        return np.asarray(stop.centre + stop.radius * warped(centres.mean() + width * places, warp))

    places, pixels, flat = _drawn_flat(light, in_picture, last[0].size / 2.5)
    ink = 1 if last[0].step > 0 else -1
    blur = np.clip(np.mean([2.5 * bars.blur_px / bars.size for bars in last]) / ratio, 0.3, 1.2)
    scores = np.array([_match(ink * flat, side * apart, ways, blur) for side in (1, -1)])
    if step - 2 in found:  # the column goes on, unless somewhere else is far better
        before = unwarped(np.array([(bars.centre - stop.centre) / stop.radius for bars in found[step - 2]]), warp)
        scores *= np.where(np.abs(places - ratio * (centres - before).mean() / width) < 2, 1.25, 1)
    peaks = np.argwhere((scores > 0) & (scores == [cv2.dilate(each, np.ones((5, 5), np.uint8)) for each in scores]))
    peaks = peaks[np.argsort(-scores[*peaks.T])[:MOST_PLACES]]
    peaks = peaks[is_free(pixels[*peaks.T[1:]])]
    if not len(peaks):
        return None
    side, row, column = peaks[0]
    guesses = []
    for end, way in zip((-0.5, 0.5) if side == 0 else (0.5, -0.5), ways, strict=True):
        centre, across, along = in_picture(places[row, column] + end * apart + np.array([0, way, 1j * way]))
        guesses.append(Guess(centre, across - centre, along - centre, ink))
    if not np.isfinite([guess.across * guess.along for guess in guesses]).all():
        return None
    one, other = fit_tribars(light, guesses, grain_px, held=True)
    return (one, other) if one and other else None


def _drawn_flat(
    light: Light, in_picture: Callable[[ComplexPoints], ComplexPoints], bar_px: float
) -> tuple[ComplexPoints, ComplexPoints, Light]:
    """A square of places on the plate, where each is in the picture, and the light there."""
    coarse = np.arange(-SEARCH_REACH, SEARCH_REACH + 1, 5.0)
    corners = coarse + 1j * coarse[:, None]
    places, pixels = (
        cv2.resize(pairs(part), None, None, 5 * SEARCH_PX, 5 * SEARCH_PX) @ (1, 1j)
        for part in (corners, np.nan_to_num(in_picture(corners), nan=-1e6))
    )
    small, factor = reduce(light, round(max(light.shape) * SEARCH_PX / bar_px))
    return places, pixels, sample(small, enlarge(pixels, 1 / factor))


def _match(flat: Light, apart: complex, ways: ComplexPoints, blur: float) -> Light:
    """The correlation of each place with an element, in a margin of bare ground."""
    half = 8 * SEARCH_PX
    offsets = (np.arange(-half, half + 1) + 1j * np.arange(-half, half + 1)[:, None]) / SEARCH_PX
    ink = sum(pattern((offsets - end * apart) / way, blur) for end, way in zip((-0.5, 0.5), ways, strict=True))
    turned = offsets * abs(apart) / apart
    window = (np.abs(turned.real) < abs(apart) / 2 + 3.7) & (np.abs(turned.imag) < 3.7)
    kernel = np.asarray((ink - np.mean(ink, where=window)) * window, np.float32)
    mean, square = (cv2.filter2D(part, -1, (window / window.sum()).astype(np.float32)) for part in (flat, flat**2))
    spread = np.sqrt(np.maximum(square - mean**2, 0) + 1e-4 * square + 1e-12)
    return np.asarray(cv2.filter2D(flat, -1, kernel) / (spread * np.linalg.norm(kernel) * np.sqrt(window.sum())))


def _against_large_areas(patterns: list[Tribar]) -> list[Tribar]:
    """A pattern may have less ink than the clear ones about it. Flare would do that, and counts against its contrast.

    So would uneven light, which does not count. The contrast is taken midway, and is uncertain by as much.
    """
    centres, steps = np.array([bars.centre for bars in patterns]), np.abs([bars.step for bars in patterns])
    clear = np.array([bars.contrast > CLEAR for bars in patterns]) | (np.arange(len(patterns)) < 2)
    places = (centres - centres[clear].mean()) / np.abs(centres - centres.mean()).max()
    terms = np.column_stack([np.ones(len(places)), pairs(places)])
    even = np.diag([0, 0.3, 0.3])  # so that one column does not tilt the light across the plate
    light = np.linalg.lstsq(np.vstack([terms[clear], even]), np.append(np.log(steps[clear]), np.zeros(3)))[0]
    doubts = np.maximum(1 - steps / np.exp(terms @ light), 0) / 2
    return [
        replace(
            bars,
            contrast=(1 - doubt) * bars.contrast,
            u_contrast=float(np.hypot((1 - doubt) * bars.u_contrast, doubt * bars.contrast / np.sqrt(3))),
        )
        for bars, doubt in zip(patterns, doubts.tolist(), strict=True)
    ]
