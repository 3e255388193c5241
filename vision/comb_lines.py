"""The centre and width of each line of a comb, fitted on the original pixels."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .combs import FEWEST_LINES, Comb
from .line_edges import Edges, fit_edges
from .line_profiles import Floats, Profiles, fit_profiles, pool
from .robust import robust_spread

SLICES = 6  # each line is measured in so many parts, so that a speck spoils only one
CELLS = 32
USED_HEIGHT = 0.75  # of the band: the lines' rounded ends are left out


@dataclass(frozen=True, eq=False)
class CombLines:
    """One entry for each line that could be measured, in pixels. Places are square to the lines."""

    numbers: NDArray[np.intp]
    places: Floats
    u_places: Floats
    widths: Floats
    u_widths: Floats
    ends: Floats  # line, end, x and y: the part that was measured
    angle: float
    blur: float
    misfit: float
    edges: Edges  # of the mean line
    levels: tuple[float, float]  # the light of the ground and of the lines
    fan: float  # radians from the first line's direction to the last's


def measure_comb(light: Floats, comb: Comb) -> CombLines | None:
    """None where too few lines lie whole in the picture."""
    width = _rough_width(light, comb)
    fit, whole = _fit_slices(light, comb, width, np.zeros(len(comb.places)))
    if whole.any(axis=1).sum() < FEWEST_LINES:
        return None
    # The first fit shows how the lines lean and how the light falls off, and the second allows for both.
    lean, _ = _lean(comb, fit.centre, whole)
    comb = _turned(replace(comb, places=comb.places + _typical(fit.centre, whole)), -lean)
    gradient = _light_gradient(comb, fit, whole)
    fit, whole = _fit_slices(light, comb, float(np.median(fit.width[whole])), gradient)

    lean, fan = _lean(comb, fit.centre, whole)
    centres = fit.centre - (lean + fan * _position(comb))[:, None] * _rises(comb)
    sound = whole & _agrees(centres, whole) & _agrees(fit.width, whole)
    kept = sound.sum(axis=1) >= SLICES / 2
    if kept.sum() < FEWEST_LINES:
        return None
    (offsets, u_places), (widths, u_widths) = (_mean(values[kept], sound[kept]) for values in (centres, fit.width))
    places = comb.places[kept] + offsets
    ends = comb.to_picture(places[:, None], np.array([-0.5, 0.5]) * USED_HEIGHT * comb.height, light.shape)
    ground, contrast = float(np.median(fit.ground[sound])), float(np.median(fit.contrast[sound]))
    blur = float(np.median(fit.blur[sound]))
    edges = _mean_edges(light, replace(comb, places=places), float(widths.mean()), blur, gradient[kept], comb.pitch)
    return CombLines(
        numbers=comb.numbers[kept] - comb.numbers[kept][0],
        places=places * (math.cos(lean) - comb.drift * math.sin(lean)),
        u_places=u_places,
        widths=widths + edges.correction,
        u_widths=u_widths,
        ends=np.stack(ends, axis=-1),
        angle=comb.angle - lean,
        blur=blur,
        edges=edges,
        misfit=fit.misfit,
        levels=(max(ground, 0), max(ground + contrast, 0)),
        fan=fan,
    )


def _rises(comb: Comb) -> Floats:
    """How far each slice's middle lies from the band's."""
    return ((np.arange(SLICES) + 0.5) / SLICES - 0.5) * USED_HEIGHT * comb.height


def _position(comb: Comb) -> Floats:
    """From -0.5 at the first line to 0.5 at the last."""
    return np.asarray(comb.numbers / comb.numbers[-1] - 0.5)


def _turned(comb: Comb, by: float) -> Comb:
    """The same lines and band, in axes that are turned a little further."""
    cos, sin = math.cos(by), math.sin(by)
    places = comb.places * cos + (comb.middle + comb.drift * comb.places) * sin
    stretch = cos + comb.drift * sin
    drift = (comb.drift * cos - sin) / stretch
    return replace(comb, angle=comb.angle + by, places=places, middle=comb.middle / stretch, drift=drift)


def _gather(light: Floats, comb: Comb, reach: float, gradient: Floats) -> tuple[Floats, Floats, Floats]:
    """The pixels within reach of each line, pooled by line, slice and offset."""
    half_height = USED_HEIGHT * comb.height / 2
    cos, sin = math.cos(comb.angle), math.sin(comb.angle)
    pooled = np.zeros((3, len(comb.places), SLICES * CELLS))
    for line, place in enumerate(comb.places):
        middle = np.array(comb.to_picture(place, 0, light.shape))
        half = np.array([[abs(cos), abs(sin)], [abs(sin), abs(cos)]]) @ [reach, half_height]
        left, top = np.maximum(np.floor(middle - half), 0).astype(int)
        right, bottom = np.maximum(np.ceil(middle + half) + 1, 0).astype(int)
        patch = light[top:bottom, left:right]
        x, y = np.arange(patch.shape[1]) + left - middle[0], np.arange(len(patch))[:, None] + top - middle[1]
        offset, rise = x * cos + y * sin, y * cos - x * sin
        near = (np.abs(offset) < reach) & (np.abs(rise) < half_height)
        offset, part = offset[near], ((rise[near] / half_height + 1) / 2 * SLICES).astype(np.intp)
        cell = np.minimum(part * CELLS + ((offset / reach + 1) / 2 * CELLS).astype(np.intp), SLICES * CELLS - 1)
        pooled[:, line] = pool(cell, SLICES * CELLS, offset, patch[near] / (1 + gradient[line] * offset))
    offsets, lights, counts = pooled.reshape(3, -1, CELLS)
    return offsets, lights, counts


def _rough_width(light: Floats, comb: Comb) -> float:
    """The width at half height of the mean line."""
    _, lights, counts = _gather(light, comb, comb.pitch / 2, np.zeros(len(comb.places)))
    filled = counts.sum(axis=0) > 0
    mean = (lights * counts).sum(axis=0)[filled] / counts.sum(axis=0)[filled]
    inked = (mean > (mean.max() + mean.min()) / 2) == comb.bright
    return max(float(inked.mean()) * comb.pitch, 1)


def _reach(pitch: float, width: float) -> float:
    return min(max(pitch / 2, 2.6), 2.5 * width + 5)


def _mean_edges(light: Floats, comb: Comb, width: float, blur: float, gradient: Floats, pitch: float) -> Edges:
    """The fit with halos, which needs the light of all the lines together."""
    offsets, lights, counts = _gather(light, comb, _reach(pitch, width), gradient)
    total = counts.sum(axis=0)
    offset, mean = ((values * counts).sum(axis=0)[total > 0] / total[total > 0] for values in (offsets, lights))
    contrast = max(float(np.ptp(mean)), 1e-9)
    # Neighbouring slices differ by noise alone.
    both = counts[::2] * counts[1::2]
    variance = np.sum((lights[::2] - lights[1::2]) ** 2 * both / np.maximum(counts[::2] + counts[1::2], 1))
    noise = math.sqrt(variance / max(int(np.count_nonzero(both)), 1) * len(mean) / total.sum()) / contrast
    return fit_edges((offset, mean / contrast, total[total > 0]), (0, width, blur), noise, pitch * np.arange(-2, 3))


def _fit_slices(light: Floats, comb: Comb, width: float, gradient: Floats) -> tuple[Profiles, NDArray[np.bool_]]:
    """A fit for each line and slice, and whether the picture holds the whole of it."""
    reach = _reach(comb.pitch, width)
    offset, pooled, count = _gather(light, comb, reach, gradient)
    gaps = np.diff(comb.places)
    neighbours = np.stack([np.append(-1e6, -gaps), np.append(gaps, 1e6)], axis=1)
    # A scale that runs out of the picture goes on beyond its last whole line.
    for end, side in ((0, -1), (-1, 1)):
        if _near_border(comb, comb.places[end] + side * comb.pitch, light.shape):
            neighbours[end, end] = side * comb.pitch
    flat = fit_profiles(offset, pooled, count, width, np.repeat(neighbours, SLICES, axis=0))
    fit = replace(flat, **{name: values.reshape(-1, SLICES) for name, values in vars(flat).items() if np.ndim(values)})
    corners = (comb.places[:, None] + side * reach for side in (-1, 1))
    inside = [_inside(*comb.to_picture(along, _rises(comb), light.shape), light.shape) for along in corners]
    seen = (count > 0).sum(axis=1).reshape(-1, SLICES) >= 5
    return fit, inside[0] & inside[1] & seen & ((fit.contrast > 0) == comb.bright) & (np.abs(fit.centre) < reach / 2.1)


def _inside(x: Floats, y: Floats, shape: tuple[int, ...]) -> NDArray[np.bool_]:
    return (x >= -0.5) & (x <= shape[1] - 0.5) & (y >= -0.5) & (y <= shape[0] - 0.5)


def _near_border(comb: Comb, place: float, shape: tuple[int, ...]) -> bool:
    along = place + np.array([-0.5, 0.5]) * comb.pitch
    return not _inside(*comb.to_picture(along, 0, shape), shape).all()


def _typical(values: Floats, valid: NDArray[np.bool_]) -> Floats:
    """Each line's median over its valid slices, or zero."""
    some = valid.any(axis=1, keepdims=True)
    return np.asarray(np.nanmedian(np.where(valid, values, np.where(some, np.nan, 0)), axis=1))


def _agrees(values: Floats, valid: NDArray[np.bool_]) -> NDArray[np.bool_]:
    departure = values - _typical(values, valid)[:, None]
    return np.asarray(np.abs(departure) <= max(6 * robust_spread(departure[valid]), 0.15))


def _mean(values: Floats, valid: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """Each line's mean and its uncertainty, from its own scatter or, if that is less, from that of all lines."""
    masked = np.ma.masked_array(values, ~valid)
    variance = masked.var(axis=1, ddof=1).filled(0)
    return masked.mean(axis=1).filled(0), np.sqrt(np.maximum(variance, variance.mean()) / valid.sum(axis=1))


def _lean(comb: Comb, centres: Floats, valid: NDArray[np.bool_]) -> tuple[float, float]:
    """The slope of the middle line against the comb's axes, and its change from the first line to the last."""
    half = SLICES // 2
    slopes = (centres[:, half:] - centres[:, :half]) / (_rises(comb)[half] - _rises(comb)[0])
    paired = valid[:, half:] & valid[:, :half]
    lines = paired.any(axis=1)
    if lines.sum() < FEWEST_LINES:
        return 0.0, 0.0
    position, slope = _position(comb)[lines], _typical(slopes, paired)[lines]
    departure = slope - np.polyval(np.polyfit(position, slope, 1), position)
    usual = np.abs(departure - np.median(departure)) <= 4 * robust_spread(departure - np.median(departure)) + 1e-3
    fan, lean = np.polyfit(position[usual], slope[usual], 1)
    return float(lean), float(fan)


def _light_gradient(comb: Comb, fit: Profiles, valid: NDArray[np.bool_]) -> Floats:
    """The share by which the light grows in one pixel along the scale, at each line."""
    seen = np.maximum(fit.ground, fit.ground + fit.contrast * np.minimum(fit.width / (2.5 * fit.blur), 1))
    brightest = _typical(seen, valid)
    lines = brightest > 0
    if lines.sum() < FEWEST_LINES:
        return np.zeros(len(brightest))
    curve = np.polynomial.Polynomial.fit(comb.places[lines], np.log(brightest[lines]), 1 if lines.sum() < 12 else 3)
    return np.asarray(np.clip(curve.deriv()(comb.places), -0.5 / comb.pitch, 0.5 / comb.pitch))
