"""What a verifier would look for through the eyepiece, from one frame of each line (docs/line-scale-frames.md)."""

import math
import statistics

import numpy as np

from ....calibration.line_widths import U_CENTRE
from ....errors import Text, join
from ....standards.decision import rectangular
from ....standards.line_scale import jjg170 as jjg
from ....standards.line_scale.expansion import Coefficient
from ....standards.line_scale.findings import Findings, with_some_budgets
from ....standards.line_scale.lengths import (
    LINE_MM,
)
from ....standards.line_scale.words import STAGE
from ....standards.results import Item, Plot, Series, worst
from ...hints import hint_settings, hint_statements
from ...job import Inputs
from ..job import Microscope, ScaleJob
from . import ruling
from .deviations import report_deviations
from .frames import STRAY, Frame, camera_angle, frame_view, mark_verdict, read_frames

MOST_VIEWS = 6
GAP_SLACK = 0.1


def examine_lines(job: ScaleJob, microscope: Microscope, alpha: Coefficient, inputs: Inputs, found: Findings) -> None:
    frames = read_frames(job, microscope, microscope.frames, inputs)
    length_mm = max(float(job.length_mm or frames[-1].line_mm), 1.0)

    def add(item: Item | None, sample: list[Frame]) -> None:
        if item:
            found.add(item, whole=bool(sample) and jjg.samples_whole([float(f.line_mm) for f in sample], length_mm))

    widths = with_some_budgets((ruling.width(frame, microscope) for frame in frames), len(frames))
    found.items += widths
    if jjg.samples_whole([float(frame.line_mm) for frame in frames], length_mm):
        found.covered.add("width")
    add(ruling.width_spread(frames, microscope), frames)
    add(ruling.width_uniformity(frames, microscope), frames)
    if strays := [frame for frame in frames if frame.stray]:
        found.warnings.append(ruling.at_lines(strays, STRAY))
    alike = [frame for frame in frames if not frame.stray]
    long_enough = _with_length(alike, microscope, found)
    add(ruling.line_length(long_enough, microscope), long_enough)
    ruled = _with_axis(alike, found)
    add(ruling.perpendicularity(ruled), ruled)
    found.items += ruling.quality(frames, microscope) + ruling.form(alike, microscope)
    if {frame.line_mm for frame in long_enough} >= set(range(math.floor(length_mm) + 1)):
        found.covered.add("line_quality")
    _straightness(ruled, length_mm, microscope, found)
    report_deviations(frames, microscope, alpha, found)

    found.plots.append(_width_plot(frames, widths))
    _show(frames, widths, microscope, inputs, found)
    _state(frames, microscope, found)


def _with_length(frames: list[Frame], microscope: Microscope, found: Findings) -> list[Frame]:
    """The frames that show a whole line, or at least as much of one as the regulation asks for."""
    enough_px = 1000 * jjg.LINE_LENGTH_MM / float(microscope.pixel_um) * (1 + float(microscope.pixel_U_percent) / 50)
    cut = [frame for frame in frames if frame.graduation.cut]
    if cut:
        advice = Text(
            "the line runs out of the frame, and is longer than measured.", "刻线伸出视场，实际长度大于测得值。"
        )
        found.warnings.append(ruling.at_lines(cut, advice))
    return [frame for frame in frames if not frame.graduation.cut or frame.graduation.length > enough_px]


def _with_axis(frames: list[Frame], found: Findings) -> list[Frame]:
    """The frames that show both longitudinal lines. One at another distance than in the rest is a scratch."""
    gaps = {frame.line_mm: frame.graduation.axis.gap for frame in frames if frame.graduation.axis}
    usual = statistics.median(gaps.values() or [0])
    ruled = {line for line, gap in gaps.items() if abs(gap - usual) < GAP_SLACK * usual}
    if bare := [frame for frame in frames if frame.line_mm not in ruled]:
        advice = Text(
            "the two longitudinal lines were not found. Bring both into view, and check the key `grows`.",
            "未找到两条纵轴线。请使二者都在视场内，并核对 grows。",
        )
        found.warnings.append(ruling.at_lines(bare, advice))
    return [frame for frame in frames if frame.line_mm in ruled]


def _straightness(frames: list[Frame], length_mm: float, microscope: Microscope, found: Findings) -> None:
    """Peak to valley of the measuring axis about the line through its two ends."""
    axes = [axis for frame in frames if (axis := frame.graduation.axis)]
    if len(frames) < 3:
        return
    pixel_um, angle = float(microscope.pixel_um), camera_angle(frames)
    lines = np.array([float(frame.line_mm) for frame in frames])
    across = np.array([frame.offset_px(angle)[1] for frame in frames])
    bend = across - np.interp(lines, lines[[0, -1]], across[[0, -1]])
    budget = {
        "scatter": 2 * statistics.fmean(axis.y.u for axis in axes),
        "blur": 2 * U_CENTRE * statistics.fmean(frame.graduation.blur for frame in frames),
        "lens": 2 * max(frame.u_lens.y for frame in frames),
        STAGE: rectangular(microscope.stage_straightness_um) / pixel_um,
    }
    span = ruling.in_microns(float(np.ptp(bend)), budget, microscope)
    widths_um = [axis.width * pixel_um for axis in axes if axis.width]
    width_um = statistics.median(widths_um) if widths_um else None
    found.add(ruling.straightness(span, width_um, frames, microscope), jjg.samples_axis(lines.tolist(), length_mm))
    gap_mm = statistics.median(axis.gap for axis in axes) * pixel_um / 1000
    if width_um:
        found.add(Item(id="longitudinal_width", value=round(width_um, 1), unit="µm", clause=jjg.clause("8.2")))
    found.add(Item(id="longitudinal_gap", value=round(gap_mm, 3), unit="mm"))
    found.plots.append(
        Plot(
            name="straightness",
            title=Text("The measuring axis about the line through its ends", "测量轴线相对于首尾连线的偏离"),
            x_label=LINE_MM,
            y_label=Text("Departure, µm", "偏离，µm"),
            series=(Series(style="line", x=lines.tolist(), y=(bend * pixel_um).tolist()),),
        )
    )


def _width_plot(frames: list[Frame], widths: list[Item]) -> Plot:
    x = tuple(float(frame.line_mm) for frame, item in zip(frames, widths, strict=True) if item.value)
    shown, ends = [item for item in widths if item.value], (float(frames[0].line_mm), float(frames[-1].line_mm))
    y, U = tuple(item.value or 0 for item in shown), tuple(item.U or 0 for item in shown)
    limits = (
        Series(label=Text("Limit", "限值"), style="limit", x=ends, y=(limit, limit))
        for limit in widths[0].limits or ()
        if limit is not None
    )
    return Plot(
        name="widths",
        title=Text("Line widths", "刻线宽度"),
        x_label=LINE_MM,
        y_label=Text("Width, µm", "宽度，µm"),
        series=(Series(x=x, y=y, U=U, verdicts=tuple(item.verdict for item in shown)), *limits),
    )


def _show(frames: list[Frame], widths: list[Item], microscope: Microscope, inputs: Inputs, found: Findings) -> None:
    """Pictures of the faulty lines first, then of the head, the middle and the tail."""
    verdicts = [
        worst([width.verdict, mark_verdict(frame), "fail" if frame.graduation.breaks else "pass"])
        for frame, width in zip(frames, widths, strict=True)
    ]
    marked = [index for index, frame in enumerate(frames) if frame.graduation.breaks or mark_verdict(frame) != "pass"]
    faulty = [index for index, verdict in enumerate(verdicts) if verdict != "pass"]
    chosen = list(dict.fromkeys([*marked, *faulty, 0, len(frames) // 2, len(frames) - 1]))[:MOST_VIEWS]
    found.views += [frame_view(frames[index], verdicts[index], microscope, inputs) for index in sorted(chosen)]


def _state(frames: list[Frame], microscope: Microscope, found: Findings) -> None:
    tones = ", ".join(dict.fromkeys(frame.tone for frame in frames))
    found.settings |= {"tone": tones, "pixel_um": float(microscope.pixel_um), "grows": microscope.grows}
    found.statements.append(
        Text(
            f"{len(frames)} lines were measured in microscope frames, at {microscope.pixel_um} µm a pixel, "
            "in place of an eyepiece.",
            f"{len(frames)} 条刻线由显微图像（像素当量 {microscope.pixel_um} µm）代替目镜测量。",
        )
    )
    found.settings |= {key: str(places) for key, places in hint_settings(microscope.hints).items()}
    found.statements += hint_statements(microscope.hints, microscope.frames)
    if dusty := [frame for frame in frames if frame.mark == "dust" and frame.graduation.marks]:
        heading = Text("Marks that the verifier found to be dust", "经检定员确认为灰尘的疵点")
        found.statements.append(join([heading, ruling.at_lines(dusty)], ": ", "："))
