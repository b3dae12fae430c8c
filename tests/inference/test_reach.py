import numpy as np
import pytest
from pytest import approx

from tests.checks.helpers import bell, width
from tests.helpers import codes, ends, load, run


def test_a_symmetric_sample_is_not_widened_and_a_skewed_one_only_on_its_long_side(rng):
    for y, extra in ((bell(40, rng), [0, 0]), (z := np.exp(bell(40, rng)), [0, (z.max() - z.mean()) / 41])):
        for sign in (1, -1):
            analysis = run(sign * y - 100)
            plain = [ends(analysis, interval=name) for name in ("studentized", "percentile")]
            outer = np.array([np.min(plain), np.max(plain)])
            assert ends(analysis) == approx(outer + sign * np.array(extra)[::sign])


@pytest.mark.parametrize(
    "call", [{"model": "correlation", "x": "x"}, {"model": "linear", "x": "x"}, {"model": "quantile"}]
)
def test_the_textbook_ends_are_reached(call, rng):
    x = bell(80, rng)
    analysis = run({"x": x, "y": x + rng.permutation(np.linspace(-1, 1, 80))}, **call)
    (low, high), (book_low, book_high) = ends(analysis), ends(analysis, interval="textbook")
    assert low <= book_low and high >= book_high


def test_but_not_where_strata_make_the_formula_too_wide(rng):
    stratum = np.arange(80) % 2
    frame = {"s": stratum, "x": 5 * stratum + bell(80, rng), "y": 5 * stratum + bell(80, rng)}
    analysis = run(frame, "correlation", x="x", strata="s")
    assert width(analysis) < np.diff(ends(analysis, interval="textbook"))


def test_five_rows_beyond_a_quantile_are_five(rng):
    assert "few-rows" not in codes(run(bell(50, rng), "quantile", q=0.9))


def test_a_rate_is_widened_by_a_factor_and_so_stays_above_zero():
    analysis, hours = run("aircondit", "rate", y="hours"), load("aircondit")["hours"].to_numpy()
    without = 11 / (hours.sum() - hours)
    shift = (without.max() - without.mean()) * 11 / 13
    plain = ends(analysis, interval="studentized", scale="log")[0]
    assert ends(analysis)[0] == approx(plain / (1 + shift * hours.mean()))
    assert 0.001 < ends(analysis)[0] < plain
