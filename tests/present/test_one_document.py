"""Every output carries the same sentences, caveats, replies and verdict."""

import html
import io
import re
import threading

import numpy as np
import openpyxl
import pandas as pd
import pytest
from htmltools import TagList

import turner
from turner.inference.intervals import Request
from turner.present.document import document, opening
from turner.present.document.blocks import Detail
from turner.present.families import FAMILIES, answer_for
from turner.present.writers.text import for_the_clipboard
from turner.web.widgets.said import said

CALLS = {
    "estimate": {"model": "mean"},
    "comparison": {"model": "compare", "group": "team"},
    "regression": {"model": "linear", "x": ["x", "team"]},
    "curve": {"model": "spline", "x": "x"},
}


def plain(text):
    return " ".join(text.split())


def from_html(markup):
    return html.unescape(re.sub(r"<[^>]+>", " ", str(markup)))


@pytest.fixture(scope="module")
def orders(tmp_path_factory):
    """Its -9 gets a reply, and its blanks an open question."""
    rng, size = np.random.default_rng(3), 300
    x = rng.uniform(0, 10, size).round(2)
    sales = (20 + 3 * x + rng.gamma(2, 4, size)).round(1)
    sales[:12], sales[12:140] = -9, np.nan
    frame = pd.DataFrame(
        {"sales": sales, "x": x, "team": np.resize(list("abcde"), size), "half": np.resize(["p", "q"], size)}
    )
    path = tmp_path_factory.mktemp("orders") / "orders.csv"
    frame.sample(frac=1, random_state=1).to_csv(path, index=False)
    return path


def test_every_family_is_tried():
    assert CALLS.keys() == FAMILIES.keys()


@pytest.mark.parametrize("by", [None, "half"])
@pytest.mark.parametrize("family", CALLS)
def test_every_output_says_the_same(family, by, orders, tmp_path, cli):
    analysis = turner.analyze(
        orders, **CALLS[family], y="sales", by=by, confirmed="missing-code:sales=-9", resamples=599
    )
    answer, saved = answer_for(analysis, Request()), analysis.save(tmp_path / "a.json")
    assert {type(each) for each in answer.parts.values() or [answer]} == {FAMILIES[family]}
    assert answer.replies and answer.verdict.reasons
    assert ("These are links, and need not be causes." in answer.caveats) == (family == "regression")

    book = openpyxl.load_workbook(io.BytesIO(analysis.to_excel(tmp_path / "a.xlsx").read_bytes()))
    content = analysis.to_dict()
    outputs = {
        "page": from_html(TagList(said(opening(answer)))),
        "clipboard": for_the_clipboard(document(answer, Detail.SAID)),
        "prompt": repr(analysis),
        "notebook": from_html(analysis._repr_html_()),
        "terminal": cli("run", saved)[1],
        "report": from_html(analysis.report(tmp_path / "a.html").read_text()),
        "workbook": " ".join(str(cell.value) for row in book["Answer"] for cell in row),
        "json": " ".join(
            [
                *content["sentences"],
                *content["caveats"],
                content["verdict"],
                *(note["text"] for note in content["notes"]),
            ]
        ),
    }
    wanted = [*answer.sentences, *answer.caveats, *(note.text for note in (*answer.replies, *answer.verdict.reasons))]
    for name, output in outputs.items():
        text = plain(output)
        assert [each for each in wanted if plain(each) not in text] == [], name
        assert answer.verdict.label in text.lower(), name
        if name not in ("page", "json"):  # which give each segment apart
            assert all(plain(each) in text for part in answer.parts.values() for each in part.sentences), name


def test_saved_answers_carry_theirs_into_the_joint_report(tmp_path):
    answers = turner.reopen("tests/data/saved_v3/tips.json")
    for text in map(plain, (from_html(answers.report(tmp_path / "a.html").read_text()), repr(answers))):
        for title, result in answers.items():
            answer = answer_for(result, answers.requests[title])
            assert all(plain(each) in text for each in (title, *answer.sentences, *answer.caveats))


def test_many_groups_are_copied_with_their_ranges(orders):
    answer = answer_for(turner.analyze(orders, "compare", y="x", group="team", resamples=599), Request())
    copied = for_the_clipboard(document(answer, Detail.SAID))
    assert all(each.interval in copied for each in (*answer.findings, *answer.compared))


def test_a_label_keeps_its_capital_after_a_filter(rng):
    frame = pd.DataFrame(
        {"y": rng.normal(size=80) + np.repeat([0, 5], 40), "town": np.repeat(["Delft", "The Hague"], 40)}
    )
    analysis = turner.analyze(frame, "compare", y="y", group="town", where="y < 99", resamples=599)
    assert analysis.to_dict()["sentences"][0] == "Where y is under 99, The Hague is higher than Delft."


def test_the_outputs_of_segments_can_be_cancelled(orders, tmp_path):
    class SetOnceAtWork(threading.Event):
        looks = None

        def is_set(self):
            self.looks = self.looks and self.looks + 1
            return bool(self.looks and self.looks > 2)

    cancel = SetOnceAtWork()
    segments = turner.analyze(orders, "mean", y="x", by="half", resamples=599, cancel=cancel)
    cancel.looks = 1
    with pytest.raises(turner.TurnerError, match="cancelled"):
        segments.report(tmp_path / "a.html", interval="double")
