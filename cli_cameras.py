"""Commands on their way into cli.py."""

import functools
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .cli import EXIT_STATUS, PATH, main, measuring, printing, speaking, target
from .errors import Language, Refusal, Text, say

if TYPE_CHECKING:
    from .standards.results import Result

BOARDS = "chessboard|charuco|dots|asymmetric-dots"


def numbers(kind: Callable[[str], float], count: int | None = None) -> Callable[[str], tuple[float, ...]]:
    """An option's type for numbers with commas between them."""

    def parse(text: str) -> tuple[float, ...]:
        parts = tuple(kind(part) for part in text.replace("，", ",").split(","))
        if count not in (None, len(parts)):
            raise ValueError(f"give {count} numbers, with commas between them")
        return parts

    return parse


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
    if output and not job:
        taken = capture_frames(source, output, **options)
    elif job and not (output or {"count", "interval_s"} & set(options) or len(options.get("exposure_ms", "")) > 1):
        options["exposure_ms"] = options.get("exposure_ms", [None])[0]
        taken = capture_job(source, job, ask=None if unattended else functools.partial(_ask, lang), **options)
    else:
        raise Refusal(
            "give either -o FOLDER, or --job, which names its own frames and takes one exposure.",
            "请给出 -o 文件夹或 --job 之一。使用 --job 时，图片由任务指定，且只能有一个曝光时间。",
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
@click.option(
    "--pitch-uncertainty", "pitch_U_percent", default=0.1, metavar="PERCENT", help="U (k = 2) of the pitch [0.1]."
)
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


@target.command("board")
@click.option("--board", default="chessboard", metavar=BOARDS, help="The kind of board [chessboard].")
@_board_size
@_board_pitch
@printing
def target_board(**options: Any) -> Path:
    """A board for `calibrate lens`."""
    from .reports.boards import write_board

    return write_board(**options)
