"""A reply, or a saved question, means the same on next month's data."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import turner
from tests.checks.helpers import ask, bell, estimates, shuffled, warnings_of
from tests.helpers import ROOT, note
from turner.checks.common.replies import Reply


def ratings(rng, code=99, **others):
    return shuffled(rng, y=[1, 2, 3, 4, 5] * 20 + [code] * 15, **others)


def replied_no(analysis, code):
    return ask(analysis.table.frame, **analysis.settings.arguments() | dict(note(analysis, code).confirmation.changes))


def orders(**sizes):
    status = [label for label, size in sizes.items() for _ in range(size)]
    return pd.DataFrame({"y": status, "amount": np.arange(len(status)) % 17 + 10.0 * (np.array(status) == "returned")})


@pytest.mark.parametrize("columns", [(), ("a",), ("a, b", "c=d"), ("`", " x: y ")])
@pytest.mark.parametrize("value", ["", "99", "a=b,`c"])
def test_a_reply_is_read_as_it_was_written(columns, value):
    reply = Reply("missing-code", columns, value)
    assert Reply.parse(str(reply)) == reply


def test_a_reply_is_about_one_column_and_value(rng):
    settled = replied_no(ask(ratings(rng)), "missing-code")
    arguments = settled.settings.arguments()
    assert warnings_of(settled) == warnings_of(ask(ratings(rng), **arguments)) == []
    assert warnings_of(ask(ratings(rng, -999), **arguments)) == ["missing-code"]
    assert warnings_of(ask(ratings(rng).rename(columns={"y": "z"}), **arguments | {"y": "z"})) == ["missing-code"]

    both = ask(pd.concat([ratings(rng), ratings(rng, -7)]), **arguments)
    replied, asked = (each for each in both.notes if each.code == "missing-code")
    assert replied.replies == ("missing-code:y=99",) and asked.remedy.changes == {"missing": {"y": [-7]}}


def test_after_a_reply_about_one_column_the_next_is_asked_about(rng):
    heights = [(1.7 + 0.1 * bell(100, rng)) * rng.permutation([100] * 10 + [1] * 90) for _ in range(2)]
    first = ask({"y": heights[0], "x": heights[1]}, "ratio", x="x")
    assert note(first, "two-scales").confirmation.changes == {"confirmed": ["two-scales:y=100"]}
    (second,) = (each for each in replied_no(first, "two-scales").verdict.reasons if each.code == "two-scales")
    assert second.confirmation.changes == {"confirmed": ["two-scales:y=100", "two-scales:x=100"]}


@pytest.mark.parametrize("by_release", ["0.2", "0.3"])
def test_a_saved_code_alone_settles_only_what_it_settled_then(by_release, rng, tmp_path):
    then = ratings(rng)
    path = ask(then, confirmed=["missing-code"]).save(tmp_path / "a.json")
    if by_release == "0.2":
        content = json.loads(path.read_text())
        content["settings"] |= content.pop("as_asked")
        path.write_text(json.dumps(content))
    assert turner.reopen(path, then).to_dict()["settings"]["confirmed"] == ["missing-code"]
    assert warnings_of(turner.reopen(path, then)) == []
    assert warnings_of(turner.reopen(path, ratings(rng, -999))) == ["missing-code"]
    assert warnings_of(turner.reopen(path, then[1:])) == (["missing-code"] if by_release == "0.2" else [])


def test_the_success_value_survives_a_new_label(tmp_path, cli):
    path = ask(orders(kept=80, returned=20), "proportion").save(tmp_path / "a.json")
    later = orders(kept=140, returned=50, unknown=10)
    assert estimates(turner.reopen(path, later)) == [approx(0.25)]
    later.to_csv(tmp_path / "later.csv", index=False)
    found = json.loads(cli("run", path, tmp_path / "later.csv", "--json")[1])
    assert found["terms"]["proportion"]["estimate"] == approx(0.25) and found["verdict"] == "sound"


def test_a_success_value_that_an_earlier_release_left_open_is_doubted(tmp_path):
    path = ask(orders(kept=80, returned=20), "proportion").save(tmp_path / "a.json")
    content = json.loads(path.read_text())
    content["settings"] |= content.pop("as_asked")
    path.write_text(json.dumps(content))
    assert warnings_of(turner.reopen(path, orders(kept=150, returned=50))) == []
    assert warnings_of(turner.reopen(path, orders(kept=140, returned=50, unknown=10))) == ["data-changed"]


def test_yes_stays_yes_in_another_spelling(tmp_path):
    path = ask(orders(N=80, Y=20), "proportion").save(tmp_path / "a.json")
    assert estimates(turner.reopen(path, orders(no=30, yes=10))) == [approx(0.25)]
    assert estimates(turner.reopen(path, orders(N=50, Y=25, unsure=25))) == [approx(0.25)]


@pytest.mark.parametrize(
    ("call", "terms"),
    [
        ({"model": "compare", "group": "y"}, {"cancelled - kept", "returned - kept"}),
        ({"model": "compare", "group": "y", "by": "half"}, {"cancelled - kept", "returned - kept"}),
        ({"model": "linear", "x": ["y"]}, {"Intercept", "y[cancelled]", "y[returned]"}),
    ],
)
def test_a_reference_survives_a_label_that_sorts_first(call, terms, tmp_path):
    then, later = (
        each.assign(half=each.index % 2)
        for each in (orders(kept=80, returned=20), orders(cancelled=9, kept=80, returned=20))
    )
    first = ask(then, y="amount", **call)
    path = first.save(tmp_path / "a.json")
    assert turner.reopen(path, then).to_dict() == first.to_dict()
    assert set(turner.reopen(path, later).summary().index.get_level_values("term")) == terms


def test_rows_left_out_of_other_data_can_be_put_back(rng, tmp_path):
    path = ask(bell(50, rng), exclude=[17]).save(tmp_path / "a.json")
    later = turner.reopen(path, pd.DataFrame({"y": bell(60, rng)}))
    changes = note(later, "data-changed").remedy.changes
    restored = turner.analyze(later.table, **later.settings.arguments() | dict(changes))
    assert (later.rows_used, warnings_of(later)) == (59, ["data-changed"])
    assert (restored.rows_used, warnings_of(restored)) == (60, [])


def test_a_stored_file_with_its_choices_spelled_out_opens_whole():
    """That file stands for what users have stored: never edit or regenerate it."""
    path = ROOT / "tests" / "data" / "saved_v2" / "returns.json"
    then = pd.read_csv(path.with_suffix(".data.csv"))
    later = pd.concat([then, pd.DataFrame({"status": ["unknown"] * 10, "rating": 5})])
    for data, frame in ((None, then), (later, later)):
        found = turner.reopen(path, data)
        assert estimates(found) == [approx((frame.status[frame.rating >= 4] == "returned").mean())]
        assert note(found, "missing-code").is_settled
