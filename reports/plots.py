"""The curves that a result carries, scaled to their axes. templates/plot.typ draws them."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

from ..errors import Language, say
from ..standards.results import Plot, Series, Verdict
from ..standards.rounding import rounded
from .typeset import render
from .wording import COLOURS, VERDICTS

PIXELS_PER_INCH = 150
MOST_STEPS = 9  # between an axis's ticks
MARGIN = 0.05  # of the values' range, on either side
FLAT = 1e-9  # of their size, or of one: values that differ by less are equal but for rounding
MARKS: dict[Verdict, str] = {"measured": "disc", "pass": "disc", "undecided": "diamond", "fail": "cross"}  # last on top
PALETTE = ("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b", "#e377c2", "#7f7f7f", "#bcbd22", "#17becf")
LIMIT_COLOUR = "#404040"

Point = tuple[float, float, float]  # x, y and the U of y


@dataclass(frozen=True)
class Axis:
    low: float
    high: float

    @classmethod
    def around(cls, values: Sequence[float]) -> Self:
        low, high = min(values, default=0), max(values, default=0)
        span = high - low if high - low > FLAT * max(abs(low), abs(high), 1) else max(abs(low), 1)
        return cls(low - MARGIN * span, high + MARGIN * span)

    def share(self, value: float) -> float:
        return round((value - self.low) / (self.high - self.low), 5)

    def ticks(self) -> list[tuple[float, str]]:
        """At the multiples of one, two or five in some decimal place, each written in full."""
        least = (self.high - self.low) / MOST_STEPS
        power = math.floor(math.log10(least))
        digit, power = next(((own, power) for own in (1, 2, 5) if own * 10.0**power >= least), (1, power + 1))
        step = digit * 10.0**power
        values = (count * step for count in range(math.ceil(self.low / step), math.floor(self.high / step) + 1))
        return [(value, rounded(value, max(-power, 0)).replace("-", "−")) for value in values]


def draw_plots(plots: Sequence[Plot], lang: Language) -> list[bytes]:
    """A PNG of each."""
    return render("plots.typ", [scaled(plot, lang) for plot in plots], PIXELS_PER_INCH) if plots else []


def draw_plot(plot: Plot, lang: Language) -> bytes:
    return draw_plots([plot], lang)[0]


def scaled(plot: Plot, lang: Language) -> dict[str, Any]:
    """As plain data, with each place as its shares of the frame from the lower left."""
    points = [point for series in plot.series for point in _points(series)]
    across = Axis.around([x for x, _, _ in points] + [x for x, _ in plot.x_ticks])
    up = Axis.around([y + sign * U for _, y, U in points for sign in (-1, 1)])
    return {
        "name": plot.name,
        "title": say(plot.title, lang),
        "x-label": say(plot.x_label, lang),
        "y-label": say(plot.y_label, lang),
        "x-ticks": [(across.share(x), name) for x, name in plot.x_ticks or across.ticks()],
        "y-ticks": [(up.share(y), name) for y, name in up.ticks()],
        "layers": [
            {
                "label": label,
                "style": style,
                "colour": colour,
                "points": [(across.share(x), up.share(y), round(U / (up.high - up.low), 5)) for x, y, U in own],
            }
            for label, style, colour, own in _layers(plot.series, lang)
        ],
    }


def _points(series: Series) -> list[Point]:
    return list(zip(series.x, series.y, series.U or [0] * len(series.x), strict=True))


def _layers(all_series: Sequence[Series], lang: Language) -> Iterator[tuple[str, str, str, list[Point]]]:
    """What is drawn alike: its name in the key, its style, its colour and its points."""
    colours = itertools.cycle(PALETTE)
    for series in all_series:
        label, points = say(series.label, lang), _points(series)
        if series.style == "limit":
            yield label, "limit", LIMIT_COLOUR, points
        elif series.style == "line" or not series.verdicts:
            yield label, "line" if series.style == "line" else "dot", next(colours), points
        for verdict in (own for own in MARKS if own in series.verdicts):
            name = f"{label}: {say(VERDICTS[verdict], lang)}" if label else say(VERDICTS[verdict], lang)
            own = [point for point, given in zip(points, series.verdicts, strict=True) if given == verdict]
            yield name, MARKS[verdict], COLOURS[verdict], own
