"""Round dots, dark or light, under uneven light: their centres, their outlines and their places in a grid."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial import KDTree

from .field_stop import FieldStop
from .rays import STEP_PX, Array, compass, falls, reduce, sample, summit

WIDEST_DOT = 0.25  # of the field's radius
LEAST_AREA_PX = 7
NEAR_ENOUGH = 0.3  # of a step, from where a neighbour is expected


@dataclass(frozen=True, eq=False)
class Dots:
    centres: Array
    radii: Array
    ink: int  # +1 for light dots, -1 for dark ones


@dataclass(frozen=True, eq=False)
class Grid:
    centres: Array
    radii: Array
    places: Array  # column + i·row, counted from a dot near the middle


def find_dots(light: Array, stop: FieldStop) -> Dots:
    """Whole elliptical spots of whichever polarity has more of them."""
    first = _dots(light, stop, -1)
    if len(first.centres) > 1000:  # so many dark spots leave a ground that is all of one piece
        return first
    return max(first, _dots(light, stop, 1), key=lambda dots: float(np.sum(dots.radii)))


def outline_of(light: Array, centre: complex, radius: float, ink: int) -> Array:
    """Points on a dot's edge."""
    directions, offsets = compass(48), np.arange(0.4 * radius, 1.7 * radius, STEP_PX)
    slopes = falls(ink * sample(light, centre + directions[:, None] * offsets), max(0.8, radius / 20))
    return np.asarray(centre + directions * (offsets[0] + STEP_PX * summit(slopes, slopes.argmax(axis=1))))


def index_grid(dots: Dots, middle: complex) -> Grid:
    """Number the dots by walking outward from the middle, each step like the last. Strays get no place."""
    best = Grid(np.empty(0, complex), np.empty(0), np.empty(0, complex))
    if len(dots.centres) < 9:
        return best
    tree = KDTree(_pairs(dots.centres))
    for seed in np.argsort(np.abs(dots.centres - middle))[:20:4]:
        places = _walk(dots.centres, tree, seed)
        found = ~np.isnan(places)
        if found.sum() > len(best.centres):
            best = Grid(dots.centres[found], dots.radii[found], places[found])
        if found.mean() > 0.7:
            break
    return best


def _dots(light: Array, stop: FieldStop, ink: int) -> Dots:
    inside = stop.mask(light.shape, 2 * stop.blur + 1)
    depth = _depth(light, stop, ink)
    codes = cv2.convertScaleAbs(depth, alpha=255) * inside
    level = cv2.threshold(codes[::2, ::2][inside[::2, ::2]], 0, 1, cv2.THRESH_OTSU)[0]
    count, labels = cv2.connectedComponents((codes > level).view(np.uint8), connectivity=4)
    rows, columns = np.divmod(np.flatnonzero(codes > level), light.shape[1])
    own, points = labels[rows, columns], columns + 1j * rows
    area = np.maximum(np.bincount(own, minlength=count), 1)
    # Weights rise from nothing at the threshold, so that no pixel's coming or going moves a centre.
    weights = np.minimum(depth[rows, columns] - level / 255, 0.6 * level / 255)
    centres = _sums(own, points * weights, count) / np.maximum(np.bincount(own, weights, count), 1e-9)
    whole = np.ones(count, bool)
    whole[labels[inside & ~_shrunk(inside)]] = False
    keep = whole & (area >= LEAST_AREA_PX) & _elliptical(own, points - centres[own], area)
    keep[0] = False
    return Dots(centres[keep], np.sqrt(area[keep] / np.pi), ink)


def _depth(light: Array, stop: FieldStop, ink: int) -> Array:
    """How far each pixel is from the ground toward full ink, from 0 to 1."""
    smooth = cv2.GaussianBlur(light, (0, 0), 0.7)
    shrink = max(round(stop.radius / 100), 1)
    extreme = cv2.dilate if ink < 0 else cv2.erode
    small = extreme(smooth, np.ones((shrink, shrink), np.uint8))[::shrink, ::shrink]
    kernel = np.ones((int(WIDEST_DOT * stop.radius / shrink) | 1,) * 2, np.uint8)
    ground = cv2.morphologyEx(small, cv2.MORPH_CLOSE if ink < 0 else cv2.MORPH_OPEN, kernel)
    white = ground if ink < 0 else cv2.morphologyEx(cv2.dilate(small, kernel), cv2.MORPH_CLOSE, kernel)
    if ink > 0:  # the dots themselves show how strong the light is, where there are any
        peaks = reduce(smooth, max(small.shape))[0]
        white = np.maximum(cv2.resize(cv2.dilate(peaks, kernel), small.shape[::-1]), 0.3 * peaks.max())
    ground, white = (cv2.resize(cv2.blur(part, (3, 3)), light.shape[::-1]) for part in (ground, white))
    return np.asarray(np.clip(ink * (smooth - ground) / (white + np.float32(1e-4)), 0, 1))


def _shrunk(mask: Array) -> Array:
    kernel = np.ones((3, 3), np.uint8)
    return np.asarray(cv2.erode(mask.view(np.uint8), kernel, borderType=cv2.BORDER_CONSTANT, borderValue=0), bool)


def _elliptical(own: Array, offsets: Array, area: Array) -> Array:
    """Whether each spot fills the ellipse of its own second moments, and is not a sliver."""
    mean = np.bincount(own, np.abs(offsets) ** 2, len(area)) / area / 2 + 1 / 12
    excess = np.abs(_sums(own, offsets**2, len(area))) / area / 2
    long, short = mean + excess, np.maximum(mean - excess, 1e-9)
    return np.asarray((area > 0.93 * 4 * np.pi * np.sqrt(long * short)) & (long < 3.5**2 * short))


def _sums(own: Array, values: Array, count: int) -> Array:
    return np.bincount(own, values.real, count) + 1j * np.bincount(own, values.imag, count)


def _pairs(points: Array) -> Array:
    return np.column_stack([points.real, points.imag])


def _walk(centres: Array, tree: KDTree, seed: int) -> Array:
    places = np.full(len(centres), np.nan, complex)
    steps = np.zeros((len(centres), 2), complex)  # to the next column and the next row, at each dot
    places[seed], steps[seed] = 0, _first_steps(centres[tree.query(_pairs(centres[[seed]]), 9)[1][0]])
    front, taken = np.array([seed]), {0j}
    while len(front):
        parents = np.repeat(front, 4)
        axis, sign = np.tile([0, 0, 1, 1], len(front)), np.tile([1, -1, 1, -1], len(front))
        misses, found = tree.query(_pairs(centres[parents] + sign * steps[parents, axis]))
        wanted = places[parents] + sign * 1j**axis
        good = np.flatnonzero((misses < NEAR_ENOUGH * np.abs(steps[parents]).min(axis=1)) & np.isnan(places[found]))
        good = good[np.argsort(misses[good])]
        for key in (found, wanted):  # one place for a dot, and one dot for a place: the nearest
            good = good[np.sort(np.unique(key[good], return_index=True)[1])]
        good = good[np.array([place not in taken for place in wanted[good].tolist()], bool)]
        front = found[good]
        places[front], steps[front] = wanted[good], steps[parents[good]]
        steps[front, axis[good]] = sign[good] * (centres[front] - centres[parents[good]])
        taken.update(wanted[good].tolist())
    return places


def _first_steps(nearest: Array) -> tuple[complex, complex]:
    """The shortest step from the first dot, and the shortest across it, turned as y is from x."""
    spokes = nearest[1:] - nearest[0]
    turns = np.sin(np.angle(spokes * spokes[0].conjugate()))
    second = int(np.argmax(np.abs(turns) > 0.6))
    return spokes[0], spokes[second] * np.sign(turns[second])
