"""A job as the page shows it: its entries, its faults, its last result and its documents."""

import datetime
import json
import re
from pathlib import Path

from ..errors import Text, join
from ..reports.documents import DOCUMENTS as PDFS
from ..reports.documents import _aligned, _budget_row, _two_digits, with_parts
from ..reports.output import RESULT
from ..reports.terminal import ROW_ITEMS
from ..reports.wording import digits
from .archive import summary
from .entries import Entries, as_typed
from .jobs import LATEST, StoredJob, kind_of, stamp
from .pictures import SIZES
from .runs import Progress
from .values import Item, Json, Result
from .words import for_the_form


def show_entries(entries: Entries) -> Json:
    keys = entries.keys()
    return {"values": as_typed(keys), "faults": entries.faults(keys)}


def show_job(job: StoredJob, progress: Progress) -> Json:
    """All but the result itself, which the page fetches when `checked` changes."""
    entries, latest = job.entries(), summary(job, job.home / LATEST)
    shown = show_entries(entries)
    if progress.refusal and not shown["faults"]:
        shown["faults"] = [_placed(for_the_form(progress.refusal, job.home), entries)]
    return shown | {
        "name": job.name,
        "kind": kind_of(shown["values"]),
        "files": job.files(),
        "running": progress.running,
        "issuing": progress.issuing,
        "seconds": progress.seconds,
        "checked": latest and "-".join(map(str, stamp(job.home / LATEST / RESULT))),
        "current": job.is_current(latest.inputs) if latest else False,
        "documents": [own for place in job.document_sets() if (own := _documents(job, place))],
    }


def _placed(message: Text, entries: Entries) -> Json:
    """A pipeline's refusal begins with the file or key at fault, and for a table names the row and column."""
    for place, name in entries.files(entries.keys()):
        if found := re.match(re.escape(name) + r"(?:, row (\d+)(?:, column '(.*?)')?)?: ", message.replace("\\", "/")):
            return {"place": place, "text": message, "row": int(found[1] or 0), "column": found[2]}
    key = re.match(r"job\.toml: ([\w.]+): ", message)
    return {"place": key[1].split(".") if key else [], "text": message}


def _documents(job: StoredJob, place: Path) -> Json | None:
    own = summary(job, place)
    return own and {
        "set": place.relative_to(job.home).as_posix(),
        "files": [name for name in reversed(PDFS) if job.folder.has_file(place / name)],
        "time": f"{datetime.datetime.fromtimestamp((place / RESULT).stat().st_mtime):%Y-%m-%d %H:%M}",
        "current": job.is_current(own.inputs),
    }


def show_result(job: StoredJob, result: Result) -> Json:
    facts, sizes = result.certification, job.path(f"{LATEST}/{SIZES}")
    sizes_px = json.loads(sizes.read_bytes()) if sizes.is_file() else {}
    return {
        "verdict": result.verdict,
        "photo_verdict": _photo_verdict(result),
        "simulated": result.provenance.simulated,
        "document": facts and facts.document,
        "due": facts and facts.due,
        "objections": facts.objections if facts else (),
        "withheld": facts.withheld if facts else (),
        "missing": [{"id": name, "label": result.label(name)} for name in result.missing],
        "parts": [_part(job, part, prefix, sizes_px) for prefix, part in with_parts(result).items()],
    }


def _photo_verdict(result: Result) -> str:
    """On heights, growth and counts alone, as `graticule chart` gives it. No other failure is hidden, though."""
    verdicts = {item.verdict for item in result.items if item.id.split("/")[0] in ROW_ITEMS}
    if result.verdict == "fail":
        return "fail"
    return "pass" if verdicts - {"measured"} == {"pass"} else "undecided"


def _part(job: StoredJob, result: Result, prefix: str, sizes_px: Json) -> Json:
    views = {f"{prefix}{view.name}.jpg": view for view in result.views}
    return {
        "kind": result.kind,
        "standard": result.standard,
        "advice": [for_the_form(text, job.home) for text in (*result.warnings, *_reasons(result))],
        "statements": result.statements,
        "items": [_item(item, result) for item in result.items],
        "views": [
            {"file": file, "source": view.source, "size": sizes_px[file], "shapes": [dict(s) for s in view.shapes]}
            for file, view in views.items()
            if file in sizes_px
        ],
        "plots": [{"name": prefix + plot.name, "title": plot.title} for plot in result.plots],
        "tables": [dict(table) for table in result.tables],
    }


def _reasons(result: Result, most: int = 4) -> list[Text]:
    """Why items are undecided, with those that share a reason on one line."""
    reasons: dict[str, list[str]] = {}
    for item in result.items:
        if item.note and item.verdict == "undecided":
            reasons.setdefault(item.note, []).append(result.label(item.id))
    brief = {note: [*names[:most], "…"] if len(names) > most else names for note, names in reasons.items()}
    return [join([join(names), note], ": ", "：") for note, names in brief.items()]


def _item(item: Item, result: Result) -> Json:
    """Rounded as on the record."""
    combined, k, _ = _budget_row(item, [])
    total = sum(part.u**2 for part in item.budget)
    budget = [
        {"name": part.name, "u": _two_digits(part.u), "dof": part.dof, "share": part.u**2 / total if total else 0}
        for part in item.budget
    ]
    return vars(digits(item)) | {
        "id": item.id,
        "label": result.label(item.id),
        "group": result.label(item.id.split("/")[0]),
        "unit": item.unit,
        "verdict": item.verdict,
        "decisive": item.decisive,
        "clause": item.clause,
        "note": item.note,
        "readings": _aligned(item.readings),
        "members": [{"id": one.id, "value": digits(one).value, "verdict": one.verdict} for one in item.members],
        "budget": budget,
        "combined": combined,
        "k": k,
    }
