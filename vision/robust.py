"""Statistics that dust and hot pixels do not move."""

import numpy as np

from .light import Array


def robust_spread(values: Array) -> float:
    """A standard deviation about zero that outliers do not move."""
    return 1.4826 * float(np.median(np.abs(values)))
