"""Whether a comb is the finest of its scale. Lines too fine to be told apart still leave their ink, as a grey band."""

import math

import numpy as np
from scipy import ndimage

from .comb_lines import CombLines
from .combs import FINEST_PITCH_PX, Comb, straightened
from .line_profiles import RESOLVED, Floats

PLAIN_WIDTH_PX = 4  # finer lines that are as wide as this, and sharp, cannot have merged
BESIDE = 2.5  # pitches beyond the lines' ends that are searched
MOST_INK = 2.2  # lines' worth beside the comb: a base line is one, and merged lines are three or more
TALLEST_BAND = 4  # in pitches of the comb
MOIRE_PITCH_PX = 8  # a finer comb may be the beat of still finer lines with the pixels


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


def finer_lines_merged(light: Floats, comb: Comb, lines: CombLines) -> bool:
    """Whether a band that the ticks stand on or cross is really seen. A ruler's dark edge or a tight crop is none."""
    from scipy.signal import find_peaks

    if comb.pitch < MOIRE_PITCH_PX and may_hide_finer_lines(light, comb, lines) and not _counts_in_fives(light, comb):
        return True
    shade = _shade(light, comb)
    middle, seen_px = len(shade) // 2, math.hypot(float(np.median(lines.widths)), 2 * lines.blur)
    # The shade of one such line in every pitch, and the fewest lines in a pitch that this blur could hide.
    one_line = abs(lines.levels[1] - lines.levels[0]) * float(np.median(lines.widths)) / comb.pitch
    fewest = max(comb.pitch / max(4 * lines.blur, FINEST_PITCH_PX), 2)
    # Finer lines may be thinner too. A band no thicker than a line, once smoothed over two pixels, is a base line.
    _, bands = find_peaks(shade, prominence=0.4 * fewest * one_line, width=1.6 * math.hypot(seen_px, 2))
    for start, stop in zip(bands["left_ips"] - middle, bands["right_ips"] - middle, strict=True):
        if start < 0 < stop:
            if comb.pitch > 3 * seen_px:  # else the comb's own blur shades its gaps
                return True
        elif min(abs(start), abs(stop)) < comb.height + 2 * seen_px:
            return True
    return False


def _counts_in_fives(light: Floats, comb: Comb) -> bool:
    """Whether every fifth line, and no other, runs on past the rest. A moiré does not keep step with the long ticks."""
    fifths = comb.numbers % 5
    if len(fifths) < 20 or len(set(fifths.tolist())) < 5:
        return False

    def ink(rises: Floats) -> Floats:
        x, y = comb.to_picture(comb.places[:, None] + 0 * rises, rises, light.shape)
        return np.asarray(ndimage.map_coordinates(light, [y, x], order=1, mode="nearest").mean(axis=1))

    sign = 1 if comb.bright else -1
    for side in (-1, 1):
        beyond = sign * ink(side * (comb.height / 2 + comb.pitch * np.linspace(1, 2, 5)))
        long, *short = sorted((beyond[fifths == place] for place in range(5)), key=np.median, reverse=True)
        ground = np.concatenate(short)
        inked = float(np.median(sign * ink(np.zeros(1))) - np.median(ground))
        half_way = (np.median(long) + np.median(ground)) / 2
        apart = min(np.mean(long > half_way), np.mean(ground < half_way)) >= 0.9
        if apart and np.median(long) - np.median(ground) > 0.4 * inked > 0:
            return True
    return False


def _shade(light: Floats, comb: Comb) -> Floats:
    """The ink midway between the lines, from one side of the scale to the other. The comb's band is in the middle."""
    half_length = math.ceil(np.abs(comb.places).max()) + 1
    half_height = min(round(comb.height / 2 + TALLEST_BAND * comb.pitch), max(light.shape))
    columns = np.rint((comb.places[1:] + comb.places[:-1]) / 2 + half_length).astype(np.intp)
    gaps = straightened(light, comb, half_length, half_height)[:, columns]
    rows = np.flatnonzero(np.isfinite(gaps).any(axis=1))
    filled = np.interp(np.arange(len(gaps)), rows, np.nanmedian(gaps[rows], axis=1))
    return np.asarray(ndimage.uniform_filter1d(filled if comb.bright else -filled, 3))
