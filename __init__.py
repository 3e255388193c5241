"""Pictures into metrology. The names in `__all__` are the public surface (docs/python.md); the rest is internal."""

import os
from importlib import import_module
from typing import TYPE_CHECKING

from .errors import Language, Refusal

if TYPE_CHECKING:
    from .pipelines.acuity import convert_acuity
    from .pipelines.chart.photo import measure_chart
    from .pipelines.registry import init_job, run_job
    from .reports.charts import write_chart
    from .reports.markers import write_markers
    from .reports.output import save_result
    from .standards.results import Item, Result

__version__ = "0.1.0"
__all__ = [
    "Item",
    "Refusal",
    "Result",
    "convert_acuity",
    "init_job",
    "measure_chart",
    "run_demo",
    "run_job",
    "save_result",
    "write_chart",
    "write_markers",
]

# Imported on first use, so that a command loads only what it runs.
_HOMES = {
    "Item": ".standards.results",
    "Result": ".standards.results",
    "convert_acuity": ".pipelines.acuity",
    "init_job": ".pipelines.registry",
    "measure_chart": ".pipelines.chart.photo",
    "run_job": ".pipelines.registry",
    "save_result": ".reports.output",
    "write_chart": ".reports.charts",
    "write_markers": ".reports.markers",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def run_demo(folder: str | os.PathLike[str] = "graticule-demo", lang: Language = "en") -> "dict[str, Result]":
    """Write a simulated job of each kind into its own subfolder, run it, and save what it earns under `out`."""
    from .pipelines.demo import run_demos
    from .reports.files import write_files
    from .reports.output import save_result

    return run_demos(folder, write_files, lambda result, out: save_result(result, out, lang))
