"""A table of microscope frames, measured a few at a time so that only their few numbers stay in memory."""

import math
import statistics
from contextlib import closing
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from itertools import starmap

import numpy as np

from ....calibration.lens import Lens
from ....calibration.line_widths import blur_u, tone_u
from ....calibration.tone import Tone
from ....datasets.images import Picture
from ....datasets.tables import Row
from ....errors import Refusal, Text, naming
from ....standards.line_scale import jjg170 as jjg
from ....standards.line_scale.findings import line_name
from ....standards.results import Shape, Verdict, View
from ....vision.hints import Box, Hints
from ....vision.light import Original
from ....vision.lines.graduation import Graduation, measure_graduation, propose_ruling
from ...hints import looking_at, view_of
from ...job import Inputs
from ...sharing import Task, shared_out
from ..job import Microscope, ScaleJob
from ..tables import FRAME_COLUMNS, filled_rows, rows_by_line
from .straightening import LineDoubt, straighten_line

MAX_FRAMES = 5000
QUARTER_TURNS = {"right": 0, "down": 1, "left": 2, "up": 3}
MARKS = {"dust": "dust", "灰尘": "dust", "burr": "burr", "毛刺": "burr"}
NEIGHBOURS = 3  # on either side
MOST_TURN_DEG = 0.5  # from its neighbours: a scale that lies still on a stage turns by seconds
STRAY = Text(
    "the frame is turned or lit unlike its neighbours, so it may be of something else. Take it again.",
    "此图的方向或亮暗与相邻各图不同，可能并非同一次测量，请重拍。",
)


@dataclass(frozen=True, slots=True)
class Frame:
    row: Row
    line_mm: Decimal
    stage_mm: Decimal | None
    mark: str  # what the verifier found the marks on this line to be, if anything
    graduation: Graduation
    shape: tuple[int, ...]
    tone: str
    u_tone_px: float
    seen: Graduation  # before the lens's correction, to be drawn
    u_lens: LineDoubt
    stray: bool = False

    @property
    def name(self) -> str:
        return line_name(self.line_mm)

    @property
    def u_blur_px(self) -> float:
        return blur_u(self.graduation.profile, self.graduation.doubts)

    def offset_px(self, angle: float) -> tuple[float, float]:
        """From the frame's centre to where the line crosses the measuring axis: along the scale, and across it."""
        x, y = self.graduation.x.value - (self.shape[1] - 1) / 2, self.graduation.y - (self.shape[0] - 1) / 2
        return x * math.cos(angle) + y * math.sin(angle), y * math.cos(angle) - x * math.sin(angle)


def read_frames(job: ScaleJob, microscope: Microscope, table: str, inputs: Inputs) -> list[Frame]:
    rows = rows_by_line(filled_rows(inputs, table, FRAME_COLUMNS), job.length_mm)
    if len(rows) > MAX_FRAMES:
        raise Refusal(f"the limit is {MAX_FRAMES} frames.", f"图像不得超过 {MAX_FRAMES} 幅。").about(inputs.path(table))
    _refuse_bad_cells(list(rows.values()))
    frames: list[Frame] = []
    beside, lens = inputs.beside(table), inputs.calibration.lens()

    def task(line: Decimal, row: Row) -> Task[Frame]:
        with row.naming(None):
            picture, tone = beside.developed(row.text("image"), microscope.tone)
        return partial(_measure_row, picture, tone, row, line, microscope, lens)

    with closing(shared_out(starmap(task, rows.items()), len(rows))) as measured:
        for frame, row in zip(measured, rows.values(), strict=True):
            frames.append(replace(frame, row=row))  # and not the copy that another process sends
            with row.naming(None):
                _require_one_size(frames[0], frame)
    return [replace(frame, stray=True) if _is_stray(frames, index) else frame for index, frame in enumerate(frames)]


def _measure_row(
    picture: Picture, tone: Tone, row: Row, line: Decimal, microscope: Microscope, lens: Lens | None
) -> Frame:
    with row.naming(None):
        return measure_frame(picture, tone, row, line, microscope, lens)


def _require_one_size(first: Frame, frame: Frame) -> None:
    if frame.shape != first.shape:
        raise Refusal(
            "this frame differs in size from the first. Take them all with one setting, uncropped.",
            "此图与第一幅尺寸不同。请用同一设置拍摄，且不要裁剪。",
        ).about(frame.row.text("image"))


def _is_stray(frames: list[Frame], index: int) -> bool:
    """Whether it disagrees with most of the frames about it, in what no fault of a line could change."""
    own = frames[index].graduation
    first = max(min(index - NEIGHBOURS, len(frames) - 2 * NEIGHBOURS - 1), 0)
    about = [frame.graduation for frame in frames[first : first + 2 * NEIGHBOURS + 1]]
    turns = [abs(own.axis.angle.value - other.axis.angle.value) if own.axis and other.axis else 0 for other in about]
    unlike = [
        other.bright != own.bright or turn > math.radians(MOST_TURN_DEG)
        for other, turn in zip(about, turns, strict=True)
    ]
    return 2 * sum(unlike) > len(about)


def _refuse_bad_cells(rows: list[Row]) -> None:
    """Before the first picture is opened, so that a slip in the last row costs no wait."""
    seen: dict[str, Row] = {}
    for row in rows:
        first = seen.setdefault(row.required_text("image"), row)
        if first is not row:
            raise row.refusal(
                "image", f"row {first.line} names this picture too.", f"第 {first.line} 行已使用这幅图像。"
            )
        if any(each.text("stage_mm") for each in (rows[0], row)):
            rows[0].required_number("stage_mm")
            row.required_number("stage_mm")
        if row.text("mark"):
            row.choice("mark", MARKS)


def _upright(picture: Picture, microscope: Microscope) -> tuple[Picture, Hints]:
    """The picture and the operator's hints, turned so that the scale grows to the right."""
    codes, hints = picture.codes, microscope.hints
    for _ in range(QUARTER_TURNS[microscope.grows]):
        codes, hints = np.rot90(codes), _turned(hints, codes.shape[1])
    return replace(picture, codes=np.ascontiguousarray(codes)), hints


def _turned(hints: Hints, width_px: int) -> Hints:
    def box(x: float, y: float, width: float, height: float) -> Box:
        return y, max(width_px - x - (width or 1), 0), height, width

    seeds = tuple(box(x, y, 0, 0)[:2] for x, y in hints.seeds)
    return Hints(hints.region and box(*hints.region), seeds, tuple(box(*each) for each in hints.excluded))


def measure_frame(
    picture: Picture, tone: Tone, row: Row, line: Decimal, microscope: Microscope, lens: Lens | None = None
) -> Frame:
    upright, hints = _upright(picture, microscope)
    codes, light = upright.codes, Original(upright.codes, tone.table)
    pixel_um, stage = float(microscope.pixel_um), row.number("stage_mm")
    # Among several lines, the stage says which is meant, unless it counts from somewhere else than line 0.
    expected = 0 if stage is None else float(line - stage) * 1000 / pixel_um
    near_x = (codes.shape[1] - 1) / 2 + (expected if abs(expected) < codes.shape[1] / 2 else 0)
    width_px = jjg.WIDTH_UM / pixel_um
    with naming(row.text("image")), looking_at(picture, microscope.hints):
        graduation = measure_graduation(light, hints, width_px, near_x, jjg.WIDTH_RANGE_UM / pixel_um)
        if graduation is None:
            seen = [each.ends.tolist() for family in propose_ruling(light, hints, width_px) for each in family]
            raise Refusal(
                "no graduation was found. Centre the line and focus on it, and check pixel_um and grows.",
                "未找到刻线。请把刻线移到视场中央并调焦，并核对 pixel_um 和 grows。",
            ).showing(view_of(upright, hints, [Shape(points=ends, closed=False, role="left-out") for ends in seen]))
    mark = row.choice("mark", MARKS) if row.text("mark") else ""
    u_tone = tone_u(tone, graduation.levels, graduation.blur)
    straight, u_lens = straighten_line(graduation, lens, QUARTER_TURNS[microscope.grows])
    return Frame(row, line, stage, mark, straight, codes.shape, str(tone), u_tone, graduation, u_lens)


def camera_angle(frames: list[Frame]) -> float:
    """The scale's direction in the frames: that of the longitudinal lines, or else square to the graduations."""
    axes = [frame.graduation.axis.angle.value for frame in frames if frame.graduation.axis]
    return statistics.median(axes or [frame.graduation.angle.value for frame in frames])


def stage_positions_um(frames: list[Frame], microscope: Microscope, required: bool = False) -> dict[Decimal, float]:
    """Where each line lies by the stage's count. It is empty where the table has no stage positions."""
    if required:
        frames[0].row.required_number("stage_mm")
    angle, pixel_um = camera_angle(frames), float(microscope.pixel_um)
    return {
        frame.line_mm: float(frame.stage_mm * 1000) + frame.offset_px(angle)[0] * pixel_um
        for frame in frames
        if frame.stage_mm is not None
    }


def frame_view(frame: Frame, verdict: Verdict, microscope: Microscope, inputs: Inputs) -> View:
    """The frame read again, with the line, the measuring axis, and a box about each break and mark."""
    line = frame.seen
    picture = inputs.beside(microscope.frames).picture(frame.row.text("image"))

    def box(top: float, bottom: float, half: float) -> tuple[tuple[float, float], ...]:
        (x0, y0), (x1, y1) = line.at(top), line.at(bottom)
        return (x0 - half, y0), (x0 + half, y0), (x1 + half, y1), (x1 - half, y1)

    width = line.width.value
    outline = box(line.ends[0][1], line.ends[1][1], width)
    shapes = [Shape(points=outline, verdict=verdict, item=f"width/{frame.name}", label=f"{frame.name} mm")]
    shapes += [Shape(points=box(*span, 3 * width), verdict="fail", item="breaks") for span in line.breaks]
    shapes += [Shape(points=box(*span, 3 * width), verdict=mark_verdict(frame), item="burrs") for span in line.marks]
    if line.axis:
        slope = math.tan(line.axis.angle.value)
        ends = tuple((x, line.y + slope * (x - line.x.value)) for x in (0, frame.shape[1] - 1))
        shapes.append(Shape(points=ends, closed=False, item="straightness"))
    return view_of(*_upright(picture, microscope), shapes, f"line-{frame.name}")


def mark_verdict(frame: Frame) -> Verdict:
    """A picture cannot tell a burr from dust that touches the line. The verifier can."""
    if frame.mark == "burr":
        return "fail"
    return "undecided" if frame.graduation.marks and not frame.mark else "pass"
