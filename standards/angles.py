"""Angles as people write them, held exactly, in seconds of arc."""

import re
import unicodedata
from decimal import Decimal

from ..errors import Refusal
from .rounding import rounded

DEGREE = Decimal(3600)
TURN = 360 * DEGREE

# What keyboards, word processors and Chinese input methods give for each mark.
_MARKS = {"°": "º˚度", "'": "′’‘´`ʹ分", '"': "″”“〃ʺ秒", "-": "−–—‐‑", ".": "。"}
_PLAIN_MARKS = str.maketrans({other: mark for mark, others in _MARKS.items() for other in others})
_WORDS = {"arcsec": '"', "arcmin": "'", "deg": "°", "d": "°", "m": "'", "s": '"', "''": '"'}
_NUMBER = r"(\d+\.?\d*|\.\d+)"
_PARTS = re.compile(rf"([+-]?)(?:{_NUMBER}°)?(?:{_NUMBER}')?(?:{_NUMBER}\")?")
_UNMARKED = re.compile(rf"([+-]?\d+)[ :]+(\d+)[ :]+{_NUMBER}")


def parse_angle(typed: str) -> Decimal:
    """Seconds of arc from 15°39'7.8", 15°-1.0", 15度39分7.8秒, 15 39 7.8 or decimal degrees."""
    text = _with_plain_marks(typed)
    # A polygon's certificate gives a nominal angle and then a signed deviation.
    terms = re.split(r"(?<=[°'])(?=[+-])", text)
    values = [_term(term) for term in terms] if len(text) < 60 and len(terms) <= 2 else [None]
    if None in values or "°" in "".join(terms[1:]):
        raise Refusal(
            f"'{typed[:40]}' is not an angle. Write it like 15°39'7.8\", 15°-1.0\" or 15.6522.",
            f'“{typed[:40]}”不是角度，请写成 15°39\'7.8"、15°-1.0" 或 15.6522 的形式。',
        )
    return sum(filter(None, values), Decimal(0))


def _with_plain_marks(typed: str) -> str:
    text = unicodedata.normalize("NFKC", typed.translate(_PLAIN_MARKS)).strip().lower().replace(",", ".")
    for word, mark in _WORDS.items():
        text = text.replace(word, mark)
    if unmarked := _UNMARKED.fullmatch(text):
        return "{}°{}'{}\"".format(*unmarked.groups())
    text = re.sub(r"\s*([°'\"+-])\s*", r"\1", text)
    text = re.sub(r"([°'\"])(\.\d+)$", r"\2\1", text)  # 7".8, as astronomers and older records have it
    if re.fullmatch(rf"[+-]?{_NUMBER}", text):
        return text + "°"
    return text + '"' if re.search(rf"'{_NUMBER}$", text) else text


def _term(text: str) -> Decimal | None:
    found = _PARTS.fullmatch(text)
    if not found or not any(found.groups()[1:]):
        return None
    degrees, minutes, seconds = (None if part is None else Decimal(part) for part in found.groups()[1:])
    parts = [(part, size) for part, size in ((degrees, 3600), (minutes, 60), (seconds, 1)) if part is not None]
    # Only the last part may have decimals. 60 itself occurs, where a sweep ends on 90°60.0".
    split = any(part != int(part) for part, _ in parts[:-1])
    over = minutes is not None and any(part > 60 for part, _ in parts[1:])
    if split or over:
        return None
    return sum((part * size for part, size in parts), Decimal(0)) * (-1 if found[1] == "-" else 1)


def in_turn(arcsec: Decimal) -> Decimal:
    """The same direction, from 0° up to 360°."""
    return (arcsec % TURN + TURN) % TURN


def nearest(arcsec: Decimal) -> Decimal:
    """The same direction, from -180° up to 180°: what a difference of two readings means."""
    return in_turn(arcsec + TURN / 2) - TURN / 2


def write_angle(arcsec: Decimal, places: int = 1) -> str:
    """As 15°39′07.8″."""
    total = Decimal(rounded(arcsec, places))
    whole_minutes, seconds = divmod(abs(total), 60)
    degrees, minutes = divmod(int(whole_minutes), 60)
    return f"{'-' if total < 0 else ''}{degrees}°{minutes:02}′{'0' if seconds < 10 else ''}{seconds:f}″"
