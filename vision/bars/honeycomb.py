"""The cores of a fibre bundle, which sample a scene as pixels do and are no part of it."""

import cv2
import numpy as np
from numpy import fft

from ..arrays import ComplexPoints, Light, Mask
from ..rays import pairs, reduce

TILE_PX = 64
MOST_TILES = 150
COARSEST_PX = 16  # between rows of cores
LEAST_PROMINENCE = 2.5  # of the cores' power over that of slower waves, which in any scene have more than faster ones
LIT = 0.3  # of the brightest tiles' light. On a negative plate, the cores show only where it is clear
MOST_ALIGNED = 0.45  # 1 for bars or a square grid, and near 0 for cores
LEAST_DEPTH = 0.03  # RMS, of the light: more than compression's blocks leave
_WAVES = np.fft.rfftfreq(TILE_PX) + 1j * np.fft.fftfreq(TILE_PX)[:, None]


def core_frequency(light: Light, inside: Mask) -> float | None:
    """Rows of cores per pixel, if most of the lit field has the same ones. Bars differ from place to place."""
    for factor in (1, 3):  # the second for cores that are too coarse for a tile
        small = reduce(light, max(max(light.shape) // factor, 1))[0] if factor > 1 else light
        if frequency := _in_tiles(small, inside[::factor, ::factor]):
            return frequency / factor
    return None


def _in_tiles(light: Light, inside: Mask) -> float | None:
    rows, columns = (size // TILE_PX for size in light.shape)
    tiles, whole = (
        part[: rows * TILE_PX, : columns * TILE_PX].reshape(rows, TILE_PX, columns, TILE_PX).swapaxes(1, 2)
        for part in (light, inside)
    )
    tiles = tiles[whole.all(axis=(2, 3))]
    if len(tiles) < 4:
        return None
    levels = tiles[:, ::2, ::2].mean(axis=(1, 2))
    tiles = tiles[levels >= LIT * np.sort(levels)[-4]]
    tiles = tiles[:: len(tiles) // MOST_TILES + 1]
    window = np.outer(*[np.hanning(TILE_PX)] * 2)
    relative = tiles / (tiles.mean(axis=(1, 2), keepdims=True) + 1e-6) - 1
    spectra = fft.rfft2(relative * window)
    power = np.median(np.abs(spectra) ** 2, axis=0) / (np.sum(window**2) * TILE_PX**2 / 2)
    rings = np.rint(TILE_PX * np.abs(_WAVES)).astype(int).ravel()
    total = np.bincount(rings, power.ravel())
    mean = total / np.bincount(rings)
    tried = np.arange(TILE_PX // COARSEST_PX, TILE_PX // 2)
    prominence = np.array([mean[ring] / (mean[ring // 2 : ring].min() + 1e-12) for ring in tried])
    peak = tried[np.argmax(total[tried] * (prominence > LEAST_PROMINENCE))]
    near = np.arange(peak - 1, peak + 2)
    if prominence.max() <= LEAST_PROMINENCE or total[near].sum() < LEAST_DEPTH**2:
        return None
    frequency = float(np.average(near, weights=total[near]) / TILE_PX)
    band = spectra * np.exp(-((4 * (np.abs(_WAVES) / frequency - 1)) ** 2))
    return frequency if max(_stripedness(band, frequency), _squareness(band)) < MOST_ALIGNED else None


def _stripedness(spectra: ComplexPoints, frequency: float) -> float:
    """How far the waves run one way at each place, as bars do."""
    across, down = (fft.irfft2(spectra * 1j * way) for way in (_WAVES.real, _WAVES.imag))
    squares = (across + 1j * down) ** 2
    size = (round(1.5 / frequency),) * 2
    pooled = np.array([cv2.blur(tile, size, borderType=cv2.BORDER_REFLECT) for tile in pairs(squares)])
    return float(np.linalg.norm(pooled, axis=-1).sum() / np.abs(squares).sum())


def _squareness(spectra: ComplexPoints) -> float:
    """How far they run in two ways square to each other, as a plate's rows of patches do."""
    power = np.abs(spectra) ** 2 * np.where(_WAVES.real, 2, 1)
    return float(np.abs(np.sum(power * np.exp(4j * np.angle(_WAVES)), axis=(1, 2))).sum() / power.sum())


def without_cores(light: Light, frequency: float) -> Light:
    """Every wave that the cores can carry is kept whole, and their own pattern goes."""
    margin = round(4 / frequency)
    padded = cv2.copyMakeBorder(light, margin, margin, margin, margin, cv2.BORDER_REFLECT)
    gain = np.sin(np.pi / 2 * np.clip(3 - 4 * _frequencies(padded.shape) / frequency, 0, 1)) ** 2
    smooth = fft.irfft2(fft.rfft2(padded) * gain.astype(np.float32), padded.shape)
    return np.asarray(np.maximum(smooth[margin:-margin, margin:-margin], 0))


def _frequencies(shape: tuple[int, ...]) -> Light:
    return np.asarray(np.hypot(np.fft.fftfreq(shape[0])[:, None], np.fft.rfftfreq(shape[1])))
