"""The graduations' widths, lengths and quality, judged from their frames (clauses 6, 7 and 9)."""

import math
import statistics
from collections.abc import Iterable, Mapping

from ....calibration.line_widths import U_CENTRE, is_clipped, is_resolved
from ....errors import Text, join
from ....standards.decision import Measured, rectangular
from ....standards.line_scale import jjg170 as jjg
from ....standards.line_scale import limits
from ....standards.line_scale.words import PIXEL_SIZE
from ....standards.results import Item, Verdict
from ..job import Microscope
from .frames import STRAY, Frame, mark_verdict

ARCMIN = 60 * 180 / math.pi
U_SKEW_ARCMIN = 0.05  # what distortion near the centre of a measuring objective does to a right angle
DISTORTION = 0.002  # the most by which it moves the frame's corner, as a share
SHARPEST_BLUR = 1 / 3  # of the width: with more, a small break or burr would not show

_BLURRED = Text(
    "the line is blurred or too small. Focus, or magnify more.", "刻线模糊或太小，请重新调焦或提高放大倍数。"
)
_CLIPPED = Text("the frame is clipped at white or black. Change the exposure.", "图像亮部或暗部已饱和，请调整曝光。")
_NOISY = Text("the edges are too noisy or ragged to show a burr. Use more light.", "边缘噪声过大或不平整，请增强照明。")


def picture_fault(frame: Frame) -> Text | None:
    """Why this frame cannot give a width."""
    line = frame.graduation
    if frame.stray:
        return STRAY
    # Blur and a wrong tone make a finer line look resolved, so it must be so without what they may have added.
    least_px = line.width.value - 2 * math.hypot(frame.u_blur_px, frame.u_tone_px)
    if not is_resolved(least_px, line.profile, line.blur, line.end_blur):
        return _BLURRED
    return _CLIPPED if is_clipped(line.levels) else None


def in_microns(pixels: float, budget_px: Mapping[str, float], microscope: Microscope) -> Measured:
    size = float(microscope.pixel_um)
    budget = {**budget_px, PIXEL_SIZE: pixels * float(microscope.pixel_U_percent) / 200}
    return Measured.of(pixels * size, {name: u * size for name, u in budget.items()})


def at_lines(frames: list[Frame], text: str = "", most: int = 8) -> Text:
    names = join([frame.name for frame in frames[:most]] + ["…"] * (len(frames) > most))
    return join(filter(None, [Text(f"at {names} mm", f"{names.zh} mm 处"), text]), ", ", "，")


def _worst_line(each: list[tuple[Frame, Item]], least: bool = False) -> Item | None:
    """The extreme line's item. It has the worst verdict of any line, and names the lines that earned it."""
    extreme = (min if least else max)((item for _, item in each), key=lambda item: item.value or 0, default=None)
    for verdict in ("fail", "undecided"):
        if extreme and (notes := [(frame, item.note) for frame, item in each if item.verdict == verdict]):
            if verdict == "undecided":  # a line that gave no figure may be the extreme one
                extreme = next((item for _, item in each if item.value is None), extreme)
            return extreme.replace(verdict=verdict, note=at_lines([frame for frame, _ in notes], notes[0][1]))
    return extreme


def _luck(count: int) -> float:
    """By how many standard deviations the largest of so many equal values tends to come out too high, at least one."""
    return max(math.sqrt(2 * math.log(count)) / 2, 1)


def width(frame: Frame, microscope: Microscope) -> Item:
    line = frame.graduation.width
    budget = {"scatter": line.u, "blur": frame.u_blur_px, "tone": frame.u_tone_px, "lens": frame.u_lens.width}
    return limits.WIDTH.pictured(
        f"width/{frame.name}", in_microns(line.value, budget, microscope), picture_fault(frame)
    )


def width_spread(frames: list[Frame], microscope: Microscope) -> Item | None:
    """Errors of blur and of tone cancel between two lines as far as their frames are alike."""
    usable = [frame for frame in frames if not picture_fault(frame)]
    if len(usable) < 2:
        return None
    ordered = sorted(usable, key=lambda frame: frame.graduation.width.value)
    narrow, wide = ordered[0], ordered[-1]
    blurs = [frame.u_blur_px for frame in usable]
    budget = {
        "scatter": math.hypot(narrow.graduation.width.u, wide.graduation.width.u) * _luck(len(usable)),
        "blur": math.hypot(max(blurs) - min(blurs), min(blurs) / 2.5),  # no two frames are focused quite alike
        "tone": max(frame.u_tone_px for frame in usable) - min(frame.u_tone_px for frame in usable),
    }
    spread = in_microns(wide.graduation.width.value - narrow.graduation.width.value, budget, microscope)
    item = limits.WIDTH_RANGE.pictured("width_spread", spread)
    # A line that could not be measured may be the widest or the narrowest.
    fault = next(filter(None, map(picture_fault, frames)), None)
    return limits.WIDTH_RANGE.pictured("width_spread", spread, fault) if fault and item.verdict != "fail" else item


def width_uniformity(frames: list[Frame], microscope: Microscope) -> Item | None:
    def one(frame: Frame) -> Item:
        span = frame.graduation.width_range
        # Focus and light change along a line, and take some of its errors with them.
        budget = {"scatter": span.u * _luck(len(frames)), "blur": frame.u_blur_px / 2, "tone": frame.u_tone_px / 5}
        return limits.WIDTH_RANGE.pictured(
            "width_uniformity", in_microns(span.value, budget, microscope), picture_fault(frame)
        )

    return _worst_line([(frame, one(frame)) for frame in frames])


def line_length(frames: list[Frame], microscope: Microscope) -> Item | None:
    def one(frame: Frame) -> Item:
        line = frame.graduation
        lens = frame.u_lens.length or rectangular(DISTORTION) * line.length**3 / math.hypot(*frame.shape) ** 2
        budget = {"blur": line.blur / 2, "tone": frame.u_tone_px, "lens": lens}
        # A speck on an end may hide some of the line, or pass for more of it.
        if spoilt := [stop - top for top, stop in line.marks for _, y in line.ends if top - 2 <= y <= stop + 2]:
            budget["scatter"] = rectangular(sum(spoilt))
        microns = in_microns(line.length, budget, microscope)
        length = Measured.of(microns.value / 1000, {part.name: part.u / 1000 for part in microns.budget})
        return limits.LINE_LENGTH.pictured("line_length", length)

    return _worst_line([(frame, one(frame)) for frame in frames], least=True)


def perpendicularity(frames: list[Frame]) -> Item | None:
    def one(frame: Frame) -> Iterable[tuple[Frame, Item]]:
        line = frame.graduation
        if line.axis:
            scatter = math.hypot(line.angle.u, line.axis.angle.u) * ARCMIN * _luck(len(frames))
            lean = abs(line.angle.value - line.axis.angle.value) * ARCMIN
            lens = math.hypot(U_SKEW_ARCMIN, frame.u_lens.angle * ARCMIN)
            budget = {"scatter": scatter, "blur": U_CENTRE * line.blur / frame.shape[1] * ARCMIN, "lens": lens}
            yield frame, limits.PERPENDICULARITY.pictured("perpendicularity", Measured.of(lean, budget))

    return _worst_line([pair for frame in frames for pair in one(frame)])


def straightness(bend: Measured, width_um: float | None, frames: list[Frame], microscope: Microscope) -> Item:
    fault = next(filter(None, map(picture_fault, frames)), None if width_um else _BLURRED)
    U_um = statistics.median(width(frame, microscope).U or 0 for frame in frames)
    return limits.judge_straightness(bend, width_um or math.inf, U_um, fault)


def quality(frames: list[Frame], microscope: Microscope) -> list[Item]:
    """Breaks and burrs. A frame too poor to show them cannot vouch for their absence."""
    mark_px = jjg.WIDTH_RANGE_UM / float(microscope.pixel_um)
    blurred = [each for each in frames if each.graduation.blur > SHARPEST_BLUR * each.graduation.width.value]
    noisy = [frame for frame in frames if frame.graduation.smallest_mark > mark_px]
    broken = [frame for frame in frames if frame.graduation.breaks]
    burred = [frame for frame in frames if mark_verdict(frame) == "fail"]
    unsure = [frame for frame in frames if mark_verdict(frame) == "undecided"]
    look = Text(
        "a burr, or dust on the line. Clean and retake, or look and write dust or burr in the column `mark`.",
        "有毛刺或灰尘。请清洁后重拍，或目视确认后在“疵点”列填写“灰尘”或“毛刺”。",
    )

    def count(name: str, number: int, failed: list[Frame], *doubts: tuple[list[Frame], Text]) -> Item:
        notes = [at_lines(failed)] if failed else [at_lines(lines, why) for lines, why in doubts if lines]
        verdict: Verdict = "fail" if failed else "undecided" if notes else "pass"
        note = join(notes, " ", "")
        return Item(id=name, value=number, limits=(None, 0), verdict=verdict, note=note, clause=jjg.clause("6.1"))

    breaks = sum(len(frame.graduation.breaks) for frame in broken)
    burrs = sum(max(len(frame.graduation.marks), 1) for frame in burred + unsure)
    return [
        count("breaks", breaks, broken, (blurred, _BLURRED)),
        count("burrs", burrs, burred, (unsure, look), (blurred, _BLURRED), (noisy, _NOISY)),
    ]


def form(frames: list[Frame], microscope: Microscope) -> list[Item]:
    """Clause 6 wants the lines straight and parallel, but sets no figure."""
    bow = max((frame.graduation.bow for frame in frames), key=lambda bow: bow.value)
    bowed = in_microns(bow.value, {"scatter": bow.u * _luck(len(frames))}, microscope)
    items = [bowed.item("line_bow", "µm", jjg.clause("6.1"))]
    angles = sorted((frame.graduation.angle for frame in frames), key=lambda angle: angle.value)
    if len(angles) > 1:
        scatter = math.hypot(angles[0].u, angles[-1].u) * _luck(len(frames)) * ARCMIN
        spread = Measured.of((angles[-1].value - angles[0].value) * ARCMIN, {"scatter": scatter, "lens": U_SKEW_ARCMIN})
        items.append(spread.item("line_parallelism", "′", jjg.clause("6.1")))
    return items
