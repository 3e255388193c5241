"""Runs every benchmark, or those named. Each prints its figures beside their baselines."""

import os
import platform
import runpy
import sys
from pathlib import Path

if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
    print(f"{platform.platform()}, Python {platform.python_version()}, {os.cpu_count()} cores")
    print(f"{'work / baseline':<60}{'work':>10}{'baseline':>10}{'ratio':>8}   target")
    for path in sorted(Path(__file__).parent.glob("[!_]*.py")):
        if path.stem != "run" and path.stem in (sys.argv[1:] or [path.stem]):
            print(f"\n== {path.stem}", flush=True)
            runpy.run_path(str(path))["main"]()
