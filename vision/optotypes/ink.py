"""Patches of ink that could be optotypes, under any light."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from ..arrays import Codes, Points, Values
from ..light import Reduced
from ..memory import remembered
from .recognition import Kind, enclose, recognise

MAX_BLOBS = 1500
COARSE_PX = 120  # every other pixel is enough for the stroke of so large a blob
MIN_CONTRAST = 14  # codes; noise and the grain of paper stay below it
DEPTH = 0.33  # a third of the way down in sRGB codes is half way in light
_ANGLES = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)], np.float32)
_NEIGHBOURS = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], np.uint8)

Box = tuple[int, ...]  # left, top, width and height


@dataclass(frozen=True, eq=False)
class Blob:
    """A patch of ink, in the pixels of the original picture."""

    outline: Points  # its outermost point in each of 32 directions
    corners: Points  # clockwise; an E or a ring opens toward the side from the second to the third
    centre: Points
    size_px: float
    kind: Kind
    stroke_px: float
    merit: float  # how much it looks like an optotype, whose strokes are a fifth of its size; 1 is a bold letter
    cut: bool  # by the border of what was searched


@remembered
def find_blobs(small: Reduced, dark_ink: bool, reach_px: float, smallest_px: float) -> list[Blob]:
    """Ink is what stands out from the ground within a reach that is wider than any stroke. Both are reduced pixels."""
    grey = small.grey if dark_ink else cv2.bitwise_not(small.grey)
    ink = find_ink(grey, reach_px)
    bodies = [body for patch in _patches(ink, smallest_px, 6 * reach_px) for body in _bodies(ink, *patch)]
    if not bodies:
        return []
    hulls, strokes, cuts = (list(column) for column in zip(*bodies, strict=True))
    kinds, corners = recognise(grey, enclose(hulls))
    outlines = (
        np.array([hull.take(hull.dot(_DIRECTIONS).argmax(axis=0), axis=0) for hull in hulls]) + 0.4 * _DIRECTIONS.T
    )
    corners, strokes_px = small.original(corners), np.array(strokes) * small.factor
    shorter, longer = np.sort(np.linalg.norm(corners[:, 1:3] - corners[:, :2], axis=2)).T
    bold = (strokes_px > 0.13 * longer) & (strokes_px < 0.6 * shorter)
    merits = np.where(np.array(kinds) != "letter", 1.5, np.where(bold, 1, 0.3))
    columns = (small.original(outlines), corners, corners.mean(axis=1), longer.tolist(), kinds)
    return list(map(Blob, *columns, strokes_px.tolist(), merits.tolist(), cuts))


def find_ink(grey: Codes, reach_px: float) -> Codes:
    """A mask of what is dark."""
    step = int(np.clip(reach_px / 9, 1, min(grey.shape)))
    size = (grey.shape[1] // step, grey.shape[0] // step)
    # A few pixels of each cell are enough to tell its ground and its darkest ink.
    few = min(step, 4)
    sparse = cv2.resize(grey, (size[0] * few, size[1] * few), interpolation=cv2.INTER_NEAREST_EXACT)
    window = np.ones((9, 9), np.uint8)
    ground = cv2.morphologyEx(cv2.resize(sparse, size, interpolation=cv2.INTER_AREA), cv2.MORPH_CLOSE, window)
    darkest = cv2.erode(sparse, np.ones((few, few), np.uint8))[few // 2 :: few, few // 2 :: few]
    depth = np.maximum(DEPTH * cv2.subtract(ground, cv2.erode(darkest, window)), MIN_CONTRAST)
    threshold = cv2.subtract(ground, depth.astype(np.uint8))
    return cv2.compare(grey, cv2.resize(threshold, grey.shape[::-1]), cv2.CMP_LT)


def _patches(ink: Codes, smallest_px: float, largest_px: float) -> Sequence[tuple[Points, Box]]:
    """The outer contours of a likely size and shape, the largest first."""
    joined = cv2.bitwise_and(ink, cv2.dilate(ink, _NEIGHBOURS))  # grain makes thousands of lone pixels
    contours = cv2.findContours(joined, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    patches = [
        (contour, (x, y, width, height))
        for contour, (x, y, width, height) in zip(contours, map(cv2.boundingRect, contours), strict=True)
        if (width >= smallest_px or height >= smallest_px)
        and max(width, height) <= min(6 * width, 6 * height, largest_px)
        and cv2.contourArea(contour, oriented=True) <= 0  # OpenCV runs the other way round a hole
    ]
    return sorted(patches, key=lambda patch: -patch[1][2] * patch[1][3])[:MAX_BLOBS]


def _bodies(ink: Codes, contour: Points, box: Box) -> list[tuple[Values, float, bool]]:
    """The hull of a patch without the thin lines and lettering that touch it, its stroke, and whether it is cut."""
    x, y, width, height = box
    mask = np.zeros((height + 2, width + 2), np.uint8)
    cv2.drawContours(mask, [contour], 0, 255, cv2.FILLED, offset=(1 - x, 1 - y))
    cv2.bitwise_and(mask[1:-1, 1:-1], ink[y : y + height, x : x + width], mask[1:-1, 1:-1])
    if cv2.countNonZero(mask) < 0.15 * width * height:
        return []
    step = 1 + min(width, height) // COARSE_PX
    deepest = cv2.minMaxLoc(cv2.distanceTransform(mask[::step, ::step], cv2.DIST_L2, 3))[1]
    stroke = 2 * step * deepest / 1.15  # joints are thicker than strokes
    parts = [contour]
    if 6 <= stroke < 0.4 * max(mask.shape):
        opened = cv2.morphologyEx(
            mask, cv2.MORPH_OPEN, np.ones((2 * int(0.2 * min(stroke, max(mask.shape) / 4)) + 1,) * 2, np.uint8)
        )
        parts = list(cv2.findContours(opened, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE, offset=(x - 1, y - 1))[0])
        spans = [max(cv2.boundingRect(part)[2:]) for part in parts]
        parts = [part for part, span in zip(parts, spans, strict=True) if span >= 0.6 * max(spans)]
    cut = min(x, y) == 0 or x + width == ink.shape[1] or y + height == ink.shape[0]
    return [(cv2.convexHull(part)[:, 0].astype(np.float32), stroke, cut) for part in parts]
