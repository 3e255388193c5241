"""Non-linear least squares of a few parameters, by Levenberg and Marquardt.

scipy's takes longer to load than an endoscope's pictures take to fit, and tries one parameter at a time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..vision.arrays import Matrix, Values

STEP = 1e-7  # of a parameter, for its derivative
MOST_TRIALS = 100

Loss = Literal["squares", "soft_l1", "cauchy"]
Residuals = Callable[[Matrix], Matrix]  # from a row of parameters for each trial to a row of residuals

# What each squared residual costs, and the derivative of that.
_LOSSES: dict[Loss, Callable[[Values], tuple[Values, Values]]] = {
    "squares": lambda squares: (squares, np.ones_like(squares)),
    "soft_l1": lambda squares: (2 * np.sqrt(1 + squares) - 2, 1 / np.sqrt(1 + squares)),
    "cauchy": lambda squares: (np.log1p(squares), 1 / (1 + squares)),
}


@dataclass(frozen=True, eq=False)
class Solution:
    values: Values
    residuals: Values
    jacobian: Matrix  # by residual and parameter


def least_squares(
    residuals: Residuals,
    start: Values,
    loss: Loss = "squares",
    settled: float = 1e-8,
    jacobian: Callable[[Values], Matrix] | None = None,
) -> Solution:
    """It ends when a step could gain no more than the `settled` share of the cost."""

    def derivatives(values: Values, here: Values) -> Matrix:
        return jacobian(values) if jacobian else (residuals(values + STEP * np.eye(len(values))) - here).T / STEP

    values, damping = np.asarray(start, float), 1e-6
    here = residuals(values[None])[0]
    slopes = derivatives(values, here)
    for _ in range(MOST_TRIALS):
        costs, weights = _LOSSES[loss](here**2)
        normal, gradient = slopes.T * weights @ slopes, slopes.T @ (weights * here)
        step = np.linalg.solve(normal + np.diag(damping * normal.diagonal() + 1e-30), -gradient)
        if not -gradient @ step > settled * costs.sum() + 1e-24:
            break
        there = residuals((values + step)[None])[0]
        if _LOSSES[loss](there**2)[0].sum() < costs.sum():
            values, here, damping = values + step, there, damping / 10
            slopes = derivatives(values, here)
        else:
            damping = max(10 * damping, 1e-5)
    return Solution(values, here, slopes)
