"""Whole jobs on every core, against the first release running the same files by turns (docs/speed.md)."""

import io
import random
import re
import shutil
import subprocess
import tarfile
import tempfile
from functools import partial
from pathlib import Path

from _timing import in_turn, row, watched
from line_scale import write_job

from batch import MANY_JOBS, typed_jobs
from graticule.pipelines.endoscope import INSTRUMENT

BASELINE = "e3a8637"
UNLIKE_JOBS = 60


def unpack_baseline(folder):
    """False where this checkout lacks that commit."""
    archive = subprocess.run(["git", "archive", BASELINE], cwd=Path(__file__).parents[1], capture_output=True)
    if archive.returncode:
        return False
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / "graticule", filter="data")
    watched("-m", "compileall", "-q", folder)
    watched("-c", f"import graticule; assert graticule.__file__.startswith({str(folder)!r})", source=folder)
    return True


def unlike_jobs(folder):
    """Each with its own customer and readings, since Typst would remember whole pages of mere copies."""
    chance = random.Random(20)
    typed_jobs(folder, UNLIKE_JOBS)
    for number, job in enumerate(sorted(folder.iterdir())):
        readings, keys = job / "readings.csv", job / "job.toml"
        last_digits = r"(?m)(?<=[+-]\d\.\d)[1-8](?=,,,0)|(?<=0\.\d)[1-8]$"  # of a sphere as measured, and of a prism
        text = re.sub(last_digits, lambda own: str(int(own[0]) + chance.choice((-1, 0, 1))), readings.read_text())
        readings.write_text(text)
        keys.write_text(
            keys.read_text().replace("Sample hospital", f"Hospital {number}").replace("S-001", f"S-{number}")
        )
    return folder


def main():
    with tempfile.TemporaryDirectory() as name:
        old, out, endoscope, frames = (Path(name, own) for own in ("old", "out", "endoscope", "frames"))
        if not unpack_baseline(old):
            print(f"This checkout lacks commit {BASELINE}, so there is no baseline.")
            return

        def seconds(*words, **how):
            shutil.rmtree(out, ignore_errors=True)
            return watched("-m", "graticule", *words, **how)[0]

        def compare(work, rounds, *words, status=0):
            now, then = (partial(seconds, *words, status=status, source=source) for source in (None, old))
            row(f"{work} / at {BASELINE}", *in_turn(now, then, rounds), "at most 0.333")

        for folder in (endoscope, frames):
            folder.mkdir()
        for file, data in INSTRUMENT.demo_files().items():
            (endoscope / file).write_bytes(data)
        write_job(frames, 1001)
        compare("an endoscope job, 8 pictures to certificate", 9, "run", endoscope, "-o", out)
        compare("1001 frames of a scale", 3, "run", frames, "--json", status=3)
        typed = typed_jobs(Path(name, "typed"), MANY_JOBS)
        compare(f"{MANY_JOBS} typed jobs with their documents", 1, "batch", *typed, "-o", out, "--pdf")
        compare(f"{UNLIKE_JOBS} that differ", 3, "batch", unlike_jobs(Path(name, "unlike")), "-o", out, "--pdf")
