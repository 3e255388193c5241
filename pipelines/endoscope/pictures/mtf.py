"""The MTF of a slanted edge, which stands beside the bars."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....errors import Text, join
from ....standards.decision import Measured
from ....standards.results import Plot, Series, Shape
from ....vision.arrays import Codes, Values
from ....vision.bars.slanted_edge import FREQUENCIES, Box, Edge, falls_to, find_edge
from ....vision.memory import remembered
from ..findings import SHARPENING, SHARPENS, Findings
from .frames import CLIPPED, Frame, left_out, outline
from .geometry import Geometry

PARTS = 12  # stretches of the edge, whose differences give the scatter
U_METHOD = 0.004  # relative: binning, the window and the fitted line
U_SHARPENING = 0.15  # relative: an unsharp mask may raise MTF50 by a third
U_S_CURVE = 0.1  # the share of an S-curve that a camera of unknown tone may add
METHOD = Text("method", "算法")
UNEVEN = Text("uneven edge", "斜边不平整")
SHADING = Text("uneven light", "照明不均匀")
LEVELS = {"mtf50": 0.5, "mtf10": 0.1}


def sharpness(frames: Sequence[Frame], geometry: Geometry | None = None) -> Findings:
    found, repeats, curves = Findings(), [], []
    for number, frame in enumerate(frames, 1):
        edge, (x, y, width, height), shapes = _edge_in(frame)
        response = edge.response()
        values = _frequencies(frame, edge, response, frame.picture.codes[y : y + height, x : x + width])
        if geometry and geometry.knows_pupil and geometry.stop.shape == frame.stop.shape != "frame":
            values["mtf50_angular"] = _in_angle(
                values["mtf50"], frame, complex(x + width / 2, y + height / 2), geometry
            )
        repeats.append(values)
        curves.append(Series(label=frame.name, style="line", x=tuple(FREQUENCIES[:151]), y=tuple(response[:151])))
        found.views.append(frame.view(f"edge-{number}", shapes))
        found.warnings += frame.tone_warnings()
        if _is_sharpened(frame, response):
            found.warnings.append(join([frame.name, SHARPENS], ": ", "："))
    found.add_means(repeats)
    nyquist = Series(label=Text("half the sampling rate", "奈奎斯特频率"), style="limit", x=(0.5, 0.5), y=(0, 1))
    title, x_label = Text("Slanted-edge MTF", "斜边法 MTF"), Text("Cycles per pixel", "周每像素")
    found.plots.append(Plot(name="mtf", title=title, x_label=x_label, y_label="MTF", series=(*curves, nyquist)))
    return found


def _is_sharpened(frame: Frame, response: Values) -> bool:
    return frame.is_sharpened or bool(response[FREQUENCIES < 0.5].max() > 1.08)


def _outlined(box: Box, label: str = "") -> Shape:
    x, y, width, height = box
    return outline(complex(x, y) + np.array([0, width - 1, complex(width - 1, height - 1), 1j * (height - 1)]), label)


@remembered
def _edge_in(frame: Frame) -> tuple[Edge, Box, list[Shape]]:
    found, tried = find_edge(frame.light, frame.stop, frame.hints)
    shapes = [left_out(_outlined(box)) for box in tried]
    if found is None:
        raise frame.refusal(
            "no clean straight edge was found. Mark the region of one, with even dark and light on its two sides.",
            "未找到干净的直边。请标出只含一条边的区域，两侧分别为均匀的暗区和亮区。",
            shapes,
        )
    if not found[0].sampled_evenly():
        raise frame.refusal(
            f"the edge's slant of {found[0].slant_deg:.1f}° does not sample it evenly. Turn it to 5° from an axis.",
            f"斜边倾角为 {found[0].slant_deg:.1f}°，无法均匀采样。请转到与图像轴约成 5°。",
            shapes,
        )
    return *found, [*shapes, _outlined(found[1], f"{found[0].slant_deg:.1f}°")]


def _frequencies(frame: Frame, edge: Edge, response: Values, codes: Codes) -> dict[str, Measured | Text]:
    if np.mean((codes >= CLIPPED * frame.picture.white) | (codes == 0)) > 0.1:
        advice = Text(
            "the edge is clipped to white or black, which sharpens it. Change the exposure or use less contrast.",
            "斜边的亮区或暗区已饱和，会使结果偏高。请调整曝光或改用低对比度斜边。",
        )
        return dict.fromkeys(LEVELS, advice)
    rows = np.arange(len(edge.light))
    # The jackknife, as a short stretch alone may not meet the edge at every fraction of a pixel.
    others = [edge.response(np.setdiff1d(rows, part)) for part in np.array_split(rows, PARTS)]
    root = np.sqrt(edge.light)
    curved = (root + U_S_CURVE * (frame.tone.origin == "assumed") * root * (1 - root) * (2 * root - 1)) ** 2
    toned = [replace(edge, light=light).response() for light in (edge.light ** np.float32(1 + frame.u_tone), curved)]
    levelled = edge.levelled().response()
    sharpening = 1 if _is_sharpened(frame, response) else frame.sharpening
    values: dict[str, Measured | Text] = {}
    for name, level in LEVELS.items():
        value, even, *rest = (falls_to(each, level) or np.nan for each in (response, levelled, *toned, *others))
        budget = {
            "scatter": float(np.std(rest[2:]) * np.sqrt(PARTS - 1)),
            "tone": float(np.linalg.norm(np.subtract(rest[:2], value))),
            SHADING: even - value,
            SHARPENING: U_SHARPENING * value * sharpening,
            UNEVEN: edge.unevenness * value,
            METHOD: U_METHOD * value,
        }
        if np.isfinite(sum(budget.values())):
            values[name] = Measured.of(value, budget)
        elif name == "mtf50":
            values[name] = Text(
                "the edge is sharper than the pixels can show. Zoom in.", "斜边锐于像素所能分辨，请加大倍率。"
            )
    return values


def _in_angle(per_px: Measured | Text, frame: Frame, place: complex, geometry: Geometry) -> Measured | Text:
    if isinstance(per_px, Text):
        return per_px
    if abs(frame.in_field(place)) > 0.25:
        return Text("the edge is too far from the centre of the field.", "斜边离视场中心太远。")
    scale = geometry.measure(lambda model, _: float(np.radians(frame.stop.radius) / model.lens.scale))
    budget = {part.name: part.u * scale.value for part in per_px.budget} | {"lens": per_px.value * scale.U / scale.k}
    return Measured.of(per_px.value * scale.value, budget)
