"""The items of a job that come from pictures."""

from functools import partial

from ....errors import Text
from ....standards.decision import Measured, rectangular
from ....vision.hints import Hints
from ...hints import hint_settings, hint_statements
from ...job import Inputs
from ...sharing import meanwhile
from ..findings import NO_STOP, Findings
from ..job import EndoscopeJob
from .field import distortion, field_and_direction
from .frames import NO_HINTS, OWN_OPTICS, Frame, in_one_field
from .geometry import Geometry, fit_geometry
from .lighting import lighting
from .marks import Seen, see_dots, see_rings
from .mtf import sharpness
from .resolution import Bench, resolution, see_plates

MODEL = Text(
    "One optical model was fitted to the pictures of rings and dots, in place of aligning the target by eye.",
    "对同心圆和圆斑图像拟合同一光学模型，代替目视对准测标。",
)


def measure_pictures(
    job: EndoscopeJob, inputs: Inputs, pupil: Measured | None, typed_field: Measured | None
) -> tuple[Findings, Measured | None, str | dict[str, str]]:
    """The findings, the pupil's distance as now known, and the tone that was taken, by picture where they differ."""
    found, tones = Findings(), dict[str, str]()
    inputs.calibration.withhold(*OWN_OPTICS)

    def load(name: str, hints: Hints = NO_HINTS) -> Frame:
        frame = Frame.of(*inputs.developed(name, job.tone), hints)
        found.statements += hint_statements(hints, frame.name)
        found.settings |= {f"{key} in {frame.name}": places for key, places in hint_settings(hints).items()}
        tones[frame.name] = str(frame.tone)
        return frame

    marked = [
        load(shot.image, shot.hints) for shot in (*(job.rings.frames if job.rings else ()), *job.distortion.frames)
    ]
    searches = [
        partial(see_plates, load(shot.image, shot.hints), job.resolution, shot.distance_mm, shot.named_place)
        for shot in job.resolution.frames
    ]
    with meanwhile(searches) as plates:
        repeats = [fit_geometry(seen, job, pupil) for seen in _sightings(job, marked, found)]
        geometry = next((each for each in repeats if each.knows_pupil), repeats[0] if repeats else None)
        _read_model(job, repeats, geometry, found)
        if geometry and geometry.knows_pupil:
            pupil = found.get("pupil_distance") or geometry.measure(lambda model, _: model.pupil_mm)
        if searches:
            found.add(resolution(plates, Bench(rectangular(job.distance_mpe_mm), pupil, geometry)))
    if job.resolution.edges:
        found.add(sharpness([load(name, job.resolution.hints) for name in job.resolution.edges], geometry))
    if job.lighting:
        uniform, lit = ([load(name) for name in names] for names in (job.lighting.uniform, job.lighting.lit))
        light = lighting(uniform, lit, job.lighting, found.get("pupil_field") or typed_field, geometry)
        stops = [frame.stop for frame in uniform] + [repeat.stop for repeat in repeats]
        if any(stop.shape == "frame" for stop in stops) and not job.frame_is_field:
            light.doubt([item.id for item in light.items], NO_STOP)
        found.add(light)
    return found, pupil, next(iter(tones.values())) if len(set(tones.values())) == 1 else tones


def _read_model(job: EndoscopeJob, repeats: list[Geometry], geometry: Geometry | None, found: Findings) -> None:
    if job.rings:
        found.add(field_and_direction(_showing(repeats, rings=True), job.rings, job.working_distance_mm))
    if job.distortion.frames:
        found.add(distortion(_showing(repeats, rings=False), job.distortion))
    if geometry and geometry.stop.shape == "frame" and not job.frame_is_field:
        found.withdraw(["pupil_field", "vertex_field"], NO_STOP)
        found.doubt(["direction", "distortion", "radial_distortion"], NO_STOP)


def _sightings(job: EndoscopeJob, taken: list[Frame], found: Findings) -> list[list[Seen]]:
    """The rings and dots of each repeat. Their pictures join the findings."""
    rings = job.rings.frames if job.rings else ()
    shots = (*rings, *job.distortion.frames)
    if not shots:
        return []
    frames = in_one_field(taken)
    listed = job.rings.diameters_mm if job.rings else ()
    seen = [see_rings(frame, s.diameters_mm or listed, s.distance_mm) for s, frame in zip(rings, frames, strict=False)]
    for shot, frame in zip(job.distortion.frames, frames[len(rings) :], strict=True):
        seen.append(see_dots(frame, job.distortion, shot.distance_mm))
    for index, each in enumerate(seen):
        name = f"rings-{index + 1}" if each.is_rings else f"dots-{index + 1 - len(rings)}"
        found.views.append(each.frame.view(name, each.shapes))
    found.statements.append(MODEL)
    numbers = sorted({shot.repeat for shot in shots})
    return [[each for each, shot in zip(seen, shots, strict=True) if shot.repeat == number] for number in numbers]


def _showing(repeats: list[Geometry], rings: bool) -> list[Geometry]:
    return [repeat for repeat in repeats if any(each.is_rings == rings for each in repeat.seen)]
