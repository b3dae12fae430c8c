"""The verdict, the influential rows, the tipping point and the rows needed are about the figures in the sentence."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import turner
from tests.checks.helpers import ask, bell, shuffled, warnings_of
from tests.helpers import codes, note
from turner.inference.intervals import Request
from turner.present.families import answer_for, single_answer
from turner.present.tables.grids import influential_rows


def told(analysis, level=0.95):
    return answer_for(analysis, Request(level=level))


@pytest.fixture
def customers(rng):
    """The first column does nothing, and the second a little."""
    tenure = np.arange(400) * 60 // 400
    left = np.diff(np.cumsum(0.6 - 0.004 * tenure).astype(int), prepend=0)
    return shuffled(rng, y=left, female=rng.permutation(np.arange(400) % 2), tenure=tenure)


def test_the_tipping_point_is_of_the_leading_effect_in_its_units(customers):
    analysis = ask(customers, "logistic", x=["female", "tenure"])
    lead, point = told(analysis).finding(), analysis.tipping_point()
    assert lead.name.startswith("tenure") and lead.is_clear and point.term == "tenure"
    rerun = ask(customers, "logistic", x=["female", "tenure"], exclude=point.rows)
    assert rerun.summary().loc["tenure", ["estimate", "low", "high"]].tolist() == approx(point[2:])
    without = analysis.tipping_of(lead).finding
    assert rerun.effects().loc["tenure", ["estimate", "low", "high"]].tolist() == approx(
        [without.estimate, without.low, without.high]
    )
    assert without.null_is_plausible and "percentage points" in without.value


def test_an_effect_of_several_terms_has_a_tipping_point_too(rng):
    frame = shuffled(rng, x=np.linspace(0, 1, 120), z=bell(120, rng))
    frame["y"] = 0.7 * frame.x + np.tile([-1, 1, 0.5, -0.5], 30)[frame.x.rank().astype(int) - 1]
    call = {"x": ["z", "x"], "bend": ["x"]}
    analysis = ask(frame, "linear", **call)
    point = analysis.tipping_point()
    effect = ask(frame, "linear", **call, exclude=point.rows).effects().loc["x"]
    assert (
        point.term.startswith("x: ")
        and analysis.effects().at["x", "low"] < 0 < effect["low"]
        and effect["estimate"] == approx(point.estimate)
    )


def test_the_rows_needed_are_for_the_range_on_show(rng):
    frame = shuffled(rng, size=5000 + 2000 * bell(400, rng), rooms=np.arange(400) % 4)
    frame["y"] = 6 * frame["size"] + 1000 * frame.rooms + 20_000 * bell(400, rng)
    analysis = ask(frame, "linear", x=["size", "rooms"])
    lead = told(analysis).finding()
    assert lead.estimate == approx(analysis.effects().loc["size", "estimate"])
    assert analysis.rows_for(lead, (lead.high - lead.low) / 4) == approx(4 * 400, rel=0.1)


def test_the_influential_rows_give_the_effect_without_each(rng):
    frame = shuffled(rng, first=bell(40, rng), size=np.arange(40) % 2 * 10.0)
    frame["y"] = 3 * frame["size"] + 4 * bell(40, rng)
    analysis = ask(frame, "linear", x=["first", "size"])
    lead = told(analysis).finding()
    plot = analysis.influence_plot(lead)
    for row in plot.points.index[[0, -1]]:
        refit = np.linalg.lstsq(
            np.column_stack([np.ones(39), frame.drop(row - 1)[["first", "size"]]]), frame.y.drop(row - 1)
        )[0]
        assert plot.points.at[row, "without"] == approx(10 * refit[2])
    assert "size: 10 vs 0 without it" in influential_rows(analysis, plot, lead).grid.header[1]


def test_with_and_without_compares_the_effects(rng):
    frame = shuffled(rng, first=bell(40, rng), size=np.arange(40) % 2 * 10.0)
    frame["y"] = 3 * frame["size"] + bell(40, rng) + 60 * (np.arange(40) == 4)
    whole, fewer = (ask(frame, "linear", x=["first", "size"], exclude=rows) for rows in ([], [5]))
    label, with_them, without_them = single_answer(fewer, Request(), whole).what_if.rows[0]
    assert label == "Difference in y for size = 10 against 0"
    assert [each.split("\n")[0] for each in (with_them, without_them)] == [
        told(each).finding().value for each in (whole, fewer)
    ]


def test_a_warning_quotes_the_effect_and_not_the_coefficient(rng):
    rating = np.resize([1, 2, 3, 4, 5], 300)
    frame = shuffled(
        rng, y=100 * rating + 50 * bell(300, rng), rating=np.where(np.arange(300) < 20, 99, rating), z=bell(300, rng)
    )
    analysis, mended = (ask(frame, "linear", x=["z", "rating"], missing=codes) for codes in (None, {"rating": [99]}))
    quoted = note(analysis, "missing-code").text.split("to a high one is +")[1].split(",")[0]
    assert float(quoted) == approx(mended.effects().loc["rating", "estimate"], rel=0.05)


def test_a_category_is_ranked_from_end_to_end(rng):
    frame = shuffled(rng, area=np.resize(["east", "north", "south"], 300), garden=np.resize(["no", "yes"], 300))
    frame["y"] = (
        frame.area.map({"east": 0, "north": -30, "south": 30}) + 41 * (frame.garden == "yes") + 5 * bell(300, rng)
    )
    answer = told(ask(frame, "linear", x=["garden", "area"]))
    assert answer.sentences[0] == "area matters most."
    assert (answer.finding().name, answer.finding().estimate) == ("area: south vs north", approx(60, abs=2))
    assert answer.result.effects().index[0] == "garden[yes]" and len(answer.result.effects()) == 3


def test_the_headline_counts_every_predictor_that_matters(rng):
    frame = pd.DataFrame({f"x{place}": bell(400, rng) for place in range(7)})
    frame["y"] = frame @ np.array([1, 1, 1, 1, 1, 0.4, 0.4]) + bell(400, rng)
    assert told(ask(frame, "linear", x=list(frame)[:7])).sentences[0].startswith("7 predictors matter")


def test_a_splines_verdict_and_rows_are_about_its_rise(rng):
    x = np.arange(80.0)
    frame = shuffled(rng, x=x, y=0.5 * x + 3 * bell(80, rng) + 90 * (x == 78))
    analysis = ask(frame, "spline", x="x")
    (rise,) = analysis.findings(Request())
    end, start = map(float, rise.name.removeprefix("x: ").split(" vs "))
    fitted = np.interp([start, end], *analysis.curve()[["x", "fitted"]].to_numpy().T)
    assert rise.is_clear and rise.estimate == approx(np.ptp(fitted), rel=1e-3) and end - start > 60
    assert analysis.rows_to_review == [frame.y.idxmax() + 1] and "rises" in told(analysis).sentences[0]
    assert not any("lambda" in each.text or "df" in each.text for each in analysis.verdict.reasons)
    assert list(analysis.summary().index) == ["lambda", "df"] and len(analysis.influence("lambda")) == 80
    assert pickle.loads(pickle.dumps(analysis)).to_dict() == analysis.to_dict()


def test_the_verdict_is_at_the_level_shown(rng):
    """One of seven gaps is clear at 95% and none at 99%, so only at 95% is there a finding to doubt."""
    scores = np.concatenate([bell(50, rng) + 0.47 * (team == 5) for team in range(8)])
    analysis = ask(shuffled(rng, y=scores, team=np.repeat(list("ABCDEFGH"), 50)), "compare", group="team")
    assert [sum(each.is_clear for each in told(analysis, level).findings) for level in (0.95, 0.99)] == [1, 0]
    assert warnings_of(analysis) == ["many-comparisons"]
    assert (analysis.to_dict(0.99)["verdict"], analysis.to_dict()["verdict"]) == ("sound", "use with care")


def test_the_segments_headline_is_at_the_level_shown(rng):
    frame = shuffled(rng, y=np.append(bell(100, rng), bell(100, rng) + 0.23), half=np.repeat(["a", "b"], 100))
    segments = ask(frame, by="half")
    assert 0.05 < segments.tests()["p_value"].item() < 0.2
    assert "no clear difference" in told(segments).sentences[0] and "differs" in told(segments, 0.8).sentences[0]


def test_a_toss_up_is_called_one(rng):
    values, margin = bell(100, rng), stats.t.ppf(0.975, 198) * np.sqrt(2 / 100)

    def caveats(gap):
        frame = shuffled(rng, y=np.append(values, values + gap), g=np.repeat(["a", "b"], 100))
        return " ".join(told(ask(frame, "compare", group="g", resamples=999)).caveats)

    assert "toss-up" in caveats(margin) and "toss-up" not in caveats(1.5 * margin) + caveats(0.5 * margin)


def test_a_sound_answer_on_skewed_data_says_what_it_assumes(rng):
    skewed = rng.permutation(stats.expon.ppf((np.arange(2000) + 0.5) / 2000))
    assert told(ask(skewed)).verdict.label == "sound"
    assert told(ask(skewed)).caveats == [
        "The data are skewed, so the range assumes no far larger values than those seen."
    ]
    assert "far smaller" in told(ask(-skewed)).caveats[0]
    assert "skewed" not in codes(ask(bell(2000, rng))) | codes(ask(skewed, "median"))


def test_a_question_that_segments_share_is_asked_once(rng):
    frame = shuffled(rng, y=([1, 2, 3, 4, 5] * 10 + [99] * 7) * 3, shop=np.repeat(["a", "b", "c"], 57))[2:]
    (question,) = (each for each in ask(frame, by="shop").verdict.reasons if each.code == "missing-code")
    assert question.remedy.changes == {"missing": {"y": [99]}}
    assert "missing-code" not in warnings_of(ask(frame, by="shop", **question.confirmation.changes))


def test_a_segments_remedy_suits_the_whole_question(rng):
    flag = np.tile(np.repeat(np.array([None, "test", "vip"]), [70, 5, 25]), 2)
    frame = shuffled(rng, flag=flag, y=5 * pd.isna(flag) + bell(200, rng), shop=np.repeat(["a", "b"], 100))
    changes = note(ask(frame, by="shop", where="flag != 'test'"), "blanks-filtered").remedy.changes
    assert ask(frame, by="shop", **changes).rows_used == 190


def test_a_weak_segment_does_not_condemn_the_rest(rng):
    sizes = {"a": 60, "b": 60, "c": 60, "d": 4, "e": 5}
    frame = shuffled(
        rng,
        y=np.concatenate([bell(size, rng) for size in sizes.values()]),
        shop=np.repeat(list(sizes), list(sizes.values())),
    )
    segments = ask(frame, by="shop")
    assert [each.verdict.label for each in segments.values()] == ["sound"] * 3 + ["unreliable"] * 2
    assert segments.verdict.label == "use with care" and warnings_of(segments).count("few-rows") == 1
    assert note(segments, "few-rows").text.startswith("For shop = d, and likewise for e:")
    assert (
        turner.analyze(frame, "mean", y="y", by="shop", where="shop in ('c', 'd', 'e')").verdict.label == "unreliable"
    )


def test_a_question_is_asked_once_even_where_it_hardly_matters(rng):
    values = np.concatenate([[1, 2, 3, 4, 5] * 10 + [9] * 12, [1, 2, 3, 4, 5] * 200 + [9] * 2])
    segments = ask(shuffled(rng, y=values, shop=np.repeat(["small", "large"], [62, 1002])), by="shop")
    assert [note(each, "missing-code").level for each in segments.values()] == ["info", "warning"]
    assert [each.level for each in segments.notes if each.code == "missing-code"] == ["warning"]
