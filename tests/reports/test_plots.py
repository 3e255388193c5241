"""Plots as they come out: ticks, and where the marks lie in the pixels."""

import io
from pathlib import Path

import numpy as np
import pytest
from helpers import pdf_text
from PIL import Image, ImageColor

from graticule import run_job, save_result
from graticule.reports.plots import Axis, draw_plot
from graticule.reports.wording import COLOURS
from graticule.standards.results import Plot, Series

JOB = Path(__file__).parents[1] / "samples" / "job-1"


def plot_of(*series, **words):
    return Plot(**{"name": "plot", "title": "title", "x_label": "x", "y_label": "y"} | words, series=series)


def pixels_of(plot):
    return np.asarray(Image.open(io.BytesIO(draw_plot(plot, "en"))).convert("RGB")).astype(int)


@pytest.mark.parametrize(
    ("values", "names"),
    [
        ((0, 360), "0 50 100 150 200 250 300 350"),
        ((-0.25, 0.25), "−0.2 −0.1 0.0 0.1 0.2"),
        ((1000.0001, 1000.0004), "1000.00010 1000.00015 1000.00020 1000.00025 1000.00030 1000.00035 1000.00040"),
        ((0, 0), "−0.04 −0.02 0.00 0.02 0.04"),
        ((0.1 + 0.2, 0.3), "0.26 0.28 0.30 0.32 0.34"),
        ((), "−0.04 −0.02 0.00 0.02 0.04"),
    ],
)
def test_ticks_are_round_and_written_in_full(values, names):
    ticks = Axis.around(values).ticks()
    assert [name for _, name in ticks] == names.split()
    assert [value for value, _ in ticks] == pytest.approx([float(own) for own in names.replace("−", "-").split()])


def test_marks_and_their_bars_lie_to_scale():
    series = Series(x=(0, 1, 4), y=(0, 3, 1), U=(0, 0, 0.5), verdicts=("pass", "fail", "undecided"))
    above_the_key = pixels_of(plot_of(series))[:540]

    def box(verdict):
        places = np.argwhere(np.abs(above_the_key - ImageColor.getrgb(COLOURS[verdict])).sum(axis=2) < 40)
        return (places.min(axis=0) + places.max(axis=0)) / 2, np.ptp(places, axis=0)

    (origin, _), (failed, _), (undecided, size) = map(box, series.verdicts)
    per_y, per_x = (failed - origin)[0] / 3, (undecided - origin)[1] / 4
    assert (per_y < -100, per_x > 200) == (True, True)
    assert [(failed - origin)[1] / per_x, (undecided - origin)[0] / per_y] == pytest.approx([1, 1], abs=0.02)
    assert size[0] / -per_y == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("style", ["points", "line", "limit"])
@pytest.mark.parametrize("count", [0, 1, 2])
def test_a_series_of_next_to_nothing_is_drawn(style, count):
    series = Series(label="few", style=style, x=(2.0,) * count, y=(5.0,) * count, U=(0.1,) * count)
    assert pixels_of(plot_of(series)).shape == (630, 1200, 3)


def test_words_stay_words_and_each_record_has_its_own(tmp_path):
    result = run_job(JOB)
    for title in ('#panic("x") $a_b$ *c* <d>', "第二幅"):
        plot = plot_of(Series(label=title, x=(0, 1), y=(0, 1)), title=title)
        save_result(result.replace(plots=(plot,)), tmp_path)
        text = pdf_text(tmp_path / "record.pdf")
        assert text.count(title) == 2
    assert "panic" not in text
