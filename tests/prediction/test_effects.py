import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special

import turner
from tests.prediction.helpers import TELCO, fit, peer, peer_effect, shop
from turner.prediction.averages import Scenarios

X = ["x", "z", "g", "flag"]


def test_the_churn_figures():
    analysis = fit(pd.read_csv(TELCO), "logistic", y="churn", x=["tenure", "contract", "monthly_charges"])
    effects = analysis.effects()
    expected = {"contract[Two year]": -0.25259, "tenure": -0.23946, "monthly_charges": 0.22286}
    assert effects["estimate"].to_dict() == approx(expected | {"contract[One year]": -0.16418}, abs=1e-5)
    assert effects.index[:3].tolist() == list(expected)
    assert effects[["start", "end"]].to_numpy()[:3].tolist() == [["Month-to-month", "Two year"], [9, 55], [35.5, 89.85]]
    found = analysis.predict({"tenure": 6, "contract": "Month-to-month", "monthly_charges": 80}).iloc[0]
    assert found.to_dict() == approx({"estimate": 0.61593, "low": 0.594, "high": 0.638}, abs=0.005)
    assert found["estimate"] == approx(0.61593, abs=1e-5)


@pytest.mark.parametrize("weights", [None, "times"])
@pytest.mark.parametrize(
    ("formula", "call"),
    [
        ("y ~ x + z + g + flag", {}),
        ("y ~ x + z + g + flag - 1", {"intercept": False}),
        ("y ~ x * g + x:z + z + flag", {"interactions": [["g", "x"], ["x", "z"]]}),
        ("np.log(y) ~ x + np.log(z) * g + flag", {"log": ["y", "z"], "interactions": [["z", "g"]]}),
        ("won ~ x + z + g + flag", {"model": "logistic"}),
        ("won ~ x * g + np.log(z) + flag", {"model": "logistic", "log": "z", "interactions": [["x", "g"]]}),
    ],
)
def test_effects_are_statsmodels_predictions_averaged(rng, formula, call, weights):
    frame = shop(rng)
    copies = weights and frame[weights]
    effects, fitted = fit(frame, x=X, weights=weights, **call).effects(), peer(formula, frame, copies)
    assert set(effects.index) == {"x", "z", "g[b]", "g[c]", "flag"}
    for name, (estimate, low, high, start, end) in effects.iterrows():
        expected = peer_effect(fitted, frame, name.partition("[")[0], start, end, copies)
        assert estimate == approx(np.exp(expected) if formula.startswith("np.log") else expected, rel=1e-6)
        assert low < estimate < high
    assert effects.loc["flag", ["start", "end"]].tolist() == [0, 1]
    if weights is None:
        assert effects.loc["z", ["start", "end"]].tolist() == approx(frame["z"].quantile([0.25, 0.75]).tolist())


@pytest.mark.parametrize(
    "call", [{}, {"fit": "robust"}, {"cluster": "unit"}, {"scheme": "wild"}, {"scheme": "block"}, {"strata": "g"}]
)
def test_a_straight_lines_effect_has_its_slopes_interval(rng, call):
    analysis = fit(shop(rng, 60).assign(unit=np.arange(60) // 3), x=["x", "g"], **call)
    effects, slopes, ends = analysis.effects(0.9), analysis.summary(0.9), ["estimate", "low", "high"]
    steps = {"x": effects.loc["x", "end"] - effects.loc["x", "start"], "g[b]": 1}
    for name, step in steps.items():
        close = approx(step * slopes.loc[name, ends].to_numpy(float))
        assert effects.loc[name, ends].to_numpy(float) == close


def test_average_chances_on_resamples_are_those_of_all_rows(rng):
    frame = shop(rng, 1500)
    found = fit(frame, "logistic", x=["x", "z", "flag"]).explanation.fit
    points = np.array([-1.0, 2.0])
    averages = Scenarios(found, 0, points).averages(found.replicates)
    for point, replicates in zip(points, averages.replicates.T, strict=True):
        design = np.column_stack([np.ones(1500), np.full(1500, point), frame["z"], frame["flag"]])
        exact = special.expit(found.replicates @ design.T).mean(axis=1)
        assert np.abs(replicates - exact).max() < 0.05 * exact.std()


def test_an_effect_that_varies_by_row_allows_for_which_rows_were_sampled(rng):
    """With no noise the coefficients are certain, and the average slope is a share's multiple."""
    frame = shop(rng, 400).assign(flag=np.arange(400) % 2)
    frame["y"] = 10 * frame["x"] * frame["flag"] + 1e-6 * rng.normal(size=400)
    effect = fit(frame, x=["x", "flag"], interactions=[["x", "flag"]], resamples=3999).effects().loc["x"]
    margin = 1.96 * 10 * np.sqrt(0.25 / 400) * (effect["end"] - effect["start"])
    assert (effect["high"] - effect["low"]) / 2 == approx(margin, rel=0.08)


@pytest.mark.filterwarnings("ignore:Rows with a similar")
@pytest.mark.parametrize("model", ["linear", "logistic"])
@pytest.mark.parametrize("factor", [1, 150])
def test_counts_are_the_table_written_out(rng, model, factor):
    frame = shop(rng, 60).assign(times=lambda each: factor * each["times"])
    call = {"x": ["x", "g"], "bend": "x", "resamples": 99}
    counted, written = fit(frame, model, count="times", **call), frame.loc[frame.index.repeat(frame["times"])]
    whole, case = fit(written.reset_index(drop=True), model, **call), {"x": 0.3, "g": "b"}
    exact = ["estimate", "start", "end"]
    pd.testing.assert_frame_equal(counted.effects()[exact], whole.effects()[exact], rtol=1e-6)
    assert counted.fit_quality()["apparent"].item() == approx(whole.fit_quality()["apparent"].item())
    mine, theirs = counted.predict(case).iloc[0], whole.predict(case).iloc[0]
    if model == "linear":
        assert mine[["row_low", "row_high"]].tolist() == approx(theirs[["row_low", "row_high"]].tolist(), abs=0.01)


def test_segments_and_filters(rng):
    frame, case = shop(rng), {"x": 0.0, "z": 1.0}
    segments, one = fit(frame, x=["x", "z"], by="g"), fit(frame, x=["x", "z"], where="g == 'b'")
    pd.testing.assert_frame_equal(segments.effects().loc["b"], one.effects())
    pd.testing.assert_frame_equal(segments.predict(case).loc["b"], one.predict(case))
    pd.testing.assert_frame_equal(segments.fit_quality().loc["b"], one.fit_quality())
    with pytest.warns(UserWarning, match="For g = .: x = 50 lies outside"):
        segments.predict({**case, "x": 50})


def test_a_mostly_constant_number_and_a_date_have_steps(rng):
    frame = shop(rng).assign(day=pd.date_range("2024-01-01", periods=150), rare=[0] * 135 + list(range(1, 16)))
    effects = fit(frame, x=["day", "rare"]).effects()
    assert effects.loc["day", ["start", "end"]].tolist() == frame["day"].quantile([0.25, 0.75]).tolist()
    assert effects.loc["rare", ["start", "end"]].tolist() == approx([0, frame["rare"].quantile(0.95)])


def test_a_predictor_made_from_another_is_called_out(rng):
    assert "neither can change alone" in fit(shop(rng), x=["x", "q"], compute={"q": "x^2"}).effects().attrs["notes"][0]
    assert fit(shop(rng), x=["x", "q"], compute={"q": "x / z"}).effects().attrs["notes"] == []


def test_only_regressions_have_them():
    with pytest.raises(turner.TurnerError, match="for regressions, not for the mean model"):
        turner.analyze("example:mtcars", "mean", y="mpg", resamples=99).effects()
