"""Cells whose meaning only the whole column shows."""

import datetime

import pandas as pd
import pytest

from tests.reading.helpers import read_text, values, warnings, xlsx
from turner.reading import read


def text_of(cells, name="v"):
    return f"who,{name}\n" + "".join(f'p{row},"{cell}"\n' for row, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("v", ["+4791234567", "+447700900123"]),
        ("v", ["1,2", "3", "2,4", "1,3"]),
        ("room", ["1E5", "3E2"]),
        ("age", ["40-", "45-", "50-", "85+"]),
        ("grade", ["1-", "2", "2+", "3-"]),
        ("v", ["24/03/05", "24/03/06", "24/03/07"]),
        ("hours", ["7:30", "8:00:00"]),
        ("App version", ["1.1", "1.10", "2.3"]),
        ("v", ["2009-10", "2010-11", "2011-12", "2012-13"]),
    ],
)
def test_codes_stay_text_until_asked(name, cells):
    table = read_text(text_of(cells, name))
    assert values(table)[name] == cells
    [note] = table.notes
    assert read_text(text_of(cells, name), **note.remedy.changes).kinds[name] != "text"


@pytest.mark.parametrize(
    ("cells", "expected", "warned"),
    [
        (["1.250", "876", "2.310", "453"], [1.25, 876, 2.31, 453], ["decimal-unclear"]),
        (["$12.340", "$8.760"], [12.34, 8.76], []),
        (["€12.340", "€8.760"], [12.34, 8.76], ["decimal-unclear"]),
        (["216,480", "7,302"], [216_480, 7302], []),
        (["100", "83.333", "66.667", "100", "200"], [100, 83.333, 66.667, 100, 200], []),
        (["1", "2", "3", "4", "5", "9 - Refused"], [1, 2, 3, 4, 5, None], ["stray-values"]),
        (["31", "44", "27", "58", "6 (months)"], [31, 44, 27, 58, None], ["stray-values"]),
        (["1,2", "3", "4,2", "1,3"], [1.2, 3, 4.2, 1.3], []),
        (["1 - Poor", "2", "4", "5 (Great)", "3"], [1, 2, 4, 5, 3], []),
        (["1E+05", "3E2"], [100_000, 300], []),
        (["1,250.5円", "870円"], [1250.5, 870], []),
        (["1 250,50 руб.", "-87,25 руб."], [1250.5, -87.25], []),
    ],
)
def test_numbers(cells, expected, warned):
    table = read_text(text_of(cells))
    assert (values(table)["v"], warnings(table)) == (expected, warned)


def test_codes_with_words_on_every_point_are_numbers_only_on_request():
    cells = ["1 - North", "2 - South", "1 - North"]
    assert values(read_text(text_of(cells)))["v"] == cells
    assert values(read_text(text_of(cells), kinds={"v": "number"}))["v"] == [1, 2, 1]


@pytest.mark.parametrize(
    ("cells", "first", "warned"),
    [
        (["09.2024", "10.2024"], "2024-09-01", []),
        (["09/2024", "10/2024"], "2024-09-01", []),
        (["Sep-24", "Oct-24", "Nov-24"], "2024-09-01", ["short-years"]),
        (["sept.-98", "oct.-98"], "1998-09-01", []),
        (["20240305", "20240306"], "2024-03-05", []),
        (["2024. 3. 5.", "2024. 3. 6."], "2024-03-05", []),
        (["14MAR2024:08:15:20"] * 2, "2024-03-14 08:15:20", []),
        (["14-MAR-24 08.15.20.000000000 PM"] * 2, "2024-03-14 20:15:20", []),
        (["14/03/2024 08:15:20 p. m."] * 2, "2024-03-14 20:15:20", []),
        (["2024/03/14 8:15:20 AM EST"] * 2, "2024-03-14 08:15:20", []),
        (["01/02/2024", "01/03/2024", "01/04/2024"], "2024-02-01", ["date-order"]),
        (["02/01/2024", "03/01/2024", "04/01/2024"], "2024-02-01", ["date-order"]),
        (["25/03/28", "14/07/31", "30/01/55"], "2028-03-25", ["short-years"]),
        (["04/1871", "03/1952"], "1871-04-01", []),
        (["31/12/19", "31/12/20", "31/12/21"], "2019-12-31", []),
    ],
)
def test_dates(cells, first, warned):
    table = read_text(text_of(cells, "date"))
    assert (table.frame["date"][0], warnings(table)) == (pd.Timestamp(first), warned)


@pytest.mark.parametrize(
    "cells",
    [
        ["Jan-24", "Jan-25", "Jan-26"],
        ["Jan 31", "Feb 28", "Mar 31", "Apr 30", "May 31"],
        ["Jan 15", "Feb 15", "Mar 15"],
    ],
)
def test_days_without_a_year_stay_text(cells):
    assert read_text(text_of(cells)).kinds["v"] == "text"


@pytest.mark.parametrize("part", ["Mar 15", "2024-03", "March 2024", "03/2024"])
def test_part_of_a_date_among_full_dates_is_a_stray(part):
    table = read_text(text_of(["2024-03-13", "2024-03-14", part, "2024-03-16"]))
    assert (table.frame["v"].isna().tolist(), warnings(table)) == ([False, False, True, False], ["stray-values"])


def test_dates_that_a_spreadsheet_program_half_converted():
    swapped = [[datetime.date(2024, 11, 3), 1], [datetime.date(2024, 12, 3), 5], ["13/03/2024", 2], ["14/03/2024", 7]]
    assert warnings(read(xlsx(A=[["day", "v"], *swapped]))) == ["dates-swapped"]
    assert warnings(read(xlsx(A=[["day", "v"], [datetime.date(2024, 3, 20), 4], *swapped[2:]]))) == []


@pytest.mark.parametrize(("currency", "encoding"), [("zł", "cp1250"), ("руб.", "cp1251")])
def test_a_code_page_told_by_a_currency_alone(currency, encoding):
    table = read(f"who;v\nAnn;1,50 {currency}\nBo;2,25 {currency}\n".encode(encoding))
    assert (values(table)["v"], table.units) == ([1.5, 2.25], {"v": currency})
