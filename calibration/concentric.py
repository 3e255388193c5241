"""Which of the rings in a picture are concentric circles on one plane, seen through one lens. No size is needed."""

import numpy as np

from ..vision.arrays import ComplexPoints, Indices, Light, Matrix, Values
from ..vision.field.rings import Ring
from ..vision.field.stop import FieldStop
from ..vision.fitting import plain_step
from ..vision.matching import match
from ..vision.rays import fit_circle, sample
from .ladder import unwarped
from .least_squares import least_squares

U_WARP = np.array([0.3, 0.1, 0.1, 0.1, 0.01, 0.01])  # in the order of `unwarped`
U_SQUASH = 0.02  # by which a tilt shortens the target
SLACK = 0.004  # of the field's radius: how far a bent target or a real lens may move a line from the model's
_ACROSS = np.linspace(-1, 1, 33)
_GROUNDS = np.array([np.ones(len(_ACROSS)), _ACROSS])


def concentric(light: Light, rings: list[Ring], stop: FieldStop) -> list[Ring]:
    """Those that show a line where the model of them all puts it. None, unless that is most of what was seen."""
    if not rings:
        return []
    points = np.concatenate([ring.points for ring in rings])
    owners = np.repeat(np.arange(len(rings)), [len(ring.points) for ring in rings])
    normals = np.exp(1j * np.angle(points - rings[0].centre))
    misses = stop.radius * _misses((points - stop.centre) / stop.radius, normals, owners)
    placed = points - misses * normals
    slack_px = max(SLACK * stop.radius, 0.5)
    kept = [ring for n, ring in enumerate(rings) if _shows(light, ring, placed[owners == n], slack_px)]
    return kept if sum(ring.seen for ring in kept) > sum(ring.seen for ring in rings) / 2 else []


def _misses(points: ComplexPoints, normals: ComplexPoints, owners: Indices) -> Values:
    """How far each point lies outside its ring in the best such model, in radii of the field."""

    def misses(trials: Matrix) -> Matrix:
        centre, squash = (trials[:, [first]] + 1j * trials[:, [first + 1]] for first in (6, 8))
        flat = unwarped(np.array([[points], [points + 1e-4 * normals]]), trials[:, :6]) - centre
        here, beyond = np.abs(flat + squash * flat.conj())
        return np.asarray((here - trials[:, 10 + owners]) * 1e-4 / np.maximum(beyond - here, 1e-6))

    def weighed(trials: Matrix) -> Matrix:
        return np.hstack([misses(trials) / SLACK, trials[:, :6] / U_WARP, trials[:, 8:10] / U_SQUASH])

    circles = [fit_circle(points[owners == n]) for n in range(owners.max() + 1)]
    centre = circles[np.bincount(owners).argmax()][0]
    radii = np.bincount(owners, np.abs(points - centre)) / np.bincount(owners)
    start = np.concatenate([np.zeros(6), [centre.real, centre.imag, 0, 0], radii])
    return np.asarray(misses(least_squares(weighed, start, "soft_l1", settled=1e-3).values[None])[0])


def _shows(light: Light, ring: Ring, placed: ComplexPoints, slack_px: float) -> bool:
    """A line, and not the edge of something round. Each profile is the mean of a few, for a faint line in noise."""
    reach, normals = 1.5 * ring.width + slack_px + 1, np.exp(1j * np.angle(placed - ring.centre))[:, None]
    beside = np.linspace(-1, 1, 5) * min(ring.radius / 30, 4)
    profiles = np.mean([sample(light, placed[:, None] + normals * (reach * _ACROSS + 1j * n)) for n in beside], axis=0)
    offsets = (reach * _ACROSS - np.linspace(-slack_px, slack_px, 9)[:, None]) / ring.width
    lines = [plain_step((half - np.abs(offsets)) / blur) for half in (0.2, 0.35, 0.5, 0.7) for blur in (0.1, 0.25)]
    edges = [plain_step(4 * side * (offsets - half)) for side in (1, -1) for half in (-0.5, 0.5)]
    return match(ring.ink * profiles, _GROUNDS, np.vstack(lines), np.vstack(edges)).together().standing == "accepted"
