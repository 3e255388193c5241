"""Testing a tone curve on markers. Their black and white cells are equally wide, but only in linear light."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..vision.arrays import Codes
from ..vision.light import Original
from ..vision.markers import Marker, Sighting, measure_marker
from ..vision.memory import remembered
from .tone import Tone

POWERS = (0.35, 2.8)  # enough to turn linear into sRGB, or back
NEGLIGIBLE_BLURS = 0.01
UNCORRECTED_SHARE = 0.3  # a phone's curve is no power, and differs from place to place


@dataclass(frozen=True, eq=False)
class CheckedTone:
    tone: Tone
    power: float
    markers: list[Marker]  # as measured in that tone
    edge_u_px: float  # how far the tone may still move an edge


@remembered
def check_tone(codes: Codes, tone: Tone, sightings: Sequence[Sighting]) -> CheckedTone | None:
    """Raise the tone to the power that makes the cells equal, unless the user chose it. None without a sharp marker."""
    markers = _measure(Original(codes, tone.table), sightings)
    if not markers:
        return None
    blur_px = float(np.median([marker.blur_px for marker in markers]))
    first_px, power, slope = _spread_px(markers), 1.0, 0.8 * blur_px
    for _ in range(0 if tone.is_own else 3):
        spread_px = _spread_px(markers)
        if abs(spread_px) < NEGLIGIBLE_BLURS * blur_px:
            break
        better = float(np.clip(power * np.exp(-spread_px / slope), *POWERS))
        again = _measure(Original(codes, tone.raised(better).table), markers)
        if better == power or not again:
            break
        slope = max((_spread_px(again) - spread_px) / np.log(better / power), 0.2 * blur_px)
        power, markers = better, again
    left_px = float(np.sqrt(np.mean([marker.spread_px**2 for marker in markers])))
    edge_u_px = np.hypot(left_px, UNCORRECTED_SHARE * (first_px - _spread_px(markers)) / np.sqrt(3))
    return CheckedTone(tone.raised(power), power, markers, float(np.hypot(edge_u_px, tone.edge_u_px(blur_px))))


def _measure(light: Original, seen: Sequence[Sighting | Marker]) -> list[Marker]:
    return [marker for one in seen if (marker := measure_marker(light, one))]


def _spread_px(markers: list[Marker]) -> float:
    return float(np.median([marker.spread_px for marker in markers]))
