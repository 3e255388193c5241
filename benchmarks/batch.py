"""Batches of chart photos and of typed jobs, and the command's start, each beside its baseline (docs/speed.md)."""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from _timing import row, timed
from chart import grainy_photo

from graticule.pipelines.eye_chart.demo import demo_files

FEW, MANY = 6, 60  # photos
FEW_JOBS, MANY_JOBS = 30, 300
TYPED_JOB = Path(__file__).parents[1] / "tests" / "samples" / "job-1"


def photos(folder, photo, count, job):
    """Writes them, and returns the arguments of their batch."""
    folder.mkdir()
    for number in range(count):
        (folder / f"{number}.jpg").write_bytes(photo)
    (folder / "job.toml").write_bytes(job)
    return folder, "--each", folder / "job.toml"


def typed_jobs(folder, count):
    for number in range(count):
        shutil.copytree(TYPED_JOB, folder / str(number))
    return (folder,)


def run(inputs, *options, repeats=1):
    """Seconds and megabytes of the whole command, in which every input must pass."""
    return timed("-m", "graticule", "batch", *inputs, "-o", inputs[0] / "out", *options, repeats=repeats)


def first_run(inputs, workers=1, repeats=1):
    runs = []
    for _ in range(repeats):
        shutil.rmtree(inputs[0] / "out", ignore_errors=True)
        runs.append(run(inputs, "--jobs", workers))
    return min(runs)


def busy_s(processes):
    """For so many processes to run a plain loop each, which tells what two cores are worth on this machine."""
    start = time.perf_counter()
    for loop in [subprocess.Popen([sys.executable, "-c", "sum(range(100_000_000))"]) for _ in range(processes)]:
        loop.wait()
    return time.perf_counter() - start


def tenfold(what, many, few):
    row(f"{what}: time", many[0], few[0], "at most 10")
    row(f"{what}: memory", many[1], few[1], "1", "MB")


def second_worker(inputs):
    """What it gains, against what a second plain loop gains just before and after. Returns both runs."""
    rounds = []
    for _ in range(3):
        one, alone_s, together_s = first_run(inputs), busy_s(1), busy_s(2)
        two = first_run(inputs, workers=2)
        rounds.append((one, two, 2 * (alone_s + busy_s(1)) / (together_s + busy_s(2))))
    one, two, loops = (statistics.median_low(own) for own in zip(*rounds, strict=True))
    row(f"{MANY} photos on one worker / two", one[0], two[0], "")
    row("  that gain / the gain of two plain loops", one[0] / two[0], loops, "at least 0.95", "×")
    return one, two


def chart_photos(folder):
    photo, job = grainy_photo(), demo_files()["job.toml"]
    few_photos, many_photos = (photos(folder / str(count), photo, count, job) for count in (FEW, MANY))
    few = first_run(few_photos, repeats=3)
    many, two = second_worker(many_photos)
    rerun = run(many_photos, repeats=3)
    tenfold(f"{MANY} photos / {FEW}", many, few)

    large = grainy_photo(2)
    one, more = (first_run(photos(folder / f"large-{count}", large, count, job), repeats=2) for count in (1, FEW))
    each_s, each_large_s = (many[0] - few[0]) / (MANY - FEW), (more[0] - one[0]) / (FEW - 1)
    row("one more 48 MP photo / one more of 12 MP: time", each_large_s, each_s, "at most 4.5")
    row("48 MP photos / 12 MP: memory", more[1], few[1], "at most 1500 MB", "MB")
    row("a rerun with nothing changed / the first, on two workers", rerun[0], two[0], "at most 0.05")


def typed_readings(folder):
    """Measuring costs next to nothing here, so the batch's own work shows."""
    batches = [typed_jobs(folder / f"typed-{count}", count) for count in (MANY_JOBS, FEW_JOBS)]
    tenfold(f"{MANY_JOBS} typed jobs / {FEW_JOBS}", *map(first_run, batches))
    # Another language rewrites the summaries and starts no worker, whose memory would hide that of the main process.
    tenfold("their summaries alone", *(run(inputs, "--lang", "zh") for inputs in batches))
    tenfold("with their documents", *(run(inputs, "--pdf") for inputs in batches))


def main():
    with tempfile.TemporaryDirectory() as folder:
        chart_photos(Path(folder))
        typed_readings(Path(folder))
    start_s, click_s = (
        timed(*words, repeats=10)[0] for words in (("-m", "graticule", "--help"), ("-c", "import click"))
    )
    row('graticule --help / python -c "import click"', start_s, click_s, "at most 3")
