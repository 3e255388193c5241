"""Whether a comb is the finest of its scale. Lines too fine to be told apart still leave their ink, as a grey band."""

import numpy as np
from scipy import ndimage

from .comb_lines import CombLines
from .combs import Comb
from .line_profiles import RESOLVED, Floats

PLAIN_WIDTH_PX = 4  # finer lines that are as wide as this, and sharp, cannot have merged
BESIDE = 2.5  # pitches beyond the lines' ends that are searched
MOST_INK = 2.2  # lines' worth beside the comb: a base line is one, and merged lines are three or more


def may_hide_finer_lines(light: Floats, comb: Comb, lines: CombLines) -> bool:
    """True where the comb may be only the longer lines of its scale, or their moiré with the pixels."""
    width = float(np.median(lines.widths))
    if width >= max(RESOLVED * lines.blur, PLAIN_WIDTH_PX) and comb.pitch - width >= 4 * lines.blur:
        return False
    within = np.linspace(-0.25, 0.25, 9) * comb.height
    gap = float(np.mean(_ink(light, comb, np.array([0.4, 0.5, 0.6]), within)))
    mean = float(np.mean(_ink(light, comb, np.arange(16) / 16, within))) - gap
    beyond = comb.height / 2 + np.arange(0, BESIDE * comb.pitch + 3 * lines.blur)
    sides = np.array([_ink(light, comb, np.array([0.4, 0.5, 0.6]), side * beyond) for side in (-1, 1)]) - gap
    if not np.isfinite(sides).all():  # the grey band may lie just outside the picture
        return True
    grey_beside = sides.sum(axis=1).max() > MOST_INK * mean * comb.pitch
    grey_between = -np.median(sides, axis=1).min() > mean
    return bool(grey_beside or grey_between)


def _ink(light: Floats, comb: Comb, phases: Floats, rises: Floats) -> Floats:
    """At each rise from the band's middle: the mean over phases of a pitch, in the typical gap. Ink is positive."""
    along = (comb.places[:-1, None] + phases * comb.pitch)[..., None] + 0 * rises
    x, y = comb.to_picture(along, rises, light.shape)
    samples = ndimage.map_coordinates(light, [y, x], order=1, cval=np.nan).mean(axis=1)
    whole = np.isfinite(samples).all(axis=1)
    if whole.mean() < 0.5:
        return np.full(len(rises), np.nan)
    # Less each gap's own level, so that uneven light along the scale does not pick the gap.
    levels = samples[whole].mean(axis=1, keepdims=True)
    return np.asarray((np.median(samples[whole] - levels, axis=0) + levels.mean()) * (1 if comb.bright else -1))
