"""Pictures into metrology. The names in `__all__` are the public surface (docs/python.md); the rest is internal."""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import Refusal

if TYPE_CHECKING:
    from .pipelines.registry import init_job, run_job
    from .reports.output import save_result
    from .standards.results import Item, Result

__version__ = "0.1.0"
__all__ = ["Item", "Refusal", "Result", "init_job", "run_job", "save_result"]

# Imported on first use, so that a command loads only what it runs.
_HOMES = {
    "Item": ".standards.results",
    "Result": ".standards.results",
    "init_job": ".pipelines.registry",
    "run_job": ".pipelines.registry",
    "save_result": ".reports.output",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
