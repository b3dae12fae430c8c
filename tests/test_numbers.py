import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from turner.numbers import Display, cell, duration, p_value, rounded, significant
from turner.plugin import Term


@pytest.mark.parametrize(
    ("value", "se", "text"),
    [
        (20833.5, 512, "20,830"),
        (-0.86766, 0.0343, "-0.868"),
        (2.5, 0.1, "2.50"),
        (-0.0001, 0.5, "0.00"),
        (1e9 + 0.123, 0.05, "1,000,000,000.123"),
        (3.14159e-9, 2e-10, "3.14e-9"),
        (1.23456e20, 3e18, "1.235e+20"),
        (4.0, 0, "4"),
        (0.1 + 0.2, 1e-17, "0.3"),
        (7.25, math.nan, "7.25"),
        (math.inf, 1, "∞"),
        (math.nan, 1, "–"),
    ],
)
def test_rounded(value, se, text):
    assert rounded(value, se) == text


@given(st.floats(-1e70, 1e70), st.floats(1e-70, 1e70))
def test_rounding_moves_a_value_by_little_against_its_error(value, se):
    assert abs(float(rounded(value, se).replace(",", "")) - value) <= 0.051 * se + 1e-7 * abs(value)


def test_an_end_does_not_round_onto_the_value_that_it_rules_out():
    assert Display(Term("d", null=0), 1.5).between(0.004, 6.0) == "0.004 to 6.000"
    assert Display(Term("p", low=0, high=1, shown_as="percent"), 0.02).full(0.9998) == "99.98%"
    assert (p_value(0.0496), p_value(0.0504), p_value(0.05), p_value(1.0)) == ("0.0496", "0.0504", "0.050", "1.00")


@pytest.mark.parametrize(
    ("term", "unit", "value", "text"),
    [
        (Term("t", shown_as="percent"), "", 0.1234, "12.3%"),
        (Term("t", null=0, shown_as="points"), "", 0.035, "+3.5 percentage points"),
        (Term("t", null=1, shown_as="lift"), "", 0.8, "-20.0%"),
        (Term("t", null=0, shown_as="odds"), "", math.log(2), "2.000"),
        (Term("t", null=0, unit_of="y"), "$", -3.0, "-$3.000"),
        (Term("t", unit_of="y"), "%", 12.0, "12.000%"),
        (Term("t", null=0, unit_of="y"), "%", 2.0, "+2.000 percentage points"),
        (Term("t", unit_of="y"), "kg", 2.0, "2.000 kg"),
    ],
)
def test_each_kind_of_number_is_shown_in_its_own_unit(term, unit, value, text):
    assert Display(term, 0.02, unit).full(value) == text


def test_other_formats():
    assert Display(Term("t", unit_of="y"), 5.4, "$").full(57.126) == "$57.13"
    assert Display(Term("t", null=0, unit_of="y"), 4.1, "$").distance(4.1) == "$4.10"
    assert Display(Term("t", null=0, unit_of="y"), 4.1, "$").distance(-0.034) == "-$0.03"
    assert [significant(each) for each in (1546.9, 0.012345, 2.0, 0)] == ["1,547", "0.0123", "2", "0"]
    assert [cell(each) for each in (2024.0, 0.1, math.nan, None, "007")] == ["2024", "0.1", "", "", "007"]
    assert [duration(each) for each in (0.2, 23, 130)] == ["about 1 second", "about 25 seconds", "about 2 minutes"]


def test_an_odds_ratio_that_no_float_can_hold_is_a_power_of_ten():
    display = Display(Term("x", "", null=0, shown_as="odds"), precision=240)
    assert display.between(-2000 * math.log(10), 1130 * math.log(10)) == "10^-2,000 to 10^1,130"
    assert Display(display.term, 12).between(math.log(2.5), 20.5 * math.log(10)) == "2.5 to 10^20.5"
