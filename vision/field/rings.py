"""The centre lines of concentric rings, dark or light, whole or in arcs."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from ..arrays import ComplexPoints, Indices, Light, Mask, Values
from ..fitting import robust_spread
from ..hints import Hints
from ..light import median, percentiles
from ..rays import (
    STEP_PX,
    allowed_pixels,
    compass,
    enlarge,
    falls,
    fit_circle,
    pairs,
    reduce,
    sample,
    summit,
    trimmed_fit,
)
from .stop import FieldStop

RAYS = 720
WIDEST_LINE = 0.06  # of the field's radius, as are the next two
SAME_RING = 0.018
SMALLEST_RING = 0.035
SHORTEST_ARC = 1 / 22  # of a turn, as is the next
LEAST_SEEN = 1 / 9
LEAST_LENGTH = 4  # in widths of the line: anything shorter is a speck
RAYS_PER_POINT = 8
CLEARED_EVERY = 16  # samples of a ray. The distance to the stop changes evenly between them


@dataclass(frozen=True, eq=False)
class Ring:
    points: ComplexPoints  # each the mean of a few neighbouring rays
    centre: complex
    radius: float
    seen: float  # the share of a turn
    width: float  # of its line
    ink: int  # +1 for a light line


@dataclass(frozen=True, eq=False)
class _Arc:
    rays: Indices
    radii: Values
    width: float

    def points(self) -> ComplexPoints:
        """From the centre."""
        return np.asarray(compass(RAYS)[self.rays] * self.radii)


def find_rings(light: Light, stop: FieldStop, hints: Hints) -> list[Ring]:
    """Proposals, from the innermost outward. A seed lies within the innermost."""
    ink, centre = _polarity_and_centre(light, stop, hints)
    if centre is None or stop.clearance(np.array([centre]))[0] < 0:
        return []
    count = CLEARED_EVERY * math.ceil((np.abs(stop.outline - centre).max() + 8) / STEP_PX / CLEARED_EVERY)
    points = np.outer(compass(RAYS).astype(np.complex64), STEP_PX * np.arange(count, dtype=np.float32)) + centre
    profiles = cv2.blur(sample(light, points), (1, 3))
    middles = (points[:, ::CLEARED_EVERY] + points[:, CLEARED_EVERY - 1 :: CLEARED_EVERY]) / 2
    clearance = cv2.resize(stop.clearance(middles).astype(np.float32), (count, RAYS))
    clearance = np.where(hints.allows(pairs(points)), clearance, -1) if hints else clearance
    arcs = _arcs(profiles * ink, clearance, stop) if clearance.max() > 0 else []
    rings = [_ring(arc, centre, ink) for arc in _join(arcs, SAME_RING * stop.radius)]
    real = [ring for ring in rings if ring.seen >= LEAST_SEEN and ring.radius > SMALLEST_RING * stop.radius]
    real = [ring for ring in real if 2 * np.pi * ring.radius * ring.seen > LEAST_LENGTH * ring.width]
    marked = np.array([complex(x, y) for x, y, *size in hints.excluded if not any(size)])
    real = [ring for ring in real if not np.any(np.abs(ring.points - marked[:, None]) < ring.width + ring.radius / 25)]
    return sorted(real, key=lambda ring: ring.radius)


def _polarity_and_centre(light: Light, stop: FieldStop, hints: Hints) -> tuple[int, complex | None]:
    """+1 for light lines and -1 for dark ones, and the point at which the lines' normals meet."""
    small, factor = reduce(light, 720)
    small = cv2.GaussianBlur(small, (0, 0), 1)
    inside = stop.mask(small.shape, 3 * stop.blur + 4 * factor, factor) & allowed_pixels(hints, small.shape, factor)
    side = int(WIDEST_LINE * stop.radius / factor) | 1
    # Most of the picture is ground, and lines stray farther from it than the halos of sharpening do.
    codes = cv2.convertScaleAbs(np.sqrt(small[::2, ::2] / max(float(small.max()), 1e-9)), alpha=255)
    strays = (codes.astype(np.float32) - cv2.medianBlur(codes, max(side, 3)))[inside[::2, ::2]]
    ink = 1 if np.sum(strays * np.abs(strays)) > 0 else -1
    ground = cv2.morphologyEx(small, cv2.MORPH_OPEN if ink > 0 else cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))
    lines = np.abs(small - ground) * inside
    gradient = cv2.Sobel(small, cv2.CV_32F, 1, 0) + 1j * cv2.Sobel(small, cv2.CV_32F, 0, 1)
    strength = np.abs(gradient) * (lines > 0.15 * lines.max())
    if hints.seeds:  # only lines that face it
        spokes = np.arange(small.shape[1]) + 1j * np.arange(len(small))[:, None] - complex(*hints.seeds[0]) / factor
        strength *= np.abs(np.cos(np.angle(spokes * gradient.conj()))) > 0.9
    rows, columns = np.divmod(np.flatnonzero(strength > 0.2 * strength.max()), strength.shape[1])
    if len(rows) < 50:
        return ink, None
    normals = gradient[rows, columns] / np.abs(gradient[rows, columns])
    return ink, _meeting_point(enlarge(columns + 1j * rows, factor), normals)


def _meeting_point(points: ComplexPoints, normals: ComplexPoints) -> complex:
    terms, weights = np.array([normals.imag, -normals.real], float), np.ones(len(points))
    sides = terms[0] * points.real + terms[1] * points.imag
    for _ in range(15):
        weighted = terms * weights
        solution = np.linalg.lstsq(weighted @ terms.T, weighted @ sides)[0]
        misses = solution @ terms - sides
        weights = 1 / (1 + (misses / (robust_spread(misses) + 1e-6)) ** 2)
    return complex(*solution)


def _arcs(profiles: Light, clearance: Values, stop: FieldStop) -> list[_Arc]:
    """Runs of a line over neighbouring rays. The profiles have their lines light."""
    smoothing = max(0.7, stop.radius / 700, stop.blur / 2)
    smooth = cv2.GaussianBlur(profiles, (0, 1), smoothing / STEP_PX)
    ground = cv2.morphologyEx(smooth, cv2.MORPH_OPEN, np.ones((1, int(WIDEST_LINE * stop.radius / STEP_PX) | 1)))
    height = (smooth - ground) * (clearance > 0)
    typical = percentiles(height.max(axis=1), 75)[0]
    line = height > max(0.2 * typical, 5 * median(height[clearance > 0]))
    # Half a turn is repeated, so that an arc across the first ray stays whole.
    count, labels, boxes, _ = cv2.connectedComponentsWithStats(np.vstack([line, line[: RAYS // 2]]).view(np.uint8))
    slopes = falls(profiles, smoothing)
    arcs = []
    for label in range(1, count):
        left, top, width, length, _ = boxes[label]
        if length >= SHORTEST_ARC * RAYS and top < RAYS:
            rays = np.arange(top, top + min(length, RAYS))
            own = labels[rays, left : left + width] == label
            rays, inner, outer = _flanks(slopes, rays % RAYS, own, left)
            # The stop's own edge would pull on a flank that lies close to it.
            clear = clearance[rays, outer.astype(int)] > 2 * np.hypot(stop.blur, smoothing)
            if clear.sum() >= SHORTEST_ARC * RAYS / 2:
                arcs.append(_Arc(rays[clear], STEP_PX * (inner + outer)[clear] / 2, STEP_PX * median(outer - inner)))
    return arcs


def _flanks(slopes: Values, rays: Indices, own: Mask, left: int) -> tuple[Indices, Values, Values]:
    """The steepest rise and fall of a line on each ray, where it has its usual width."""
    first = max(left - 1, 0)  # a summit needs the samples beside it
    near = slopes[rays, first : left + own.shape[1] + 2]
    window = near[:, left - first :][:, : own.shape[1]]
    inner = first + summit(-near, left - first + np.where(own, window, np.inf).argmin(axis=1))
    outer = first + summit(near, left - first + np.where(own, window, -np.inf).argmax(axis=1))
    widths = outer - inner
    usual = np.abs(widths - median(widths)) < 0.35 * median(widths)
    return rays[usual], inner[usual], outer[usual]


def _join(arcs: list[_Arc], tolerance: float) -> list[_Arc]:
    """Each arc goes to the ring whose circle it continues, longest first."""
    rings: list[_Arc] = []
    for arc in sorted(arcs, key=lambda arc: -len(arc.rays)):
        for index, ring in enumerate(rings):
            middle, radius = fit_circle(np.append(ring.points(), arc.points()))
            miss = max(median(np.abs(np.abs(each.points() - middle) - radius)) for each in (ring, arc))
            if abs(middle) < 0.15 * radius + tolerance and miss < tolerance / 2:
                new = ~np.isin(arc.rays, ring.rays)
                rings[index] = _Arc(
                    np.append(ring.rays, arc.rays[new]), np.append(ring.radii, arc.radii[new]), ring.width
                )
                break
        else:
            rings.append(arc)
    return rings


def _ring(arc: _Arc, centre: complex, ink: int) -> Ring:
    """Rays that stray from a smooth curve have met dust or lettering, and are left out."""
    rays, radii, angles = arc.rays, arc.radii, 2 * np.pi * arc.rays / RAYS
    waves = np.exp(1j * np.outer(angles, np.arange(5)))
    smooth, kept = trimmed_fit(np.hstack([waves.real, waves.imag[:, 1:]]), radii)
    if robust_spread(radii - smooth) > 0.01 * radii.mean() + 0.3:
        kept[:] = False  # noise or texture, not a line
    sectors = rays[kept] // RAYS_PER_POINT
    counts = np.bincount(sectors, minlength=1)
    full = counts > RAYS_PER_POINT / 2
    radius, angle = (np.bincount(sectors, part[kept], 1)[full] / counts[full] for part in (radii, angles))
    seen = full.sum() * RAYS_PER_POINT / RAYS
    return Ring(centre + radius * np.exp(1j * angle), centre, float(radii.mean()), float(seen), arc.width, ink)
