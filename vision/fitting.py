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
_HALO = _gaussian(HALO_WIDTH) - _CORE


def blurred_step(x: Values, halo: Values) -> tuple[Values, Values, Values]:
    """A unit step at distances x, in widths of the blur, with its derivatives by x and by the halo.

    The halo is the share of a second, wider Gaussian: positive for flare and negative for sharpening.
    """
    index = (x * _PER_SIGMA + (_REACH * _PER_SIGMA + 0.5)).astype(np.intp)
    step, slope, by_halo, halo_slope = (table.take(index, mode="clip") for table in (*_CORE, *_HALO))
    return step + halo * by_halo, slope + halo * halo_slope, by_halo


def plain_step(x: Values) -> Values:
    """The same with no halo, and between the table's entries."""
    return np.asarray(np.interp(x, _X, _CORE[0]))


# From parameters (patch, parameter, 1) to the prediction (patch, pixel) and its derivatives, one for each parameter.
Model = Callable[[Values], tuple[Values, list[Values]]]


@dataclass(frozen=True, eq=False)
class Fit:
    values: Values  # (patch, parameter)
    covariance: Matrix  # (patch, parameter, parameter), from the residuals
    residuals: Values  # (patch, pixel)
    misfit: Values  # the RMS residual of each patch


def fit_patches(
    model: Model, light: Light, used: Values, start: Values, prior: Values, stride: Values, settled: float = 0.02
) -> Fit:
    """Gauss-Newton with a Cauchy loss, on light that is scaled to a contrast of about one.

    `prior` is how far each parameter is expected to lie from its start, and `stride` its largest step. It ends with
    a step shorter than the `settled` share of that.
    """
    values, count = start.copy(), np.maximum(used.sum(axis=1), 1)
    stiffness = np.broadcast_to((NOMINAL_NOISE / prior) ** 2, start.shape)
    jacobian, weighted = np.empty((2, *start.shape, light.shape[1]), np.float32)
    for _ in range(12):
        predicted, derivatives = model(values[..., None].astype(np.float32))
        residuals = (light - predicted) * used
        typical = np.abs(residuals).sum(axis=1, keepdims=True) / count[:, None]
        weights = (used / (1 + (residuals / (5 * typical + 0.02)) ** 2)).astype(np.float32)
        for index, derivative in enumerate(derivatives):
            jacobian[:, index] = derivative
        np.multiply(jacobian, weights[:, None], out=weighted)
        normal = weighted @ jacobian.transpose(0, 2, 1) + stiffness[..., None] * np.eye(start.shape[1])
        gradient = (weighted @ residuals[..., None].astype(np.float32))[..., 0] + stiffness * (start - values)
        step = np.linalg.solve(normal, gradient[..., None])[..., 0]
        reach = np.abs(step / stride).max(axis=1, keepdims=True)
        values += step / np.maximum(reach, 1)
        if np.count_nonzero(reach < settled) >= 0.95 * len(reach):
            break
    residuals = residuals - used * ((step / np.maximum(reach, 1))[:, None].astype(np.float32) @ jacobian)[:, 0]
    variance = (weights * residuals**2).sum(axis=1) / np.maximum(weights.sum(axis=1) - start.shape[1], 1)
    misfit = np.sqrt((residuals**2).sum(axis=1) / count)
    return Fit(values, np.linalg.inv(normal) * variance[:, None, None], residuals, misfit)


def robust_spread(values: Values) -> float:
    """A standard deviation about zero that outliers do not move."""
    return 1.4826 * median(np.abs(values))
