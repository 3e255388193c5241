"""Telling a tumbling E and a Landolt ring from other ink, at any rotation and slant. All blobs are done at once."""

import math
from typing import Literal

import cv2
import numpy as np

from ..arrays import Codes, Mask, Points, Values
from ..light import turned

Kind = Literal["e", "ring", "letter"]

E_CELLS = np.array([[1, 1, 1, 1, 1], [1, 0, 0, 0, 0], [1, 1, 1, 1, 1], [1, 0, 0, 0, 0], [1, 1, 1, 1, 1]])
E_LIKENESS = 0.82  # the correlation with those cells; an H or a B stays below it
HUGGED_PX = 30
_E_TEMPLATES = np.array([np.rot90(E_CELLS - E_CELLS.mean(), -turn).ravel() for turn in range(4)]) / (5 * E_CELLS.std())
_CELL_CENTRES = (np.stack(np.meshgrid(range(5), range(5)), axis=-1).reshape(-1, 2) + 0.5) / 5
_AROUND = np.linspace(0, 2 * np.pi, 48, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_AROUND), np.sin(_AROUND)])
_PROBES = np.vstack([_CELL_CENTRES, 0.5 + 0.4 * _CIRCLE, 0.5 + 0.12 * _CIRCLE[::6], 0.5 + 0.6 * _CIRCLE[6::12]])
_NORMALS = np.array([np.cos(np.radians(np.arange(0, 180, 2))), np.sin(np.radians(np.arange(0, 180, 2)))], np.float32)
_APART = np.arange(33, 46)  # steps of 2 degrees between the sides: a slant of up to 24 degrees
_SECOND = (np.arange(90)[:, None] + _APART) % 90
_SINES = np.sin(np.radians(2 * _APART), dtype=np.float32) ** 2  # squared, so that a round blob gets a rectangle


def enclose(hulls: list[Points]) -> Points:
    """The corners, clockwise, of the tightest quadrilateral around each hull of pixel centres."""
    reach, starts = np.concatenate(hulls) @ _NORMALS, np.cumsum([0, *map(len, hulls[:-1])])
    low, high = np.minimum.reduceat(reach, starts) - 0.4, np.maximum.reduceat(reach, starts) + 0.4
    areas = (high - low)[..., None] * (high - low)[:, _SECOND] / _SINES
    first, apart = np.unravel_index(areas.reshape(len(hulls), -1).argmin(axis=1), _SECOND.shape)
    sides = np.column_stack([first, _SECOND[first, apart]])
    low, high = np.take_along_axis(low, sides, 1), np.take_along_axis(high, sides, 1)
    offsets = np.where(np.array([[0, 1, 1, 0], [0, 0, 1, 1]], bool), high[..., None], low[..., None])
    corners = np.linalg.solve(_NORMALS.T[sides], offsets).transpose(0, 2, 1).astype(float)
    for index in np.flatnonzero((high - low).min(axis=1) > HUGGED_PX):
        corners[index] = _hug(hulls[index], corners[index])
    backward = np.sum(turned(corners[:, 1] - corners[:, 0]) * (corners[:, 2] - corners[:, 1]), axis=1) < 0
    return np.where(backward[:, None, None], corners[:, ::-1], corners)


def _hug(hull: Points, corners: Points) -> Points:
    """Under perspective a large E is no parallelogram."""
    area = cv2.contourArea(hull)
    if area < 0.87 * cv2.contourArea(corners.astype(np.float32)):
        return corners
    four = cv2.approxPolyN(hull, 4).reshape(-1, 2)
    if len(four) != 4 or cv2.contourArea(four) > 1.05 * area:
        return corners
    outward = (four - four.sum(axis=0) / 4) / math.sqrt(area / 2)
    return np.asarray(four + 0.55 * outward)  # from pixels' centres to their edges


def recognise(grey: Codes, corners: Points) -> tuple[list[Kind], Points]:
    """The kind of each dark glyph, and its corners turned so that it opens toward the second side."""
    probes = _within(corners, _PROBES).astype(np.float32)
    ink = -cv2.remap(grey, probes[..., 0], probes[..., 1], cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE).astype(float)
    cells, ring, hole, outside = np.split(ink, [25, 73, 81], axis=1)
    likeness = cells @ _E_TEMPLATES.T / (5 * cells.std(axis=1, keepdims=True) + 1e-9)
    sides = np.linalg.norm(corners[:, 1:3] - corners[:, :2], axis=2)
    squarish = (sides.min(axis=1) >= 5) & (sides.max(axis=1) <= 1.6 * sides.min(axis=1))
    is_e = squarish & (likeness.max(axis=1) > E_LIKENESS)
    is_ring, gap = _ring_gaps(ring, hole, outside)
    is_ring &= squarish & ~is_e

    facing = np.take_along_axis(corners, (likeness.argmax(axis=1)[:, None, None] + np.arange(4)[:, None]) % 4, 1)
    square = np.stack([-gap - turned(gap), gap - turned(gap), gap + turned(gap), turned(gap) - gap], axis=1)
    kinds: list[Kind] = ["e" if e else "ring" if ring else "letter" for e, ring in zip(is_e, is_ring, strict=True)]
    return kinds, np.where(is_ring[:, None, None], _within(corners, 0.5 + square / 2), facing)


def _within(corners: Points, places: Points) -> Points:
    """Places in the unit square, carried into each quadrilateral."""
    u, v = places[..., 0], places[..., 1]
    return np.asarray(np.stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v], axis=-1) @ corners)


def _ring_gaps(ring: Values, hole: Values, outside: Values) -> tuple[Mask, Points]:
    """Which are rings with one narrow gap, clear inside and at their corners; and the direction of that gap."""
    ink, ground = np.median(ring, axis=1, keepdims=True), np.median(outside, axis=1, keepdims=True)
    light = (ink - ring) / np.maximum(ink - ground, 1e-9)
    gap = light > np.maximum(0.55 * light.max(axis=1, keepdims=True), 0.25)
    clear = (np.hstack([hole, outside]) < (ink + ground) / 2).all(axis=1)
    single = (gap.sum(axis=1) <= 8) & (np.sum(gap != np.roll(gap, 1, axis=1), axis=1) == 2)
    direction = (light * gap) @ _CIRCLE
    return clear & single, direction / (np.linalg.norm(direction, axis=1, keepdims=True) + 1e-12)
