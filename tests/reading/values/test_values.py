import numpy as np
import pandas as pd
import pytest

from tests.reading.helpers import note, read_text, values, warnings
from turner.reading.values.spellings import NO, YES


def column(*cells, separator=",", **overrides):
    rows = [f'r{number}{separator}"{cell}"' for number, cell in enumerate(cells)]
    return read_text("\n".join([f"id{separator}x", *rows]), **overrides)


@pytest.mark.parametrize(
    ("cell", "number", "unit"),
    [
        ("1,234.5", 1234.5, None),
        ("1.234,5", 1234.5, None),
        ("1,234,567", 1234567, None),
        ("1.234.567", 1234567, None),
        ("12,34,567", 1234567, None),
        ("1\u202f234,5", 1234.5, None),
        ("1'234.5", 1234.5, None),
        ("0,125", 0.125, None),
        ("−2.5", -2.5, None),
        ("+.5", 0.5, None),
        ("2.50-", -2.5, None),
        ("(35)", -35, None),
        ("1,5E-3", 0.0015, None),
        ("−1.5e−3", -0.0015, None),
        ("１２．５", 12.5, None),
        ("($1,200.50)", -1200.5, "$"),
        ("$ (7.25)", -7.25, "$"),
        ("-£3", -3, "£"),
        ("€-3,5", -3.5, "€"),
        ("1.234,50\xa0€", 1234.5, "€"),
        ("12 EUR", 12, "EUR"),
        ("kr. 12,5", 12.5, "kr."),
        ("12%", 12, "%"),
        ("-3,5 %", -3.5, "%"),
        (" $ -   ", 0, None),
    ],
)
def test_numbers(cell, number, unit):
    table = column(cell, cell)
    assert values(table)["x"] == [number, number]
    assert table.units.get("x") == unit
    assert warnings(table) == []


@pytest.mark.parametrize(
    "cell", ["1,23,4", "1.2.3", "1-2", "1$2", "(5", "--5", "0x1F", "5²", "1 2", "1/2", "5k", "1.2b", "1e999"]
)
def test_near_numbers_are_never_read_as_numbers(cell):
    table = column(*["1"] * 300, cell, "2")
    assert values(table)["x"][-2:] == [None, 2]
    assert f"{cell!r} on line 302" in note(table, "stray-values").text


@pytest.mark.parametrize(
    ("cells", "separator", "assumed", "other"),
    [
        (["1,200", "950"], "\t", 1200, 1.2),
        (["1,200", "2,125"], ";", 1.2, 1200),
        (["1.200", "950"], ";", 1200, 1.2),
        (["1.200", "2.125"], "\t", 1.2, 1200),
    ],
)
def test_an_unclear_mark_gets_a_warning_and_a_remedy(cells, separator, assumed, other):
    table = column(*cells, separator=separator)
    assert values(table)["x"][0] == assumed
    assert warnings(table) == ["decimal-unclear"]
    mended = column(*cells, separator=separator, **note(table, "decimal-unclear").remedy.changes)
    assert values(mended)["x"][0] == other
    assert warnings(mended) == []


def test_other_columns_settle_the_mark():
    assert values(read_text("a;b\n1,5;1.200\n2;3.400\n"))["b"] == [1200, 3400]
    assert values(read_text("a;b\n1.5;1,200\n2;3,400\n"))["b"] == [1200, 3400]
    assert read_text("a,b\n1.125,2\n2.250,3\n").notes == ()


def test_the_settling_cell_may_be_anywhere():
    table = column(*["1,200"] * 1_500, "2,5", *["1,200"] * 1_500)
    assert values(table)["x"][0] == 1.2


def test_mixed_marks_are_reported():
    assert warnings(column("1.5", "2,5", "3.5", "4.5")) == ["stray-values"]
    assert values(read_text('age,ticked\n31.5,"1,3"\n40,2\n'))["ticked"] == ["1,3", "2"]
    assert warnings(read_text("age;dose\n31.5;1,3\n40;2\n")) == ["decimal-comma"]


@pytest.mark.parametrize("cells", [("12%", "0.15"), ("$5", "€6")])
def test_mixed_units_are_reported(cells):
    table = column(*cells)
    assert warnings(table) == ["mixed-units"]
    assert table.units == {}


def test_missing_spellings():
    gaps = ["", "NA", "n/a", "-", ".", "#DIV/0!", "#N/A", "NULL", "NaN", "None", "?", "(NA)", "(X)", "(D)", "[c]"]
    table = column("4", *gaps, "5.5")
    assert values(table)["x"] == [4, *[None] * len(gaps), 5.5]
    assert warnings(table) == []


def test_few_numbers_among_many_gaps():
    assert column(*["NA"] * 1_000, "3", *["NA"] * 1_000).frame["x"].sum() == 3


def test_na_and_none_are_labels_in_a_text_column():
    assert values(column("NA", "EU", "None", "#N/A", "Nan"))["x"] == ["NA", "EU", "None", None, "Nan"]


def test_a_number_that_may_stand_for_missing_is_kept_with_a_warning():
    table = column("3", "-999", "5")
    assert values(table)["x"] == [3, -999, 5]
    assert warnings(table) == ["missing-code"]


def test_many_words_make_a_text_column():
    cells = ("1", "2", "3", "4-6", "7-9", "2")
    table = column(*cells)
    assert values(table)["x"] == list(cells)
    assert values(column(*cells, **note(table, "mixed-column").remedy.changes))["x"] == [1, 2, 3, None, None, 2]


@pytest.mark.parametrize("cells", [("10001", "02134"), ("12345678901234567", "12345678901234568")])
def test_codes_stay_text(cells):
    assert values(column(*cells))["x"] == list(cells)
    assert column(*cells, kinds={"x": "number"}).kinds["x"] == "number"


def test_codes_shielded_from_excel():
    assert values(read_text('zip,v\n="02134",1\n="10001",2\n'))["zip"] == ["02134", "10001"]


def test_labels_that_differ_in_case_or_spaces():
    cells = ("new york", "New York", " New  York", "New York", "Oslo")
    table = column(*cells)
    assert values(table)["x"] == [*["New York"] * 4, "Oslo"]
    merged = note(table, "labels-merged")
    assert merged.column == "x"
    assert values(column(*cells, **merged.remedy.changes))["x"][0] == "new york"


def test_identifiers_keep_their_case():
    cells = [*(f"k{number}" for number in range(300)), "aB3", "Ab3"]
    assert values(column(*cells))["x"] == cells


@pytest.mark.parametrize(
    ("yes", "no"), [("Yes", "No"), ("Y", "N"), ("TRUE", "FALSE"), ("T", "F"), ("ja", "nein"), ("Sí", "No")]
)
def test_yes_no(yes, no):
    table = column(yes, no, "NA", yes.swapcase())
    assert values(table)["x"] == [yes, no, None, yes]
    np.testing.assert_array_equal(table.yes_as_one("x"), [1, 0, np.nan, 1])


def test_every_spelling_counts_the_right_way():
    for word in YES | NO:
        table = column(word.upper(), kinds={"x": "yes/no"}, header_row=1)
        assert table.yes_as_one("x").tolist() == [word in YES], word


@pytest.mark.parametrize(
    "cells", [("F", "F"), ("M", "F"), ("yes", "no", "maybe"), ("N", "T"), ("yes", "no", "unknown")]
)
def test_not_yes_no(cells):
    assert column(*cells).kinds["x"] == "text"


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        ("2024-03-25", "2024-03-25"),
        ("2024/3/25", "2024-03-25"),
        ("25/03/2024", "2024-03-25"),
        ("3/25/24", "2024-03-25"),
        ("25.03.2024 14:05", "2024-03-25 14:05"),
        ("25-Mar-99", "1999-03-25"),
        ("Monday, March 25th, 2024", "2024-03-25"),
        ("25. März 2024", "2024-03-25"),
        ("Mar 2024", "2024-03-01"),
        ("3/25/2024 12:05:09 AM", "2024-03-25 00:05:09"),
        ("3/25/2024 1:05 pm", "2024-03-25 13:05"),
        ("2024-03-25T01:00:00.25+05:30", "2024-03-25 01:00:00.25"),
        ("2024-03-25T01:00:00-0800", "2024-03-25 01:00"),
        ("2024/03/02 10:38:23 PM AST", "2024-03-02 22:38:23"),
        ("2024-03-02 10:38 AEDT", "2024-03-02 10:38"),
        ("1990 Jan", "1990-01-01"),
        ("1990M02", "1990-02-01"),
        ("2024-Mar-05", "2024-03-05"),
    ],
)
def test_dates(cell, moment):
    table = column(cell, "", cell)
    assert values(table)["x"] == [pd.Timestamp(moment), None, pd.Timestamp(moment)]
    assert warnings(table) == []


def test_day_and_month_are_never_guessed_silently():
    cells = ("01/02/2024", "03/04/2024")
    table = column(*cells)
    assert warnings(table) == ["date-order"]
    assert values(table)["x"][0] == pd.Timestamp("2024-01-02")
    mended = column(*cells, **note(table, "date-order").remedy.changes)
    assert values(mended)["x"][0] == values(column(*cells, "13/04/2024"))["x"][0] == pd.Timestamp("2024-02-01")
    assert warnings(mended) == []


@pytest.mark.parametrize("cell", ["2023-02-29", "2024-13-01", "2024-01-01 25:00", "soon"])
def test_an_impossible_date_is_reported(cell):
    table = column("2024-01-05", "2024-01-06", cell)
    assert values(table)["x"][-1] is None
    assert warnings(table) == ["stray-values"]


def test_numbers_become_dates_on_request():
    text = "date,v\n45352,1\n45353.5,2\n"
    table = read_text(text, **note(read_text(text), "serial-dates").remedy.changes)
    assert values(table)["date"] == [pd.Timestamp("2024-03-01"), pd.Timestamp("2024-03-02 12:00")]
    assert values(column("20240301", kinds={"x": "date"}))["x"] == [pd.Timestamp("2024-03-01")]


@pytest.mark.parametrize(("name", "asked"), [("date", True), ("OrderDate", True), ("steps per day", False)])
def test_day_numbers_are_asked_about(name, asked):
    text = f"{name},v\n45352,1\n21000,2\n"
    assert warnings(read_text(text)) == ["serial-dates"] * asked
    if asked:
        question = note(read_text(text), "serial-dates")
        assert "21000 is 29 June 1957" in question.text
        table = read_text(text, **question.confirmation.changes)
        assert (values(table)[name], warnings(table)) == ([45352, 21000], [])


@pytest.mark.parametrize(
    ("first", "second", "warned"),
    [
        (["-0800", "-0700"], ["-0800", "-0800"], False),  # summer time
        ([" AST", " ADT"], ["", ""], False),
        (["-0800", "+0900"], ["", ""], True),
        (["Z", "Z"], ["+01:00", "+01:00"], True),
    ],
)
def test_times_stay_as_written_with_a_warning_if_zones_are_mixed(first, second, warned):
    rows = (f"2024-03-08 23:30{a},2024-03-09 01:00{b}\n" for a, b in zip(first, second, strict=True))
    table = read_text("left,came\n" + "".join(rows))
    assert values(table)["left"] == [pd.Timestamp("2024-03-08 23:30")] * 2
    assert (table.notes[0].code, table.notes[0].column, bool(warnings(table))) == ("time-zones", "left", warned)


def test_timestamps_that_cannot_be_read_get_a_note():
    table = column("2024-03-02 10:38 Mars time", "2024-03-03 11:00 Mars time")
    assert table.kinds["x"] == "text"
    assert "not a date" in note(table, "mixed-column").text


@pytest.mark.parametrize(
    ("cells", "expected", "warned"),
    [
        (["79.43", "54.42Cr", "16.5", "3 CR"], [79.43, -54.42, 16.5, -3], ["credits"]),
        (["7 Dr", "5 Cr", "2 Dr"], [7, -5, 2], ["credits"]),
        (["7", "5 Dr", "2"], [7, -5, 2], ["credits"]),
        (["7 Cr", "5 Cr", "2 Cr"], [7, 5, 2], ["flags"]),
    ],
)
def test_credits_and_debits(cells, expected, warned):
    assert (values(column(*cells))["x"], warnings(column(*cells))) == (expected, warned)


def test_na_among_labels_is_asked_about():
    text = "perk,v\nBonus,1\nNA,2\nn/a,3\nCar,4\n"
    question = note(read_text(text), "na-label")
    assert (values(read_text(text))["perk"], question.level) == (["Bonus", "NA", None, "Car"], "warning")
    for reply, meaning in ((question.remedy, None), (question.confirmation, "NA")):
        table = read_text(text, **reply.changes)
        assert (values(table)["perk"], warnings(table)) == (["Bonus", meaning, None, "Car"], [])
    assert warnings(column("NA", "EU", "APAC")) == []


def test_long_identifiers_stay_apart():
    for sign in ("", "-"):
        cells = [f"{sign}1234567890123456789", "", f"{sign}1234567890123456788"]
        assert values(column(*cells))["x"] == [cell or None for cell in cells]
    assert warnings(read_text("order_id,v\n1.23457E+18,1\n1.23457E+18,2\n")) == ["rounded-identifiers"]
