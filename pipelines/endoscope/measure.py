"""One measurement in one picture, with no verdict."""

from collections.abc import Sequence

import numpy as np

from ...calibration.dot_grid import straightness
from ...datasets.images import PictureLike, load_picture
from ...errors import Refusal, Text
from ...standards.decision import rectangular
from ...standards.endoscope import draft as standard
from ...standards.results import Provenance, Result
from ...vision.hints import Hints
from ...vision.rays import fit_circle
from ..camera.correction import Calibration, CameraLike, ToneOption
from ..hints import Places, hint_settings, hint_statements, read_hints
from .findings import BOW, NO_STOP, Findings
from .job import DISTANCE_MPE_MM, Distortion, EndoscopeJob, Resolution
from .pictures.field import HEIGHTS, LEAST_REACH, RADIAL, TOO_SMALL, distortion, distortion_plot, field_and_direction
from .pictures.frames import OWN_OPTICS, Frame
from .pictures.geometry import fit_geometry
from .pictures.marks import grid_in, ring_shapes, rings_in, see_rings
from .pictures.mtf import sharpness
from .pictures.resolution import Bench, resolution, see_plates

DOT_SIZE = Text("size of the dots", "圆斑大小")
GIVE_PUPIL = Text(
    "The pupil field angle and the unit relative distortion need the pupil's distance (--pupil-distance).",
    "入瞳视场角和单位相对畸变需要末端至入瞳的距离（--pupil-distance）。",
)
MOST_SCATTER = 5  # per cent of distortion: beyond this, the extrapolation says nothing
U_DISTANCE_MM = rectangular(DISTANCE_MPE_MM)


def measure_rings(
    image: PictureLike,
    *,
    diameters_mm: Sequence[float] | None = None,
    distance_mm: float | None = None,
    pupil_distance_mm: float | None = None,
    frame_is_field: bool = False,
    region: Places = None,
    seed: Places = None,
    exclude: Places = None,
    tone: ToneOption = None,
    camera: CameraLike = None,
) -> Result:
    """The radii of the field and the rings in pixels; with their diameters and distance, field angle and distortion."""
    frame, calibration = _frame(image, tone, camera, read_hints(region, seed, exclude))
    found = Findings()
    rings, shapes = rings_in(frame)
    if frame.stop.shape != "frame":
        budget = {"scatter": frame.stop.u_radius, "tone": 0.15 * frame.stop.blur}
        found.put("field_radius", frame.stop.radius, budget)
    for number, ring in enumerate(rings, 1):
        centre, radius = fit_circle(ring.points)
        scatter = float(np.std(np.abs(ring.points - centre))) / ring.seen**2
        found.put(f"ring/{number}", radius, {"scatter": max(scatter, 0.03)})
    shapes += [shape for number, ring in enumerate(rings, 1) for shape in ring_shapes(ring, str(number))]
    if (diameters_mm is None) != (distance_mm is None):
        raise Refusal("give the diameters and the distance together.", "圆环直径和距离须同时给出。")
    if diameters_mm is not None:
        shot = {"image": frame.name, "distance_mm": distance_mm}
        job = _job(pupil_distance_mm, rings={"diameters_mm": list(diameters_mm), "frames": [shot]})
        assert job.rings
        seen = see_rings(frame, job.rings.diameters_mm, job.rings.frames[0].distance_mm)
        geometry, shapes = fit_geometry([seen], job, job.pupil), seen.shapes
        found.add(field_and_direction([geometry], job.rings, distance_mm))
        if len(rings) >= 3:
            found.add(distortion([geometry], Distortion()))
        if frame.stop.shape == "frame" and not frame_is_field:
            found.withdraw(["pupil_field", "vertex_field"], NO_STOP)
            found.warnings.append(NO_STOP)
        found.items = [
            item
            for item in found.items
            if (item.value is not None or item.note == NO_STOP) and item.id != "pupil_distance"
        ]
        found.warnings += [] if geometry.knows_pupil else [GIVE_PUPIL]
    found.views.append(frame.view("rings", shapes))
    return _result("rings", found, frame, calibration)


def measure_resolution(
    image: PictureLike,
    *,
    widest_um: float | None = None,
    usaf_coarsest: tuple[int, int] | None = None,
    named_at: Places = None,
    distance_mm: float | None = None,
    pupil_distance_mm: float | None = None,
    contrast_percent: float = 10,
    region: Places = None,
    seed: Places = None,
    exclude: Places = None,
    tone: ToneOption = None,
    camera: CameraLike = None,
) -> Result:
    """The limit in line pairs per mm; with the distances of the target and the pupil, in cycles per degree too."""
    frame, calibration = _frame(image, tone, camera, read_hints(region, seed, exclude))
    if (widest_um is None) == (usaf_coarsest is None):
        raise frame.refusal(
            "name the target: its widest bar (--widest), or its largest USAF group and element (--usaf).",
            "请指明测标：最大线宽（--widest），或 USAF 最粗图案的组号和单元号（--usaf）。",
        )
    shot = {"image": frame.name, "distance_mm": 1 if distance_mm is None else distance_mm, "named_at": named_at}
    target = {"widest_um": widest_um, "usaf_coarsest": usaf_coarsest, "contrast_percent": contrast_percent}
    settings = Resolution.read(target | {"frames": [shot]})
    (shown,), bench = settings.frames, Bench(U_DISTANCE_MM, _job(pupil_distance_mm).pupil)
    found = resolution(
        [see_plates(frame, settings, distance_mm, shown.named_place)], bench, frame.stop.shape != "frame"
    )
    found.settings |= {"named_at": shown.named_at} if shown.named_at else {}
    found.items = [item.replace(note=found.at_least.get(item.id, item.note)) for item in found.items]
    return _result("resolution", found, frame, calibration)


def measure_mtf(
    image: PictureLike,
    *,
    region: Places = None,
    seed: Places = None,
    exclude: Places = None,
    tone: ToneOption = None,
    camera: CameraLike = None,
) -> Result:
    """MTF50 and MTF10 of a slanted edge, in cycles per pixel."""
    frame, calibration = _frame(image, tone, camera, read_hints(region, seed, exclude))
    return _result("mtf", sharpness([frame]), frame, calibration)


def measure_dots(
    image: PictureLike,
    *,
    flatness_percent: float = 0.1,
    region: Places = None,
    seed: Places = None,
    exclude: Places = None,
    tone: ToneOption = None,
    camera: CameraLike = None,
) -> Result:
    """Radial distortion from dots, a line grid or a chessboard, and how straight its rows are once that is corrected.

    The flatness is the target's greatest bow, against the width of the part in sight.
    """
    if not 0 <= flatness_percent <= 10:
        raise Refusal("the flatness must be from 0 to 10 %.", "平面度须为 0 至 10 %。")
    frame, calibration = _frame(image, tone, camera, read_hints(region, seed, exclude))
    grid, fit, shapes = grid_in(frame)
    points, radial = frame.in_field(grid.centres), fit.radial
    residual = frame.stop.radius * straightness(radial.corrected(points), grid.places)
    found = Findings(views=[frame.view("dots", shapes)])
    found.put("dots", len(points))
    found.put("residual", residual)
    reach, scatter = (
        float(np.abs(points).max()),
        float(fit.uncertainty(lambda other: other.percent_at(standard.DISTORTION_AT))),
    )
    if reach < LEAST_REACH / 2 or not radial.is_sound() or scatter > MOST_SCATTER:
        found.items.append(standard.unknown("radial_distortion", TOO_SMALL))
        return _result("dots", found, frame, calibration)
    if reach < LEAST_REACH:
        found.warnings.append(_extrapolated(reach))
    value = float(radial.percent_at(standard.DISTORTION_AT))
    # Distortion moves a dot's centroid from the image of its centre, by the square of its size.
    size = float(np.median(grid.radii)) / frame.stop.radius
    budget = {
        "scatter": scatter,
        "lens": value / 300,  # what four terms leave of a real lens
        # A bow looks like distortion, by its depth there over the distance. That is taken as half the field's width.
        BOW: 2 * standard.DISTORTION_AT**2 * rectangular(flatness_percent),
        DOT_SIZE: 2 * value * size**2,
    }
    found.put("radial_distortion", value, budget)
    curve = radial.percent_at(HEIGHTS)
    found.plots.append(distortion_plot([(RADIAL, curve, 2 * fit.uncertainty(lambda other: other.percent_at(HEIGHTS)))]))
    edge = (
        Text("the picture's corner", "图像的角") if frame.stop.shape == "frame" else Text("the field stop", "视场光阑")
    )
    found.statements.append(
        Text(
            f"Radial distortion is at 70 % of the field's height on the target, the field ending at {edge}.",
            f"径向畸变取物方视场高度的 70 % 处，视场以{edge.zh}为界。",
        )
    )
    return _result("dots", found, frame, calibration)


def _extrapolated(reach: float) -> Text:
    share = f"{100 * reach:.0f} %"
    return Text(
        f"The grid reaches only {share} of the way to the edge of the field, so the distortion is extrapolated, "
        "and U allows for that. Move the target closer.",
        f"测标只到视场半径的 {share} 处，畸变为外推所得，U 已计入其影响。请把测标移近。",
    )


def _frame(image: PictureLike, tone: ToneOption, camera: CameraLike, hints: Hints) -> tuple[Frame, Calibration]:
    calibration = Calibration.read(camera)
    calibration.withhold(*OWN_OPTICS)
    return Frame.of(*calibration.develop(load_picture(image), tone), hints), calibration


def _job(pupil_distance_mm: float | None, **tables: object) -> EndoscopeJob:
    """Options are checked as a job's keys are."""
    return EndoscopeJob.read({"kind": "endoscope", "pupil_distance_mm": pupil_distance_mm, **tables})


def _result(kind: str, found: Findings, frame: Frame, calibration: Calibration) -> Result:
    settings = {"tone": str(frame.tone)} | hint_settings(frame.hints) | found.settings
    provenance = Provenance(settings=settings).reading([frame.picture.source])
    found.statements += hint_statements(frame.hints, frame.name)
    return calibration.noted(found.result(kind, provenance=provenance))
