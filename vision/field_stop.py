"""The edge of an endoscope's field: round, notched, cut by the frame, of another shape, or out of sight."""

from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from .rays import STEP_PX, Array, compass, consensus_circle, enlarge, falls, in_frame, reduce, sample, spread, summit

RAYS = 360
LEVELS = (0.5, 0.25, 0.1, 0.04, 0.02)  # between the surround and the brightest part, in the root of the light
ROUND_WITHIN = 0.006  # of the radius
LEAST_ARC = 0.12  # of a circle, to know it by


@dataclass(frozen=True, eq=False)
class FieldStop:
    shape: Literal["round", "other", "frame"]  # `frame`: no stop is in sight, so the picture's border is the field's
    centre: complex
    radius: float  # to the farthest point, unless that is a notch
    outline: Array  # of the part of the field that is in the picture
    u_radius: float = 0
    blur: float = 0  # the standard deviation of the edge's blur

    def mask(self, shape: tuple[int, ...], margin: float = 0, factor: int = 1) -> Array:
        """The pixels that lie so far inside the field, in a picture that may be reduced."""
        spokes = self.outline - self.centre
        points = enlarge(self.outline - margin * spokes / np.abs(spokes), 1 / factor)
        corners = np.rint(np.column_stack([points.real, points.imag])).astype(np.int32)
        return np.asarray(cv2.fillPoly(np.zeros(shape, np.uint8), [corners], 1), bool)

    def clearance(self, points: Array) -> Array:
        """How far inside the field each point lies, along its radius."""
        spokes, own = self.outline - self.centre, points - self.centre
        reach = np.interp(np.angle(own), np.angle(spokes), np.abs(spokes), period=2 * np.pi)
        return np.asarray(reach - np.abs(own))

    def widest(self) -> Array:
        """Directions in which the field reaches its radius."""
        if self.shape == "round":
            return compass(8)[:4]
        spokes = self.outline - self.centre
        return np.exp(1j * np.angle(spokes[[np.argmax(np.abs(spokes))]]))

    def quarters(self) -> Array:
        """The four directions of the picture's axes, or of the diagonals if the field has corners."""
        widest = complex(self.widest()[0])
        if self.shape == "round" or min(abs(widest.real), abs(widest.imag)) < 0.2:
            return compass(4)
        return np.array([widest, -widest.conjugate(), -widest, widest.conjugate()])


def find_field_stop(light: Array) -> FieldStop:
    """The stop, or the frame itself where the picture shows none."""
    small, factor = reduce(light, 360)
    root = cv2.medianBlur(np.sqrt(np.maximum(small, 0)), 3)
    dark, bright = np.percentile(root, [1, 99])
    found = []
    for level in LEVELS:
        region = _largest_region(root > dark + level * (bright - dark))
        if region is not None and (stop := _measure(light, enlarge(region, factor), factor)):
            if stop.shape == "round":
                return stop
            found.append(stop)
    return found[-1] if found else _frame(light.shape)


def _largest_region(lit: Array) -> Array | None:
    """The convex outline of what is lit, if that is a large, well filled part of the picture."""
    solid = cv2.morphologyEx(lit.astype(np.uint8), cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    contours = cv2.findContours(solid, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    large = [contour for contour in contours if cv2.contourArea(contour) > 0.002 * lit.size]
    if not large:
        return None
    hull = cv2.convexHull(np.concatenate(large)).reshape(-1, 2)
    area = cv2.contourArea(hull)
    if area < 0.04 * lit.size or lit.sum() < 0.4 * area:
        return None
    return np.asarray(hull[:, 0] + 1j * hull[:, 1])


def _measure(light: Array, hull: Array, factor: int) -> FieldStop | None:
    middle = complex(hull.real.max() + hull.real.min(), hull.imag.max() + hull.imag.min()) / 2
    directions = compass(RAYS)
    rough = middle + directions * _reach(hull - middle, directions)
    free = in_frame(light.shape, rough, 2.5 * factor)
    if free.mean() < LEAST_ARC:
        return None
    size = float(np.abs(rough - middle).max())
    edge, blur, sharp = _edge(light, rough[free], directions[free], max(0.025 * size, 3 * factor))
    if sharp.mean() < 0.5:
        return None
    centre, radius, on = consensus_circle(edge[sharp], ROUND_WITHIN * size)
    # A circle must explain most of the edge, and curve about the lit region rather than skirt it.
    if on.mean() > 0.6 and on.sum() > LEAST_ARC * RAYS and abs(centre - middle) < 0.5 * radius < size:
        outline = centre + directions * np.minimum(radius, _reach(_corners(light.shape) - centre, directions))
        scatter = spread(np.abs(edge[sharp] - centre) - radius)
        return FieldStop("round", centre, radius, outline, scatter, blur)
    if free.mean() < 0.9 or sharp.mean() < 0.9:
        return None
    return _other_shape(edge[sharp], blur)


def _other_shape(edge: Array, blur: float) -> FieldStop:
    """Rays miss a corner by up to half their spacing, and blur rounds it: both count in the uncertainty."""
    moments = cv2.moments(np.column_stack([edge.real, edge.imag]).astype(np.float32))
    centre = complex(moments["m10"], moments["m01"]) / moments["m00"]
    radii = np.abs(edge - centre)
    top = int(np.argmax(radii))
    sharpness = float(radii[top] - min(radii[top - 1], radii[(top + 1) % len(radii)]))
    return FieldStop("other", centre, float(radii[top]), edge, sharpness / 2 + blur / 4, blur)


def _edge(light: Array, rough: Array, directions: Array, reach: float) -> tuple[Array, float, Array]:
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
    blur = np.sqrt(max(np.median(widths) ** 2 - smoothing**2, 0.25))
    return rough + directions * (offsets[0] + STEP_PX * summit(slopes, last)), float(blur), sharp


def _reach(polygon: Array, directions: Array) -> Array:
    """How far each ray from the origin runs inside a convex polygon."""
    sides = np.roll(polygon, -1) - polygon
    with np.errstate(divide="ignore", invalid="ignore"):
        lengths = (polygon * sides.conj()).imag / (directions[:, None] * sides.conj()).imag
    return np.asarray(np.where(lengths > 0, lengths, np.inf).min(axis=1))


def _corners(shape: tuple[int, ...]) -> Array:
    right, bottom = shape[1] - 1, shape[0] - 1
    return np.array([0, right, right + 1j * bottom, 1j * bottom])


def _frame(shape: tuple[int, ...]) -> FieldStop:
    corners = _corners(shape)
    centre = complex(corners[2] / 2)
    directions = np.exp(1j * np.sort(np.angle(np.append(compass(RAYS), corners - centre))))
    return FieldStop("frame", centre, abs(centre), centre + directions * _reach(corners - centre, directions))
