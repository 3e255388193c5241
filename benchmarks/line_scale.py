"""A whole scale from its frames: time for 1001, and memory against 100."""

import csv
import os
import tempfile
from pathlib import Path

from _timing import row, watched

from graticule.datasets.simulated.line_scale import Microscope, RuledLine, graduation_frame
from graticule.datasets.simulated.sensor import encode

DISTINCT_FRAMES = 20  # each is read and measured afresh under many names
JOB = 'kind = "line-scale"\ngrade = 1\n[microscope]\nframes = "frames.csv"\npixel_um = 0.7\ntone = "linear"\n'


def write_job(folder, count):
    offsets_um = [3 * index - 30 for index in range(DISTINCT_FRAMES)]
    for index, offset in enumerate(offsets_um):
        frame = graduation_frame(RuledLine(along_um=offset), Microscope(), seed=index)
        (folder / f"{index}.png").write_bytes(encode(frame))
    with (folder / "frames.csv").open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["image", "line_mm", "stage_mm"])
        for line in range(count):
            if line >= DISTINCT_FRAMES:
                os.link(folder / f"{line % DISTINCT_FRAMES}.png", folder / f"{line}.png")
            table.writerow([f"{line}.png", line, f"{line - offsets_um[line % DISTINCT_FRAMES] / 1000:.6f}"])
    (folder / "job.toml").write_text(JOB)


def measure(count):
    """Wall seconds, CPU seconds and peak megabytes of `graticule run`."""
    with tempfile.TemporaryDirectory() as name:
        write_job(Path(name), count)
        return watched("-m", "graticule", "run", name, "--json", status=3)  # frames alone leave it undecided


def main():
    (few_s, _, few_mb), (many_s, _, many_mb) = measure(100), measure(1001)
    row("1001 frames of 400 x 2000 / 100: time", many_s, few_s, "at most 60 s")
    row("1001 frames / 100: memory", many_mb, few_mb, "1", "MB")
