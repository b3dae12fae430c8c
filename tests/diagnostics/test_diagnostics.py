import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

from tests.helpers import SIGMAS, assert_quantile, codes, load, mixed_frame, run
from turner.analysis.findings.terms import term_findings
from turner.inference.intervals import Request
from turner.present.tables.grids import influential_rows


def test_a_means_jackknife_has_a_closed_form(rng):
    y = rng.lognormal(size=40)
    analysis = run(y)
    assert analysis.jackknife().iloc[0].tolist() == approx([y.mean(), stats.sem(y) ** 2, 0, stats.sem(y)], abs=1e-12)
    assert_allclose(analysis.influence()["influence"], y - y.mean())
    assert_allclose(analysis.influence()["relative"], stats.zscore(y, ddof=1))


def test_the_jackknife_follows_groups_and_clusters(rng):
    frame = mixed_frame(rng)
    variance = run(frame, "compare", group="two").jackknife()["variance"].item()
    assert variance == approx((frame.groupby("two")["y"].sem() ** 2).sum())
    clustered = run(frame, cluster="shop")
    assert clustered.jackknife()["variance"].item() == approx(frame.groupby("shop")["y"].mean().sem() ** 2)
    assert clustered.influence().loc[1, "without"] == approx(frame["y"][frame["shop"] != frame["shop"][0]].mean())


def test_delete_d_with_all_subsets_and_with_a_sample(rng):
    y = rng.normal(size=10)
    sds = np.array([np.std(kept, ddof=1) for kept in itertools.combinations(y, 7)])
    expected = [sds.mean(), 7 / 3 * sds.var(), 7 / 3 * (sds.mean() - y.std(ddof=1))]
    assert run(y, "sd").jackknife(delete=3).iloc[0, :3].tolist() == approx(expected)
    y = rng.normal(size=200)
    sampled = run(y).jackknife(delete=50)
    assert sampled["variance"].item() == approx(stats.sem(y) ** 2, rel=SIGMAS * np.sqrt(2 / 10_000))
    assert "sampled" in sampled.attrs["notes"][0]


@pytest.mark.parametrize("scheme", ["case", "residual"])
@pytest.mark.parametrize("row", [2, 13])
def test_deletion_quantiles_match_really_deleting_the_row(scheme, row, rng):
    frame = load("cell_survival_as_in_paper")
    analysis = run(frame, "linear", y="log_survival", x="dose", intercept=False, scheme=scheme, resamples=49_999)
    x, y = frame.drop(row - 1)[["dose", "log_survival"]].to_numpy().T
    drawn = rng.integers(13, size=(100_000, 14))
    slopes = (x * y)[drawn].sum(axis=1) / (x * x)[drawn].sum(axis=1)
    points, lines = analysis.influence_plot()
    assert [line.quantile for line in lines] == [0.05, 0.5, 0.95]
    for line in lines:
        assert_quantile(slopes, line.quantile, line.heights[points.index.get_loc(row)], reference_resamples=17_000)


def test_the_band_and_the_table_agree():
    analysis = run("mtcars", "correlation", y="mpg", x="hp")
    points, lines = analysis.influence_plot(quantile=0.3, threshold=0.9)
    line = lines[1]
    assert (line.high - line.full) == approx(stats.norm.ppf(0.95) * stats.iqr(line.heights) / 1.349)
    outside = points.index[(line.heights < line.low) | (line.heights > line.high)]
    table = analysis.influence(quantile=0.3, threshold=0.9)
    assert set(outside) == set(table.index[table["outside_band"]]) != set()


def test_all_terms_together():
    call = {"y": "mpg", "x": ["wt", "hp"], "scheme": "case"}
    analysis = run("mtcars", "linear", **call)
    each, together = [analysis.influence(term) for term in analysis.summary().index], analysis.influence()
    influences = np.array([table["influence"] for table in each]).T
    assert_allclose(together["influence"], np.linalg.norm(influences / analysis.summary()["se"].to_numpy(), axis=1))
    assert_allclose(analysis.influence(scaled=False)["influence"], np.linalg.norm(influences, axis=1))
    assert (together["relative"] ** 2).sum() == approx(31)
    assert_allclose(together["disruption"], sum(table["disruption"] for table in each))
    assert together["outside_band"].equals(together["disruption"] > stats.chi2.ppf(0.95, 3))
    in_pounds = run(load("mtcars").eval("wt = wt * 1000"), "linear", **call).influence()
    assert_allclose(in_pounds[["influence", "disruption"]], together[["influence", "disruption"]], rtol=1e-6)


def test_outside_the_band_is_not_the_same_as_review(rng):
    analysis = run(rng.normal(size=80))
    assert analysis.influence()["outside_band"].any()
    assert analysis.rows_to_review == []


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("planted", [[9], [3, 17, 30]])
@pytest.mark.parametrize("call", [{}, {"model": "linear", "x": ["a", "b", "c"]}], ids=["mean", "linear"])
def test_planted_errors_are_listed_even_together(call, planted, seed):
    rng = np.random.default_rng(seed)
    data = dict(zip("abcy", rng.normal(size=(4, 50)), strict=True))
    data["y"][np.array(planted) - 1] = 30
    assert sorted(run(data, **call).rows_to_review) == planted


def test_rows_keep_their_numbers(rng):
    y = rng.normal(size=40)
    y[[0, 1, 29]] = np.nan, 500, 40
    analysis = run(y, exclude=[2])
    assert analysis.rows_to_review == [30]
    assert list(analysis.influence().index) == list(range(3, 41))
    assert analysis.summary()["estimate"].item() == approx(y[2:].mean())


def test_a_whole_cluster_is_listed(rng):
    y = rng.normal(size=90)
    y[30:33] += 25
    assert run({"y": y, "c": np.arange(90) // 3}, cluster="c").rows_to_review == [31, 32, 33]


@pytest.mark.parametrize("values", [[3] * 30, [1, 2, 3, 4, 5] * 7, [1] * 20 + [2] * 21])
def test_a_median_with_ties_lists_nobody(values):
    analysis = run(values, "median")
    assert analysis.rows_to_review == []
    assert np.isfinite(analysis.influence().to_numpy(float)).all()


@pytest.mark.parametrize(
    ("call", "code"),
    [
        ({}, "tracked-rows"),
        ({"model": "linear", "x": "x"}, "tracked-rows"),
        ({"model": "loess", "x": "x"}, "approximation"),
        ({"cluster": "pair"}, "approximation"),
    ],
)
def test_on_large_data_the_most_influential_rows_are_tracked(call, code, rng):
    data = {"x": rng.normal(size=6000), "y": rng.normal(size=6000), "pair": np.arange(6000) // 2}
    data["x"][4320], data["y"][4320] = 0.1, 3000
    analysis = run(data, **call, scheme="case", resamples=1999)
    table = analysis.influence()
    assert (analysis.rows_to_review[0], len(table)) == (4321, 6000)
    assert 1000 < table["disruption"].notna().sum() / (2 if "cluster" in call else 1) <= 2000
    assert code in codes(analysis)
    assert np.sqrt(analysis.jackknife()["variance"]).tolist() == approx(analysis.summary()["se"].tolist(), rel=0.1)


@pytest.mark.parametrize("factor", [1, 10_000])  # written out, and held as counts
@pytest.mark.parametrize(
    "call",
    [
        {"model": "mean", "y": "rating", "count": "people"},
        {"model": "proportion", "y": "people", "out_of": "asked"},
        {"model": "compare", "y": ["rating", "people"]},
    ],
)
def test_the_estimate_without_a_row_is_what_leaving_it_out_gives(call, factor):
    people = factor * np.array([5, 10, 40, 200, 45])
    frame = {"rating": [1, 2, 3, 4, 5], "people": people, "asked": people + 30 * factor}
    analysis = run(frame, **call, resamples=99)
    (finding,) = term_findings(analysis, Request())
    listed = influential_rows(analysis, analysis.influence_plot(), finding)
    assert listed.numbers
    for row, cells in zip(listed.numbers, listed.grid.rows, strict=True):
        expected = run(frame, **call, resamples=99, exclude=[row]).plan.estimate
        assert analysis.diagnostics.without_row(analysis.plan.model, row) == approx(expected)
        assert finding.display.full(expected[0]) in cells
