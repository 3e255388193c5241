"""What was seen of an endoscope's target, paired with what the target is known to be."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from ..vision.rays import Array

# Neighbouring points share their errors, so a mark counts as no more than so many independent ones.
POINTS_IN_A_CIRCLE = 8
POINTS_IN_A_GRID = 60


@dataclass(frozen=True, eq=False)
class Marks:
    """Points that each lie on a circle of the target or, where the radius is 0, on a line square to `axes`."""

    points: Array
    normals: Array
    centres_mm: Array
    radii_mm: Array
    axes: Array
    is_edge: Array  # of a dot, rather than the middle of a line or of a dot
    weights: Array
    sighting: Array

    @classmethod
    def circle(cls, points: Array, middle: complex, radius_mm: float, dot_at_mm: complex | None = None) -> Self:
        """The centre line of a ring about the target's centre, or the edge of a dot."""
        normals, weight = np.exp(1j * np.angle(points - middle)), min(POINTS_IN_A_CIRCLE / len(points), 1) ** 0.5
        is_edge = dot_at_mm is not None
        return cls(*np.broadcast_arrays(points, normals, dot_at_mm or 0j, radius_mm, 0j, is_edge, weight, 0))

    @classmethod
    def grid(cls, points: Array, places_mm: Array, turn: float) -> Self:
        weight = min(POINTS_IN_A_GRID / len(points), 1) ** 0.5
        both = [(points, axis * np.exp(1j * turn), places_mm, 0.0, axis, False, weight, 0) for axis in (1 + 0j, 1j)]
        return cls.joined([cls(*np.broadcast_arrays(*columns)) for columns in both])

    @classmethod
    def joined(cls, parts: Sequence["Marks"]) -> Self:
        return cls(*(np.concatenate([getattr(part, column.name) for part in parts]) for column in fields(cls)))


@dataclass(frozen=True, eq=False)
class Sighting:
    """One picture of a target."""

    marks: Marks
    distance_mm: float
    origin: complex  # roughly where the target's centre is seen
    turn: float = 0  # roughly how the target is turned
    target: int = 0  # 0 for the rings and 1 for the dots, as each has its own bow

    def rough_scale(self, pupil_mm: float) -> float:
        heights = np.maximum(np.abs(self.marks.centres_mm), self.marks.radii_mm)
        angles = np.arctan(heights / (self.distance_mm + pupil_mm))
        return float(angles.sum() / np.abs(self.marks.points - self.origin).sum())
