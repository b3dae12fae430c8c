import numpy as np
import pandas as pd
import statsmodels.api as sm
from pytest import approx
from scipy import stats

from tests.helpers import codes, note
from tests.prediction.helpers import fit, peer, shop

SIMULATION_ERROR = 4 * np.sqrt(2 / 11 / 200)  # of the mean of 200 chi-squares on 11 terms, four times over


def auc(predictions, y):
    return stats.mannwhitneyu(predictions[y == 1], predictions[y == 0]).statistic / (y.sum() * (1 - y).sum())


def noise(rng, n, columns):
    frame = pd.DataFrame(rng.normal(size=(n, columns)), columns=[f"x{place}" for place in range(columns)])
    y = frame["x0"] + rng.normal(size=n)
    return frame.assign(y=y, won=(y + rng.normal(size=n) > 0).astype(int)), frame.columns.tolist()


def test_the_auc_is_mann_and_whitneys_with_ties(rng):
    frame = shop(rng)
    expected = auc(peer("won ~ g + flag", frame).predict(frame).round(9), frame["won"])
    assert fit(frame, "logistic", x=["g", "flag"]).fit_quality().loc["auc", "apparent"] == approx(expected)


def test_the_corrected_r_squared_is_efrons_by_brute_force(rng):
    frame, x = noise(rng, 120, 10)
    design, y, gaps = sm.add_constant(frame[x]).to_numpy(), frame["y"].to_numpy(), []
    for rows in rng.integers(120, size=(2000, 120)):
        squares = (y - design @ np.linalg.lstsq(design[rows], y[rows])[0]) ** 2 / y.var()
        gaps.append(squares.mean() - squares[rows].mean())
    apparent, corrected = fit(frame, x=x).fit_quality().loc["r_squared"]
    assert apparent == approx(sm.OLS(y, design).fit().rsquared)
    assert apparent - corrected == approx(np.mean(gaps), rel=SIMULATION_ERROR)


def test_with_normal_errors_drawn_the_correction_is_mallows(rng):
    frame, x = noise(rng, 120, 10)
    apparent, corrected = fit(frame, x=x, scheme="parametric").fit_quality().loc["r_squared"]
    assert apparent - corrected == approx(2 * 11 / (120 - 11) * (1 - apparent), rel=SIMULATION_ERROR)


def test_the_corrected_auc_is_efrons_by_brute_force(rng):
    frame, x = noise(rng, 100, 8)
    design, y, gaps = sm.add_constant(frame[x]).to_numpy(), frame["won"].to_numpy(), []
    for rows in rng.integers(100, size=(300, 100)):
        predictions = design @ sm.Logit(y[rows], design[rows]).fit(disp=False).params
        gaps.append(auc(predictions[rows], y[rows]) - auc(predictions, y))
    apparent, corrected = fit(frame, "logistic", x=x).fit_quality().loc["auc"]
    assert apparent - corrected == approx(np.mean(gaps), abs=4 * stats.sem(gaps))


def test_a_large_correction_is_a_warning(rng):
    frame, x = noise(rng, 50, 15)
    for model in ("linear", "logistic"):
        assert note(fit(frame, model, x=x[1:9] if model == "logistic" else x), "overfit").level == "warning"
    assert "overfit" not in codes(fit(frame, x=x[:3]))
    assert "overfit" not in codes(fit(frame.assign(y=10 * frame["x0"] + frame["y"]), x=x))
