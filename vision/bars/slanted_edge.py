"""The spatial frequency response of a slanted edge, after ISO 12233."""

import functools
from dataclasses import dataclass, replace
from itertools import product
from typing import Self

import cv2
import numpy as np

from ..arrays import ComplexPoints, Indices, Light, Values
from ..evidence import Evidence, noise_of, weigh
from ..field.stop import FieldStop
from ..hints import Hints
from ..rays import enlarge, pairs, reduce, trimmed_fit

BINS_PER_PX = 4
FREQUENCIES = np.linspace(0, 1, 201)  # cycles per pixel, across the edge
SHORTEST_PX = 20
SHORTEST_SHARE = 0.2  # of the picture or region, for an edge that nobody pointed at: any scene has shorter ones
MOST_BEND = 0.015  # of its length: what a wide lens makes of a straight edge
MOST_SHADING = 0.3  # of its step, by which the light may change along it or across one side
LEAST_SLANT = np.radians(2)  # an edge nearer to an axis is more likely a border than the one that was meant
SETTLED = 3  # in widths of the blur, as is the next
DETAIL = 2

Box = tuple[int, int, int, int]  # x, y, width, height


@dataclass(frozen=True, eq=False)
class Edge:
    """A straight or gently curved edge that runs down a table of light, from dark on the left."""

    light: Light
    columns: Values  # where it crosses each row
    slope: float
    width: float  # of its blur, in pixels
    unevenness: float  # what an even edge leaves unexplained, as a share of its step

    @property
    def slant_deg(self) -> float:
        return float(np.degrees(np.arctan(abs(self.slope))))

    def sampled_evenly(self) -> bool:
        """Whether the rows meet the edge at every fraction of a pixel, which a level or 45° edge does not."""
        counts = np.bincount((self.columns % 1 * BINS_PER_PX).astype(int), minlength=BINS_PER_PX)
        return bool(counts.min() >= 0.4 * counts.mean())

    def levelled(self) -> Self:
        """As it would be if the slope on its light side were all shading. One edge cannot tell that from flare."""
        across = np.arange(self.light.shape[1]) - self.columns[:, None]
        far = across > min(1.5 * self.width, across.max() / 2)
        slope, level = np.polyfit(across[far], self.light[far], 1)
        return replace(self, light=self.light / np.clip(1 + slope / level * across, 0.5, 2))

    def response(self, rows: slice | Indices = slice(None)) -> Values:
        """At FREQUENCIES."""
        cosine = 1 / np.hypot(1, self.slope)
        reach = int(min(self.columns.min(), self.light.shape[1] - 1 - self.columns.max()) * cosine * BINS_PER_PX)
        across = (np.arange(self.light.shape[1]) - self.columns[rows, None]) * cosine * BINS_PER_PX
        near = np.abs(across) < reach
        bins = np.floor(across[near]).astype(int) + reach
        counts = np.bincount(bins)
        # A bin's mean belongs at the mean place of its pixels, which is not its middle.
        places, levels = (
            np.bincount(bins, part[near])[counts > 0] / counts[counts > 0] for part in (across, self.light[rows])
        )
        line = np.diff(np.interp(np.arange(-reach, reach) + 0.5, places, levels))
        offsets = np.arange(1 - reach, reach) / BINS_PER_PX
        line *= _taper(offsets, offsets[-1])
        # Far from the edge there is only flare, which is smooth, and noise: those tails count at low frequencies alone.
        core = _taper(offsets, 4 * self.width)
        waves = _waves(reach)
        tails = waves @ (line * (1 - core)) * np.exp(-np.minimum((2 * self.width * FREQUENCIES) ** 4, 50))
        spectrum = np.abs(waves @ (line * core) + tails)
        return np.asarray(spectrum / spectrum[0] / np.sinc(FREQUENCIES / BINS_PER_PX) ** 2)  # bins, then differences


@functools.lru_cache(maxsize=1)  # an edge's budget asks for the same one many times
def _waves(reach: int) -> ComplexPoints:
    return np.asarray(np.exp(-2j * np.pi * np.outer(FREQUENCIES, np.arange(1 - reach, reach) / BINS_PER_PX)))


def _taper(offsets: Values, reach: float) -> Values:
    """A window that is flat over its middle half, so that it does not sharpen the edge."""
    return np.asarray(np.sin(np.pi / 2 * np.clip(2 - 2 * np.abs(offsets) / reach, 0, 1)) ** 2)


def falls_to(response: Values, level: float) -> float | None:
    """The first frequency at which the response falls to a level."""
    below = int(np.argmax(response < level))
    return float(np.interp(level, response[[below, below - 1]], FREQUENCIES[[below, below - 1]])) if below else None


def trace_edge(light: Light) -> Edge | None:
    """The one edge that crosses a region from side to side, if that is all that the region holds."""
    if min(light.shape) < SHORTEST_PX / 2:
        return None
    across, down = (float(np.mean(np.diff(light, axis=axis))) for axis in (1, 0))
    light = light if abs(across) >= abs(down) else light.T
    light = np.ascontiguousarray(light if max(across, down, key=abs) > 0 else light[:, ::-1], np.float32)
    rises = np.diff(cv2.GaussianBlur(light, (0, 1), 1.5), axis=1)
    rows, places = np.arange(len(light)), np.arange(rises.shape[1]) + 0.5
    columns, step = places[rises.argmax(axis=1)], np.median(light[:, -2:]) - np.median(light[:, :2])
    width = step / max(float(np.median(rises.max(axis=1))), 1e-9)
    if len(rows) < SHORTEST_PX or step <= 0 or width > light.shape[1] / 3:
        return None
    terms = np.vander(np.linspace(-1, 1, len(rows)), 4 if len(rows) > 3 * SHORTEST_PX else 3)
    curve = trimmed_fit(terms, columns)[0]
    for _ in range(2):
        weights = rises * np.cos(np.pi / 2 * np.clip((places - curve[:, None]) / (2 * width), -1, 1)) ** 2
        columns = weights @ places / np.maximum(weights.sum(axis=1), 1e-9)
        curve = trimmed_fit(terms, columns)[0]
    room = min(curve.min(), light.shape[1] - 1 - curve.max())
    if room < 1.5 * width:
        return None
    evidence = _evidence(light, curve, width)
    if evidence.standing != "accepted" or _shading(light, curve, width) > MOST_SHADING * step:
        return None
    return Edge(light, curve, float(np.polyfit(rows, curve, 1)[0]), float(width), evidence.unexplained / float(step))


def _evidence(light: Light, curve: Values, width: float) -> Evidence:
    """Of a straight edge with flat sides. Any light beside dark explains most of a patch, so the test is on detail."""
    rows = np.linspace(-1, 1, len(light))
    bend, slope, level = np.polyfit(rows, curve, 2)
    most = MOST_BEND * len(light)
    line = level + slope * rows + bend / 3 + np.clip(bend, -most, most) * (rows**2 - 1 / 3)
    across = np.arange(light.shape[1]) - line[:, None]
    bins = np.rint((across - across.min()) * BINS_PER_PX).astype(int).ravel()
    profile = np.bincount(bins, light.ravel()) / np.maximum(np.bincount(bins), 1)
    # Beyond its blur and flare the profile is flat, but for light that slopes.
    near = np.clip(across, -SETTLED * width, SETTLED * width)
    shape = np.interp((near - across.min()) * BINS_PER_PX, np.unique(bins), profile[np.unique(bins)])
    slopes = (np.ones(light.shape), across - near, rows[:, None] + 0 * near)
    terms = np.array([part * term for part in (1, shape) for term in slopes]).reshape(6, -1)
    model = (np.linalg.lstsq(terms @ terms.T, terms @ light.ravel())[0] @ terms).reshape(light.shape)

    def detail(part: Light) -> Light:
        part = part.astype(np.float32)
        return np.asarray(part - cv2.GaussianBlur(part, (0, 0), DETAIL * width))

    return weigh(detail(light), detail(model), 0, noise_of(light - model))


def _shading(light: Light, curve: Values, width: float) -> float:
    """The most that the light ranges over either side, beyond the blur and with the noise averaged out."""
    smooth, across = cv2.blur(light, (5, 9)), np.arange(light.shape[1]) - curve[:, None]
    sides = (smooth[way * across > min(1.5 * width, np.max(way * across) / 2)] for way in (1, -1))
    return max(float(np.ptp(np.percentile(side, [5, 95]))) for side in sides)


def find_edge(light: Light, stop: FieldStop, hints: Hints) -> tuple[tuple[Edge, Box] | None, list[Box]]:
    """The edge and its box, and the boxes that were tried in vain.

    It is the whole region if that is one edge, else the one that is longest and nearest the seed or the middle.
    """
    window, (left, top) = hints.window(light)
    whole, level, tried = (int(left), int(top), window.shape[1], len(window)), None, list[Box]()
    for box in (whole, *_boxes(window, whole, stop, hints)):
        x, y, width, height = box
        excluded = any(x < a + w and a < x + width and y < b + h and b < y + height for a, b, w, h in hints.excluded)
        edge = None if excluded else trace_edge(light[y : y + height, x : x + width])
        if edge and edge.sampled_evenly():
            return (edge, box), tried
        level = level or ((edge, box) if edge else None)
        tried += [] if box is whole else [box]
    return level, tried


def _boxes(window: Light, whole: Box, stop: FieldStop, hints: Hints) -> list[Box]:
    """Regions about straight segments, the most promising first. A seed admits only those that pass it."""
    small, factor = reduce(window, 700)
    codes = cv2.convertScaleAbs(np.sqrt(small / max(float(small.max()), 1e-9)), alpha=255)
    found, origin, size = cv2.createLineSegmentDetector().detect(codes)[0], complex(*whole[:2]), max(window.shape)
    ends = origin + enlarge(np.zeros((0, 2)) if found is None else found.reshape(-1, 2, 2) @ (1, 1j), factor)
    ends = ends[np.abs(ends[:, 1] - ends[:, 0]) > (SHORTEST_PX if hints.seeds else SHORTEST_SHARE * size)]
    if stop.shape != "frame":  # the stop's own edge is not imaged by the objective
        ends = ends[stop.clearance(ends.mean(axis=1)) > 0.05 * stop.radius]
    spans, middle = ends[:, 1] - ends[:, 0], complex(*hints.seeds[0]) if hints.seeds else stop.centre
    nearest = ends[:, 0] + spans * np.clip(((middle - ends[:, 0]) / spans).real, 0.25, 0.75)
    level = np.abs(np.angle(spans**4)) < 4 * LEAST_SLANT
    order = np.lexsort([-np.abs(spans) / (np.abs(nearest - middle) + size / 10), level])
    if hints.seeds:
        order = np.argsort(np.abs(nearest - middle))[: min(np.sum(np.abs(nearest - middle) < np.abs(spans) / 3), 2)]
    boxes = []
    for index, breadth in product(order[:12], (1 / 3, 1 / 8)):  # a chart leaves little room beside an edge
        span = spans[index] * min(0.45, size / 6 / abs(spans[index]))
        span *= 1 if abs(nearest[index] - ends[index].mean()) > 0.1 * abs(spans[index]) else 1.3
        margin = max(breadth * abs(span), 14) * (1j if abs(span.real) > abs(span.imag) else 1)
        half = complex(abs(span.real), abs(span.imag)) / 2 + margin
        corners = np.rint(pairs(nearest[index] - origin + np.array([-half, half])))
        (x, y), (right, bottom) = np.clip(corners, 0, whole[2:]).astype(int).tolist()
        boxes.append((whole[0] + x, whole[1] + y, right - x, bottom - y))
    return list(dict.fromkeys(boxes))
