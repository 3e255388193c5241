"""A whole scale from its frames: time for 1001, and memory against 100."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from graticule.datasets.line_scales import Microscope, RuledLine, graduation_frame
from graticule.datasets.sensor import encode

BASELINE_CPU_S = 21
BASELINE_MB = {100: 100, 1001: 109}
LIMIT_S = 60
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
    """Wall seconds, CPU seconds and peak megabytes of `graticule run`, in a process of its own."""
    with tempfile.TemporaryDirectory() as name:
        write_job(Path(name), count)
        start = time.perf_counter()
        command = [sys.executable, "-m", "graticule", "run", name, "--json"]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 3:  # frames alone leave a verification undecided
            raise RuntimeError(f"the run ended with status {process.returncode}")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes


def main():
    for count, baseline_mb in BASELINE_MB.items():
        wall_s, cpu_s, megabytes = measure(count)
        print(f"line scale, {count} frames of 400 x 2000: peak {megabytes:.0f} MB (baseline {baseline_mb})")
    print(
        f"line scale, {count} frames: {cpu_s:.1f} s CPU (baseline {BASELINE_CPU_S}), {wall_s:.1f} s wall (limit {LIMIT_S})"
    )


if __name__ == "__main__":
    main()
