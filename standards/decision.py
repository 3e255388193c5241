"""From a value and its limits to a verdict (JJF 1094; docs/results.md)."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Self

from ..errors import Text
from .results import Component, Item, Limits, Value, Verdict

TypedLimits = tuple[Decimal | None, Decimal | None]

# The components that budgets share, so that each has one name everywhere.
COMPONENTS: dict[str, str] = {
    str(name): name
    for name in (
        Text("scatter", "重复性"),
        Text("resolution", "分辨力"),
        Text("reference", "标准器"),
        Text("plane", "平面"),
        Text("flatness", "共面性"),
        Text("lens", "镜头畸变"),
        Text("tone", "灰度响应"),
        Text("blur", "模糊"),
        Text("temperature", "温度"),
    )
}
STRAY = Text(
    "the readings disagree, and only their mean is within the limit. Check them, and measure again.",
    "各读数相差过大，仅平均值合格。请核对读数并重测。",
)


class Measured(Value):
    """A value with independent components of uncertainty, not yet judged."""

    value: float
    budget: tuple[Component, ...] = ()
    k: float = 2

    @classmethod
    def of(cls, value: float, budget: Mapping[str, float]) -> Self:
        parts = [Component(name=COMPONENTS.get(name, name), u=abs(u)) for name, u in budget.items() if u]
        return cls(value=value, budget=tuple(parts))

    @property
    def U(self) -> float:
        return self.k * math.hypot(*(part.u for part in self.budget))

    def item(self, item_id: str, unit: str = "", clause: str = "") -> Item:
        """As an item with no limit."""
        U, k = (self.U, self.k) if self.budget else (None, None)
        return Item(id=item_id, value=self.value, unit=unit, U=U, k=k, budget=self.budget, clause=clause)


def rectangular(half_width: float | Decimal) -> float:
    """The standard uncertainty of an error that may lie anywhere within ± this (GUM 4.3.7)."""
    return float(half_width) / math.sqrt(3)


def decide(error: float, limits: Limits, U: float, permitted: float | None = None) -> Verdict:
    """Judge a value from a picture: directly while U is at most a third of the permitted error, else by more than U.

    The permitted error is half the span of two limits. With one limit there is none unless it is given.
    """
    low, high = (-math.inf if limits[0] is None else limits[0]), (math.inf if limits[1] is None else limits[1])
    if permitted is None:
        permitted = (high - low) / 2 if math.isfinite(high - low) else 0
    margin = min(error - low, high - error)
    if math.isnan(error + U):
        return "undecided"
    if permitted / 3 >= U:
        return "pass" if margin >= 0 else "fail"
    return "pass" if margin > U else "fail" if margin < -U else "undecided"


def decide_typed(error: Decimal, limits: TypedLimits, exclusive: bool = False) -> Verdict:
    """Judge a reading from the prescribed equipment: directly, in decimal arithmetic."""
    low, high = limits
    margins = [error - low if low is not None else None, high - error if high is not None else None]
    return "pass" if all(m > 0 or (m == 0 and not exclusive) for m in margins if m is not None) else "fail"


def typed_item(
    item_id: str, value: Decimal, unit: str, limits: TypedLimits, clause: str = "", exclusive: bool = False
) -> Item:
    """A reading from the prescribed equipment, with limits on the value itself, and the verdict on it."""
    low, high = (None if limit is None else float(limit) for limit in limits)
    item = Item(id=item_id, value=float(value), unit=unit, limits=(low, high), exclusive=exclusive, clause=clause)
    return item.replace(verdict=decide_typed(value, limits, exclusive))


def judge_relative(item: Item, nominal: float, permitted_percent: float) -> Item:
    """Give an item from a picture its relative error, and the verdict on that."""
    limits = (-permitted_percent, permitted_percent)
    item = item.replace(nominal=nominal, limits=limits, error_unit="%", verdict="undecided")
    if item.value is None or item.U is None:
        return item
    error = 100 * (item.value / nominal - 1)
    return item.replace(error=error, verdict=decide(error, limits, 100 * item.U / abs(nominal)))


def error_U(item: Item) -> float | None:
    """An item's U in the unit of its error."""
    if item.U is not None and item.nominal and item.error_unit == "%" != item.unit:
        return 100 * item.U / abs(item.nominal)
    return item.U
