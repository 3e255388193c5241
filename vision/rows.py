"""The rows of an eye chart: a stack of runs that shrink from the top down."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from .blobs import Blob, find_blobs
from .glyphs import Kind
from .light import Array, Reduced, crop, reduce, unit
from .runs import Boxes, find_runs, likely_directions, merit

FINE_MEGAPIXELS = 16
GROWTH = (0.86, 2.7)  # from one row to the next; a faulty chart must be found too


@dataclass(frozen=True, eq=False)
class Row:
    blobs: tuple[Blob, ...]  # from left to right
    along: Array
    strays: tuple[Blob, ...]  # other ink in the row, which may hide an optotype


@dataclass(frozen=True, eq=False)
class Layout:
    rows: tuple[Row, ...]  # from the largest optotypes down
    kind: Kind
    dark_ink: bool
    evidence: float

    @property
    def points(self) -> Array:
        return np.concatenate([blob.corners for row in self.rows for blob in row.blobs])


def find_layout(codes: Array, small: Reduced, hidden: list[Array]) -> Layout | None:
    """Find the chart in the reduced picture, then all its rows in a closer look. `hidden` are markers' corners."""
    guesses = []
    for dark_ink in (True, False):
        for reach in (min(small.grey.shape) / 3, min(small.grey.shape) / 20):
            blobs = _outside(find_blobs(small, dark_ink, reach, smallest_px=6), hidden)
            guesses += [_arrange(blobs, along, dark_ink) for along in (likely_directions(blobs) if blobs else [])]
    rough = max(filter(None, guesses), key=lambda layout: layout.evidence, default=None)
    if rough is None:
        return None
    along, top_px = unit(np.mean([row.along for row in rough.rows], axis=0)), rough.rows[0].blobs[0].size_px
    window, origin = crop(codes, _surroundings(rough, along), top_px / 2)
    close = reduce(window, FINE_MEGAPIXELS, origin)
    blobs = _outside(find_blobs(close, rough.dark_ink, 1.2 * top_px / close.factor, smallest_px=2), hidden)
    return _arrange(blobs, along, rough.dark_ink) if blobs else None


def _surroundings(rough: Layout, along: Array) -> Array:
    """The corners of a box that has room for the rows which the reduced picture does not show."""
    axes = np.array([along, [-along[1], along[0]]])
    points = rough.points @ axes.T
    (left, top), (right, bottom) = points.min(axis=0), points.max(axis=0)
    side, length = 0.35 * (right - left), max(bottom - top, right - left)
    return np.array([[x, y] for x in (left - side, right + side) for y in (top - length, bottom + 1.5 * length)]) @ axes


def _outside(blobs: list[Blob], hidden: list[Array]) -> list[Blob]:
    discs = [(corners.mean(axis=0), np.linalg.norm(corners[2] - corners[0]) / 2.4) for corners in hidden]
    return [blob for blob in blobs if all(np.linalg.norm(blob.centre - centre) > radius for centre, radius in discs)]


def _arrange(blobs: list[Blob], along: Array, dark_ink: bool) -> Layout | None:
    """The best chart whose rows run in about this direction, either way up."""
    boxes = Boxes.of(blobs, along)
    words = boxes.in_words()
    runs = find_runs(boxes, ~words & (boxes.width < 1.7 * boxes.height) & (boxes.width > 0.2 * boxes.height))
    if not runs:
        return None
    inverted = Boxes.of(blobs, -along)
    upright, upside_down = _best_stack(boxes, runs), _best_stack(inverted, [run[::-1] for run in runs])
    evidence, stack = max(upright, upside_down, key=lambda found: round(found[0], 6))
    if evidence > upright[0] + 1e-6:
        boxes, runs = inverted, [run[::-1] for run in runs]
    kind = _family(boxes, stack)
    stack = _trimmed(boxes, stack, kind)
    if not any(sum(merit(blobs[index]) >= 1 for index in run) >= 2 for run in stack):
        return None
    stack = _with_single_rows(boxes, stack, kind, words)
    return Layout(tuple(_Completer(boxes, runs, kind, words).rows(stack)), kind, dark_ink, evidence)


def _best_stack(boxes: Boxes, runs: list[Array]) -> tuple[float, list[Array]]:
    """By dynamic programming: each run adds its merit, less where it is no smaller or lies off the axis."""
    runs = sorted(runs, key=lambda run: boxes.y[run].mean())
    x, y = (np.array([(along[run[0]] + along[run[-1]]) / 2 for run in runs]) for along in (boxes.x, boxes.y))
    height = np.array([np.median(boxes.height[run]) for run in runs])
    width = np.array([np.ptp(boxes.x[run]) for run in runs]) + height
    slant = np.array([(boxes.y[run[-1]] - boxes.y[run[0]]) / np.ptp(boxes.x[run]) for run in runs])
    worth = np.array([np.mean([merit(boxes.blobs[index]) for index in run]) * min(len(run), 5) for run in runs])
    total, above = worth.copy(), np.full(len(runs), -1)
    for i in range(1, len(runs)):
        wider, growth = np.maximum(width[:i], width[i]), height[:i] / height[i]
        aside, drop = np.abs(x[i] - x[:i]) / wider, y[i] - y[:i] - slant[:i] * (x[i] - x[:i])
        fits = (growth > GROWTH[0] - 1 / height[i]) & (growth < GROWTH[1]) & (aside < 0.45)
        fits &= (drop > 0.5 * (height[:i] + height[i])) & (drop < np.maximum(wider, 3 * height[:i]))
        fits &= np.abs(slant[i] - slant[:i]) < 0.12 + 2 / width[i]
        gain = worth[i] * np.where(growth > 1.07, 1, 0.3) * (1 - aside) * (1 - 0.3 * drop / (wider + 3 * height[:i]))
        totals = np.where(fits, total[:i] + gain, 0)
        if totals.max() > total[i]:
            total[i], above[i] = totals.max(), totals.argmax()
    order = [int(total.argmax())]
    while above[order[-1]] >= 0:
        order.append(int(above[order[-1]]))
    return float(total.max()), [runs[index] for index in reversed(order)]


def _family(boxes: Boxes, stack: list[Array]) -> Kind:
    """What most of the larger glyphs are. A chart of letters has some Es and Cs too."""
    votes: Counter[Kind] = Counter()
    for index in np.concatenate(stack):
        votes[boxes.blobs[index].kind] += int(boxes.height[index] ** 2)
    kind, count = votes.most_common(1)[0]
    return kind if count > 0.6 * votes.total() else "letter"


def _trimmed(boxes: Boxes, stack: list[Array], kind: Kind) -> list[Array]:
    """Without a title above or a footer below."""

    def known(run: Array) -> bool:
        return kind != "letter" and 2 * sum(boxes.blobs[index].kind == kind for index in run) >= len(run)

    def foreign(run: Array, above: Array, pitch: float) -> bool:
        height, before = np.median(boxes.height[run]), np.median(boxes.height[above])
        square = 0.75 < np.median(boxes.width[run] / boxes.height[run]) < 1.33
        far = boxes.y[run].mean() - boxes.y[above].mean() > 1.6 * pitch
        short = 2 * len(run) < len(above) or 3 * np.ptp(boxes.x[run]) < np.ptp(boxes.x[above])
        if known(run):
            return bool(far and short)
        return bool(far or short or height > 0.95 * before + 1.2 or (kind != "letter" and not square))

    while kind != "letter" and len(stack) > 1 and not known(stack[0]):
        stack = stack[1:]
    while len(stack) > 1:
        pitch = max(np.diff([boxes.y[run].mean() for run in stack[-5:-1]]), default=np.inf)
        if not foreign(stack[-1], stack[-2], pitch):
            break
        stack = stack[:-1]
    return stack


def _with_single_rows(boxes: Boxes, stack: list[Array], kind: Kind, words: Array) -> list[Array]:
    """Many charts begin with rows of one optotype, which make no run."""
    fitting = np.array([merit(blob) >= 1 and kind in ("letter", blob.kind) for blob in boxes.blobs]) & ~words
    while True:
        run = stack[0]
        height, width = np.median(boxes.height[run]), np.ptp(boxes.x[run]) + boxes.width[run].mean()
        clear = boxes.y[run].mean() - boxes.y - (boxes.height + height) / 2
        above = fitting & (clear > -0.1 * height) & (clear < 1.5 * boxes.height) & (boxes.width < 1.5 * boxes.height)
        above &= (boxes.height > 1.05 * height) & (boxes.height < GROWTH[1] * height)
        above &= np.abs(boxes.x - boxes.x[run].mean()) < 0.6 * width
        if not above.any():
            return stack
        stack = [np.array([np.argmin(np.where(above, clear, np.inf))]), *stack]


@dataclass(frozen=True, eq=False)
class _Completer:
    """Gives each row all its optotypes, the odd-sized ones too, and none of its labels."""

    boxes: Boxes
    runs: list[Array]
    kind: Kind
    words: Array

    def rows(self, stack: list[Array]) -> list[Row]:
        boxes, rows, taken = self.boxes, [], np.zeros(len(self.words), bool)
        taken[np.concatenate(stack)] = True
        longest = max(stack[:3], key=lambda run: np.ptp(boxes.x[run]))
        slant, span, widest = self._slant(longest, 0.0), 0.0, float(np.ptp(boxes.x[longest]))
        for run in stack:
            if np.ptp(boxes.x[run]) > 0.6 * span:  # a short run takes its direction from the row above
                slant = self._slant(run, slant)
            taken[run] = False
            members, strays = self._members(run, slant, widest, ~taken)
            taken[members] = True
            slant, span = self._slant(members, slant), float(np.ptp(boxes.x[members]))
            widest = max(widest, span + boxes.width[members].mean())
            along = unit(np.array([1, slant]) @ boxes.axes)
            rows.append(Row(tuple(boxes.blobs[i] for i in members), along, tuple(boxes.blobs[i] for i in strays)))
        return rows

    def _slant(self, run: Array, otherwise: float) -> float:
        return float(np.polyfit(self.boxes.x[run], self.boxes.y[run], 1)[0]) if len(run) > 1 else otherwise

    def _members(self, run: Array, slant: float, widest: float, free: Array) -> tuple[Array, Array]:
        boxes = self.boxes
        height, dx = np.median(boxes.height[run]), boxes.x - boxes.x[run].mean()
        off_line = np.abs(boxes.y - boxes.y[run].mean() - slant * dx)
        band = free & (off_line < 0.4 * height + 0.004 * np.abs(dx)) & (np.abs(dx) < 0.85 * widest + height)
        band[run] = True
        sized = band & (boxes.height > 0.55 * height) & (boxes.height < 1.7 * height)
        alike = sized & self._alike(run)
        sure = sized & np.array([blob.kind == self.kind != "letter" for blob in boxes.blobs])
        sure &= np.abs(np.log(boxes.width / boxes.height / np.median(boxes.width[run] / boxes.height[run]))) < 0.25
        chosen = sure.copy()
        if sure[run].mean() < 0.5:  # letters, or too blurred to tell: the run stands, with any groups beside it
            chosen[run] = True
            for other in self.runs:
                chosen[other] |= len(other) >= min(3, len(run)) and alike[other].all()
            chosen &= sure | alike | self._between(chosen & alike)
        chosen |= (alike | sized & (self.kind == "letter")) & self._between(chosen)
        while (more := self._next_in_step(chosen) & (alike | self._odd_letter(sized)) & ~self.words).any():
            chosen |= more
        chosen &= ~(self._labels(chosen, sized) & ~sure)
        members = np.flatnonzero(chosen) if chosen.any() else run
        cut = np.array([blob.cut for blob in boxes.blobs])
        bulky = np.maximum(boxes.width, boxes.height) > 0.55 * height
        strays = band & ~chosen & (cut | bulky & self._between(chosen) & (boxes.height > 0.35 * height))
        return members[np.argsort(boxes.x[members])], np.flatnonzero(strays)

    def _alike(self, run: Array) -> Array:
        """Which blobs have the height and the boldness of a run, and its width where optotypes are square."""
        boxes = self.boxes
        strokes = np.array([blob.stroke_px for blob in boxes.blobs])
        height, width = np.median(boxes.height[run]), np.median(boxes.width[run])
        alike = (np.abs(boxes.height - height) < 0.15 * height + 1.2) & (strokes > 0.65 * np.median(strokes[run]) - 0.5)
        return np.asarray(alike & ((self.kind == "letter") | (np.abs(boxes.width - width) < 0.15 * width + 1.2)))

    def _labels(self, chosen: Array, sized: Array) -> Array:
        """Which blobs at the ends of a row belong to a number: they stand far closer to another than optotypes do."""
        x, own = self.boxes.x, np.flatnonzero(chosen)
        labels = np.zeros_like(chosen)
        if len(own) > 3:
            reach = min(0.45 * np.median(np.diff(np.sort(x[own]))), 1.4 * np.median(self.boxes.height[own]))
            labels[own] = np.sum(np.abs(x[own, None] - x[sized]) < reach, axis=1) > 1
        return labels & ~self._between(chosen & ~labels)

    def _odd_letter(self, sized: Array) -> Array:
        return np.asarray(sized & [self.kind == "letter" and merit(blob) >= 1 for blob in self.boxes.blobs])

    def _between(self, chosen: Array) -> Array:
        x = self.boxes.x
        return np.asarray((x > x[chosen].min(initial=np.inf)) & (x < x[chosen].max(initial=-np.inf)))

    def _next_in_step(self, chosen: Array) -> Array:
        """Which blobs stand one pitch beyond either end."""
        places = np.sort(self.boxes.x[chosen])
        if len(places) < 2:
            return np.zeros_like(chosen)
        pitch = np.median(np.diff(places))
        beyond = np.maximum(places[0] - self.boxes.x, self.boxes.x - places[-1])
        return np.asarray(np.abs(beyond - pitch) < 0.15 * pitch)
