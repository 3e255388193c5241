"""The rows of an eye chart: a stack of runs that shrink from the top down."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from .blobs import Blob, find_blobs
from .glyphs import Kind
from .light import Array, Reduced, crop, reduce, unit
from .members import Row, complete_rows
from .runs import Boxes, find_runs, likely_directions, merit

FINE_MEGAPIXELS = 16
GROWTH = (0.86, 2.7)  # from one row to the next; a faulty chart must be found too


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
    box = np.array([[x, y] for x in (left - side, right + side) for y in (top - length, bottom + 1.5 * length)])
    return np.asarray(box @ axes)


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
    return Layout(tuple(complete_rows(boxes, runs, stack, kind, words)), kind, dark_ink, evidence)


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
