"""Past jobs: every job.toml under the folder, whoever wrote it."""

import datetime
import os
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from pydantic import AliasPath, BaseModel, Field, ValidationError

from ..errors import Refusal
from ..pipelines.registry import JOB_FILE
from ..reports.output import RESULT
from .folder import Folder
from .jobs import LATEST, StoredJob, kind_of, stamp
from .values import Json

MOST_LISTED = 200
SEARCHED = ("serial", "customer", "number", "model", "asset")


class Summary(BaseModel):
    """What a list needs of a stored result. Its items and outlines, which take long to build, are passed over."""

    verdict: str
    date: datetime.date | None = Field(None, validation_alias=AliasPath("certification", "date"))
    due: datetime.date | None = Field(None, validation_alias=AliasPath("certification", "due"))
    document: str | None = Field(None, validation_alias=AliasPath("certification", "document"))
    simulated: bool = Field(validation_alias=AliasPath("provenance", "simulated"))
    inputs: dict[str, str] = Field(validation_alias=AliasPath("provenance", "inputs"))


def summary(job: StoredJob, place: Path) -> Summary | None:
    return _summary(place / RESULT, stamp(place / RESULT)) if job.folder.has_file(place / RESULT) else None


@lru_cache(maxsize=20_000)
def _summary(path: Path, _stamp: tuple[int, ...]) -> Summary | None:
    try:
        return Summary.model_validate_json(path.read_bytes())
    except (ValidationError, OSError):
        return None


def all_jobs(folder: Folder) -> Iterator[StoredJob]:
    for place, folders, files in os.walk(folder.root):
        folders[:] = [name for name in folders if not name.startswith(".") and folder.holds(Path(place, name))]
        if JOB_FILE in files and folder.has_file(Path(place, JOB_FILE)):
            yield StoredJob(folder, Path(place))


def search(folder: Folder, words: str = "", verdict: str = "", due_by: str = "") -> Json:
    """The jobs that match all that is given: the newest first or, with a date, the soonest due."""
    lines = sorted(map(_line, all_jobs(folder)), key=lambda line: line["changed"], reverse=True)
    wanted = _folded(words).split()
    found = [line for line in lines if all(word in _searched(line) for word in wanted)]
    if verdict:
        found = [line for line in found if line["verdict"] == verdict]
    if due_by:
        found = sorted((line for line in found if "" < line["due"] <= due_by), key=lambda line: line["due"])
    return {"jobs": found[:MOST_LISTED], "found": len(found), "all": len(lines)}


def named_by_others(job: StoredJob) -> Json:
    """The other jobs and their results, as this job would name them."""
    others = [other for other in all_jobs(job.folder) if other != job]
    results = [sets[0] / RESULT for other in others if (sets := other.document_sets())]
    paths = {"job": [other.home / JOB_FILE for other in others], "result": results}
    return {key: sorted(Path(os.path.relpath(path, job.home)).as_posix() for path in own) for key, own in paths.items()}


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _searched(line: Json) -> str:
    return _folded(" ".join(line[key] for key in (*SEARCHED, "name")))


def _line(job: StoredJob) -> Json:
    try:
        keys = job.keys()
    except Refusal:  # listed all the same; opening it says what is wrong
        keys = {}
    particulars = keys["certificate"] if isinstance(keys.get("certificate"), dict) else {}
    issued = [own for place in job.document_sets() if (own := summary(job, place))]
    certified = [own for own in issued if own.document]
    results = [own for own in (summary(job, job.home / LATEST), *issued) if own]
    return {key: str(particulars.get(key, "")) for key in SEARCHED} | {
        "name": job.name,
        "kind": kind_of(keys),
        "date": str(keys.get("date") or next((own.date for own in (*issued, *results) if own.date), "")),
        "changed": (job.home / JOB_FILE).stat().st_mtime,
        "verdict": next((own.verdict for own in results if job.is_current(_typed(own.inputs))), "unchecked"),
        "due": str(certified[0].due or "") if certified else "",  # a notice of failure ends the last certificate
        "simulated": any(own.simulated for own in results),
    }


def _typed(inputs: dict[str, str]) -> dict[str, str]:
    """What a form can change. Hashing years of photos would be slow, and a renewed lab.toml undoes no past verdict."""
    return {name: sha for name, sha in inputs.items() if name == JOB_FILE or name.lower().endswith(".csv")}
