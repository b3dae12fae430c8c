import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.helpers import ends, run
from turner import TurnerError


def test_for_a_mean_it_is_the_textbook_number(rng):
    y = rng.normal(0, 10, 300)
    analysis = run(y)
    assert analysis.rows_needed(0.25) == approx((1.96 * y.std(ddof=1) / 0.25) ** 2, rel=0.06)
    assert analysis.rows_needed(0.25, level=0.8) == approx((stats.norm.ppf(0.9) * y.std(ddof=1) / 0.25) ** 2, rel=0.06)
    assert analysis.rows_needed(np.ptp(ends(analysis)) / 2) == 300


def test_for_totals_it_counts_the_trials():
    analysis = run({"g": ["A", "B"], "y": [500, 500], "n": [5000, 5000]}, "compare", group="g", out_of="n")
    assert analysis.rows_needed(0.005) == approx(4 * 0.09 * (1.96 / 0.005) ** 2, rel=0.06)


def test_without_a_term_it_is_the_most_that_any_main_one_needs():
    analysis = run("mtcars", "linear", y="mpg", x=["wt", "hp"])
    assert analysis.rows_needed(0.1) == analysis.rows_needed(0.1, "wt") > analysis.rows_needed(0.1, "hp")


@pytest.mark.parametrize(
    ("y", "margin", "message"),
    [
        ([1, 2, 4], 0, "above 0"),
        ([1, 2, 4], "1", "must be a number"),
        ([1, 2, 4], 1e-30, "No amount"),
        ([2, 2, 2], 1, "no width"),
    ],
)
def test_refusals(y, margin, message):
    with pytest.raises(TurnerError, match=message):
        run(y).rows_needed(margin)
