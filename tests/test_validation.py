"""A slice of the validation study (docs/validation.md), and the criteria by which it judges."""

import numpy as np
import pytest
from validation.figures import Quantity, quantities
from validation.trials import METHODS, Draw, Reading, run_trial

from graticule import Item


@pytest.mark.parametrize("method", METHODS)
def test_first_scenes_of_the_study(method):
    """Eight scenes are too few for the study's shares, so all quantities are pooled."""
    found = quantities([run_trial(method, seed) for seed in range(1000, 1008)])
    ratios = np.concatenate([np.abs(quantity.errors) / quantity.U for quantity in found if not quantity.is_exact])
    assert sum(quantity.wrong_passes + quantity.wrong_fails for quantity in found) == 0
    assert np.mean(ratios <= 1) >= 0.85
    assert np.sqrt(np.mean(ratios**2)) > 0.15
    drawn = [pair for quantity in found for pair in quantity.drawn]
    assert Quantity("all", "", drawn).unanswered_as_advised <= 0.1


@pytest.mark.parametrize(
    ("seed", "name"),
    [(30836247, "straightness"), (30836223, "uniformity")],
    ids=["blur widens the line that sets the limit", "the most tapered line is blurred"],
)
def test_a_blurred_line_leaves_open_what_rests_on_it(seed, name):
    (reading,) = (each for each in run_trial("lines", seed).readings if each.quantity == name)
    assert reading.excess > 0
    assert reading.item.verdict == "undecided"
    assert reading.error is None or abs(reading.error) <= reading.U


def test_longitudinal_lines_under_the_blur_do_not_set_the_limit_of_straightness():
    (reading,) = (each for each in run_trial("lines", 50004443).readings if each.quantity == "straightness")
    assert (reading.excess < 0, reading.item.verdict) == (True, "pass")
    assert reading.item.limits[1] == pytest.approx(reading.limits[1], rel=0.1)


@pytest.mark.parametrize(
    "seed",
    [68462814, 68462876, 90179423],
    ids=["shake wider than a faint line", "a speck on a line's end", "noise hides a curve of tone"],
)
def test_no_value_of_a_spoilt_line_is_far_beyond_its_U(seed):
    given = [each for each in run_trial("lines", seed).readings if each.error is not None]
    assert len(given) > 5
    assert max(abs(each.error) / each.U for each in given) < 2.5


def misses(U=2.1, verdict="pass", limits=(-5, 5), slip=0):
    values = np.random.default_rng(1).standard_normal(1000)
    values[0] += slip
    items = [Item(id="x", value=value, U=U, verdict=verdict) for value in values]
    return Quantity("x", "", [(Draw(n), Reading("x", "", 0, item, limits)) for n, item in enumerate(items)]).misses()


@pytest.mark.parametrize(
    ("fault", "missed"),
    [
        ({"U": 1.5}, "within U"),
        ({"U": 3.5}, "times the RMS error"),
        ({"limits": (3.2, None)}, "1000 wrong passes"),
        ({"slip": 7}, "an error of"),
        ({"verdict": "fail"}, "1000 wrong fails"),
        ({"verdict": "undecided"}, "unanswered"),
    ],
)
def test_each_criterion_can_be_missed(fault, missed):
    assert misses() == []
    assert [missed in miss for miss in misses(**fault)] == [True]
