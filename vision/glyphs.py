"""Telling a tumbling E and a Landolt ring from other ink, at any rotation and slant."""

from typing import Literal

import cv2
import numpy as np

from .light import Array, fit_line, project, square_to, turned

Kind = Literal["e", "ring", "letter"]

E_CELLS = np.array([[1, 1, 1, 1, 1], [1, 0, 0, 0, 0], [1, 1, 1, 1, 1], [1, 0, 0, 0, 0], [1, 1, 1, 1, 1]])
_E_TEMPLATES = np.array([np.rot90(E_CELLS - E_CELLS.mean(), -turn).ravel() for turn in range(4)]) / (5 * E_CELLS.std())
_CELL_CENTRES = (np.stack(np.meshgrid(range(5), range(5)), axis=-1).reshape(-1, 2) + 0.5) / 5
_AROUND = np.linspace(0, 2 * np.pi, 48, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_AROUND), np.sin(_AROUND)])
_PROBES = np.vstack([_CELL_CENTRES, 0.5 + 0.4 * _CIRCLE, 0.5 + 0.12 * _CIRCLE[::6], 0.5 + 0.6 * _CIRCLE[6::12]])
_NORMALS = np.array([np.cos(np.radians(np.arange(0, 180, 2))), np.sin(np.radians(np.arange(0, 180, 2)))])
_APART = np.arange(33, 46)  # steps of 2 degrees between the sides: a slant of up to 24 degrees
_SECOND = (np.arange(90)[:, None] + _APART) % 90
_SINES = np.sin(np.radians(2 * _APART)) ** 2  # squared, so that a round blob gets a rectangle


def enclose(hull: Array) -> Array:
    """The corners, clockwise, of the tightest quadrilateral around a hull of pixel centres."""
    reach = hull @ _NORMALS
    low, high = reach.min(axis=0) - 0.4, reach.max(axis=0) + 0.4
    first, apart = np.unravel_index(np.argmin((high - low)[:, None] * (high - low)[_SECOND] / _SINES), _SECOND.shape)
    second = _SECOND[first, apart]
    offsets = [[low[first], high[first], high[first], low[first]], [low[second]] * 2 + [high[second]] * 2]
    corners = np.linalg.solve(_NORMALS[:, [first, second]].T, offsets).T
    if turned(corners[1] - corners[0]) @ (corners[2] - corners[1]) < 0:
        corners = corners[::-1]
    square = cv2.contourArea(hull.astype(np.float32)) > 0.87 * cv2.contourArea(corners.astype(np.float32))
    return _hug(hull, corners) if square and min((high - low)[[first, second]]) > 30 else corners


def _hug(hull: Array, corners: Array) -> Array:
    """Lay each side on the hull: under perspective a large E is no parallelogram."""
    steps = np.linspace(0, 1, 24, endpoint=False)[:, None, None]
    points = (hull + steps * (np.roll(hull, -1, axis=0) - hull)).reshape(-1, 2)
    u, v = project(np.linalg.inv(square_to(corners)), points).T
    lines = []
    for along, across in ((u, v), (v, 1 - u), (u, 1 - v), (v, u)):
        side = points[(np.abs(along - 0.5) < 0.35) & (across < 0.2)]
        if len(side) < 4:
            return corners
        centre, direction = fit_line(side)
        lines.append(np.append(turned(direction), -turned(direction) @ centre))
    crossings = np.cross(np.roll(lines, 1, axis=0), lines)
    return np.asarray(crossings[:, :2] / crossings[:, 2:]) if np.abs(crossings[:, 2]).min() > 0.7 else corners


def recognise(grey: Array, corners: Array) -> tuple[Kind, Array]:
    """The kind of a dark glyph, and its corners turned so that it opens toward the second side."""
    sides = np.linalg.norm(corners[1:3] - corners[:2], axis=1)
    if sides.min() < 5 or sides.max() > 1.6 * sides.min():
        return "letter", corners
    to_picture = square_to(corners)
    probes = project(to_picture, _PROBES).astype(np.float32)[None]
    ink = -cv2.remap(grey, probes[..., 0], probes[..., 1], cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)[0].astype(
        float
    )
    cells, ring, hole, outside = np.split(ink, [25, 73, 81])
    likeness = _E_TEMPLATES @ cells / (5 * cells.std() + 1e-9)
    facing = np.roll(corners, -int(np.argmax(likeness)), axis=0)
    if likeness.max() > 0.82:
        return "e", facing
    gap = _ring_gap(ring, hole, outside)
    if gap is None:
        return "letter", facing
    square = np.array([-gap - turned(gap), gap - turned(gap), gap + turned(gap), turned(gap) - gap])
    return "ring", project(to_picture, 0.5 + square / 2)


def _ring_gap(ring: Array, hole: Array, outside: Array) -> Array | None:
    """The direction of the one narrow gap in a ring that is clear inside and at its corners."""
    ink, ground = np.median(ring), np.median(outside)
    light = (ink - ring) / max(ink - ground, 1e-9)
    open_ = light > max(0.55 * light.max(), 0.25)
    clear = max(hole.max(), outside.max()) < (ink + ground) / 2
    if not clear or not 1 <= open_.sum() <= 8 or np.count_nonzero(open_ != np.roll(open_, 1)) != 2:
        return None
    direction = light[open_] @ _CIRCLE[open_]
    return np.asarray(direction / np.linalg.norm(direction))
