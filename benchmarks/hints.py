"""The station's answer after an operator's hint, against its first answer to the same job (docs/speed.md)."""

import tempfile
import time
from pathlib import Path

import numpy as np
from _timing import in_turn, row
from chart import grainy_photo

from graticule.pipelines.processes import keep_memory
from graticule.station.folder import Folder
from graticule.station.jobs import LATEST, new_job
from graticule.station.runs import Runs

ROUNDS = 9


def answer_s(runs, job):
    """From the start of a check until its result and pictures are stored for the page."""
    runs.start(job)
    while runs.progress(job).running:
        time.sleep(0.02)
    if runs.progress(job).refusal:
        raise RuntimeError(runs.progress(job).refusal)
    return runs.progress(job).seconds


def after_hint(job, place, hint):
    """Seconds of the answer to it, and of the first. That is from a station which has not seen the job."""
    stations = []

    def first():
        job.entries().change([(place, None)], None)
        stations[:] = [Runs()]
        return answer_s(stations[0], job)

    def hinted():
        job.entries().change([(place, hint)], None)
        return answer_s(stations[0], job)

    first_s, hinted_s = in_turn(first, hinted, ROUNDS)
    job.entries().change([(place, None)], None)
    return hinted_s, first_s


def chart_hints(job):
    (job.home / "photo.jpg").write_bytes(grainy_photo())
    answer_s(Runs(), job)  # which loads the code
    shapes = {shape.item: np.array(shape.points) for shape in job.result_in(job.home / LATEST).views[0].shapes}
    every = np.vstack([points for item, points in shapes.items() if item])
    box = (*every.min(axis=0) - 200, *np.ptp(every, axis=0) + 400)

    def at(item):
        return "{:.0f},{:.0f}".format(*shapes[item].mean(axis=0))

    return {
        "a count confirmed": ("counts", "5.2=8"),
        "a small optotype excluded": ("exclude", at("height/5.1/8")),
        "a large optotype excluded": ("exclude", at("height/4.3/1")),
        "a region marked": ("region", ",".join(f"{side:.0f}" for side in box)),
    }


def main():
    keep_memory()  # as the station does
    with tempfile.TemporaryDirectory() as name:
        chart, endoscope = (new_job(Folder.at(Path(name)), kind, True) for kind in ("eye-chart", "endoscope"))
        trials = [
            (f"chart, {what}", chart, ["photos", 0, key], hint) for what, (key, hint) in chart_hints(chart).items()
        ]
        trials.append(("endoscope, a seed in one picture", endoscope, ["rings", "frames", 0, "seed"], "480,360"))
        answer_s(Runs(), endoscope)
        for what, *trial in trials:
            row(f"{what} / the first answer", *after_hint(*trial), "at most 0.333")
