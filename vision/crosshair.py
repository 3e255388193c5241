"""The centre of a cross-hair, bright or dark: found on a reduced picture, measured on the original pixels."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..errors import Refusal
from .hairline import Hairline, Trace, trace_hairline
from .light import Array
from .linesearch import Search, Sighting

Polarity = Literal["bright", "dark"]

SIGNS: dict[Polarity, int] = {"bright": 1, "dark": -1}
CLEAR = 4.0  # a line worth tracing stands this many standard deviations above the clutter
GHOST = 0.4  # a second image with less than this share of the light is not taken for the cross
UNLIKE = 4.0  # the lines of one cross differ by less than this factor in reach, and its square in height


@dataclass(frozen=True)
class Crosshair:
    upright: Trace  # the line nearer to the picture's columns
    level: Trace
    polarity: Polarity

    @property
    def centre(self) -> tuple[float, float]:
        x, y = self.upright.line.crossing(self.level.line)
        return float(x), float(y)

    @property
    def roll_deg(self) -> float:
        """How far the upright line is turned clockwise from the picture's columns."""
        dx, dy = self.upright.line.direction
        return float(np.degrees(np.arctan(-dx / dy)))

    @property
    def roll_budget(self) -> dict[str, float]:
        """In degrees. Distortion turns the two lines opposite ways, and so takes them out of square."""
        skew = abs(self.upright.line.normal @ self.level.line.normal)
        sampling = self.upright.budget["sampling"] / (np.hypot(*np.diff(self.upright.ends, axis=0)[0]) / 2)
        radians = {"scatter": self.upright.u_tilt, "sampling": sampling, "lens": skew / np.sqrt(12)}
        return {name: float(np.degrees(u)) for name, u in radians.items()}

    @property
    def dof(self) -> int:
        """The degrees of freedom of the scatter."""
        return min(self.upright.dof, self.level.dof)

    def budget(self, axis: int) -> dict[str, float]:
        """The standard uncertainties of x (axis 0) or y (axis 1), in pixels."""
        first, second = np.linalg.inv([self.upright.line.normal, self.level.line.normal])[axis]
        own, other = self._across(self.upright, self.level), self._across(self.level, self.upright)
        return {name: float(np.hypot(first * own[name], second * other[name])) for name in own}

    def _across(self, trace: Trace, other: Trace) -> dict[str, float]:
        # Light that fades along one line fades across the other, and pulls it. This is what the correction may leave.
        pull = abs(other.fade) * (trace.line.width_px**2 / 12 + trace.line.blur_px**2 / 2)
        # A ghost that shows beside one line may lie hidden anywhere within the other.
        own, hidden = trace.profile.ghost, other.profile.ghost
        ghost = max(own.pull_px if own else 0, hidden.share * trace.line.reach_px / 4 if hidden else 0)
        return trace.budget | {"asymmetry": max(trace.budget["asymmetry"], ghost), "uneven light": pull / 4}


def find_crosshair(light: Array, polarity: Polarity | None = None) -> Crosshair:
    """The one cross in a picture of linear light."""
    search = Search.of(light)
    pairs = {kind: search.square_lines(SIGNS[kind]) for kind in ([polarity] if polarity else SIGNS)}
    crosses = _trace_pairs(light, pairs)
    if not crosses and (closer := search.closer(light)):
        crosses = _trace_pairs(light, {kind: closer.square_lines(SIGNS[kind]) for kind in pairs})
    if not crosses:
        raise _why_none(light, pairs)
    best, *others = sorted(crosses, key=lambda cross: -min(cross.upright.height, cross.level.height))
    # Sharpening leaves a halo of the other polarity beside each line, which is no second cross.
    if any(_apart(best, other) for other in others):
        raise Refusal(
            "there is both a bright and a dark cross. Say which one to read, with the polarity setting.",
            "图中同时有亮十字线和暗十字线，请用 polarity 指定读取哪一个。",
        )
    return best


def measure_cross(light: Array, first: Hairline, second: Hairline, polarity: Polarity) -> Crosshair | None:
    """Trace two lines whose places are roughly known. None, if they turn out to be no cross."""
    one = trace_hairline(light, first, second, SIGNS[polarity])
    two = one and trace_hairline(light, second, one.line, SIGNS[polarity], one.fade)
    one = one and two and trace_hairline(light, one.line, two.line, SIGNS[polarity], two.fade)
    if not one or not two or not (one.meets_crossing and two.meets_crossing and _alike(one, two)):
        return None
    if _stops_short(one, light.shape) and _stops_short(two, light.shape):
        return None  # the corner of a frame
    upright, level = sorted((one, two), key=lambda trace: abs(trace.line.direction[0]))
    cross = Crosshair(upright, level, polarity)
    return cross if all(0 <= at <= side - 1 for at, side in zip(cross.centre, light.shape[::-1], strict=True)) else None


def _trace_pairs(light: Array, pairs: dict[Polarity, tuple[Sighting, Sighting]]) -> list[Crosshair]:
    crosses = []
    for polarity, (one, two) in pairs.items():
        if min(one.clarity, two.clarity) > CLEAR and (cross := measure_cross(light, one.line, two.line, polarity)):
            _require_alone(light, cross, (one, two))
            crosses.append(cross)
    return crosses


def _stops_short(trace: Trace, shape: tuple[int, ...]) -> bool:
    """Whether the line ends at the crossing, although the picture has room for another arm."""
    line = trace.line
    first, last = (trace.ends - line.point) @ line.direction
    beyond = line.point - np.sign(first + last) * (3 * line.reach_px + (last - first) / 20) * line.direction
    return bool(first * last > 0 and np.all((beyond >= 0) & (beyond < shape[::-1])))


def _alike(one: Trace, two: Trace) -> bool:
    ratios = np.array([one.line.reach_px / two.line.reach_px, np.sqrt(one.height / two.height)])
    return bool(np.all((ratios < UNLIKE) & (ratios > 1 / UNLIKE)))


def _apart(best: Crosshair, other: Crosshair) -> bool:
    lines = (best.upright.line, best.level.line)
    return any(abs((other.centre - line.point) @ line.normal) > 2 * line.reach_px for line in lines)


def _competes(rival: Trace, cross: Crosshair) -> bool:
    """Whether this is another line, and no mere ghost of the cross."""
    distance = abs((cross.centre - rival.line.point) @ rival.line.normal)
    strong = rival.height > GHOST * min(cross.upright.height, cross.level.height)
    return bool(strong and distance > rival.line.reach_px / 2 and _alike(rival, cross.upright))


def _require_alone(light: Array, cross: Crosshair, pair: tuple[Sighting, Sighting]) -> None:
    for own, other in (pair, pair[::-1]):
        rival = own.rival and trace_hairline(light, own.rival, other.line, SIGNS[cross.polarity])
        if rival and _competes(rival, cross):
            raise Refusal(
                "there is more than one cross or line to choose from. Mask the stray reflection, or crop the picture.",
                "图中有多个十字线或多条平行线，请遮挡杂散反射，或裁剪图片。",
            )


def _why_none(light: Array, pairs: dict[Polarity, tuple[Sighting, Sighting]]) -> Refusal:
    for polarity, pair in pairs.items():
        clearer, other = sorted(pair, key=lambda sighting: -sighting.clarity)
        if clearer.clarity > CLEAR and trace_hairline(light, clearer.line, other.line, SIGNS[polarity]):
            return Refusal(
                "only one line of the cross can be made out. Adjust the autocollimator until both cross in view.",
                "只能辨认出十字线的一条线，请调整自准直仪，使两条线在视场内相交。",
            )
    return Refusal(
        "no cross-hair can be made out. Bring it into view, focus it and give it more light.",
        "辨认不出十字线，请把它调入视场，调焦并增加亮度。",
    )
