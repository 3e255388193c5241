"""What is wrong with a traced graduation. The model passes over such rows, so here each row's own edges are read."""

import math
from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np
from scipy import ndimage

from ..arrays import Mask, Values
from ..fitting import robust_spread
from ..light import median
from .profile import end_blur
from .trace import Traces

Span = tuple[int, int]  # the first row, and the one after the last

ROWS_POOLED = 5
# Lengths along a line, in its own widths.
TREND = 12  # a change that lasts half of this is the line's shape; a shorter one is a mark on it
SHORTEST_PIECE = 2  # anything shorter on the line's path is a speck
LONGEST_BREAK = 20  # anything further on, such as a numeral, is not the same line


@dataclass(frozen=True, eq=False)
class Inspection:
    """Rows count from the trace's first."""

    ends: tuple[float, float]
    end_blur: float
    cut: bool  # some of the line is out of view
    breaks: tuple[Span, ...]
    marks: tuple[Span, ...]  # burrs, nicks, or dust that touches an edge
    smallest_mark: float  # what noise would let be seen
    sound: Mask  # the rows that are clear of all these, and of other lines
    widths: Values  # of each row, at half the line's depth


def inspect_line(trace: Traces, crossed: Mask, mark_px: float) -> Inspection | None:
    """`crossed` are the rows through which other lines run. None where too little of the line is sound."""
    cover, width, seen = _cover(trace), trace.profile.seen / trace.cos, trace.open[0]
    middle, core = cover.shape[1] // 2, int(width / 4)
    depth = cover[:, middle - core : middle + core + 1].mean(axis=1)
    left, right = _half_crossings(cover, trace.rows.offsets[trace.rows.phase[0], middle] / trace.cos)
    inked = (_despiked(depth) > 0.5) & seen  # one hot pixel is no break
    pieces = _pieces(
        inked, (np.abs(left + right - width) < 0.4 * width + 1) & (np.abs(left - right) < 0.5 * width + 1), width
    )
    body, margin = np.zeros(len(depth), bool), math.ceil(width / 2) + 2
    for start, stop in pieces:
        body[start + margin : max(stop - margin, 0)] = True
    body &= ~crossed
    if body.sum() < max(3 * width, 12):
        return None
    first, stop = pieces[0][0], pieces[-1][1]
    marked, smallest_mark = _find_marks(left, right, depth, body, width, mark_px)
    # Ink just beyond an end is a speck, or what a break has cut off.
    beyond = np.maximum(first - 1 - np.arange(len(depth)), np.arange(len(depth)) - stop)
    marked = ndimage.maximum_filter1d(
        marked | (inked & (beyond > 0) & (beyond < 3 * width)), 2 * math.ceil(width / 2) + 1
    )
    if (body & ~marked).sum() < max(2 * width, 12):
        return None
    reach = trace.profile.reach
    return Inspection(
        ends=(_end(depth, first, -1), _end(depth, stop - 1, 1)),
        end_blur=min(end_blur(depth, first, reach), end_blur(depth[::-1], len(depth) - stop, reach)),
        cut=first == 0 or stop == len(seen) or not seen[first - 1 : stop + 1].all(),
        breaks=tuple((a[1], b[0]) for a, b in pairwise(pieces) if seen[a[1] : b[0]].all()),
        marks=tuple(runs(marked)),
        smallest_mark=smallest_mark,
        sound=body & ~marked,
        widths=(left + right) * trace.cos,
    )


def runs(flags: Mask) -> list[Span]:
    changes = np.flatnonzero(np.append(flags, False) != np.append(False, flags)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def _despiked(values: Values) -> Values:
    """The median of each with its neighbours."""
    return np.asarray(cv2.medianBlur(values.astype(np.float32)[None], 3)[0])


def _trend(values: Values, width: float) -> Values:
    return np.asarray(ndimage.median_filter(values, min(round(TREND * width), len(values) - 1) | 1, mode="mirror"))


def _cover(trace: Traces) -> Values:
    """Each pixel's light above the ground, as a share of what the line has there or would have if it were whole."""
    light, height, width = trace.rows.light[0], trace.rows.height[0], trace.profile.seen
    inked = np.flatnonzero(trace.extent[0] & trace.open[0] & (height > height[trace.used[0]].mean() / 3))
    pools = inked[: max(len(inked) // ROWS_POOLED, 1) * ROWS_POOLED].reshape(-1, min(ROWS_POOLED, len(inked)))
    pooled, middle = light[pools].mean(axis=1), light.shape[1] // 2

    def level(columns: slice) -> Values:
        trend = _trend(pooled[:, columns].mean(axis=1), width / ROWS_POOLED)
        return np.asarray(np.interp(np.arange(len(light)), pools.mean(axis=1), trend), np.float32)[:, None]

    # The model's own levels would trade against the width of a tapered line.
    core, rim = int(max(width / 2 - 3 * trace.profile.blur, 0)), max(middle // 4, 1)
    left, right, top = map(level, (slice(rim), slice(-rim, None), slice(middle - core, middle + core + 1)))
    ground = left + (right - left) * np.linspace(0, 1, light.shape[1], dtype=np.float32)
    return np.asarray((light - ground) / np.maximum(top - (left + right) / 2, 1e-6))


def _half_crossings(cover: Values, middle_px: Values) -> tuple[Values, Values]:
    """How far each edge lies from the model: where the cover first falls to a half. Loose dust lies beyond."""
    middle, rows = cover.shape[1] // 2, np.arange(len(cover))
    reaches = []
    for side in (cover[:, middle::-1], cover[:, middle:]):
        outside = side < 0.5
        outside[:, -1] = True
        first = np.maximum(outside.argmax(axis=1), 1)
        inner, outer = side[rows, first - 1], side[rows, first]
        reaches.append(first - 1 + np.clip((inner - 0.5) / np.maximum(inner - outer, 1e-3), 0, 1))
    return reaches[0] - middle_px, reaches[1] + middle_px


def _pieces(inked: Mask, alike: Mask, width: float) -> list[Span]:
    """The stretches of ink that make up the line."""
    groups: list[list[Span]] = []
    for start, stop in runs(inked):
        if alike[start:stop].sum() < SHORTEST_PIECE * width:
            continue
        if not groups or start - groups[-1][-1][1] > max(LONGEST_BREAK * width, stop - start):
            groups.append([])
        groups[-1].append((start, stop))
    return max(groups, key=lambda group: group[-1][1] - group[0][0], default=[])


def _find_marks(
    left: Values, right: Values, depth: Values, body: Mask, width: float, mark_px: float
) -> tuple[Mask, float]:
    """The rows where an edge leaves its course or the line pales, and the least departure that noise lets be seen."""
    edges = [_despiked(edge[body]) for edge in (left, right)]
    departure = np.abs([edge - _trend(edge, width) for edge in edges])
    smallest = max(mark_px, 6 * robust_spread(departure))
    depth = _despiked(depth[body])
    paling = 1 - depth / median(depth)
    marked = np.zeros(len(body), bool)
    marked[body] = (departure.max(axis=0) > smallest) | (paling > max(0.25, 6 * robust_spread(paling)))
    return marked, smallest


def _end(depth: Values, last: int, outward: int) -> float:
    """Where the ink falls to a half, just beyond its last row."""
    if not 0 <= last + outward < len(depth):
        return last
    inner, outer = float(depth[last]), float(depth[last + outward])
    return last + outward * min(max((inner - 0.5) / max(inner - outer, 1e-3), 0), 1)
