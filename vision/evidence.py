"""Whether a picture shows what was fitted to it: the one test by which every target is accepted or refused.

A finder proposes freely. Each proposal's model is then fitted to the original pixels, as is bare ground and any rival,
and the test compares what each leaves over. It asks nothing about sizes, which may be what is being judged.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .arrays import Light, Values
from .light import median

# Below this share the pixels hold something else as well, or instead. Real prints and optics leave up to a fifth.
LEAST_EXPLAINED = 0.75
# In standard deviations of the noise. The best of a million places in pure noise reaches about five.
LEAST_SIGNIFICANCE = 8.0
# A rival that leaves less than this many times as much is as good: no model here is truer than that.
CLEAR_LEAD = 2.0

Standing = Literal["accepted", "ambiguous", "absent"]


@dataclass(frozen=True)
class Evidence:
    """What each account of the same pixels leaves over, as a mean square in any one unit of light."""

    ground: float  # with no target there
    model: float
    noise: float  # which no account can explain
    pixels: float
    rival: float = math.inf  # the best other account

    @property
    def explained(self) -> float:
        """The model's share of all that is neither ground nor noise."""
        return max(self.ground - self.model, 0) / max(self.ground - min(self.noise, self.model), 1e-30)

    @property
    def significance(self) -> float:
        return math.sqrt(max(self.ground - self.model, 0) * self.pixels / max(self.model, 1e-30))

    @property
    def unexplained(self) -> float:
        """The RMS of what the model leaves beyond noise. It does not average out, so it belongs in U."""
        return math.sqrt(max(self.model - self.noise, 0))

    @property
    def standing(self) -> Standing:
        if not (self.explained >= LEAST_EXPLAINED and self.significance >= LEAST_SIGNIFICANCE):
            return "absent"
        by_chance = LEAST_SIGNIFICANCE * self.noise / math.sqrt(self.pixels)
        lead = (CLEAR_LEAD - 1) * self.unexplained**2 + by_chance
        return "accepted" if self.rival - self.model > lead else "ambiguous"


def weigh(light: Light, model: Light, ground: Light | float, noise: float, *rivals: Light) -> Evidence:
    """From the pixels and each account's prediction of them. `noise` is one pixel's standard deviation."""

    def left(predicted: Light | float) -> float:
        return float(np.mean(np.square(light - predicted)))

    return Evidence(left(ground), left(model), noise**2, light.size, min(map(left, rivals), default=math.inf))


def noise_of(residuals: Values) -> float:
    """From the steps between neighbours along the last axis, which a smooth misfit hardly changes."""
    return 1.4826 / math.sqrt(2) * median(np.abs(np.diff(residuals)))
