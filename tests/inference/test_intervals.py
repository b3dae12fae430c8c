import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

from tests.helpers import SIGMAS, codes, ends, load, note, run
from turner import TurnerError
from turner.inference.intervals import INTERVALS
from turner.inference.summaries import histogram, last_digit


def quantiles(values, levels):
    return np.quantile(values, levels, method="weibull")


def test_summary_and_the_simple_intervals_follow_their_formulas(rng):
    analysis = run(rng.lognormal(size=25))
    values, row = analysis.replicates["mean"].to_numpy(), analysis.summary().iloc[0]
    estimate, levels = row["estimate"], np.array([0.05, 0.95])
    expected = values.std(ddof=1), values.mean() - estimate, stats.skew(values), stats.kurtosis(values)
    assert tuple(row[["se", "bias", "skewness", "kurtosis"]]) == approx(expected)
    assert ends(analysis, 0.9, "percentile").tolist() == np.sort(values)[[499, 9499]].tolist()
    widened = stats.norm.cdf(np.sqrt(25 / 24) * stats.t.ppf(levels, 24))
    assert_allclose(ends(analysis, 0.9, "expanded"), quantiles(values, widened))
    assert_allclose(ends(analysis, 0.9, "basic"), 2 * estimate - quantiles(values, levels[::-1]))
    assert_allclose(ends(analysis, 0.9, "normal"), stats.norm.ppf(levels, estimate - row["bias"], row["se"]))
    assert_allclose(ends(analysis, 0.9, "basic", scale="log"), estimate**2 / quantiles(values, levels[::-1]))


def test_fisher_scale():
    analysis = run("mtcars", "correlation", y="mpg", x="wt")
    z, centre = np.arctanh(analysis.replicates["correlation"]), np.arctanh(analysis.summary()["estimate"].item())
    expected = np.tanh(2 * centre - quantiles(z, [0.975, 0.025]))
    assert_allclose(ends(analysis, interval="basic", scale="fisher"), expected)
    with pytest.raises(TurnerError, match="log scale needs an estimate above zero"):
        analysis.summary(interval="basic", scale="log")


@pytest.mark.parametrize("sizes", [(30,), (25, 9)])
def test_bca_is_scipys_on_the_same_replicates(sizes, rng):
    groups = [rng.exponential(size=size) for size in sizes]
    data = {"y": np.concatenate(groups), "g": np.repeat(range(len(sizes)), sizes)}
    analysis = run(data) if len(sizes) == 1 else run(data, "compare", group="g")

    def statistic(*samples, axis):
        return samples[-1].mean(axis) - (samples[0].mean(axis) if len(samples) > 1 else 0)

    previous = stats.bootstrap(groups, statistic, n_resamples=9, method="percentile")
    previous.bootstrap_distribution = analysis.replicates.to_numpy().ravel()
    theirs = stats.bootstrap(groups, statistic, n_resamples=0, bootstrap_result=previous).confidence_interval
    # The two differ only in how they interpolate between neighbouring replicates.
    for ours, other in zip(ends(analysis, interval="bca"), theirs, strict=True):
        assert analysis.replicates.iloc[:, 0].between(*sorted([ours, other])).sum() <= 2


def test_studentized_is_exact_under_a_normal_family(rng):
    y = rng.normal(size=8)
    analysis = run(y, family="normal", resamples=99_999)
    error = analysis.simulation_error()[["low", "high"]].to_numpy()[0]
    assert (np.abs(ends(analysis) - stats.ttest_1samp(y, 0).confidence_interval()) < SIGMAS * error).all()


def test_the_double_bootstrap_matches_a_brute_force_twin(rng):
    y = rng.exponential(size=20)
    outer = rng.choice(y, (4000, 20))
    below = np.array([(rng.choice(row, (499, 20)).mean(axis=1) < y.mean()).mean() for row in outer])
    analysis = run(y)
    expected, se = quantiles(outer.mean(axis=1), quantiles(below, [0.1, 0.9])), analysis.summary()["se"].item()
    assert_allclose(ends(analysis, 0.8, "double"), expected, atol=0.35 * se)
    assert ends(analysis, 0.95, "double")[1] > ends(analysis, 0.95, "percentile")[1]


@pytest.mark.parametrize("interval", INTERVALS)
def test_a_one_sided_bound_is_an_end_of_the_two_sided_interval(interval, rng):
    analysis = run(rng.normal(size=30), resamples=999)
    low, high = ends(analysis, 0.9, interval)
    assert ends(analysis, 0.95, interval, side="lower").tolist() == approx([low, np.inf])
    assert ends(analysis, 0.95, interval, side="upper").tolist() == approx([-np.inf, high])
    assert analysis.to_dict(side="lower")["terms"]["mean"]["high"] is None


@pytest.mark.parametrize("interval", INTERVALS)
@pytest.mark.parametrize("statistic", ["mean", "median"])
def test_five_against_three(interval, statistic):
    data = {"g": list("AAAAABBB"), "y": [4.1, 5.0, 6.2, 5.5, 4.8, 7.9, 6.6, 9.1]}
    analysis = run(data, "compare", group="g", statistic=statistic, resamples=1999)
    low, high = ends(analysis, interval=interval)
    assert -np.inf < low < analysis.summary()["estimate"].item() < high < np.inf


@pytest.mark.parametrize(
    ("values", "model", "interval"),
    [([1, 2, 3, 3, 3, 3, 4, 9], "median", "bca"), ([5, 5, 5, 5, 5, 5, 5, 5, 6, 9], "mean", "studentized")],
)
def test_an_undefined_method_falls_back_and_says_so(values, model, interval):
    analysis = run(values, model)
    assert analysis.summary(interval=interval)["method"].item() == "expanded"
    assert ends(analysis, interval=interval).tolist() == ends(analysis, interval="expanded").tolist()
    assert "expanded" in note(analysis, "interval-fallback").text
    assert "interval-fallback" in {each["code"] for each in analysis.to_dict(interval=interval)["notes"]}


def test_no_fallback_is_reported_when_none_happened(rng):
    analysis = run(rng.normal(size=30))
    assert analysis.summary(interval="bca")["method"].item() == "bca"
    assert "interval-fallback" not in codes(analysis)
    assert "studentized" in note(analysis, "interval").text


@pytest.mark.parametrize("seed", range(30))
def test_recommended_is_finite_and_possible_on_awkward_little_samples(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 12))
    data = {"y": np.append(rng.choice([0, 0.5, 1, 1, 400], n - 2), [0.5, 2]), "x": rng.permutation(n) + 1}
    ranges = {"mean": (0, np.inf), "median": (0, np.inf), "sd": (0, np.inf), "rate": (0, np.inf)}
    for model, (least, most) in (ranges | {"ratio": (0, np.inf), "correlation": (-1, 1)}).items():
        low, high = ends(run(data, model, resamples=499, **({} if model in ranges else {"x": "x"})))
        assert least <= low <= high <= most and np.isfinite(high)


def test_a_mean_rating_stays_on_its_scale():
    assert ends(run([5] * 7 + [4, 4, 3], resamples=999), 0.9999)[1] <= 5


def test_a_regressions_recommended_interval_comes_from_whole_rows_unless_a_scheme_is_named():
    auto, case, residual = (
        run("mtcars", "linear", y="mpg", x="wt", scheme=name) for name in ("auto", "case", "residual")
    )
    assert auto.replicates.equals(residual.replicates)
    assert ends(auto, interval="percentile").tolist() == ends(residual, interval="percentile").tolist()
    assert np.abs(ends(auto) - ends(case)).max() < 0.5 * np.abs(ends(auto) - ends(residual)).max()


def test_a_small_designed_experiment_keeps_its_residual_interval(rng):
    analysis = run({"g": list("abcdef") * 3, "y": np.tile(range(6), 3) + np.repeat([-1, 0, 1], 6)}, "linear", x="g")
    assert analysis.scheme == "residual"
    assert analysis.bootstrap.preferred is analysis.bootstrap.main
    assert "failed" in note(analysis, "failed-resamples").text


def test_simultaneous_intervals_match_dunnett(rng):
    groups = [stats.zscore(rng.normal(size=400)) for _ in range(4)]
    data = {"y": np.concatenate(groups), "g": np.repeat(list("abcd"), 400)}
    summary = run(data, "compare", group="g", simultaneous=True, resamples=49_999).summary()
    low, high = stats.dunnett(*groups[1:], control=groups[0], rng=rng).confidence_interval()
    assert_allclose(summary["high"] - summary["low"], high - low, rtol=0.02)


def test_all_methods_side_by_side():
    table = run("aircondit", y="hours").all_intervals().loc["mean"]
    assert list(table.index) == list(INTERVALS)
    hours, (low, high, method) = load("aircondit")["hours"], table.loc["studentized"]
    one_more = (hours.max() - hours.mean()) / (len(hours) + 1)
    assert table.loc["recommended"].tolist() == [
        approx(min(low, table.loc["percentile", "low"])),
        approx(high + one_more),
        method,
    ]


def test_simulation_error_is_the_spread_over_seeds():
    runs = [run("mtcars", y="hp", resamples=1999, seed=seed) for seed in range(60)]
    seen = np.array([each.summary()[["se", "low", "high"]].to_numpy()[0] for each in runs]).std(axis=0, ddof=1)
    claimed = np.mean([each.simulation_error().to_numpy()[0] for each in runs], axis=0)
    assert_allclose(claimed, seen, rtol=SIGMAS / np.sqrt(2 * 59))


def test_auto_resamples_until_the_digits_are_stable():
    analysis = run("iris", y="Sepal.Length", resamples="auto")
    digit = last_digit(analysis.summary()["se"].item())
    assert (digit, analysis.resamples > 9999) == (approx(0.001), True)
    assert analysis.simulation_error().to_numpy().max() <= digit / 2
    assert analysis.summary().equals(run("iris", y="Sepal.Length", resamples=analysis.resamples).summary())


def test_auto_stops_at_its_cap_and_says_so(monkeypatch):
    monkeypatch.setattr("turner.analysis.resample.AUTO_CAP", 19_999)
    analysis = run(load("iris"), y="Sepal.Length", resamples="auto")
    assert analysis.resamples == 19_999
    assert "cap" in note(analysis, "resamples").text


def test_the_density_curve_matches_scipys(rng):
    values = rng.normal(size=9999)
    found = histogram(values)
    assert (found.heights * np.diff(found.edges)).sum() == approx(1 - found.hidden / 9999)
    assert_allclose(found.curve_y, stats.gaussian_kde(values, 0.9 * 9999**-0.2)(found.curve_x), atol=0.005)
    assert histogram(np.full(99, 3.0)).heights.max() > 0
