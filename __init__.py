"""Pictures into metrology. The names in `__all__` are the public surface (docs/python.md); the rest is internal."""

import os
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from .errors import Language, Refusal

if TYPE_CHECKING:
    from .cameras.sources import list_cameras as list_cameras
    from .pipelines.acuity import convert_acuity as convert_acuity
    from .pipelines.batch.plan import Batch, Progress
    from .pipelines.camera import capture, flat, guided, lens, scale, tone
    from .pipelines.chart.photo import measure_chart as measure_chart
    from .pipelines.encoder.crosshair import measure_crosshair as measure_crosshair
    from .pipelines.endoscope.measure import measure_dots as measure_dots
    from .pipelines.endoscope.measure import measure_mtf as measure_mtf
    from .pipelines.endoscope.measure import measure_resolution as measure_resolution
    from .pipelines.endoscope.measure import measure_rings as measure_rings
    from .pipelines.registry import init_job as init_job
    from .pipelines.registry import run_job as run_job
    from .pipelines.scale.lines import measure_lines as measure_lines
    from .reports.boards import write_board as write_board
    from .reports.charts import write_chart as write_chart
    from .reports.endoscope_targets import write_dots as write_dots
    from .reports.endoscope_targets import write_rings as write_rings
    from .reports.files import write_atomically
    from .reports.markers import write_markers as write_markers
    from .reports.output import save_result as save_result
    from .standards.results import Item as Item
    from .standards.results import Result as Result
    from .station.server import serve_station as serve_station

    calibrate_flat = partial(flat.calibrate_flat, write_atomically)
    calibrate_lens = partial(lens.calibrate_lens, write_atomically)
    calibrate_scale = partial(scale.calibrate_scale, write_atomically)
    calibrate_tone = partial(tone.calibrate_tone, write_atomically)
    capture_frames = partial(capture.capture_frames, write_atomically)
    capture_job = partial(guided.capture_job, write_atomically)

__version__ = "0.1.0"

# Imported on first use, so that a command loads only what it runs.
_HOMES = {
    "Item": ".standards.results",
    "Result": ".standards.results",
    "convert_acuity": ".pipelines.acuity",
    "init_job": ".pipelines.registry",
    "list_cameras": ".cameras.sources",
    "measure_chart": ".pipelines.chart.photo",
    "measure_crosshair": ".pipelines.encoder.crosshair",
    "measure_dots": ".pipelines.endoscope.measure",
    "measure_lines": ".pipelines.scale.lines",
    "measure_mtf": ".pipelines.endoscope.measure",
    "measure_resolution": ".pipelines.endoscope.measure",
    "measure_rings": ".pipelines.endoscope.measure",
    "run_job": ".pipelines.registry",
    "save_result": ".reports.output",
    "serve_station": ".station.server",
    "write_board": ".reports.boards",
    "write_chart": ".reports.charts",
    "write_dots": ".reports.endoscope_targets",
    "write_markers": ".reports.markers",
    "write_rings": ".reports.endoscope_targets",
}
# These store files, and are handed their writer here.
_WRITING = {
    "calibrate_flat": ".pipelines.camera.flat",
    "calibrate_lens": ".pipelines.camera.lens",
    "calibrate_scale": ".pipelines.camera.scale",
    "calibrate_tone": ".pipelines.camera.tone",
    "capture_frames": ".pipelines.camera.capture",
    "capture_job": ".pipelines.camera.guided",
}
__all__ = ["Refusal", "run_batch", "run_demo", *_HOMES, *_WRITING]


def __getattr__(name: str) -> object:
    if name in _WRITING:
        from .reports.files import write_atomically

        call = partial(getattr(import_module(_WRITING[name], __name__), name), write_atomically)
        call.__doc__ = call.func.__doc__
        return call
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def run_demo(folder: str | os.PathLike[str] = "graticule-demo", lang: Language = "en") -> "dict[str, Result]":
    """Write a simulated job of each kind into its own subfolder, run it, and save what it earns under `out`."""
    from .pipelines.demo import run_demos
    from .reports.files import write_files
    from .reports.output import save_result

    return run_demos(folder, write_files, lambda result, out: save_result(result, out, lang))


def run_batch(
    folder: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    each: str | os.PathLike[str] | None = None,
    compare: str | os.PathLike[str] | None = None,
    tone: str | float | None = None,
    camera: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout_s: float = 600,
    pictures: bool = False,
    pdf: bool = False,
    lang: Language = "en",
    progress: "Progress | None" = None,
) -> "Batch":
    """Run every job under a folder, or one job on `each` picture (docs/batch.md)."""
    from .pipelines.batch.procedure import carry_out, make_plan
    from .reports.batch.writer import BatchWriter

    plan = make_plan(
        folder, output, each, {"tone": tone, "camera": camera}, timeout_s, BatchWriter(lang, pictures, pdf)
    )
    return carry_out(plan, jobs, scheduler, compare, progress)
