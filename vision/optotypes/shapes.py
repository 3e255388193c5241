"""Whether glyphs are optotypes: each is weighed, on the original pixels, against the figures that charts use."""

import functools
from collections.abc import Sequence

import cv2
import numpy as np

from ..arrays import Codes, Light, Points, Vectors
from ..evidence import Evidence
from ..light import UNIT_SQUARE, crop, turned
from ..memory import remembered
from .alphabet import CELLS, MARGIN, glyphs
from .ink import Blob
from .recognition import Kind

LEGIBLE_PX = 9  # a smaller glyph is a blot, whatever was printed
MOST_WEIGHED = 20
_SIDE = CELLS + 2 * MARGIN
_TOLERANCE = 1.1  # in cells: both sides are blurred by this much, since no two foundries draw a letter alike
_BLURS = (0, 1.3)  # what the camera may have added
_FIGURES = {"e": "E", "ring": "C", "letter": ""}


def read_glyphs(codes: Codes, blobs: Sequence[Blob], kind: Kind, dark_ink: bool, axes: Sequence[Vectors]) -> list[str]:
    """The name of each of the largest glyphs, or "" where no figure is accepted.

    Letters are tried along each of the `axes` (across and down), and mirrored and upside down, but all alike.
    """
    legible = [blob for blob in blobs if blob.size_px >= LEGIBLE_PX and not blob.cut][:MOST_WEIGHED]
    if not legible:
        return []
    if kind != "letter":
        return _names(np.array([_cells(codes, blob.corners) for blob in legible]), kind, dark_ink)
    views = [np.array([_cells(codes, _box(blob, own)) for blob in legible]) for own in axes]
    flipped = (view[:, ::down, ::across] for view in views for down in (1, -1) for across in (1, -1))
    return min((_names(view, kind, dark_ink) for view in flipped), key=lambda names: names.count(""))


def axes_of(along: Vectors, lean: float) -> list[Vectors]:
    return [np.array([along, turned(along) + own * along]) for own in {0, round(lean, 1)}]


def _box(blob: Blob, axes: Vectors) -> Points:
    places = blob.outline @ np.linalg.inv(axes)
    return np.asarray((places.min(axis=0) + UNIT_SQUARE * np.ptp(places, axis=0)) @ axes)


@remembered
def _cells(codes: Codes, corners: Points) -> Light:
    size_px = float(np.linalg.norm(corners[2] - corners[0]))
    window, origin = crop(codes, corners, 0.15 * size_px + 1)
    step = max(min(int(size_px / (2 * CELLS)), *window.shape), 1)
    small = cv2.blur(window, (step, step))[step // 2 :: step, step // 2 :: step].astype(np.float32)
    cells, places = UNIT_SQUARE * CELLS + MARGIN - 0.5, (corners - origin - step // 2 + (step + 1) % 2 / 2) / step
    to_picture = cv2.getPerspectiveTransform(cells.astype(np.float32), places.astype(np.float32))
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return _soft(cv2.warpPerspective(small, to_picture, (_SIDE, _SIDE), None, flags, cv2.BORDER_REPLICATE), 0)


def _soft(cells: Light, blur: float) -> Light:
    return cv2.GaussianBlur(cells, (0, 0), float(np.hypot(_TOLERANCE, blur)), borderType=cv2.BORDER_REPLICATE)


def _normalised(cells: Light) -> Light:
    """Ground and contrast are fitted, so that a dot product is a correlation."""
    flat = cells.reshape(len(cells), -1)
    flat = flat - flat.mean(axis=1, keepdims=True)
    return np.asarray(flat / (np.linalg.norm(flat, axis=1, keepdims=True) + 1e-9))


@functools.cache
def _models(kind: Kind) -> tuple[list[str], Light]:
    names, cells = glyphs(_FIGURES[kind])
    return names * len(_BLURS), _normalised(np.array([_soft(own, blur) for blur in _BLURS for own in cells]))


@functools.cache
def _blots() -> Light:
    """The rivals: a brick or a chessboard's square, a coin, and a key's outline."""
    x, y = np.abs(np.indices((_SIDE, _SIDE)) - (_SIDE - 1) / 2) / (CELLS / 2)
    box = np.maximum(x, y)
    shapes = (box < 1, np.hypot(x, y) < 1, x + y < 1, (box < 1) & (box > 0.8))
    return _normalised(np.array([_soft(shape.astype(np.float32), blur) for shape in shapes for blur in (*_BLURS, 2.5)]))


def _names(cells: Light, kind: Kind, dark_ink: bool) -> list[str]:
    names, models = _models(kind)
    ink = _normalised(-cells if dark_ink else cells)
    left, by_rivals = (1 - np.clip(ink @ own.T, 0, 1) ** 2 for own in (models, _blots()))
    weighed = (
        (names[own.argmin()], Evidence(ground=1, model=own.min(), noise=0, pixels=LEGIBLE_PX**2, rival=rival.min()))
        for own, rival in zip(left, by_rivals, strict=True)
    )
    return [name if evidence.standing == "accepted" else "" for name, evidence in weighed]
