"""Each model against scipy, statsmodels or a brute-force twin, and its own edge cases."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from pytest import approx
from scipy import interpolate, stats
from statsmodels.stats.diagnostic import het_white
from statsmodels.stats.proportion import confint_proportions_2indep

from tests.helpers import codes, ends, load, mixed_frame, note, run
from turner import TurnerError
from turner.plugin import Counts
from turner.plugin.fitting.derived import parse_derived as parse


def estimates(analysis):
    return analysis.summary()["estimate"]


def design(frame):
    return sm.add_constant(pd.get_dummies(frame[["x", "z", "g"]], drop_first=True, dtype=float))


def test_least_squares(rng):
    frame = mixed_frame(rng)
    analysis, fit = run(frame, "linear", x=["x", "z", "g"]), sm.OLS(frame["y"], design(frame)).fit()
    assert list(estimates(analysis).index) == ["Intercept", "x", "z", "g[b]", "g[c]"]
    assert_allclose(estimates(analysis), fit.params)
    assert_allclose(analysis.summary(interval="textbook")[["low", "high"]], fit.conf_int())
    assert_allclose(analysis.jackknife()["delta_se"], fit.HC1_se)
    assert analysis.plan.choice.white_p == approx(het_white(fit.resid, design(frame))[1])


def test_without_an_intercept_every_level_gets_a_term(rng):
    frame = mixed_frame(rng)
    found = estimates(run(frame, "linear", x="g", intercept=False))
    assert found.to_dict() == approx({f"g[{g}]": mean for g, mean in frame.groupby("g")["y"].mean().items()})


@pytest.mark.parametrize("n", [60, 12_000])
def test_huber(n, rng):
    frame = mixed_frame(rng, n)
    frame.loc[[0, 10, 11], "g"] = "rare"
    frame.loc[:3, "y"] += 30
    model = sm.RLM(frame["y"], design(frame), sm.robust.norms.HuberT(1.345))
    fit = model.fit(conv="coefs", tol=1e-12, maxiter=500)
    assert_allclose(
        estimates(run(frame, "linear", x=["x", "z", "g"], fit="robust", resamples=99)), fit.params, atol=1e-5
    )


def test_residuals_of_a_robust_fit_stay_centred_on_it(rng):
    x = rng.normal(size=80)
    y = x + rng.normal(size=80) + 100 * (np.arange(80) < 4)
    summary = run({"x": x, "y": y}, "linear", x="x", fit="robust", scheme="residual").summary()
    assert (summary["bias"].abs() < 0.2 * summary["se"]).all()


def test_logistic(rng):
    frame = mixed_frame(rng, 150)
    analysis = run(frame, "logistic", y="won", x=["x", "z", "g"], resamples=199)
    fit = sm.Logit(frame["won"] == "yes", design(frame)).fit(disp=False, tol=1e-12)
    assert_allclose(estimates(analysis), fit.params, rtol=1e-8)
    assert_allclose(analysis.summary(interval="textbook")[["low", "high"]], fit.conf_int(), rtol=1e-7)
    flipped = run(frame, "logistic", y="won", x=["x", "z", "g"], success="no", resamples=199)
    assert_allclose(estimates(flipped), -fit.params, rtol=1e-8)


@pytest.mark.parametrize("x", [[1, 2, 3, 4, 5, 6, 7, 8], [1, 2, 3, 4, 4, 6, 7, 8], [0, 0, 0, 0, 0, 0, 1, 1]])
def test_separation_is_explained(x):
    with pytest.raises(TurnerError, match=r"'x' tells exactly.*separation"):
        run({"x": x, "y": [0, 0, 0, 0, 1, 1, 1, 1]}, "logistic", x="x")


def test_exactly_the_separated_resamples_fail(rng):
    x, y = np.arange(14.0), np.array([0, 0, 0, 0, 1, 0, 0, 1, 0, 1, 1, 0, 1, 1])
    analysis = run({"x": x, "y": y}, "logistic", x="x")
    counts = rng.multinomial(14, np.ones(14) / 14, 3000).astype(np.uint8)
    low, high = (
        np.array([pick(np.where((counts > 0) & (y == side), x, fill), axis=1) for side in (0, 1)])
        for pick, fill in ((np.min, np.inf), (np.max, -np.inf))
    )
    separated = (high[0] <= low[1]) | (high[1] <= low[0])
    assert (np.isnan(analysis.plan.model.evaluate(Counts(analysis.plan.sample, counts))[:, 0]) == separated).all()
    assert "separated" in note(analysis, "failed-resamples").text
    assert len(analysis.replicates) + analysis.to_dict()["failed_resamples"] == 9999


def test_spearman_with_ties(rng):
    x, y = rng.integers(0, 5, (2, 40))
    found = estimates(run({"x": x, "y": y}, "correlation", x="x", method="spearman"))
    assert found["correlation"] == approx(stats.spearmanr(x, y).statistic)


def test_textbook_intervals(rng):
    frame = mixed_frame(rng)
    u, v = (frame.loc[frame["two"] == level, "y"] for level in "uv")
    cases = [
        ({}, stats.ttest_1samp(frame["y"], 0)),
        ({"model": "paired", "x": "z"}, stats.ttest_rel(frame["y"], frame["z"])),
        ({"model": "compare", "group": "two"}, stats.ttest_ind(v, u, equal_var=False)),
        ({"model": "correlation", "x": "x"}, stats.pearsonr(frame["x"], frame["y"])),
        ({"model": "quantile", "q": 0.7}, stats.quantile_test(frame["y"], p=0.7)),
    ]
    for call, test in cases:
        assert_allclose(ends(run(frame, **call, resamples=99), 0.9, "textbook"), test.confidence_interval(0.9))


@pytest.mark.parametrize("successes", [0, 1, 7, 20])
def test_a_rare_outcome_gets_wilsons_interval(successes):
    expected = tuple(stats.binomtest(successes, 20).proportion_ci(method="wilson"))
    for values in (["yes"] * successes + ["no"] * (20 - successes), [1] * successes + [0] * (20 - successes)):
        for model in ("proportion", "mean"):
            analysis = run(values, model)
            assert estimates(analysis).item() == approx(successes / 20)
            assert_allclose(ends(analysis), expected, atol=1e-12)


def test_success_is_the_last_level_unless_named():
    values = ["pear", "Apple", "fig", "pear"] * 5
    assert estimates(run(values, "proportion")).item() == 0.5
    assert estimates(run(values, "proportion", success="apple")).item() == 0.25
    assert estimates(run(["lost"] * 9, "proportion", success="won")).item() == 0
    with pytest.raises(TurnerError, match="never has the value 'plum'"):
        run(values, "proportion", success="plum")


def test_two_rare_shares_get_newcombes_interval():
    data = {"g": ["A"] * 50 + ["B"] * 40, "y": [1] * 2 + [0] * 48 + [1] * 9 + [0] * 31}
    analysis = run(data, "compare", group="g", statistic="proportion")
    assert_allclose(ends(analysis), confint_proportions_2indep(9, 40, 2, 50, method="newcomb"))
    low, high = ends(run(data, "compare", group="g", statistic="proportion", relative=True))
    score = confint_proportions_2indep(9, 40, 2, 50, method="score", compare="ratio")
    assert (low, high) == approx(score, rel=0.1)  # a different method, known to agree closely


def test_groups_against_a_reference():
    means = load("chick_feed").groupby("feed")["weight"].mean()
    found = estimates(run("chick_feed", "compare", y="weight", group="feed", reference="soybean", relative=True))
    assert found.to_dict() == approx(
        {f"{g} / soybean": means[g] / means["soybean"] for g in means.index.drop("soybean")}
    )


def test_numeric_groups_sort_as_numbers():
    found = estimates(run({"g": [10.0, 9.0, 2.5] * 4, "y": range(12)}, "compare", group="g"))
    assert found.to_dict() == approx({"9 - 2.5": -1, "10 - 2.5": -2})


def test_a_pair_missing_one_value_is_dropped_whole():
    analysis = run({"y": [5, 7, np.nan, 9, 4], "x": [1, 2, 100, np.nan, 1], "unused": [np.nan] * 5}, "paired", x="x")
    assert (estimates(analysis).item(), analysis.rows_used) == (4, 3)
    assert list(analysis.influence().index) == [1, 2, 5]
    assert "rows 3 and 4" in note(analysis, "missing").text


def test_autoregression_orders_by_time_and_never_lags_across_a_gap(rng):
    series = pd.Series(load("hormone")["hormone"].to_numpy(), copy=True)
    series[20] = np.nan
    lagged = pd.DataFrame({"y": series, "1": series.shift(1), "2": series.shift(2)}).dropna()
    expected = sm.OLS(lagged["y"], sm.add_constant(lagged[["1", "2"]])).fit().params
    frame = pd.DataFrame({"y": series, "when": pd.date_range("2020-01-01", periods=48, freq="MS")})
    for data, time in ((frame, None), (frame.iloc[rng.permutation(48)], "when"), (frame.dropna(), "when")):
        assert_allclose(estimates(run(data, "autoregression", order=2, time=time)), expected)
    assert "uneven-time" in codes(run(frame.dropna(), "autoregression", time="when"), "warning")


def test_weekends_are_no_gap_in_working_days(rng):
    frame = pd.DataFrame({"y": rng.normal(size=50), "day": pd.bdate_range("2024-01-01", periods=50)})
    assert run(frame, "autoregression", time="day").rows_used == 49


def gcv(x, y, weights, penalty):
    """By dense matrices, with scipy's spline as the smoother."""
    smoother = interpolate.make_smoothing_spline(x, np.eye(len(x)), weights, lam=penalty)(x)
    df = np.trace(smoother)
    return (weights * (y - smoother @ y) ** 2).sum() / (1 - df / len(x)) ** 2, df


@pytest.mark.parametrize("seed", range(4))
def test_the_spline_minimises_gcv_over_the_distinct_rows_drawn(seed):
    rng = np.random.default_rng(seed)
    x = np.sort(rng.uniform(0, 10, 70))
    y = np.sin(x) + 0.3 * rng.normal(size=70)
    plan = run({"x": x, "y": y}, "spline", x="x", resamples=99).plan
    counts = rng.multinomial(70, np.ones(70) / 70, 1).astype(np.uint8)
    batch, drawn = Counts(plan.sample, counts), counts[0] > 0
    penalty, df = plan.model.evaluate(batch)[0]
    data = x[drawn], y[drawn], counts[0, drawn].astype(float)
    best, expected_df = gcv(*data, penalty)
    assert df == approx(expected_df, rel=1e-6)
    assert best <= min(gcv(*data, other)[0] for other in np.logspace(-3, 3, 40)) * (1 + 1e-6)
    grid = np.linspace(data[0][0], data[0][-1], 30)
    expected = interpolate.make_smoothing_spline(*data, lam=plan.estimate[0])(grid)  # the curve holds lambda
    assert_allclose(plan.model.curve(batch, grid)[0], expected, atol=1e-6)


def test_copies_do_not_make_the_spline_interpolate():
    analysis = run("mcycle", "spline", y="accel", x="times", resamples=999)
    assert analysis.replicates["df"].median() == approx(12.25, abs=1)


def test_knots_that_nearly_touch_act_like_a_tie():
    frame = load("mcycle")
    nudged = frame.assign(times=frame["times"] + 1e-11 * np.arange(len(frame)))
    tied, apart = (estimates(run(data, "spline", y="accel", x="times", resamples=99)) for data in (frame, nudged))
    assert_allclose(apart, tied, rtol=1e-3)


def test_many_knots_are_rounded_with_a_note(rng):
    x = rng.uniform(0, 10, 6000)
    analysis = run({"x": x, "y": np.sin(x) + rng.normal(size=6000)}, "spline", x="x", resamples=199)
    curve = analysis.curve()
    assert "2,000 knots" in " ".join(each.text for each in analysis.notes if each.code == "approximation")
    assert (curve["fitted"] - np.sin(curve["x"])).abs().mean() < 0.08


@pytest.mark.parametrize("predictors", [1, 2, 3])
@pytest.mark.parametrize("span", [0.5, 1.0])
def test_loess_is_a_weighted_quadratic_fit(predictors, span, rng):
    x, y = rng.normal(size=(90, predictors)).round(1) * [1, 10, 100][:predictors], rng.normal(size=90)
    at, names = np.full(predictors, 0.25), list("abc"[:predictors])
    scaled = (x - at) / np.sort(x, axis=0)[9:-9].std(axis=0, ddof=1)
    distance = np.linalg.norm(scaled, axis=1)
    weights = np.clip(1 - (distance / np.sort(distance)[int(90 * span) - 1]) ** 3, 0, 1) ** 3
    linear = sm.add_constant(scaled)
    columns = np.column_stack([linear[:, a] * linear[:, b] for a in range(predictors + 1) for b in range(a + 1)])
    analysis = run(pd.DataFrame(x, columns=names).assign(y=y), "loess", x=names, at=at, span=span, resamples=99)
    assert estimates(analysis).item() == approx(sm.WLS(y, columns, weights).fit().params[0])


def test_a_loess_target_outside_the_data_is_warned_of():
    assert run("mcycle", "loess", y="accel", x="times", at=70).verdict.label == "unreliable"
    assert "extrapolation" not in codes(run("mcycle", "loess", y="accel", x="times"))


def test_a_curves_band_is_the_interval_at_each_point():
    curve = run("mcycle", "loess", y="accel", x="times", resamples=1999).curve().iloc[20]
    point = run("mcycle", "loess", y="accel", x="times", at=curve["x"]).summary().iloc[0]
    assert curve["fitted"] == approx(point["estimate"])
    assert (curve["low"], curve["high"]) == approx((point["low"], point["high"]), abs=0.3 * point["se"])


def test_derived_is_applied_to_every_replicate():
    found = run("mtcars", "linear", y="mpg", x="wt", derived="-Intercept / wt").replicates
    assert_allclose(found["derived"], -found["Intercept"] / found["wt"])


NAMES = ("Intercept", "a", "a b", "g[x-1]", "2022")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-Intercept / a", -2 / 3),
        ("a - a - a", -3),
        ("-a^2", -9),
        ("Intercept ** -1 * 4", 2),
        ("Intercept^a^Intercept", 512),
        ("(a b + g[x-1]) * .5e1", 60),
        ("exp(log(`2022`)) + sqrt(abs(1 - a b))", 13),
    ],
)
def test_formulas(text, expected):
    assert parse(text, NAMES)(np.array([[2.0, 3, 5, 7, 11]])) == approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "a +",
        "(a",
        "a)",
        "ab",
        "a a",
        "2 * 3",
        "2022 * a",
        "__import__('os')",
        "a.real",
        "a; a",
        "exp a",
        "-" * 50 + "a",
        "(" * 30 + "a" + ")" * 30,
        "a+" * 200 + "a",
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(TurnerError, match="The derived formula"):
        parse(text, NAMES)
