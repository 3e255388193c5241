"""Rounding for display, once, half to even (GB/T 8170)."""

from decimal import ROUND_HALF_EVEN, Context, Decimal

_WIDE = Context(prec=400)


def _decimal(value: float | Decimal) -> Decimal:
    # Fifteen digits drop binary noise, so that 2.675 is the tie that it was typed as.
    return value if isinstance(value, Decimal) else Decimal(f"{value:.15g}")


def rounded(value: float | Decimal, places: int, signed: bool = False) -> str:
    """The value to so many decimal places, which may be negative. A zero has no sign."""
    number = _decimal(value).quantize(Decimal(1).scaleb(-places), ROUND_HALF_EVEN, _WIDE)
    return f"{abs(number):f}" if not number else f"{number:{'+' if signed else ''}f}"


def places_for(U: float, digits: int = 2) -> int:
    """The decimal places that show U to so many digits, once rounded: 0.0996 is 0.10."""
    return digits - 1 - Context(prec=digits, rounding=ROUND_HALF_EVEN).plus(_decimal(U)).adjusted()


def plain(value: float | Decimal, digits: int = 6, signed: bool = False) -> str:
    """A number that has no U: at most so many digits, without trailing zeros."""
    text = rounded(value, max(places_for(float(value), digits), 0), signed)
    return text.rstrip("0").rstrip(".") if "." in text else text


def with_uncertainty(value: float, U: float | None, signed: bool = False) -> tuple[str, str]:
    """U to two digits and the value to match."""
    if not U:
        return plain(value, signed=signed), ""
    places = places_for(U)
    return rounded(value, places, signed), rounded(U, places)
