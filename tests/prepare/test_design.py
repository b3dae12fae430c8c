"""Logarithms, bends, interactions, references and pooling."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import turner
from tests.checks.helpers import with_remedy
from tests.helpers import codes, load, note
from tests.prediction.helpers import fit, peer, shop
from turner.inference.intervals import Request
from turner.present.commands.reproduce import words_to_repeat


def test_the_tips_interaction():
    analysis = fit(load("tips"), y="tip", x=["total_bill", "smoker"], interactions=[["total_bill", "smoker"]])
    assert analysis.summary().loc["total_bill:smoker[Yes]", "estimate"] == approx(-0.067566, abs=1e-6)
    assert [term.headline for term in analysis.terms] == [False, True, False, True]  # smoker's is for a bill of 0
    assert analysis.terms[1].meaning.endswith("total_bill where smoker = No")


def test_logs_and_a_reference_are_statsmodels(rng):
    frame = shop(rng)
    found = fit(frame, x=["g", "z"], log=["y", "z"], reference={"g": "B"}).summary()["estimate"]
    assert found.index.tolist() == ["Intercept", "g[a]", "g[c]", "z"]
    assert found.tolist() == approx(peer("np.log(y) ~ C(g, Treatment('b')) + np.log(z)", frame).params.tolist())


@pytest.mark.filterwarnings("ignore:.*outside")
@pytest.mark.parametrize(("n", "count"), [(25, 3), (60, 4), (150, 5)])
def test_a_bend_is_the_natural_spline_of_the_textbooks(rng, n, count):
    frame = shop(rng, n)
    analysis = fit(frame, x="x", bend="x")
    knots, grid = np.array(analysis.explanation.fit.encoding.predictors[0].knots), np.linspace(-6, 6, 25)

    def truncated_powers(x):
        cubes = np.maximum(x[:, None] - knots, 0) ** 3
        steps = (cubes[:, :-1] - cubes[:, -1:]) / (knots[-1] - knots[:-1])
        return np.column_stack([np.ones(len(x)), x, steps[:, :-1] - steps[:, -1:]])

    weights = np.linalg.lstsq(truncated_powers(frame["x"].to_numpy()), frame["y"])[0]
    assert len(knots) == count
    assert analysis.predict({"x": grid})["estimate"].to_numpy() == approx(truncated_powers(grid) @ weights)
    heights = truncated_powers(knots) @ weights
    assert analysis.summary()["estimate"].iloc[1:].tolist() == approx(heights[1:] - heights[0])


def test_rare_levels_are_offered_pooling(rng):
    town = ["Other"] * 60 + ["big"] * 60 + [f"t{place // 3}" for place in range(30)]
    frame = shop(rng).assign(town=town)
    analysis = fit(frame, x=["x", "town"])
    assert note(analysis, "rare-levels").text.startswith("10 of the 12 values of 'town' have at most 3 rows")
    pooled = with_remedy(analysis, "rare-levels")
    by_hand = fit(frame.assign(town=town[:120] + ["z"] * 30), x=["x", "town"])
    assert pooled.summary()["estimate"].tolist() == approx(by_hand.summary()["estimate"].tolist())
    assert pooled.terms[-1].name == "town[Other (rare)]" and "rare-levels" not in codes(pooled)
    expected = by_hand.predict({"x": 0, "town": "z"})["estimate"].item()
    assert pooled.predict({"x": 0, "town": "t3"})["estimate"].item() == approx(expected)


def test_pooling_rescues_too_many_levels(rng):
    frame = shop(rng, 600).assign(town=["a", "b"] * 150 + [f"t{place}" for place in range(300)])
    with pytest.raises(turner.TurnerError, match="pool its rare values"):
        fit(frame, x="town")
    assert len(fit(frame, x="town", pool="town").terms) == 3


def test_a_segment_that_lacks_the_reference_says_so(rng):
    frame = shop(rng).assign(part=lambda each: np.where((each["g"] == "c") | (each["x"] > 0), "all", "some"))
    segments = fit(frame, x="g", reference={"g": "c"}, by="part")
    assert "compared against a" in note(segments["some"], "coding").text
    assert [term.name for term in segments["all"].terms[1:]] == ["g[a]", "g[b]"]


def test_a_remedy_that_drops_a_column_drops_its_shapes(rng):
    region = rng.integers(1, 6, 150)
    frame = shop(rng).assign(region=region, y=np.array([0, 9, 1, 7, 2, 8])[region] + rng.normal(size=150))
    mended = with_remedy(fit(frame, x=["x", "region"], log="region", interactions=[["x", "region"]]), "code-as-number")
    assert (mended.plan.model.log, mended.plan.model.interactions) == (None, (("x", "region_category"),))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ({"log": "x"}, r"'x' is zero or negative in rows 2 and 5, so"),
        ({"y": "x", "x": "z", "log": "x"}, r"'x' is zero or negative in rows 2 and 5, so"),
        ({"log": "g"}, "log is for the model's number columns, not 'g'; choose among 'y', 'x', 'flag'"),
        ({"log": "z"}, "not 'z'"),
        ({"model": "logistic", "log": "won"}, "not 'won'"),
        ({"bend": "flag"}, "'flag' needs 3 or more different values"),
        ({"bend": "x", "intercept": False}, "needs an intercept"),
        ({"interactions": [["x", "z"]]}, "interactions is for the model's predictors, not 'z'"),
        ({"interactions": ["x", "g"]}, "takes pairs of different predictors"),
        ({"interactions": [["x", "x"]]}, "takes pairs of different predictors"),
        ({"reference": {"g": "d"}}, "'g' never has the value 'd'"),
        ({"reference": {"x": 1}}, "predictors that are categories, not 'x'"),
        ({"reference": "b"}, "takes a value for each category"),
        ({"interactions": [["g", "q"]], "x": ["g", "q"], "compute": {"q": "x * (g != 'c')"}}, "remove the interaction"),
        ({"pool": "x"}, "predictors that are categories, not 'x'"),
    ],
)
def test_refusals(rng, call, message):
    frame = shop(rng, 40).assign(x=[1, 0, 3, 4, -2, *range(5, 40)])
    with pytest.raises(turner.TurnerError, match=message):
        fit(frame, **{"x": ["x", "g", "flag"], **call})


def test_the_command_and_a_saved_file_repeat_it(rng, cli, tmp_path):
    names = {"x": "a:b", "g": "c=d"}
    shop(rng).replace({"b": ">=5"}).rename(columns=names).to_csv(path := tmp_path / "shop.csv", index=False)
    shapes = {"log": ["y", "z"], "bend": "z", "interactions": [["a:b", "c=d"]], "reference": {"c=d": ">=5"}}
    analysis = fit(str(path), x=["a:b", "z", "c=d"], pool="c=d", **shapes)
    case = {"a:b": 0.5, "z": 1, "c=d": "a"}
    flags = ["--json", "--predict", "a:b=0.5", "--predict", "z=1", "--predict", "`c=d`=a"]
    printed = json.loads(cli(*words_to_repeat(analysis, Request())[1:], *flags)[1])
    assert printed.pop("prediction") == analysis.predict(case).iloc[0].to_dict()
    assert printed == analysis.to_dict()
    assert printed["effects"]["c=d[a]"] == analysis.effects().loc["c=d[a]"].to_dict()
    saved = analysis.save(tmp_path / "shop.json")
    assert json.loads(saved.read_text())["version"] == 2
    pd.testing.assert_frame_equal(turner.reopen(saved).effects(), analysis.effects())
