"""Which regular pattern a picture shows, if any: dots, crossing lines or a chessboard."""

from dataclasses import replace

import cv2
import numpy as np

from ..arrays import ComplexPoints, Light, Matrix, Values
from ..evidence import Standing
from ..field.stop import FieldStop
from ..fitting import plain_step
from ..hints import Hints
from ..matching import match
from ..rays import pairs, sample
from .crossings import REACH, centred, propose_crossings
from .dots import find_dots
from .lattice import Grid, index_grid

CELL_SIZED = 0.3  # of the pitch: a spot of this radius may be a cell between lines, or a square of a chessboard
_SIDE = np.linspace(-1, 1, 17)
_CELL = (_SIDE + 1j * _SIDE[:, None]).ravel()
_X, _Y = _CELL.real, _CELL.imag
_GROUNDS = np.array([np.ones(len(_CELL)), _X, _Y])
_BLURS = (0.06, 0.14, 0.3)


def _blurred(outside: list[Values]) -> Matrix:
    return np.array([plain_step(-distance / blur) for distance in outside for blur in _BLURS])


_RADII = (0.4, 0.5, 0.62, 0.76, 0.9)
# Rows of dots may be staggered, or farther apart one way, which makes a dot an ellipse within its cell.
_DISCS = _blurred([np.abs(_CELL + oval * _CELL.conj()) - r for r in _RADII for oval in (0, 0.2, -0.2, 0.25j, -0.25j)])
_CELLS = _blurred([each - r for r in (*_RADII, 0.83, 1) for each in (np.maximum(abs(_X), abs(_Y)), abs(_X) + abs(_Y))])
_CORNERS = np.array(
    [s * (plain_step(_X / blur) - 0.5) * (plain_step(_Y / blur) - 0.5) for blur in _BLURS for s in (1, -1)]
)
_ROWS, _COLUMNS = (_blurred([np.abs(way) - half for half in (0.03, 0.2, 0.45)]) for way in (_Y, _X))
# One of the two lines may be a bold one.
_CROSSES = np.array(
    [
        1 - (1 - a * row) * (1 - b * column)
        for row in _ROWS
        for column in _COLUMNS
        for a, b in ((1, 0.4), (0.4, 1), (1, 1), (0.4, 0.4))
    ]
)
_BANKS = {  # each kind's shapes, and their rivals
    "dots": (_DISCS, _CELLS),
    "lines": (_CROSSES, np.vstack([_DISCS, _ROWS, _COLUMNS])),
    "chessboard": (_CORNERS, _CROSSES),
}


def find_grid(light: Light, stop: FieldStop, hints: Hints) -> tuple[Grid, ComplexPoints]:
    """The points that the pixels bear out, and the others that were proposed."""
    dots = find_dots(light, stop, hints)
    start = complex(*hints.seeds[0]) if hints.seeds else None
    best = _borne_out(light, index_grid(dots.centres, start, "dots", dots.ink, dots.radii))
    proposed = dots.centres
    if best.is_enough() and len(best.centres) > len(proposed) / 3:
        return best, np.setdiff1d(proposed, best.centres)
    grids = [
        index_grid(points[hints.allows(pairs(points), 5) & (stop.clearance(points) > 0)], start, kind, ink)
        for kind, ink, points in propose_crossings(light)
    ]
    for grid in sorted(grids, key=lambda grid: -len(grid.centres)):
        if grid.is_enough() and len(grid.centres) > 1.05 * len(best.centres):
            grid = replace(grid, centres=centred(light, grid))
            clear = stop.clearance(grid.centres[:, None] + grid.spread(REACH * _CELL[[0, 16, -17, -1]])).min(axis=1) > 0
            kept = _borne_out(light, grid.only(clear))
            if kept.is_enough() and len(kept.centres) > len(best.centres):
                best, proposed = kept, grid.centres
    return best, np.setdiff1d(proposed, best.centres)


def _borne_out(light: Light, grid: Grid) -> Grid:
    """A point that might as well be something else counts only among points that mostly might not.

    So spots that could be cells give way to the crossings between them.
    """
    standings = _standings(light, grid)
    accepted, present = standings == "accepted", standings != "absent"
    return grid.only(present & (accepted.sum() > present.sum() / 2))


def _standings(light: Light, grid: Grid) -> Values:
    """Of each point, by the pixels about it."""
    if not grid.is_enough():
        return np.full(len(grid.centres), "absent")
    pitches = np.sqrt(np.abs((grid.steps[:, 0].conj() * grid.steps[:, 1]).imag))
    reach = np.minimum(2 * grid.radii / pitches, 0.5) if grid.kind == "dots" else np.full(len(pitches), REACH)
    shapes, rivals = _BANKS[grid.kind]
    if grid.kind == "dots" and np.median(grid.radii / pitches) < CELL_SIZED:
        rivals = _CORNERS
    spacing = float(np.median(reach * pitches)) * (_SIDE[1] - _SIDE[0])
    # No thin line may slip between the samples.
    smooth = cv2.GaussianBlur(light, (0, 0), spacing / 2) if spacing > 1 else light
    standings: list[Standing] = []
    for start in range(0, len(reach), 1000):
        some = slice(start, start + 1000)
        points = grid.centres[some, None] + reach[some, None] * grid.only(some).spread(_CELL)
        standings += [
            each.standing for each in match(grid.ink * sample(smooth, points), _GROUNDS, shapes, rivals).each()
        ]
    return np.array(standings)
