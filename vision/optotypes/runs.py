"""Runs of like glyphs, evenly spaced along one direction: what a row of optotypes is, and a word is not."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..arrays import Indices, Mask, Matrix, Values, Vectors
from ..light import median, turned
from .ink import Blob

WORD_GAP = 0.24  # of the height: letters of a word stand closer than this, optotypes further apart
MAX_PITCH = 16  # heights; the last row of a chart made for 2.5 m comes near it
MAX_SLANT = 0.25  # of a row against the chart's mean direction, which perspective causes


@dataclass(frozen=True, eq=False)
class Boxes:
    """The blobs' bounding boxes, in axes that run along the rows (x) and down the chart (y)."""

    blobs: list[Blob]
    axes: Matrix
    x: Values
    y: Values
    width: Values
    height: Values
    merit: Values
    stroke: Values
    kind: NDArray[np.str_]
    cut: Mask

    @classmethod
    def of(cls, blobs: list[Blob], along: Vectors) -> Self:
        axes = np.array([along, turned(along)])
        outlines = axes @ np.array([blob.outline for blob in blobs]).swapaxes(1, 2)
        low, high = outlines.min(axis=2), outlines.max(axis=2)
        traits = (np.array([getattr(blob, name) for blob in blobs]) for name in ("merit", "stroke_px", "kind", "cut"))
        (x, y), (width, height) = (low + high).T / 2, (high - low).T
        return cls(blobs, axes, x, y, width, height, *traits)

    def upside_down(self) -> Self:
        return replace(self, axes=-self.axes, x=-self.x, y=-self.y)

    def in_words(self) -> Mask:
        """Which blobs have another so close beside them that they are lettering."""
        gap = np.abs(self.x - self.x[:, None]) - (self.width + self.width[:, None]) / 2
        level = np.abs(self.y - self.y[:, None]) < 0.6 * self.height[:, None]
        comparable = (self.height < 2 * self.height[:, None]) & (self.height > 0.4 * self.height[:, None])
        close = (gap < WORD_GAP * self.height[:, None] + 0.7) & level & comparable
        np.fill_diagonal(close, False)
        # The two large optotypes of a top row stand close too, but they are square and bold, and only two.
        lone = (close.sum(axis=1) == 1) & (self.width > 0.85 * self.height) & (self.merit >= 1)
        return np.asarray((close & ~(lone & lone[:, None])).any(axis=1) & (self.kind == "letter"))


def likely_directions(blobs: list[Blob]) -> list[Vectors]:
    """The directions in which glyphs most often have a neighbour of their own size."""
    if not blobs:
        return []
    centres, sizes = np.array([blob.centre for blob in blobs]), np.array([blob.size_px for blob in blobs])
    apart = centres - centres[:, None]
    pitch = np.hypot(apart[..., 0], apart[..., 1]) / sizes[:, None]
    pitch[(np.abs(np.log(sizes / sizes[:, None])) > 0.11) | (pitch < 1)] = np.inf
    first = np.flatnonzero(pitch.min(axis=1) < MAX_PITCH)
    dx, dy = apart[first, pitch[first].argmin(axis=1)].T
    angles = np.arctan2(dy, dx)
    votes = np.array([blobs[index].merit for index in first]) * np.sqrt(sizes[first])
    directions: list[Values] = []
    while len(directions) < 3 and votes.any():
        near = np.cos(2 * (angles - angles[:, None])) > np.cos(np.radians(20))
        peak = near[np.argmax(near @ votes)]
        angle = np.angle(votes[peak] @ np.exp(2j * angles[peak])) / 2
        directions.append(np.array([np.cos(angle), np.sin(angle)]))
        votes[np.cos(2 * (angles - angle)) > np.cos(np.radians(30))] = 0
        votes[peak] = 0
    return directions


def find_runs(boxes: Boxes, usable: Mask) -> list[Indices]:
    """The indices of each run of two or more, from left to right."""
    dx, dy = boxes.x - boxes.x[:, None], np.abs(boxes.y - boxes.y[:, None])
    height = np.minimum(boxes.height, boxes.height[:, None])
    unlike = np.maximum(np.abs(boxes.height - boxes.height[:, None]) - 1.2, 0) / height
    beside = (dx > 0.6 * height) & (dx < MAX_PITCH * height) & (dy < 0.15 * height + MAX_SLANT * dx) & (unlike < 0.17)
    cost = np.where(beside & usable & usable[:, None], (dx + 6 * dy) * (1 + 4 * unlike), np.inf)
    right, left = cost.argmin(axis=1), cost.argmin(axis=0)
    every = np.arange(len(cost))
    paired = every[(left[right] == every) & np.isfinite(cost[every, right])]
    following = dict(zip(paired.tolist(), right[paired].tolist(), strict=True))
    runs = []
    for first in sorted(following.keys() - set(following.values())):
        chain = [first]
        while chain[-1] in following:
            chain.append(following[chain[-1]])
        runs += _regular_parts(boxes, np.array(chain))
    return [run for run in runs if not _in_text(boxes, run)]


def _in_text(boxes: Boxes, run: Indices) -> bool:
    """Whether a run is only the odd letters of a line of text, with the rest between them."""
    height = median(boxes.height[run])
    x, y = boxes.x[run], boxes.y[run]
    near = (np.abs(boxes.y - np.interp(boxes.x, x, y)) < 0.4 * height) & (boxes.height > 0.6 * height)
    near &= (boxes.x + boxes.width / 2 > x[0] - height) & (boxes.x - boxes.width / 2 < x[-1] + height)
    near &= boxes.height < 2 * height  # a frame's box has its centre on some row
    near[run] = False
    return bool(boxes.width[near].sum() > 0.8 * boxes.width[run].sum())


def _regular_parts(boxes: Boxes, chain: Indices) -> list[Indices]:
    """Break a chain where it jumps, sideways or onward, as it does to reach a row's label."""
    if len(chain) == 2:
        return [chain]
    dx, dy = (own[chain[1:]] - own[chain[:-1]] for own in (boxes.x, boxes.y))
    pitch, height = np.sort(dx)[(len(dx) - 1) // 2], median(boxes.height[chain])
    slant = median(dy / dx)
    breaks = np.flatnonzero((dx > 1.6 * pitch) | (np.abs(dy - slant * dx) > 0.25 * height + 1)) + 1
    return [chain[start:stop] for start, stop in pairwise([0, *breaks.tolist(), len(chain)]) if stop - start > 1]
