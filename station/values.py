"""Values on their way to the page as JSON."""

import datetime
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from ..errors import Text

Json = dict[str, Any]
Place = list[str | int]  # of a key in a job, as ["photos", 0, "image"]


def for_page(value: object) -> Any:
    """Plain data in which each `Text` has both its languages, so that the page can switch at once."""
    if isinstance(value, Text):
        return {"en": str(value), "zh": value.zh}
    if isinstance(value, Mapping):
        return {key: for_page(part) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [for_page(part) for part in value]
    return str(value) if isinstance(value, Decimal | datetime.date | datetime.time) else value
