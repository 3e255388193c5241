"""Timing a whole command from outside."""

import os
import statistics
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


def watched(*arguments, status=0, source=None):
    """Wall seconds, CPU seconds and the megabytes of the largest process, of a Python run. Not for Windows.

    `source` is a folder that holds another release of graticule.
    """
    command = [sys.executable, "-c", _GO_BETWEEN, sys.executable, *map(str, arguments)]
    environment = os.environ | ({"PYTHONPATH": str(source)} if source else {})
    run = subprocess.run(command, capture_output=True, check=True, text=True, env=environment)
    ended, *figures = map(float, run.stdout.split())
    if ended != status:
        raise RuntimeError(f"{arguments} ended with status {ended:.0f}: {run.stderr}")
    return tuple(figures)


def timed(*arguments, repeats=3):
    """The seconds and the megabytes of the fastest of several runs."""
    seconds, _, megabytes = min(watched(*arguments) for _ in range(repeats))
    return seconds, megabytes


def row(work, figure, baseline, aim, unit="s"):
    numbers = [f"{number:.{3 if number < 1 else 0 if unit == 'MB' else 2}f} {unit}" for number in (figure, baseline)]
    print(f"{work:<60}{numbers[0]:>10}{numbers[1]:>10}{figure / baseline:>8.3f}   {aim}", flush=True)


def in_turn(work, baseline, rounds):
    """The median seconds of each, run by turns, since a machine's speed wanders."""
    return tuple(map(statistics.median, zip(*((work(), baseline()) for _ in range(rounds)), strict=True)))
