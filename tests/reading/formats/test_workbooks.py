import datetime
import io
import re

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from tests.reading.helpers import Percent, note, ods, repacked, saved, values, warnings, with_entry, xls, xlsx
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


def test_durations_keep_their_fractions_of_a_second():
    seconds = [0.23, 1.075, 59.999, 3725.5, -0.25]
    data = xlsx(S=[["duration"], *([datetime.timedelta(seconds=each)] for each in seconds)])
    assert values(read(data))["duration"] == pytest.approx(seconds, abs=1e-9)


def with_formulas(*results):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(1, 1, ["units", "twice"])
        for row, result in enumerate(results, 2):
            sheet.write(row, 1, row * 3)
            sheet.write_formula(row, 2, f"=2*B{row + 1}", None, result)
    return file.getvalue()


def test_formulas_that_nothing_has_calculated_are_missing():
    table = read(with_formulas(0, 0, 0))
    assert (values(table), warnings(table)) == ({"units": [6, 9, 12], "twice": [None] * 3}, ["formulas"])


def test_a_zero_among_calculated_results_is_a_zero():
    table = read(with_formulas(12, 0, 24))
    assert (values(table)["twice"], table.notes) == ([12, 0, 24], ())
    calculated = with_entry(
        with_formulas(0, 0, 0), "xl/workbook.xml", lambda xml: xml.replace(b'OnLoad="1', b'OnLoad="0')
    )
    assert (values(read(calculated))["twice"], warnings(read(calculated))) == ([0, 0, 0], [])


@each_format
def test_shares_that_are_only_partly_shown_as_percentages_get_one_scale(write):
    table = read(write(S=[["rate"], [0.07], [Percent(0.19)], [Percent(0.2)], [0.225]]))
    assert (values(table)["rate"], table.units, warnings(table)) == ([7, 19, 20, 22.5], {"rate": "%"}, [])
    typed_as_18 = read(write(S=[["rate"], [18], [Percent(0.19)], [Percent(0.2)]]))
    assert (values(typed_as_18)["rate"], warnings(typed_as_18)) == ([18, 19, 20], ["mixed-units"])


SALES = [["area", "sales"], ["North", 98], ["South", 205], ["North", 103], ["South", 190]]


def filtered_xlsx():
    book = openpyxl.load_workbook(io.BytesIO(xlsx(S=SALES)))
    book.active.row_dimensions[3].hidden = book.active.row_dimensions[5].hidden = True
    return saved(book)


def filtered_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for row, cells in enumerate(SALES):
        sheet.write(row, 0, cells[0])
        sheet.write(row, 1, cells[1])
        sheet.row(row).hidden = cells[0] == "South"
    return saved(book)


def filtered_ods():
    south = rb"<table:table-row>(?=<table:table-cell[^>]*><text:p>South)"
    return with_entry(
        ods(S=SALES), "content.xml", lambda xml: re.sub(south, b'<table:table-row table:visibility="filter">', xml)
    )


@pytest.mark.parametrize("write", [filtered_xlsx, filtered_xls, filtered_ods])
def test_a_filtered_sheet_is_asked_about(write):
    table = read(write())
    assert (values(table)["sales"], warnings(table)) == ([98, 205, 103, 190], ["hidden-rows"])
    question = note(table, "hidden-rows")
    visible, whole = (read(write(), **reply.changes) for reply in (question.remedy, question.confirmation))
    assert (values(visible)["sales"], visible.lines.tolist(), warnings(visible)) == ([98, 103], [2, 4], [])
    assert (values(whole), warnings(whole)) == (values(table), [])


def xlsx_times(days, code):
    book = openpyxl.load_workbook(io.BytesIO(xlsx(S=[["t"], *([each] for each in days)])))
    for (cell,) in book.active.iter_rows(min_row=2):
        cell.number_format = code
    return saved(book)


def xls_times(days, code):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for row, value in enumerate(["t", *days]):
        sheet.write(row, 0, value, xlwt.easyxf(num_format_str=code))
    return saved(book)


def ods_times(days, code):
    def as_time(found):
        hours, seconds = divmod(round(abs(float(found[1])) * 86_400), 3_600)
        text = b"%bPT%02dH%02dM%02dS" % (b"-" * found[1].startswith(b"-"), hours, *divmod(seconds, 60))
        return b'office:value-type="time" office:time-value="%b"' % text

    def change(xml):
        style = (
            b'<n:time-style xmlns:n="n" n:name="N1" n:truncate-on-overflow="%b"/>' % (b"true", b"false")["[" in code]
        )
        style += b'<s:style xmlns:s="s" s:name="ce1" s:data-style-name="N1"/><office:body>'
        column = b'<table:table-column table:default-cell-style-name="ce1"/><table:table-row>'
        xml = xml.replace(b"<office:body>", style).replace(b"<table:table-row>", column, 1)
        return re.sub(rb'office:value-type="float" office:value="([^"]*)"', as_time, xml)

    return with_entry(ods(S=[["t"], *([each] for each in days)]), "content.xml", change)


@pytest.mark.parametrize("write", [xlsx_times, xls_times, ods_times])
@pytest.mark.parametrize(
    ("code", "hours"), [("h:mm", [1.5, 26.4, 36, 24, 1_452, -2.4, 0, 1 / 3]), ("[h]:mm:ss", [1.5, 8, 0.25])]
)
def test_lengths_of_time_are_seconds(write, code, hours):
    table = read(write([each / 24 for each in hours], code))
    assert values(table)["t"] == [round(each * 3_600) for each in hours]
    assert (table.units, warnings(table)) == ({"t": "s"}, [])


def test_times_of_day_and_dates_shown_as_times_are_no_lengths():
    assert values(read(ods_times([0.25, 0.5], "h:mm")))["t"] == ["06:00:00", "12:00:00"]
    assert values(read(xlsx_times([0.25, 0.5], "h:mm")))["t"] == ["06:00:00", "12:00:00"]
    assert values(read(xlsx_times([45_352.5] * 2, "h:mm")))["t"] == [pd.Timestamp("2024-03-01 12:00")] * 2


def in_the_sheet(change):
    return lambda name, xml: (name, change(xml) if "worksheets/" in name else xml)


def moved(old, new):
    return lambda name, xml: (name.replace(old, new), xml.replace(old.encode(), new.encode()))


OTHER_WRITERS = {
    "no addresses": in_the_sheet(lambda xml: re.sub(rb' r="\w+"', b"", xml)),
    "some addresses": in_the_sheet(lambda xml: re.sub(rb' r="(B\d|3)"', b"", xml)),
    "prefixes": in_the_sheet(lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")),
    "shared formula": in_the_sheet(lambda xml: re.sub(rb"<f>[^<]*</f>", b'<f t="shared" si="0"/>', xml)),
    "indented": in_the_sheet(lambda xml: re.sub(rb"(<c |<f>|<v|</c>)", rb"\n \1", xml)),
    "renamed": moved("workbook.xml", "workbook2.xml"),
    "other folder": moved("xl/", "book/"),
    "backslashes": lambda name, xml: (name.replace("/", "\\"), xml),
}


@pytest.mark.parametrize("change", OTHER_WRITERS.values(), ids=OTHER_WRITERS)
def test_valid_workbooks_that_excel_would_write_otherwise(change):
    rows = [["n", "share"], [1, Percent(0.07)], ["=A2+1", Percent(0.5)], [3, Percent(0.1)]]
    book = openpyxl.load_workbook(io.BytesIO(xlsx(S=rows)))
    book.active.row_dimensions[4].hidden = True
    table = read(repacked(saved(book), change), visible_only=True)
    assert (values(table), warnings(table)) == ({"n": [1, None], "share": [7, 50]}, ["formulas"])


@pytest.mark.parametrize(("last", "expected"), [(0, [None] * 3), (5, [0, 0, 5])])
def test_an_array_formula_that_nothing_has_calculated(last, expected):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["a", 1, 2, 4])
        sheet.write(0, 1, "b")
        sheet.write_array_formula("B2:B4", "{=2*A2:A4}")
        sheet.write(3, 1, last)
    table = read(file.getvalue())
    assert (values(table)["b"], warnings(table)) == (expected, [] if last else ["formulas"])


def test_long_identifiers_that_a_workbook_stores_as_numbers():
    data = xlsx(S=[["id", "y"], [71, 1], [None, 2], [72, 4]])
    table = read(repacked(data, in_the_sheet(lambda xml: xml.replace(b"<v>7", b"<v>123456789012345678"))))
    assert values(table)["id"] == ["1234567890123456781", None, "1234567890123456782"]
