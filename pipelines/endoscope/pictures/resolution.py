"""The limit of resolution on a JB/T 9328 type A plate or a USAF 1951 target, at up to five places (7.3)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ....calibration.ladder import Ladder
from ....errors import Text, join
from ....standards.decision import Measured
from ....standards.endoscope import draft as standard
from ....standards.results import Shape
from ....vision.memory import remembered
from ..findings import DISTANCE, NO_PUPIL, PUPIL, SHARPENS, Findings
from ..job import Resolution
from .contrasts import contrast_plot, contrast_table, marked_views
from .frames import Frame
from .geometry import Geometry
from .limit import Limit, limit_of
from .plates import Plate, Target, plates_in

CENTRED = 0.3  # of the field's radius
SCALE_WITHIN = 0.05
_LINGERS = Text(
    "the contrast stays near the threshold over several groups, so the limit is the middle of that range. "
    "For a smaller U, let the target fill less of the field, and save the picture without compression.",
    "连续几组的对比度都接近阈值，分辨力取该范围的中点。"
    "若要减小 U，请减小测标在视场中所占的范围，并以无压缩格式保存图像。",
)


@dataclass(frozen=True, eq=False)
class SeenPlates:
    frame: Frame
    distance_mm: float | None
    named_at: complex | None  # the place of the bars that are named
    plates: list[Plate]
    strays: list[Shape]


@remembered
def see_plates(taken: Frame, settings: Resolution, distance_mm: float | None, named_at: complex | None) -> SeenPlates:
    frame = taken.descreened()
    return SeenPlates(frame, distance_mm, named_at, *plates_in(frame, settings, named_at))


@dataclass(frozen=True)
class Bench:
    """What turns line pairs into angles, as far as it is known."""

    u_distance_mm: float
    pupil: Measured | None = None
    geometry: Geometry | None = None


def resolution(shots: Iterable[SeenPlates], bench: Bench, placed: bool = True) -> Findings:
    """Frames that show a target at the same place are repeats. Unless `placed`, a lone target has no place."""
    found, repeats = Findings(), dict[str, list[dict[str, Measured | Text]]]()
    doubts = dict[str, Text]()
    for number, seen in enumerate(shots, 1):
        frame, distance_mm, plates = seen.frame, seen.distance_mm, seen.plates
        plates = plates if placed or len(plates) > 1 else [replace(plates[0], place="")]
        limits = {plate: limit_of(frame, plate) for plate in plates}
        for plate, limit in limits.items():
            _check_scale(frame, plate.ladder, plate.target, distance_mm, bench)
            own = repeats.setdefault(plate.place, [])
            values = _values(limit, plate.target, distance_mm, bench)
            own.append({name + plate.place: value for name, value in values.items()})
            found.add(_described(frame, plate, limit, len(own)))
            if limit.doubt:
                doubts |= dict.fromkeys(own[-1], join([each for each in (limit.doubt, limit.bounded) if each], " ", ""))
        found.warnings += frame.tone_warnings()
        found.warnings += [join([frame.name, SHARPENS], ": ", "：")] if frame.is_sharpened else []
        found.statements += _remarks(frame, seen.named_at)
        found.views += marked_views(f"resolution-{number}", frame, limits, seen.strays)
    for place in sorted(repeats):
        found.add_means(repeats[place])
    for item_id, advice in doubts.items():
        found.doubt([item_id], advice)
        found.at_least.pop(item_id, None)
    return found


def _described(frame: Frame, plate: Plate, limit: Limit, repeat: int) -> Findings:
    """One plate's table and plot, and what must be said of its limit."""
    ladder, target, place = plate.ladder, plate.target, plate.place
    name = f"contrast{place.replace('/', '-')}-{repeat}"
    title = join([frame.name, *([standard.PLACES[place[1:]]] if place else [])], ", ", "，")
    found = Findings(tables=[contrast_table(name, title, ladder, target)], statements=[target.convention()])
    found.plots += [contrast_plot(name, title, ladder, target)] if repeat == 1 else []
    if limit.bounded:
        found.at_least |= {each + place: limit.bounded for each in ("line_pairs", "angular_resolution")}
    largest = Text(
        f"the largest element that was measured is {target.label(0)}. Check the names in the picture.",
        f"所测最粗的图案为 {target.label(0)}，请核对图中的标注。",
    )
    said = (limit.doubt, limit.bounded, limit.lingers and _LINGERS, target.usaf and target.named and largest)
    found.warnings += [join([title, each], ": ", "：") for each in said if each]
    found.warnings += [] if place or frame.stop.shape == "frame" else _off_centre(frame, ladder, limit)
    return found


def _remarks(frame: Frame, named_at: complex | None) -> list[Text]:
    remarks = []
    if named_at is not None:
        at = f"{named_at.real:g},{named_at.imag:g}"
        remarks.append(
            Text(
                f"The operator named the bars at {at} in {frame.name}.", f"操作者指明了 {frame.name} 中 {at} 处的线条。"
            )
        )
    if frame.cores_per_px:
        rows = f"{1 / frame.cores_per_px:.1f}"
        remarks.append(
            Text(
                f"{frame.name} shows a fibre bundle, with rows of cores {rows} pixels apart. Their pattern was taken "
                "out, and no line pair narrower than two rows counts as resolved.",
                f"{frame.name} 为光纤束图像，纤芯行距 {rows} 像素。已去除其网格，窄于两行纤芯的线对不计为可分辨。",
            )
        )
    return remarks


def _off_centre(frame: Frame, ladder: Ladder, limit: Limit) -> list[Text]:
    """7.3 has the finest resolved group brought to the centre."""
    near = [patch.centre for (group, _), patch in ladder.patches.items() if group == limit.last + 1]
    offset = abs(frame.in_field(complex(np.mean(near)))) if near else 0
    if offset < CENTRED:
        return []
    away = f"{100 * offset:.0f} %"
    return [
        Text(
            f"{frame.name}: the group that sets the limit lies {away} of the way to the edge of the field. "
            "Bring it to the centre, where the endoscope may resolve more.",
            f"{frame.name}：决定分辨力的一组位于视场半径的 {away} 处。请把它移到视场中心，中心的分辨力可能更高。",
        )
    ]


def _values(limit: Limit, target: Target, distance_mm: float | None, bench: Bench) -> dict[str, Measured | Text]:
    names = ["line_pairs", "last_resolved", *(["angular_resolution"] if distance_mm else [])]
    if isinstance(limit.line_pairs, Text):
        return dict.fromkeys(names, limit.line_pairs)
    pairs = limit.line_pairs
    values = [pairs, Measured(value=round(target.line_pairs(limit.last), 2)), _angular(pairs, distance_mm or 0, bench)]
    return dict(zip(names, values, strict=False))


def _angular(pairs: Measured, distance_mm: float, bench: Bench) -> Measured | Text:
    if bench.pupil is None or not distance_mm:
        return NO_PUPIL
    reach = distance_mm + bench.pupil.value
    shares = {part.name: part.u / pairs.value for part in pairs.budget}
    shares |= {DISTANCE: bench.u_distance_mm / reach, PUPIL: bench.pupil.U / bench.pupil.k / reach}
    value = standard.angular_resolution(pairs.value, reach)
    return Measured.of(value, {name: value * share for name, share in shares.items()})


def _check_scale(frame: Frame, ladder: Ladder, target: Target, distance_mm: float | None, bench: Bench) -> None:
    """Where other frames gave the lens, it tells how wide the bars really are."""
    geometry = bench.geometry
    if not (geometry and bench.pupil and distance_mm and geometry.stop.shape == frame.stop.shape != "frame"):
        return
    lens, reach = geometry.optics.model.lens, distance_mm + bench.pupil.value
    ratios = []
    for (group, _), patch in ladder.patches.items():
        ends = lens.slopes(frame.in_field(patch.centre + np.array([-0.5, 0.5]) / np.conj(patch.wave)))
        ratios.append(abs(ends[1] - ends[0]) * reach * target.line_pairs(group))
    ratio = float(np.median(ratios))
    if abs(math.log(ratio)) > SCALE_WITHIN + (2 * bench.u_distance_mm + bench.pupil.U) / reach:
        seen, stated = ratio * 500 / target.line_pairs(0), 500 / target.line_pairs(0)
        other = geometry.seen[0].frame.name
        raise frame.refusal(
            f"it contradicts {other}: by that lens its widest bars are {seen:.0f} µm, not {stated:.0f} µm. "
            "Check the target's size and distance, and that its coarsest group is in sight.",
            f"与 {other} 相互矛盾：按后者求得的镜头，最粗线条宽 {seen:.0f} µm，而不是 {stated:.0f} µm。"
            "请核对测标规格和距离，并确认最粗的一组在视场内。",
        )
