import itertools

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.helpers import SIGMAS, load, run


def assert_p(found, expected):
    assert found == approx(expected, abs=SIGMAS * np.sqrt(expected * (1 - expected) / 9999) + 1e-4)


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_paired_signs_match_full_enumeration_with_ties(alternative):
    tenths = np.array([1, 2, 2, -1, 3, 0, -2, 4, 1, 1])
    null = np.array(list(itertools.product([-1, 1], repeat=10))) @ tenths
    expected = {"two-sided": np.abs(null) >= 11, "greater": null >= 11, "less": null <= 11}[alternative].mean()
    analysis = run({"x": np.arange(10) * 0.7, "y": np.arange(10) * 0.7 + tenths / 10}, "paired", x="x")
    assert_p(analysis.tests(alternative).loc["permutation", "p_value"], expected)


def test_two_shares_give_fishers_exact_test():
    data = {"g": ["A"] * 20 + ["B"] * 20, "y": [1] * 4 + [0] * 16 + [1] * 10 + [0] * 10}
    expected = stats.fisher_exact([[4, 16], [10, 10]]).pvalue
    assert_p(run(data, "compare", group="g", statistic="proportion").tests().loc["permutation", "p_value"], expected)
    assert_p(run(data, "logistic", x="g").tests().loc["permutation", "p_value"], expected)


def test_the_conditional_logistic_test_matches_full_enumeration():
    x, y = np.arange(12.0) ** 1.5, np.array([0, 0, 1, 0, 0, 0, 1, 0, 1, 0, 1, 1])
    null = np.array([sum(chosen) for chosen in itertools.combinations(x - x.mean(), 5)])
    expected = (np.abs(null) >= abs((x - x.mean()) @ y) - 1e-9).mean()
    assert_p(run({"x": x, "y": y}, "logistic", x="x").tests().loc["permutation", "p_value"], expected)


def test_a_p_value_is_never_zero():
    assert run("mtcars", "correlation", y="mpg", x="wt", method="spearman").tests()["p_value"].item() == 1 / 10_000


def test_shuffling_stays_within_strata(rng):
    stratum = np.repeat([0, 1], 40)
    x, y = rng.normal(size=(2, 80))
    y -= x * np.polyfit(x, y, 1)[0]
    data = {"x": x + 10 * stratum, "y": y + 10 * stratum, "s": stratum}
    assert run(data, "correlation", x="x").tests()["p_value"].item() < 0.001
    assert run(data, "correlation", x="x", strata="s").tests()["p_value"].item() > 0.05


def test_in_large_groups_the_bootstrap_tests_agree_with_welch(rng):
    groups = [
        stats.zscore(rng.normal(size=n)) * sd + mean for n, sd, mean in ((400, 1, 0), (700, 3, 0.2), (500, 2, 0.1))
    ]
    data = {"y": np.concatenate(groups), "g": np.repeat(list("abc"), [400, 700, 500])}
    assert_p(
        run(data, "compare", group="g").tests().loc["equal-means", "p_value"],
        stats.f_oneway(*groups, equal_var=False).pvalue,
    )
    two = run({name: values[:1100] for name, values in data.items()}, "compare", group="g").tests()
    for name in ("equal-means", "tilted"):
        assert_p(two.loc[name, "p_value"], stats.ttest_ind(*groups[:2], equal_var=False).pvalue)


def test_the_tilted_distributions_share_one_mean():
    analysis = run("tooth_growth", "compare", y="len", group="supp")
    chances, y = analysis.test_details().done[-1].chances.reshape(2, 30), analysis.plan.sample.y.reshape(2, 30)
    assert chances[0] @ y[0] == approx(chances[1] @ y[1])
    tilts = [np.polyfit(values, np.log(weights), 1)[0] for values, weights in zip(y, chances, strict=True)]
    assert tilts[0] == approx(-tilts[1])


def test_tests_that_the_data_do_not_allow_are_explained():
    apart = run({"y": range(20), "g": ["a"] * 10 + ["b"] * 10}, "compare", group="g").tests()
    assert list(apart.index) == ["permutation", "equal-means"]
    assert "do not overlap" in apart.attrs["notes"][0]
    clustered = run("chick_growth", "correlation", y="weight", x="day", cluster="chick").tests()
    assert clustered.empty and "clusters" in clustered.attrs["notes"][0]


def test_the_family_test_uses_the_likelihood_ratio_and_rejects_a_wrong_family(rng):
    y = rng.lognormal(0, 1.5, 200)
    found = run(y).tests(family="gamma", against="lognormal").iloc[0]
    rival, null = (family.logpdf(y, *family.fit(y, floc=0)).mean() for family in (stats.lognorm, stats.gamma))
    assert found["statistic"] == approx(rival - null)
    assert found["p_value"] < 0.01


def test_the_qq_envelope():
    hours = run("aircondit", y="hours")
    fitting, wrong = hours.qq("exponential"), hours.qq("normal")
    assert fitting["observed"].tolist() == sorted(load("aircondit")["hours"])
    assert fitting["expected"].tolist() == approx(-108.08333 * np.log(1 - np.arange(1, 13) / 13))
    assert not fitting["outside"].any() and wrong["outside"].any()
    assert hours.qq("poisson")["outside"].sum() > 6
