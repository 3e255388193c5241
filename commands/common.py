"""The options that commands share, and how a result or a refusal becomes output and an exit status."""

import functools
import gc
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from ..errors import Language, Refusal, Text, join, say

if TYPE_CHECKING:
    from ..standards.results import Result

EXIT_STATUS = {"pass": 0, "measured": 0, "fail": 1, "refused": 2, "undecided": 3}
BOARDS = "chessboard|charuco|dots|asymmetric-dots"
PATH = click.Path(path_type=Path, readable=False)
tone_option = click.option("--tone", metavar="srgb|linear|GAMMA", help="How the picture's codes stand for light.")
camera_file = click.option(
    "--camera", type=PATH, metavar="FILE", help="The camera's calibration (`graticule calibrate`)."
)
json_flag = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")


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


def measuring(command: Callable[..., "Result"], of_job: bool = False, of_pictures: bool = True) -> Callable[..., None]:
    """Adds the options that measuring commands share, and shows, saves and exits by the result."""

    @speaking
    @json_flag
    @click.option("-o", "--output", type=PATH, metavar="FOLDER", help="Write the result and its pictures here.")
    @functools.wraps(command)
    @_one_run()
    def run(as_json: bool, output: Path | None, lang: Language, **options: Any) -> None:
        with _rerun(output if of_job else None) as moved:
            try:
                result = command(**options)
            except Refusal as refusal:
                raise _shown(refusal, output, lang) from None
            written = []
            if output:
                from ..reports.output import save_result

                written = save_result(result, output, lang)
        conclude(result, moved + written, as_json, lang)

    return tone_option(camera_file(run)) if of_pictures else run


def conclude(result: "Result", written: list[Path], as_json: bool, lang: Language) -> NoReturn:
    if as_json:
        click.echo(result.to_json(ascii_only=True))  # the same bytes in every code page
    else:
        from ..reports.terminal import show

        show(result, lang)
        report_written(written, lang)
    sys.exit(EXIT_STATUS[result.verdict])


@contextmanager
def _one_run() -> Iterator[None]:
    """Nearly all that the garbage collector would look at, again and again, are the libraries as they load."""
    from ..pipelines.processes import keep_memory

    keep_memory()
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.freeze()  # or it would catch up now, and once more at the end
        gc.set_threshold(*usual)


def _rerun(folder: Path | None) -> AbstractContextManager[list[Path]]:
    if folder is None:
        return nullcontext([])
    from ..reports.superseding import set_aside

    return set_aside(folder)


def _shown(refusal: Refusal, output: Path | None, lang: Language) -> Refusal:
    """The same refusal, saying where its pictures were written."""
    if not (output and refusal.views):
        return refusal
    from ..reports.output import save_refusal

    with suppress(Refusal):  # the first cause matters more than a folder that cannot be written
        if paths := join(map(str, save_refusal(refusal, output, lang))):
            return Refusal(f"{refusal.text} See {paths}.", f"{refusal.text.zh}见 {paths.zh}。")
    return refusal


def hinted(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the options by which the operator says where to look."""
    for option in (
        click.option("--exclude", multiple=True, metavar="X,Y[,W,H]", help="Leave out what is here; may be repeated."),
        click.option("--seed", multiple=True, metavar="X,Y", help="A pixel on the target; may be repeated."),
        click.option("--region", metavar="X,Y,W,H", help="Look only here, in pixels from the top left."),
    ):
        command = option(command)
    return command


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


pitch_uncertainty = click.option(
    "--pitch-uncertainty",
    "pitch_U_percent",
    default=0.1,
    metavar="PERCENT",
    help="U (k = 2) of the pitch, from the scale's certificate [0.1].",
)


lab_file = click.option(
    "--lab", type=PATH, default="lab.toml", metavar="FILE", help="The register lies beside it [lab.toml]."
)
cti_files = click.option("--cti", type=PATH, multiple=True, metavar="FILE", help="A GenTL producer; may be repeated.")
board_size = click.option("--size", metavar="9x6", help="Inner corners; for ChArUco, squares; or dots.")
board_pitch = click.option("--pitch", metavar="LENGTH", help="From one row to the next, such as 25mm.")


def print_json(value: Any) -> None:
    import json
    from dataclasses import asdict

    plain = [asdict(own) for own in value] if isinstance(value, list) else asdict(value)
    click.echo(json.dumps(plain, default=str, indent=1))
