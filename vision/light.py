"""A picture's two uses: reduced, to find things in; and original pixels in linear light, to measure them on."""

import math
import statistics
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from .arrays import Codes, Indices, Light, Matrix, Points, Values, Vectors
from .memory import remembered

_QUARTER_TURN = np.array([-1, 1], np.int8)


@dataclass(frozen=True, eq=False)
class Original:
    """Codes and the table that makes light of them. Only the pixels that are read get converted."""

    codes: Codes
    table: NDArray[np.float32]

    def at(self, pixels: Points) -> tuple[Light, Light]:
        """The light at whole-numbered points, and which of them lie in the picture."""
        height, width = self.codes.shape
        x, y = pixels[..., 0], pixels[..., 1]
        inside = (x >= 0) & (x < width) & (y >= 0) & (y < height)
        x, y = (x, y) if inside.all() else (x.clip(0, width - 1), y.clip(0, height - 1))
        codes = self.codes.take(y * width + x) if self.codes.flags.c_contiguous else self.codes[y, x]
        return self.table.take(codes), inside

    def around(self, points: Points, margin_px: float) -> tuple[Light, Light]:
        """The light in the box around some points, and the box's first pixel."""
        window, origin = crop(self.codes, points, margin_px)
        return light_of(window, self.table), origin


@dataclass(frozen=True, eq=False)
class Reduced:
    """Eight-bit grey at a whole fraction of the picture's resolution, perhaps of only a part of it."""

    grey: Codes
    factor: int
    origin: Points

    def original(self, points: Points) -> Points:
        return np.asarray((points + 0.5) * self.factor - 0.5 + self.origin)

    def reduced(self, points: Points) -> Values:
        return np.asarray((points - self.origin + 0.5) / self.factor - 0.5)


def light_of(codes: Codes, table: NDArray[np.float32]) -> Light:
    """Of codes in any shape."""
    if codes.dtype != np.uint8 or len(table) != 256 or codes.ndim < 2 or not codes.size:
        return table.take(codes)
    # `take` would first copy the codes at eight bytes each.
    return np.asarray(cv2.LUT(codes.reshape(-1, codes.shape[-1]), table)).reshape(codes.shape)


def crop(codes: Codes, points: Points, margin_px: float) -> tuple[Codes, Indices]:
    (left, right), (top, bottom) = (
        [min(max(end, 0), side - 1) for end in (math.floor(min(own) - margin_px), math.ceil(max(own) + margin_px))]
        for own, side in zip(points.T.tolist(), codes.shape[::-1], strict=True)
    )
    return codes[top : bottom + 1, left : right + 1], np.array([left, top])


@remembered
def reduce(codes: Codes, megapixels: float, origin: Points | None = None) -> Reduced:
    """The picture averaged down to at most this size."""
    factor = min(math.ceil(math.sqrt(codes.size / (megapixels * 1e6))), min(codes.shape))
    if factor == 3 and codes.size > 8 * megapixels * 1e6:
        factor = 4  # OpenCV halves a picture several times as fast as it does any other reduction
    height, width = codes.shape[0] // factor, codes.shape[1] // factor
    grey = codes[: height * factor, : width * factor]
    while len(grey) % (2 * height) == 0:
        grey = cv2.resize(grey, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    if len(grey) > height:
        grey = cv2.resize(grey, (width, height), interpolation=cv2.INTER_AREA)
    if grey.dtype != np.uint8:  # a root gives deep, linear codes about the contrast of sRGB
        grey = np.asarray(255 * np.sqrt(grey / np.float32(max(float(grey.max()), 1))), np.uint8)
    return Reduced(grey, factor, np.zeros(2) if origin is None else origin)


def unit(vectors: Vectors) -> Vectors:
    return np.asarray(vectors / np.sqrt((vectors * vectors).sum(axis=-1, keepdims=True)))


def turned(vectors: Vectors) -> Vectors:
    """A quarter turn, from x toward y."""
    return np.asarray(vectors[..., ::-1] * _QUARTER_TURN)


def project(homography: Matrix, points: Points) -> Points:
    """Points through one homography, or each list of points through its own."""
    if homography.ndim == 2:
        mapped = points @ homography[:, :2].T + homography[:, 2]
        return np.asarray(mapped[..., :2] / mapped[..., 2:])
    # Transposed, since numpy is slow along a short last axis.
    mapped = homography[..., :2] @ points.swapaxes(-1, -2) + homography[..., 2:]
    return np.asarray((mapped[:, :2] / mapped[:, 2:]).swapaxes(1, 2))


UNIT_SQUARE = np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]])


def square_to(corners: Points) -> Matrix:
    """The homography from the unit square to four corners, or to each four of a list."""
    first, second, third, fourth = np.moveaxis(corners @ [1, 1j], -1, 0)
    one, other, skew = second - third, fourth - third, first - second + third - fourth
    area = (one.conj() * other).imag + 1e-30
    by_u, by_v = (skew.conj() * other).imag / area, (one.conj() * skew).imag / area
    columns = np.stack([second * (1 + by_u) - first, fourth * (1 + by_v) - first, first], axis=-1)
    return np.stack([columns.real, columns.imag, np.stack([by_u, by_v, np.ones_like(area)], axis=-1)], axis=-2)


def fit_line(points: Points) -> tuple[Values, Values]:
    """A point on the best line and its direction, which runs from the first point toward the last."""
    centre = points.mean(axis=0)
    x, y = (points - centre).T
    angle = math.atan2(2 * x @ y, x @ x - y @ y) / 2
    direction = np.array([math.cos(angle), math.sin(angle)])
    return centre, direction if direction @ (points[-1] - points[0]) >= 0 else -direction


def median(values: Values) -> float:
    """Of all of them. numpy's takes twenty times as long for a handful, and four times for thousands."""
    if values.size < 40:
        return float(statistics.median(values.ravel().tolist())) if values.size else math.nan
    ordered, upper = np.partition(values, values.size // 2, axis=None), values.size // 2
    return float(ordered[upper]) if values.size % 2 else (float(ordered[:upper].max()) + float(ordered[upper])) / 2


def percentiles(values: Values, *percents: float) -> Values:
    """Of all of them, as numpy's would be, which takes several times as long as a whole sort."""
    ordered = np.sort(values, axis=None)
    places = np.array(percents) * ((len(ordered) - 1) / 100)
    below, above = (ordered[whole(places).astype(np.intp)].astype(float) for whole in (np.floor, np.ceil))
    return np.asarray(below + (above - below) * (places % 1))
