"""From a result to its line in the summary."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...errors import Text, join
from ...standards.decision import error_U
from ...standards.results import Result, worst
from ...standards.summary import Figure, Figures, Line

MOST_NAMED = 6
_PARTICULARS = ("manufacturer", "model", "serial", "asset", "customer", "number")


def line_of(name: str, result: Result) -> Line:
    line = Line(
        name,
        result.verdict,
        reason=join(_reasons(result), " ", ""),
        warnings=join((text for part in (result, *result.parts) for text in part.warnings), " ", ""),
        items_verdict=worst(item.verdict for item in result.items if item.decisive),
        kind=result.kind,
        instrument=result.kind,
        simulated=result.provenance.simulated,
        figures=Figures.of(_figures(result)),
    )
    if (facts := result.certification) is None:
        return line
    particulars: dict[str, Any] = {key: facts.particulars.get(key, "") for key in _PARTICULARS}
    return replace(line, instrument=facts.instrument, date=str(facts.date), undated=facts.dated_today, **particulars)


def _figures(result: Result) -> Iterator[Figure]:
    for item in result.items:
        low, high = item.limits or (None, None)
        value = (item.value, item.unit, item.U)
        yield Figure(
            item.id, result.label(item.id), item.verdict, *value, item.error, item.error_unit, error_U(item), low, high
        )
    for part in result.parts:
        yield from (figure._replace(id=f"{part.kind}/{figure.id}") for figure in _figures(part))


def _reasons(result: Result) -> Iterator[Text]:
    judged = [
        (item.verdict, part.label(item.id)) for part in (result, *result.parts) for item in part.items if item.decisive
    ]
    groups = {
        Text("Failed", "不合格项"): [label for verdict, label in judged if verdict == "fail"],
        Text("Undecided", "待定项"): [label for verdict, label in judged if verdict == "undecided"],
        Text("The job lacks", "任务缺少"): [result.label(name) for name in result.missing],
    }
    for heading, labels in groups.items():
        if (more := len(labels) - MOST_NAMED) > 0:
            labels = [*labels[:MOST_NAMED], Text(f"and {more} more", f"另有 {more} 项")]
        if labels:
            named = join(labels, "; ", "；")
            yield Text(f"{heading}: {named}.", f"{heading.zh}：{named.zh}。")
