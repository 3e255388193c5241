"""A graduation and the longitudinal lines that cross it, in one microscope frame. The scale runs left to right."""

import math
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from ..arrays import Mask, Values
from ..fitting import robust_spread
from ..hints import Hints
from ..light import Original
from .faults import TREND, Inspection, Span, inspect_line
from .profile import Doubts, Profile
from .search import Proposal, crossing, distance_to, propose_lines
from .trace import Traces, trace_lines

Point = tuple[float, float]

MAX_TURN_DEG = 40
SHORTEST_LINE = 10  # in widths
RAIL_GAP = (20, 50)  # in widths: between the longitudinal lines
LEAST_RAIL_BLURS = 2  # a finer line fits as well with any width, and a blur to make up for it


@dataclass(frozen=True, slots=True)
class Fitted:
    """A value, and the standard uncertainty that its fit gives it."""

    value: float
    u: float


@dataclass(frozen=True, slots=True)
class Axis:
    """The measuring axis, midway between the longitudinal lines."""

    y: Fitted  # at the graduation
    angle: Fitted  # radians, clockwise on the screen
    gap: float
    width: float | None  # where it shows


@dataclass(frozen=True, slots=True)
class Graduation:
    """What one frame shows, in pixels and radians. It holds no array, so that thousands cost little."""

    x: Fitted  # on the measuring axis, or at the frame's middle where there is none
    y: float
    angle: Fitted  # of its normal, clockwise on the screen
    width: Fitted
    width_range: Fitted  # widest less narrowest
    bow: Fitted  # peak to valley of its centre about a straight line
    ends: tuple[Point, Point]
    cut: bool
    breaks: tuple[Span, ...]
    marks: tuple[Span, ...]
    smallest_mark: float
    bright: bool
    profile: Profile
    doubts: Doubts
    end_blur: float
    levels: tuple[float, float]
    axis: Axis | None

    @property
    def blur(self) -> float:
        return self.doubts.plain_blur

    @property
    def length(self) -> float:
        return math.dist(*self.ends)

    def at(self, y: float) -> Point:
        return self.x.value - math.tan(self.angle.value) * (y - self.y), y


def measure_graduation(
    light: Original, hints: Hints, width_px: float, near_x: float, mark_px: float
) -> Graduation | None:
    """The graduation nearest to a seed, or else to `near_x`. `width_px` only sets the size of what is looked for."""
    upright, level = propose_ruling(light, hints, width_px)
    apart = distance_to(upright[0].ends, upright[1].ends.mean(axis=0)) / width_px if len(upright) == 2 else 0
    if not upright or (len(level) == 1 and RAIL_GAP[0] < apart < RAIL_GAP[1]):
        return None  # or the frame lies on its side, and these are the longitudinal lines
    middle, side = (len(light.codes) - 1) / 2, max(light.codes.shape)
    meant = np.array(hints.seeds[0] if hints.seeds else (near_x, middle))
    line = min(
        upright, key=lambda each: abs(np.interp(meant[1], *each.ends[each.ends[:, 1].argsort()].T[::-1]) - meant[0])
    )
    rough = Profile(width_px, max(width_px / 8, 0.8))
    trace = trace_lines(
        light, line.ends[None], rough, line.bright, hints, beyond_px=side, degree=2, most_pixels=math.inf
    )
    found = trace and inspect_line(trace, _crossed(trace, line, level), mark_px)
    if not trace or not found or trace.evidence(found.sound).standing != "accepted":
        return None
    rails = None
    if len(level) >= 2:
        guides = np.array([each.ends for each in level[:2]])
        rails = trace_lines(light, guides, trace.profile, line.bright, hints, beyond_px=side)
    borne_out = rails and rails.evidence().standing == "accepted" and (rails.stretches.weight > 0).sum(axis=1).min() > 3
    return _describe(trace, found, rails if borne_out else None, middle)


def propose_ruling(light: Original, hints: Hints, width_px: float) -> tuple[list[Proposal], list[Proposal]]:
    """The lines of the clearest polarity that run down the picture, and those that run across it, longest first."""
    proposed = propose_lines(light, hints, max(round(width_px / 3), 1), 24)
    lines = list(takewhile(lambda each: each.length > SHORTEST_LINE * width_px / 2, proposed))
    clearest = max(lines, key=lambda each: each.length * each.depth, default=None)
    families: tuple[list[Proposal], list[Proposal]] = [], []
    for each in sorted(lines, key=lambda each: -each.length):
        assert clearest
        across, down = np.abs(each.ends[1] - each.ends[0])
        family = families[int(across > down)]
        alike = each.bright == clearest.bright and each.depth > clearest.depth / 4
        square = min(across, down) <= math.tan(math.radians(MAX_TURN_DEG + 1)) * max(across, down)
        long = each.length > max(SHORTEST_LINE * width_px, 0.3 * family[0].length if family else 0)
        if alike and square and long and not any(_in_line(each, other, width_px) for other in family):
            family.append(each)
    return families


def _in_line(one: Proposal, other: Proposal, width_px: float) -> bool:
    return distance_to(other.ends + 20 * (other.ends - other.ends[::-1]), one.ends.mean(axis=0)) < 2 * width_px


def _crossed(trace: Traces, line: Proposal, others: list[Proposal]) -> Mask:
    """The rows through which the others run."""
    places = [at[1] for other in others if (at := crossing(line.ends, other.ends, 1)) is not None]
    reach = 1.2 * trace.profile.seen + 3 + math.tan(math.acos(trace.cos)) * trace.rows.offsets.max()
    return np.asarray((np.abs(trace.y[0, :, None] - places) < reach).any(axis=1))


def _noise(values: Values) -> float:
    return robust_spread(np.diff(values, 2)) / math.sqrt(6)


def _range(values: Values) -> Fitted:
    """Peak to valley. Noise alone spans up to six times its own size, and the ends lose half a stretch each."""
    span = float(np.ptp(values))
    return Fitted(span, math.hypot(3.2 * _noise(values), span / len(values)))


def _axis(rails: Traces, x: float) -> Axis:
    course = rails.stretches.course(1, x)
    (y1, slope1), (y2, slope2) = course.terms.tolist()
    u_y, u_slope = np.hypot(*course.u).tolist()
    angle = math.atan((slope1 + slope2) / 2)
    return Axis(
        y=Fitted((y1 + y2) / 2, u_y / 2),
        # Two lines that disagree leave their common direction in doubt.
        angle=Fitted(angle, max(u_slope / 2, abs(slope1 - slope2) / math.sqrt(12)) * math.cos(angle) ** 2),
        gap=abs(y1 - y2) * math.cos(angle),
        width=rails.profile.width if rails.profile.width >= LEAST_RAIL_BLURS * rails.profile.blur else None,
    )


def _widths(trace: Traces, found: Inspection) -> tuple[Fitted, Fitted]:
    """The mean width and its range. The model says how wide its rows are, and the edges how much wider the rest."""
    rows = np.flatnonzero(found.sound)
    starts = np.linspace(0, len(rows), max(int(len(rows) / (TREND / 2 * trace.profile.seen)), 6) + 1).astype(np.intp)
    at, widths = (np.add.reduceat(each, starts[:-1]) / np.diff(starts) for each in (rows, found.widths[rows]))
    # A gap in the sound rows must not shift the mean of a tapered line.
    whole = np.interp(np.arange(*found.ends), at, widths).mean()
    modelled = np.average(np.interp(np.flatnonzero(trace.used), at, widths), weights=trace.rows.height[trace.used] ** 2)
    u = math.hypot(_noise(widths) / math.sqrt(len(widths)), trace.doubts.u_width)
    # A taper goes on past the middles of the outermost stretches.
    widths[[0, -1]] += np.polyfit(at, widths, 1)[0] * (np.array(found.ends) - at[[0, -1]])
    return Fitted(trace.profile.width + float(whole - modelled), u), _range(widths)


def _describe(trace: Traces, found: Inspection, rails: Traces | None, middle: float) -> Graduation:
    course, top = trace.stretches.course(1, middle), int(trace.y[0, 0])
    x, slope = course.terms[0].tolist()
    y, axis = middle, None
    if rails:
        rough = _axis(rails, x)
        y += (rough.y.value - middle) / (1 - slope * math.tan(rough.angle.value))
        axis = _axis(rails, x + slope * (y - middle))
    first, last = ((x + slope * (top + end - middle), top + end) for end in found.ends)
    # Length is defined on the measuring axis, so a bowed line is located there and not by its whole course.
    between = found.sound & (np.abs(trace.y - y) < (axis.gap / 2 if axis else math.inf))
    enough = (between & trace.used).sum() >= max(3 * trace.profile.seen, 12)
    located, angle = (trace.stretches_of(between) if enough else trace.stretches).course(1, y), -math.atan(slope)
    width, width_range = _widths(trace, found)
    return Graduation(
        x=Fitted(float(located.terms[0, 0]), float(located.u[0, 0])),
        y=y,
        angle=Fitted(angle, float(course.u[0, 1]) * trace.cos**2),
        width=width,
        width_range=width_range,
        bow=_range(course.left[trace.stretches.weight > 0] * trace.cos),
        ends=(first, last),
        cut=found.cut,
        breaks=tuple((top + start, top + stop) for start, stop in found.breaks),
        marks=tuple((top + start, top + stop) for start, stop in found.marks),
        smallest_mark=found.smallest_mark,
        bright=trace.sign > 0,
        profile=trace.profile,
        doubts=trace.doubts,
        end_blur=found.end_blur,
        levels=trace.light_levels,
        axis=axis,
    )
