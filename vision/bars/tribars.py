"""Three-bar patterns, dark or light, each found and weighed by itself."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from ..arrays import ComplexPoints, Light, Mask, Values
from ..evidence import noise_of, weigh
from ..fitting import fit_patches, robust_spread
from ..rays import enlarge, in_frame, pairs, sums
from .gratings import Patch

MOST_SEARCHED_PX = 3e6  # finer bars than such a copy shows are found from the plate's layout
MOST_GUESSES = 600
REACH = 3.3  # of the pixels that are fitted, from the centre. Lengths about a pattern are in widths of its bars
_EDGES, _SIGNS = np.arange(2.5, -3, -1, dtype=np.float32), np.array([1, -1] * 3, np.float32)
_SIDE = np.linspace(-REACH, REACH, 33)
_WINDOW = (_SIDE[:, None] + 1j * _SIDE).ravel()
# The ground and its slope, the ink, the shift and stretch across the bars and along them, and the blur.
_START = np.array([-0.3, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0.4])
_STRIDE = np.array([1, 1, 1, 1, 0.3, 0.1, 0.1, 0.5, 0.2, 0.2, 0.12])
_FREE = np.array([9, 0.01, 0.01, 9, 1, 0.1, 0.1, 1, 0.02, 0.02, 1])
_HELD = np.array([9, 0.002, 0.002, 9, 0.02, 1e-4, 1e-4, 0.02, 1e-4, 1e-4, 1])


@dataclass(frozen=True)
class Tribar(Patch):
    """Its contrast is against its own `step`."""

    step: float  # from the ground to full ink, as the pattern's outline shows it
    blur_px: float


@dataclass(frozen=True)
class Guess:
    centre: complex
    across: complex  # one bar's width, as a step on the target's line across the bars
    along: complex
    ink: int  # +1 for light bars


def find_tribars(light: Light, grain_px: int = 1) -> list[Tribar]:
    """Those whose bars can be told apart. Pixels nearer than the grain share their noise."""
    guesses = sorted(_guesses(light), key=lambda guess: -abs(guess.across))[:MOST_GUESSES]
    found: list[Tribar] = []
    for bars in filter(None, fit_tribars(light, guesses, grain_px)):
        if bars.contrast > 0 and not any(abs(bars.centre - known.centre) < known.size for known in found):
            found.append(bars)
    return found


def pattern(places: ComplexPoints, blur: Values | float) -> Values:
    """The share of full ink at places across + i·along."""
    return (
        _bars(places.real / blur, _EDGES, _SIGNS, blur)[0] * _bars(places.imag / blur, _EDGES[::5], _SIGNS[:2], blur)[0]
    )


def fit_tribars(light: Light, guesses: list[Guess], grain_px: int = 1, held: bool = False) -> list[Tribar | None]:
    """None where the pixels do not bear a guess out. Held bars keep their width and direction, however faint."""
    if not guesses:
        return []
    centres, across, along, inks = np.array([(g.centre, g.across, g.along, g.ink) for g in guesses]).T[..., None]
    pixels = grain_px * np.round((centres + _WINDOW.real * across + _WINDOW.imag * along) / grain_px)
    used = in_frame(light.shape, pixels) & _first_of_each(pixels)
    values = inks.real * light[(pixels.imag * used).astype(int), (pixels.real * used).astype(int)]
    values -= (values * used).sum(axis=1, keepdims=True) / np.maximum(used.sum(axis=1, keepdims=True), 1)
    scales = 3 * np.sqrt((values**2 * used).sum(axis=1) / np.maximum(used.sum(axis=1), 1)) + 1e-9
    values, area = values / scales[:, None], (across.conj() * along).imag
    u, v = (((pixels - centres).conj() * side).imag / area for side in (along, -across))
    u, v, start = u.astype(np.float32), v.astype(np.float32), np.tile(_START, (len(guesses), 1))
    fit = fit_patches(lambda shape: _model(shape, u, v), values, used, start, _HELD if held else _FREE, _STRIDE)
    whole = in_frame(light.shape, pixels).mean(axis=1) > 0.85
    return [
        _weighed(guess, shape, (u[n] + 1j * v[n])[own], values[n, own], fit.residuals[n, own], scales[n])
        if whole[n]
        else None
        for n, (guess, shape, own) in enumerate(zip(guesses, fit.values, used, strict=True))
    ]


def _guesses(light: Light) -> Iterator[Guess]:
    """Each halving of the picture is searched for bars that are a few pixels wide."""
    root, factor = np.sqrt(np.maximum(light, 0)), 1
    while min(root.shape) >= 24:
        if root.size <= MOST_SEARCHED_PX:
            detail = cv2.GaussianBlur(root, (0, 0), 0.6) - cv2.GaussianBlur(root, (0, 0), 3)
            floor = min(2 * robust_spread(detail[::3, ::3]), 0.1 * float(detail.max()))
            for ink in (-1, 1):
                nearby = cv2.dilate(ink * detail, np.ones((7, 7), np.uint8))
                for centre, across in _threes((ink * detail > 0.45 * nearby) & (nearby > 2 * floor)):
                    yield Guess(enlarge(centre, factor), factor * across, 1j * factor * across, ink)
        even = root[: len(root) // 2 * 2, : root.shape[1] // 2 * 2]
        root, factor = cv2.resize(even, None, None, 0.5, 0.5, cv2.INTER_AREA), 2 * factor


def _threes(inked: Mask) -> list[tuple[complex, complex]]:
    """The centre of each slender spot that has a like one on either side, and half the step to them."""
    from scipy.spatial import KDTree

    count, labels = cv2.connectedComponents(inked.view(np.uint8), connectivity=4)
    rows, columns = np.nonzero(inked)
    own, points = np.asarray(labels, np.int32)[rows, columns], columns + 1j * rows
    area = np.maximum(np.bincount(own, minlength=count), 1)
    centres = sums(own, points, count) / area
    spread = np.bincount(own, np.abs(points - centres[own]) ** 2, count) / area
    excess = sums(own, (points - centres[own]) ** 2, count) / area
    lengths = np.sqrt(6 * (spread + np.abs(excess)))
    slender = (np.abs(excess) > 0.6 * spread) & (lengths > 5) & (lengths < 36)
    if slender.sum() < 3:
        return []
    centres, excess, lengths = centres[slender], excess[slender], lengths[slender]
    steps, tree = 0.43j * lengths * np.exp(0.5j * np.angle(excess)), KDTree(pairs(centres))
    misses, others = tree.query(pairs(centres + steps * np.array([[-1], [1], [-2], [2]])))
    alike = (misses < 0.2 * lengths) & (np.abs(np.log(excess[others] / excess)) < 0.9)
    middle = alike[:2].all(axis=0) & ~alike[2:].all(axis=0)
    return list(zip(centres[middle], (centres[others[1]] - centres[others[0]])[middle] / 4, strict=True))


def _first_of_each(pixels: ComplexPoints) -> Mask:
    first = np.zeros(pixels.shape, bool)
    for row, own in zip(first, pixels, strict=True):
        row[np.unique(own, return_index=True)[1]] = True
    return first


def _bars(place: Values, edges: Values, signs: Values, blur: Values | float) -> tuple[Values, Values, Values]:
    """Blurred bars at a place in widths of the blur, and their derivatives by the place and by the blur."""
    from scipy.special import ndtr

    beyond = np.clip(place[..., None] + edges / np.asarray(blur)[..., None], -6, 6)
    bell = np.exp(-(beyond**2) / 2) * np.float32(1 / np.sqrt(2 * np.pi))
    return ndtr(beyond) @ signs, bell @ signs / blur, -(bell * beyond) @ signs / blur


def _model(shape: Values, u: Values, v: Values) -> tuple[Values, list[Values]]:
    level, by_u, by_v, step, a, a_u, a_v, b, b_u, b_v, blur = shape.swapaxes(0, 1)
    blur = np.maximum(blur, 0.08)
    bars, rise, by_blur = _bars((u + a + a_u * u + a_v * v) / blur, _EDGES, _SIGNS, blur)
    ends, end_rise, end_by_blur = _bars((v + b + b_u * u + b_v * v) / blur, _EDGES[::5], _SIGNS[:2], blur)
    moves = [step * slope * part for slope in (rise * ends, bars * end_rise) for part in (1, u, v)]
    derivatives = [np.ones_like(u), u, v, bars * ends, *moves, step * (by_blur * ends + bars * end_by_blur)]
    return level + by_u * u + by_v * v + step * bars * ends, derivatives


def _weighed(
    guess: Guess, shape: Values, places: ComplexPoints, values: Light, residuals: Values, scale: float
) -> Tribar | None:
    """The outline says where the bars must be. Their contrast is taken there, so reversed bars count as negative."""
    step, shift, blur = shape[3], shape[[4, 7]], shape[10]
    stretch = np.eye(2) + shape[[5, 6, 8, 9]].reshape(2, 2)
    across, along = stretch @ pairs(places).T + shift[:, None]
    core = (np.abs(across) < 1.9) & (np.abs(along) < 1.5)
    if step <= 0 or core.sum() < 8 or np.abs(stretch - np.eye(2)).max() > 0.4:
        return None
    plane = np.column_stack([np.ones(len(places)), pairs(places)])
    evidence = weigh(values, values - residuals, plane @ np.linalg.lstsq(plane, values)[0], noise_of(residuals))
    if evidence.standing != "accepted":
        return None
    to_picture = pairs(np.array([guess.across, guess.along])).T @ np.linalg.inv(stretch)
    wave = complex(*np.linalg.inv(to_picture)[0]) / 2
    orders = (1, 3) if abs(wave) < 1 / 7 and blur < 0.4 else (1,)  # sharp bars are flatter than a sinusoid
    terms = np.column_stack([np.ones(core.sum()), across[core], *(np.cos(np.pi * n * across[core]) for n in orders)])
    solution = np.linalg.lstsq(terms, values[core])[0]
    independent = core.sum() / 4  # compression ties neighbouring pixels together
    # The outline's fading ends are no noise, and the whole model knows them.
    left = min(np.std(part, ddof=len(solution)) for part in (values[core] - terms @ solution, residuals[core]))
    noise = left * np.sqrt(2 / independent)
    contrast, width = float(2 * solution[2:].sum() / step), 1 / (2 * abs(wave))
    u_contrast = float(np.hypot(2 * noise, contrast * evidence.unexplained) / step)
    centre = guess.centre - complex(*to_picture @ shift)
    return Tribar(centre, wave, 2.5 * width, contrast, u_contrast, guess.ink * step * scale, blur * width)
