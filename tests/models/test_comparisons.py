"""Ratios, like with like, groups side by side, and pairs in two rows."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pytest import approx

from tests.helpers import mixed_frame, note, run
from turner import TurnerError


@pytest.mark.parametrize("weights", [None, "z"])
def test_like_with_like_is_a_fit_in_each_group_averaged_over_all_rows(weights, rng):
    frame = mixed_frame(rng, 200)
    each_weight = frame[weights] if weights else pd.Series(1.0, frame.index)
    means = {
        name: np.average(
            smf.wls("y ~ x + two", rows, weights=each_weight[rows.index]).fit().predict(frame), weights=each_weight
        )
        for name, rows in frame.groupby("g")
    }
    found = run(frame, "compare", group="g", adjust=["x", "two"], weights=weights, resamples=99).summary()["estimate"]
    assert found.to_dict() == approx({"b - a": means["b"] - means["a"], "c - a": means["c"] - means["a"]})


def test_a_ratio_metric_in_clusters_has_the_delta_methods_error(rng):
    users = np.repeat(np.arange(400), rng.integers(1, 6, 400))
    sessions = 1.0 + rng.poisson(3, len(users))
    frame = pd.DataFrame({"user": users, "g": users % 2, "sessions": sessions})
    frame["y"] = sessions * rng.gamma(4, size=400)[users] + rng.normal(size=len(users))
    totals = [rows.groupby("user")[["y", "sessions"]].sum() for _, rows in frame.groupby("g")]
    ratios = [each["y"].sum() / each["sessions"].sum() for each in totals]
    variance = sum(
        ((t["y"] - r * t["sessions"]) ** 2).sum() / t["sessions"].sum() ** 2
        for t, r in zip(totals, ratios, strict=True)
    )
    analysis = run(frame, "compare", group="g", per="sessions", cluster="user")
    assert analysis.summary().iloc[0][["estimate", "se"]].tolist() == [
        approx(ratios[1] - ratios[0]),
        approx(variance**0.5, rel=0.04),
    ]
    z = (ratios[1] - ratios[0]) / variance**0.5
    assert analysis.tests().loc["bootstrap", "statistic"] == approx(z, rel=0.04)


@pytest.mark.parametrize("statistic", ["mean", "median", "proportion"])
def test_groups_side_by_side_are_the_stacked_groups(statistic, rng):
    values = rng.choice(["no", "yes"], (2, 40)) if statistic == "proportion" else rng.normal(size=(2, 40))
    wide = pd.DataFrame({"old": values[0], "new": values[1]})
    wide.loc[30:, "new"] = None
    call = {"model": "compare", "statistic": statistic, "resamples": 499}
    found = run(wide, y=["old", "new"], **call)
    expected = run(wide.set_axis(["a", "b"], axis=1).melt(var_name="g", value_name="y"), group="g", **call)
    assert found.summary().index.tolist() == ["new - old"]
    assert found.summary().to_numpy().tolist() == expected.summary().to_numpy().tolist()
    assert found.influence().index.tolist() == list(range(1, 41)) and found.rows_used == 40


def long_pairs(rng):
    wide = pd.DataFrame({"x": rng.normal(size=30), "who": [f"p{number:02}" for number in range(30)]})
    wide["y"] = wide["x"] + rng.normal(size=30)
    return wide, wide.rename(columns={"x": "before", "y": "after"}).melt("who", var_name="when", value_name="y")


PAIRS = {"model": "paired", "group": "when", "pair": "who", "reference": "before"}


def test_pairs_in_two_rows_are_the_pairs_in_one(rng):
    wide, long = long_pairs(rng)
    found, expected = run(long.sample(frac=1, random_state=rng), **PAIRS), run(wide, "paired", x="x")
    assert found.summary().equals(expected.summary()) and found.tests().equals(expected.tests())
    assert found.rows_used == len(found.influence()) == 60


def test_both_rows_of_an_odd_pair_are_listed_and_half_a_pair_is_left_out(rng):
    _, long = long_pairs(rng)
    long.loc[4, "y"] = 40
    assert sorted(run(long, **PAIRS).rows_to_review) == [5, 35]
    without = run(long, **PAIRS, exclude=[5])
    assert without.rows_used == 58 and "'p04'" in note(without, "paired").text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda long: pd.concat([long, long.iloc[[3]]]), "who 'p03' has 3 rows"),
        (lambda long: long.assign(when=["later", *long["when"][1:]]), "filter the rows to the two"),
        (lambda long: long.iloc[[0, 1, 2, 30, 31]], "3 pairs are needed"),
    ],
)
def test_broken_pairs_are_refused(change, message, rng):
    with pytest.raises(TurnerError, match=message):
        run(change(long_pairs(rng)[1]), **PAIRS)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ({"group": "g", "adjust": ["copy"]}, "group 'a' lacks a value of 'copy'"),
        ({"group": "g", "per": "zero"}, "adds up to zero"),
        ({"group": "g", "per": "z", "statistic": "median"}, "Medians cannot"),
        ({"group": "g", "per": "z", "adjust": ["x"]}, "leave one out"),
        ({"group": "g", "per": "z", "scheme": "smoothed"}, "does not suit"),
        ({"group": "g", "y": ["y", "z"]}, "use one way"),
        ({"y": ["y", "won"]}, "needs numbers|different kinds"),
        ({"group": "g", "split": {"a": 1, "b": 1}}, "one share for each"),
        ({}, "needs group"),
    ],
)
def test_comparisons_that_cannot_be_made(call, message, rng):
    frame = mixed_frame(rng)
    with pytest.raises(TurnerError, match=message):
        run(frame.assign(copy=frame["g"], zero=0.0), "compare", **call)
