"""Where a pair of square lines may be: a Radon transform of what is narrow in a reduced picture."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import cv2
import numpy as np

from .hairline import Hairline
from .light import Array

SEARCH_SIDE = 320  # of the reduced picture, in whose pixels the next two are
WIDTHS = (2, 3, 5, 8, 13, 21)
BACKGROUND_SIDE = 61
SKEW_DEG = 6  # how far from square the two lines may be
RIVAL = 0.6  # a parallel line this strong, relative to the first, leaves the choice open
NEIGHBOURS = np.array([[1, 1, 1], [1, 0, 1], [1, 1, 1]], np.uint8)


@dataclass(frozen=True)
class Sighting:
    """What may be a line. Only tracing it on the original pixels tells."""

    line: Hairline
    clarity: float  # in standard deviations of the clutter
    rival: Hairline | None


@dataclass(frozen=True, eq=False)
class Search:
    detail: Array  # the reduced picture less its background
    zoom: float  # its pixel, in the original's
    corner: Array
    projections: Array  # a row for each degree

    @classmethod
    def of(cls, light: Array, corner: tuple[int, int] = (0, 0)) -> Self:
        zoom = max(min(max(light.shape) / SEARCH_SIDE, min(light.shape) / 16), 1)
        detail = _detail(cv2.resize(light, None, None, 1 / zoom, 1 / zoom, cv2.INTER_AREA))
        return cls(detail, zoom, np.array(corner), _radon(detail))

    def closer(self, light: Array) -> Self | None:
        """A search about the largest mark, where that is too small to make out in this one."""
        strength = np.abs(cv2.GaussianBlur(self.detail, (0, 0), 1))
        marked = (strength > max(0.2 * strength.max(), 6 * float(np.median(strength)))).astype(np.uint8)
        boxes = cv2.connectedComponentsWithStats(marked)[2][1:, :4]
        sizes = boxes[:, 2:].max(axis=1)
        if self.zoom == 1 or not len(boxes) or sizes.max() > SEARCH_SIDE / 4:
            return None
        boxes = boxes[sizes > 0.7 * sizes.max()]
        left, top = (np.maximum(boxes[:, :2].min(axis=0) - sizes.max(), 0) * self.zoom).astype(int)
        right, bottom = (((boxes[:, :2] + boxes[:, 2:]).max(axis=0) + sizes.max()) * self.zoom).astype(int)
        return self.of(light[top:bottom, left:right], (left, top))

    def square_lines(self, sign: int) -> tuple[Sighting, Sighting]:
        """The clearest pair of bright (sign 1) or dark (-1) lines at right angles."""
        clarity = np.array([_clarity(sign * self.projections, width) for width in WIDTHS])
        by_angle = clarity.max(axis=0)
        first = np.arange(180)[:, None]
        second = (first + 90 + np.arange(-SKEW_DEG, SKEW_DEG + 1)) % 180
        angle, skew = np.unravel_index(np.argmax(by_angle[first] * by_angle[second]), second.shape)
        one, two = (
            self._aim(sign, degrees, WIDTHS[clarity[:, degrees].argmax()], float(by_angle[degrees]))
            for degrees in (int(angle), int(second[angle, skew]))
        )
        return one, two

    def _aim(self, sign: int, near_deg: int, width: int, clarity: float) -> Sighting:
        """The strongest line within a degree of this direction."""
        angles = near_deg + np.linspace(-0.75, 0.75, 7)
        sums = np.array([_sums(sign * self.detail, angle)[0] for angle in angles])
        ridges = _ridges(sums * _evenness(self.detail.shape)[near_deg], width)
        best = int(ridges.max(axis=1).argmax())
        normal = np.array([np.cos(np.radians(angles[best])), np.sin(np.radians(angles[best]))])

        def line_at(place: int) -> Hairline:
            point = (np.array(self.detail.shape[::-1]) - 1) / 2 + (place - (ridges.shape[1] - 1) / 2) * normal
            return Hairline(point, normal, width, width / 3).enlarged(self.zoom, self.corner)

        rival = _rival(ridges[best], width)
        return Sighting(line_at(int(ridges[best].argmax())), clarity, None if rival is None else line_at(rival))


def _detail(light: Array) -> Array:
    """What is narrow in a picture. A median follows uneven light and the field's rim, and leaves lines out."""
    light = np.minimum(light, cv2.dilate(light, NEIGHBOURS))  # a hot pixel outshines all its neighbours
    root = np.sqrt(np.maximum(light, 0))  # in which shot noise is even
    root = cv2.normalize(root, root, 0, 255, cv2.NORM_MINMAX)
    background = cv2.medianBlur(np.rint(root).astype(np.uint8), BACKGROUND_SIDE).astype(np.float32)
    detail = root - cv2.GaussianBlur(background, (0, 0), 1)
    # Dust may count for no more than a line does.
    top = float(np.percentile(np.abs(detail), 99.8)) + 1
    return np.asarray(np.clip(detail, -top, top))


def _sums(picture: Array, angle_deg: float) -> Array:
    """Sums along the lines whose normal has this direction, and along those at right angles to them."""
    height, width = picture.shape
    side = int(np.hypot(height, width)) + 1
    turn = cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), angle_deg, 1)
    turn[:, 2] += (side - width) / 2, (side - height) / 2
    turned = cv2.warpAffine(picture, turn, (side, side))
    return np.array([cv2.reduce(turned, axis, cv2.REDUCE_SUM).ravel() for axis in (0, 1)])


def _all_sums(picture: Array) -> Array:
    return np.concatenate(np.stack([_sums(picture, angle) for angle in range(90)], axis=1))


@lru_cache(maxsize=2)
def _evenness(shape: tuple[int, ...]) -> Array:
    """The weight that gives long and short lines the same noise. It is zero beyond the picture."""
    length = _all_sums(np.ones(shape, np.float32))
    return np.asarray((length > 4) / np.sqrt(length + min(shape) / 4), np.float32)


def _radon(detail: Array) -> Array:
    return np.asarray(_all_sums(detail) * _evenness(detail.shape))


def _ridges(projections: Array, width: int) -> Array:
    """How far each place stands above both of its sides, which an edge does not."""
    smooth = cv2.GaussianBlur(projections, (2 * width + 1, 1), width / 3)
    return np.asarray(smooth - np.maximum(np.roll(smooth, width, axis=1), np.roll(smooth, -width, axis=1)))


def _clarity(projections: Array, width: int) -> Array:
    """The highest ridge in each direction, in standard deviations of the clutter."""
    ridges = _ridges(projections, width)
    inside = ridges[projections != 0]
    clutter = 1.48 * float(np.median(np.abs(inside))) if inside.size else 0
    return np.asarray(ridges.max(axis=1) / max(clutter, 0.05))


def _rival(ridge: Array, width: int) -> int | None:
    """The place of a second peak that stands apart from the highest, with a trough between them."""
    peak = int(ridge.argmax())
    troughs = np.cumsum(ridge < 0)
    others = np.where((troughs != troughs[peak]) & (np.abs(np.arange(len(ridge)) - peak) > width), ridge, 0)
    return int(others.argmax()) if others.max() > RIVAL * ridge[peak] else None
