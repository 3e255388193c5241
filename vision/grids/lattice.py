"""Points numbered by their rows and columns, however the picture bends those."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, Self

import numpy as np

from ..arrays import ComplexPoints, Mask, Values
from ..rays import pairs

if TYPE_CHECKING:
    from scipy.spatial import KDTree

LEAST_SIDE = 5
NEAR_ENOUGH = 0.3  # of a step, from where a neighbour is expected

Kind = Literal["dots", "lines", "chessboard"]


@dataclass(frozen=True, eq=False)
class Grid:
    kind: Kind
    ink: int  # +1 for light dots or lines
    centres: ComplexPoints
    radii: Values  # of each dot, or of what is measured about a crossing
    places: ComplexPoints  # column + i·row
    steps: ComplexPoints  # from each point to the next column and the next row

    def only(self, kept: Mask | slice) -> Self:
        return replace(
            self, centres=self.centres[kept], radii=self.radii[kept], places=self.places[kept], steps=self.steps[kept]
        )

    def is_enough(self) -> bool:
        return len(self.places) >= LEAST_SIDE**2 and bool(np.ptp(pairs(self.places), axis=0).min() >= LEAST_SIDE - 1)

    def spread(self, places: ComplexPoints) -> ComplexPoints:
        """Places within a cell, as offsets from each point."""
        return np.asarray(self.steps.astype(np.complex64) @ pairs(places).T.astype(np.float32))


def index_grid(points: ComplexPoints, seed: complex | None, kind: Kind, ink: int, radii: Values | None = None) -> Grid:
    """Number the points by walking outward from the seed or their middle, each step like the last."""
    from scipy.spatial import KDTree

    places, steps = np.full(len(points), np.nan, complex), np.ones((len(points), 2), complex)
    if len(points) >= LEAST_SIDE**2:
        tree, middle = KDTree(pairs(points)), complex(*np.median(pairs(points), axis=0)) if seed is None else seed
        nearest = np.argsort(np.abs(points - middle))
        farther = nearest[:: len(points) // 8][1:7] if seed is None else nearest[:0]
        for first in (*nearest[: 20 if seed is None else 5 : 4], *farther):
            walked = _walk(points, tree, first)
            if np.isnan(walked[0]).sum() < np.isnan(places).sum():
                places, steps = walked
            if np.isnan(places).mean() < 0.3:
                break
    sizes = np.abs(steps).mean(axis=1) / 4 if radii is None else radii
    grid = Grid(kind, ink, points, sizes, places, steps).only(~np.isnan(places))
    return replace(grid, steps=_local_steps(grid))


def _local_steps(grid: Grid) -> ComplexPoints:
    """From the neighbours on both sides where there are any, as the walk knew only the way it came."""
    from scipy.spatial import KDTree

    if not len(grid.places):
        return grid.steps
    tree, steps = KDTree(pairs(grid.places)), []
    for axis, way in enumerate((1, 1j)):
        misses, beside = tree.query(pairs(grid.places + way * np.array([[1], [-1]])))
        ahead, behind = np.where(misses == 0, grid.centres[beside], grid.centres)
        count = np.count_nonzero(misses == 0, axis=0)
        steps.append(np.where(count, (ahead - behind) / np.maximum(count, 1), grid.steps[:, axis]))
    return np.column_stack(steps)


def _walk(centres: ComplexPoints, tree: "KDTree", seed: int) -> tuple[ComplexPoints, ComplexPoints]:
    places = np.full(len(centres), np.nan, complex)
    steps = np.zeros((len(centres), 2), complex)  # to the next column and the next row, at each point
    places[seed], steps[seed] = 0, _first_steps(centres[tree.query(pairs(centres[[seed]]), 9)[1][0]])
    front, taken = np.array([seed]), {0j}
    while len(front):
        parents = np.repeat(front, 4)
        axis, sign = np.tile([0, 0, 1, 1], len(front)), np.tile([1, -1, 1, -1], len(front))
        misses, found = tree.query(pairs(centres[parents] + sign * steps[parents, axis]))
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
    return places, steps


def _first_steps(nearest: ComplexPoints) -> tuple[complex, complex]:
    """The shortest step from the first dot, and the shortest across it, turned as y is from x."""
    spokes = nearest[1:] - nearest[0]
    turns = np.sin(np.angle(spokes * spokes[0].conjugate()))
    second = int(np.argmax(np.abs(turns) > 0.6))
    return spokes[0], spokes[second] * np.sign(turns[second])
