"""A sheet that does not lie flat in the plane: its likely shapes, what they do to a picture, and what is seen of them.

The plane is fitted as if the sheet were flat. Each shape then becomes one more source of its uncertainty, with the
change that it would have made to that fit, so that whatever is measured carries the bow with the right correlations.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...vision.arrays import Matrix, Points, Values
from .distance import Viewpoint
from .mapping import NUDGE, Plane

# How much of each shape a sheet has: a belly, standing off, leaning, two ripples, curled ends, cupping and twist.
SHARES = np.array([1, 0.7, 0.6, 0.5, 0.3, 0.5, 0.4, 0.2])
# Bellies of a sheet 0.8 m long, as standard deviations. All are equally likely, from mounted to hung from a nail.
BELLIES_MM = np.array([0.1, 0.2, 0.4, 0.8, 1.6, 3.2])
USUAL_LENGTH_MM = 800


@dataclass(frozen=True, eq=False)
class Sheet:
    """In the plane's unit."""

    middle: Points
    size: Values  # across and along
    unit_mm: float
    view: Viewpoint
    apart: Sequence[tuple[Points, float]]  # the centre and reach of each card that is not on it

    def lifts(self, places: Points) -> Values:
        """Toward the camera, for a millimetre of each shape. A shorter sheet bows less."""
        across, along = np.clip(2 * (places - self.middle) / self.size, -1.3, 1.3).T
        turn = np.pi * (along + 1) / 2
        shapes = [np.sin(turn), 1 + 0 * turn, along, np.sin(2 * turn), np.sin(3 * turn), (along**2) ** 2, 1 - across**2]
        lifts = np.array([*shapes, across * along]) * SHARES[:, None]
        x, y = places.T
        for (centre_x, centre_y), reach in self.apart:
            lifts *= (x - centre_x) ** 2 + (y - centre_y) ** 2 >= reach**2
        return np.asarray(lifts * np.sqrt(self.size[1] / USUAL_LENGTH_MM / self.unit_mm))

    def unbend(self, bends_mm: Matrix, places: Points) -> Points:
        """What stands nearer to the camera is seen further from its foot."""
        nearer = bends_mm @ self.lifts(places[0]) / self.view.distance
        return np.asarray(places - (places - self.view.foot) * nearer[..., None])


def bowed(plane: Plane, sheet: Sheet, mean_mm: Values, sources_mm: Matrix) -> Plane:
    """A flat plane's fit, with this bow and these sources of doubt about it, a row for each."""
    first, steps_mm = plane.map.parameters[:1], NUDGE * np.eye(len(SHARES) + 1, len(SHARES), -1)
    probe = replace(plane.map, parameters=np.repeat(first, len(steps_mm), 0), unbend=partial(sheet.unbend, steps_mm))
    residuals = np.hstack([np.zeros((len(steps_mm), 0)), *(clue.residuals(probe) for clue in plane.clues)])
    following = (residuals[1:] - residuals[0]) @ plane.gain.T / NUDGE
    bends_mm = mean_mm + np.vstack([np.zeros((len(plane.map.parameters), len(SHARES))), NUDGE * sources_mm])
    parameters = np.vstack([plane.map.parameters, np.repeat(first, len(sources_mm), 0)]) + bends_mm @ following
    causes = (*plane.causes, *(("flatness", ("bow", index)) for index in range(len(sources_mm))))
    return replace(
        plane, map=replace(plane.map, parameters=parameters, unbend=partial(sheet.unbend, bends_mm)), causes=causes
    )


def probed(plane: Plane, sheet: Sheet) -> Plane:
    """With a millimetre of each shape as its last sources, to see what each does to a sign."""
    return bowed(plane, sheet, np.zeros(len(SHARES)), np.eye(len(SHARES)))


@dataclass(frozen=True, eq=False)
class Sign:
    """Quantities that would be zero, had the true bow been allowed for."""

    values: Values
    by_shape: Matrix  # (quantity, shape)
    by_others: Matrix  # (quantity, any other source that they share)
    noise: Values

    @classmethod
    def of(cls, sets: Values, noise: Values, shared: Matrix) -> "Sign":
        """From their values under each set of a probed plane."""
        changes = (sets[1:] - sets[0]).T / NUDGE
        return cls(sets[0], changes[:, -len(SHARES) :], np.hstack([changes[:, : -len(SHARES)], shared]), noise)

    def __sub__(self, other: "Sign") -> "Sign":
        """Of the same quantities in another view of the same sheet."""
        others, noise = np.hstack([self.by_others, other.by_others]), np.hypot(self.noise, other.noise)
        return Sign(self.values - other.values, self.by_shape - other.by_shape, others, noise)

    def information(self) -> Matrix:
        """The normal equations of the shapes, with the values as their last row and column."""
        both = np.column_stack([self.by_shape, self.values])
        covariance = np.diag(self.noise**2) + self.by_others @ self.by_others.T
        return np.asarray(both.T @ np.linalg.solve(covariance, both))

    @property
    def misfit(self) -> float:
        """What no bow accounts for, in times its noise."""
        normal = self.information()
        left = normal[-1, -1] + normal[-1, :-1] @ _posterior(normal, BELLIES_MM[-1])[0]
        return float(np.sqrt(max(left, 0) / len(self.values)))

    def tempered(self) -> "Sign":
        """With as much noise as it shows."""
        return replace(self, noise=self.noise * max(self.misfit, 1))


def likely_bow(proofs: Sequence[Sign], suspicions: Sequence[Sign]) -> tuple[Values, Matrix]:
    """The bow to correct for, and the sources of doubt about it.

    A suspicion may have another cause, such as a fault of the print, so what it alone shows widens the doubt.
    """
    nothing = np.zeros((len(SHARES) + 1,) * 2)
    proven = sum((sign.information() for sign in proofs), nothing)
    every = sum((sign.information() for sign in suspicions), proven)
    means, covariances, evidences = zip(*(_posterior(every, belly) for belly in BELLIES_MM), strict=True)
    weights = np.exp(np.array(evidences) - max(evidences))
    mean = np.average([_posterior(proven, belly)[0] for belly in BELLIES_MM], axis=0, weights=weights)
    moments = [
        covariance + np.outer(own - mean, own - mean) for own, covariance in zip(means, covariances, strict=True)
    ]
    return mean, np.linalg.cholesky(np.average(moments, axis=0, weights=weights)).T


def _posterior(normal: Matrix, belly_mm: float) -> tuple[Values, Matrix, float]:
    """The shapes' mean and covariance, and the logarithm of the evidence for a belly of this size."""
    covariance = np.linalg.inv(normal[:-1, :-1] + np.eye(len(SHARES)) / belly_mm**2)
    mean = -covariance @ normal[:-1, -1]
    return mean, covariance, (np.linalg.slogdet(covariance / belly_mm**2)[1] - mean @ normal[:-1, -1]) / 2
