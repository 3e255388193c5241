"""`graticule batch`."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from ..errors import Language, Refusal, Text, say
from .common import EXIT_STATUS, PATH, report_written, speaking

if TYPE_CHECKING:
    pass

T = TypeVar("T")


@click.command()
@click.argument("folder", type=PATH)
@click.option("-o", "--output", type=PATH, required=True, metavar="OUT", help="A folder for results and summaries.")
@click.option("--each", type=PATH, metavar="JOB", help="Run this job on every picture, in place of the one it names.")
@click.option("--compare", type=PATH, metavar="OLD", help="List what changed since the batch in this folder.")
@click.option("-j", "--jobs", type=int, metavar="N", help="How many cores to use, each for one input [all].")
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
    from .. import run_batch
    from ..batch.pages.terminal import outcome_json, outcome_lines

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
