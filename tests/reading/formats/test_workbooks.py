import datetime

import openpyxl
import pandas as pd
import pytest

from tests.reading.helpers import Percent, note, ods, saved, values, warnings, xls, xlsx
from turner.errors import TurnerError
from turner.reading import read

each_format = pytest.mark.parametrize("write", [xlsx, xls, ods])
NUMBERS = [["a", "b"], [1, 2], [3, 5]]


@each_format
def test_a_sheet_as_people_lay_it_out(write):
    orders = [
        [],
        [None, "Orders, March"],
        ["Draft"],
        [None, "day", "value", "share", "zip"],
        [None, datetime.date(2024, 3, 1), 1.125, Percent(0.07), "02134"],
        [None, datetime.date(2024, 3, 2), "12,5", Percent(-0.035), "10001"],
        [None, datetime.date(2024, 3, 3), 9, "12%", "00501"],
        [None, "Total", 22.625],
    ]
    table = read(write(About=[["Figures"], ["From the till"]], Orders=orders))
    assert values(table) == {
        "day": list(pd.date_range("2024-03-01", periods=3)),
        "value": [1.125, 12.5, 9],
        "share": [7, -3.5, 12],
        "zip": ["02134", "10001", "00501"],
    }
    assert table.units == {"share": "%"}
    assert table.lines.tolist() == [5, 6, 7]
    decisions = table.decisions
    assert (decisions.format, decisions.sheets, decisions.sheet) == (write.__name__, ("About", "Orders"), "Orders")
    assert "row 8" in note(table, "total").text
    assert warnings(table) == []


@each_format
def test_choosing_a_sheet(write):
    data = write(Empty=[], First=NUMBERS, Second=[["c"], [7], [8]])
    table = read(data)
    assert values(table) == {"a": [1, 3], "b": [2, 5]}
    assert warnings(table) == ["sheet"]
    for choice in (note(table, "sheet").remedy.changes, {"sheet": 3}, {"sheet": "second"}):
        assert values(read(data, **choice)) == {"c": [7, 8]}
    with pytest.raises(TurnerError, match="'Empty', 'First', 'Second'"):
        read(data, sheet="Third")
    with pytest.raises(TurnerError, match="no rows"):
        read(data, sheet="Empty")


def test_stored_numbers_ignore_the_decimal_mark():
    assert values(read(xlsx(S=[["x"], [1.125], ["1.200"]]), decimal=","))["x"] == [1.125, 1200]


def test_merged_labels_errors_booleans_and_unsaved_formulas():
    book = openpyxl.Workbook()
    sheet = book.active
    for row in [["arm", "y", "ok"], ["A", 1, True], [None, "#DIV/0!", False], ["B", "=B2*2", True], ["B", 4, True]]:
        sheet.append(row)
    sheet.merge_cells("A2:A3")
    sheet["B2"].number_format = '0"%"'  # shows 1%, without multiplying
    table = read(saved(book))
    assert values(table)["arm"] == ["A", "A", "B", "B"]
    assert values(table)["y"] == [1, None, None, 4]
    assert table.yes_as_one("ok").tolist() == [1, 0, 1, 1]
    assert warnings(table) == ["formulas"]


def test_hidden_sheets_are_passed_over():
    book = openpyxl.Workbook()
    for sheet, name in ((book.active, "lookup"), (book.create_sheet("Data"), "x")):
        for cell in (name, 1, 2):
            sheet.append([cell])
    book.worksheets[0].sheet_state = "hidden"
    assert list(read(saved(book)).frame) == ["x"]


@each_format
def test_a_cut_off_workbook_is_refused(write):
    with pytest.raises(TurnerError, match="damaged"):
        read(write(S=NUMBERS)[:900])
