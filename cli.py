"""The entry point. It gathers commands/, and imports a command only when that is asked for."""

import codecs
import io
import os
import sys
import unicodedata
from collections import UserDict
from importlib import import_module
from typing import Any

import click

from . import __version__
from .errors import stopping

COMMANDS = """acuity batch calibrate cameras capture chart demo doctor export init issue measure register run station
target validate verify"""


class Commands(UserDict[str, Any]):
    """By name. One that is still None is imported from the file of that name."""

    def __getitem__(self, name: str) -> Any:
        return self.data[name] or getattr(import_module(f".commands.{name}", __package__), name)


def nearest_symbols(error: UnicodeError) -> tuple[bytes, int]:
    """A GBK console lacks µ, − and ⁻¹, but has their like."""
    assert isinstance(error, UnicodeEncodeError)
    like = unicodedata.normalize("NFKC", error.object[error.start : error.end]).replace("−", "-").replace("μ", "u")
    return like.encode("ascii", "replace"), error.end


class Program(click.Group):
    """Click answers Ctrl+C with status 1, which here means a failed instrument. Commands answer it once they run."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with stopping():  # --help imports every command
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with stopping():
            return super().invoke(ctx)


@click.group(
    cls=Program,
    commands=Commands.fromkeys(COMMANDS.split()),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="graticule")
def main() -> None:
    """Pictures into metrology: measured values, their uncertainty and a standard's verdict.

    Exit status: 0 pass or measured, 1 fail, 2 refused, 3 undecided.
    """
    # Our matrices are small: a second thread gains nothing, and spins for seconds on a busy machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # for which it would search every installed package
    codecs.register_error("nearest", nearest_symbols)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="nearest")
