"""The light across a line, modelled as a bar under Gaussian blur and fitted to many profiles at once."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

Floats = NDArray[np.floating[Any]]

MIN_BLUR_PX = 0.25  # a pixel's own area blurs this much
RESOLVED = 3  # in blurs: a narrower line has no flat core, and cannot be told from a finer one out of focus
FEWEST_PIXELS = 4  # across a line, likewise
_STEPS = 40


@dataclass(frozen=True, eq=False)
class Profiles:
    """One entry for each profile. Lengths are in pixels."""

    centre: Floats
    width: Floats
    blur: Floats  # the standard deviation of the Gaussian
    ground: Floats  # the light beside the line
    contrast: Floats  # the line's light less the ground's, were there no blur
    misfit: float  # the RMS residual that the profiles share, over the contrast that is seen


def bar(offset: Floats, width: Floats | float, blur: Floats | float) -> Floats:
    """A bar of height one, centred on zero, after blur."""
    return np.asarray(ndtr((offset + width / 2) / blur) - ndtr((offset - width / 2) / blur))


def pool(cell: NDArray[np.intp], cells: int, offset: Floats, light: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean offset, the mean light and the number of the pixels in each cell. Nothing is interpolated."""
    count = np.bincount(cell, minlength=cells).astype(float)
    filled = np.maximum(count, 1)
    return np.bincount(cell, offset, cells) / filled, np.bincount(cell, light, cells) / filled, count


def fit_profiles(
    offset: Floats, light: Floats, weight: Floats, width: float, neighbours: Floats | None = None
) -> Profiles:
    """Fit a line near offset zero, and about so wide, to each row.

    `neighbours` holds each row's offsets to lines of the same kind whose blur reaches into it.
    Levenberg-Marquardt is written out because SciPy's solves one profile at a time, and a ruler has thousands.
    """
    own = np.zeros((len(offset), 1))
    places = own if neighbours is None else np.hstack([own, neighbours])
    offsets = offset[None] - places.T[..., None]
    root = np.sqrt(weight / np.maximum(weight.sum(axis=1, keepdims=True), 1e-9))
    reach = float(np.abs(offset).max())
    low = np.array([-reach / 2, 0.3, MIN_BLUR_PX, -np.inf, -np.inf])
    high = np.array([reach / 2, 2 * reach, reach, np.inf, np.inf])

    best = _start(offsets, light, root, width)
    residual, jacobian = _linearise(best, offsets, light, root)
    damping = np.full(len(best), 1e-3)
    for _ in range(_STEPS):
        step = _solve(jacobian, residual, damping)
        trial = np.clip(best + step, low, high)
        if np.abs(trial - best)[:, :3].max() < 1e-3:
            break
        new_residual, new_jacobian = _linearise(trial, offsets, light, root)
        better = np.square(new_residual).sum(axis=1) < np.square(residual).sum(axis=1)
        best[better], residual[better], jacobian[better] = trial[better], new_residual[better], new_jacobian[better]
        damping *= np.where(better, 0.3, 8)
    centre, widths, blur, ground, contrast = best.T
    seen = np.abs(contrast) * bar(np.zeros(1), widths, blur)
    shares = residual / (seen[:, None] + 1e-12)
    shared = float(np.linalg.norm(np.median(shares, axis=0)))
    return Profiles(centre, widths, blur, ground, contrast, shared)


def _start(offsets: Floats, light: Floats, root: Floats, width: float) -> Floats:
    """The guessed shape, with the two levels that suit it best."""
    blur = max(width / 5, 2 * MIN_BLUR_PX)
    design = np.stack([root, root * bar(offsets, width, blur).sum(axis=0)], axis=-1)
    levels = _solve(design, root * light, np.zeros(len(light)))
    return np.hstack([np.tile([0, width, blur], (len(light), 1)), levels])


def _linearise(parameters: Floats, offsets: Floats, light: Floats, root: Floats) -> tuple[Floats, Floats]:
    centre, width, blur, ground, contrast = parameters.T[..., None]
    rise, fall = (offsets - centre + width / 2) / blur, (offsets - centre - width / 2) / blur
    shape = (ndtr(rise) - ndtr(fall)).sum(axis=0)
    steepness = contrast / (blur * math.sqrt(2 * math.pi))
    rising, falling = steepness * np.exp(-(rise**2) / 2), steepness * np.exp(-(fall**2) / 2)
    derivatives = [
        (falling - rising).sum(axis=0),
        (falling + rising).sum(axis=0) / 2,
        (fall * falling - rise * rising).sum(axis=0),
        np.ones_like(shape),
        shape,
    ]
    return root * (light - ground - contrast * shape), root[..., None] * np.stack(derivatives, axis=-1)


def _solve(jacobian: Floats, residual: Floats, damping: Floats) -> Floats:
    transposed = jacobian.transpose(0, 2, 1)
    normal = transposed @ jacobian
    diagonal = np.arange(normal.shape[1])
    normal[:, diagonal, diagonal] = normal[:, diagonal, diagonal] * (1 + 1e-9 + damping[:, None]) + 1e-18
    return np.asarray(np.linalg.solve(normal, transposed @ residual[..., None])[..., 0])
