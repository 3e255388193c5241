"""ArUco DICT_5X5_100 markers, measured on every edge between a black cell and a white one."""

import functools
from dataclasses import dataclass

import cv2
import numpy as np

from .arrays import Codes, Mask, Matrix, Points, Values, Vectors
from .light import UNIT_SQUARE, Original, median, project, reduce, square_to, turned, unit
from .memory import remembered
from .strips import fit_strips

CELLS = 7
MAX_MARKERS = 12
GLANCE_MEGAPIXELS, USUAL_MARKERS = 0.8, 4  # a glance at a large picture is enough if it shows a whole set of cards
MIN_CELL_BLURS = 3.5  # in narrower cells an edge is disturbed by its neighbours
_DICTIONARY = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_5X5_100)


@dataclass(frozen=True, eq=False)
class Sighting:
    """A marker's identity, and its corners to a pixel or two."""

    id: int
    corners: Points
    mirrored: bool = False


@dataclass(frozen=True, eq=False)
class Marker:
    """Points on a marker's edges, each paired with its place on a marker of side one, centred on zero."""

    id: int
    corners: Points
    points: Points
    places: Points
    normals: Vectors  # on the marker, from black toward white
    blur_px: float
    spread_px: float  # how far black reaches past its place; a wrong tone curve does this
    scatter_px: float  # of one point
    mirrored: bool

    @property
    def side_px(self) -> float:
        return float(np.sqrt(cv2.contourArea(self.corners.astype(np.float32))))


@remembered
def find_markers(codes: Codes, thorough: bool) -> list[Sighting]:
    """The largest markers. A thorough search looks again, closer for small cards, and then as in a mirror."""
    if (found := _detect(codes, thorough)) or not thorough:
        return found
    flipped = _detect(cv2.flip(codes, 1), thorough)
    return [Sighting(own.id, own.corners[[1, 0, 3, 2]] * [-1, 1] + [codes.shape[1] - 1, 0], True) for own in flipped]


def _detect(codes: Codes, thorough: bool) -> list[Sighting]:
    settings = cv2.aruco.DetectorParameters()
    settings.adaptiveThreshWinSizeMin, settings.adaptiveThreshWinSizeMax = 13, 33
    settings.adaptiveThreshWinSizeStep = 20
    detector = cv2.aruco.ArucoDetector(_DICTIONARY, settings)
    looks = [GLANCE_MEGAPIXELS] * (codes.size > 8e6 * GLANCE_MEGAPIXELS) + [3.2] + [16] * thorough
    for megapixels in looks:
        small = reduce(codes, megapixels)
        corners, ids, _ = detector.detectMarkers(small.grey)
        if len(corners) >= (USUAL_MARKERS if megapixels == GLANCE_MEGAPIXELS else 1) or small.factor == 1:
            break
    found = [
        Sighting(int(number), small.original(np.reshape(four, (4, 2)).astype(float)))
        for four, number in zip(corners, np.ravel(ids), strict=False)
    ]
    return sorted(found, key=lambda seen: -cv2.contourArea(seen.corners.astype(np.float32)))[:MAX_MARKERS]


def measure_marker(light: Original, seen: Sighting | Marker) -> Marker | None:
    """None where too much of it is blurred or hidden. A marker that is already measured needs one pass."""
    marker = _refine(light, seen)
    if marker and isinstance(seen, Sighting):
        marker = _refine(light, marker)
    return marker if marker and marker.side_px / CELLS >= MIN_CELL_BLURS * marker.blur_px else None


@functools.cache
def _cell_edges(marker_id: int, mirrored: bool) -> tuple[Points, Points]:
    white = np.pad(cv2.aruco.generateImageMarker(_DICTIONARY, marker_id, CELLS) > 0, 1, constant_values=True)
    white = white[:, ::-1] if mirrored else white
    places, normals = [], []
    for normal in np.eye(2):
        change = np.diff(white.astype(int), axis=int(normal[0]))
        y, x = np.nonzero(change)
        places.append((np.column_stack([x, y]) - 0.5 + normal / 2) / CELLS)
        normals.append(change[y, x, None] * normal)
    return np.concatenate(places), np.concatenate(normals)


def _refine(light: Original, seen: Sighting | Marker) -> Marker | None:
    places, normals = _cell_edges(seen.id, seen.mirrored)
    to_picture = square_to(seen.corners)
    centres = project(to_picture, places)
    along = project(to_picture, places + turned(normals) / CELLS) - centres
    across = -turned(unit(along))
    cell_px = np.sum((project(to_picture, places + normals / CELLS) - centres) * across, axis=1)
    cell = float(cell_px.min())
    if isinstance(seen, Marker):
        strips = fit_strips(light, centres, across, 0.3 * cell, min(0.45 * cell, 5 * seen.blur_px + 1), settled=0.04)
    else:  # a wide and sparse look, to place the narrow one
        strips = fit_strips(light, centres, across, 0.2 * cell, 0.45 * cell, profiles=3, settled=0.25)

    shifts_px = np.sum((strips.points - centres) * across, axis=1)
    design = np.column_stack([_bends(places - 0.5, normals) * cell_px[:, None], np.ones(len(places))])
    solution, good, scatter_px = _trimmed_fit(design, shifts_px, strips.good & (strips.rise > 0))
    if good.mean() < 0.6:
        return None
    moves = _warps(UNIT_SQUARE - 0.5) @ solution[:-1].reshape(2, -1).T
    return Marker(
        id=seen.id,
        corners=project(to_picture, UNIT_SQUARE + moves / CELLS),
        points=strips.points[good],
        places=places[good] - 0.5,
        normals=normals[good],
        blur_px=median(strips.blur_px[good]),
        spread_px=float(solution[-1]),
        scatter_px=scatter_px,
        mirrored=seen.mirrored,
    )


def _bends(places: Points, normals: Vectors) -> Matrix:
    """How a smooth warp, of second order in each axis, moves points along their normals."""
    return np.asarray(normals[..., None] * _warps(places)[:, None]).reshape(len(places), -1)


def _warps(places: Points) -> Matrix:
    x, y = places.T
    return np.array([np.ones_like(x), x, y, x * x, x * y, y * y]).T


def _trimmed_fit(design: Matrix, shifts: Values, good: Mask) -> tuple[Values, Mask, float]:
    solution, scatter = np.zeros(design.shape[1]), 0.0
    for _ in range(3):
        if good.sum() < 2 * design.shape[1]:
            return solution, np.zeros_like(good), scatter
        kept = design[good]
        solution = np.linalg.solve(kept.T @ kept + 1e-9 * np.eye(len(solution)), kept.T @ shifts[good])
        residuals = np.abs(shifts - design @ solution)
        scatter = float(np.sqrt(np.sum(residuals[good] ** 2) / (good.sum() - design.shape[1])))
        strays = good & (residuals > 6 * median(residuals[good]) + 0.02)
        if not strays.any():
            break
        good = good & ~strays
    return solution, good, scatter
