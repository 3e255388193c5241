"""Patches of ink that could be optotypes, under any light."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from .glyphs import Kind, enclose, recognise
from .light import Array, Reduced

MAX_BLOBS = 1500
MIN_CONTRAST = 14  # codes; noise and the grain of paper stay below it
DEPTH = 0.33  # a third of the way down in sRGB codes is half way in light
_ANGLES = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


@dataclass(frozen=True, eq=False)
class Blob:
    """A patch of ink, in the pixels of the original picture."""

    outline: Array  # its outermost point in each of 32 directions
    corners: Array  # clockwise; an E or a ring opens toward the side from the second to the third
    kind: Kind
    stroke_px: float
    solid: bool  # no strokes are seen in it
    cut: bool  # by the border of what was searched

    @property
    def centre(self) -> Array:
        return np.asarray(self.corners.mean(axis=0))

    @property
    def size_px(self) -> float:
        return float(np.linalg.norm(self.corners[1:3] - self.corners[:2], axis=1).max())


def find_blobs(small: Reduced, dark_ink: bool, reach_px: float, smallest_px: int) -> list[Blob]:
    """Ink is what stands out from the ground within a reach that is wider than any stroke. Both are reduced pixels."""
    grey = small.grey if dark_ink else cv2.bitwise_not(small.grey)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(find_ink(grey, reach_px), connectivity=8)
    _, _, width, height, area = stats.T
    longer, shorter = np.maximum(width, height), np.minimum(width, height)
    likely = (longer >= smallest_px) & (longer <= 6 * shorter) & (area >= 0.15 * width * height)
    chosen = sorted(np.flatnonzero(likely[1:]) + 1, key=lambda label: -area[label])[:MAX_BLOBS]
    blobs: list[Blob] = []
    for label in chosen:
        x, y, w, h, _ = stats[label]
        mask = cv2.copyMakeBorder((labels[y : y + h, x : x + w] == label).view(np.uint8), 1, 1, 1, 1, 0)
        cut = min(x, y) == 0 or x + w == grey.shape[1] or y + h == grey.shape[0]
        blobs += _bodies(small, grey, mask, (int(x) - 1, int(y) - 1), bool(cut))
    return blobs


def find_ink(grey: Array, reach_px: float) -> Array:
    """A mask of what is dark."""
    step = max(int(reach_px / 9), 1)
    size = (max(grey.shape[1] // step, 1), max(grey.shape[0] // step, 1))
    whole = grey[: size[1] * step, : size[0] * step]
    window = np.ones((9, 9), np.uint8)
    ground = cv2.morphologyEx(cv2.resize(whole, size, interpolation=cv2.INTER_AREA), cv2.MORPH_CLOSE, window)
    darkest = cv2.resize(cv2.erode(whole, np.ones((step, step), np.uint8)), size, interpolation=cv2.INTER_NEAREST_EXACT)
    depth = np.maximum(DEPTH * cv2.subtract(ground, cv2.erode(darkest, window)), MIN_CONTRAST)
    threshold = cv2.subtract(ground, depth.astype(np.uint8))
    return cv2.compare(grey, cv2.resize(threshold, grey.shape[::-1]), cv2.CMP_LT)


def _bodies(small: Reduced, grey: Array, mask: Array, offset: tuple[int, int], cut: bool) -> Iterator[Blob]:
    """The blob without the thin lines and lettering that touch it."""
    stroke = 2 * float(cv2.distanceTransform(mask, cv2.DIST_L2, 3).max()) / 1.15  # joints are thicker than strokes
    if 6 <= stroke < 0.4 * max(mask.shape):
        width = 2 * int(0.2 * stroke) + 1
        mask = cv2.morphologyEx(mask, cv2.MORPH_OPEN, np.ones((width, width), np.uint8))
    contours = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE, offset=offset)[0]
    hulls = [cv2.convexHull(contour).reshape(-1, 2).astype(float) for contour in contours]
    spans = [np.ptp(hull, axis=0).max() for hull in hulls]
    for hull, span in zip(hulls, spans, strict=True):
        if span < 0.6 * max(spans):
            continue
        kind, corners = recognise(grey, enclose(hull))
        outline = hull[np.argmax(hull @ _DIRECTIONS, axis=0)] + 0.4 * _DIRECTIONS.T
        solid = kind == "letter" and stroke > 0.6 * np.linalg.norm(corners[1:3] - corners[:2], axis=1).min()
        yield Blob(small.original(outline), small.original(corners), kind, stroke * small.factor, bool(solid), cut)
