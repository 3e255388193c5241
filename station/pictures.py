"""Pictures and plots for the page."""

import threading
from typing import Any

import cv2
from numpy.typing import NDArray

from ..errors import Language, Refusal
from ..reports.documents import with_parts
from ..reports.pictures import View, _eight_bits  # type: ignore[attr-defined]
from ..reports.plots import draw_plot
from .values import Result

SIZES = "pictures.json"  # of the originals, in whose pixels the outlines are given
LONGEST_SIDE_PX = 6000
DRAWING = threading.Lock()  # matplotlib serves one thread at a time


def pictured(result: Result) -> dict[str, View]:
    """The views of a result and its parts, by the names of their files."""
    return {f"{prefix}{view.name}.jpg": view for prefix, part in with_parts(result).items() for view in part.views}


def as_jpeg(pixels: NDArray[Any], longest_px: int = LONGEST_SIDE_PX) -> bytes:
    """From grey or RGB codes."""
    if (zoom := longest_px / max(pixels.shape)) < 1:
        pixels = cv2.resize(pixels, None, None, zoom, zoom, cv2.INTER_AREA)
    shown = _eight_bits(pixels)
    ordered = cv2.cvtColor(shown, cv2.COLOR_RGB2BGR) if shown.ndim == 3 else shown
    return cv2.imencode(".jpg", ordered, [cv2.IMWRITE_JPEG_QUALITY, 88])[1].tobytes()


def plot_png(result: Result | None, name: str, lang: Language) -> bytes:
    parts = with_parts(result) if result else {}
    plots = {prefix + plot.name: plot for prefix, part in parts.items() for plot in part.plots}
    if name not in plots:
        raise Refusal("the result has no such plot.", "结果中没有此图。")
    with DRAWING:
        return draw_plot(plots[name], lang)
