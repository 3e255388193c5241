"""Commands on their way into cli.py."""

import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from .cli import EXIT_STATUS, PATH, main, report_written, speaking
from .errors import Language, Refusal, Text, say

if TYPE_CHECKING:
    from .pipelines.batch.plan import Batch, Progress

T = TypeVar("T")


def run_batch(
    folder: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    each: str | os.PathLike[str] | None = None,
    compare: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout_s: float = 600,
    pictures: bool = False,
    pdf: bool = False,
    lang: Language = "en",
    progress: "Progress | None" = None,
    **options: Any,
) -> "Batch":
    """Run every job under a folder, or one job on `each` picture (docs/batch.md). The options are `run_job`'s."""
    from .pipelines.batch.procedure import carry_out, make_plan
    from .reports.batch.writer import BatchWriter

    plan = make_plan(folder, output, each, options, timeout_s, BatchWriter(lang, pictures, pdf))
    return carry_out(plan, jobs, scheduler, compare, progress)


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
@click.option("--json", "as_json", is_flag=True, help="Print the counts as JSON.")
@speaking
def batch(as_json: bool, lang: Language, **options: Any) -> None:
    """Run every job.toml under a folder, or one job on every picture.

    Run it again to resume: only what is missing or has changed is redone. The exit status is the worst line's.
    """
    from .reports.batch.terminal import outcome_json, outcome_lines

    def progress(steps: Iterable[T], total: int, label: Text) -> Iterator[T]:
        hidden = not sys.stderr.isatty()
        with click.progressbar(steps, total, say(label, lang), hidden=hidden, show_pos=True, file=sys.stderr) as bar:
            yield from bar

    try:
        done = run_batch(lang=lang, progress=progress, **options)
    except KeyboardInterrupt:  # click would exit with 1, which means a failed instrument
        raise Refusal("Stopped. Run it again to resume.", "已中止，重新运行即可继续。") from None
    tally = (done.counts, done.reused, done.only_incomplete, done.changes)
    if as_json:
        click.echo(outcome_json(done.verdict, *tally))
    else:
        for line in outcome_lines(*tally):
            click.echo(say(line, lang))
        report_written((Path(options["output"], path.name) for path in done.files), lang)
    sys.exit(EXIT_STATUS.get(done.verdict, EXIT_STATUS["refused"]))
