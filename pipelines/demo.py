"""`graticule demo`: a simulated job of each kind, run like any other."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path

from ..datasets.jobs import read_toml
from ..errors import Refusal
from ..standards.results import Result
from .registry import JOB_FILE, KINDS, instrument, run_job


def run_demos(
    folder: str | os.PathLike[str],
    write: Callable[[Path, Mapping[str, bytes]], object],
    save: Callable[[Result, Path], object],
) -> dict[str, Result]:
    homes = {kind: Path(folder, kind) for kind in KINDS}
    for home in homes.values():
        _require_free(home)
    results = {}
    for kind, home in homes.items():
        files = instrument(kind).demo_files()
        write(home, {JOB_FILE: files[JOB_FILE], **files})  # first, since it marks the folder as a demo's
        results[kind] = run_job(home / JOB_FILE)
        save(results[kind], home / "out")
    return results


def _require_free(home: Path) -> None:
    """An earlier demo may be replaced, and nothing else."""
    job = home / JOB_FILE
    if any(home.glob("*")) and not (job.is_file() and read_toml(job, JOB_FILE).source.simulated):
        raise Refusal(
            "this folder holds other files. Choose another for the demo with -o.",
            "此文件夹中已有其他文件，请用 -o 另选文件夹。",
        ).about(home)
