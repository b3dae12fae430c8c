import csv
import io
import re
from html import unescape
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest

import turner
from tests.helpers import answer_text
from turner.inference.intervals import Request
from turner.present.document import document
from turner.present.document.blocks import Detail
from turner.present.families import answer_for
from turner.present.figures.figure import Figure, axis, markers
from turner.present.figures.svg import as_svg
from turner.present.writers import exports
from turner.present.writers.html import as_report
from turner.present.writers.workbook import as_workbook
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
    report = as_report(document(answer_for(hostile, Request()), Detail.ALL))
    body = report[report.index("<main>") : report.index("</main>")]
    assert "<img" not in body
    assert "script>" not in report
    assert "{{ 7*7 }}" in body
    assert "Left out on request: row 3." in body


@pytest.mark.parametrize("name", examples())
def test_a_report_holds_the_answer_and_refers_to_no_other_file(name):
    example = examples()[name]
    analysis = turner.analyze(f"example:{name}", **example.call, resamples=199)
    is_segments = isinstance(analysis, turner.Segments)
    report = as_report(document(answer_for(analysis, Request(level=0.9)), Detail.ALL))
    each = analysis.values() if is_segments else [analysis]
    sentences = "\n".join(answer_text(one, Request(level=0.9)) for one in each)
    markup = report[: report.index("</main>")]
    wanted = [example.question, *sentences.split("\n"), "seed 1", "--level 0.9", "numpy"]
    assert all(text in unescape(markup) for text in [*wanted, *(note.text for note in analysis.notes)])
    assert not re.search(r"\b(src|href)=|url\(|@import|<script", markup)
    for picture in (pictures := re.findall("<svg.*?</svg>", report)):
        assert not re.search(r"\b(nan|inf)\b|var\(", picture) and len(ElementTree.fromstring(picture)) > 5
    assert len(pictures) == report.count("<figure>") >= 3


@pytest.mark.parametrize(("separator", "decimal", "ending"), [(";", ",", "csv"), ("\t", ",", "tsv"), (",", ".", "csv")])
def test_a_csv_file_is_written_as_the_upload_was(separator, decimal, ending):
    frame = pd.DataFrame({"shop": list("a.b;c,d"), "sales": np.arange(7) * 1.25})
    table = turner.read(frame.to_csv(index=False, sep=separator, decimal=decimal).encode())
    analysis = turner.analyze(table, "mean", y="sales", resamples=199)

    def read_back(content):
        return pd.read_csv(io.BytesIO(content), sep=separator, decimal=decimal, encoding="utf-8-sig")

    assert read_back(exports.summary_csv(analysis, Request())).loc[0, ["estimate", "level"]].tolist() == [3.75, 0.95]
    assert read_back(exports.influence_csv(analysis))[["shop", "sales"]].equals(frame)
    assert exports.file_name(table, "mean", "summary.csv").endswith(ending)


def cells_of(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    return {
        sheet.title: [cell for row in sheet.iter_rows() for cell in row if cell.value is not None] for sheet in book
    }


def test_no_workbook_cell_is_a_formula_and_labels_stay_as_typed(rng):
    frame = pd.DataFrame({OUTCOME: [500, *rng.normal(size=39)], "arm": ["007", "=1+1"] * 20, "site": "http://x.y/"})
    table = turner.read(frame.to_csv(index=False).encode(), kinds={"arm": "text"})
    sheets = cells_of(
        as_workbook(answer_for(turner.analyze(table, "mean", y=OUTCOME, by="arm", resamples=999), Request()))
    )
    assert list(sheets) == ["Answer", "Tables", "Rows to review", "Method", "Unrounded"]
    assert not [cell for cells in sheets.values() for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert {"007", "=1+1"} <= {cell.value for cell in sheets["Tables"]}
    assert {OUTCOME, "007", 500} <= {cell.value for cell in sheets["Rows to review"]}


def test_a_workbook_shows_the_page_s_figures_as_numbers():
    analysis = turner.analyze("example:shop_ab_test", **examples()["shop_ab_test"].call)
    sheets = cells_of(as_workbook(answer_for(analysis, Request(level=0.9))))
    assert "B is higher than A." in [cell.value for cell in sheets["Answer"]]
    assert (0.135, "#,##0.0%") in [(cell.value, cell.number_format) for cell in sheets["Tables"]]
    unrounded = [cell.value for cell in sheets["Unrounded"] if cell.data_type == "n"]
    assert pytest.approx(analysis.summary(0.9)["low"].iloc[0], rel=1e-14) in unrounded


def test_a_still_picture_puts_each_mark_at_its_tick():
    marker = {"color": "var(--alarm)", "size": 8, "symbol": "square"}
    layout = {"xaxis": axis("x", type="log"), "yaxis": axis("&lt;y>")}
    picture = ElementTree.fromstring(as_svg(Figure("t", "", [markers([1, 1000], [20, 60], marker)], layout)))
    ticks = {each.text: (float(each.get("x")), float(each.get("y")) - 4) for each in picture.iter("text")}
    (dots,) = [each.get("d") for each in picture.iter("path") if each.get("fill") == "#b3261e"]
    places = np.array(re.findall(r"M([\d.]+) ([\d.]+)", dots), float)
    wanted = [[ticks["1"][0], ticks["20"][1]], [ticks["1,000"][0], ticks["60"][1]]]
    assert places == pytest.approx(np.array(wanted), abs=0.11)
    assert "&lt;y>" in ticks


def test_a_long_identifier_is_not_rounded_in_the_workbook():
    frame = pd.DataFrame(
        {"id": 10**15 + 1 + np.arange(30), "order": 10**16 + 1 + np.arange(30), "y": [900, *range(29)]}
    )
    sheets = cells_of(as_workbook(answer_for(turner.analyze(frame, "mean", y="y", resamples=999), Request())))
    assert {str(10**15 + 1), str(10**16 + 1)} <= {cell.value for cell in sheets["Rows to review"]}
