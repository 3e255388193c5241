"""What a verifier would look for through the eyepiece, from one frame of each line (docs/line-scale-frames.md)."""

import math
import statistics
from decimal import Decimal

import numpy as np

from ...errors import Text, join
from ...standards import line_scale as jjg
from ...standards.decision import Measured
from ...standards.line_scale_words import EXPANSION, PIXEL_SIZE, STAGE
from ...standards.results import Item, Plot, Series, worst
from ...vision.line_profiles import Floats
from ..job import Inputs
from . import ruling
from .expansion import Coefficient
from .findings import Findings
from .frames import Frame, camera_angle, frame_view, mark_verdict, read_frames, stage_positions_um
from .job import Microscope, ScaleJob
from .lengths import LINE_MM, deviation_plot

MOST_VIEWS = 6
FEWEST_FOR_STRAIGHTNESS = 5
LARGEST_GAP = 0.26  # of the length: straightness needs a frame in about every quarter
SUSPECT_DEVIATION_UM = 50
U_CENTRE = 0.01  # of the blur: a line's centre depends a little on where it falls among the pixels


def examine_lines(job: ScaleJob, microscope: Microscope, alpha: Coefficient, inputs: Inputs, found: Findings) -> None:
    frames = read_frames(job, microscope, microscope.frames, inputs)
    length_mm = float(job.length_mm or max(frames[-1].line_mm, 1))

    def add(item: Item | None, sample: list[Frame]) -> None:
        if item:
            found.add(item, whole=bool(sample) and jjg.samples_whole([float(f.line_mm) for f in sample], length_mm))

    widths = [ruling.width(frame, microscope) for frame in frames]
    found.items += widths
    if jjg.samples_whole([float(frame.line_mm) for frame in frames], length_mm):
        found.covered.add("width")
    add(ruling.width_spread(frames, microscope), frames)
    add(ruling.width_uniformity(frames, microscope), frames)
    long_enough = _with_length(frames, microscope, found)
    add(ruling.line_length(long_enough, microscope), long_enough)
    ruled = _with_axis(frames, found)
    add(ruling.perpendicularity(ruled), ruled)
    found.items += ruling.quality(frames, microscope) + ruling.form(frames, microscope)
    if {frame.line_mm for frame in long_enough} >= set(range(math.floor(length_mm) + 1)):
        found.covered.add("line_quality")
    _straightness(ruled, length_mm, microscope, found)
    _deviations(job, frames, microscope, alpha, found)

    found.plots.append(_width_plot(frames, widths))
    _show(frames, widths, microscope, inputs, found)
    _state(frames, microscope, found)


def _with_length(frames: list[Frame], microscope: Microscope, found: Findings) -> list[Frame]:
    """The frames that show a whole line, or at least as much of one as the regulation asks for."""
    enough_px = (
        1000 * jjg.LINE_LENGTH_MM / float(microscope.pixel_um) * (1 + float(microscope.pixel_uncertainty_percent) / 50)
    )
    cut = [frame for frame in frames if frame.graduation.cut]
    if cut:
        advice = Text(
            "the line runs out of the frame, and is longer than measured.", "刻线伸出视场，实际长度大于测得值。"
        )
        found.warnings.append(ruling.at_lines(cut, advice))
    return [frame for frame in frames if not frame.graduation.cut or frame.graduation.length > enough_px]


def _with_axis(frames: list[Frame], found: Findings) -> list[Frame]:
    if bare := [frame for frame in frames if not frame.graduation.axis]:
        advice = Text(
            "the two longitudinal lines were not found. Bring both into view, and check the key `grows`.",
            "未找到两条纵轴线。请使二者都在视场内，并核对 grows。",
        )
        found.warnings.append(ruling.at_lines(bare, advice))
    return [frame for frame in frames if frame.graduation.axis]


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
        STAGE: float(microscope.stage_straightness_um) / math.sqrt(3) / pixel_um,
    }
    item = ruling.in_microns(float(np.ptp(bend)), budget, microscope).item("straightness", "µm", jjg.clause("8"))
    width_um = statistics.median(axis.width for axis in axes) * pixel_um
    limit = round(jjg.straightness_limit_um(width_um), 1)
    gaps = np.diff([0, *lines, length_mm]) / length_mm
    whole = len(frames) >= FEWEST_FOR_STRAIGHTNESS and gaps.max() <= LARGEST_GAP and gaps[[0, -1]].max() <= 0.02
    fault = next(filter(None, map(ruling.picture_fault, frames)), None)
    # A poor frame leaves the lines' width in doubt, and with it the limit, but not a bar that is beyond any limit.
    near_limit = jjg.WIDTH_UM - jjg.WIDTH_TOLERANCE_UM < (item.value or 0) < jjg.STRAIGHTNESS_UM
    found.add(ruling.judged(item, (None, limit), limit, fault if near_limit else None), bool(whole))
    gap_mm = statistics.median(axis.gap for axis in axes) * pixel_um / 1000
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


def _deviations(
    job: ScaleJob, frames: list[Frame], microscope: Microscope, alpha: Coefficient, found: Findings
) -> None:
    """Each line's distance from the zero line, or from the first line given, less its nominal distance."""
    positions = stage_positions_um(frames, microscope)
    if len(positions) < 2:
        return
    zero = next((frame for frame in frames if frame.line_mm == 0), frames[0])
    pixel_um, angle = float(microscope.pixel_um), camera_angle(frames)
    warmer = 0.0 if microscope.scale_c is None else float(microscope.scale_c) - jjg.REFERENCE_C
    u_thermal = 0.0 if microscope.scale_c is None else alpha.value * float(job.thermometer_uncertainty_c) / jjg.K
    step_um = min(1000 * 10.0 ** int((frame.stage_mm or Decimal(0)).as_tuple().exponent) for frame in frames)
    # One frame's own scatter rests on few stretches, so none is taken to be better than the typical one.
    typical = statistics.median(frame.graduation.x.u for frame in frames)

    deviations, offsets = {}, []
    for frame in (frame for frame in frames if frame is not zero):
        nominal_um = float(frame.line_mm - zero.line_mm) * 1000
        measured_um = (positions[frame.line_mm] - positions[zero.line_mm]) * (1 - alpha.value * warmer)
        offsets.append((frame.offset_px(angle)[0] - zero.offset_px(angle)[0]) * pixel_um)
        pair = (zero.graduation, frame.graduation)
        stage_U = (
            float(microscope.stage_uncertainty_um)
            + float(microscope.stage_uncertainty_um_per_m) * abs(nominal_um) / 1e6
        )
        budget = {
            "scatter": math.hypot(*(max(line.x.u, typical) for line in pair)) * pixel_um,
            "blur": math.hypot(*((U_CENTRE + line.misfit) * line.blur / 2 for line in pair)) * pixel_um,
            PIXEL_SIZE: offsets[-1] * float(microscope.pixel_uncertainty_percent) / 200,
            STAGE: stage_U / 2,
            "resolution": step_um / math.sqrt(6),
            "temperature": u_thermal * nominal_um,
            EXPANSION: alpha.u * warmer * nominal_um,
        }
        deviations[frame.line_mm] = Measured.of(measured_um - nominal_um, budget)

    doubt = _deviation_doubt(np.array([each.value for each in deviations.values()]), np.array(offsets))
    names = {frame.line_mm: frame.name for frame in frames}
    for line, deviation in deviations.items():
        item = deviation.item(f"deviation/{names[line]}", "µm")
        if doubt or abs(deviation.value) > SUSPECT_DEVIATION_UM:
            advice = Text("too far out to be true. Check line_mm and stage_mm.", "偏差过大，请核对刻线和工作台位置。")
            item = item.replace(verdict="undecided", note=doubt or advice)
        found.add(item)
    found.plots.append(deviation_plot("deviations", Text("Deviations in the frames", "图像测得的偏差"), deviations))
    found.statements.append(
        Text(
            f"Deviations in the frames count from the line at {zero.name} mm, at 20 °C.",
            f"图像测得的偏差自 {zero.name} mm 刻线起算，已修正到 20 ℃。",
        )
        if microscope.scale_c is not None
        else Text(
            f"Deviations in the frames count from the line at {zero.name} mm, and are not corrected to 20 °C.",
            f"图像测得的偏差自 {zero.name} mm 刻线起算，未修正到 20 ℃。",
        )
    )


def _deviation_doubt(deviations: Floats, offsets: Floats) -> Text | None:
    """A line's error cannot depend on where the stage happened to stop. If it seems to, the frames are misread."""
    if len(offsets) < 4 or np.std(offsets) < 1:
        return None
    deviations, offsets = (np.append(values, 0) - np.append(values, 0).mean() for values in (deviations, offsets))
    share = float(offsets @ deviations / (offsets @ offsets))
    if abs(share) < 0.03 or np.std(deviations - share * offsets) > 0.15 * np.std(deviations):
        return None
    return Text(
        "it follows the line's place in the frame. Check the keys `grows` and `pixel_um`.",
        "偏差随刻线在图中的位置而变，请核对 grows 和 pixel_um。",
    )


def _width_plot(frames: list[Frame], widths: list[Item]) -> Plot:
    x = tuple(float(frame.line_mm) for frame in frames)
    y, U = tuple(item.value or 0 for item in widths), tuple(item.U or 0 for item in widths)
    limits = (
        Series(label=Text("Limit", "限值"), style="limit", x=(x[0], x[-1]), y=(limit, limit))
        for limit in widths[0].limits or ()
        if limit is not None
    )
    return Plot(
        name="widths",
        title=Text("Line widths", "刻线宽度"),
        x_label=LINE_MM,
        y_label=Text("Width, µm", "宽度，µm"),
        series=(Series(x=x, y=y, U=U, verdicts=tuple(item.verdict for item in widths)), *limits),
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
    if dusty := [frame for frame in frames if frame.mark == "dust" and frame.graduation.marks]:
        found.statements.append(
            join(
                [
                    Text("Marks that the verifier found to be dust", "经检定员确认为灰尘的疵点"),
                    ruling.at_lines(dusty, ""),
                ],
                ": ",
                "：",
            )
        )
