"""The tone curve of an ICC profile (ICC.1:2010, 10.5 and 10.16)."""

import struct

import numpy as np
from numpy.typing import NDArray

SAMPLES = 1024
_PARAMETER_COUNTS = (1, 3, 4, 5, 7)


def profile_curve(profile: bytes) -> NDArray[np.float64] | None:
    """Light at evenly spaced codes, from the grey or green curve. None where the profile has no usable one."""
    try:
        (count,) = struct.unpack_from(">I", profile, 128)
        tags = [struct.unpack_from(">4sII", profile, 132 + 12 * index) for index in range(min(count, 100))]
        tag = next(profile[start : start + size] for name, start, size in tags if name in (b"kTRC", b"gTRC"))
        with np.errstate(all="ignore"):
            light = {b"curv": _tabulated, b"para": _parametric}[tag[:4]](tag, np.linspace(0, 1, SAMPLES))
    except (struct.error, StopIteration, LookupError, ValueError):
        return None
    return light if np.isfinite(light).all() and light[-1] > light[0] else None


def _tabulated(tag: bytes, code: NDArray[np.float64]) -> NDArray[np.float64]:
    (count,) = struct.unpack_from(">I", tag, 8)
    table = np.frombuffer(tag, ">u2", count, 12)
    if count < 2:
        return np.power(code, float(table[0]) / 256 if count else 1.0)
    return np.asarray(np.interp(code, np.linspace(0, 1, count), table / 65535))


def _parametric(tag: bytes, code: NDArray[np.float64]) -> NDArray[np.float64]:
    (kind,) = struct.unpack_from(">H", tag, 8)
    given = [number / 65536 for number in struct.unpack_from(f">{_PARAMETER_COUNTS[kind]}i", tag, 12)]
    gamma, a, b, c, d, e, f = given + [1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0][len(given) :]
    power = np.power(np.maximum(a * code + b, 0), gamma)
    return np.asarray(np.where(code >= d, power + e, c * code + f) if kind >= 3 else power + c)
