"""Numbers as people type them: full-width digits, any minus sign, decimal commas, grouped thousands."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from ..errors import Refusal

LARGEST = Decimal("1e15")
SMALLEST = Decimal("1e-30")
_SIGNS = str.maketrans("−–—‐‑。", "-----.", "\u200b\u200e\u200f\ufeff")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ,.'])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234 is one and a bit, or over a thousand


def half_width(text: str) -> str:
    """With ASCII digits, letters and signs. A double prime stays one character."""
    return unicodedata.normalize("NFKC", text).replace("′′", "″").translate(_SIGNS).strip()


def decimal_marks(cells: Iterable[str]) -> frozenset[str]:
    """The marks that these cells use, beyond doubt, before decimals."""
    numbers = [text for text in map(half_width, cells) if _PLAIN.fullmatch(text) and not _EITHER.fullmatch(text)]
    return frozenset(mark for mark in ".," if any(mark in number for number in numbers))


def parse_number(typed: str, marks: frozenset[str] = frozenset()) -> Decimal:
    """The number, exactly. `marks` are the decimal marks of its table, which settle what 1,234 means."""
    text = re.sub(r"^'?([+-]?) *", r"\1", half_width(typed))
    if either := _EITHER.fullmatch(text):
        if marks != {","} if either[1] == "," else marks == {","}:
            whole, decimal = text.replace(either[1], ""), text.replace(",", ".")
            raise Refusal(
                f"'{typed}' may mean {decimal} or {whole}. Write {whole}, or add a zero after the decimals.",
                f"“{typed}”既可能是 {decimal}，也可能是 {whole}。请写成 {whole}，或在小数末尾补一个 0。",
            )
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    if len(text) > 60 or not _PLAIN.fullmatch(text):
        raise Refusal(
            f"'{typed[:40]}' is not a number. Write digits alone, with no unit.",
            f"“{typed[:40]}”不是数值，请只写数字，不带单位。",
        )
    return checked(Decimal(text.replace(",", ".")))


def checked(number: Decimal) -> Decimal:
    """A number that no later arithmetic can overflow on."""
    if not number.is_finite() or (number and not SMALLEST <= number.copy_abs() <= LARGEST):
        raise Refusal(
            f"{number:.6g} is not a possible value. Check its digits and unit.",
            f"{number:.6g} 不是可能的数值，请核对数字和单位。",
        )
    return number
