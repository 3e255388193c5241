"""Lengths typed with their unit, such as 10um, 25 mm or 1/16in."""

import re
import unicodedata
from decimal import Decimal

from ..errors import Refusal

_MICROMETRES = {
    ("nm", "纳米"): Decimal("0.001"),
    ("um", "μm", "micron", "microns", "微米"): Decimal(1),
    ("mm", "毫米"): Decimal(1000),
    ("cm", "厘米"): Decimal(10_000),
    ("m", "米"): Decimal(1_000_000),
    ("in", "inch", "英寸"): Decimal(25_400),
}
# 1,000 may be one or a thousand, so a comma before exactly three digits counts only after a zero.
_LENGTH = re.compile(r"(\d{1,9}\.?\d{0,12}|\.\d{1,12}|0,\d{1,12}|\d{1,9},\d\d?)(?:/([1-9]\d{0,3}))? *(\D+)")


def parse_length_um(typed: str) -> Decimal:
    """A length above zero, in micrometres. A bare number is refused, since a wrong unit would pass unnoticed."""
    found = _LENGTH.fullmatch(unicodedata.normalize("NFKC", str(typed)).strip().lower())
    for names, micrometres in _MICROMETRES.items():
        if found and found[3] in names and (number := Decimal(found[1].replace(",", "."))):
            return number * micrometres / int(found[2] or 1)
    raise Refusal(
        f"'{str(typed)[:40]}' is not a length with its unit. Write it like 10um, 0.5mm or 1/16in.",
        f"“{str(typed)[:40]}”不是带单位的长度，请写成 10um、0.5mm 或 1/16in 的形式。",
    )
