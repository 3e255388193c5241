"""Timing a whole command from outside."""

import subprocess
import sys

# A child's peak memory starts at its parent's, so a small go-between starts it and reports.
_GO_BETWEEN = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
print(status, time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak)
"""


def watched(*arguments, status=0):
    """Wall seconds, CPU seconds and the megabytes of the largest process, of a Python run. Not for Windows."""
    command = [sys.executable, "-c", _GO_BETWEEN, sys.executable, *map(str, arguments)]
    run = subprocess.run(command, capture_output=True, check=True, text=True)
    ended, *figures = map(float, run.stdout.split())
    if ended != status:
        raise RuntimeError(f"{arguments} ended with status {ended:.0f}: {run.stderr}")
    return tuple(figures)


def timed(*arguments, repeats=3):
    """The seconds and the megabytes of the fastest of several runs."""
    seconds, _, megabytes = min(watched(*arguments) for _ in range(repeats))
    return seconds, megabytes
