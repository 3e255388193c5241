"""Robust least squares on many small patches of pixels at once, and the blurred step that their models share."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .arrays import Light, Matrix, Values
from .light import median

HALO_WIDTH = 2.2  # in widths of the core: about the reach of a camera's sharpening
NOMINAL_NOISE = 0.02  # of the contrast; it sets how much a prior counts against the pixels
_PER_SIGMA, _REACH = 128, 10
_X = np.arange(-_REACH * _PER_SIGMA, _REACH * _PER_SIGMA + 1) / _PER_SIGMA


def _gaussian(width: float) -> Values:
    step = [(1 + math.erf(x / width / math.sqrt(2))) / 2 for x in _X]
    table = np.array([step, np.exp(-0.5 * (_X / width) ** 2) / (width * math.sqrt(2 * math.pi))])
    return np.round(table, 7).astype(np.float32)  # products of smaller tails would be subnormal, which is slow


_CORE = _gaussian(1)
_TABLES = (*_CORE, *(_gaussian(HALO_WIDTH) - _CORE))


def blurred_step(x: Values, halo: Values) -> tuple[Values, Values, Values]:
    """A unit step at distances x, in widths of the blur, with its derivatives by x and by the halo.

    The halo is the share of a second, wider Gaussian: positive for flare and negative for sharpening.
    """
    index = (x * _PER_SIGMA + (_REACH * _PER_SIGMA + 0.5)).astype(np.intp)
    step, slope, by_halo, halo_slope = (table.take(index, mode="clip") for table in _TABLES)
    step += halo * by_halo
    slope += np.multiply(halo_slope, halo, out=halo_slope)
    return step, slope, by_halo


def plain_step(x: Values) -> Values:
    """The same with no halo, and between the table's entries."""
    return np.asarray(np.interp(x, _X, _CORE[0]))


# From parameters (patch, parameter, 1) to the prediction (patch, pixel) and its derivatives, one for each parameter.
Model = Callable[[Values], tuple[Values, list[Values]]]


@dataclass(frozen=True, eq=False)
class Fit:
    values: Values  # (patch, parameter)
    residuals: Values  # (patch, pixel)
    misfit: Values  # the RMS residual of each patch
    normal: Matrix  # (patch, parameter, parameter)
    variance: Values  # of a pixel, from the residuals

    @property
    def covariance(self) -> Matrix:
        return np.asarray(np.linalg.inv(self.normal) * self.variance[:, None, None])


def fit_patches(
    model: Model, light: Light, used: Values, start: Values, prior: Values, stride: Values, settled: float = 0.02
) -> Fit:
    """Gauss-Newton with a Cauchy loss, on light that is scaled to a contrast of about one.

    `prior` is how far each parameter is expected to lie from its start, and `stride` its largest step. It ends with
    a step shorter than the `settled` share of that.
    """
    values, used, terms = start.copy(), used.astype(np.float32), start.shape[1]
    count, stiffness = np.maximum(used.sum(axis=1), 1), np.broadcast_to((NOMINAL_NOISE / prior) ** 2, start.shape)
    stiff = stiffness[..., None] * np.eye(terms)
    # The weighted derivatives, then the residuals. BLAS multiplies eight rows in half the time of seven.
    rows = np.zeros((len(start), -(-(terms + 1) // 8) * 8, light.shape[1]), np.float32)
    for _ in range(12):
        predicted, derivatives = model(values[..., None].astype(np.float32))
        residuals = (light - predicted) * used
        scale = 5 * np.abs(residuals).sum(axis=1) / count + 0.02
        roots = (used / np.sqrt(1 + np.square(residuals / scale[:, None]))).astype(np.float32, copy=False)
        for index, row in enumerate([*derivatives, residuals]):
            np.multiply(row, roots, out=rows[:, index])
        products = rows @ rows.swapaxes(1, 2)
        normal, gradient = (
            products[:, :terms, :terms] + stiff,
            products[:, terms, :terms] + stiffness * (start - values),
        )
        step = np.linalg.solve(normal, gradient[..., None])[..., 0]
        reach = np.abs(step / stride).max(axis=1, keepdims=True)
        step /= np.maximum(reach, 1)
        values += step
        if np.count_nonzero(reach < settled) >= 0.95 * len(reach):
            break
    left = rows[:, terms] - (step[:, None].astype(np.float32) @ rows[:, :terms])[:, 0]
    variance = np.vecdot(left, left) / np.maximum(np.vecdot(roots, roots) - terms, 1)
    residuals = left / (roots + 1e-20)
    return Fit(values, residuals, np.sqrt(np.vecdot(residuals, residuals) / count), normal, variance)


def robust_spread(values: Values) -> float:
    """A standard deviation about zero that outliers do not move."""
    return 1.4826 * median(np.abs(values))
