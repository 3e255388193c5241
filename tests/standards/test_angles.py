from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graticule import Refusal
from graticule.standards.angles import TURN, in_turn, nearest, parse_angle, write_angle

seeded = settings(derandomize=True, database=None, deadline=None)
tenths = st.integers(-2 * 12_960_000, 2 * 12_960_000).map(lambda count: Decimal(count) / 10)


@pytest.mark.parametrize(
    "typed",
    [
        "15°39'7.8\"",
        "15°39′07.8″",
        " 15° 39' 7.8'' ",
        "15º39’7.8”",
        "１５°３９＇７．８＂",
        "15度39分7.8秒",
        "15d39m7.8s",
        "15 39 7.8",
        "15:39:07.8",
        "15°39'7.8",
        "15°39'7,8\"",
        "15°39'7\".8",
        "15°39.13'",
        "15°40'-52.2\"",
        "16° − 20′52.2″",
        "56347.8″",
    ],
)
def test_every_spelling_is_the_same_angle(typed):
    assert parse_angle(typed) == 15 * 3600 + 39 * 60 + Decimal("7.8")


@pytest.mark.parametrize(
    ("typed", "arcsec"),
    [
        ('15°-1.0"', "53999"),
        ('45° + 1.4"', "162001.4"),
        ('90°60.0"', "324060"),
        ('90°75"', "324075"),
        ("22.5", "81000"),
        ("22.5 deg", "81000"),
        ("-0°30'", "-1800"),
        ('0°-0.4"', "-0.4"),
    ],
)
def test_offsets_signs_and_decimal_degrees(typed, arcsec):
    assert parse_angle(typed) == Decimal(arcsec)


@pytest.mark.parametrize(
    "typed",
    ["", "°", "abc", "15°30", "15°75'", "15°3'61\"", "15.5°30'", "15\"3'", "15°-1°", '15°--1"', "1.2.3", "nan", "1 5°"],
)
def test_a_malformed_angle_is_refused(typed):
    with pytest.raises(Refusal, match="is not an angle"):
        parse_angle(typed)


def test_rounding_carries_into_the_degrees():
    assert write_angle(Decimal("53999.96")) == "15°00′00.0″"


@seeded
@given(tenths)
def test_what_is_written_reads_back(angle):
    assert parse_angle(write_angle(angle)) == angle


@seeded
@given(tenths)
def test_wrapping_keeps_the_direction(angle):
    assert 0 <= in_turn(angle) < TURN
    assert -TURN / 2 <= nearest(angle) < TURN / 2
    assert (in_turn(angle) - angle) % TURN == (nearest(angle) - angle) % TURN == 0


@seeded
@given(st.text("0123456789°'\"+-., :d", max_size=14))
def test_any_text_is_an_angle_or_a_refusal(typed):
    try:
        angle = parse_angle(typed)
    except Refusal:
        return
    assert angle.is_finite()
    assert any(letter.isdigit() for letter in typed)
