"""Blanks, codes, computed columns and filters, against doing the same to the table first."""

import numpy as np
import pandas as pd
import pytest

import turner
from tests.helpers import CALLS, codes, label, mixed_frame, note, run
from turner import TurnerError


@pytest.mark.parametrize("call", CALLS, ids=label)
def test_every_model_answers_as_on_the_edited_table(call, rng):
    frame = mixed_frame(rng, 120)
    frame.loc[[3, 50], "z"], frame.loc[[7, 90], "x"] = np.nan, 99
    frame = pd.concat([frame, frame.iloc[:9]], ignore_index=True)
    edited = frame.assign(z=frame["z"].fillna(2), x=frame["x"].mask(frame["x"] == 99))
    edited = edited[(edited["z"] * 2 < 5.5) & (edited["shop"] != 4)].drop_duplicates()
    before = frame.copy()
    settings = {"blanks": {"z": 2}, "missing": {"x": [99]}, "compute": {"half": "z / 2", "twice": "half * 4"}}
    found = run(frame, **call, **settings, where="twice < 5.5 and shop != 4", distinct=True, resamples=199)
    expected = run(edited, **call, resamples=199)
    pd.testing.assert_frame_equal(found.summary(), expected.summary())
    assert found.influence().index.tolist() == (edited.index[expected.influence().index - 1] + 1).tolist()
    assert frame.equals(before) and list(found.table.kinds) == list(frame)


def test_rows_keep_their_numbers_for_leaving_out_and_for_review(rng):
    data = {"y": [*rng.normal(size=80), 50], "keep": ["no", "yes"] * 40 + ["yes"]}
    assert run(data, where="keep").rows_to_review == [81]
    assert run(data, where="keep", exclude=[81, 1]).rows_used == 40


def test_blanks_in_each_kind_of_column():
    frame = pd.DataFrame(
        {
            "y": [1, 2, 3, 4, None],
            "town": ["a", "b", None, "a", None],
            "paid": ["Y", None, "N", "Y", None],
            "day": pd.to_datetime(["2024-01-01", None, "2024-01-03", "2024-01-04", "2024-01-05"]),
        }
    )
    blanks = {"y": "0.5", "town": "other", "paid": False, "day": "2024-01-02"}
    filled = run(frame, blanks=blanks, resamples=99).prepared.frame
    assert filled.iloc[[1, 4]].to_numpy().tolist() == [
        [2, "b", "N", pd.Timestamp("2024-01-02")],
        [0.5, "other", "N", pd.Timestamp("2024-01-05")],
    ]


def test_a_doubt_about_a_column_follows_it_into_formulas_and_filters(rng):
    frame = pd.DataFrame({"y": rng.normal(size=50), "wait": [*rng.uniform(1, 2, 49), "about 12"]})
    table = turner.read(frame.to_csv(index=False).encode())
    for settings, doubted in (
        ({"y": "b", "compute": {"a": "wait * 2", "b": "a + 1"}}, True),
        ({"y": "y", "where": "wait > 0"}, True),
        ({"y": "y", "compute": {"a": "wait * 2"}}, False),
    ):
        reasons = turner.analyze(table, "mean", **settings).verdict.reasons
        assert any("about 12" in each.text for each in reasons) == doubted


def test_a_filter_makes_one_series_of_interleaved_ones(rng):
    frame = pd.DataFrame({"y": rng.normal(size=80), "t": np.repeat(range(40), 2), "shop": ["a", "b"] * 40})
    found, alone = (
        run(each, "autoregression", time="t", **more, resamples=99)
        for each, more in ((frame, {"where": "shop == 'b'"}), (frame[1::2], {}))
    )
    assert found.summary().equals(alone.summary()) and "uneven-time" not in codes(found)


def test_a_value_that_the_filter_removed_has_a_share_of_zero():
    data = {"y": ["red", "blue", "green"] * 9, "n": [0, 1, 1] * 9}
    assert run(data, "proportion", success="red", where="n == 1").plan.estimate == [0]


def test_the_likely_reference_and_success_are_offered_and_not_applied(rng):
    data = {"y": rng.choice(["converted", "not converted"], 200), "g": ["banner", "control"] * 100}
    analysis = run(data, "compare", group="g", statistic="proportion", resamples=99)
    assert analysis.terms[0].name == "control - banner" and "not converted" in analysis.terms[0].meaning
    assert note(analysis, "other-reference").remedy.changes == {"reference": "control"}
    assert note(analysis, "other-success").remedy.changes == {"success": "converted"}
    chosen = run(
        data, "compare", group="g", statistic="proportion", reference="banner", success="converted", resamples=99
    )
    assert not codes(chosen) & {"other-reference", "other-success"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"blanks": {"yy": 0}}, "did you mean 'y'"),
        ({"blanks": {"y": "none"}}, "cannot stand for 'none'"),
        ({"blanks": {"y": float("nan")}}, "numbers, text or dates"),
        ({"blanks": ["y"]}, "dictionary by column"),
        ({"missing": {"g": ["bb"]}}, "did you mean 'b'"),
        ({"missing": {"y": []}}, "lists no value"),
        ({"compute": {"y": "1"}}, "cannot be called 'y'"),
        ({"compute": {"a": "b", "b": "y"}}, "formula for 'a'"),
        ({"where": True}, "formula as text"),
        ({"where": "y > 3"}, "only 1 row where y is over 3"),
        ({"distinct": "y"}, "True or False"),
    ],
)
def test_bad_settings_name_the_remedy(settings, message):
    with pytest.raises(TurnerError, match=message):
        run({"y": [1, 2, 3, 4], "g": list("abab")}, **settings)


OWN_MODEL = """
from turner.plugin import Model, flag, number, number_column

class Own(Model):
    name = "own"
    y: str = number_column("Values")
    weights: str = number_column("Weights")
    count: int = number("Count", 1, 1, 9)
    distinct: bool = flag("Distinct")

    def estimate(self, sample):
        return self.count * (sample.y * sample.weights).sum() / sample.weights.sum() + self.distinct
"""


def test_a_models_own_parameter_wins(tmp_path, monkeypatch, cli):
    (tmp_path / "own.py").write_text(OWN_MODEL)
    monkeypatch.setenv("TURNER_MODELS", str(tmp_path))
    call = {"y": "mpg", "weights": "wt", "count": 2, "distinct": True, "where": "cyl == 4", "resamples": 99}
    analysis = turner.analyze("example:mtcars", "own", **call)
    cars = analysis.table.frame.query("cyl == 4")
    assert analysis.plan.estimate == pytest.approx(2 * np.average(cars["mpg"], weights=cars["wt"]) + 1)
    assert turner.reopen(analysis.save(tmp_path / "own.json")).summary().equals(analysis.summary())
    flags = ["--y", "mpg", "--weights", "wt", "--count", 2, "--distinct", "--where", "cyl == 4", "--resamples", 99]
    assert f"{analysis.plan.estimate[0]:.6f}"[:-1] in cli("run", "example:mtcars", "own", *flags, "--json")[1]
    assert cli("run", "example:mtcars", "mean", "--y", "mpg", "--weights", "wt")[0] == 0
