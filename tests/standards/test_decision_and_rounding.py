from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graticule.standards.decision import decide, decide_typed
from graticule.standards.results import Item, Result
from graticule.standards.rounding import plain, rounded, with_uncertainty


@pytest.mark.parametrize(
    ("error", "limits", "U", "verdict"),
    [
        (6, (-6, 6), 2, "pass"),
        (6.01, (-6, 6), 2, "fail"),
        (3.8, (-6, 6), 2.1, "pass"),
        (4, (-6, 6), 2.1, "undecided"),
        (-8, (-6, 6), 2.1, "undecided"),
        (-8.2, (-6, 6), 2.1, "fail"),
        (0, (-6, 6), 7, "undecided"),
        (10.05, (10, None), 0.1, "undecided"),
        (10.2, (10, None), 0.1, "pass"),
        (float("nan"), (-6, 6), 1, "undecided"),
    ],
)
def test_a_pictures_value_needs_a_margin_once_its_u_is_large(error, limits, U, verdict):
    assert decide(error, limits, U) == verdict


def test_typed_readings_are_compared_in_decimal():
    limit = Decimal("0.06")
    assert decide_typed(Decimal("3.06") - Decimal("3.00"), (-limit, limit)) == "pass"
    assert decide_typed(limit, (None, limit), exclusive=True) == "fail"


@pytest.mark.parametrize(
    ("verdicts", "missing", "verdict"),
    [
        (["pass", "measured"], [], "pass"),
        (["pass"], ["light"], "undecided"),
        (["undecided", "fail"], ["light"], "fail"),
        (["measured"], [], "measured"),
    ],
)
def test_the_verdict_of_a_whole(verdicts, missing, verdict):
    assert Result.of("any", [Item(id=own, verdict=own) for own in verdicts], {}, missing).verdict == verdict


@pytest.mark.parametrize(
    ("value", "places", "text"),
    [(1.050, 1, "1.0"), (0.35, 1, "0.4"), (10.5002, 0, "11"), (2500, -3, "2000"), (3500, -3, "4000"),
     (-0.0365, 3, "-0.036"), (15.4546, 0, "15"), (2.675, 2, "2.68"), (-0.001, 2, "0.00")],
)  # fmt: skip
def test_half_to_even_once(value, places, text):
    assert rounded(value, places) == text


@settings(derandomize=True)
@given(st.integers(-(10**9), 10**9), st.integers(0, 6), st.integers(-2, 6))
def test_rounding_agrees_with_exact_fractions(digits, shift, places):
    assert Fraction(rounded(digits / 10**shift, places)) == round(Fraction(digits, 10**shift), places)


def test_u_has_two_digits_and_the_value_follows():
    assert with_uncertainty(7.28149, 0.01849) == ("7.281", "0.018")
    assert with_uncertainty(7.28149, 0.0996) == ("7.28", "0.10")
    assert with_uncertainty(12345.6, 234) == ("12350", "230")
    assert [plain(number) for number in (0, 100, 0.25, 1234567)] == ["0", "100", "0.25", "1234567"]
