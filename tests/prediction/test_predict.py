import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx
from scipy import stats

import turner
from tests.helpers import load
from tests.prediction.helpers import fit, peer, shop

pytestmark = pytest.mark.filterwarnings("error:.*outside")


def test_the_house_prices_figures():
    analysis = fit(load("house_prices"), y="price", x=["lotsize", "bedrooms", "aircon"], resamples=1999)
    found = analysis.predict({"lotsize": 5000, "bedrooms": 3, "aircon": True}).iloc[0]
    assert found["estimate"] == approx(80_121, abs=0.5)
    assert found[["low", "high"]].tolist() == approx([77_112, 83_130], abs=800)  # the textbook's assumes equal spread
    assert found["row_high"] - found["estimate"] > 1.2 * (found["estimate"] - found["row_low"])
    assert analysis.fit_quality().loc["r_squared", "apparent"] == approx(0.46502, abs=1e-5)


@pytest.mark.parametrize(
    ("formula", "call"),
    [
        ("y ~ x * g + z", {"interactions": [["x", "g"]], "reference": {"g": "c"}}),
        ("np.log(y) ~ x + g + np.log(z)", {"log": ["y", "z"]}),
        ("won ~ x + g + z", {"model": "logistic"}),
    ],
)
def test_a_frame_gets_statsmodels_predictions_under_its_own_index(rng, formula, call):
    frame = shop(rng)
    cases = frame.iloc[[40, 7, 99]]
    found, expected = fit(frame, x=["x", "g", "z"], **call).predict(cases), peer(formula, frame).predict(cases)
    pd.testing.assert_series_equal(
        found["estimate"], np.exp(expected) if "log" in call else expected, check_names=False
    )
    assert ("row_low" in found) == ("model" not in call)


def test_with_normal_errors_the_ranges_are_the_textbooks(rng):
    frame = shop(rng, 4000).assign(y=lambda each: each["x"] + rng.normal(size=4000))
    case = pd.DataFrame({"x": [0.5]})
    expected = smf.ols("y ~ x", frame).fit().get_prediction(case).summary_frame(0.2).iloc[0]
    found = fit(frame, x="x", resamples=1999).predict(case, 0.8).iloc[0]
    assert found[["low", "high"]].tolist() == approx(expected[["mean_ci_lower", "mean_ci_upper"]].tolist(), abs=0.004)
    assert found[["row_low", "row_high"]].tolist() == approx(expected.iloc[-2:].tolist(), abs=0.25)


def test_a_single_rows_range_follows_the_skew_and_the_spread(rng):
    x, cases = rng.uniform(1, 9, 20_000), np.array([1.5, 8.5])
    found = fit(pd.DataFrame({"x": x, "y": x * rng.exponential(size=20_000)}), x="x", resamples=99).predict(
        {"x": cases}
    )
    below = stats.expon.cdf(found[["row_low", "row_high"]].to_numpy() / cases[:, None])
    assert below == approx(np.array([[0.025, 0.975]] * 2), abs=0.02)


def test_few_rows_still_give_a_wider_range_for_a_higher_level(rng):
    analysis = fit(shop(rng, 15).assign(y=lambda each: each["y"] - 1), x="x")
    lows = [analysis.predict({"x": 0}, level)["row_low"].item() for level in (0.8, 0.95, 0.99, 0.999)]
    assert (np.diff(lows) < -0.05).all()


def test_it_warns_outside_the_data_and_of_values_never_seen_together(rng):
    frame = shop(rng).assign(twin=lambda each: each["x"] + 0.1 * rng.normal(size=150))
    analysis = fit(frame, x=["x", "twin"])
    with pytest.warns(UserWarning, match="below 0 in 1 of 150 cases"):  # a straight line through a skewed amount
        assert len(analysis.predict(frame).attrs["notes"]) == 1
    with pytest.warns(UserWarning, match=r"x = 9 lies outside the data \(-"):
        assert analysis.predict({"x": 9, "twin": 0}).attrs["notes"]
    with pytest.warns(UserWarning, match="together they lie outside them in 1 of 2 cases"):
        analysis.predict({"x": [1, 1], "twin": [1, -1]})


def test_it_warns_where_the_line_misses_the_rows(rng):
    x = rng.uniform(0, 10, 3000)
    frame = pd.DataFrame({"x": x, "y": x + 0.05 * x**2 + rng.normal(size=3000)})
    with pytest.warns(UserWarning, match="similar prediction lie below it"):
        fit(frame, x="x").predict({"x": 5})
    assert fit(frame, x="x", bend="x").predict(frame[:200]).attrs["notes"] == []


def test_a_blank_costs_only_its_own_case(rng):
    with pytest.warns(UserWarning, match="no prediction for 1 case with a blank"):
        found = fit(shop(rng), x=["x", "g"]).predict({"x": [0, None], "g": ["a", "b"]})
    assert found.isna().all(axis=1).tolist() == [False, True]


def test_dates_are_counted_from_the_datas_first(rng):
    frame = pd.DataFrame({"day": pd.date_range("2024-01-01", periods=40), "y": np.arange(40) + rng.normal(0, 0.01, 40)})
    analysis = fit(frame, x="day")
    for day in ("2024-01-21", pd.Timestamp("2024-01-21")):
        assert analysis.predict({"day": day})["estimate"].item() == approx(20, abs=0.02)
    for unclear in ("02/01/2024", 20):
        with pytest.raises(turner.TurnerError, match="takes a date"):
            analysis.predict({"day": unclear})


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ({"z": 1}, "give one for 'g'"),
        ({"z": None, "g": "a"}, "give one for 'z'"),
        ({"z": 1, "g": "d"}, "No row that was used has g = 'd'; choose one of 'a', 'b', 'c'"),
        ({"z": "many", "g": "a"}, "'z' takes a number, not 'many'"),
        ({"z": float("inf"), "g": "a"}, "'z' takes a number"),
        ({"z": 0, "g": "a"}, "logarithm of 'z', so it must be above 0"),
        ({"z": [1, 2], "g": ["a"]}, "differ in length"),
        ({"z": np.ones(10_001), "g": "a"}, "over the limit of 10,000"),
        ([1, "a"], "in a dict or a pandas DataFrame"),
    ],
)
def test_refusals(rng, case, message):
    with pytest.raises(turner.TurnerError, match=message):
        fit(shop(rng, 40), x=["z", "g"], log="z", resamples=99).predict(case)


@pytest.mark.parametrize(("side", "sign"), [("below", 1), ("above", -1)])
def test_a_prediction_that_no_row_could_have_is_warned_of(rng, side, sign):
    x = np.linspace(0, 10, 200)
    analysis = fit(pd.DataFrame({"x": x, "y": sign * rng.poisson(np.maximum(2 * x - 4, 0.1))}), x="x")
    with pytest.warns(UserWarning) as caught:
        found = sign * analysis.predict({"x": [0.5, 6]})
    assert any(f"The prediction is {side} 0 in 1 of 2 cases" in str(each.message) for each in caught)
    assert found.loc[0, "estimate"] < 0 == found.loc[0, ["row_low", "row_high"]].min()
    assert found.loc[1, ["row_low", "row_high"]].min() > 0
