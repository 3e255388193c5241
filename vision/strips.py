"""Short pieces of straight edge, each located by a fit to the pixels on both sides of it."""

from dataclasses import dataclass

import numpy as np

from .arrays import Mask, Points, Values, Vectors
from .fitting import blurred_step, fit_patches
from .light import Original, turned

MAX_SAMPLES_ACROSS = 25


@dataclass(frozen=True, eq=False)
class Strips:
    points: Points  # on the edge, in the middle of each piece
    blur_px: Values
    rise: Values  # of the light, along the normal
    good: Mask


def fit_strips(
    light: Original,
    centres: Points,
    normals: Vectors,
    half_length_px: float,
    half_width_px: float,
    profiles: int = 16,
    settled: float = 0.02,
) -> Strips:
    """Find one edge near each centre. No other edge may come within the half width of it."""
    count_across = min(2 * round(half_width_px) + 1, MAX_SAMPLES_ACROSS)
    count_along = int(min(max(2 * half_length_px + 1, 2), profiles))
    grid = np.empty((2, count_along, count_across))
    grid[0] = np.arange(count_across) * (2 * half_width_px / max(count_across - 1, 1)) - half_width_px
    grid[1] = np.arange(count_along)[:, None] * (2 * half_length_px / (count_along - 1)) - half_length_px
    # By strip, axis and pixel, since numpy is slow along a short last axis.
    axes = np.stack([normals, turned(normals)], axis=2)
    pixels = np.rint(centres[..., None] + axes @ grid.reshape(2, -1))
    across, along = (axes.swapaxes(1, 2) @ (pixels - centres[..., None])).swapaxes(0, 1).astype(np.float32, "C")
    values, inside = light.at(pixels.astype(np.intp).swapaxes(1, 2))

    profile = values.reshape(len(centres), count_along, count_across).mean(axis=1)
    before, rise = profile[:, :1], profile[:, -1:] - profile[:, :1]
    scale = np.where(np.abs(rise) > 1e-4, rise, 1)
    offset = half_width_px * (1 - 2 * np.clip((profile - before) / scale, 0, 1).mean(axis=1))

    def model(parameters: Values) -> tuple[Values, list[Values]]:
        shift, tilt, log_blur, halo, low, contrast = parameters.swapaxes(0, 1)
        blur = np.exp(log_blur)
        x = (across - shift - tilt * along) / blur
        step, slope, by_halo = blurred_step(x, halo)
        by_shift = slope * (-contrast / blur)
        derivatives = [by_shift, by_shift * along, by_shift * x * blur, contrast * by_halo, np.ones_like(low), step]
        return low + contrast * step, derivatives

    start = np.tile([0, 0, np.log(max(half_width_px / 5, 0.8)), 0, 0, 1], (len(centres), 1))
    start[:, 0] = offset
    prior = np.array([half_width_px, 0.02, 1, 0.2, 1, 1])
    stride = np.array([half_width_px / 4, 0.1, 0.5, 1, 1, 1])
    fit = fit_patches(model, (values - before) / scale, inside, start, prior, stride, settled)
    shift, _, log_blur, _, _, contrast = fit.values.T
    good = inside.all(axis=1) & (fit.misfit < 0.15) & (contrast > 0.5) & (np.abs(shift) < 0.7 * half_width_px)
    return Strips(centres + shift[:, None] * normals, np.exp(log_blur), rise[:, 0], good)
