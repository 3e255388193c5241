"""Profiles along rays, the edges in them, and circles through those edges.

A set of points is one complex array, x + iy, with pixel centres at whole numbers.
"""

import functools
import math
from typing import Any

import cv2
import numpy as np

from .arrays import ComplexPoints, Indices, Light, Mask, Matrix, Points, Values
from .fitting import robust_spread
from .hints import Hints

STEP_PX = 0.5  # between the samples of a profile


@functools.cache
def compass(count: int) -> ComplexPoints:
    """Evenly spaced directions."""
    directions = np.exp(2j * np.pi * np.arange(count) / count)
    directions.flags.writeable = False
    return directions


def pairs(points: ComplexPoints) -> Points:
    return np.stack([points.real, points.imag], axis=-1)


def sums(labels: Indices, points: ComplexPoints, count: int = 0) -> ComplexPoints:
    """Of the points with each label."""
    return np.bincount(labels, points.real, count) + 1j * np.bincount(labels, points.imag, count)


def sample(picture: Light, points: ComplexPoints) -> Light:
    """The picture at a table of points. Its border continues outward."""
    x, y = points.real.astype(np.float32), points.imag.astype(np.float32)
    return cv2.remap(picture, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)


def in_frame(shape: tuple[int, ...], points: ComplexPoints, margin: float = 0) -> Mask:
    across = (points.real >= margin) & (points.real <= shape[1] - 1 - margin)
    return np.asarray(across & (points.imag >= margin) & (points.imag <= shape[0] - 1 - margin))


def reduce(picture: Light, longest_px: int) -> tuple[Light, int]:
    """A picture to search in, and the whole factor by which it is smaller."""
    factor = max(round(max(picture.shape) / longest_px), 1)
    rows, columns = (max(size // factor, 1) for size in picture.shape)
    whole = picture[: rows * factor, : columns * factor]
    return cv2.resize(whole, (columns, rows), interpolation=cv2.INTER_AREA), factor


def enlarge(points: Any, factor: float) -> Any:
    """Points of a reduced picture, in the original."""
    return (points + 0.5 + 0.5j) * factor - 0.5 - 0.5j


def falls(profiles: Light, sigma_px: float) -> Values:
    """How steeply each profile falls, per pixel, after smoothing."""
    smooth = cv2.GaussianBlur(profiles, (0, 1), sigma_px / STEP_PX)
    slopes = cv2.Sobel(smooth, -1, 1, 0, ksize=1, scale=-0.5 / STEP_PX, borderType=cv2.BORDER_REPLICATE)
    slopes[:, [0, -1]] *= 2  # the ends have one neighbour
    return np.asarray(slopes)


def summit(profiles: Values, index: Indices) -> Values:
    """The top of the parabola through a sample of each profile and its neighbours, in samples."""
    index = np.clip(index, 1, profiles.shape[1] - 2)
    before, top, after = (profiles[np.arange(len(index)), index + step] for step in (-1, 0, 1))
    return np.asarray(index + np.clip((after - before) / np.maximum(2 * (2 * top - before - after), 1e-12), -1, 1))


def fit_circle(points: ComplexPoints) -> tuple[complex, float]:
    """The centre and radius, by Kåsa's linear fit. Points in a line give a radius of 0."""
    own = points - (middle := complex(points.mean()))
    spread, skew = np.vdot(own, own).real, own @ own  # the normal equations are two, and solved as one complex number
    if spread - abs(skew) <= 1e-12 * spread:
        return middle, 0
    pull = np.abs(own) ** 2 @ own
    centre = complex((spread * pull - skew * pull.conjugate()) / (spread**2 - abs(skew) ** 2))
    return middle + centre, math.sqrt(spread / len(own) + abs(centre) ** 2)


def consensus_circle(points: ComplexPoints, tolerance: float) -> tuple[complex, float, Mask]:
    """The circle on which most of an outline's points lie, and which of them do."""
    # RANSAC, with all trials at once.
    first, second, third = points[np.random.default_rng(0).integers(len(points), size=(3, 200, 1))]
    one, other = second - first, third - first
    spokes = (np.abs(one) ** 2 * other - np.abs(other) ** 2 * one) / (2j * (one.conj() * other).imag + 1e-12)
    trials = np.abs(np.abs(points - first - spokes) - np.abs(spokes)) < tolerance
    on = trials[trials.sum(axis=1).argmax()]
    for _ in range(4):
        on = on if on.sum() >= 3 else np.ones(len(points), bool)
        centre, radius = fit_circle(points[on])
        misses = np.abs(points - centre) - radius
        on = np.abs(misses) < min(tolerance, 4 * robust_spread(misses[on]) + tolerance / 20)
    return centre, radius, on


def trimmed_fit(terms: Matrix, places_px: Values) -> tuple[Values, Mask]:
    """A sum of terms through the places that do not stray from it, and which those are."""
    kept = np.ones(len(places_px), bool)
    for _ in range(4):
        fitted = terms @ np.linalg.lstsq(terms[kept], places_px[kept], rcond=1e-6)[0]
        kept = np.abs(places_px - fitted) <= 4 * robust_spread(places_px - fitted) + 0.05
    return fitted, kept


def allowed_pixels(hints: Hints, shape: tuple[int, ...], factor: int = 1) -> Mask:
    """Those in the operator's region and in no excluded box, of a picture that may be reduced."""
    allowed = np.full(shape, hints.region is None)
    for box, state in (*([(hints.region, True)] if hints.region else []), *((box, False) for box in hints.excluded)):
        left, top, width, height = (round(side / factor) for side in box)
        allowed[top : top + height, left : left + width] = state
    return allowed
