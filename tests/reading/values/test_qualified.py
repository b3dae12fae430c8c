"""Flags, bounds and names among numbers, and labels whose case matters: none of it may be lost."""

import pandas as pd
import pytest

from tests.reading.helpers import note, read_text, values, warnings, with_yes
from turner.reading import as_table

MEASURED = [31, 18, 44, 27, 52, 15, 38, 23]


def text_of(cells, name="v"):
    return f"who,{name}\n" + "".join(f'p{row},"{cell}"\n' for row, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("cell", "number"),
    [("38.7p", 38.7), ("38.7 r", 38.7), ("38.7E", 38.7), ("1,204*", 1204), ("-3†", -3), ("38 (b)", 38), ("7[e]", 7)],
)
@pytest.mark.parametrize("times", [1, 12])
def test_a_flagged_figure_is_the_figure(cell, number, times):
    table = read_text(text_of([*MEASURED, *[cell] * times]))
    assert (values(table)["v"], warnings(table)) == ([*MEASURED, *[number] * times], [])
    assert cell in note(table, "flags").text


def test_a_letter_after_a_whole_number_may_be_a_unit():
    table = read_text(text_of(["1.20", "2.35", "50p", "3.10"]))
    assert (values(table)["v"][2], warnings(table)) == (50, ["flags"])


@pytest.mark.parametrize(
    ("cell", "number"), [("60+", 60), ("<12", 12), ("< 0.5", 0.5), (">=1,000", 1000), ("≤5", 5), ("90 or more", 90)]
)
@pytest.mark.parametrize("times", [1, 4])
def test_a_bound_is_its_number_with_a_warning(cell, number, times):
    table = read_text(text_of([*MEASURED, *[cell] * times]))
    assert (values(table)["v"], warnings(table)) == ([*MEASURED, *[number] * times], ["bounds"])
    assert cell in note(table, "bounds").text


def test_a_large_top_band_is_a_label_until_asked():
    text = text_of(["1", "2", "3", "4+", "4+", "2"])
    assert read_text(text).kinds["v"] == "text"
    assert values(with_yes(text, "mixed-column"))["v"] == [1, 2, 3, 4, 4, 2]


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("v", ["1", "2", "3", "4", "Local"] * 2),
        ("v", ["1", "2", "3", "4", "5", "Control"]),
        ("v", [*map(str, range(1, 23)), "X", "Y"] * 3),
        ("v", [*map(str, range(40, 52)), "52a", "52b"]),
        ("Subject ID", [*map(str, range(40, 52)), "52e"]),
    ],
)
def test_names_among_numbered_labels_are_kept(name, cells):
    table = read_text(text_of(cells, name))
    assert (values(table)[name], warnings(table)) == (cells, [])
    assert with_yes(text_of(cells, name), "named-levels").kinds[name] == "number"


@pytest.mark.parametrize("words", [["refused", "refused"], ["Don't know"] * 2, ["three"], ["5k", "2m"]])
def test_excuses_and_slips_among_ratings_are_missing(words):
    table = read_text(text_of([*[1, 2, 3, 4] * 3, *words]))
    assert (table.frame["v"].isna().sum(), warnings(table)) == (len(words), ["stray-values"])


def test_a_final_dash_among_plain_numbers_is_asked_about():
    text = text_of(["12", "35-", "40", "7"])
    table = read_text(text)
    assert (values(table)["v"], warnings(table)) == ([12, -35, 40, 7], ["final-minus"])
    assert values(with_yes(text, "final-minus"))["v"][1] == "35-"
    assert read_text(text, **note(table, "final-minus").confirmation.changes).notes == ()


@pytest.mark.parametrize(
    "cells", [["RR"] * 40 + ["Rr"] * 6 + ["rr"], ["AABB", "AaBb", "aabb"], ["A", "a", "B", "b"] * 2, ["NPK", "NPk"] * 2]
)
def test_codes_that_differ_in_case_stay_apart(cells):
    for table in (read_text(text_of(cells)), as_table(pd.DataFrame({"v": cells}))):
        assert (values(table)["v"], warnings(table)) == (cells, [])


def test_a_rare_spelling_of_a_code_is_asked_about():
    cells = [*["M", "F"] * 8, "m"]
    table = read_text(text_of(cells))
    assert (values(table)["v"], warnings(table)) == (cells, ["labels-apart"])
    merged = with_yes(text_of(cells), "labels-apart")
    assert (values(merged)["v"], warnings(merged)) == ([*cells[:-1], "M"], [])
