"""A scale's lines, each measured on the original pixels, and which of a picture's scales is meant."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Indices, Mask, Points, Values
from ..hints import Hints
from ..light import Original
from .comb_search import FEWEST_LINES, Comb, propose_combs
from .comb_section import Section
from .profile import Doubts, Profile
from .trace import Traces, trace_lines

USED_HEIGHT = 0.75  # of the band: the lines' rounded ends are left out
MOST_LEAK_PX = 0.03  # by which the want of a neighbour may move a line that is still used
SHORTEST_LINE = 1.2  # in widths: anything shorter is a dot, or a blurred numeral
SHORTEST_ALONE = 3.3  # likewise, with no longer fifths to vouch for it: the strokes of print are shorter
SUBDIVISIONS = (10, 5, 4, 2)
FINEST_SUBDIVISION_PX = 2.4  # longer ticks vouch for finer lines than a search could trust


@dataclass(frozen=True, eq=False)
class CombLines:
    """One entry for each line that could be measured, in pixels. Places are square to the lines."""

    comb: Comb  # all that were found
    numbers: Indices
    places: Values
    u_places: Values
    widths: Values
    u_widths: Values
    pulls: Values  # how far light or focus that changes along the scale may have moved each line
    ends: Points  # line, end, x and y: the part that was measured
    left_out: Points  # likewise
    angle: float
    profile: Profile
    doubts: Doubts
    levels: tuple[float, float]  # the light of the ground and of the lines
    section: Section

    @property
    def blur(self) -> float:
        return self.doubts.plain_blur

    def distance_to(self, point: Points) -> float:
        along, rise = self.comb.from_picture(point)
        beyond = max(self.comb.places[0] - along, along - self.comb.places[-1], 0)
        return math.hypot(beyond, max(abs(float(rise)) - self.comb.height / 2, 0))


def find_scales(light: Original, hints: Hints) -> tuple[list[CombLines], list[Comb]]:
    """The scales that the picture bears out, and all that were proposed.

    First comes the one at a seed, or else the one with the most lines.
    """
    scales: list[CombLines] = []
    for index, comb in enumerate(proposed := propose_combs(light, hints)):
        if any(_is_part(comb, scale.comb) for scale in scales):
            continue
        scale = measure_comb(light, comb, hints)
        if scale and scale.section.inverted and not scale.section.merged_band:
            scale = measure_comb(light, comb.gaps, hints)
        if scale and not _is_stubby(scale) and not any(_is_squarer(other, scale) for other in proposed[index + 1 :]):
            scales.append(_subdivided(light, scale, hints) or scale)
    scales.sort(key=lambda scale: -len(scale.numbers))
    # Longer ticks are part of their scale, even where only a few of its finest lines are in focus.
    whole = [scale for scale in scales if not any(_are_ticks(scale.comb, other.comb) for other in scales)]
    whole.sort(key=lambda scale: max((scale.distance_to(np.array(seed)) for seed in hints.seeds), default=0))
    return whole, proposed


def _steps(comb: Comb, other: Comb) -> tuple[Values, Mask]:
    """The number in the other comb at which each of this one's lines would lie, and which lie along and near it."""
    along, rise = other.from_picture(comb.to_picture(comb.places, 0))
    parallel = abs(math.sin(comb.angle - other.angle)) < 0.1
    near = (np.abs(rise) < 2 * (comb.height + other.height)) & parallel
    steps = np.interp(along, other.places, other.numbers, np.nan, np.nan)
    return steps, near & np.isfinite(steps)


def _is_stubby(scale: CombLines) -> bool:
    vouched_for = scale.section.counted or scale.section.merged_band
    return not vouched_for and scale.comb.height < SHORTEST_ALONE * scale.profile.seen


def _is_squarer(comb: Comb, scale: CombLines) -> bool:
    """Whether it is the same scale, sought in its true direction and not in that of some border."""
    askew, its_own = (abs(math.sin(each.angle - scale.angle)) for each in (scale.comb, comb))
    return askew > 0.02 + 2 * its_own and abs(comb.pitch / scale.comb.pitch - 1) < 0.1


def _is_part(comb: Comb, other: Comb) -> bool:
    within = comb.pitch > 0.8 * other.pitch and _steps(comb, other)[1].mean() > 0.5
    return within and _in_step(comb if comb.bright == other.bright else comb.gaps, other)


def _are_ticks(comb: Comb, other: Comb) -> bool:
    return comb.pitch > 1.5 * other.pitch and _in_step(comb, other)


def _in_step(comb: Comb, other: Comb) -> bool:
    steps, shared = _steps(comb, other)
    return bool(shared.sum() >= 2 and np.median(np.abs(steps - np.rint(steps))[shared]) < 0.15)


def _subdivided(light: Original, ticks: CombLines, hints: Hints) -> CombLines | None:
    """Lines too faint to be found one by one may still show in the band between longer ticks."""
    comb = ticks.comb
    if not (band := ticks.section.merged_band):
        return None
    for parts in (parts for parts in SUBDIVISIONS if comb.pitch / parts >= FINEST_SUBDIVISION_PX):
        numbers = np.arange(comb.numbers[-1] * parts + 1)
        places = np.interp(numbers / parts, comb.numbers, comb.places)
        fine = replace(
            comb, places=places, numbers=numbers, middle=comb.middle + sum(band) / 2, height=band[1] - band[0]
        )
        found = measure_comb(light, fine, hints)
        # Every other line alone would bear out a scale twice as fine.
        if found and np.mean(np.diff(found.numbers) == 1) > 0.75 and len(found.numbers) > 2 * parts:
            # In step with the ticks, these are no moiré. Halves may still be the fifths between tenths.
            hiding = parts == 2 and found.section.shaded
            return None if hiding else replace(found, section=replace(found.section, counted=True))
    return None


def measure_comb(light: Original, comb: Comb, hints: Hints) -> CombLines | None:
    """None where the pixels do not bear it out."""
    guides = comb.to_picture(comb.places[:, None], np.array([-0.5, 0.5]) * USED_HEIGHT * comb.height)
    named = [comb.from_picture(np.array(box[:2])) for box in hints.excluded if not any(box[2:])]
    rough = Profile(0.35 * comb.pitch, max(0.08 * comb.pitch, 0.7), pitch=comb.pitch)
    trace = trace_lines(light, guides, rough, comb.bright, hints, most_pixels=1e6)
    if trace is None or trace.length < SHORTEST_LINE * trace.profile.seen:
        return None
    stretches, seen = trace.stretches, trace.stretches.weight > 0
    middle_y = guides[..., 0 if trace.level else 1].mean(axis=1)
    course = stretches.course(1, middle_y)
    kept = (seen.mean(axis=1) >= 0.5) & (course.u[:, 0] < 0.05 * comb.pitch) & _has_neighbours(comb, trace)
    for along, rise in named:
        kept &= (np.abs(comb.places - along) > comb.pitch / 2) | (abs(rise) > 2 * comb.height)
    if kept.sum() < FEWEST_LINES or trace.evidence(kept[:, None]).standing != "accepted":
        return None

    # The lines share one direction, or fan out evenly in perspective, which fixes it better than each one's own.
    position, slopes = comb.numbers - comb.numbers[kept].mean(), course.terms[:, 1]
    trust = 1 / np.hypot(course.u[kept, 1], np.median(course.u[kept, 1]) + 1e-9)
    fan, slope = np.polyfit(position[kept], slopes[kept], 1, w=trust)
    upright = stretches.x - (slope + fan * position)[:, None] * (stretches.y - middle_y[:, None])
    (x, u_x), (widths, u_widths) = (_mean(values[kept], stretches.weight[kept]) for values in (upright, trace.widths))
    normal = trace.points(np.array(1), np.array(-slope)) / math.hypot(1, slope)
    normal *= np.sign(normal @ (math.cos(comb.angle), math.sin(comb.angle)))
    middles = trace.points(x, middle_y[kept])
    measured = replace(comb, places=comb.from_picture(middles)[0], numbers=comb.numbers[kept] - comb.numbers[kept][0])
    return CombLines(
        comb=comb,
        numbers=measured.numbers,
        places=middles @ normal,
        u_places=u_x * trace.cos,
        widths=widths,
        u_widths=u_widths,
        pulls=trace.rows.pull_px2 * _fading(trace, kept, middles @ normal),
        ends=middles[:, None] + np.outer([-0.5, 0.5], normal[::-1] * [-1, 1]) * USED_HEIGHT * comb.height,
        left_out=guides[~kept],
        angle=math.atan2(normal[1], normal[0]),
        profile=trace.profile,
        doubts=trace.doubts,
        levels=trace.light_levels,
        section=Section.of(light, hints, measured, trace.profile),
    )


def _fading(trace: Traces, kept: Mask, places: Values) -> Values:
    """The share by which the lines grow clearer in a pixel along the scale, at each."""
    heights = np.average(trace.stretches.height[kept], axis=1, weights=trace.stretches.weight[kept])
    return np.asarray(np.polynomial.Polynomial.fit(places, np.log(np.maximum(heights, 1e-9)), 2).deriv()(places))


def _has_neighbours(comb: Comb, trace: Traces) -> Mask:
    """The model gives every line two. Where lines are close, one that lacks either is pulled by the difference."""
    neighbour = replace(trace.profile, pitch=0).light(trace.rows.offsets - comb.pitch)
    if abs(trace.rows.response(neighbour)[3]) < MOST_LEAK_PX:
        return np.ones(len(comb.numbers), bool)
    return np.isin(comb.numbers - 1, comb.numbers) & np.isin(comb.numbers + 1, comb.numbers)


def _mean(values: Values, weight: Values) -> tuple[Values, Values]:
    """Each line's mean and its uncertainty, from its own scatter or, if that is less, from that of all lines."""
    mean = np.average(values, axis=1, weights=weight)
    variance = (weight * (values - mean[:, None]) ** 2).sum(axis=1) / (np.count_nonzero(weight, axis=1) - 1)
    return mean, np.sqrt(np.maximum(variance, np.median(variance)) / weight.sum(axis=1))
