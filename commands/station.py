"""`graticule station`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .common import PATH, cti_files, speaking

if TYPE_CHECKING:
    pass


@click.command()
@click.argument("folder", type=PATH, default="graticule-jobs")
@click.option("--port", type=click.IntRange(0, 65535), default=8350, metavar="N", help="[8350; 0 takes any free one]")
@click.option("--host", metavar="ADDRESS", help="Let phones in by QR code: this computer's address, or 0.0.0.0.")
@cti_files
@click.option("--source", "sources", multiple=True, metavar="SOURCE", help="One more for the live view: replay:PATH.")
@click.option("--browser/--no-browser", default=True, help="Whether to open the page.")
@speaking
def station(folder: Path, **options: Any) -> None:
    """Do the whole job in a browser.

    Jobs and results are kept in FOLDER, which is graticule-jobs if left out.
    """
    from ..pipelines.processes import keep_memory
    from ..station.server import serve_station

    keep_memory()
    serve_station(folder, **options)
