"""Whether a comb is only a scale's longer ticks, because blur has merged its finest lines into a band."""

import math

import numpy as np
from scipy import ndimage

from .comb_lines import CombLines
from .combs import FINEST_PITCH_PX, Comb, straightened
from .line_profiles import Floats

TALLEST_BAND = 4  # in pitches of the comb


def finer_lines_merged(light: Floats, comb: Comb, lines: CombLines) -> bool:
    """Merged lines keep their ink. It shades the gaps between the ticks, in a band that the ticks stand on or cross."""
    from scipy.signal import find_peaks

    shade = _shade(light, comb)
    middle, seen_px = len(shade) // 2, math.hypot(float(np.median(lines.widths)), 2 * lines.blur)
    # The shade of one such line in every pitch, and the fewest lines in a pitch that this blur could hide.
    one_line = abs(lines.levels[1] - lines.levels[0]) * float(np.median(lines.widths)) / comb.pitch
    fewest = max(comb.pitch / max(4 * lines.blur, FINEST_PITCH_PX), 2)
    # Finer lines may be thinner too. A band no thicker than a line is a base line.
    _, bands = find_peaks(shade, prominence=0.4 * fewest * one_line, width=1.6 * seen_px)
    for start, stop in zip(bands["left_ips"] - middle, bands["right_ips"] - middle, strict=True):
        if start < 0 < stop:
            if comb.pitch > 3 * seen_px:  # else the comb's own blur shades its gaps
                return True
        elif min(abs(start), abs(stop)) < comb.height + 2 * seen_px:
            return True
    return False


def _shade(light: Floats, comb: Comb) -> Floats:
    """The ink midway between the lines, from one side of the scale to the other. The comb's band is in the middle."""
    half_length = math.ceil(np.abs(comb.places).max()) + 1
    half_height = min(round(comb.height / 2 + TALLEST_BAND * comb.pitch), max(light.shape))
    columns = np.rint((comb.places[1:] + comb.places[:-1]) / 2 + half_length).astype(np.intp)
    gaps = np.ma.masked_invalid(straightened(light, comb, half_length, half_height)[:, columns])
    profile = np.ma.median(gaps, axis=1)
    rows = np.flatnonzero(~np.ma.getmaskarray(profile))
    filled = np.interp(np.arange(len(profile)), rows, profile.compressed())
    return np.asarray(ndimage.uniform_filter1d(filled if comb.bright else -filled, 3))
