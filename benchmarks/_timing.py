"""Timing a whole command from outside."""

import subprocess
import sys

# A child's peak memory starts at its parent's, so a small go-between starts it and reports.
_GO_BETWEEN = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print(status, time.perf_counter() - start, peak)
"""


def timed(*arguments, repeats=3):
    """The least seconds, and the megabytes of the largest process, of a Python run that succeeds. Not for Windows."""
    command = [sys.executable, "-c", _GO_BETWEEN, sys.executable, *map(str, arguments)]
    runs = [subprocess.run(command, capture_output=True, check=True, text=True) for _ in range(repeats)]
    for run in runs:
        if run.stdout.split()[0] != "0":
            raise RuntimeError(f"{arguments} failed: {run.stderr}")
    return min((float(run.stdout.split()[1]), float(run.stdout.split()[2])) for run in runs)
