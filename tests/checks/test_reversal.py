import re

import numpy as np
import pandas as pd
import pytest

from tests.checks.helpers import ask, bell, estimates, shuffled, warnings_of, with_remedy
from tests.helpers import codes, note


@pytest.fixture
def wards(rng):
    """The new treatment helps in both wards, but went mostly to the one where everybody does worse."""
    is_hard = rng.random(1200) < 0.5
    is_new = rng.random(1200) < np.where(is_hard, 0.85, 0.15)
    y = 0.4 * is_new - 2 * is_hard + bell(1200, rng)
    columns = {"ward": np.where(is_hard, "acute", "day"), "g": np.where(is_new, "treated", "plain"), "y": y}
    return pd.DataFrame(
        columns | {"well": y > -0.8, "noise": bell(1200, rng), "severity": is_hard + 0.1 * bell(1200, rng)}
    )


@pytest.mark.parametrize("third", ["ward", "severity"])
@pytest.mark.parametrize(
    "call",
    [
        {"model": "compare", "y": "y", "group": "g"},
        {"model": "compare", "y": "well", "group": "g", "statistic": "proportion"},
        {"model": "linear", "y": "y", "x": "g"},
        {"model": "logistic", "y": "well", "x": "g"},
    ],
)
def test_a_gap_turns_round(wards, third, call):
    analysis = ask(wards[["noise", third, "g", call["y"]]], **call)
    assert warnings_of(analysis) == ["reversal"] and repr(third) in note(analysis, "reversal").text
    fair = with_remedy(analysis, "reversal")
    term = next(each.name for each in analysis.terms if each.headline)
    assert analysis.summary().loc[term, "high"] < 0 < fair.summary().loc[term, "estimate"]


def test_medians_are_offered_segments(wards):
    analysis = ask(wards[["ward", "g", "y"]], "compare", group="g", statistic="median")
    assert min(estimates(with_remedy(analysis, "reversal"))) > 0


def test_a_correlation_gives_its_range_within_the_groups(rng):
    kind, within = np.repeat([0, 1, 2], 60), bell(180, rng)
    frame = shuffled(
        rng, kind=np.array(list("abc"))[kind], x=1.8 * kind + within, y=within + bell(180, rng) - 2.4 * kind
    )
    each = frame.groupby("kind").apply(lambda part: part["x"].corr(part["y"]))
    assert f"{each.min():.3f} to {each.max():.3f}" in note(ask(frame, "correlation", x="x"), "reversal").text


def test_a_restatement_of_the_outcome_and_a_fair_test_are_let_be(wards, rng):
    assert "reversal" not in codes(ask(wards[["g", "y"]].assign(grade=np.exp(wards["y"])), "compare", group="g"))
    fair = wards.assign(g=rng.permutation(wards["g"]))
    assert "reversal" not in codes(
        ask(fair.assign(y=fair["y"] + (fair["g"] == "treated"))[["ward", "g", "y"]], "compare", group="g")
    )


def test_groups_that_hardly_overlap_get_no_figure_within():
    text = note(ask("tips", "compare", y="total_bill", group="day", reference="Thur"), "reversal").text
    # Every Sunday bill is for dinner, and one of Thursday's.
    assert "Too few rows are alike in it to say what is left for Sun - Thur." in text and "vanishes" not in text


def test_a_gap_that_can_be_seen_in_one_segment_gets_one_figure(wards):
    frame = wards[(wards["ward"] == "acute") | (wards["g"] == "plain")][["ward", "g", "y"]]
    medians = frame[frame["ward"] == "acute"].groupby("g")["y"].median()
    text = note(ask(frame, "compare", group="g", statistic="median"), "reversal").text
    assert float(re.search(r"It is (\S+) within them", text)[1]) == pytest.approx(medians.diff().iloc[1], abs=0.005)
