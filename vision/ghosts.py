"""How far coma or a ghost image may have moved a line, from its mean profile."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .light import Array
from .line_edges import HALOS
from .line_profiles import MIN_BLUR_PX, bar

BEYOND_NOISE = 5  # standard deviations, which the best of many trial ghosts seldom reaches by chance
FAINTEST, STRONGEST = 0.02, 0.4  # of the line


@dataclass(frozen=True)
class Ghost:
    share: float
    pull_px: float  # how far it has moved the symmetric fit


@dataclass(frozen=True, eq=False)
class MeanProfile:
    """The light at rising places across a line, as a share of its height, and a symmetric fit to it."""

    place: Array
    light: Array
    weight: Array
    left_over: Array
    width_px: float
    blur_px: float

    @property
    def lopsided(self) -> float:
        """How unlike the line's two sides are."""
        odd = (self.left_over - np.interp(-self.place, self.place, self.left_over)) / 2
        return float(np.sqrt(np.average(odd**2, weights=self.weight)))

    def coma_u(self, u_scatter: float) -> float:
        # The fit follows the flanks, and coma takes the centroid somewhere else. Noise alone parts the two by a few
        # times the scatter. What parts them further has moved the fit by two to three times as much, or about 2 u.
        near = self.weight * (np.abs(self.place) < self.width_px / 2 + 3 * self.blur_px)
        centroid = np.sum(near * self.place * self.left_over) / np.sum(near * self.light)
        return 1.5 * float(np.sqrt(max(centroid**2 - (3 * u_scatter) ** 2, 0)))

    @cached_property
    def ghost(self) -> Ghost | None:
        """A fainter copy on one side, if that explains the line's shape."""
        nearer = np.linspace(2 * self.blur_px, self.place[-1] + self.width_px / 2, 16)
        distances = np.append(-nearer, nearer)
        shapes = np.tile([0, self.width_px, self.blur_px], (len(distances), 1))
        for _ in range(5):
            left, shares = self._with_ghosts(shapes, distances)
            jacobian = np.stack(
                [self._with_ghosts(shapes + step, distances)[0] - left for step in 1e-4 * np.eye(3)], -1
            )
            shapes -= np.clip(_solve(jacobian / 1e-4, left), -self.blur_px / 3, self.blur_px / 3)
            shapes[:, 1:] = np.maximum(shapes[:, 1:], MIN_BLUR_PX)
        misfits = np.sum(left**2, axis=1)
        best = int(np.where((shares > 0) & (shares < STRONGEST), misfits, np.inf).argmin())
        # A shape that is merely unlike the model is explained as well by a ghost on the other side.
        gain = misfits[(distances * distances[best] < 0) & (shares > -0.01)].min(initial=np.inf)
        gain = min(gain, self.weight @ self.left_over**2) - misfits[best]
        clear = gain > BEYOND_NOISE**2 * misfits[best] / len(self.place) and FAINTEST < shares[best] < STRONGEST
        return Ghost(float(shares[best]), float(abs(shapes[best, 0]))) if clear else None

    def _with_ghosts(self, shapes: Array, distances: Array) -> tuple[Array, Array]:
        """For each centre, width and blur, with a ghost so far away: the residual, and the ghost's share."""
        centre, width, blur = shapes.T[..., None]
        offset, root = self.place - centre, np.sqrt(self.weight)
        line, ghost = (bar(offset - away, width, blur) for away in (0, distances[:, None]))
        terms = np.broadcast_arrays(line, ghost, bar(offset, width, HALOS[0] * blur) - line, 1, self.place)
        design = np.stack(terms, axis=-1) * root[:, None]
        levels = _solve(design, np.broadcast_to(root * self.light, line.shape))
        return (design @ levels[..., None])[..., 0] - root * self.light, levels[:, 1] / (levels[:, 0] + 1e-12)


def _solve(design: Array, target: Array) -> Array:
    turned = design.transpose(0, 2, 1)
    normal = turned @ design + 1e-9 * np.eye(design.shape[-1])
    return np.asarray(np.linalg.solve(normal, turned @ target[..., None])[..., 0])
