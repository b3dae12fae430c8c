"""Amounts with units, and lengths of time."""

import datetime

import pytest

from tests.reading.helpers import note, read_text, values, warnings, xlsx
from turner.reading import read


def column(cells, name="v", **overrides):
    return read_text(f"who;{name}\n" + "".join(f"p{row};{cell}\n" for row, cell in enumerate(cells)), **overrides)


@pytest.mark.parametrize(
    ("cells", "expected", "unit"),
    [
        (["5 kg", "7.5kg", "n/a", "12 KG"], [5, 7.5, None, 12], "kg"),
        (["1.250,5 m", "3,25 m", "80 m"], [1250.5, 3.25, 80], "m"),
        (["1 day", "14 days", "3 days"], [1, 14, 3], "days"),
        (["−3 °C", "0°C", "21.5\xa0°C"], [-3, 0, 21.5], "°C"),
    ],
)
def test_one_unit_after_the_amounts(cells, expected, unit):
    table = column(cells)
    assert (values(table)["v"], table.units, warnings(table)) == (expected, {"v": unit}, [])
    assert values(column(cells, **note(table, "units").remedy.changes))["v"] == cells


@pytest.mark.parametrize(
    "cells", [["20s", "30s", "40s"], ["5m", "2m", "7m"], ["5A", "5B", "6A"], ["6 months", "2 years", "3 weeks"]]
)
def test_labels_that_start_with_a_number_stay_text(cells):
    assert values(column(cells))["v"] == cells


def test_doses_beside_a_placebo_are_groups():
    cells = ["placebo", "5 mg", "10 mg", "20 mg", "40 mg", "80 mg"] * 2
    assert (values(column(cells))["v"], column(cells).notes) == (cells, ())


def test_another_unit_is_never_read_as_the_usual_one():
    table = column(["5 kg", "6 kg", "500 g", "7 kg", "8 kg", "9"])
    assert values(table)["v"] == [5, 6, None, 7, 8, 9]
    assert "'500 g' on line 4" in note(table, "stray-values").text
    assert "line 7" in note(table, "mixed-units").text


@pytest.mark.parametrize(
    ("name", "cells", "expected", "units"),
    [
        ("Avg. Session Duration", ["00:02:35", "00:00:07", "01:00:00"], [155, 7, 3600], ["s"]),
        ("elapsed", ["59:30,0", "1:02:10", "0:59,5"], [3570, 3730, 59.5], ["s"]),
        ("v", ["37:30:00", "8:00:00", "-0:15:00"], [135_000, 28_800, -900], ["s"]),
        ("v", ["0 days 01:30:00", "2 days 00:00:01.5", "-1 days +23:00:00"], [5400, 172_801.5, -3600], ["s"]),
        ("hours", ["1:30", "8:15", "0:45"], [1.5, 8.25, 0.75], []),
    ],
)
def test_lengths_of_time(name, cells, expected, units):
    table = column(cells, name)
    assert (values(table)[name], list(table.units.values()), warnings(table)) == (expected, units, [])


def test_two_parts_beside_three_are_minutes_with_a_warning():
    table = column(["59:30", "1:02:10", "58:00"], "elapsed")
    assert (values(table)["elapsed"], warnings(table)) == ([3570, 3730, 3480], ["mixed-units"])


@pytest.mark.parametrize(("name", "cells"), [("score", ["25:21", "30:28"]), ("Average bedtime", ["23:30", "00:15"])])
def test_scores_and_clock_times_stay_text(name, cells):
    assert values(column(cells, name))[name] == cells


def test_what_may_be_a_time_of_day_is_a_number_only_on_request():
    cells = ["08:30:00", "14:05:10", "23:59:59"]
    table = column(cells, "time")
    assert values(table)["time"] == cells
    assert values(column(cells, "time", **note(table, "codes").remedy.changes))["time"] == [30_600, 50_710, 86_399]


def test_a_workbook_s_durations():
    rows = [["duration"], *([datetime.timedelta(seconds=seconds)] for seconds in (90, 100_000, 5))]
    assert values(read(xlsx(Calls=rows))) == {"duration": [90, 100_000, 5]}


@pytest.mark.parametrize(
    ("cells", "expected"),
    [(["5 kg", "6 kg", "8 kg", "19 kg"], [5, 6, 8]), (["1:30", "2:00", "4:15", "7:45"], [1.5, 2, 4.25])],
)
def test_a_total_of_measures_is_left_out(cells, expected):
    table = read_text("who,length\nAnn,{}\nBo,{}\nCy,{}\nTotal,{}\n".format(*cells))
    assert (values(table)["length"], warnings(table)) == (expected, [])


def test_names_with_units_stay_a_header():
    assert values(read_text("5 mg,10 mg\n1,2\n3,4\n")) == {"5 mg": [1, 3], "10 mg": [2, 4]}


def test_one_column_of_measures_is_not_split_at_its_spaces():
    assert values(read_text("body weight\n5 kg\n6 kg\n8 kg\n")) == {"body weight": [5, 6, 8]}
