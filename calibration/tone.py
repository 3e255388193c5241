"""Codes to linear light. The mid grey of an sRGB edge lies up to a pixel from the true edge."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ..errors import Refusal
from ..vision.light import light_of

GAMMAS = (0.2, 5.0)
EDGE_BLURS = 0.87  # an edge moves by ln 2 · √(π/2) widths of its blur for each unit of the exponent's logarithm


@dataclass(frozen=True, eq=False)
class Tone:
    """A table from code to light, and where it came from."""

    name: str
    origin: Literal["option", "profile", "assumed", "drawn", "calibrated"]
    table: NDArray[np.float32]
    u_power: float = 0  # of a calibrated tone: the relative standard uncertainty of its exponent

    @property
    def is_own(self) -> bool:
        """Whether the user stated or calibrated it, so that no guess may change it."""
        return self.origin in ("option", "calibrated")

    def light(self, codes: NDArray[Any]) -> NDArray[np.float32]:
        return light_of(codes, self.table)

    def edge_u_px(self, blur_px: float) -> float:
        """How far a calibration's own uncertainty may move an edge between black and white."""
        return EDGE_BLURS * blur_px * self.u_power

    def raised(self, power: float) -> "Tone":
        """With more or less contrast: to correct the tone, or to see how much a result depends on it."""
        return replace(self, table=np.power(self.table, np.float32(power)))

    def __str__(self) -> str:
        return f"{self.name} ({self.origin})"


def choose_tone(option: str | float | None, profile: NDArray[np.float64] | None, white: int) -> Tone:
    """The option, else the file's profile, else sRGB for 8 bits and linear for more."""
    code = np.minimum(np.arange(256 if white == 255 else 65536) / white, 1)
    if option is None and profile is not None:
        light = np.interp(code, np.linspace(0, 1, len(profile)), profile)
        return Tone("icc", "profile", np.clip(light, 0, None).astype(np.float32))
    name = ("srgb" if white == 255 else "linear") if option is None else str(option).strip().lower()
    light = srgb_to_light(code) if name == "srgb" else np.power(code, _gamma(name))
    return Tone(name, "assumed" if option is None else "option", light.astype(np.float32))


def as_drawn(tone: Tone, codes: NDArray[Any]) -> Tone:
    """Linear where a program drew the picture, unless the user chose the tone: programs shade an edge by its coverage.

    No camera gives only pure black and pure white, with edges a single pixel wide.
    """
    if tone.is_own or codes.dtype != np.uint8:
        return tone
    crossings = sum(np.count_nonzero(np.diff(codes > 127, axis=axis)) for axis in (0, 1))
    grey = np.count_nonzero((codes > 16) & (codes < 239))
    return replace(choose_tone("linear", None, 255), origin="drawn") if grey < 1.3 * crossings else tone


def srgb_to_light(code: NDArray[np.float64]) -> NDArray[np.float64]:
    """IEC 61966-2-1, for codes from 0 to 1."""
    return np.where(code <= 0.04045, code / 12.92, ((code + 0.055) / 1.055) ** 2.4)


def _gamma(name: str) -> float:
    try:
        gamma = 1.0 if name == "linear" else float(name)
    except ValueError:
        gamma = 0.0
    if not GAMMAS[0] <= gamma <= GAMMAS[1]:
        raise Refusal(
            f"the tone '{name}' is not srgb, linear or a gamma from {GAMMAS[0]:g} to {GAMMAS[1]:g}, such as 2.2.",
            f"灰度响应“{name}”须为 srgb、linear 或 {GAMMAS[0]:g} 至 {GAMMAS[1]:g} 的伽马值（如 2.2）。",
        )
    return gamma
