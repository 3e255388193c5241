"""The light across a line: a bar of some width under some blur, with halos, on a sloping ground."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from ..arrays import Light, Matrix, Values

PIXEL_BLUR = 12**-0.5  # what a pixel's own area adds
HALOS = (2.2, 6.0)  # in widths of the blur: the reach of sharpening and of the first diffraction rings, and of flare
MOST_HALO = 0.6  # of the light: with more, the halo is the line
STIFFNESS = 0.005  # a halo as strong as the line costs as much as this residual
BEYOND_NOISE = 5  # standard deviations, which the best of many trial ghosts seldom reaches by chance

_SPREADS = np.array([1, *HALOS])[:, None, None]
_SIDES, _NEIGHBOURS = np.array([0.5, -0.5])[:, None, None, None], np.arange(-2, 3)[:, None]
# What each of a profile's terms takes of the step, the bell and the bell's moment, at the rising and the falling edge.
_STEP = [1, -1, 0, 0, 0, 0]
_BY_EDGE = np.array([_STEP, [0, 0, -1, 1, 0, 0], [0, 0, 0, 0, -1, 1], [0, 0, 0.5, 0.5, 0, 0], _STEP, _STEP])


@dataclass(frozen=True, slots=True)
class Profile:
    """Lengths are in pixels, square to the line."""

    width: float
    blur: float  # the standard deviation of its Gaussian core
    halos: tuple[float, float] = (0, 0)  # their shares of the light: negative for sharpening
    pitch: float = 0  # of like lines on either side, if there are any

    @property
    def reach(self) -> float:
        """How far from its middle the line still shows."""
        return self.width / 2 + 3 * self.blur

    @property
    def seen(self) -> float:
        """About its width at half height."""
        return math.hypot(self.width, 2 * self.blur)

    @property
    def sharpening(self) -> float:
        """The share of the light in a halo of the opposite shade, which no lens leaves."""
        return max(-self.halos[0], 0)

    def light(self, offset: Values, width: Values | None = None) -> Light:
        """Of a bar of height one, of its own width or of those given."""
        rise, fall = ndtr(self._edges(offset, width))
        return np.asarray(self._shares @ (rise - fall).sum(axis=1)).reshape(offset.shape)

    @property
    def _shares(self) -> Values:
        return np.array([1 - sum(self.halos), *self.halos])

    def _edges(self, offset: Values, width: Values | None = None) -> Values:
        """How many blurs each point lies past an edge: by edge, spread, neighbour and point."""
        away = offset.ravel() - self.pitch * _NEIGHBOURS if self.pitch else offset.ravel()
        return np.asarray((away + _SIDES * (self.width if width is None else width.ravel())) / (self.blur * _SPREADS))

    def terms(self, offset: Values) -> Matrix:
        """Its light; the derivatives of that by centre, blur and width; and those by each halo."""
        edges = self._edges(offset)
        bells = np.exp(-0.5 * edges * edges)
        parts = np.concatenate([ndtr(edges), bells, bells * edges])
        parts = (parts.sum(axis=2) if self.pitch else parts).reshape(-1, offset.size)
        shares = self._shares
        slopes = shares / (self.blur * math.sqrt(2 * math.pi))
        across = slopes / _SPREADS.ravel()
        by_spread = np.array([shares, across, slopes, across, [-1, 1, 0], [-1, 0, 1]])
        return np.asarray((_BY_EDGE[..., None] * by_spread[:, None]).reshape(6, -1) @ parts).reshape(-1, *offset.shape)


@dataclass(frozen=True, slots=True)
class Doubts:
    """What a profile's fit leaves open. Lengths are in pixels, and light is a share of the line's."""

    misfit: float  # the RMS residual beyond noise, with what noise could hide
    plain_blur: float  # that a Gaussian alone would have
    u_width: float  # from noise
    by_halos: float  # how much they changed the width
    lopsided: float  # how far the centroid lies from the fitted centre, beyond noise
    ghost: float  # the share of a fainter copy on one side, if that explains the line's shape
    by_ghost: float  # how far that has moved the centre


@dataclass(frozen=True, eq=False)
class MeanLine:
    """The light across a line, pooled along it. Nothing is interpolated."""

    offset: Values
    light: Light  # above the ground, where the line's height is about one
    weight: Values  # summing to one
    noise: float  # of a typical point

    def fit(self, start: Profile, rounds: int = 10, plain: bool = False) -> tuple[Profile, float]:
        """The profile and its centre, by Gauss-Newton from a rough one. A `plain` one gains no halos."""
        profile, centre, widest = start, 0.0, start.pitch or 2 * float(self.offset.max())
        for _ in range(rounds):
            *_, levels = self._linearised(profile, centre, 10 if plain else STIFFNESS)
            height, *changes = levels[2:].tolist()
            if height <= 0:
                break
            shift, by_blur, by_width, *halos = (change / height for change in changes)
            share = 1 / max(1, 2 * abs(shift) / profile.seen, 3 * abs(by_blur) / profile.blur)
            share = min(share, 0.5 * profile.seen / (abs(by_width) + 1e-9))
            first, second = (
                min(max(old + share * new, -1), MOST_HALO) for old, new in zip(profile.halos, halos, strict=True)
            )
            second = min(second, MOST_HALO - max(first, 0))
            blur = min(max(profile.blur + share * by_blur, PIXEL_BLUR), 0.4 * widest)
            width = min(max(profile.width + share * by_width, 0.5), 0.85 * widest)
            moved = max(abs(shift), abs(blur - profile.blur), abs(width - profile.width))
            profile, centre = replace(profile, width=width, blur=blur, halos=(first, second)), centre + share * shift
            if moved < (0.05 if plain else 0.01) * blur:
                break
        return profile, centre

    @cached_property
    def _ground(self) -> Matrix:
        """The weighted terms of its level and its slope."""
        return np.asarray(np.sqrt(self.weight) * np.array([np.ones_like(self.offset), self.offset]))

    def _linearised(
        self, profile: Profile, centre: float, stiffness: float = STIFFNESS
    ) -> tuple[Matrix, Values, Matrix, Values]:
        """The weighted terms and what they leave, the inverse of their normal matrix, and their levels."""
        root = self._ground[0]
        design = np.concatenate([self._ground, profile.terms(self.offset - centre) * root])
        # A change of shape is taken at the same height, which a line under the blur could otherwise trade for width.
        line = design[2] - (design[2] @ root) * root
        design[4:] -= (design[4:] @ line / (line @ line + 1e-12))[:, None] * design[2]
        stiff = stiffness**2 + (3 * self.noise) ** 2 / len(root)
        # A line under the blur has no width of its own to find, so a little damping keeps its steps short.
        damping = np.array([1e-12, 1e-12, 1e-12, 1e-9, *[(0.002 / profile.seen) ** 2] * 2, stiff, stiff])
        pull = damping * np.array([0, 0, 0, 0, 0, 0, *profile.halos])
        inverse = np.linalg.inv(design @ design.T + np.diag(damping))
        levels = inverse @ (design @ (root * self.light) - pull)
        return design, root * self.light - levels @ design, inverse, levels

    def doubts(self, profile: Profile, centre: float) -> Doubts:
        design, left, inverse, levels = self._linearised(profile, centre)
        root, offset, height = design[0], self.offset - centre, max(float(levels[2]), 1e-9)
        u = self.noise / math.sqrt(len(root))  # of a term whose weighted squares sum to one
        plain = design[:6] @ design[:6].T + 1e-6 / profile.seen**2 * np.eye(6)
        by_blur, by_width = np.linalg.solve(plain, design[:6] @ (profile.halos @ design[6:]))[4:]

        # A ghost is tried at many distances, on what the fit leaves.
        away = np.linspace(1.5 * profile.blur, offset.max() + profile.width / 2, 16) * [[-1], [1]]
        places = offset - away.reshape(-1, 1)
        table = np.arange(places.min(), places.max() + profile.blur, profile.blur / 12)
        further = root * np.interp(places, table, profile.light(table))
        mimicked = further @ design.T @ inverse
        own = further - mimicked @ design
        sizes = np.sqrt(np.abs((own * further).sum(axis=1))) + 1e-6
        gains = own @ left / sizes
        shares = gains / sizes / height
        best = int(np.where(shares < 0.6, gains, 0).argmax())
        # A shape that is merely unlike the model is explained as well by a ghost on the other side.
        mirrored = max(float(gains[(best + 16) % 32]), 0)
        rest = math.sqrt(max(left @ left - gains[best] ** 2, self.noise**2) / len(root))
        ghost = float(shares[best]) if gains[best] - mirrored > BEYOND_NOISE * rest and shares[best] < 0.6 else 0.0

        lever = root * offset * (np.abs(offset) < profile.reach) / (height * root @ design[2] + 1e-12)
        hidden = self.noise * (2 / len(root)) ** 0.25  # a sum of squares scatters by the square of this
        return Doubts(
            misfit=math.hypot(_beyond(float(np.linalg.norm(left)), self.noise), hidden) / height,
            plain_blur=max(profile.blur + float(by_blur), profile.blur / 2),
            u_width=u * math.sqrt(inverse[5, 5]) / height,
            by_halos=-float(by_width),
            lopsided=_beyond(float(lever @ left), 2 * u * float(np.linalg.norm(lever))),
            ghost=ghost,
            by_ghost=ghost * abs(float(mimicked[best, 3])),
        )


def _beyond(value: float, noise: float) -> float:
    return math.sqrt(max(value**2 - noise**2, 0))


def end_blur(depth: Values, start: int, reach: float) -> float:
    """The blur along a line, from how steeply its depth rises where it starts. Infinite where no clean end is seen.

    Across a line, a fine one far out of focus looks like a wide one that is sharp. Its end tells them apart.
    """
    half = math.ceil(reach) + 2
    around = depth[start - half : start + half + 1]
    if start < half or len(around) <= 2 * half:
        return math.inf
    low, high = around[:2].mean(), around[-2:].mean()
    if not high - low > around[-1] / 2 > 0:
        return math.inf
    # Between its quartiles, and in order: the steepest step would be steepened by noise.
    first, third = np.interp(low + (high - low) * np.array([0.25, 0.75]), np.sort(around), np.arange(len(around)))
    return math.sqrt(max(((third - first) / 1.349) ** 2 - 1 / 6, 0))
