"""Each group's own figure and interval."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import turner
from turner.inference.intervals import Request
from turner.present.families import answer_for


def own(analysis):
    return {each.name: (each.estimate, each.low, each.high) for each in answer_for(analysis, Request()).compared}


@pytest.fixture
def visits(rng):
    arm = np.repeat(["a", "b", "c"], [300, 500, 400])
    spend = rng.normal(10, 1, 1200) * pd.Series(arm).map({"a": 1, "b": 2, "c": 3})
    return pd.DataFrame({"arm": arm, "spend": spend, "pages": rng.integers(1, 6, 1200), "w": rng.uniform(1, 3, 1200)})


def test_averages_agree_with_the_t_interval_and_the_reference_is_last(visits):
    found = own(turner.analyze(visits, "compare", y="spend", group="arm", reference="b", relative=True))
    assert list(found) == ["a", "c", "b"]
    for name, values in visits.groupby("arm")["spend"]:
        wanted = (values.mean(), *stats.ttest_1samp(values, 0).confidence_interval())
        assert found[name] == approx(wanted, abs=0.2 * stats.sem(values))


@pytest.mark.parametrize(
    ("compared", "alone"),
    [
        ({"statistic": "median"}, {"model": "median"}),
        ({"per": "pages"}, {"model": "ratio", "x": "pages"}),
        ({"weights": "w"}, {"model": "mean", "weights": "w"}),
    ],
)
def test_a_group_gets_what_it_would_get_alone(visits, compared, alone):
    found = own(turner.analyze(visits, "compare", y="spend", group="arm", **compared))["c"]
    wanted = turner.analyze(visits.query("arm == 'c'"), y="spend", **alone).summary().iloc[0]
    assert found[0] == approx(wanted["estimate"])
    assert found == approx(tuple(wanted[["estimate", "low", "high"]]), abs=0.3 * wanted["se"])


def test_rare_successes_get_wilson_s_interval():
    totals = pd.DataFrame({"arm": ["a", "b"], "won": [0, 7], "of": [40, 50]})
    found = own(turner.analyze(totals, "compare", y="won", group="arm", out_of="of"))
    for name, won, trials in totals.itertuples(index=False):
        assert found[name] == approx((won / trials, *stats.binomtest(won, trials).proportion_ci(method="wilson")))


@pytest.mark.parametrize("scheme", ["auto", "smoothed"])
def test_a_pair_s_two_averages_keep_their_own_spread(rng, scheme):
    before = rng.normal(100, 20, 400)
    frame = pd.DataFrame({"before": before, "after": before / 2 + rng.normal(size=400)})
    analysis = turner.analyze(frame, "paired", y="after", x="before", scheme=scheme)
    for name, found in own(analysis).items():
        wanted = (frame[name].mean(), *stats.ttest_1samp(frame[name], 0).confidence_interval())
        assert found == approx(wanted, abs=0.2 * stats.sem(frame[name]))
    assert b"_BeforeAndAfter" not in pickle.dumps(analysis)
