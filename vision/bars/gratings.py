"""Patches of many parallel bars, wherever they lie: their frequency, direction and contrast."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Codes, ComplexPoints, Light, Matrix, Values
from ..evidence import noise_of, weigh
from ..light import percentiles
from ..rays import enlarge

TILE_PX, STRIDE_PX, SPECTRUM = 12, 2, 24
SLOWEST = 2.1 / TILE_PX  # cycles per pixel that a tile can tell from an edge; coarser bars are sought in a smaller copy
PURE = 0.7  # the share of a tile's variance that one wave must explain
NOISIEST = 0.6  # the greatest share of it that is put down to noise, and left out of that count
FAINT = 0.3  # noise hides no bars of more contrast; what seems to have it is the layout of the patches
FAINTEST = 0.008  # the least amplitude worth a look, as a share of the picture's range
MOST_TILES, TILES_AT_ONCE = 160_000, 500
_TILE_WAVES = (np.fft.rfftfreq(SPECTRUM) + 1j * np.fft.fftfreq(SPECTRUM)[:, None]).ravel()


@dataclass(frozen=True)
class Patch:
    """Bars of one width and direction."""

    centre: complex
    wave: complex  # cycles per pixel, across the bars
    size: float  # the radius of what was measured
    contrast: float  # over the contrast of large areas; negative where the bars are out of phase
    u_contrast: float


@dataclass(frozen=True)
class _Wave:
    centre: complex
    wave: complex
    size: float
    mean: float
    amplitude: float
    u_amplitude: float
    clear: bool = True  # found with no allowance for noise


def find_gratings(light: Light) -> list[Patch]:
    span = float(np.ptp(cv2.blur(light, (5, 5))))
    guesses, factor = [], 1.0
    while min(light.shape) / factor > 5 * TILE_PX:
        small = cv2.resize(light, None, None, 1 / factor, 1 / factor, cv2.INTER_AREA)
        tiles, purities = _tile_waves(small, FAINTEST * span)
        sought = (np.abs(tiles) > SLOWEST) & (np.abs(tiles) < (0.75 if factor == 1 else 0.36))
        for noisy, purity in enumerate(purities):
            for centre, wave, size in _regions(tiles, purity * sought):
                guesses.append((noisy, enlarge(centre, factor), wave / factor, size * factor))
        factor *= 1.5
    waves: list[_Wave] = []
    # Allowing for noise finds faint patches but runs clear ones together, so those guesses only fill gaps.
    for noisy, centre, wave, size in sorted(guesses, key=lambda guess: (guess[0], -guess[3]))[:1500]:
        if not any(abs(centre - known.centre) < known.size + noisy * size / 2 for known in waves):
            fitted = _fit_wave(light, centre, wave, size)
            waves += [replace(fitted, clear=not noisy)] if fitted else []
    return _against_ground(light, waves) if any(wave.clear for wave in waves) else []


def grating_at(light: Light, centre: complex, wave: complex, beside: Patch) -> Patch | None:
    """Bars that are expected at a place, however faint. None where it is not as grey as the patch beside it."""
    size = max(0.7 * beside.size, 1.5 / abs(wave))  # well inside, since the place is known only roughly
    known = _fit_wave(light, beside.centre, beside.wave, beside.size)
    found = _fit_wave(light, centre, wave, size) or _fit_wave(light, centre, wave, size, held=True)
    if not (known and found):
        return None
    half = known.amplitude / beside.contrast
    if abs(found.mean - known.mean) > half / 3:
        return None
    half *= found.mean / known.mean
    return Patch(centre, found.wave, size, found.amplitude / half, found.u_amplitude / half)


def is_evident(light: Light, patch: Patch) -> bool:
    """Whether the pixels bear out bars here."""
    offsets, values = pixels_near(light, patch.centre, 0.8 * patch.size)
    phases = 2 * np.pi * offsets * np.conj(patch.wave)

    def fitted(*angles: Values) -> Values:
        waves = [wave(angle) for angle in angles for wave in (np.cos, np.sin)]
        terms = np.column_stack([np.ones(len(values)), offsets.real, offsets.imag, *waves])
        return np.asarray(terms @ np.linalg.lstsq(terms, values)[0])

    bars = fitted(phases.real, 2 * phases.real, 3 * phases.real)
    return weigh(values, bars, fitted(), noise_of(values - bars)).standing == "accepted"


def pixels_near(light: Light | Codes, centre: complex, radius: float) -> tuple[ComplexPoints, Values]:
    """The offsets and values of the pixels in a disc, thinned out where they are very many."""
    stride = max(int(radius / 24), 1)
    rows, columns = (
        slice(max(int(middle - radius), 0), max(min(int(middle + radius) + 2, size), 0), stride)
        for middle, size in zip((centre.imag, centre.real), light.shape, strict=True)
    )
    x, y = (np.arange(own.start, own.stop, stride) for own in (columns, rows))
    offsets = x - centre + 1j * y[:, None]
    inside = np.abs(offsets) < radius
    return offsets[inside], light[rows, columns][inside].astype(float)


def _tile_waves(light: Light, faintest: float) -> tuple[ComplexPoints, Values]:
    """The strongest wave about each place, and its two purities."""
    fine = light - cv2.GaussianBlur(light, (0, 0), 1.5)
    tiles = sliding_window_view(fine, (TILE_PX, TILE_PX))[::STRIDE_PX, ::STRIDE_PX]
    half = TILE_PX // 2
    power = cv2.blur(fine * fine, (half, half))[half::STRIDE_PX, half::STRIDE_PX][: len(tiles), : tiles.shape[1]]
    busy = power > max(faintest**2 / 2, np.percentile(power, 100 * max(1 - MOST_TILES / power.size, 0)))
    waves, purities = np.zeros(busy.shape, complex), np.zeros((2, *busy.shape), np.float32)
    rows, columns = np.nonzero(busy)
    for start in range(0, len(rows), TILES_AT_ONCE):
        some = rows[start : start + TILES_AT_ONCE], columns[start : start + TILES_AT_ONCE]
        waves[some], purities[:, *some] = _strongest_waves(tiles[some])
    return waves, purities


def _regions(waves: ComplexPoints, purity: Values) -> list[tuple[complex, complex, float]]:
    """The centre, wave and radius of each run of tiles that hold one and the same wave."""
    pure = purity > PURE
    for axis in (0, 1):  # part neighbours that hold different waves
        both = pure & np.roll(pure, 1, axis)
        own, beside = waves[both] ** 2, np.roll(waves, 1, axis)[both] ** 2
        pure[both] = np.abs(own - beside) <= 0.6 * np.abs(own)
    count, labels, boxes, middles = cv2.connectedComponentsWithStats(pure.astype(np.uint8), connectivity=4)
    regions = []
    for label in np.flatnonzero(boxes[:count, 4] >= 4)[1:]:
        left, top, width, height, area = boxes[label]
        box = np.s_[top : top + height, left : left + width]
        wave = waves[box].flat[np.argmax(purity[box] * (labels[box] == label))]
        centre = STRIDE_PX * complex(*middles[label]) + (TILE_PX - 1) * (0.5 + 0.5j)
        regions.append((centre, complex(wave), STRIDE_PX * float(np.sqrt(area / np.pi)) + TILE_PX / 6))
    return regions


@functools.cache
def _tile_transform() -> tuple[Values, Matrix, Matrix]:
    """A tile's window, and what its even and odd parts give to its padded spectrum. So small an FFT is slower."""
    places = np.arange(TILE_PX) - (TILE_PX - 1) / 2
    taper = np.cos(np.pi * places / TILE_PX)
    window, half = np.outer(taper, taper).ravel(), TILE_PX**2 // 2
    turns = np.outer(places + 1j * places[:, None], _TILE_WAVES.conj()).real
    waves = (window[:, None] * np.exp(2j * np.pi * turns))[:half]
    return window.astype(np.float32), waves.real.astype(np.float32), waves.imag.astype(np.float32)


def _strongest_waves(tiles: Light) -> tuple[ComplexPoints, Values]:
    """Each tile's strongest wave, and the share that it explains of the tile, and of the tile less its noise."""
    window, of_even, of_odd = _tile_transform()
    flat = tiles.reshape(len(tiles), -1)
    half, mirrored = flat[:, : len(of_even)], flat[:, ::-1][:, : len(of_even)]
    power = np.square((half + mirrored) @ of_even) + np.square((half - mirrored) @ of_odd)
    strongest = power.argmax(axis=1)
    total = np.square(flat) @ window * window.sum()
    some = power[:, ::5]
    floor = np.partition(some, some.shape[1] // 2)[:, some.shape[1] // 2] / np.log(2)
    noise = np.minimum(floor * window.sum() ** 2 / np.sum(window**2), NOISIEST * total)
    purities = 2 * power[np.arange(len(power)), strongest] / (np.array([total, total - noise]) + 1e-20)
    return _TILE_WAVES[strongest], purities


def _fit_wave(light: Light, centre: complex, wave: complex, size: float, held: bool = False) -> _Wave | None:
    """A sinusoid on a sloping ground, fitted to the original pixels. If held, it keeps its wave however faint."""
    size = max(size, 1.2 / abs(wave))
    offsets, values = pixels_near(light, centre, size)
    weights = np.cos(np.pi / 2 * np.abs(offsets) / size) ** 0.5
    x, y = offsets.real, offsets.imag
    # A tile gives the wave too roughly for a large patch, so look about it first.
    steps = np.linspace(-1, 1, 9) * abs(wave) / (40 if held else 10)
    across, down = _phasors(np.outer(wave.real + steps, x)), _phasors(np.outer(wave.imag + steps, y))
    row, column = divmod(int(np.abs(down * (values - values.mean()) @ across.T).argmax()), len(steps))
    wave += complex(steps[column], steps[row])
    guess, height = wave, 0j
    for _ in range(1 if held else 4):
        carrier = _phasors(x * wave.real + y * wave.imag)
        turning = -2 * np.pi * (height * carrier).imag
        terms = np.array([carrier.real, -carrier.imag, x * turning, y * turning, np.ones(len(x)), x, y])
        weighted = terms * weights**2
        solution = np.linalg.lstsq(weighted @ terms.T, weighted @ values, rcond=1e-13)[0]
        height, wave = complex(*solution[:2]), wave + complex(*solution[2:4])
    rest = (values - solution @ terms) * weights
    drowned = np.mean(rest**2) > 0.75 * abs(height) ** 2 * np.mean(weights**2)
    if not held and (drowned or abs(wave / guess - 1) > 0.2):
        return None
    # Sharp bars are flatter than their fundamental, by their third harmonic.
    third = np.sum(rest * weights * ((carrier * height / abs(height)) ** 3).real) * 2 / np.sum(weights**2)
    amplitude = abs(height) + (min(third, 0) if abs(wave) < 1 / 7 else 0)
    noise = np.sqrt(2 * np.mean(rest**2) / np.sum(weights**2))
    return _Wave(centre, complex(wave), size, float(solution[4]), float(amplitude), float(noise))


def _phasors(turns: Values) -> ComplexPoints:
    """In single precision, in which numpy takes a tenth of the time."""
    angles = (2 * np.pi * turns).astype(np.float32)
    return np.asarray(np.cos(angles) + 1j * np.sin(angles), complex)


def _against_ground(light: Light, waves: list[_Wave]) -> list[Patch]:
    """Bars cover half of a patch, so its mean lies midway between the ground and a large area of ink."""
    smooth, clear = cv2.blur(light, (3, 3)), [wave for wave in waves if wave.clear]
    reach, shading = 6 * float(np.median([wave.size for wave in clear])), _shading(clear, max(light.shape))

    def away(wave: _Wave) -> Values:
        offsets, values = pixels_near(smooth, wave.centre, reach)
        levelled = values * shading(np.asarray(wave.centre)) / shading(wave.centre + offsets)
        return np.asarray(np.abs(percentiles(levelled, 10, 90) - wave.mean))

    sides = np.array([away(wave) for wave in waves])  # the clear ones come first
    faint = np.argsort([wave.amplitude for wave in clear])[: len(clear) // 2 + 1]
    halves = sides[:, np.argmax(np.median(sides[faint], axis=0))] + 1e-9
    least = np.median(halves[: len(clear)]) / 3  # any less is a ripple on the bare ground
    return [
        Patch(wave.centre, wave.wave, wave.size, wave.amplitude / half, wave.u_amplitude / half)
        for wave, half in zip(waves, halves.tolist(), strict=True)
        if half > least and (wave.clear or wave.amplitude < FAINT * half)
    ]


def _shading(waves: list[_Wave], span_px: int) -> Callable[[ComplexPoints], Values]:
    """How the light varies over the target, to scale. Its patches are all the same grey, so their means show that."""
    centres, levels = np.array([wave.centre for wave in waves]), np.log([max(wave.mean, 1e-6) for wave in waves])

    def terms(points: ComplexPoints) -> Matrix:
        local = (points - centres.mean()) / span_px
        return np.stack([np.ones(local.shape), local.real, local.imag, np.abs(local) ** 2], axis=-1)

    weights = 1 / np.hypot(1, (levels - np.median(levels)) / 0.1)
    for _ in range(5):  # the extra rows hold the light even where the patches do not say otherwise
        rows = np.vstack([terms(centres) * weights[:, None], np.diag([0, 0.02, 0.02, 0.005])])
        solution = np.linalg.lstsq(rows, np.append(levels * weights, np.zeros(4)))[0]
        weights = 1 / np.hypot(1, (terms(centres) @ solution - levels) / 0.02)
    return lambda points: np.exp(terms(points) @ solution)
