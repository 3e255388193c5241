"""The original record, and the certificate or notice, of a job's result (docs/certificates.md)."""

import io
import json
import math
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from ..errors import Language, Text, join, say
from ..standards.particulars import lacks
from ..standards.results import Certification, Component, Item, Listing, Result, map_texts
from ..standards.rounding import places_for, plain, rounded, with_uncertainty
from .plots import scaled
from .typeset import TEMPLATES, typeset
from .wording import VERDICTS, digits, with_unit

BETWEEN = "\u2063"  # the two languages of one text. The template makes it a stroke or a new line
TITLES = {
    ("verification", "certificate"): Text("Verification Certificate", "检定证书"),
    ("verification", "notice"): Text("Notice of Verification Result", "检定结果通知书"),
    ("calibration", "certificate"): Text("Calibration Certificate", "校准证书"),
    ("validation", "certificate"): Text("Report on the Validation of a Method", "方法确认报告"),
}
TEST_REPORT = Text("Test Report", "检测报告")
DECISION_RULE = Text(
    "Decision rule (JJF 1094): a value is compared with its limit directly where it was read with the prescribed "
    "equipment, or its U is at most a third of the permitted error. Any other is decided only where it lies more than "
    "U from the limit.",
    "判定规则（JJF 1094）：用规定的标准器读取的值，或 U 不大于最大允许误差绝对值 1/3 的值，直接与限值比较；"
    "其余的值，仅当与限值之差大于 U 时才作判定。",
)


def write_documents(result: Result, lang: Language, figures: Mapping[str, bytes]) -> dict[str, bytes]:
    """The PDFs by file name. Only a job's result has any."""
    if (facts := result.certification) is None:
        return {}
    data = document_data(result, facts, lang, figures)
    if facts.service == "validation":  # whose report is its record too
        return {"report.pdf": typeset("report.typ", data | {"document": "record"})} if facts.document else {}
    with ThreadPoolExecutor(1) as thread:
        # The record is the laboratory's own, and stays in one language.
        record = thread.submit(typeset, "record.typ", data | {"document": "record"}, figures)
        data = document_data(result, facts, lang, figures, both=True) if facts.document and facts.bilingual else data
        earned = {f"{facts.document}.pdf": _certificate(facts, data)} if facts.document else {}
        return {"record.pdf": record.result()} | earned


def _certificate(facts: Certification, data: dict[str, Any]) -> bytes:
    artwork = {name: png for name, png in facts.office.artwork if facts.issue or name != "seal.png"}
    own = {"document": facts.document, "entries": [], "artwork": list(artwork), "qr": _qr_code(facts)}
    return typeset("certificate.typ", data | own, artwork)


def document_data(
    result: Result, facts: Certification, lang: Language, figures: Mapping[str, bytes], both: bool = False
) -> dict[str, Any]:
    """All that a document prints, rounded and in its language."""

    def written(text: str) -> str:
        chinese = say(text, "zh")
        return f"{chinese}{BETWEEN}{text}" if both and chinese != text else say(text, lang)

    parts = with_parts(result)
    shared = {
        "lang": "both" if both else lang,
        "title": title_of(facts),
        "facts": _facts(facts),
        "draft": facts.draft or lacks(facts, [part.certification for part in result.parts if part.certification]),
        "rule": DECISION_RULE if any(item.limits for item in result.items if "ambient" not in item.id) else "",
        "simulated": result.provenance.simulated,
        "version": result.provenance.version,
        "inputs": list(result.provenance.inputs.items()),
        "results": [_result(part, figures, prefix) for prefix, part in parts.items()],
    }
    data = map_texts(shared, written)
    assert isinstance(data, dict)
    for own, part in zip(data["results"], parts.values(), strict=True):
        own["plots"] = [scaled(plot, lang) for plot in part.plots]  # which have room for one language
    return data | {"entries": [_entry(listing) for listing in result.entries]}


def title_of(facts: Certification) -> Text:
    return (
        TEST_REPORT
        if facts.testing
        else TITLES[facts.service, "notice" if facts.document == "notice" else "certificate"]
    )


def qr_text(number: str, digest: str) -> str:
    return f"graticule:{number}:{digest}"


def _qr_code(facts: Certification) -> str:
    """As SVG. Only an issued document has one."""
    if facts.issue is None:
        return ""
    import segno

    code = segno.make_qr(qr_text(facts.particulars["number"], facts.issue.digest), error="m", encoding="utf-8")
    code.save(svg := io.BytesIO(), kind="svg", border=0, xmldecl=False)
    return svg.getvalue().decode()


def _entry(listing: Listing) -> dict[str, Any]:
    """As lines of text, since a table of thousands of cells takes seconds to set."""
    between = "; " if listing.headers else " = "
    lines = [between.join(row) for row in listing.rows]
    return {
        "title": listing.title,
        "head": between.join(listing.headers),
        "lines": lines,
        "widest": max(map(len, lines), default=0),
    }


def with_parts(result: Result) -> dict[str, Result]:
    """The result and those that it covers, by the prefix of their figures' files."""
    return {"": result} | {f"{part.kind}-": part for part in result.parts}


def _facts(facts: Certification) -> dict[str, Any]:
    words = {key: getattr(facts, key) for key in ("withheld", "instrument", "regulation", "occasion")}
    return facts.model_dump(mode="json") | words


def _result(result: Result, figures: Mapping[str, bytes], prefix: str) -> dict[str, Any]:
    template = f"{result.kind}.typ"
    views = [{"file": f"{prefix}{view.name}.jpg", "name": view.name, "source": view.source} for view in result.views]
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
        "stated": item.stated,
        "shown": with_unit(shown.value, item.unit),
        "U": with_unit(shown.U, item.unit),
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
