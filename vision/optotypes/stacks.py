"""A proposal for a chart: a stack of runs that shrink from the top down."""

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Indices, Mask, Points, Values, Vectors
from ..light import median
from .ink import Blob
from .recognition import Kind
from .runs import Boxes, find_runs

MAX_LEAN = 0.4
GROWTH = (0.86, 2.7)  # from one row to the next; a faulty chart must be found too


@dataclass(frozen=True, eq=False)
class Stack:
    """The runs that make a chart, before each is completed into a row."""

    boxes: Boxes
    words: Mask
    runs: list[Indices]  # all that there are
    chosen: list[Indices]
    kind: Kind
    dark_ink: bool
    score: float  # it ranks proposals, and accepts none

    @cached_property
    def members(self) -> Indices:
        return np.concatenate(self.chosen)

    @cached_property
    def lean(self) -> float:
        """How far the rows' middles move along them for each pixel down, as they do in a slanted view."""
        x, y = (
            np.array([(own[run[0]] + own[run[-1]]) / 2 for run in self.chosen for own in (self.boxes.x, self.boxes.y)])
            .reshape(-1, 2)
            .T
        )
        pairs = itertools.combinations(zip(x.tolist(), y.tolist(), strict=True), 2)
        slopes = [(x2 - x1) / (y2 - y1) for (x1, y1), (x2, y2) in pairs if y2 != y1]
        return min(max(median(np.array(slopes)), -MAX_LEAN), MAX_LEAN) if len(x) > 2 and slopes else 0

    def beside(self, points: Points | None = None) -> Values:
        """How far each point, or else each blob's centre, lies outside the rows' band. Within it that is negative."""
        x, half = self.boxes.x - self.lean * self.boxes.y, self.boxes.width[self.members] / 2
        own, x = x[self.members], x if points is None else points @ (self.boxes.axes.T @ [1, -self.lean])
        return np.asarray(np.maximum((own - half).min() - x, x - (own + half).max()))


def stack_of(blobs: list[Blob], along: Vectors, dark_ink: bool) -> Stack | None:
    """The best chart whose rows run in about this direction, either way up."""
    boxes = Boxes.of(blobs, along)
    words = boxes.in_words()
    runs = find_runs(boxes, ~words & (boxes.width < 1.7 * boxes.height) & (boxes.width > 0.2 * boxes.height))
    if not runs:
        return None
    (score, stack), (other_score, other_stack) = _best_stacks(boxes, runs)
    if other_score > score + 1e-6:
        boxes, score = boxes.upside_down(), other_score
        runs, stack = ([run[::-1] for run in own] for own in (runs, other_stack))
    kind = _family(boxes, stack)
    stack = _trimmed(boxes, stack, kind)
    if not any(np.sum(boxes.merit[run] >= 1) >= 2 for run in stack):
        return None
    return Stack(
        boxes,
        words,
        runs,
        _with_single_rows(boxes, _with_gaps_filled(boxes, stack, kind), kind, words),
        kind,
        dark_ink,
        score,
    )


def _best_stacks(boxes: Boxes, runs: list[Indices]) -> Iterator[tuple[float, list[Indices]]]:
    """Each way up. Each run adds its merit, less where it is no smaller or lies off the axis."""
    first, last = np.array([(run[0], run[-1]) for run in runs]).T
    x, y = ((own[first] + own[last]) / 2 for own in (boxes.x, boxes.y))
    height, span = np.array([median(boxes.height[run]) for run in runs]), boxes.x[last] - boxes.x[first]
    slant = (boxes.y[last] - boxes.y[first]) / span
    worth = np.array([boxes.merit[run].sum() * min(5 / len(run), 1) for run in runs])
    for way in (1, -1):
        order = np.argsort(way * y)
        share = _following(*(own[order] for own in (way * x, way * y, span + height, height, slant)))
        score, chain = _best_chain(worth[order], share)
        yield score, [runs[order[index]] for index in chain]


def _best_chain(worth: Values, share: Values) -> tuple[float, list[int]]:
    """By dynamic programming."""
    gains, total, above = worth[:, None] * share, worth.copy(), np.full(len(worth), -1)
    for i in range(1, len(worth)):
        totals = total[:i] + gains[i, :i]
        if totals[best := totals.argmax()] > total[i]:
            total[i], above[i] = totals[best], best
    order = [int(total.argmax())]
    while above[order[-1]] >= 0:
        order.append(int(above[order[-1]]))
    return float(total.max()), order[::-1]


def _following(x: Values, y: Values, width: Values, height: Values, slant: Values) -> Values:
    """How well each run would lie below each other: from 1 down, and minus infinity where it cannot."""
    wider, growth, dx = np.maximum(width, width[:, None]), height / height[:, None], x[:, None] - x
    aside, drop = np.abs(dx) / wider, y[:, None] - y - slant * dx
    fits = (growth > GROWTH[0] - 1 / height[:, None]) & (growth < GROWTH[1]) & (aside < 0.45)
    fits &= (drop > 0.5 * (height + height[:, None])) & (drop < np.maximum(wider, 3 * height))
    fits &= np.abs(slant[:, None] - slant) < 0.12 + 2 / width[:, None]
    share = np.where(growth > 1.07, 1, 0.3) * (1 - aside) * (1 - 0.3 * drop / (wider + 3 * height))
    return np.where(fits, share, -np.inf)


def _family(boxes: Boxes, stack: list[Indices]) -> Kind:
    """What most of the larger glyphs are. A chart of letters has some Es and Cs too."""
    votes: Counter[Kind] = Counter()
    for index in np.concatenate(stack):
        votes[boxes.blobs[index].kind] += int(boxes.height[index] ** 2)
    kind, count = votes.most_common(1)[0]
    return kind if count > 0.6 * votes.total() else "letter"


def _trimmed(boxes: Boxes, stack: list[Indices], kind: Kind) -> list[Indices]:
    """Without a title above or a footer below."""

    def known(run: Indices) -> bool:
        return kind != "letter" and 2 * sum(boxes.blobs[index].kind == kind for index in run) >= len(run)

    def foreign(run: Indices, above: Indices, pitch: float) -> bool:
        height, before = median(boxes.height[run]), median(boxes.height[above])
        square = 0.75 < median(boxes.width[run] / boxes.height[run]) < 1.33
        far = boxes.y[run].mean() - boxes.y[above].mean() > 1.6 * pitch
        short = 2 * len(run) < len(above) or 3 * np.ptp(boxes.x[run]) < np.ptp(boxes.x[above])
        no_smaller = height > 0.95 * before + 1.2
        tight = np.diff(boxes.x[run]).mean() < 0.5 * np.diff(boxes.x[above]).mean()
        if known(run):
            return bool(short and (far or tight or no_smaller))
        return bool(far or short or no_smaller or (kind != "letter" and not square))

    while kind != "letter" and len(stack) > 1 and not known(stack[0]):
        stack = stack[1:]
    while len(stack) > 1:
        pitch = max(np.diff([boxes.y[run].mean() for run in stack[-5:-1]]), default=np.inf)
        if not foreign(stack[-1], stack[-2], pitch):
            break
        stack = stack[:-1]
    return stack


def _with_gaps_filled(boxes: Boxes, stack: list[Indices], kind: Kind) -> list[Indices]:
    """Where glare or a hand leaves one optotype of a row, that makes no run, but must still hold the row's place."""
    filled = stack[:1]
    for upper, lower in itertools.pairwise(stack if kind != "letter" else []):
        both = np.concatenate([upper, lower])
        fitting = (boxes.kind == kind) & (np.abs(boxes.x - boxes.x[both].mean()) < 0.6 * np.ptp(boxes.x[both]))
        fitting &= (boxes.height < boxes.height[upper].max()) & (boxes.height > boxes.height[lower].min())
        above, below = (np.interp(boxes.x, boxes.x[run], boxes.y[run]) for run in (upper, lower))
        fitting &= (boxes.y - above > boxes.height) & (below - boxes.y > boxes.height)
        filled += [np.flatnonzero(fitting)[:1], lower] if fitting.any() else [lower]
    return filled if kind != "letter" else stack


def _with_single_rows(boxes: Boxes, stack: list[Indices], kind: Kind, words: Mask) -> list[Indices]:
    """Many charts begin with rows of one optotype, which make no run."""
    fitting = (boxes.merit >= 1) & ((boxes.kind == kind) | (kind == "letter")) & ~words
    while True:
        run = stack[0]
        height, width = median(boxes.height[run]), np.ptp(boxes.x[run]) + boxes.width[run].mean()
        clear = boxes.y[run].mean() - boxes.y - (boxes.height + height) / 2
        above = fitting & (clear > -0.1 * height) & (clear < 1.5 * boxes.height) & (boxes.width < 1.5 * boxes.height)
        above &= (boxes.height > 1.05 * height) & (boxes.height < GROWTH[1] * height)
        above &= np.abs(boxes.x - boxes.x[run].mean()) < 0.6 * width
        if not above.any():
            return stack
        stack = [np.array([np.argmin(np.where(above, clear, np.inf))]), *stack]
