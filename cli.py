"""The commands. Each parses, calls and prints, and imports only what it runs."""

import functools
import io
import os
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import click

from . import __version__
from .errors import Language, Refusal, Text, say

if TYPE_CHECKING:
    from .standards.results import Result

EXIT_STATUS = {"pass": 0, "measured": 0, "fail": 1, "refused": 2, "undecided": 3}
PATH = click.Path(path_type=Path, readable=False)


def speaking(command: Callable[..., None]) -> Callable[..., None]:
    """Adds `--lang`, and turns a refusal into its message and exit status."""

    @click.option(
        "--lang",
        type=click.Choice(["en", "zh"], case_sensitive=False),
        default="en",
        envvar="GRATICULE_LANG",
        help="Language of the output. 输出语言。",
    )
    @functools.wraps(command)
    def run(lang: Language, **options: Any) -> None:
        try:
            command(lang=lang, **options)
        except Refusal as refusal:
            click.echo(say(refusal.text, lang), err=True)
            sys.exit(EXIT_STATUS["refused"])

    return run


def measuring(command: Callable[..., "Result"]) -> Callable[..., None]:
    """Adds the options that measuring commands share, and shows, saves and exits by the result."""

    @speaking
    @click.option("--tone", metavar="srgb|linear|GAMMA", help="How the picture's codes stand for light.")
    @click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
    @click.option("-o", "--output", type=PATH, metavar="FOLDER", help="Write the result and its pictures here.")
    @functools.wraps(command)
    def run(as_json: bool, output: Path | None, lang: Language, **options: Any) -> None:
        result = command(**options)
        written = []
        if output:
            from .reports.output import save_result

            written = save_result(result, output, lang)
        if as_json:
            click.echo(result.to_json(ascii_only=True))  # the same bytes in every code page
        else:
            from .reports.terminal import show

            show(result, lang)
            report_written(written, lang)
        sys.exit(EXIT_STATUS[result.verdict])

    return run


def numbers(kind: Callable[[str], float], count: int | None = None) -> Callable[[str], tuple[float, ...]]:
    """An option's type for numbers with commas between them."""

    def parse(text: str) -> tuple[float, ...]:
        parts = tuple(kind(part) for part in text.replace("，", ",").split(","))
        if count not in (None, len(parts)):
            raise ValueError(f"give {count} numbers, with commas between them")
        return parts

    return parse


def report_written(paths: Iterable[Path], lang: Language) -> None:
    for path in paths:
        click.echo(say(Text(f"Wrote {path}", f"已写入 {path}"), lang))


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="graticule")
def main() -> None:
    """Pictures into metrology: measured values, their uncertainty and a standard's verdict.

    Exit status: 0 pass or measured, 1 fail, 2 refused, 3 undecided.
    """
    # Our matrices are small: a second thread gains nothing, and spins for seconds on a busy machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a GBK console lacks some symbols


@main.command()
@click.option("-o", "--output", type=PATH, default="graticule-demo", metavar="FOLDER", show_default=True)
@speaking
def demo(output: Path, lang: Language) -> None:
    """Run a simulated job of each kind, from pictures to certificate."""
    from . import run_demo
    from .reports.terminal import show_demo

    show_demo(run_demo(output, lang), output, lang)


@main.command()
@click.argument("photo", type=PATH)
@click.option(
    "--marker-size", "marker_mm", type=float, metavar="MM", help="Scale: the side of the markers' black square."
)
@click.option("--dpi", type=float, metavar="N", help="Scale: the resolution of a scan.")
@click.option("--top-height", "top_height_mm", type=float, metavar="MM", help="Scale: the top row's height by caliper.")
@click.option(
    "--marker-offset",
    "marker_offset_mm",
    default=0.0,
    metavar="MM",
    help="How far the markers lie in front of the chart.",
)
@click.option("--rows", metavar="ROWS", help="The rows from the top: 4.3:5.2, 0.1:1.0 or 20/200,20/100,20/70.")
@click.option(
    "--distance", "distance_m", type=float, metavar="M", help="The distance the chart is made for [5; near 0.25]."
)
@click.option("--near", is_flag=True, help="A near chart, which GB 11533 judges.")
@click.option("--standard", metavar="jjg1097|gb11533", help="The standard to judge by [jjg1097].")
@measuring
def chart(photo: Path, **options: Any) -> "Result":
    """Measure an eye chart in a photo, a scan or a PDF.

    Judges each row's height, growth and count. Give one scale; a PDF needs none.
    """
    from .pipelines.chart.photo import measure_chart

    return measure_chart(photo, **options)


@main.command()
@click.argument("kind")
@click.option("-o", "--output", type=PATH, default=".", metavar="FOLDER", help="Where to write; here if left out.")
@speaking
def init(kind: str, output: Path, lang: Language) -> None:
    """Write a commented job and blank tables to fill in.

    KIND is eye-chart, phoropter, endoscope, line-scale or encoder. Nothing is overwritten.
    """
    from .pipelines.registry import init_job

    report_written(init_job(kind, output, lang), lang)


@main.command()
@click.argument("job", type=PATH, metavar="JOB|FOLDER")
@measuring
def run(job: Path, tone: str | None) -> "Result":
    """Carry out a whole verification or calibration.

    With -o it writes the result, the original record and the certificate or notice that the job has earned.
    """
    from .pipelines.registry import run_job

    return run_job(job, tone=tone)


@main.command(context_settings={"ignore_unknown_options": True})  # a logMAR may be negative
@click.argument("values", nargs=-1, metavar="ACUITY...")
@click.option("--notation", metavar="five-mark|decimal|logmar", help="What bare numbers are [from 3 up, five-mark].")
@click.option("--distance", "distance_m", type=float, metavar="M", help="The distance they were read at.")
@click.option("--chart-distance", "chart_distance_m", type=float, metavar="M", help="The chart's own [5; near 0.25].")
@click.option("--near", is_flag=True, help="They were read on a near chart.")
@click.option("--after", multiple=True, metavar="ACUITY", help="The same eye again; once for each acuity.")
@click.option("--versus", multiple=True, metavar="ACUITY", help="An eye of another group; may be repeated.")
@click.option("--table", type=PATH, metavar="FILE", help="Columns acuity and, if wanted, after or versus.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@speaking
def acuity(values: tuple[str, ...], as_json: bool, lang: Language, **options: Any) -> None:
    """Convert, correct, score and compare acuities (GB 11533).

    Write one as 4.8, 0.6, 20/32, logMAR0.2, CF30cm, HM, LP or NLP. To score rows, write how many were read rightly,
    as in 4.8:6/6,4.9:4/7,5.0:3/8.
    """
    from .pipelines.acuity import convert_acuity
    from .reports.terminal import show_listings

    if unknown := next((value for value in values if value.startswith("--")), None):
        raise click.NoSuchOption(unknown)
    result = convert_acuity(values, **options)
    if as_json:
        click.echo(result.to_json(ascii_only=True))
    else:
        show_listings(result, lang)


@main.group()
def measure() -> None:
    """Make one measurement in one picture, with no verdict."""


@measure.command("lines")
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
def measure_lines(image: Path, pitch: str | None, pitch_uncertainty: float, tone: str | None) -> "Result":
    """Measure a stage micrometer or a ruler: count, pitch, widths, errors and the pixel size."""
    from .pipelines.scale.lines import measure_lines

    return measure_lines(image, pitch, pitch_U_percent=pitch_uncertainty, tone=tone)


@measure.command("crosshair")
@click.argument("image", type=PATH)
@click.option(
    "--polarity",
    type=click.Choice(["bright", "dark"], case_sensitive=False),
    help="Which cross to read, where the picture has one of each.",
)
@measuring
def measure_crosshair(image: Path, polarity: Literal["bright", "dark"] | None, tone: str | None) -> "Result":
    """Find the centre of an autocollimator's cross-hair, bright or dark."""
    from .pipelines.encoder.crosshair import measure_crosshair

    return measure_crosshair(image, polarity=polarity, tone=tone)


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
@click.option(
    "--flatness", "flatness_percent", default=0.1, metavar="PERCENT", help="Greatest bow, of the width [0.1]."
)
@measuring
def measure_dots(image: Path, **options: Any) -> "Result":
    """Radial distortion, from a grid of dots."""
    from .pipelines.endoscope.measure import measure_dots

    return measure_dots(image, **options)


@main.group()
def target() -> None:
    """Write a target to print."""


def printing(command: Callable[..., Path | list[Path]]) -> Callable[..., None]:
    """Adds the options that targets share, and says where the PDF went."""

    @speaking
    @click.option("-o", "--output", type=PATH, default=".", metavar="FOLDER|FILE.pdf", help="Where to write.")
    @functools.wraps(command)
    def run(lang: Language, **options: Any) -> None:
        written = command(lang=lang, **options)
        report_written(written if isinstance(written, list) else [written], lang)

    return run


@target.command("chart")
@click.option("--near", is_flag=True, help="A near chart, with its back as a second file.")
@click.option("--optotype", default="e", metavar="e|landolt", show_default=True)
@click.option("--distance", "distance_m", type=float, metavar="M", help="The test distance [5; near 0.25].")
@click.option("--seed", default=1, show_default=True, help="Another seed gives other orientations.")
@printing
def target_chart(**options: Any) -> list[Path]:
    """An eye chart to GB 11533, at full size."""
    from .reports.charts import write_chart

    return write_chart(**options)


@target.command("markers")
@click.option("--size", "size_mm", default=50.0, metavar="MM", show_default=True, help="The black square's side.")
@click.option("--count", default=4, show_default=True, help="How many cards.")
@printing
def target_markers(**options: Any) -> Path:
    """Marker cards that give a photo its scale."""
    from .reports.markers import write_markers

    return write_markers(**options)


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
