"""Layouts that survey tools, SQL clients and mismatched spreadsheet programs produce."""

import pytest

from tests.reading.helpers import note, read_text, values, warnings, xlsx
from turner.reading import read

LINES = ["city,before,after", "New York,12,1250.5", "Oslo,,870", "San Jose,7,33.25"]
EXPECTED = {"city": ["New York", "Oslo", "San Jose"], "before": [12, None, 7], "after": [1250.5, 870, 33.25]}
CELLS = [line.split(",") for line in LINES]


def padded(between, edge=""):
    return [
        edge + between.join([city.ljust(8), *(cell.rjust(6) for cell in rest)]) + edge[::-1] for city, *rest in CELLS
    ]


def boxed(bar, top, middle, bottom):
    names, *rows = padded(f" {bar} ", f"{bar} ")
    return [top, names, middle, *rows, bottom]


@pytest.mark.parametrize(
    "lines",
    [
        padded("  "),
        ["Results", "", *padded("   ")],
        [padded(" ")[0], "-------- ------ ------", *padded(" ")[1:], "", "(3 rows affected)"],
        [*boxed("|", *["+----------+--------+--------+"] * 3), "3 rows in set (0.00 sec)"],
        boxed("│", "┌──────────┬────────┐", "├──────────┼────────┤", "└──────────┴────────┘"),
    ],
)
def test_a_table_printed_for_the_eye(lines):
    table = read_text("\n".join(lines))
    assert (values(table), warnings(table)) == (EXPECTED, [])
    assert "Oslo" in lines[table.lines[1] - 1]


def test_a_printed_table_with_thousands():
    assert values(
        read_text("big city     n\nNew York  1,250.5\nOslo      2,000.0\n".replace("     n", "        n"))
    ) == {
        "big city": ["New York", "Oslo"],
        "n": [1250.5, 2000],
    }


@pytest.mark.parametrize(
    "data", ["".join(f'"{line}"\n' for line in LINES).encode(), xlsx(A=[[line] for line in LINES])]
)
def test_each_line_of_a_csv_in_one_cell(data):
    table = read(data)
    assert (values(table), table.lines.tolist()) == (EXPECTED, [2, 3, 4])
    assert values(read(data, **note(table, "separator").remedy.changes)) == {LINES[0]: LINES[1:]}


def test_one_column_with_commas_in_every_cell_is_not_split():
    assert values(read(xlsx(A=[["weight, kg"], ["1,5"], ["2,25"]]))) == {"weight, kg": [1.5, 2.25]}
    assert read(xlsx(A=[["last,first"], ["Doe,Jo"], ["Roe,Al"]])).frame.shape == (2, 1)


ANSWERS = ["Agree", "Disagree", "Agree", "Neutral", "Agree"]


def test_choices_below_a_question_complete_its_name():
    rows = "".join(f"{900 + row},{answer},Agree,{20 + 3 * row}\n" for row, answer in enumerate(ANSWERS))
    table = read_text("Respondent,Rate us,,Age\n,Price,Service,Open-Ended Response\n" + rows)
    assert list(table.frame) == ["Respondent", "Rate us Price", "Rate us Service", "Age"]
    assert values(table)["Rate us Price"] == ANSWERS


def test_the_wording_of_questions_above_answers_that_are_all_text():
    rows = "".join(f"R_{row}x,{answer},North\n" for row, answer in enumerate(ANSWERS))
    table = read_text("ResponseId,Q1,Q2\nResponse ID,I like it,Where do you live?\n" + rows)
    assert values(table)["Q1"] == ANSWERS


def test_a_first_answer_that_is_a_question_stays():
    rows = "".join(f"R_{row}x,{answer},fine\n" for row, answer in enumerate(ANSWERS))
    assert len(read_text("id,Q1,Q2\nR_9x,Unsure,Why ask?\n" + rows).frame) == 6


def test_two_rows_of_names_from_pandas():
    table = read_text(",units,units\n,mean,max\nshop,,\nEast,3.5,7\nWest,2.5,4\nHill,4.0,9\n")
    assert values(table) == {"shop": ["East", "West", "Hill"], "units mean": [3.5, 2.5, 4], "units max": [7, 4, 9]}
