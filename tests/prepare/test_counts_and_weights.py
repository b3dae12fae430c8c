"""Counted and weighted rows, against the table written out."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import stats

from tests.helpers import CALLS, codes, label, mixed_frame, note, run
from turner import TurnerError
from turner.plugin.registry import models
from turner.prepare import multiplicity

WEIGHABLE = [call for call in CALLS if models()[call["model"]].takes_weights]
TOTALS = pd.DataFrame({"page": ["A", "B"], "y": [250, 310], "visitors": [5000, 5100]})


def counted_and_written(rng, rows=80):
    frame = mixed_frame(rng, rows).assign(n=rng.integers(1, 6, rows))
    frame.loc[rows - 1, "n"] = 0
    return frame, frame.loc[frame.index.repeat(frame["n"])].reset_index(names="origin")


@pytest.fixture
def never_written_out(monkeypatch):
    monkeypatch.setattr(multiplicity, "FEW_OBSERVATIONS", 0)
    monkeypatch.setattr(multiplicity, "FEW_COPIES", 0)


def assert_same_influence(counted, written, origins, **tolerance):
    term = counted.terms[-1].name
    expected = written.influence(term).groupby(origins.to_numpy()[written.influence(term).index - 1] + 1)
    found = counted.influence(term)
    assert found.index.tolist() == list(expected.groups) and counted.rows_used == len(found)
    for name in ("without", "relative"):  # a series' copies differ, and the most influential speaks for the row
        distances = [np.abs(copies - found.at[row, name]).min() for row, copies in expected[name]]
        assert_allclose(distances, 0, **tolerance)


@pytest.mark.parametrize("call", CALLS, ids=label)
def test_few_counts_give_exactly_the_written_out_answer(call, rng):
    frame, written = counted_and_written(rng, 40)
    counted, expected = run(frame, **call, count="n", resamples=199), run(written, **call, resamples=199)
    pd.testing.assert_frame_equal(counted.summary(), expected.summary())
    assert counted.tests().equals(expected.tests())
    assert_same_influence(counted, expected, written["origin"], atol=1e-9)


@pytest.mark.parametrize("call", WEIGHABLE, ids=label)
@pytest.mark.parametrize("cluster", [None, "shop"])
def test_counts_that_are_not_written_out_give_the_same_estimate_and_uncertainty(call, cluster, rng, never_written_out):
    frame, written = counted_and_written(rng)
    call = {**call, "cluster": cluster, "scheme": "case", "resamples": 2999}
    counted, expected = run(frame, **call, count="n"), run(written, **call)
    assert len(counted.plan.sample) == 79
    found, wanted = counted.summary(), expected.summary()
    assert_allclose(found["estimate"], wanted["estimate"], rtol=1e-6)
    errors = expected.simulation_error()
    for name in ("se", "low", "high") if expected.plan.model.smooth else ("se",):
        assert (np.abs(found[name] - wanted[name]) <= 4.5 * np.sqrt(2) * errors[name] + 1e-9).all(), name
    assert_allclose(counted.jackknife(), expected.jackknife(), rtol=1e-4, atol=1e-6)
    assert_same_influence(counted, expected, written["origin"], atol=1e-4)
    ours, theirs = (each.summary(interval="textbook").query("method != 'expanded'") for each in (counted, expected))
    assert_allclose(ours[["low", "high"]], theirs[["low", "high"]], rtol=1e-6)


@pytest.mark.parametrize(
    "call", [call for call in WEIGHABLE if "fit" not in call and call["model"] != "logistic"], ids=label
)
def test_the_closed_form_jackknife_allows_for_weights_and_counts(call, rng, monkeypatch, never_written_out):
    frame = counted_and_written(rng)[0].assign(w=rng.uniform(1, 9, 80))
    refitted = run(frame, **call, count="n", weights="w", resamples=99)
    if shortcut := refitted.plan.model.leave_one_out(refitted.plan.sample):
        assert_allclose(shortcut[0], refitted.leave_one_out.without, rtol=1e-7, atol=1e-9)
    else:
        assert not refitted.plan.model.smooth or call.get("method") == "spearman"


@pytest.mark.parametrize("call", WEIGHABLE, ids=label)
def test_equal_weights_change_no_replicate_and_whole_ones_act_as_counts(call, rng):
    frame, written = counted_and_written(rng)
    frame = frame[frame["n"] > 0].assign(same=7.5)
    call = {**call, "resamples": 99}
    assert_allclose(run(frame, **call, weights="same").plan.estimate, run(frame, **call).plan.estimate, rtol=1e-6)
    weighted, expected = run(frame, **call, weights="n"), run(written, **call)
    # A spread's n - 1, and a median's interpolation, go by the rows and not by the weights' sum.
    is_exact = weighted.plan.model.smooth and call["model"] != "sd" and "fit" not in call
    allowed = 1e-6 if is_exact else 0.5
    assert (np.abs(weighted.plan.estimate - expected.plan.estimate) <= allowed * weighted.summary()["se"]).all()


def test_a_weighted_median_by_hand():
    data = {"y": [1.0, 2, 3, 4], "w": [1.0, 1, 1, 5]}  # the middle quarter of the weight lies on 4
    assert run(data, "median", weights="w", resamples=99).plan.estimate == [4]
    data["w"] = [2.5, 1, 1.5, 3]  # of the middle quarter, from 3 to 5, 0.5 is on 2 and 1.5 on 3
    assert run(data, "median", weights="w", resamples=99).plan.estimate == approx([2.75])


def test_the_effective_sample_size_is_shown(rng):
    analysis = run({"y": rng.normal(size=40), "w": [1, 3] * 20}, weights="w")
    assert analysis.to_dict()["effective_sample_size"] == approx(32) and "about 32 " in note(analysis, "weights").text
    assert analysis.jackknife()["delta_se"].isna().all()
    assert analysis.summary(interval="textbook")["method"].item() == "expanded"


def test_fifty_million_in_four_rows():
    data = {"g": list("aabb"), "y": [0, 1, 0, 1], "n": [22_500_000, 2_500_000, 22_490_000, 2_510_000]}
    analysis = run(data, "compare", group="g", count="n")
    se = np.sqrt(0.1 * 0.9 / 25e6 + 0.1004 * 0.8996 / 25e6)
    assert analysis.summary().iloc[0][["estimate", "se"]].tolist() == [approx(0.0004), approx(se, rel=0.04)]
    assert analysis.verdict.label == "sound" and analysis.influence().index.tolist() == [1, 2, 3, 4]
    assert analysis.tests().loc["bootstrap", "p_value"] < 0.001 and analysis.to_dict()["observations"] == 50_000_000


@pytest.mark.parametrize("scale", [1, 1000])
def test_two_rows_of_totals_are_enough(scale):
    totals = TOTALS.assign(y=TOTALS["y"] * scale, visitors=TOTALS["visitors"] * scale)
    analysis = run(totals, "compare", group="page", out_of="visitors", split={"A": 50, "B": 51})
    se = np.sqrt(0.05 * 0.95 / 5000 + 310 * 4790 / 5100**3) / np.sqrt(scale)
    assert analysis.summary().loc["B - A", ["estimate", "se"]].tolist() == [
        approx(310 / 5100 - 0.05),
        approx(se, rel=0.04),
    ]
    assert analysis.verdict.label == "sound" and analysis.influence().index.tolist() == [1, 2]


def test_one_row_of_totals_with_a_rare_outcome_gets_wilsons_interval():
    found = run({"y": [3], "n": [400_000]}, "proportion", out_of="n").summary().iloc[0]
    assert (found["low"], found["high"]) == approx(tuple(stats.binomtest(3, 400_000).proportion_ci(method="wilson")))


def test_a_mistyped_row_is_found_among_large_counts(never_written_out):
    data = {"y": [1.0, 2, 3, 4, 5, 2.5, 3.5, 900], "n": [50, 90, 120, 80, 40, 30, 30, 1]}
    assert run(data, count="n").rows_to_review == [8]


def test_the_planned_split_is_checked():
    def with_split(split, visitors):
        return run(
            TOTALS.assign(visitors=visitors), "compare", group="page", out_of="visitors", split=split, resamples=99
        )

    assert "uneven-split" not in codes(with_split({"A": 0.5, "B": 0.5}, [5000, 5100]))
    assert "uneven-split" in codes(with_split({"A": 0.5, "B": 0.5}, [5000, 5400]), "warning")
    assert "uneven-split" not in codes(with_split({"B": 90, "A": 10}, [1000, 9100]))


@pytest.mark.parametrize(
    ("column", "call", "message"),
    [
        ([1, 2, -1, 4], {"count": "n"}, "'n' is negative in row 3"),
        ([1, 2.5, 1, 4], {"count": "n"}, "not a whole number in row 2.*weights"),
        ([1, None, 1, 4], {"count": "n"}, "is blank in row 2"),
        (list("abcd"), {"count": "n"}, "text column"),
        ([1, 0, 0, 1], {"count": "n"}, "at least 3"),
        ([1, 1, 1, 1e12], {"count": "n"}, "over the limit"),
        ([1, 1, 1, 1e9], {"count": "n", "scheme": "smoothed"}, "one by one"),
        ([1, 0, 1, 4], {"weights": "n"}, "zero or negative in row 2"),
        ([1, None, 1, 4], {"weights": "n"}, "every row needs a weight"),
        ([1, 2, 1, 4], {"weights": "n", "scheme": "smoothed"}, "with survey weights"),
        ([1, 2, 1, 4], {"weights": "n", "model": "linear", "x": "x", "scheme": "residual"}, "with survey weights"),
        ([1, 2, 1, 4], {"weights": "n", "model": "loess", "x": "x"}, "cannot use survey weights"),
        ([9, 9, 2, 9], {"model": "proportion", "out_of": "n"}, "more than 'n' in row 3"),
        ([9, 9, 9, 9], {"model": "proportion", "out_of": "n", "success": "1"}, "does not apply"),
        ([9, 9, 9, 9], {"weights": "m"}, "no column 'm' for weights"),
    ],
)
def test_bad_counts_and_weights_are_refused_with_their_rows(column, call, message):
    with pytest.raises(TurnerError, match=message):
        run({"y": [1, 5, 3, 2], "x": [1, 2, 4, 3], "n": column}, **call)


def test_a_rare_weighted_share_is_judged_by_its_own_variance():
    y, weights = np.array([1] * 5 + [0] * 45), np.array([6.0] * 5 + [1] * 45)
    share = np.average(y, weights=weights)
    size = share * (1 - share) / ((weights**2 * (y - share) ** 2).sum() / weights.sum() ** 2)
    low, high = run({"y": y, "w": weights}, "proportion", weights="w", resamples=99).summary().iloc[0][["low", "high"]]
    for end in (low, high):  # Wilson's ends are where the score statistic reaches its limit
        assert abs(share - end) / np.sqrt(end * (1 - end) / size) == approx(stats.norm.ppf(0.975))
