"""The centre of a cross-hair: where two traced lines meet, and how well that is known."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from ..arrays import Points, Vectors
from ..evidence import Evidence
from ..hints import Hints
from ..light import Original, turned, unit
from .profile import PIXEL_BLUR, Profile
from .search import distance_to
from .trace import FADED, Traces, trace_lines

Polarity = Literal["bright", "dark"]

UNSEEN_FADE = 0.1  # the share by which light may change along a line, and not show
UNSEEN = 0.001  # of a line's width: the asymmetry that is too slight to show


@dataclass(frozen=True, eq=False)
class Hairline:
    trace: Traces
    evidence: Evidence

    @property
    def profile(self) -> Profile:
        return self.trace.profile

    @property
    def bright(self) -> bool:
        return self.trace.sign > 0

    @cached_property
    def ends(self) -> Points:
        y = self.trace.y[self.trace.extent][[0, -1]]
        x, slope = self.trace.stretches.course(1, y[0]).terms[0]
        return self.trace.points(x + slope * (y - y[0]), y)

    @property
    def length(self) -> float:
        return math.dist(*self.ends)

    @property
    def bow(self) -> float:
        """How far its middle lies from its chord, as a share of its length."""
        return (
            abs(float(self.trace.stretches.course(2, self.trace.y[self.trace.used].mean()).terms[0, 2]))
            * self.trace.cos**3
            * self.length
            / 4
        )

    @property
    def inked(self) -> float:
        """Its length without gaps, such as that between a tick and its numeral."""
        height = self.trace.rows.height
        return self.length * float(np.mean(height[self.trace.extent] > FADED * height[self.trace.used].mean()))

    @cached_property
    def height(self) -> float:
        """In light, as it is seen through the blur."""
        return float(np.median(self.trace.rows.height[self.trace.used]) * self.trace.rows.terms[:, 2].max())

    @property
    def energy(self) -> float:
        """How much of the picture it explains."""
        return self.height**2 * self.profile.seen * self.length


@dataclass(frozen=True, eq=False)
class Tangent:
    """A line where the other crosses it. A lens bends one that is off its axis."""

    point: Points
    direction: Vectors
    u_px: float
    u_tilt: float  # radians
    fade: float  # the share by which its height grows in a pixel along it


def _tangent(line: Hairline, near: Points) -> Tangent:
    trace, y = line.trace, float(near[0 if line.trace.level else 1])
    straight, bent = (trace.stretches.course(degree, y) for degree in (1, 2))
    terms, u = bent.terms[0], bent.u[0]
    if abs(terms[2]) < 3 * u[2]:  # a bend that noise leaves in doubt may still be there
        terms, u = straight.terms[0], np.hypot(straight.u[0], terms[:2] - straight.terms[0])
    logarithms = replace(trace.stretches, x=np.log(np.maximum(trace.stretches.height, 1e-9)))
    fade = float(logarithms.course(2, y).terms[0, 1]) * trace.cos
    point, direction = trace.points(terms[:2], np.array([y, 1]))
    return Tangent(point, unit(direction), float(u[0]) * trace.cos, float(u[1]) * trace.cos**2, fade)


@dataclass(frozen=True, eq=False)
class Crosshair:
    lines: tuple[Hairline, Hairline]  # first the one nearer to the picture's columns
    near: Points
    ghost: float = 0  # the share of a stray reflection that was seen beside it

    @property
    def polarity(self) -> Polarity:
        return "bright" if self.lines[0].bright else "dark"

    @cached_property
    def _tangents(self) -> list[Tangent]:
        return [_tangent(line, self.near) for line in self.lines]

    @cached_property
    def _pulls(self) -> list[float]:
        """Light that fades along one line fades across the other. A dark line's own ground has shown that already."""
        pairs = zip(self.lines, self._tangents, self._tangents[::-1], strict=True)
        return [
            line.trace.rows.pull_px2 * other.fade * (turned(own.direction) @ other.direction)
            for line, own, other in pairs
        ]

    @cached_property
    def centre(self) -> tuple[float, float]:
        normals = [turned(own.direction) for own in self._tangents]
        places = np.array([normal @ own.point for normal, own in zip(normals, self._tangents, strict=True)])
        ground, level = self.lines[0].trace.light_levels
        x, y = np.linalg.solve(
            normals, places - np.multiply(self._pulls, max(1 - ground / max(level - ground, 1e-9), 0))
        )
        return float(x), float(y)

    @property
    def roll_deg(self) -> float:
        """How far the upright line is turned clockwise from the picture's columns."""
        dx, dy = self._tangents[0].direction
        return math.degrees(math.atan(-dx / dy))

    @property
    def roll_budget(self) -> dict[str, float]:
        """In degrees. Distortion turns the two lines opposite ways, and so takes them out of square."""
        upright, level = self._tangents
        sampling = _sampling(self.lines[0].profile) / (self.lines[0].length / 2)
        radians = {
            "scatter": upright.u_tilt,
            "sampling": sampling,
            "lens": upright.direction @ level.direction / 12**0.5,
        }
        return {name: abs(math.degrees(u)) for name, u in radians.items()}

    @property
    def dof(self) -> int:
        """The degrees of freedom of the scatter."""
        return max(min(int(np.count_nonzero(line.trace.stretches.weight)) for line in self.lines) - 2, 1)

    def budget(self, axis: int) -> dict[str, float]:
        """The standard uncertainties of x (axis 0) or y (axis 1), in pixels."""
        first, second = np.linalg.inv([turned(own.direction) for own in self._tangents])[axis]
        own, other = self._across(0), self._across(1)
        return {name: math.hypot(first * own[name], second * other[name]) for name in own}

    def _across(self, index: int) -> dict[str, float]:
        line, doubts = self.lines[index], self.lines[index].trace.doubts
        # A ghost that shows beside one line may lie hidden anywhere within the other.
        other = self.lines[1 - index].trace.doubts
        hidden = max(max(other.ghost, self.ghost) * line.profile.reach / 3, other.lopsided, other.by_ghost)
        return {
            "scatter": self._tangents[index].u_px,
            # The fit follows the flanks. Coma has moved it by two to three times as much as the centroid differs.
            "asymmetry": max(1.5 * doubts.lopsided, doubts.by_ghost, hidden, UNSEEN * line.profile.seen),
            "sampling": _sampling(line.profile),
            "uneven light": math.hypot(self._pulls[index] / 4, line.trace.rows.pull_px2 * UNSEEN_FADE / line.length),
        }

    def distance_to(self, point: Points) -> float:
        return min(distance_to(line.ends, point) for line in self.lines)

    def retraced(self, light: Original, hints: Hints) -> "Crosshair | None":
        """In the same picture under another tone."""
        bright = self.polarity == "bright"
        one, two = (trace_hairline(light, hints, line.ends, line.profile, bright, 0) for line in self.lines)
        return replace(self, lines=(one, two)) if one and two else None


def _sampling(profile: Profile) -> float:
    """A sharp line along a row of pixels is pulled toward their centres, alike in every stretch."""
    return 0.003 + 0.15 * math.exp(-(math.pi**2) * (profile.blur**2 - PIXEL_BLUR**2))


def trace_hairline(
    light: Original, hints: Hints, ends: Points, profile: Profile, bright: bool, beyond_px: float
) -> Hairline | None:
    trace = trace_lines(light, ends[None], profile, bright, hints, beyond_px=beyond_px, degree=2, most_pixels=1e5)
    return Hairline(trace, trace.evidence()) if trace and np.count_nonzero(trace.stretches.weight) > 3 else None
