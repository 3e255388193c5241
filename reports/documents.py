"""The original record, and the certificate or notice, of a job's result (docs/certificates.md)."""

import json
import math
from collections.abc import Mapping
from typing import Any

from ..errors import Language, Text, join, say
from ..standards.results import Certification, Component, Item, Result, map_texts
from ..standards.rounding import places_for, plain, rounded, with_uncertainty
from .typeset import TEMPLATES, typeset
from .wording import VERDICTS, digits, with_unit

DOCUMENTS = ("record.pdf", "certificate.pdf", "notice.pdf")


def write_documents(result: Result, lang: Language, figures: Mapping[str, bytes]) -> dict[str, bytes]:
    """The PDFs by file name. Only a job's result has any."""
    if result.certification is None:
        return {}
    shared = {
        "lang": lang,
        "facts": _facts(result.certification),
        "simulated": result.provenance.simulated,
        "version": result.provenance.version,
        "inputs": list(result.provenance.inputs.items()),
        "results": [_result(part, figures, prefix) for prefix, part in with_parts(result).items()],
    }
    data = map_texts(shared, lambda text: say(text, lang))
    assert isinstance(data, dict)
    files = {"record.pdf": typeset("record.typ", data | {"document": "record"}, figures)}
    if document := result.certification.document:
        files[f"{document}.pdf"] = typeset("certificate.typ", data | {"document": document}, figures)
    return files


def with_parts(result: Result) -> dict[str, Result]:
    """The result and those that it covers, by the prefix of their figures' files."""
    return {"": result} | {f"{part.kind}-": part for part in result.parts}


def _facts(facts: Certification) -> dict[str, Any]:
    words = {key: getattr(facts, key) for key in ("withheld", "instrument", "regulation", "occasion")}
    return facts.model_dump(mode="json") | words


def _result(result: Result, figures: Mapping[str, bytes], prefix: str) -> dict[str, Any]:
    template = f"{result.kind}.typ"
    views = [{"file": f"{prefix}{view.name}.jpg", "name": view.name, "source": view.source} for view in result.views]
    plots = [{"file": f"{prefix}{plot.name}.png", "name": plot.name} for plot in result.plots]
    return {
        "kind": result.kind,
        "template": template if (TEMPLATES / template).is_file() else "generic.typ",
        "standard": result.standard,
        "facts": result.certification and _facts(result.certification),
        "verdict": result.verdict,
        "verdict-text": VERDICTS[result.verdict],
        "items": [_item(item, result.label(item.id)) for item in result.items],
        "missing": [result.label(name) for name in result.missing],
        "statements": result.statements,
        "warnings": result.warnings,
        "details": result.details,
        "tables": [dict(table) for table in result.tables],
        "budgets": _budgets(result),
        "views": [view for view in views if view["file"] in figures],
        "plots": plots,
        "settings": [[key, _setting(value)] for key, value in result.provenance.settings.items()],
    }


def _setting(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _item(item: Item, label: Text) -> dict[str, Any]:
    shown = digits(item)
    members = [with_uncertainty(member.value, item.U)[0] for member in item.members if member.value is not None]
    return vars(shown) | {
        "id": item.id,
        "label": label,
        "unit": item.unit,
        "shown": with_unit(shown.value, item.unit),
        "k": "" if item.k is None else plain(item.k, 3),
        "verdict": item.verdict,
        "verdict-text": VERDICTS[item.verdict],
        "decisive": item.decisive,
        "clause": item.clause,
        "note": item.note,
        "readings": aligned(item.readings),
        "members": members,
        "size": abs(item.value or 0),
        "error-size": None if item.error is None else abs(item.error),
    }


def aligned(readings: tuple[float, ...]) -> list[str]:
    """To the same decimal place, which restores the zeros that were typed: 7.30 beside 7.28."""
    places = max((len(plain(reading, 7).partition(".")[2]) for reading in readings), default=0)
    return [rounded(reading, places) for reading in readings]


def _budgets(result: Result) -> list[dict[str, Any]]:
    """One table for each group of like items: an item to a row, a component to a column."""
    groups: dict[tuple[str, str], list[Item]] = {}
    for item in result.items:
        if item.budget:
            groups.setdefault((item.id.split("/")[0], item.unit), []).append(item)
    tables = []
    for (head, unit), items in groups.items():
        names = list(dict.fromkeys(part.name for item in items for part in item.budget))
        rows = [[result.label(item.id), *budget_row(item, names)] for item in items]
        if len(rows) > 3 and all(row[1:] == rows[0][1:] for row in rows):
            rows = [[join([result.label(head), Text("each", "各点")]), *rows[0][1:]]]
        tables.append({"unit": unit, "components": names, "rows": rows})
    return tables


def budget_row(item: Item, names: list[str]) -> list[str]:
    cells = [join(_component(part) for part in item.budget if part.name == name) for name in names]
    combined = item.U / item.k if item.U and item.k else math.hypot(*(part.u for part in item.budget))
    return [*cells, two_digits(combined), plain(item.k, 3) if item.k else "", two_digits(item.U) if item.U else ""]


def _component(part: Component) -> str:
    return two_digits(part.u) + ("" if part.dof is None else f" (ν\xa0=\xa0{plain(part.dof, 2)})")


def two_digits(u: float) -> str:
    return rounded(u, min(places_for(u), 9)) if u else "0"
