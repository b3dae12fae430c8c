"""Against R (tests/data/r_reference.json, from its boot and MASS packages) and published figures."""

import json

import numpy as np
import pytest
from pytest import approx

from tests.helpers import ROOT, SIGMAS, assert_quantile, assert_se, ends, label, run

RECORDS = json.loads((ROOT / "tests" / "data" / "r_reference.json").read_text())


@pytest.mark.parametrize("record", RECORDS, ids=lambda record: f"{record['file']}-{label(record['call'])}")
def test_agrees_with_r(record):
    theirs = record["resamples"]
    analysis = run(record["file"], **record["call"], resamples=29_999 if theirs else 99)
    summary, both = analysis.summary(), np.sqrt(1 + 29_999 / max(theirs, 1))
    for term, expected in record["terms"].items():
        assert summary.loc[term, "estimate"] == approx(expected["estimate"], rel=record["rtol"])
        if not theirs:
            continue
        assert_se(analysis, term, expected["se"], reference_resamples=theirs)
        assert summary.loc[term, "bias"] == approx(expected["bias"], abs=SIGMAS * both * expected["se"] / 29_999**0.5)
        for level, end in zip((0.025, 0.975), expected["percentile"], strict=True):
            assert_quantile(analysis.replicates[term], level, end, reference_resamples=theirs)
        if "bca" in expected:
            found = analysis.summary(interval="bca").loc[term]
            errors = analysis.simulation_error(interval="bca").loc[term]
            assert found["method"] == "bca"
            for side, end in zip(("low", "high"), expected["bca"], strict=True):
                assert found[side] == approx(end, abs=SIGMAS * both * errors[side])


def test_correlation_and_its_jackknife():
    assert_se(run("mtcars", "correlation", y="mpg", x="wt"), "correlation", 0.0343, 0.00005)
    analysis = run("mtcars", "correlation", y="mpg", x="hp")
    assert analysis.influence().loc[23, "without"] == approx(-0.7835, abs=5e-5)
    found = analysis.jackknife().loc["correlation"]
    assert found["mean"] == approx(-0.7766, abs=5e-5)
    assert found["variance"] == approx(0.003035, abs=5e-7)
    assert found["bias"] == approx(-0.01313, abs=5e-6)


def test_cell_survival_as_in_the_paper():
    call = {"model": "linear", "y": "log_survival", "x": "dose", "intercept": False}
    analysis = run("cell_survival_as_in_paper", **call, scheme="residual-raw")
    assert analysis.summary().loc["dose", "estimate"] == approx(-0.66336, abs=5e-6)
    assert analysis.plan.choice.white_p == approx(0.0564, abs=5e-5)
    assert_quantile(analysis.replicates["dose"], 0.025, -0.774, 0.0005)
    assert_quantile(analysis.replicates["dose"], 0.975, -0.559, 0.0005)
    assert analysis.jackknife().loc["dose", "mean"] == approx(-0.6643, abs=5e-5)
    influence = analysis.influence()
    assert influence.loc[13, "without"] == approx(-0.7596, abs=5e-5)
    assert influence.loc[13, "influence"] == approx(1.239, abs=5e-4)
    assert influence.loc[[2, 5], "influence"].tolist() == approx([-0.0088, -0.0196], abs=5e-5)
    assert analysis.rows_to_review == [13]


@pytest.mark.parametrize("seed", range(1, 6))
@pytest.mark.parametrize("intercept", [True, False])
def test_plate_13_heads_the_rows_to_review(intercept, seed):
    analysis = run("cell_survival", "linear", y="log_survival", x="dose", intercept=intercept, seed=seed)
    assert analysis.rows_to_review[0] == 13


def test_whites_test_chooses_the_scheme():
    cars = run("mtcars", "linear", y="mpg", x="wt")
    assert (cars.scheme, cars.plan.choice.white_p) == ("residual", approx(0.505, abs=5e-4))
    assert_se(cars, "wt", 0.565, 0.0005)
    assert_quantile(cars.replicates["wt"], 0.025, -6.44, 0.005)
    assert_quantile(cars.replicates["wt"], 0.975, -4.22, 0.005)
    chicks = run("chick_growth", "linear", y="weight", x="day")
    assert (chicks.scheme, chicks.plan.choice.white_p) == ("case", approx(8.9e-33, abs=5e-35))


@pytest.mark.parametrize(("scheme", "se"), [("case", 0.436), ("residual", 0.439)])
def test_a_category_as_predictor(scheme, se):
    analysis = run("leukemia", "linear", y="log_time", x=["log_wbc", "ag"], scheme=scheme)
    assert analysis.summary().loc["ag[present]", "estimate"] == approx(0.9883, abs=5e-5)
    assert_se(analysis, "ag[present]", se, 0.0005)


def test_the_spline_at_25_milliseconds():
    from turner.plugin import Counts

    plan = run("mcycle", "spline", y="accel", x="times", resamples=99).plan
    assert plan.model.curve(Counts.everything(plan.sample), np.array([25.0]))[0, 0] == approx(-67.81, abs=0.005)


@pytest.mark.parametrize(
    ("call", "interval", "scale", "expected", "rounding"),
    [
        ({"model": "mean"}, "studentized", None, (46.8, 293), (0.05, 0.5)),
        ({"model": "rate"}, "normal", None, (-0.0005, 0.0164), (5e-5, 5e-5)),
        ({"model": "rate"}, "normal", "log", (0.00425, 0.0178), (5e-6, 5e-5)),
        ({"model": "rate"}, "basic", None, (-0.0030, 0.0133), (5e-5, 5e-5)),
        ({"model": "rate"}, "basic", "log", (0.00399, 0.0164), (5e-6, 5e-5)),
        ({"model": "rate", "family": "exponential"}, "normal", None, (0.00217, 0.01466), (5e-6, 5e-6)),
        ({"model": "rate", "family": "exponential"}, "basic", None, (0.00066, 0.01287), (5e-6, 5e-6)),
    ],
)
def test_air_conditioner_intervals(call, interval, scale, expected, rounding):
    runs = [run("aircondit", y="hours", **call, seed=seed) for seed in range(8)]
    found = np.array([ends(each, interval=interval, scale=scale) for each in runs])
    allowed = SIGMAS * found.std(axis=0, ddof=1) * np.sqrt(1 / 8 + 1 / 10) + rounding
    assert (np.abs(found.mean(axis=0) - expected) <= allowed).all()


@pytest.mark.parametrize(("family", "bias", "se"), [(None, 0.00132, 0.00428), ("exponential", 0.000841, 0.003192)])
def test_air_conditioner_rate(family, bias, se):
    analysis = run("aircondit", "rate", y="hours", family=family)
    assert_se(analysis, "rate", se, 5e-6)
    assert analysis.summary().loc["rate", "bias"] == approx(bias, abs=SIGMAS * se / 95)
    assert analysis.jackknife().loc["rate", "delta_se"] == approx(0.003366, abs=5e-7)


def test_clusters_and_the_wild_bootstrap():
    assert_se(run("chick_growth", y="weight", cluster="chick"), "mean", 4.20, 0.005)
    assert_se(run("chick_growth", y="weight"), "mean", 2.96, 0.005)
    assert_se(run("chick_growth", "linear", y="weight", x="day", scheme="wild"), "day", 0.281, 0.0005)


def test_blocks_of_lagged_rows():
    from tests.helpers import load
    from turner.resampling.blocks import optimal_lengths

    assert optimal_lengths(load("hormone")["hormone"].to_numpy()) == approx((2.99, 2.61), abs=0.005)
    assert run("hormone", y="hormone", scheme="circular").plan.choice.block_length == 3
    assert run("hormone", y="hormone", scheme="stationary").plan.choice.block_length == 2.61
    analysis = run("hormone", "autoregression", y="hormone", block_length=3)
    assert analysis.replicates["lag1"].mean() == approx(0.562, abs=0.0005 + SIGMAS * 0.108 / 95)
    assert_se(analysis, "lag1", 0.108, 0.0005)


def test_the_jackknife_of_a_median():
    analysis = run([1.1, 2, 3.6, 4.1, 4.4, 5.1, 5.7, 7.9], "median")
    assert analysis.jackknife().loc["median", "variance"] == approx(0.1575)
    assert "median" in analysis.jackknife().attrs["notes"][0]
    assert analysis.jackknife(delete=2).loc["median", "variance"] == approx(0.32028, abs=5e-6)


@pytest.mark.parametrize(
    ("data", "call", "p"),
    [
        ("tooth_growth", {"model": "compare", "y": "len", "group": "supp"}, 0.060),
        ("mtcars", {"model": "correlation", "y": "drat", "x": "qsec"}, 0.617),
    ],
)
def test_permutation_p_values(data, call, p):
    found = run(data, **call).tests().loc["permutation", "p_value"]
    assert found == approx(p, abs=0.0005 + SIGMAS * np.sqrt(p * (1 - p) / 9000))


def test_neither_gamma_nor_lognormal_is_rejected():
    analysis = run("aircondit", y="hours")
    assert analysis.tests(family="gamma", against="lognormal").loc["gamma-vs-lognormal", "p_value"] > 0.05
    assert analysis.tests(family="lognormal", against="gamma").loc["lognormal-vs-gamma", "p_value"] > 0.05
