"""Straight lines proposed from the crests of a reduced picture. Only tracing them on the original pixels tells."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from ..arrays import ComplexPoints, Indices, Light, Mask, Points, Values, Vectors
from ..fitting import robust_spread
from ..hints import Hints
from ..light import Original, light_of, turned, unit
from .profile import Profile

# Lengths are in pixels of the reduced picture, which shows lines of about one to five of them.
SMOOTHING = 1.2
FLANK = 2.5  # from a crest to where the ground must be lower on both sides
FEWEST_CRESTS, MOST_CRESTS = 8, 5000
WANDER_DEG = 10  # how far noise may turn a crest from its line's direction
SPARSEST = 0.25  # crests to a pixel along a line
_COS, _SIN = np.cos(np.radians(np.arange(180))), np.sin(np.radians(np.arange(180)))


@dataclass(frozen=True, eq=False)
class Proposal:
    ends: Points
    bright: bool
    step: int  # of the reduction in which it was seen
    depth: float  # in the root of the light

    @property
    def length(self) -> float:
        return math.dist(*self.ends)

    @property
    def profile(self) -> Profile:
        return Profile(2.5 * self.step, max(0.5 * self.step, 0.8))


def reduced_grey(light: Original, hints: Hints, step: int) -> tuple[Light, Points]:
    """The root of the light in the region, which has even noise; and where its first pixel lies."""
    codes, corner = hints.window(light.codes)
    rows, columns = (max(side // step, 1) for side in codes.shape)
    small = cv2.resize(codes[: rows * step, : columns * step], (columns, rows), interpolation=cv2.INTER_AREA)
    return np.sqrt(light_of(small, light.table)), corner + (step - 1) / 2


def propose_lines(light: Original, hints: Hints, step: int, most: int) -> Iterator[Proposal]:
    """The lines that are about one to five steps wide, longest first."""
    grey, origin = reduced_grey(light, hints, step)
    if min(grey.shape) < FEWEST_CRESTS:
        return
    points, normals, depth = _crests(grey)
    if hints.excluded:
        allowed = hints.allows(points * step + origin)
        points, normals, depth = points[allowed], normals[allowed], depth[allowed]
    # Each crest votes for the lines through it that run nearly its way. Bright and dark ones vote apart.
    radius = math.ceil(math.hypot(*grey.shape) / 4) + 1
    nearest = np.rint(np.degrees(np.arctan2(normals[:, 1], normals[:, 0]))).astype(np.intp)
    degrees = (nearest + np.arange(-WANDER_DEG, WANDER_DEG + 1, dtype=np.intp)[:, None]) % 180
    (x, y), is_bright = (points - np.array(grey.shape[::-1]) / 2).T / 2, depth > 0
    distance = x * _COS.take(degrees) + y * _SIN.take(degrees) + radius
    cells = ((is_bright * 180 + degrees) * (2 * radius) + distance.astype(np.intp)).astype(np.int32)
    votes, free = np.bincount(cells.ravel(), minlength=1), np.ones(len(points), bool)
    places, ways = points @ [1, 1j], normals @ [1, 1j]
    for _ in range(most):
        if votes[best := int(votes.argmax())] < FEWEST_CRESTS:
            return
        voters, bright = np.flatnonzero(free & (cells == best).any(axis=0)), best >= 360 * radius
        members, ends = _gather(places, ways, voters, free & (is_bright == bright))
        spent = free.copy()
        free[members] = free[voters] = False
        np.subtract.at(votes, cells[:, spent ^ free].ravel(), 1)
        if len(members) >= FEWEST_CRESTS:
            yield Proposal(ends * step + origin, bright, step, abs(float(depth[members].sum())) / len(members))


def _crests(grey: Light) -> tuple[Points, Vectors, Values]:
    """Where the light peaks across a line (Steger, 1998), that direction, and the depth: negative for a dark line."""
    smooth = cv2.GaussianBlur(grey, (0, 0), SMOOTHING)
    bend = np.abs(cv2.Laplacian(smooth, -1))[3:-3, 3:-3]
    sample = np.sort(bend[::3, ::3], axis=None)
    floor = max(2.2 * robust_spread(sample), sample[-min(MOST_CRESTS, len(sample))], 2e-4)
    y, x = (index + 3 for index in np.divmod(np.flatnonzero(bend > floor), bend.shape[1]))
    pixel, width = y * smooth.shape[1] + x, smooth.shape[1]
    (a, up, b), (left, middle, right), (c, down, d) = smooth.take(
        pixel + np.add.outer([-width, 0, width], [-1, 0, 1])[..., None]
    )
    xx, yy, xy = left + right - 2 * middle, up + down - 2 * middle, (a + d - b - c) / 4
    sign, oblong = -np.sign(xx + yy), np.hypot(xx - yy, 2 * xy)
    angle = np.arctan2(-2 * sign * xy, sign * (yy - xx)) / 2
    cos, sin = np.cos(angle), np.sin(angle)
    shift = sign * ((right - left) * cos + (down - up) * sin) / (np.abs(xx + yy) + oblong + 1e-9)
    flank = np.rint(FLANK * sin).astype(np.intp) * width + np.rint(FLANK * cos).astype(np.intp)
    depth = np.minimum(sign * (middle - smooth.take(pixel + flank)), sign * (middle - smooth.take(pixel - flank)))
    kept = np.flatnonzero((np.abs(shift) < 0.6) & (oblong > 0.4 * np.abs(xx + yy)) & (depth > 0))
    kept = kept[np.argsort(-depth[kept])[:MOST_CRESTS]]
    normals = np.column_stack([cos, sin])[kept]
    return np.column_stack([x, y])[kept] + shift[kept, None] * normals, normals, (sign * depth)[kept]


def _gather(points: ComplexPoints, normals: ComplexPoints, members: Indices, free: Mask) -> tuple[Indices, Points]:
    """From some crests of a line to its longest dense run of them, and the ends of that."""
    for _ in range(2):
        own = points[members]
        own -= (middle := complex(own.sum()) / len(own))
        direction = cmath.rect(1, cmath.phase(own @ own) / 2)
        places = (points - middle) * direction.conjugate()
        near = np.flatnonzero(free & (np.abs(places.imag) < 1.5))
        near = near[np.abs((normals[near] * direction.conjugate()).real) < 0.4]
        if len(near) < FEWEST_CRESTS:
            return near[:0], np.zeros((0, 2))
        near = near[places.real[near].argsort()]
        total = np.arange(len(near)) - SPARSEST * places.real[near]
        last = int((total - np.minimum.accumulate(total)).argmax())
        members = near[total[: last + 1].argmin() : last + 1]
    ends = [middle + direction * places[index].real for index in (members[0], members[-1])]
    return members, np.array([(end.real, end.imag) for end in ends])


def crossing(one: Points, other: Points, most_cos: float) -> Points | None:
    """Where two lines meet, each given by two points. None where they are further from square than this."""
    first, second = unit(one[1] - one[0]), unit(other[1] - other[0])
    if abs(first @ second) > most_cos:
        return None
    return np.asarray(one[0] + first * ((other[0] - one[0]) @ turned(second)) / (first @ turned(second)))


def distance_to(ends: Points, point: Points) -> float:
    """From a point to the nearest place between two ends."""
    span = ends[1] - ends[0]
    return math.dist(point, ends[0] + min(max((point - ends[0]) @ span / (span @ span + 1e-12), 0), 1) * span)
