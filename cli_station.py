"""Commands on their way into cli.py."""

from pathlib import Path
from typing import Any

import click

from .cli import PATH, main, speaking


@main.command()
@click.argument("folder", type=PATH, default="graticule-jobs")
@click.option("--port", type=click.IntRange(0, 65535), default=8350, metavar="N", help="[8350; 0 takes any free one]")
@click.option("--host", metavar="ADDRESS", help="Let in a phone that has the QR code: our address, or 0.0.0.0.")
@click.option("--browser/--no-browser", default=True, help="Whether to open the page.")
@speaking
def station(folder: Path, **options: Any) -> None:
    """Do the whole job in a browser.

    Jobs and results are kept in FOLDER, which is graticule-jobs if left out.
    """
    from .station.server import serve_station

    serve_station(folder, **options)
