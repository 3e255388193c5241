"""Commands on their way into cli.py."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .cli import PATH, measure, measuring, printing, target
from .pipelines.registry import KINDS

if TYPE_CHECKING:
    from .standards.results import Result

KINDS["endoscope"] = ".endoscope"


def numbers(kind: Callable[[str], float], count: int | None = None) -> Callable[[str], tuple[float, ...]]:
    """An option's type for numbers with commas between them."""

    def parse(text: str) -> tuple[float, ...]:
        parts = tuple(kind(part) for part in text.replace("，", ",").split(","))
        if count not in (None, len(parts)):
            raise ValueError(f"give {count} numbers, with commas between them")
        return parts

    return parse


_distance = click.option("--distance", "distance_mm", type=float, metavar="MM", help="From the window to the target.")
_pupil = click.option(
    "--pupil-distance", "pupil_distance_mm", type=float, metavar="MM", help="How far the pupil is behind the window."
)


@measure.command("rings")
@click.argument("image", type=PATH)
@click.option("--diameters", "diameters_mm", type=numbers(float), metavar="MM,MM,...", help="The target's rings.")
@_distance
@_pupil
@measuring
def measure_rings(image: Path, **options: Any) -> "Result":
    """An endoscope's field, from concentric rings.

    In pixels; with --diameters and --distance, as angles too.
    """
    from .pipelines.endoscope.measure import measure_rings

    return measure_rings(image, **options)


@measure.command("resolution")
@click.argument("image", type=PATH)
@click.option("--widest", "widest_um", type=float, metavar="UM", help="A JB/T 9328 plate: its widest bar, in µm.")
@click.option(
    "--usaf", "usaf_coarsest", type=numbers(int, 2), metavar="GROUP,ELEMENT", help="USAF 1951: the largest in sight."
)
@click.option(
    "--contrast", "contrast_percent", default=10.0, metavar="PERCENT", help="The least that is resolved [10]."
)
@_distance
@_pupil
@measuring
def measure_resolution(image: Path, **options: Any) -> "Result":
    """The limit of resolution, from a bar target."""
    from .pipelines.endoscope.measure import measure_resolution

    return measure_resolution(image, **options)


@measure.command("mtf")
@click.argument("image", type=PATH)
@click.option("--region", type=numbers(int, 4), metavar="X,Y,W,H", help="Where the edge is; found if left out.")
@measuring
def measure_mtf(image: Path, **options: Any) -> "Result":
    """The MTF of a slanted edge (ISO 12233)."""
    from .pipelines.endoscope.measure import measure_mtf

    return measure_mtf(image, **options)


@measure.command("dots")
@click.argument("image", type=PATH)
@measuring
def measure_dots(image: Path, **options: Any) -> "Result":
    """Radial distortion, from a grid of dots."""
    from .pipelines.endoscope.measure import measure_dots

    return measure_dots(image, **options)


@target.command("rings")
@click.option(
    "--diameters",
    "diameters_mm",
    type=numbers(float),
    default="10,20,30,40,50,60",
    metavar="MM,MM,...",
    show_default=True,
)
@printing
def target_rings(**options: Any) -> Path:
    """Concentric rings, for an endoscope's field and direction of view."""
    from .reports.endoscope_targets import write_rings

    return write_rings(**options)


@target.command("dots")
@click.option("--pitch", "pitch_mm", type=float, metavar="MM", help="A grid of this pitch; four dots if left out.")
@printing
def target_dots(**options: Any) -> Path:
    """Four dots in a circle, or a grid of dots, for distortion."""
    from .reports.endoscope_targets import write_dots

    return write_dots(**options)
