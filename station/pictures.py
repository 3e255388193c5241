"""What the last run saw, whether it ended in a result or a refusal, and where the operator's marks on it are kept."""

import json
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..datasets.names import PICTURE_SUFFIXES, RESULT
from ..datasets.writing import write_files
from ..errors import Refusal
from ..reports.output import REFUSED
from ..reports.page import as_jpeg, bare_pictures, describe_view
from ..standards.results import Result, View
from ..vision.memory import remembered
from .folder import stamp
from .forms.entries import Entries
from .forms.fields import field_at
from .jobs import LATEST, StoredJob
from .values import Json, Place, for_page

SIZES = "pictures.json"  # of the originals, in whose pixels the outlines are given
SEEN = "seen.json"  # how the pictures were turned and, after a refusal, its views


def keep_result(job: StoredJob, result: Result) -> None:
    """With its pictures bare: the page draws the outlines itself."""
    views = bare_pictures(result)
    files = {name: remembered(as_jpeg)(pixels) for name, pixels in views.items()}
    files[SIZES] = json.dumps({name: pixels.shape[1::-1] for name, pixels in views.items()}).encode()
    files[SEEN] = json.dumps({"turns": _turns(job, result.views), "refused": []}).encode()
    write_files(job.path(LATEST), files | {RESULT: result.to_json().encode()})


def keep_refusal(job: StoredJob, refusal: Refusal) -> None:
    """One that brings no view still shows the job's picture, if that is its only one and can be read."""
    with suppress(Refusal, OSError):
        views = {f"{REFUSED}{view.name}.jpg": view for view in refusal.views or _only_picture(job)}
        files = {name: remembered(as_jpeg)(view.pixels) for name, view in views.items()}
        shown = [describe_view(view, name, view.pixels.shape[1::-1]) for name, view in views.items()]
        files[SEEN] = json.dumps({"turns": _turns(job, refusal.views), "refused": for_page(shown)}).encode()
        write_files(job.path(LATEST), files)


def _only_picture(job: StoredJob) -> list[View]:
    names = [name for _, name in job.entries().files(job.keys()) if name.lower().endswith(PICTURE_SUFFIXES)]
    with suppress(Refusal):
        if len(names) == 1:
            return [View(name="picture", source=names[0], pixels=job.folder.inputs(job.home).picture(names[0]).codes)]
    return []


def _turns(job: StoredJob, views: Sequence[View]) -> int:
    """A scale's frames are shown upright, by so many quarter turns, while hints count in the frame as it was taken."""
    if not views or views[0].pixels is None or _place_of(views[0].source, job.entries()):
        return 0
    with suppress(Refusal):
        taken = job.folder.inputs(job.home).picture(views[0].source).codes
        return next((turns for turns in range(4) if np.array_equal(np.rot90(taken, turns), views[0].pixels)), 0)
    return 0


def seen_stamp(job: StoredJob) -> str | None:
    path = job.home / LATEST / SEEN
    return "-".join(map(str, stamp(path))) if job.folder.has_file(path) else None


def stored(job: StoredJob, name: str) -> Json:
    with suppress(OSError, ValueError):
        return dict(json.loads(job.path(f"{LATEST}/{name}").read_bytes()))
    return {}


def refused_views(job: StoredJob) -> list[Json]:
    return markable(job, stored(job, SEEN).get("refused", []))


def markable(job: StoredJob, views: list[Json]) -> list[Json]:
    """Each with the section of the job that takes its hints, if any does, and whether other pictures share them."""
    entries, turns = job.entries(), stored(job, SEEN).get("turns", 0)

    def marks(source: str) -> Json:
        return {"hints": _hinted(source, entries), "turns": turns, "shared": not _place_of(source, entries)}

    return [view | marks(view["source"]) for view in views]


def _place_of(source: str, entries: Entries) -> Place:
    named = entries.files(entries.keys())
    return next((place for place, name in named if name.replace("\\", "/").removeprefix("./") == source), [])


def _hinted(source: str, entries: Entries) -> Place | None:
    """The nearest section about the picture. Pictures that a table names share the hints of their instrument."""
    place = _place_of(source, entries)
    around = [place[:length] for length in range(len(place), 0, -1)]
    sections = around or [[field["key"]] for field in entries.form["fields"]]
    return next((own for own in sections if "key" in field_at(entries.form, [*own, "region"])), None)
