"""Commands on their way into cli.py."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from .cli import PATH, measure, measuring
from .pipelines.registry import KINDS

if TYPE_CHECKING:
    from .standards.results import Result

KINDS["encoder"] = ".encoder"


@measure.command()
@click.argument("image", type=PATH)
@click.option(
    "--polarity",
    type=click.Choice(["bright", "dark"], case_sensitive=False),
    help="Which cross to read, where the picture has one of each.",
)
@measuring
def crosshair(image: Path, polarity: Literal["bright", "dark"] | None, tone: str | None) -> "Result":
    """Find the centre of an autocollimator's cross-hair, bright or dark."""
    from .pipelines.encoder.crosshair import measure_crosshair

    return measure_crosshair(image, polarity=polarity, tone=tone)
