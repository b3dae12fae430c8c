import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

from tests.helpers import SIGMAS, assert_quantile, assert_se, run
from turner.resampling.cases import PooledCases
from turner.resampling.families import FAMILIES


def drawn(analysis, rng, size=200):
    return analysis.plan.choice.main.draw(rng, size)


def test_strata_keep_their_sizes_even_when_long_and_interleaved(rng):
    strata = rng.choice(["a", "b", "c"], 12_000, p=[0.8, 0.199, 0.001])
    y = rng.normal(size=12_000) + 50 * (strata == "b")
    analysis = run({"y": y, "s": strata}, strata="s", resamples=1999)
    counts = drawn(analysis, rng).counts
    for level in "abc":
        assert (counts[:, strata == level].sum(axis=1) == (strata == level).sum()).all()
    assert stats.chisquare(counts.sum(axis=0)).pvalue > 1e-4
    assert_se(analysis, "mean", np.sqrt(pd.Series(y).groupby(strata).transform("var", ddof=0).sum()) / 12_000)


def test_rows_mix_across_the_segments_of_a_long_sample():
    y = np.arange(10_000.0)
    assert_se(run(y, resamples=1999), "mean", y.std() / 100)


def test_residuals_stay_in_their_stratum(rng):
    x, noisy = rng.normal(size=60), np.arange(60) % 2 == 1
    data = {"x": x, "y": x + rng.normal(size=60) * np.where(noisy, 10, 0.01), "s": noisy}
    spreads = drawn(run(data, "linear", x="x", strata="s", scheme="residual"), rng).responses.std(axis=0)
    assert spreads[~noisy].max() < spreads[noisy].min() / 3


def test_clusters_are_drawn_whole_and_within_strata(rng):
    cluster = rng.permutation(np.repeat(np.arange(12), rng.integers(1, 6, 12)))
    analysis = run({"y": rng.normal(size=len(cluster)), "c": cluster, "s": cluster < 4}, cluster="c", strata="s")
    counts = pd.DataFrame(drawn(analysis, rng).counts.T).groupby(cluster)
    assert (counts.nunique() == 1).all(axis=None)
    assert (counts.first()[:4].sum() == 4).all() and (counts.first()[4:].sum() == 8).all()


def test_a_cluster_in_both_groups_cancels_out_of_their_difference(rng):
    level = np.repeat(100 * rng.normal(size=30), 2)
    data = {"y": level + rng.normal(size=60), "c": np.arange(60) // 2, "g": ["a", "b"] * 30}
    differences = data["y"][1::2] - data["y"][::2]
    assert_se(run(data, "compare", group="g", cluster="c"), "b - a", differences.std() / np.sqrt(30))


def test_circular_blocks_give_the_closed_form_variance(rng):
    y = rng.normal(size=60).cumsum()
    block_means = np.array([np.roll(y, -start)[:5].mean() for start in range(60)])
    assert_se(run(y, scheme="circular", block_length=5), "mean", block_means.std() / np.sqrt(12))


def test_blocks_follow_the_files_order_even_if_the_model_sorts(rng):
    y = rng.normal(size=40)
    analysis = run(y, "median", scheme="circular", block_length=20)
    counts = drawn(analysis, rng).counts[:, np.argsort(analysis.plan.sample.rows)]
    assert (np.count_nonzero(np.diff(counts), axis=1) <= 4).all()


def test_smoothing_restores_the_variance_of_a_mean_at_any_scale():
    for scale in (1e-6, 1e6):
        y = scale * np.linspace(-1, 1, 8)
        assert_se(run(y, scheme="smoothed", resamples=99_999), "mean", y.std() * np.sqrt((1 + 1 / 7) / 8))


@pytest.mark.parametrize(
    ("name", "twin"),
    [
        ("normal", lambda y: stats.norm(*stats.norm.fit(y))),
        ("exponential", lambda y: stats.expon(*stats.expon.fit(y, floc=0))),
        ("gamma", lambda y: stats.gamma(*stats.gamma.fit(y, floc=0))),
        ("lognormal", lambda y: stats.lognorm(*stats.lognorm.fit(y, floc=0))),
        ("poisson", lambda y: stats.poisson(y.mean())),
    ],
)
def test_families_match_scipy(name, twin, rng):
    y, levels = rng.geometric(0.2, 40).astype(float), np.array([0.001, 0.3, 0.9])
    family, fitted = FAMILIES[name], twin(y)
    fit = family.fit(y)
    assert_allclose(family.quantile(fit, levels), fitted.ppf(levels), rtol=1e-6)
    assert_allclose(family.below(fit, y), fitted.cdf(y), rtol=1e-6)
    assert_allclose(family.log_density(fit, y), (fitted.logpdf if family.continuous else fitted.logpmf)(y), rtol=1e-6)
    analysis = run(y, scheme="parametric", family=name)
    assert_se(analysis, "mean", fitted.std() / np.sqrt(40))
    assert analysis.replicates["mean"].mean() == approx(fitted.mean(), abs=SIGMAS * fitted.std() / np.sqrt(40 * 9999))


def test_few_distinct_rows_are_drawn_as_a_multinomial(rng):
    group = rng.choice(["A", "B"], 30_000)
    y = (rng.random(30_000) < np.where(group == "B", 0.3, 0.1)).astype(int)
    analysis = run({"y": y, "g": group}, "compare", group="g", statistic="proportion")
    assert isinstance(analysis.plan.choice.main, PooledCases) and len(analysis.plan.choice.main.sample) == 4
    a, b = (rng.binomial(len(part), part.mean(), 100_000) / len(part) for part in (y[group == "A"], y[group == "B"]))
    for level in (0.025, 0.5, 0.975):
        assert_quantile(analysis.replicates["B - A"], level, np.quantile(b - a, level))


@pytest.mark.parametrize(
    "call",
    [
        {},
        {"model": "median"},
        {"model": "linear", "x": "x"},
        {"model": "correlation", "x": "x", "method": "spearman"},
        {"model": "loess", "x": "x"},
    ],
)
def test_pooling_changes_no_answer(call, rng, monkeypatch):
    data = {"x": rng.integers(1, 9, 6000), "y": rng.integers(1, 5, 6000).astype(float)}
    data["x"][99], data["y"][99] = 4, 2000
    pooled = run(data, **call, scheme="case", resamples=1999)
    monkeypatch.setattr("turner.resampling.cases.ROWS_PER_CELL", 10**9)
    plain = run(data, **call, scheme="case", resamples=1999)
    assert isinstance(pooled.plan.choice.main, PooledCases) and not isinstance(plain.plan.choice.main, PooledCases)
    assert pooled.rows_to_review == plain.rows_to_review
    for term, se in plain.summary()["se"].items():
        assert_se(pooled, term, se, reference_resamples=1999)
