"""The list of a visit's answers, and the files that hold several."""

import json
from dataclasses import replace
from html import unescape

import pytest

import turner
from tests.helpers import ROOT
from turner.analysis.saved import MAX_ANSWERS
from turner.inference.intervals import Request
from turner.web.hosting.settings import from_environment
from turner.web.state.dataset import Origin
from turner.web.state.history import MAX_BYTES, Entry, History, joint_report, joint_saved_file
from turner.web.state.runs import Outcome

TIPS = turner.read("example:tips")
STORED = ROOT / "tests" / "data" / "saved_v3" / "tips.json"


def entry(title="Tips", table=TIPS, level=0.95, **arguments):
    analysis = turner.analyze(table, **({"model": "mean", "y": "tip", "resamples": 199} | arguments))
    return Entry(title, Origin(table.source), table, 100, analysis.settings, Request(level=level)).with_result(analysis)


def test_old_results_are_let_go_before_any_answer_is():
    entries = [replace(entry(seed=seed), analysis_bytes=int(0.4 * MAX_BYTES)) for seed in range(5)]
    kept = History(tuple(entries)).within_bounds(TIPS, Outcome(entries[0].analysis, None, ()))
    assert [each.analysis is not None for each in kept.entries] == [True, False, False, True, True]
    assert kept.dropped == 0


def test_the_list_is_bounded_in_length_and_in_earlier_files():
    one = entry()
    many = History(tuple(replace(one, key=str(key)) for key in range(MAX_ANSWERS + 2))).within_bounds(TIPS, None)
    assert (many.entries[0].key, many.dropped) == ("2", 2)
    small, large = entry(table=turner.read("example:tips")), replace(one, table_bytes=2 * MAX_BYTES)
    kept = History((small, large)).within_bounds(turner.read("example:iris"), None)
    assert [each.key for each in kept.entries] == [small.key] and kept.own_bytes(None, None) <= MAX_BYTES


def test_a_report_is_the_same_whether_or_not_the_results_were_kept():
    entries = [entry("<b>All</b>", level=0.8), entry("Days", by="day"), entry("Days", model="compare", group="time")]
    report = joint_report(entries, from_environment(False))
    assert report == joint_report([each.with_result(None) for each in entries], from_environment(False))
    summary = unescape(report[report.index("Summary") : report.index('id="answer-1"')])
    assert all(text in summary for text in ("<b>All</b>", "(80% confidence)", "Days (2)", "for Lunch, against"))
    assert "<b>" not in report and "<script" not in report


def test_answers_from_two_files_are_not_saved_as_one():
    other = entry(table=turner.read("example:iris"), y="Petal.Length")
    with pytest.raises(turner.TurnerError, match="for one data file"):
        joint_saved_file([entry(), other])


def test_a_saved_file_reruns_every_answer_on_new_data_and_names_the_one_that_no_longer_fits(tmp_path, cli):
    entries = [entry("Dinner", where="time == 'Dinner'", level=0.8), entry("Days", by="day"), entry("Size", y="size")]
    (path := tmp_path / "answers.json").write_text(joint_saved_file(entries))
    assert json.loads(STORED.read_text())["answers"] == json.loads(path.read_text())["answers"]
    assert turner.reopen(STORED)["Days"].summary().equals(entries[1].analysis.summary())

    newer = TIPS.frame.drop(columns="size").assign(tip=TIPS.frame["tip"] * 2)
    answers = turner.reopen(path, newer)
    assert list(answers) == ["Dinner", "Days"] and "'size'" in answers.skipped["Size"]
    assert answers["Dinner"].summary()["estimate"].item() == pytest.approx(
        newer.query("time == 'Dinner'")["tip"].mean()
    )
    assert "No answer to “Size”" in answers.report(tmp_path / "answers.html").read_text()

    newer.to_csv(data := tmp_path / "newer.csv", index=False)
    code, out, error = cli("run", data, path, "--json")
    assert code and "No answer to 'Size'" in error and json.loads(out)["answers"]["Dinner"]["level"] == 0.8
    assert "--seed is for one question" in cli("run", path, "--seed", 2)[2]
    assert cli("run", STORED)[1].startswith("# Dinner\n\nWhere time is Dinner, the average tip")


@pytest.mark.parametrize("answers", [[], [3], [{"title": "a"}], "x"])
def test_a_damaged_list_is_refused(answers, tmp_path):
    (path := tmp_path / "answers.json").write_text(json.dumps(json.loads(STORED.read_text()) | {"answers": answers}))
    with pytest.raises(turner.TurnerError, match="save it again"):
        turner.reopen(path)
