"""What a picture says about its plane and lens: square markers, straight and parallel edges, square optotypes."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from ...vision.arrays import ComplexPoints, Matrix, Points, Values, Vectors
from ...vision.light import fit_line, turned
from ...vision.markers import Marker
from ...vision.segments import bend
from .mapping import Clue, Mapping

# How far a card falls short of a true square in the plane, at least, by their number. Four show it by disagreeing.
CARD_FLAWS = {1: 6e-4, 2: 4e-4, 3: 2e-4, 4: 5e-5}


def square_markers(markers: Sequence[Marker]) -> Clue:
    """Each marker is a square of side one, wherever it is stuck: five quantities, from size to keystone."""
    solvers = [np.linalg.pinv(_marker_terms(marker)) for marker in markers]
    points, ends = _joined([marker.points for marker in markers])

    def residuals(mapping: Mapping) -> Values:
        places = mapping(points)
        return np.hstack(
            list(map(_marker_shape, markers, solvers, np.split(places[..., 0] + 1j * places[..., 1], ends, axis=1)))
        )

    noise = [np.linalg.norm(s[:5], axis=1) * m.scatter_px / m.side_px for m, s in zip(markers, solvers, strict=True)]
    return Clue(residuals, np.concatenate(noise), least_flaw=CARD_FLAWS[min(len(markers), 4)], robust=False)


def _marker_terms(marker: Marker) -> Matrix:
    """How the edges move with size, aspect, shear and two keystones; then with place, turn and ink spread."""
    (x, y), (nx, ny) = marker.places.T, marker.normals.T
    outward = x * nx + y * ny
    shape = [outward, x * nx - y * ny, y * nx + x * ny, x * outward, y * outward]
    return np.column_stack([*shape, nx, ny, y * nx - x * ny, np.ones_like(x)])


def _joined(parts: Sequence[Points]) -> tuple[Points, list[int]]:
    """To be mapped at once, and where to part them again."""
    return np.concatenate(parts), list(accumulate(map(len, parts[:-1])))


def _marker_shape(marker: Marker, solver: Matrix, points: ComplexPoints) -> Values:
    places = marker.places @ [1, 1j]
    points, places = (own - own.sum(axis=-1, keepdims=True) / len(places) for own in (points, places))
    turn = points @ places.conj()
    moved = points * (np.abs(turn) / turn)[:, None] - places
    return np.asarray((moved.real * marker.normals[:, 0] + moved.imag * marker.normals[:, 1]) @ solver[:5].T)


def straight(edges: Sequence[Points]) -> Clue:
    """Each edge's sagitta, as a share of its length. A straight edge tells of the lens even outside the plane."""
    fits = [bend(edge) for edge in edges]
    normals = [turned(fit_line(edge)[1]) for edge in edges]
    points, ends = _joined(edges)

    def residuals(mapping: Mapping) -> Values:
        return np.column_stack(list(map(_sagittas, np.split(mapping.straighten(points), ends, axis=1), normals)))

    noise = [3.5 * off_px.std() / np.sqrt(len(off_px)) / length_px for _, off_px, length_px in fits]
    return Clue(residuals, np.array(noise), least_flaw=5e-5)


def _sagittas(points: Points, normal: Vectors) -> Values:
    along = points @ turned(normal)
    along -= along.mean(axis=1, keepdims=True)
    # What is left of the square, once a line has been taken out, finds the parabola's own share.
    square = along * along
    square -= square.mean(axis=1, keepdims=True) + along * (np.vecdot(square, along) / np.vecdot(along, along))[:, None]
    return np.asarray(np.vecdot(square, points @ normal) / np.vecdot(square, square) * np.ptp(along, axis=1) / 4)


def parallel(pairs: Points, noise_px: Values, axis: int, to_axis: bool = True) -> Clue:
    """Lines through pairs of points run along an axis of the plane; or, if not `to_axis`, only alike.

    The angles are those in the picture. In the plane, a fit could shrink them all by stretching it.
    """
    spans = pairs[:, 1] - pairs[:, 0]
    noise = noise_px / np.linalg.norm(spans, axis=1)
    corners = np.concatenate([pairs, (pairs[:, 0] + spans[:, ::-1] * [-1, 1])[:, None]], axis=1)

    def residuals(mapping: Mapping) -> Values:
        places = mapping(corners)
        along, aside = (places[:, :, 1:, own] - places[:, :, :1, own] for own in (axis, 1 - axis))
        if not to_axis:
            aside = aside - along * np.average(aside[..., 0] / along[..., 0], axis=1, weights=noise**-2)[:, None, None]
        return np.asarray(aside[..., 0] / aside[..., 1])

    return Clue(residuals, noise, least_flaw=1e-4)


def square(sides: Points, noise_px: Values) -> Clue:
    """Each figure is as wide as it is high. `sides` has two pairs of opposite points for each."""

    def residuals(mapping: Mapping) -> Values:
        spans = np.linalg.norm(np.diff(mapping(sides), axis=3)[:, :, :, 0], axis=-1)
        return np.asarray(np.log(spans[..., 0] / spans[..., 1]))

    return Clue(residuals, noise_px / np.linalg.norm(sides[:, 0, 1] - sides[:, 0, 0], axis=1), least_flaw=1e-4)
