"""Commands on their way into cli.py."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from .cli import PATH, measure, measuring
from .pipelines.registry import KINDS

if TYPE_CHECKING:
    from .standards.results import Result

KINDS["line-scale"] = ".scale"


@measure.command()
@click.argument("image", type=PATH)
@click.option("--pitch", metavar="LENGTH", help="Distance between the finest lines, such as 10um or 1mm.")
@click.option(
    "--pitch-uncertainty",
    type=float,
    default=0.1,
    show_default=True,
    metavar="PERCENT",
    help="U (k = 2) of the pitch, from the scale's certificate.",
)
@measuring
def lines(image: Path, pitch: str | None, pitch_uncertainty: float, tone: str | None) -> "Result":
    """Measure a stage micrometer or a ruler: count, pitch, widths, errors and the pixel size."""
    from .pipelines.scale.lines import measure_lines

    return measure_lines(image, pitch, pitch_U_percent=pitch_uncertainty, tone=tone)
