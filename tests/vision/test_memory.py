"""A run that recalls the last one's steps must give what a fresh run gives."""

import numpy as np
import pytest
from helpers import write_files
from PIL import Image

from graticule import run_job
from graticule.pipelines.registry import instrument
from graticule.vision import memory
from graticule.vision.memory import count_pixels, remembered, remembering


@pytest.fixture
def calls():
    return []


@pytest.fixture
def total(calls):
    return remembered(lambda values, times=1: calls.append(values) or values.sum() * times)


def test_a_step_is_taken_again_only_for_other_input(total, calls):
    large = np.ones((600, 600))
    with remembering(None) as first:
        assert [total(np.arange(4)), total(large), total(large[:300])] == [6, 360_000, 180_000]
    with remembering(first):
        assert [total(np.arange(4)), total(large), total(large[:300])] == [6, 360_000, 180_000]
        assert len(calls) == 3
        assert [total(np.arange(4), times=2), total(2 * large), total(large[::2])] == [12, 720_000, 180_000]
        assert len(calls) == 6


def test_large_arrays_that_come_and_go_are_never_taken_for_each_other(total):
    last = None
    for level in range(20):
        with remembering(last) as last:
            assert total(np.full(100_000, level)) == level * 100_000


def test_nothing_is_kept_outside_a_run_past_the_next_or_past_the_limit(total, calls):
    assert [total(np.arange(3)), total(np.arange(3)), len(calls)] == [3, 3, 2]
    with remembering(None) as first:
        total(np.arange(3))
    with remembering(first) as second:
        count_pixels(int(memory.MOST_PIXELS) + 1)
        total(np.arange(5))
    assert (second.steps, second.earlier) == ({}, {})


def hinted(folder, after, hint, last):
    """The result with a line added to the job, and the steps that it had to take."""
    job = (folder / "job.toml").read_text(encoding="utf-8")
    (folder / "hinted.toml").write_text(job.replace(after, after + hint), encoding="utf-8")
    with remembering(last) as own:
        result = run_job(folder / "hinted.toml")
    assert result.to_json() == run_job(folder / "hinted.toml").to_json()
    return result, {step.__name__ for step, _ in own.steps.keys() - last.steps.keys()}


def test_a_charts_hints(tmp_path):
    write_files(tmp_path, instrument("eye-chart").demo_files())
    with remembering(None) as last:
        first = run_job(tmp_path / "job.toml")
    x, y = next(np.mean(own.points, axis=0) for own in first.views[0].shapes if own.item == "height/5.1/8")
    result, taken = hinted(tmp_path, "marker_mm = 50", f'\nexclude = "{x:.0f},{y:.0f}"', last)
    assert (first.item("count/5.1").value, result.item("count/5.1").value) == (8, 7)
    assert not taken & {"decode_picture", "find_markers", "find_blobs", "check_tone"}
    assert hinted(tmp_path, "marker_mm = 50", '\ncounts = "5.1=8"', last)[1] == set()
    assert "check_tone" in hinted(tmp_path, "marker_mm = 50", '\ntone = "2.2"', last)[1]


def test_an_endoscopes_hint_and_a_picture_that_was_replaced(tmp_path):
    write_files(tmp_path, instrument("endoscope").demo_files())
    with remembering(None) as last:
        first = run_job(tmp_path / "job.toml")
    assert hinted(tmp_path, "distance_mm = 29", ', seed = "480,360"', last)[1] <= {"see_rings", "fit_optics", "_levels"}
    with Image.open(tmp_path / "lit.jpg") as lit:
        lit.point(lambda code: 255 * (code / 255) ** 1.2).save(tmp_path / "lit.jpg", quality=95)
    result, taken = hinted(tmp_path, "distance_mm = 29", "", last)
    assert "decode_picture" in taken
    assert result.item("illumination_efficacy").value != first.item("illumination_efficacy").value
