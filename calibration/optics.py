"""One optical model, fitted to every sighting of a known flat target: the lens, its pupil, and each pose.

Points of a picture are x + iy from the centre of the field stop, in radii of it. What is known beforehand (distances,
the pupil, how far lenses depart from a formula) enters the fit as more observations, each with its uncertainty.
A quantity's variance then splits exactly into one share for each kind of observation, which is its budget.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..vision.arrays import ComplexPoints, Indices, Mask, Matrix, Values
from ..vision.memory import remembered
from .least_squares import STEP, least_squares

# Neighbouring points share their errors, so a mark counts as no more than so many independent ones.
POINTS_IN_A_CIRCLE = 8
POINTS_IN_A_GRID = 60


@dataclass(frozen=True, eq=False)
class Marks:
    """Points that each lie on a circle of the target or, where the radius is 0, on a line square to `axes`."""

    points: ComplexPoints
    normals: ComplexPoints
    centres_mm: ComplexPoints
    radii_mm: Values
    axes: ComplexPoints
    is_edge: Mask  # of a dot, rather than the middle of a line or of a dot
    weights: Values
    sighting: Indices

    @classmethod
    def circle(cls, points: ComplexPoints, middle: complex, radius_mm: float, dot_at_mm: complex | None = None) -> Self:
        """The centre line of a ring about the target's centre, or the edge of a dot."""
        normals, weight = np.exp(1j * np.angle(points - middle)), min(POINTS_IN_A_CIRCLE / len(points), 1) ** 0.5
        is_edge = dot_at_mm is not None
        return cls(*np.broadcast_arrays(points, normals, dot_at_mm or 0j, radius_mm, 0j, is_edge, weight, 0))

    @classmethod
    def grid(cls, points: ComplexPoints, places_mm: ComplexPoints, turn: float) -> Self:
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


# The standard uncertainty of what nobody measured. The pictures overrule each wherever they can.
PROJECTION = 1.0
DEPARTURES = (0.02, 0.01, 0.005)
TILT = 0.06  # as a tangent
ROCKING = 0.005  # the same, of a target on a rail between two frames
EDGE_SHIFT = 0.002  # of the field's radius: tone and blur move every edge of a dot alike
UNKNOWN_PUPIL_MM = (3.0, 4.0)
# Times θ/sin θ - 1. A front lens that bends the rays moves the pupil too, and only toward the window (Gennery, 2006):
# these are the mean and the deviation of the positive half of 0 ± 2.5 mm.
WALK_MM = (2.0, 1.5)
BOW_AT_MM = 25  # from a target's centre
FREE = 1e3
SHARED_TERMS, POSE_TERMS = 15, 6  # of a model: for all its sightings, and for each
LEAST_SCATTER = 2e-4  # of the field's radius
_RADII = np.linspace(0, 1.05, 526)


@dataclass(frozen=True)
class Lens:
    """From a point of the picture to the ray through the pupil."""

    scale: float  # radians in one radius of the field, on the axis
    projection: float  # 1 for ρ ∝ tan θ, 0 for ρ ∝ θ, near -0.5 for ρ ∝ sin θ; any other value will do
    departures: tuple[float, ...]  # terms in ρ⁴, ρ⁶ and ρ⁸, for what no such formula has
    centre: complex  # of the distortion
    stretch: complex  # of a prism, or of pixels that are not square
    nearness: float = 0  # the pupil's walk over a target's distance, for angles as that target shows them

    @property
    def axial_scale(self) -> float:
        return self.scale * (1 + self.nearness)

    def angle(self, radius: Values | float) -> Values:
        linear = self.scale * np.asarray(radius)
        root = math.sqrt(abs(self.projection)) + 1e-9
        bent = np.arctan(root * linear) if self.projection > 0 else np.arctanh((root * linear).clip(-0.999, 0.999))
        square, (fourth, sixth, eighth) = np.square(radius), self.departures
        angle = bent / root * (1 + square**2 * (fourth + square * (sixth + square * eighth)))
        if self.nearness:
            angle = np.arctan2(np.sin(angle) * (1 + self.nearness * (1 - square)), np.cos(angle))
        return np.asarray(angle)

    def slopes(self, points: ComplexPoints) -> ComplexPoints:
        """Where the rays meet a plane at unit distance, square to the lens."""
        local = points - self.centre
        local = local + self.stretch * np.conj(local)
        radius = np.abs(local) + 1e-12
        return np.asarray(local * (np.tan(np.minimum(self.angle(radius), 1.55)) / radius))

    def off_axis(self, points: ComplexPoints) -> Values:
        """The angle between each ray and the axis of view, which is the ray to the centre of the field."""
        rays, axis = np.split(self.slopes(np.append(points, 0)), [-1])
        cosine = (1 + (rays * axis.conj()).real) / np.sqrt((1 + np.abs(rays) ** 2) * (1 + np.abs(axis) ** 2))
        return np.asarray(np.arccos(np.minimum(cosine, 1))).reshape(np.shape(points))

    def radius(self, angle: Values | float) -> Values:
        """The inverse of `angle`."""
        return np.asarray(np.interp(angle, self.angle(_RADII), _RADII))


@dataclass(frozen=True, eq=False)
class Model:
    """The arrays have one entry for each sighting."""

    lens: Lens
    pupil_mm: float  # behind the window, for the edge of the field
    walk_mm: float  # how much farther back it is for the centre
    edge_shift: float
    bows_mm: Values
    distances_mm: Values  # from the window, square to the target
    offsets_mm: ComplexPoints  # of the target's centre
    tilts: ComplexPoints
    turns: Values

    @classmethod
    def of(cls, values: Values, targets: Indices) -> Self:
        scale, projection, *departures, x, y, along, across, pupil, walk, zero, shift = values[:13]
        distance, right, down, lean_x, lean_y, turn = values[SHARED_TERMS:].reshape(-1, POSE_TERMS).T
        lens = Lens(scale, projection, tuple(departures), complex(x, y), complex(along, across))
        poses = (distance + zero, right + 1j * down, lean_x + 1j * lean_y, turn)
        return cls(lens, pupil, walk, shift, values[13:SHARED_TERMS][targets], *poses)

    def lens_at(self, distance_mm: float) -> Lens:
        """As a target at that distance shows it, with every angle taken from the one pupil."""
        return replace(self.lens, nearness=self.walk_mm / (distance_mm + self.pupil_mm))

    @property
    def depths_mm(self) -> Values:
        """From the pupil to each target, along the lens's axis."""
        return np.asarray((self.distances_mm + self.pupil_mm) * np.hypot(1, np.abs(self.tilts)))

    def on_target(self, points: ComplexPoints, sighting: Indices | int) -> ComplexPoints:
        """Points of a picture in mm on its target."""
        slopes, tilt = self.lens.slopes(points), self.tilts[sighting]
        spread = slopes * (1 / (1 - (slopes * np.conj(tilt)).real))
        seen = spread * self.depths_mm[sighting] - self.offsets_mm[sighting]
        bow = self.bows_mm[sighting] * (np.abs(seen) / BOW_AT_MM) ** 2
        seen += spread * (bow + self.walk_mm * (1 - np.abs(points - self.lens.centre) ** 2))
        flat = seen + (self.tilts / (1 + np.hypot(1, np.abs(self.tilts))))[sighting] * (seen * np.conj(tilt)).real
        return np.asarray(flat * np.exp(-1j * self.turns)[sighting])

    def misses(self, marks: Marks) -> Values:
        """How far each point is from where its mark should be, in the picture."""
        step = 1e-4
        shifts = np.array([[0], [step]]) - self.edge_shift * marks.is_edge
        here, beyond = self.on_target(marks.points + shifts * marks.normals, marks.sighting)
        offsets = here - marks.centres_mm
        apart = np.where(marks.radii_mm > 0, np.abs(offsets) - marks.radii_mm, (offsets * marks.axes.conj()).real)
        return np.asarray(apart * step / (np.abs(beyond - here) + 1e-12))


@dataclass(frozen=True)
class Known:
    """What the bench tells, as standard uncertainties."""

    u_distance_mm: float
    pupil_mm: tuple[float, float] | None = None  # and its uncertainty
    u_centre: float = 0.01  # how far the centre of distortion may be from the field's
    u_stretch: float = 0.002
    u_bow_mm: float = 0.03
    on_rail: bool = False  # the rings keep their tilt. A ring alone looks the same when it leans the other way


@dataclass(frozen=True, eq=False)
class Optics:
    """A fitted model. `residuals`, `jacobian` and `kinds` have a row for each observation, in its uncertainties."""

    values: Values
    residuals: Values
    jacobian: Matrix
    kinds: NDArray[np.str_]
    misses: tuple[float, ...]  # the RMS of each sighting, in radii of the field
    targets: Indices

    @cached_property
    def model(self) -> Model:
        return Model.of(self.values, self.targets)

    def discord(self, kind: str) -> float:
        """By how many standard uncertainties the fit had to overrule observations of one kind."""
        return float(np.linalg.norm(self.residuals[self.kinds == kind]))

    def propagate(self, quantity: Callable[[Model], Values | float]) -> tuple[Values, dict[str, Values]]:
        """A quantity, or an array of them, and its standard uncertainty from each kind of observation."""
        value, steps = np.asarray(quantity(self.model)), 1e-6 * np.eye(len(self.values))
        every_pose = np.sqrt(np.arange(SHARED_TERMS, len(steps))) @ steps[SHARED_TERMS:]  # unequal, so that none cancel
        if np.array_equal(quantity(Model.of(self.values + every_pose, self.targets)), value):
            steps = steps[:SHARED_TERMS]  # most quantities are the lens's alone
        moved = np.array([quantity(Model.of(each, self.targets)) for each in self.values + steps])
        shares = self._influence[: len(steps)].T @ ((moved - value) / 1e-6)
        budget = {
            str(kind): np.linalg.norm(shares[self.kinds == kind], axis=0) * self._excess(kind)
            for kind in dict.fromkeys(self.kinds)
        }
        return value, budget

    @cached_property
    def _influence(self) -> Matrix:
        return np.linalg.pinv(self.jacobian)

    def _excess(self, kind: str) -> float:
        """Observations that disagree by more than their uncertainty have a larger one (the Birge ratio)."""
        own = self.kinds == kind
        spare = own.sum() - np.sum(self.jacobian[own] * self._influence.T[own])
        return max(1.0, self.discord(kind) / float(np.sqrt(max(spare, 1))))


@remembered
def fit_optics(sightings: Sequence[Sighting], known: Known) -> Optics:
    marks = Marks.joined([replace(each.marks, sighting=each.marks.sighting + n) for n, each in enumerate(sightings)])
    values, sigmas, kinds = map(np.array, zip(*_beforehand(sightings, known), strict=True))
    expected, scatter = values.copy(), np.full(len(sightings), 3 * LEAST_SCATTER)
    targets = np.array([each.target for each in sightings])
    carried = np.flatnonzero(targets == 0) if known.on_rail else np.zeros(0, int)

    def seen(trial: Values) -> Values:
        return np.asarray(Model.of(trial, targets).misses(marks) * marks.weights / scatter[marks.sighting])

    def known_beforehand(trial: Values) -> Values:
        rocking = np.diff(Model.of(trial, targets).tilts[carried]) / ROCKING
        return np.concatenate([(trial - expected) / sigmas, rocking.real, rocking.imag])

    def residuals(trials: Matrix) -> Matrix:
        return np.array([np.append(seen(trial), known_beforehand(trial)) for trial in trials])

    linear = np.array([known_beforehand(expected + step) for step in np.eye(len(values))]).T
    for _ in range(2):  # the second time with the scatter that the first one showed
        fit = least_squares(
            residuals, values, settled=1e-6, jacobian=lambda at: np.vstack([_slopes(seen, at, marks.sighting), linear])
        )
        values, misses = fit.values, Model.of(fit.values, targets).misses(marks)
        rms = np.sqrt(np.bincount(marks.sighting, misses**2) / np.bincount(marks.sighting))
        scatter = np.maximum(rms, LEAST_SCATTER)
    kinds = np.array(["scatter"] * len(misses) + list(kinds) + ["plane"] * 2 * len(carried[1:]))
    return Optics(values, fit.residuals, fit.jacobian, kinds, tuple(rms), targets)


def _slopes(seen: Callable[[Values], Values], values: Values, sighting: Indices) -> Matrix:
    """A pose moves only its own sighting's points, so all poses are tried at once."""
    columns = np.arange(len(values))
    owner, term = np.divmod(columns - SHARED_TERMS, POSE_TERMS)
    trial = np.where(owner < 0, columns, SHARED_TERMS + term)
    moved = np.array([seen(values + STEP * (trial == own)) for own in range(SHARED_TERMS + POSE_TERMS)])
    return np.asarray((moved - seen(values)).T[:, trial] / STEP * ((owner < 0) | (owner == sighting[:, None])))


def _beforehand(sightings: Sequence[Sighting], known: Known) -> list[tuple[float, float, str]]:
    """The value, uncertainty and kind of each parameter before the fit, in the order of `Model.of`."""
    pupil = known.pupil_mm or UNKNOWN_PUPIL_MM
    scale = float(np.median([each.rough_scale(pupil[0]) for each in sightings]))
    rows = [(scale, FREE, "scatter"), (0, PROJECTION, "lens"), *((0, size, "lens") for size in DEPARTURES)]
    rows += [(0, known.u_centre, "lens")] * 2 + [(0, known.u_stretch, "lens")] * 2
    bending = 1 / np.sinc(min(scale, 1.3) / np.pi) - 1
    rows += [(*pupil, "pupil"), (WALK_MM[0] * bending, WALK_MM[1] * bending, "pupil")]
    rows += [(0, known.u_distance_mm, "distance"), (0, EDGE_SHIFT, "blur"), *[(0, known.u_bow_mm, "flatness")] * 2]
    for each in sightings:
        offset = each.origin * scale * (each.distance_mm + pupil[0])
        rows += [(each.distance_mm, known.u_distance_mm, "distance")]
        rows += [(offset.real, FREE, "scatter"), (offset.imag, FREE, "scatter")]
        rows += [(0, TILT, "plane"), (0, TILT, "plane"), (each.turn, 1, "scatter")]
    return rows
