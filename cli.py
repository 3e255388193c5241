"""The commands. Each parses, calls and prints, and imports only what it runs."""

import functools
import io
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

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


def report_written(paths: Iterable[Path], lang: Language) -> None:
    for path in paths:
        click.echo(say(Text(f"Wrote {path}", f"已写入 {path}"), lang))


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="graticule")
def main() -> None:
    """Pictures into metrology: measured values, their uncertainty and a standard's verdict.

    Exit status: 0 pass or measured, 1 fail, 2 refused, 3 undecided.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a GBK console lacks some symbols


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


@main.group()
def target() -> None:
    """Write a target to print."""


@main.group()
def measure() -> None:
    """Make one measurement in one picture, with no verdict."""


from . import cli_endoscope  # noqa: E402, F401
