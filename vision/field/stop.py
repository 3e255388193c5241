"""The edge of an endoscope's field: round, notched, cut by the frame, of another shape, or out of sight."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import cv2
import numpy as np

from ..arrays import ComplexPoints, Light, Mask, Values
from ..fitting import robust_spread
from ..light import median, percentiles
from ..rays import STEP_PX, compass, consensus_circle, enlarge, falls, in_frame, pairs, reduce, sample, summit

RAYS = 360
LEVELS = (0.5, 0.25, 0.1, 0.04, 0.02)  # between the surround and the brightest part, in the root of the light
ROUND_WITHIN = 0.006  # of the radius
LEAST_BAR = 0.25  # of the picture's side, along which a bar must cut the field
LEAST_ARC = 0.12  # of a circle, to know it by


@dataclass(frozen=True, eq=False)
class FieldStop:
    shape: Literal["round", "other", "frame"]  # `frame`: no stop is in sight, so the picture's border is the field's
    centre: complex
    radius: float  # to the farthest point, unless that is a notch
    outline: ComplexPoints  # of the part of the field that is in the picture
    u_radius: float = 0
    blur: float = 0  # the standard deviation of the edge's blur
    halo: float = 0  # how far the edge overshoots, as a share of its step: no lens does that, and sharpening does

    def mask(self, shape: tuple[int, ...], margin: float = 0, factor: int = 1) -> Mask:
        """The pixels that lie so far inside the field, in a picture that may be reduced."""
        spokes = self.outline - self.centre
        points = enlarge(self.outline - margin * spokes / np.abs(spokes), 1 / factor)
        corners = np.rint(pairs(points)).astype(np.int32)
        return np.asarray(cv2.fillPoly(np.zeros(shape, np.uint8), [corners], 1), bool)

    def clearance(self, points: ComplexPoints) -> Values:
        """How far inside the field each point lies, along its radius."""
        spokes, own = self.outline - self.centre, points - self.centre
        reach = np.interp(np.angle(own), np.angle(spokes), np.abs(spokes), period=2 * np.pi)
        return np.asarray(reach - np.abs(own))

    def widest(self) -> ComplexPoints:
        """Directions in which the field reaches its radius."""
        if self.shape == "round":
            return compass(8)[:4]
        spokes = self.outline - self.centre
        return np.asarray(np.exp(1j * np.angle(spokes[[np.argmax(np.abs(spokes))]])))

    def quarters(self) -> ComplexPoints:
        """The four directions of the picture's axes, or of the diagonals if the field has corners."""
        widest = complex(self.widest()[0])
        if self.shape == "round" or min(abs(widest.real), abs(widest.imag)) < 0.2:
            return compass(4)
        return np.array([widest, -widest.conjugate(), -widest, widest.conjugate()])


def find_field_stop(light: Light) -> FieldStop:
    """The stop, or the frame itself where the picture shows none. Black bars are no part of the frame."""
    (left, right), (top, bottom) = (
        _between_bars(light[:: len(light) // 100 + 1]),
        _between_bars(light.T[:: light.shape[1] // 100 + 1]),
    )
    light, origin = light[top:bottom, left:right], complex(left, top)
    stop = _lit_stop(light)
    stop = stop and _past_light_ring(light, stop)
    if stop is None and light[[0, 0, -1, -1], [0, -1, 0, -1]].min() > 0.8 * light.max():
        negative = _lit_stop(np.square(np.sqrt(light.max()) - np.sqrt(light)))  # white about the field
        stop = negative if negative and negative.shape == "round" else None
    stop = stop or _frame(light.shape)
    return replace(stop, centre=stop.centre + origin, outline=stop.outline + origin)


def _between_bars(rows: Light) -> tuple[int, int]:
    """The columns between black bars. A bar ends within one pixel, as nothing that a lens imaged does."""
    root, width = np.sqrt(np.maximum(rows, 0)), rows.shape[1]
    bright, ends = float(percentiles(root, 99)[0]), []
    for side in (root, root[:, ::-1]):
        side = side[:, : int(0.4 * width) + 3]
        rises, wide = side[:, 3:-2] - side[:, 2:-3], side[:, 5:] - side[:, :-5]
        abrupt = np.mean((rises > 0.75 * wide) & (rises > 0.1 * bright), axis=0)
        bare = np.cumsum(np.mean(side > 0.25 * bright, axis=0))[2:-3] < 0.05 * np.arange(3, side.shape[1] - 2)
        ends.append(int(np.argmax((abrupt > LEAST_BAR) & bare)) + 3 if np.any((abrupt > LEAST_BAR) & bare) else 0)
    return ends[0], width - ends[1]


def _lit_stop(light: Light) -> FieldStop | None:
    small, factor = reduce(light, 360)
    root = cv2.medianBlur(np.sqrt(np.maximum(small, 0)), 3)
    dark, bright = percentiles(root, 1, 99).tolist()
    other = None
    for level in LEVELS:
        for region in _regions(root > dark + level * (bright - dark)):
            if stop := _measure(light, enlarge(region, factor), factor):
                if stop.shape == "round":
                    return stop
                other = stop
    return other


def _past_light_ring(light: Light, stop: FieldStop) -> FieldStop:
    """A light ring just inside a dim field has a stronger edge than the stop. Cut down to its ground, it has none."""
    profiles = sample(light, stop.centre + (stop.outline - stop.centre)[:, None] * np.linspace(1, 0.85, 60))
    ground = median(profiles)
    if stop.shape != "round" or median(profiles[:, :12].max(axis=1)) < 2 * ground:
        return stop
    wider = _lit_stop(np.minimum(light, ground))
    return wider if wider and wider.shape == "round" and 1 + ROUND_WITHIN < wider.radius / stop.radius < 1.1 else stop


def _regions(lit: Mask) -> Iterator[ComplexPoints]:
    """Convex outlines that are large and well filled: of all that is lit, then without text and boxes beside it."""
    solid = cv2.morphologyEx(lit.astype(np.uint8), cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    contours = cv2.findContours(solid, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    large = [contour for contour in contours if cv2.contourArea(contour) > 0.002 * lit.size]
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(cv2.dilate(solid, np.ones((7, 7), np.uint8)))
    main = [each for each in large if labels[each[0, 0, 1], each[0, 0, 0]] == 1 + np.argmax(boxes[1:, 4])]
    for parts in filter(None, (large, main if len(main) < len(large) else [])):
        hull = cv2.convexHull(np.concatenate(parts)).reshape(-1, 2)
        if 0.04 * lit.size <= cv2.contourArea(hull) <= lit.sum() / 0.4:
            yield hull[:, 0] + 1j * hull[:, 1]


def _measure(light: Light, hull: ComplexPoints, factor: int) -> FieldStop | None:
    middle = complex(hull.real.max() + hull.real.min(), hull.imag.max() + hull.imag.min()) / 2
    directions = compass(RAYS)
    rough = middle + directions * _reach(hull - middle, directions)
    free = in_frame(light.shape, rough, 2.5 * factor)
    if free.mean() < LEAST_ARC:
        return None
    size = float(np.abs(rough - middle).max())
    edge, blur, sharp = _edge(light, rough[free], directions[free], max(0.025 * size, 3 * factor))
    if sharp.mean() < 0.5 or not _is_dark_beyond(light, edge, size * directions[free]):
        return None
    centre, radius, on = consensus_circle(edge[sharp], ROUND_WITHIN * size)
    # A circle must explain most of the edge or, where something hides the rest, much of its own length.
    arc = np.count_nonzero(np.histogram(np.angle(edge[sharp][on] - centre), 72, (-np.pi, np.pi))[0]) / 72
    encloses = np.mean(np.abs(edge[sharp] - centre) > 1.05 * radius) < 0.25  # as one in the end of an oval does not
    explains = (on.mean() > 0.6 and arc > LEAST_ARC) or (arc > 0.35 and encloses)
    if explains and abs(centre - middle) < 0.7 * radius and radius < 2 * size:
        # A ring that grazes the stop eats into one side of it. Most of the edge is then on a much truer circle.
        closer = consensus_circle(edge[sharp], ROUND_WITHIN * size / 10)
        centre, radius = closer[:2] if closer[2].mean() > 0.55 else (centre, radius)
        seen = directions[in_frame(light.shape, centre + 1.04 * radius * directions)]
        if len(seen) and not _is_dark_beyond(light, centre + radius * seen, radius * seen):
            return None  # bold marks have broken up the field, and this is a circle through some of its parts
        outline = centre + directions * np.minimum(radius, _reach(_corners(light.shape) - centre, directions))
        scatter = robust_spread(np.abs(edge[sharp] - centre) - radius)
        return FieldStop("round", centre, radius, outline, scatter, blur, _halo(light, centre, edge[sharp][on], blur))
    if free.mean() < 0.9 or sharp.mean() < 0.9:
        return None
    return _other_shape(edge[sharp], blur)


def _is_dark_beyond(light: Light, edge: ComplexPoints, spokes: ComplexPoints) -> bool:
    """A light ring has the same ground beyond it as within, if only on one side."""
    within = sample(light, edge[:, None] - spokes[:, None] * np.linspace(0.02, 0.15, 15))
    beyond = sample(light, edge[:, None] + spokes[:, None] * np.linspace(0.02, 0.04, 5))
    return bool(median(within) >= 1.3 * percentiles(np.sort(beyond)[:, 2], 80)[0])


def _halo(light: Light, centre: complex, edge: ComplexPoints, blur: float) -> float:
    """From the dark side, where no vignetting or ring can mimic it. Sharpening acts on codes, not on light."""
    offsets = np.arange(-3 * blur - 2, 6 * blur + 8, STEP_PX)
    rays = edge[:, None] + np.exp(1j * np.angle(edge - centre))[:, None] * offsets
    profiles = np.sqrt(np.maximum(sample(light, rays), 0))
    outside = profiles[:, -10:].mean(axis=1)
    dips = outside - profiles[:, (offsets > 2.8 * blur) & (offsets < 2.8 * blur + 2)].mean(axis=1)
    certain = dips.mean() - 4 * dips.std() / np.sqrt(len(dips))
    return float(max(certain, 0) / max(profiles.mean(axis=0).max() - outside.mean(), 1e-6))


def _other_shape(edge: ComplexPoints, blur: float) -> FieldStop | None:
    """Rays miss a corner by up to half their spacing, and blur rounds it: both count in the uncertainty."""
    moments = cv2.moments(np.column_stack([edge.real, edge.imag]).astype(np.float32))
    centre = complex(moments["m10"], moments["m01"]) / moments["m00"]
    radii = np.abs(edge - centre)
    opposite = np.interp(np.angle(centre - edge), np.angle(edge - centre), radii, period=2 * np.pi)
    if np.percentile(np.abs(opposite / radii - 1), 80) > 0.02:
        return None  # a stop is symmetric about its centre, so this is a shadow or the edge of a target
    top = int(np.argmax(radii))
    sharpness = float(radii[top] - min(radii[top - 1], radii[(top + 1) % len(radii)]))
    return FieldStop("other", centre, float(radii[top]), edge, sharpness / 2 + blur / 4, blur)


def _edge(
    light: Light, rough: ComplexPoints, directions: ComplexPoints, reach: float
) -> tuple[ComplexPoints, float, Mask]:
    """The outermost steep fall on each ray, the blur of those falls, and which of them end in darkness."""
    offsets = np.arange(-reach, reach, STEP_PX)
    rays = rough[:, None] + directions[:, None] * offsets
    beside = 1j * directions[:, None] * reach / 8  # a dim field needs the mean of several rays
    profiles = np.mean([sample(light, rays + step * beside) for step in (-1, -0.5, 0, 0.5, 1)], axis=0)
    smoothing = max(reach / 12, 0.7)
    slopes = falls(profiles, smoothing)
    steep = (slopes > 0.4 * slopes.max(axis=1, keepdims=True)) & (slopes >= np.roll(slopes, 1, axis=1))
    last = slopes.shape[1] - 1 - np.argmax(steep[:, ::-1], axis=1)
    inside, outside = profiles.max(axis=1), profiles[:, -4:].mean(axis=1)
    widths = (inside - outside) / np.maximum(slopes[np.arange(len(last)), last], 1e-9) / np.sqrt(2 * np.pi)
    sharp = (outside < 0.55 * profiles[:, : len(offsets) // 2].mean(axis=1)) & (widths < reach / 2)
    blur = np.sqrt(max(median(widths) ** 2 - smoothing**2, 0.25))
    return rough + directions * (offsets[0] + STEP_PX * summit(slopes, last)), float(blur), sharp


def _reach(polygon: ComplexPoints, directions: ComplexPoints) -> Values:
    """How far each ray from the origin runs inside a convex polygon."""
    sides = np.roll(polygon, -1) - polygon
    with np.errstate(divide="ignore", invalid="ignore"):
        lengths = (polygon * sides.conj()).imag / (directions[:, None] * sides.conj()).imag
    return np.asarray(np.where(lengths > 0, lengths, np.inf).min(axis=1))


def _corners(shape: tuple[int, ...]) -> ComplexPoints:
    right, bottom = shape[1] - 1, shape[0] - 1
    return np.array([0, right, right + 1j * bottom, 1j * bottom])


def _frame(shape: tuple[int, ...]) -> FieldStop:
    corners = _corners(shape)
    centre = complex(corners[2] / 2)
    directions = np.exp(1j * np.sort(np.angle(np.append(compass(RAYS), corners - centre))))
    return FieldStop("frame", centre, abs(centre), centre + directions * _reach(corners - centre, directions))
