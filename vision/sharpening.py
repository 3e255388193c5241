"""A camera's sharpening, found on bold edges and taken out again.

Cameras sharpen codes, not light. That moves the edges of thin strokes, in a way that no linear model follows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from .arrays import Codes, Indices, Light, Points, Values
from .fitting import fit_patches
from .light import Original, crop, percentiles, unit
from .memory import remembered

STEP_PX = 0.25
LEAST_REACH_PX, MOST_REACH_PX = 3.5, 9.0
MOST_POINTS = 500
LEAST_OVERSHOOT = 0.008  # of the step. With less it may be defocus, which also steepens an edge's ends


@dataclass(frozen=True)
class Sharpening:
    """An unsharp mask: codes + gain · (codes − codes blurred by the radius)."""

    gain: float
    radius_px: float

    def undone(self, codes: Codes) -> Codes:
        """The exact inverse is a sum of ever wider Gaussians. One with the same spread stands for them."""
        sigma_px = self.radius_px * np.sqrt(1 + self.gain)
        soft = cv2.GaussianBlur(codes, (2 * round(2.5 * sigma_px) + 1,) * 2, sigma_px)
        return cv2.addWeighted(codes, 1 / (1 + self.gain), soft, self.gain / (1 + self.gain), 0, soft)

    @remembered
    def undone_around(self, codes: Codes, things: Sequence[Points], margin_px: float) -> Codes:
        """Only in the box around each, which is all that gets measured."""
        plain = codes.copy()
        for points in things:
            crop(plain, points, margin_px)[0][:] = self.undone(crop(codes, points, margin_px)[0])
        return plain


@remembered
def find_sharpening(light: Original, boxes: Sequence[Points], stroke_px: float) -> Sharpening | None:
    """From the edges within some boxes, which hold only ink and ground, each at least a stroke wide."""
    reach_px = min(stroke_px / 2, MOST_REACH_PX)
    if reach_px < LEAST_REACH_PX:
        return None
    samples = [_across_edges(crop(light.codes, box, 2 * reach_px)[0], reach_px) for box in boxes]
    bins, codes = (np.concatenate(part) for part in zip(*samples, strict=True))
    steps = np.arange(-int(reach_px / STEP_PX), int(reach_px / STEP_PX) + 1)
    counts = np.bincount(bins - steps[0], minlength=len(steps))
    if counts.min() < 5:
        return None
    # Medians, which shed the corners.
    profile = np.sort(bins * 2.0**16 + codes)[np.cumsum(counts) - counts // 2 - 1] - steps * 2.0**16
    if reach_px == MOST_REACH_PX and np.convolve(profile, np.ones(4) / 4, "valid").min() > profile[:4].mean() - 1:
        return None  # the dark side is seen out to its level, and does not dip
    return _fit(steps * STEP_PX, profile, light.table)


def _across_edges(window: Codes, reach_px: float) -> tuple[Indices, Values]:
    """Codes, and how many steps each lies from an edge, toward its brighter side."""
    smooth = cv2.GaussianBlur(window.astype(np.float32), (0, 0), 1.0)
    level = percentiles(smooth[::3, ::3], 5, 95).mean()
    margin = int(reach_px) + 2
    bright = smooth[margin:-margin, margin:-margin] > level
    y, x = np.nonzero((bright[:-1, :-1] != bright[1:, :-1]) | (bright[:-1, :-1] != bright[:-1, 1:]))
    y, x = (place[:: len(place) // MOST_POINTS + 1] + margin for place in (y, x))
    slopes = np.column_stack([smooth[y, x + 1] - smooth[y, x - 1], smooth[y + 1, x] - smooth[y - 1, x]]) / 2 + 1e-6
    normals, past_px = unit(slopes), (smooth[y, x] - level) / np.linalg.norm(slopes, axis=1)
    moves = np.rint(np.arange(1 - margin, margin)[:, None, None] * normals).astype(int)
    bins = np.rint((np.sum(moves * normals, axis=-1) + past_px) / STEP_PX).astype(int)
    near = np.abs(bins) <= int(reach_px / STEP_PX)
    return bins[near], window[y + moves[..., 1], x + moves[..., 0]][near].astype(float)


def _fit(x_px: Values, profile: Light, table: Light) -> Sharpening | None:
    """A step that is blurred as light, and then sharpened as codes. The power allows for a wrong tone curve."""
    dark, bright = profile[:4].mean(), profile[-4:].mean()
    levels = np.linspace(0, 1, 64)
    light = np.interp(dark + (bright - dark) * levels, np.arange(len(table)), table)
    half = round(MOST_REACH_PX / STEP_PX)
    near_px, wide_px = (STEP_PX * np.arange(-count, count + 1) for count in (half, 2 * half))

    within = np.s_[half - len(x_px) // 2 : half + len(x_px) // 2 + 1]

    def parts(shift: float, blur: float, power: float, radius: float) -> tuple[Values, Values]:
        """The plain step, and what a gain of one adds to it."""
        bent = light ** math.exp(power)
        step = np.exp(np.square(wide_px - shift) * (-0.5 * math.exp(-2 * blur))).cumsum()
        plain = np.interp(bent[0] + (bent[-1] - bent[0]) / step[-1] * step, bent, levels)
        kernel = np.exp(np.square(near_px) * (-0.5 * math.exp(-2 * radius)))
        return plain[half:-half], plain[half:-half] - np.convolve(plain, kernel, "valid") / kernel.sum()

    def model(parameters: Values) -> tuple[Values, list[Values]]:
        *shape, gain, low, rise = parameters.ravel().tolist()
        plain, added = np.array([parts(*own) for own in (shape + 0.02 * np.eye(5, 4, -1)).tolist()])[
            ..., within
        ].swapaxes(0, 1)
        here, *moved = (plain + gain * added)[:, None]
        by_shape = [(each - here) * (rise / 0.02) for each in moved]
        return low + rise * here, [*by_shape, rise * added[:1], np.ones_like(here), here]

    start, prior = np.array([[0, 0, 0, 0.4, 0, 0, 1.0]]), np.array([9, 9, 2, 2, 2, 9, 9])
    shares = (profile - dark)[None] / max(bright - dark, 1)
    fit = fit_patches(model, shares, np.ones_like(shares), start, prior, np.array([1, 0.4, 0.4, 0.3, 0.4, 1, 1]), 0.05)
    *shape, gain, _, rise = fit.values[0].tolist()
    plain, added = parts(*shape)
    return Sharpening(gain, math.exp(shape[-1])) if -(rise * (plain + gain * added)).min() > LEAST_OVERSHOOT else None
