"""Long, nearly straight edges, such as a chart's frame. Their bend shows the lens."""

import math
from itertools import pairwise

import cv2
import numpy as np

from .arrays import Points, Values
from .light import Original, Reduced, fit_line, median, turned, unit
from .memory import remembered
from .strips import fit_strips

MAX_EDGES = 8
POINTS_PER_EDGE = 32
MIN_LENGTH = 0.2  # of the picture's diagonal


@remembered
def find_straight_edges(light: Original, small: Reduced, blur_px: float) -> list[Points]:
    """Points along each of the longest edges."""
    edges: list[Points] = []
    for trace in _traces(small)[: 3 * MAX_EDGES]:
        middle, reach = trace[len(trace) // 2], 2 * small.factor + blur_px
        if len(edges) == MAX_EDGES or any(_distance(edge, middle) < reach for edge in edges):
            continue
        chosen = trace[np.linspace(0.04 * len(trace), 0.96 * len(trace), POINTS_PER_EDGE).astype(int)]
        normals = np.tile(turned(unit(trace[-1] - trace[0])), (POINTS_PER_EDGE, 1))
        strips = fit_strips(light, chosen, normals, 6 * blur_px, 4 * blur_px + small.factor, 6, settled=0.05)
        points = _on_one_curve(strips.points[strips.good], blur_px)
        if len(points) >= 0.75 * POINTS_PER_EDGE:
            edges.append(points)
    return edges


def bend(points: Points) -> tuple[float, Values, float]:
    """The sagitta of the parabola through the points, their distances from it, and its length."""
    centre, direction = fit_line(points)
    along, across = (points - centre) @ direction, (points - centre) @ turned(direction)
    length = float(np.ptp(along))
    design = np.vander(2 * along / length, 3)
    solution = np.linalg.solve(design.T @ design, design.T @ across)
    return float(solution[0]), across - design @ solution, length


def _traces(small: Reduced) -> list[Points]:
    """Chains of edge pixels between corners, the longest first."""
    shortest = MIN_LENGTH * float(np.hypot(*small.grey.shape))
    edges = cv2.Canny(cv2.GaussianBlur(small.grey, (0, 0), 1), 15, 40)
    traces = []
    for contour in cv2.findContours(edges, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]:
        if len(contour) < shortest or math.hypot(*cv2.boundingRect(contour)[2:]) < shortest:
            continue
        chain = contour.ravel().view(np.int64)  # each point as one number
        corners = cv2.approxPolyDP(contour, shortest / 40, True).ravel().view(np.int64)
        cuts = np.flatnonzero((chain == corners[:, None]).any(axis=0)).tolist()
        twice = np.concatenate([contour[:, 0], contour[:, 0]])
        pieces = (twice[start:stop] for start, stop in pairwise([*cuts, cuts[0] + len(chain)]))
        traces += [small.original(piece) for piece in pieces if math.dist(piece[0], piece[-1]) > shortest]
    return sorted(traces, key=len, reverse=True)


def _distance(edge: Points, point: Values) -> float:
    nearest = edge[np.argmin(np.linalg.norm(edge - point, axis=1))]
    return float(abs((point - nearest) @ turned(unit(edge[-1] - edge[0]))))


def _on_one_curve(points: Points, blur_px: float) -> Points:
    for _ in range(2):
        if len(points) < 8:
            break
        off_px = np.abs(bend(points)[1])
        points = points[off_px < min(5 * median(off_px) + 0.05, blur_px)]
    return points
