"""What statsmodels and blockwise arithmetic give, against scipy and plain least squares."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from tests.helpers import ends, run
from turner.plugin import Fitted
from turner.resampling import white


def brute_force_white(residuals, x):
    left, right = np.triu_indices(x.shape[1] + 1)
    with_constant = np.column_stack([np.ones(len(x)), x])
    regressors, squares = with_constant[:, left] * with_constant[:, right], residuals**2
    fit, _, rank, _ = np.linalg.lstsq(regressors, squares, rcond=1e-10)
    explained = 1 - (squares - regressors @ fit).var() / squares.var()
    return stats.chi2.sf(len(x) * explained, rank - 1)


@pytest.mark.parametrize("at_once", [0, 10**9])
@pytest.mark.parametrize("levels", [1, 2, 6])
def test_whites_test_with_categories_whole_or_in_blocks(levels, at_once, rng, monkeypatch):
    monkeypatch.setattr(white, "MAX_CELLS_AT_ONCE", at_once)
    x = np.column_stack([rng.normal(50, 9, 300), rng.integers(levels, size=(300, 1)) == np.arange(1, levels)])
    residuals = rng.normal(size=300) * (x[:, 0] / 50) ** 0.7
    found = white.white_p_value(Fitted(residuals, np.zeros(300), x, mean_zero=True))
    assert found == approx(brute_force_white(residuals, x), rel=1e-7)


@pytest.mark.parametrize("rows", [499, 500, 502, 1234])
def test_a_design_factorised_in_blocks_gives_the_least_squares_fit(rows, rng, monkeypatch):
    monkeypatch.setattr("turner.plugin.fitting.basis.QR_CELLS", 200)  # 50 rows at a time, and two rounds of stacking
    x = rng.normal(size=(rows, 3)) * [1, 1e3, 1e-3] + [0, 1e5, 0]
    frame = pd.DataFrame(x, columns=list("abc")).assign(y=x[:, 0] + rng.normal(size=rows))
    expected = np.linalg.lstsq(np.column_stack([np.ones(rows), x]), frame["y"], rcond=1e-18)[0]
    assert run(frame, "linear", x=list("abc"), resamples=99).plan.estimate == approx(expected, rel=1e-6)


def test_welchs_interval(rng):
    first, second = rng.normal(0, 1, 12), rng.normal(1, 4, 30)
    analysis = run({"y": [*first, *second], "g": ["a"] * 12 + ["b"] * 30}, "compare", group="g")
    expected = stats.ttest_ind(second, first, equal_var=False).confidence_interval(0.9)
    assert ends(analysis, 0.9, "textbook") == approx(tuple(expected))


def test_welchs_interval_between_groups_that_never_vary():
    analysis = run({"y": [2.0] * 4 + [5.0] * 4, "g": ["a"] * 4 + ["b"] * 4}, "compare", group="g")
    assert ends(analysis, interval="textbook").tolist() == [3, 3]
