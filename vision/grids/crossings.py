"""The crossings of a line grid and the corners of a chessboard.

They are located by their symmetry. The tracer of vision/lines needs lines of one width and direction, which a wide lens
does not leave them.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from ..arrays import ComplexPoints, Light
from ..rays import enlarge, pairs, reduce, sample
from .lattice import Grid, Kind

SEARCH_PX = (2400, 1100, 450, 180)  # the longest side of each copy, from that for fine grids to that for bold ones
# Of the strength that the least grid's worth of peaks reach: for a grid that fades, and for one in noise.
FAINTEST = (0.15, 0.45)
MOST_PEAKS = 20_000
REACH = 0.3  # of a step: how much about a crossing is measured
_STEPS = np.linspace(-REACH, REACH, 16)
_HALF_CELL = (_STEPS + 1j * _STEPS[8:, None]).ravel()


def propose_crossings(light: Light) -> Iterator[tuple[Kind, int, ComplexPoints]]:
    """Of each kind and polarity, at each scale. Light curves both ways at a crossing, and is a saddle at a corner."""
    for small, factor in {copy[1]: copy for copy in (reduce(light, side) for side in SEARCH_PX)}.values():
        smooth = cv2.GaussianBlur(small, (0, 0), 1.6)
        level = cv2.blur(smooth, (31, 31))
        smooth = smooth / (level + 0.1 * level.max() + 1e-9)
        xx, yy, xy = (cv2.Sobel(smooth, cv2.CV_32F, *orders) for orders in ((2, 0), (0, 2), (1, 1)))
        mean, split = (xx + yy) / 2, cv2.magnitude((xx - yy) / 2, xy)
        yield from (("chessboard", 1, enlarge(points, factor)) for points in _peaks(split - np.abs(mean)))
        for ink in (-1, 1):
            yield from (("lines", ink, enlarge(points, factor)) for points in _peaks(-ink * mean - split))


def centred(light: Light, grid: Grid) -> ComplexPoints:
    """The points about which the picture is the same when turned half round, whatever the tone, blur or slant."""
    pitches = np.abs(grid.steps).min(axis=1)
    smooth = cv2.GaussianBlur(light, (0, 0), max(0.8, float(np.median(pitches)) / 30))
    layers = [smooth, *(cv2.Sobel(smooth, cv2.CV_32F, *way, scale=1 / 8) for way in ((1, 0), (0, 1)))]
    offsets, centres = grid.spread(_HALF_CELL), grid.centres
    for _ in range(6):
        ahead, behind = (
            np.array([sample(layer, centres[:, None] + side * offsets) for layer in layers]) for side in (1, -1)
        )
        # The last two terms let the light fall off across the crossing.
        level = (ahead[0] + behind[0]) / pitches[:, None]
        terms = np.stack([*(ahead - behind)[1:], offsets.real * level, offsets.imag * level], axis=1)
        normal = terms @ terms.swapaxes(1, 2) + 1e-12 * np.eye(4)
        moves = np.linalg.solve(normal, terms @ (behind[0] - ahead[0])[..., None])[:, :2, 0] @ (1, 1j)
        centres = centres + moves / np.maximum(np.abs(moves) / (0.05 * pitches), 1)
    return centres


def _peaks(strength: Light) -> list[ComplexPoints]:
    """With the faint ones, and without them if they are many."""
    from scipy.spatial import KDTree

    rows, columns = np.nonzero((strength == cv2.dilate(strength, np.ones((7, 7), np.uint8))) & (strength > 1e-4))
    order = np.argsort(-strength[rows, columns])[:MOST_PEAKS]
    points, heights = (columns + 1j * rows)[order], strength[rows, columns][order]
    ties = KDTree(pairs(points)).query_pairs(3, np.inf, output_type="ndarray")[:, 1]  # a clean, level pattern has them
    points, heights = np.delete(points, ties), np.delete(heights, ties)
    many, few = (points[heights > share * heights[:25].min(initial=np.inf)] for share in FAINTEST)
    return [many, few] if len(few) < 0.9 * len(many) else [many]
