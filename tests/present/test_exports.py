import csv
import io
import re
from html import unescape

import numpy as np
import pandas as pd
import pytest

import turner
from tests.helpers import answer_text
from turner.inference.intervals import Request
from turner.present import exports, segments
from turner.present.report import render_report, render_segments_report
from turner.reading import examples

OUTCOME, GROUP = "=cmd|' /C calc'!A0", "</script><img src=x>"


@pytest.fixture(scope="module")
def hostile():
    columns = {
        OUTCOME: -(np.arange(1.0, 21) ** 1.5),
        GROUP: ["@a", "-b"] * 10,
        "row": ["+1+1", "\t=x", "{{ 7*7 }}", "é"] * 5,
    }
    return turner.analyze(pd.DataFrame(columns), "compare", y=OUTCOME, group=GROUP, exclude=[3], resamples=199)


def rows_of(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def test_no_csv_cell_is_a_formula_and_numbers_stay_numbers(hostile):
    files = [
        exports.summary_csv(hostile, Request()),
        exports.replicates_csv(hostile, Request()),
        exports.influence_csv(hostile),
    ]
    cells = [cell for content in files for row in rows_of(content) for cell in row]
    risky = [cell for cell in cells if cell.lstrip()[:1] in tuple("=+-@")]
    assert risky and all(re.fullmatch(r"-[\d.]+(e-?\d+)?", cell) for cell in risky)
    assert {f"'{OUTCOME}", "'@a", "'+1+1", "é", "-1.0"} <= set(cells)


def test_the_influence_file_lines_up_with_the_users_rows(hostile):
    header, *rows = rows_of(exports.influence_csv(hostile))
    assert [row[0] for row in rows] == [str(number) for number in range(1, 21)]
    assert [row[0] for row in rows if row[header.index("left_out")] == "True"] == ["3"]
    assert float(rows[4][header.index("without")]) == hostile.influence().loc[5, "without"]
    assert float(rows[4][-3]) == -(5**1.5)


def test_users_text_stays_text_in_the_report(hostile):
    report = render_report(hostile, Request())
    body = report[report.index("<main>") : report.index("</main>")]
    assert "<img" not in body
    assert body.count("</script>") == body.count('<script type="application/json">')
    assert "{{ 7*7 }}" in body
    assert "Left out on request: row 3." in body


@pytest.mark.parametrize("name", examples())
def test_a_report_holds_the_answer_and_refers_to_no_other_file(name):
    example = examples()[name]
    analysis = turner.analyze(f"example:{name}", **example.call, resamples=199)
    is_segments = isinstance(analysis, turner.Segments)
    report = (render_segments_report if is_segments else render_report)(analysis, Request(level=0.9))
    sentences = (segments.answer if is_segments else answer_text)(analysis, Request(level=0.9))
    markup = report[: report.index("</main>")]
    wanted = [example.question, *sentences.split("\n"), "seed 1", "--level 0.9", "numpy"]
    assert all(text in unescape(markup) for text in [*wanted, *(note.text for note in analysis.notes)])
    assert not re.search(r"\b(src|href)=|url\(|@import", markup)
