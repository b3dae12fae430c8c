"""The checks look through formulas and filters, at the columns behind them."""

import numpy as np
import pytest
from pytest import approx

from tests.checks.helpers import ask, bell, estimates, shuffled, warnings_of, with_remedy
from tests.helpers import codes, note

RATINGS = np.array([1, 2, 3, 4, 5] * 40 + [99] * 30)


@pytest.mark.parametrize(
    ("call", "right"),
    [
        ({"model": "proportion", "compute": {"y": "rating >= 4"}}, 0.4),
        ({"compute": {"half": "rating / 2", "y": "10 - half"}}, 8.5),
        ({"y": "spend", "where": "rating >= 5"}, 50),
        ({"y": "spend", "compute": {"is_top": "rating >= 5"}, "where": "is_top"}, 50),
        ({"y": "rating", "where": "rating >= 5"}, 5),
    ],
)
def test_a_code_behind_a_formula_or_filter(call, right, rng):
    spend = np.where(RATINGS == 99, 20, 10 * RATINGS) + np.repeat([-1, 1] * 23, 5)
    analysis = ask(shuffled(rng, rating=RATINGS, spend=spend), **call)
    assert "missing-code" in warnings_of(analysis)
    assert estimates(with_remedy(analysis, "missing-code")) == [approx(right)]


def test_a_code_that_the_filter_drops_is_no_concern(rng):
    assert "missing-code" not in codes(ask(shuffled(rng, rating=RATINGS, y=bell(230, rng)), where="rating <= 3"))


@pytest.mark.parametrize(
    ("call", "right"), [({"compute": {"y": "revenue - 1"}}, 9), ({"y": "visits", "where": "revenue < 20"}, 2.2)]
)
def test_blanks_behind_a_formula_or_filter(call, right, rng):
    revenue, visits = np.repeat([np.nan, 10, 40], [60, 20, 20]), [1, 2] * 30 + [4.3] * 40 + np.tile([0.1, -0.1], 50)
    analysis = ask(shuffled(rng, revenue=revenue, visits=visits), **call)
    assert "Does a blank mean 0?" in note(analysis, "much-missing").text
    assert estimates(with_remedy(analysis, "much-missing")) == [approx(right)]


def test_two_units_behind_a_formula_and_filter(rng):
    metres = 1.7 + 0.1 * bell(100, rng)
    frame = {"height": metres * np.repeat([100, 1], [20, 80])}
    analysis = ask(frame, "proportion", compute={"y": "height>1.75"}, where="`height` > 1.6")
    mended = with_remedy(analysis, "two-scales")
    assert estimates(mended) == [approx((metres[metres > 1.6] > 1.75).mean())] and "two-scales" not in codes(mended)


@pytest.mark.parametrize("where", ["flag != 'test'", "y > 0 and flag not in ('test')", "not flag == 'test'"])
def test_is_not_asks_about_the_blanks_that_it_drops(where, rng):
    flag = np.repeat(np.array([None, "test", "vip"]), [70, 5, 25])
    frame = shuffled(rng, flag=flag, y=np.repeat([70, 5, 50], [70, 5, 25]) + bell(100, rng))
    analysis = ask(frame, where=where)
    assert (analysis.rows_used, warnings_of(analysis)) == (25, ["blanks-filtered"])
    kept = with_remedy(analysis, "blanks-filtered")
    assert estimates(kept) == [approx(frame.y[frame.flag != "test"].mean())] and "blanks-filtered" not in codes(kept)
    assert "blanks-filtered" not in codes(ask(frame, where="flag == 'vip'"))
