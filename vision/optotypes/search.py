"""The charts in a picture: proposed from a reduced copy, looked at closely, and accepted on their shapes and rows."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..arrays import Codes, Mask, Points
from ..evidence import Evidence
from ..hints import Hints
from ..light import Reduced, crop, median, reduce, unit
from ..memory import remembered
from .ink import Blob, find_blobs
from .panels import clear_of_neighbours, stacks_among
from .recognition import Kind
from .row_filling import Row, complete_rows
from .runs import likely_directions
from .shapes import LEGIBLE_PX, axes_of, read_glyphs
from .stacks import Stack

ROUGH_MEGAPIXELS, FINE_MEGAPIXELS = (1.4, 6), 16
SMALLEST_PX = 6  # of the reduced picture
MOST_TRIED = 4  # proposals of each look
CERTAIN_SCORE = 20  # some five rows: no other look at the picture will find a better chart
LEAST_RIVAL_SCORE = 6  # two rows, for a second panel
LEAST_READ = 0.6  # of the legible glyphs; glare or an odd typeface may take the rest
MOST_ASKEW_DEG = 8  # a small E's sides are found to about half of this
LEAST_STEP = 1.06  # between sizes. The finest grading that is sold, half of GB 11533's, has 1.12
# Of the height. Optotypes have 0.8 to 1 and 0.2; a page's or a keyboard's letters are thinner.
SQUARE, BOLD = 0.78, 0.16

Standing = Literal["chart", "symbols", "other"]  # symbols stand in a chart's rows, but are no known optotypes


@dataclass(frozen=True, eq=False)
class Layout:
    rows: tuple[Row, ...]  # from the largest optotypes down
    kind: Kind
    dark_ink: bool
    standing: Standing
    left_out: tuple[Blob, ...]  # glyphs near it that might have been taken for optotypes
    whole_top: bool  # no row can lie above the first, out of sight

    @property
    def blobs(self) -> list[Blob]:
        return [blob for row in self.rows for blob in row.blobs]

    @property
    def points(self) -> Points:
        return np.concatenate([blob.corners for blob in self.blobs])

    def covers(self, points: Points) -> Mask:
        """Whether each lies within the box around its optotypes."""
        axes = axes_of(self.rows[0].along, 0)[0].T
        own, places = self.points @ axes, points @ axes
        return np.asarray(((places >= own.min(axis=0)) & (places <= own.max(axis=0))).all(axis=-1))


@dataclass(frozen=True, eq=False)
class Search:
    codes: Codes
    small: Reduced
    markers: list[Points]  # their corners
    hints: Hints
    grouped: bool = False  # a row may be several groups, far apart
    graded: bool = True  # more than two sizes are expected

    @remembered
    def layouts(self) -> list[Layout]:
        """All that was looked at closely, accepted or not."""
        seen: list[Layout] = []
        # One glyph that is pointed out is dropped at the close look. Here it would only move that look's window.
        boxes = replace(self.hints, excluded=tuple(box for box in self.hints.excluded if any(box[2:])))
        for look in replace(self, hints=boxes)._looks():
            rivals = [rough for rough in look if rough.score > LEAST_RIVAL_SCORE]
            for rough in look[:MOST_TRIED]:
                charts = [layout for layout in seen if layout.standing == "chart"]
                centres = np.array([rough.boxes.blobs[index].centre for index in rough.members])
                known = any(chart.covers(centres).mean() > 0.5 and len(chart.blobs) >= len(centres) for chart in charts)
                if not known and (rough in rivals or not charts) and (layout := self._closely(rough, rivals)):
                    seen = _with(seen, layout)
            if any(own.standing == "chart" and len(own.blobs) > CERTAIN_SCORE for own in seen):
                break
        return seen

    def _looks(self) -> Iterator[list[Stack]]:
        """For either polarity, and for a chart that fills the picture, is a small part of it, or is a tiny one."""
        window, origin = self.hints.window(self.codes)
        small = reduce(window, ROUGH_MEGAPIXELS[0], origin) if self.hints.region else self.small
        for dark_ink, share in itertools.product((True, False), (1 / 3, 1 / 20)):
            yield self._proposals(small, dark_ink, share)
        if small.factor > 2:
            yield self._proposals(reduce(window, ROUGH_MEGAPIXELS[1], origin), True, 1 / 40)

    @remembered
    def _proposals(self, small: Reduced, dark_ink: bool, share: float) -> list[Stack]:
        blobs = self._usable(find_blobs(small, dark_ink, share * min(small.grey.shape), SMALLEST_PX))
        found: list[Stack] = []
        for along in likely_directions(blobs):
            found += stacks_among(blobs, along, dark_ink, self.grouped)
            certain = {own.boxes.blobs[index] for own in found if own.score > CERTAIN_SCORE for index in own.members}
            blobs = [blob for blob in blobs if blob not in certain]
        return sorted(found, key=lambda stack: -stack.score)

    def _closely(self, rough: Stack, rivals: list[Stack]) -> Layout | None:
        top_px = median(rough.boxes.height[rough.chosen[0]])
        region, start = self.hints.window(self.codes)
        window, origin = crop(region, _surroundings(rough, top_px, self.grouped) - start, top_px / 4)
        close = reduce(window, FINE_MEGAPIXELS, origin + start)
        smallest_px = max(_smallest_to_come_px(rough) / close.factor, 3)
        blobs = self._usable(find_blobs(close, rough.dark_ink, 1.2 * top_px / close.factor, smallest_px))
        blobs = blobs if self.grouped else clear_of_neighbours(blobs, rough, rivals)
        if not (fine := _most_like(rough, stacks_among(blobs, rough.boxes.axes[0], rough.dark_ink, self.grouped))):
            return None
        rows = complete_rows(fine, self.grouped)
        used = [blob for row in rows for blob in row.blobs]
        names = read_glyphs(self.codes, used, fine.kind, fine.dark_ink, axes_of(fine.boxes.axes[0], fine.lean))
        others = {blob for blob in blobs if blob.kind == fine.kind and blob.merit >= 1} - {*used}
        left_out = tuple(blob for blob in blobs if blob in others and blob.size_px > used[-1].size_px)
        standing = self._standing(rows, fine, names)
        return Layout(
            tuple(rows), fine.kind, fine.dark_ink, standing, left_out, _has_room_above(rows[0], region, start)
        )

    def _standing(self, rows: list[Row], stack: Stack, names: list[str]) -> Standing:
        """Es and rings are evidence enough. Letters stand on signs and keys too, so their rows must bear them out."""
        if _ink_in_rows(rows, stack).standing != "accepted" or not _square_to_rows(rows):
            return "other"
        read = [name for name in names if name]
        is_read = len(read) >= max(LEAST_READ * len(names), 4 if self.graded else 2)
        if is_read and stack.kind != "letter":
            return "chart"
        boxes, top = stack.boxes, np.concatenate(stack.chosen[:3])
        heights = np.array([median(boxes.height[run]) for run in stack.chosen])
        steps = heights[:-1] / heights[1:] > LEAST_STEP
        shrinks = steps.sum() >= 2 and steps.mean() > 0.6
        square, bold = (median(own[top] / boxes.height[top]) for own in (boxes.width, boxes.stroke))
        if is_read and len(set(read)) >= 3 and (shrinks or (not self.graded and square > SQUARE and bold > BOLD)):
            return "chart"
        return "symbols" if shrinks and steps.sum() >= 5 and len(rows[-1].blobs) >= 4 else "other"

    def _usable(self, blobs: list[Blob]) -> list[Blob]:
        centres = np.reshape([blob.centre for blob in blobs], (-1, 2))
        clear = self.hints.allows(centres, np.array([blob.size_px / 2 for blob in blobs]))
        for corners in self.markers:
            reach_px = np.linalg.norm(corners[2] - corners[0]) / 2.4
            clear &= np.linalg.norm(centres - corners.mean(axis=0), axis=1) > reach_px
        return list(itertools.compress(blobs, clear))


def _ink_in_rows(rows: list[Row], stack: Stack) -> Evidence:
    """A chart's rows hold nearly all the glyphs of their size that lie among them. Chance rows in a clutter do not."""
    boxes, used = stack.boxes, {blob for row in rows for blob in row.blobs}
    y, height = (np.array([median(own[run]) for run in stack.chosen]) for own in (boxes.y, boxes.height))
    expected = np.interp(boxes.y, y, height)
    among = (stack.beside() < 0) & (boxes.y > y[0] - height[0]) & (boxes.y < y[-1] + height[-1])
    among &= (np.abs(np.log(boxes.height / expected)) < np.log(1.5)) & (boxes.width < 2 * expected)
    among &= (boxes.kind == stack.kind) | (stack.kind == "letter")
    others = sum(blob not in used for blob in itertools.compress(boxes.blobs, among))
    return Evidence(ground=len(used) + others, model=others, noise=0, pixels=LEGIBLE_PX**2 * len(used))


def _square_to_rows(rows: list[Row]) -> bool:
    """An E's sides run along its row, and not along a diagonal through several rows."""
    own = [(blob.corners[:3], row.along) for row in rows for blob in row.blobs if blob.kind == "e"]
    if len(own) < 4:
        return True
    corners, along = map(np.array, zip(*own, strict=True))
    cosines = np.abs(unit(np.diff(corners, axis=1)) @ along[..., None]).max(axis=1)
    return bool(median(cosines) > np.cos(np.radians(MOST_ASKEW_DEG)))


def _with(seen: list[Layout], new: Layout) -> list[Layout]:
    """Of two accounts of one place, the accepted one stays, or else the one with more optotypes."""

    def overlap(one: Layout, other: Layout) -> bool:
        return bool(one.covers(np.array([blob.centre for blob in other.blobs])).mean() > 0.5)

    same = [old for old in seen if overlap(old, new) or overlap(new, old)]
    best = max([*same, new], key=lambda own: (own.standing == "chart", own.standing == "symbols", len(own.blobs)))
    return [*(old for old in seen if old not in same), new] if best is new else seen


def _most_like(rough: Stack, stacks: Iterator[Stack]) -> Stack | None:
    best, most = None, 0
    for fine in stacks:
        if (shared := _shared(fine, rough)) > most:
            best, most = fine, shared
        if 2 * most > len(rough.members):
            break
    return best


def _shared(fine: Stack, rough: Stack) -> int:
    """How many of a rough stack's glyphs a fine one has."""
    ours, theirs = (np.array([own.boxes.blobs[index].centre for index in own.members]) for own in (fine, rough))
    apart_px = np.linalg.norm(ours[:, None] - theirs, axis=2).min(axis=0)
    return int(np.sum(apart_px < rough.boxes.height[rough.members] / 2))


def _has_room_above(top: Row, region: Codes, start: Points) -> bool:
    """Whether the picture reaches so far above a row that most of a larger one would show."""
    down = axes_of(top.along, 0)[0][1]
    places = np.array([blob.centre - 1.3 * blob.size_px * down for blob in top.blobs]) - start
    return bool(((places >= 0) & (places < region.shape[::-1])).all())


def _rows_to_come(rough: Stack) -> int:
    """At most, below those that the reduced picture shows."""
    return max(16 - len(rough.chosen), 3)


def _smallest_to_come_px(rough: Stack) -> float:
    """Specks and fine print below this size would cost more time than the chart."""
    return 0.6 * median(rough.boxes.height[rough.chosen[-1]]) * 0.79 ** _rows_to_come(rough)


def _surroundings(rough: Stack, top_px: float, grouped: bool) -> Points:
    """The corners of a box that has room for the rows which the reduced picture does not show."""
    x, y = rough.boxes.x[rough.members], rough.boxes.y[rough.members]
    side = (4 if grouped else 0.4) * np.ptp(x) + top_px
    below = _rows_to_come(rough) * (np.ptp(y) / (len(rough.chosen) - 1) if len(rough.chosen) > 1 else np.ptp(x))
    box = itertools.product((x.min() - side, x.max() + side), (y.min() - 4 * top_px, y.max() + below))
    return np.asarray(np.array(list(box)) @ rough.boxes.axes)
