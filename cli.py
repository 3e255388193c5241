"""The commands. Each parses, calls and prints, and imports only what it runs."""

import codecs
import functools
import io
import os
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from . import __version__
from .errors import Language, Refusal, Text, say

if TYPE_CHECKING:
    from .standards.results import Result

EXIT_STATUS = {"pass": 0, "measured": 0, "fail": 1, "refused": 2, "undecided": 3}
BOARDS = "chessboard|charuco|dots|asymmetric-dots"
PATH = click.Path(path_type=Path, readable=False)

T = TypeVar("T")


def nearest_symbols(error: UnicodeError) -> tuple[bytes, int]:
    """A GBK console lacks µ, − and ⁻¹, but has their like."""
    assert isinstance(error, UnicodeEncodeError)
    like = unicodedata.normalize("NFKC", error.object[error.start : error.end]).replace("−", "-").replace("μ", "u")
    return like.encode("ascii", "replace"), error.end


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
            return
        except Refusal as refusal:
            text = refusal.text
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise
        except (KeyboardInterrupt, click.Abort):  # left alone, this and the next exit with 1, a failed instrument
            text = Text("Stopped.", "已中止。")
        except Exception as error:
            if os.environ.get("GRATICULE_DEBUG"):
                raise
            text = Text(
                f"graticule itself failed ({error!r}). Please report it; GRATICULE_DEBUG=1 shows where.",
                f"graticule 自身出错（{error!r}），请反馈。设置 GRATICULE_DEBUG=1 可显示出错位置。",
            )
        click.echo(say(text, lang), err=True)
        sys.exit(EXIT_STATUS["refused"])

    return run


def measuring(command: Callable[..., "Result"]) -> Callable[..., None]:
    """Adds the options that measuring commands share, and shows, saves and exits by the result."""

    @speaking
    @click.option("--tone", metavar="srgb|linear|GAMMA", help="How the picture's codes stand for light.")
    @click.option("--camera", type=PATH, metavar="FILE", help="The camera's calibration (`graticule calibrate`).")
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
    codecs.register_error("nearest", nearest_symbols)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="nearest")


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
def run(job: Path, **options: Any) -> "Result":
    """Carry out a whole verification or calibration.

    With -o it writes the result, the original record and the certificate or notice that the job has earned.
    """
    from .pipelines.registry import run_job

    return run_job(job, **options)


@main.command()
@click.argument("folder", type=PATH)
@click.option("-o", "--output", type=PATH, required=True, metavar="OUT", help="A folder for results and summaries.")
@click.option("--each", type=PATH, metavar="JOB", help="Run this job on every picture, in place of the one it names.")
@click.option("--compare", type=PATH, metavar="OLD", help="List what changed since the batch in this folder.")
@click.option("-j", "--jobs", type=int, metavar="N", help="How many at a time [one for each core].")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, which shares the folders.")
@click.option("--timeout", "timeout_s", default=600.0, metavar="SECONDS", help="Give up on one input after this [600].")
@click.option("--pictures", is_flag=True, help="Also write annotated pictures and plots.")
@click.option("--pdf", is_flag=True, help="Also write those, the records and the certificates or notices.")
@click.option("--tone", metavar="srgb|linear|GAMMA", help="How the pictures' codes stand for light.")
@click.option("--camera", type=PATH, metavar="FILE", help="The camera's calibration, in place of any that jobs name.")
@click.option("--json", "as_json", is_flag=True, help="Print the counts as JSON.")
@speaking
def batch(as_json: bool, lang: Language, **options: Any) -> None:
    """Run every job.toml under a folder, or one job on every picture.

    Run it again to resume: only what is missing or has changed is redone. The exit status is the worst line's.
    """
    from . import run_batch
    from .reports.batch.terminal import outcome_json, outcome_lines

    def progress(steps: Iterable[T], total: int, label: Text) -> Iterator[T]:
        hidden = not sys.stderr.isatty()
        with click.progressbar(steps, total, say(label, lang), hidden=hidden, show_pos=True, file=sys.stderr) as bar:
            yield from bar

    try:
        done = run_batch(lang=lang, progress=progress, **options)
    except KeyboardInterrupt:
        raise Refusal("Stopped. Run it again to resume.", "已中止，重新运行即可继续。") from None
    tally = (done.counts, done.reused, done.only_incomplete, done.changes)
    if as_json:
        click.echo(outcome_json(done.verdict, *tally))
    else:
        for line in outcome_lines(*tally):
            click.echo(say(line, lang))
        report_written((Path(options["output"], path.name) for path in done.files), lang)
    sys.exit(EXIT_STATUS.get(done.verdict, EXIT_STATUS["refused"]))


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


_pitch_uncertainty = click.option(
    "--pitch-uncertainty",
    "pitch_U_percent",
    default=0.1,
    metavar="PERCENT",
    help="U (k = 2) of the pitch, from the scale's certificate [0.1].",
)


@measure.command("lines")
@click.argument("image", type=PATH)
@click.option("--pitch", metavar="LENGTH", help="Distance between the finest lines, such as 10um or 1mm.")
@_pitch_uncertainty
@measuring
def measure_lines(image: Path, **options: Any) -> "Result":
    """Measure a stage micrometer or a ruler: count, pitch, widths, errors and the pixel size."""
    from .pipelines.scale.lines import measure_lines

    return measure_lines(image, **options)


@measure.command("crosshair")
@click.argument("image", type=PATH)
@click.option(
    "--polarity",
    type=click.Choice(["bright", "dark"], case_sensitive=False),
    help="Which cross to read, where the picture has one of each.",
)
@measuring
def measure_crosshair(image: Path, **options: Any) -> "Result":
    """Find the centre of an autocollimator's cross-hair, bright or dark."""
    from .pipelines.encoder.crosshair import measure_crosshair

    return measure_crosshair(image, **options)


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


def _sides(text: str) -> tuple[float, ...]:
    return numbers(int, 2)(text.lower().replace("x", ",").replace("×", ","))


_cti = click.option("--cti", type=PATH, multiple=True, metavar="FILE", help="A GenTL producer; may be repeated.")
_board_size = click.option("--size", metavar="9x6", help="Inner corners; for ChArUco, squares; or dots.")
_board_pitch = click.option("--pitch", metavar="LENGTH", help="From one row to the next, such as 25mm.")


@main.command()
@_cti
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
@speaking
def cameras(cti: tuple[Path, ...], as_json: bool, lang: Language) -> None:
    """List the sources that `capture` takes.

    GenICam producers also come from GENICAM_GENTL64_PATH.
    """
    from .cameras.sources import list_cameras

    listed = list_cameras(cti)
    if as_json:
        _print_json(listed)
        return
    for camera in listed.found:
        click.echo(f"{camera.source:<28}{camera.name}{say(Text(' (simulated)', '（模拟）'), lang) * camera.simulated}")
    for warning in listed.warnings:
        click.echo(say(warning, lang), err=True)


def _print_json(value: Any) -> None:
    import json
    from dataclasses import asdict

    click.echo(json.dumps(asdict(value), default=str, indent=1))


@main.command()
@click.argument("source")
@click.option("-o", "--output", type=PATH, metavar="FOLDER", help="Store the frames here.")
@click.option("--count", type=int, metavar="N", help="Frames to store at each exposure [1].")
@click.option("--interval", "interval_s", type=float, metavar="S", help="Seconds between them, to move a board in.")
@click.option("--job", type=PATH, metavar="JOB|FOLDER", help="Take the pictures that this job lacks, and check each.")
@click.option("--unattended", is_flag=True, help="With --job: ask nothing, and stop at a frame that fails a check.")
@click.option("--camera", type=PATH, metavar="FILE", help="With --job: the camera file, if the job names none.")
@click.option("--average", default=1, metavar="N", help="Make each frame the mean of so many.")
@click.option("--exposure", "exposure_ms", type=numbers(float), metavar="MS[,MS...]", help="One time, or a series.")
@click.option("--gain", type=float, help="In the camera's own unit, which is usually dB.")
@click.option("--region", type=numbers(int, 4), metavar="X,Y,W,H", help="The part of the sensor to keep.")
@click.option("--resolution", type=_sides, metavar="WxH", help="The frame's size, for USB video.")
@click.option("--pixel-format", metavar="NAME", help="Such as Mono12p or BayerRG8; for USB video, YUYV or MJPG.")
@click.option("--timeout", "timeout_s", default=5.0, metavar="S", help="How long to wait for a frame [5].")
@_cti
@click.option("--json", "as_json", is_flag=True, help="Print what was stored as JSON.")
@speaking
def capture(
    source: str, output: Path | None, job: Path | None, unattended: bool, as_json: bool, lang: Language, **given: Any
) -> None:
    """Store frames from a camera, losslessly, with their hashes, settings and times.

    SOURCE is genicam:SERIAL, usb:NUMBER, replay:PATH or sim:SCENE.
    """
    from . import capture_frames, capture_job

    options = {key: value for key, value in given.items() if value is not None}
    if output and not (job or unattended or "camera" in options):
        taken = capture_frames(source, output, **options)
    elif job and not (output or {"count", "interval_s"} & set(options) or len(options.get("exposure_ms", "")) > 1):
        options["exposure_ms"] = options.get("exposure_ms", [None])[0]
        taken = capture_job(source, job, ask=None if unattended else functools.partial(_ask, lang), **options)
    else:
        raise Refusal(
            "give either -o FOLDER or --job. A job names its own frames and takes one exposure; only it takes "
            "--camera and --unattended.",
            "请给出 -o 文件夹或 --job 之一。使用 --job 时，图片由任务指定，且只能有一个曝光时间；"
            "--camera 和 --unattended 只用于 --job。",
        )
    if as_json:
        _print_json(taken)
    else:
        for line in taken.summary():
            click.echo(say(line, lang))
    sys.exit(EXIT_STATUS["undecided" if taken.missing else "measured"])


def _ask(lang: Language, lines: list[Text], choices: dict[str, Text]) -> str:
    """On standard error, which leaves standard output to --json. The first choice is the Enter key's."""
    keys = {name[0] if number else "": name for number, name in enumerate(choices)}
    for line in lines:
        click.echo(say(line, lang), err=True)
    while True:
        click.echo("  ".join(f"[{key or 'Enter'}] {say(choices[name], lang)}" for key, name in keys.items()), err=True)
        if not (answer := sys.stdin.readline()):
            return "quit"
        if answer.strip().lower() in keys:
            return keys[answer.strip().lower()]


@main.group()
def calibrate() -> None:
    """Calibrate a camera, and add the result to its camera file.

    That is --camera FILE, or else camera.json in the folder of -o. The best order is flat, tone, lens, scale.
    """


def calibrating(command: Callable[..., "Result"]) -> Callable[..., None]:
    """A measuring command whose camera file is written, and lies in the output folder unless it is named."""

    @measuring
    @functools.wraps(command)
    def run(camera: Path | None, **options: Any) -> "Result":
        output = click.get_current_context().params["output"]
        return command(camera=camera or (output / "camera.json" if output else None), **options)

    return run


@calibrate.command("lens")
@click.argument("images", type=PATH, nargs=-1, required=True)
@click.option("--board", default="chessboard", metavar=BOARDS, help="The kind of board [chessboard].")
@_board_size
@_board_pitch
@calibrating
def calibrate_lens(images: tuple[Path, ...], **options: Any) -> "Result":
    """Focal length and distortion, from about ten views of a board.

    Tilt the board every way, and take it out to the corners. IMAGES are files, folders or stored sets.
    """
    from . import calibrate_lens

    return calibrate_lens(images, **options)


@calibrate.command("scale")
@click.argument("image", type=PATH)
@click.option("--pitch", required=True, metavar="LENGTH", help="Distance between the finest lines, such as 10um.")
@_pitch_uncertainty
@calibrating
def calibrate_scale(image: Path, **options: Any) -> "Result":
    """The size of a pixel, from a stage micrometer."""
    from . import calibrate_scale

    return calibrate_scale(image, **options)


def _densities(text: str) -> tuple[float, ...]:
    if ":" not in text:
        return numbers(float)(text)
    first, last, count = numbers(float, 3)(text.replace(":", ","))
    if not (count.is_integer() and 2 <= count <= 100):
        raise ValueError("write the first density, the last and the number of steps, as in 0.05:1.95:20")
    return tuple(first + (last - first) * step / (count - 1) for step in range(int(count)))


@calibrate.command("tone")
@click.argument("images", type=PATH, nargs=-1, required=True)
@click.option("--densities", type=_densities, metavar="D,D,...|FIRST:LAST:STEPS", help="Of a step wedge.")
@click.option("--density-uncertainty", "density_U", default=0.02, metavar="D", help="U (k = 2) of each [0.02].")
@click.option("--region", type=numbers(int, 4), metavar="X,Y,W,H", help="Where the wedge is; found if left out.")
@click.option(
    "--exposures", "exposures_ms", type=numbers(float), metavar="MS,MS,...", help="If the pictures do not say."
)
@calibrating
def calibrate_tone(images: tuple[Path, ...], tone: str | None, **options: Any) -> "Result":
    """The tone curve, from a step wedge or from a series of exposures of one still scene."""
    from . import calibrate_tone

    if tone:
        raise Refusal("this command finds the tone. Leave out --tone.", "本命令用于测定灰度响应，请去掉 --tone。")
    return calibrate_tone(images, **options)


@calibrate.command("flat")
@click.argument("flats", type=PATH, nargs=-1)
@click.option("--dark", "darks", type=PATH, multiple=True, metavar="FRAMES", help="Taken with the lens covered.")
@calibrating
def calibrate_flat(flats: tuple[Path, ...], **options: Any) -> "Result":
    """Shading, dark level and hot pixels, from frames of an even source and dark frames."""
    from . import calibrate_flat

    return calibrate_flat(flats, **options)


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


@target.command("board")
@click.option("--board", default="chessboard", metavar=BOARDS, help="The kind of board [chessboard].")
@_board_size
@_board_pitch
@printing
def target_board(**options: Any) -> Path:
    """A board for `calibrate lens`."""
    from .reports.boards import write_board

    return write_board(**options)


@main.command()
@click.argument("folder", type=PATH, default="graticule-jobs")
@click.option("--port", type=click.IntRange(0, 65535), default=8350, metavar="N", help="[8350; 0 takes any free one]")
@click.option("--host", metavar="ADDRESS", help="Let phones in by QR code: this computer's address, or 0.0.0.0.")
@_cti
@click.option("--source", "sources", multiple=True, metavar="SOURCE", help="One more for the live view: replay:PATH.")
@click.option("--browser/--no-browser", default=True, help="Whether to open the page.")
@speaking
def station(folder: Path, **options: Any) -> None:
    """Do the whole job in a browser.

    Jobs and results are kept in FOLDER, which is graticule-jobs if left out.
    """
    from .station.server import serve_station

    serve_station(folder, **options)
