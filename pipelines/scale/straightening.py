"""Measured lines as a perfect lens would have shown them, and what the lens's calibration leaves uncertain."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...calibration.lens import Lens
from ...vision.comb_lines import CombLines
from ...vision.graduations import Graduation
from ...vision.line_profiles import Floats

# A lens bends a line, whose measured place is the mean along it. Two points this far out give that mean.
GAUSS = 1 / math.sqrt(3)


@dataclass(frozen=True, eq=False)
class CombDoubt:
    """Standard uncertainties in pixels."""

    pitch: float
    errors: Floats
    width: float


@dataclass(frozen=True, slots=True)
class LineDoubt:
    """Standard uncertainties in pixels and radians."""

    x: float = 0
    y: float = 0
    width: float = 0
    length: float = 0
    angle: float = 0


def straighten_comb(lines: CombLines, lens: Lens | None) -> tuple[CombLines, CombDoubt]:
    """Places and widths are corrected. The ends stay, to be drawn on the picture."""
    if lens is None:
        return lines, CombDoubt(0, np.zeros(len(lines.places)), 0)
    along = np.array([math.cos(lines.angle), math.sin(lines.angle)])
    middles, halves = lines.ends.mean(axis=1), np.diff(lines.ends, axis=1)[:, 0] / 2
    seen = np.array([middles + GAUSS * halves, middles - GAUSS * halves, middles + GAUSS * halves + along])
    one, other, beyond = np.moveaxis(_varied(lens, seen), 1, 0)
    places = (one + other) / 2 @ _unit(np.diff((one + other)[0, [0, -1]], axis=0)[0])
    widths = lines.widths * ((beyond - one) @ along)
    shifts, numbers = places[1:] - places[0], lines.numbers - lines.numbers.mean()
    slopes = shifts @ numbers / (numbers @ numbers)
    bends = shifts - shifts.mean(axis=1, keepdims=True) - np.outer(slopes, numbers)
    moved = places[0] - middles @ _unit(middles[-1] - middles[0])
    u_width = float(np.linalg.norm(widths[1:] - widths[0], axis=0).max())
    doubt = CombDoubt(float(np.linalg.norm(slopes)), np.linalg.norm(bends, axis=0), u_width)
    return replace(lines, places=lines.places + moved, widths=widths[0]), doubt


def _unit(vector: Floats) -> Floats:
    return np.asarray(vector / np.linalg.norm(vector))


def _varied(lens: Lens, points: Floats) -> Floats:
    """As corrected, then once for each source of uncertainty, along a new first axis."""
    straight = lens.straighten(points)
    return np.vstack([straight.points[None], straight.points + straight.shifts]).reshape(-1, *points.shape)


def straighten_line(line: Graduation, lens: Lens | None, quarter_turns: int) -> tuple[Graduation, LineDoubt]:
    """Of a frame that was turned as `np.rot90` turns it. The line's bow, breaks and marks stay as they were seen."""
    if lens is None:
        return line, LineDoubt()
    centre, (top, bottom) = complex(line.x.value, line.y), (complex(*end) for end in line.ends)
    normal, axis = np.exp(1j * line.angle.value), np.exp(1j * (line.axis or line).angle.value)
    seen = np.array([centre, centre + normal, centre + axis, top, bottom])
    at, across, along, top, bottom = _straighten_turned(lens, seen, quarter_turns).T
    stretch, length = np.abs(across - at), np.abs(bottom - top)
    turn, axis_turn = np.angle((bottom - top) / (seen[4] - seen[3])), np.angle((along - at) / axis)
    corrected = replace(
        line,
        x=replace(line.x, value=float(at[0].real)),
        y=float(at[0].imag),
        angle=replace(line.angle, value=line.angle.value + float(turn[0])),
        width=replace(line.width, value=line.width.value * float(stretch[0])),
        ends=((top[0].real, top[0].imag), (bottom[0].real, bottom[0].imag)),
        axis=line.axis
        and replace(line.axis, angle=replace(line.axis.angle, value=line.axis.angle.value + float(axis_turn[0]))),
    )
    varied = (at.real, at.imag, line.width.value * stretch, length, turn - axis_turn)
    return corrected, LineDoubt(*(float(np.linalg.norm(values[1:] - values[0])) for values in varied))


def _straighten_turned(lens: Lens, points: Floats, quarter_turns: int) -> Floats:
    """`_varied`, of complex points in a turned frame."""
    turn, sides = (-1j) ** quarter_turns, np.array(lens.size_px) - 1
    middle, turned_middle = complex(*sides) / 2, complex(*sides[:: -1 if quarter_turns % 2 else 1]) / 2
    taken = (points - turned_middle) / turn + middle
    varied = _varied(lens, np.column_stack([taken.real, taken.imag])) @ [1, 1j]
    return np.asarray((varied - middle) * turn + turned_middle)
