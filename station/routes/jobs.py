"""One job, or the laboratory: its form, entries, files, runs and result."""

from typing import Annotated

import segno
from flask import Response, request
from pydantic import BaseModel, Field, JsonValue, NonNegativeInt

from ... import __version__
from ...datasets.names import LAB_FILE, PICTURE_SUFFIXES
from ...errors import Language, Refusal
from ...pipelines.registry import KINDS
from ...reports.page import as_jpeg, plot_png
from ..bench.calibrations import camera_files
from ..display import show_entries, show_result
from ..folder import relative
from ..forms import tables, words
from ..forms.fields import blank_tables, job_form, lab_form
from ..jobs import (
    LAB_FILES,
    LAB_UPLOADS,
    LATEST,
    MAX_UPLOAD_MB,
    UPLOADS,
    StoredJob,
    add_file,
    keys_if_any,
    lab_entries,
    new_job,
)
from ..office.archive import named_by_others
from ..office.issuing import Filing
from ..office.rounds import carry
from ..pictures import refused_views
from ..runs import Issue
from ..values import Place
from .common import answer, api, body, desk, lang, named_job, state

THUMBNAIL_PX = 160
READ_ONCE = {"form": (".docx", ".xlsx"), "issued": (".pdf", ".json")}  # uploads that are not kept


class Edits(BaseModel):
    edits: list[tuple[Annotated[Place, Field(min_length=1, max_length=8)], JsonValue]]
    seen: list[JsonValue] | None = None  # what the page has shown at the place
    if_sound: bool = False  # the laboratory's: write nothing that has a fault


class NewJob(BaseModel):
    kind: str
    sample: bool = False


class Carry(BaseModel):
    like: str
    renewing: bool = False


class Run(BaseModel):
    documents_in: Language | None = None
    edition: str = ""  # that the page shows
    filing: Filing | None = None
    can_wait: bool = False


class Grid(BaseModel):
    cells: tables.Cells


class CellEdits(BaseModel):
    changes: list[tuple[NonNegativeInt, NonNegativeInt, str]]
    seen: list[str] | None = None  # what the page has shown in the one cell
    shown: tables.Cells | None = None  # for a block: the table as the page showed it
    whole: bool = False  # the block replaces the table


@api.get("/station")
def station() -> Response:
    kinds = [(kind, *words.KINDS.get(kind, (kind, "", ""))) for kind in KINDS]
    folder, urls = desk().folder, desk().access.phone_urls()
    return answer(
        {
            "version": __version__,
            "folder": str(folder.root),
            "has_lab": bool(keys_if_any(folder, folder.root / LAB_FILE).keys() - {"format"}),
            "kinds": [dict(zip(("kind", "title", "standard", "takes"), own, strict=True)) for own in kinds],
            "uploads": {"limit_mb": MAX_UPLOAD_MB, "any": UPLOADS, "picture": PICTURE_SUFFIXES, "lab": LAB_UPLOADS}
            | READ_ONCE,
            "phones": [{"url": url, "qr": segno.make_qr(url).svg_data_uri(light="white")} for url in urls],
        }
    )


@api.get("/form")
def form() -> Response:
    kind = request.args["kind"]
    blanks = [
        {"name": name, "cells": {"en": tables.cells_of(text), "zh": tables.cells_of(text.zh)}}
        for name, text in blank_tables(kind).items()
    ]
    return answer(job_form(kind) | {"tables": blanks})


@api.route("/lab", methods=["GET", "PATCH"])
def laboratory() -> Response:
    entries, edited = lab_entries(desk().folder), None
    if request.method == "PATCH":
        asked, edited = body(Edits), entries.edition()
        if asked.if_sound and (faults := entries.tried(asked.edits)):
            return answer(show_entries(entries) | {"faults": faults})
        entries.change(asked.edits, asked.seen)
    return answer(show_entries(entries) | {"form": lab_form(), "edited": edited})


@api.post("/lab/file")
def upload_for_lab() -> Response:
    folder = desk().folder
    path = add_file(folder.path(LAB_FILES), request.args["name"], request.get_data(), LAB_UPLOADS)
    return answer({"name": folder.name_of(path)})


@api.post("/jobs")
def start_job() -> Response:
    wanted = body(NewJob)
    return state(new_job(desk().folder, wanted.kind, wanted.sample))


@api.post("/carry")
def carry_over() -> Response:
    job, asked = named_job(), body(Carry)
    carry(StoredJob.named(job.folder, asked.like), job, asked.renewing)
    return state(job)


@api.route("/job", methods=["GET", "PATCH"])
def job_state() -> Response:
    job, edited = named_job(), None
    if request.method == "PATCH":
        entries, asked = job.entries(), body(Edits)
        edited = entries.edition()
        entries.change(asked.edits, asked.seen)
    return state(job, edited)


@api.get("/others")
def others() -> Response:
    home = named_job().home if "job" in request.args else desk().folder.root
    cameras = [relative(path, home) for path in camera_files(desk().folder)]
    return answer(named_by_others(desk().index, home) | {"camera": cameras})


@api.post("/file")
def upload() -> Response:
    return answer({"name": named_job().add_file(request.args["name"], request.get_data())})


@api.route("/table", methods=["GET", "POST", "PATCH"])
def table() -> Response:
    job, name = named_job(), request.args["name"]
    if request.method == "POST":
        return answer({"name": job.add_file(name, tables.as_csv(body(Grid).cells))})
    path = job.path(name)
    if not job.folder.has_file(path):
        raise Refusal("no such file. Upload it, or type a new table.", "找不到文件。请上传，或新建表格。").about(name)
    if request.method == "GET":
        return answer({"cells": tables.read_cells(path)})
    edited, asked = job.entries().edition(), body(CellEdits)
    tables.change_cells(path, asked.changes, asked.seen, asked.shown, asked.whole)
    return state(job, edited)


@api.post("/run")
def run() -> Response:
    job, asked = named_job(), body(Run)
    issue = Issue(asked.documents_in, asked.edition, asked.filing) if asked.documents_in else None
    desk().runs.start(job, issue, asked.can_wait)
    return state(job)


@api.get("/result")
def result() -> Response:
    job = named_job()
    latest = job.result_in(job.home / LATEST)
    return answer(latest and show_result(job, latest))


@api.get("/refused")
def refused() -> Response:
    return answer(refused_views(named_job()))


@api.get("/picture")
def picture() -> Response:
    job = named_job()
    path = job.path(f"{LATEST}/{request.args['name']}")
    if path.parent != job.home / LATEST or path.suffix != ".jpg" or not job.folder.has_file(path):
        raise Refusal("the result has no such picture.", "结果中没有此图片。")
    return Response(path.read_bytes(), mimetype="image/jpeg")  # not held open: Windows could not replace it


@api.get("/plot")
def plot() -> Response:
    job = named_job()
    return Response(plot_png(job.result_in(job.home / LATEST), request.args["name"], lang()), mimetype="image/png")


@api.get("/thumbnail")
def thumbnail() -> Response:
    job = named_job()
    picture = job.folder.inputs(job.home).picture(request.args["name"])
    return Response(as_jpeg(picture.codes, THUMBNAIL_PX), mimetype="image/jpeg")
