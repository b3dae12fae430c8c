"""The formula language, against pandas and by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from turner import TurnerError
from turner.expressions import conditions, in_words, literal, parse, quoted_name
from turner.prepare.recoding import recode
from turner.prepare.row_settings import RowSettings
from turner.prepare.selection import select
from turner.reading import as_table

NAN = np.nan
TABLE = as_table(
    pd.DataFrame(
        {
            "a": [1.0, 2, NAN, -4],
            "b": [2.0, 0, 3, 2.5],
            "a b": [10.0, 20, 30, 40],
            "2022": [5.0, 6, 7, 8],
            "town": ["Oslo", "O'Fallon", None, "Rome"],
            "paid": ["Y", "no", "yes", None],
            "day": pd.to_datetime(["2024-01-31 18:30", "2024-02-29 00:00", None, "1969-12-31 00:00"]),
        }
    )
)


def computed(formula):
    return recode(TABLE, RowSettings.build({"compute": {"new": formula}}))


def kept(where):
    return (select(TABLE, RowSettings.build({"where": where})).rows + 1).tolist()


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("a + b * 2 - 1", [4, 1, NAN, 0]),
        ("a b - a", [9, 18, NAN, 44]),
        ("-a^2 + `2022`", [4, 2, NAN, -8]),
        ("a ^ 0", [1, 1, NAN, 1]),
        ("a / b", [0.5, NAN, NAN, -1.6]),
        ("1 / (1 / b)", [2, NAN, 3, 2.5]),
        ("log(b) * 0 + sqrt(a) * 0", [0, NAN, NAN, NAN]),
        ("1 / (1 + exp(1000 * b))", [0, 0.5, 0, 0]),
        ("round(b) + round(-b) + round(2.675, 2)", [2.68] * 4),
        ("round(b)", [2, 0, 3, 3]),
        ("min(a, b, 1.5) + max(a, 0)", [2, 2, NAN, -4]),
        ("(a > 1) + (b >= 2) * 10", [10, 1, NAN, 10]),
        ("IF(b = 0, 0, a b / b)", [5, 0, 10, 16]),
        ("if(a > 0, 1, 2)", [1, 1, NAN, 2]),
        ("paid * 1", [1, 0, 1, NAN]),
        ("is_blank(town) + 0", [0, 0, 1, 0]),
        ("year(day) * 100 + month(day)", [202401, 202402, NAN, 196912]),
        ("weekday(day)", [3, 4, NAN, 3]),
        ("day - '2024-01-31'", [18.5 / 24, 29, NAN, -19754]),
        ("(day + 2) - day", [2, 2, NAN, 2]),
        ("+".join(["1"] * 2400), [2400] * 4),
    ],
    ids=lambda value: str(value)[:30],
)
def test_numbers(formula, expected):
    table = computed(formula).table
    assert table.kinds["new"] == "number"
    assert_allclose(table.frame["new"], expected)


def test_other_kinds_of_column():
    for formula, kind, expected in (
        ("a >= 2", "yes/no", ["no", "yes", None, "no"]),
        ("if(a > 1, town, 'small')", "text", ["small", "O'Fallon", None, "small"]),
        (
            "max(day, '2024-02-01')",
            "date",
            [*map(pd.Timestamp, ("2024-02-01", "2024-02-29")), None, pd.Timestamp("2024-02-01")],
        ),
    ):
        table = computed(formula).table
        assert (table.kinds["new"], [None if pd.isna(each) else each for each in table.frame["new"]]) == (
            kind,
            expected,
        )


def test_only_rows_that_end_up_undefined_are_counted():
    assert "blank in 1 row " in computed("a / b").notes[0].text
    assert "blank" not in computed("if(b == 0, 0, a / b)").notes[0].text


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ("a > 0 and b > 0", [1]),
        ("a > 1 or b == 3", [2, 3]),
        ("not a > 1", [1, 4]),
        ("not (a > 0 and b < 3)", [3, 4]),
        ("a != 1", [2, 4]),
        ("town != 'Oslo'", [2, 4]),
        ("town in ('O''Fallon', \"Rome\")", [2, 4]),
        ("town not in ('Oslo') AND a ≤ -4", [4]),
        ("a in (-4, 2)", [2, 4]),
        ("a == '2'", [2]),
        ("paid", [1, 3]),
        ("paid == 'Y'", [1, 3]),
        ("paid == false", [2]),
        ("day <= '2024-01-31'", [1, 4]),
        ("day == '2024-01-31'", [1]),
        ("day < '2024-01-31 18:00'", [4]),
        ("is_blank(a) or a < 0", [3, 4]),
    ],
)
def test_a_filter_keeps_only_what_is_known_to_hold(where, rows):
    assert kept(where) == rows


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("a > 100", "no row where a is over 100"),
        ("town == 'Olso'", "did you mean 'Oslo'"),
        ("town != 'oslo'", "did you mean 'Oslo'"),
        ("twon == 'Oslo'", "character 1.*did you mean 'town'"),
        ("town == Oslo", "character 9.*put text in quotes"),
        ("a > 1 b", "character 7"),
        ("1 < a < 3", "character 7"),
        ("a >", "ends too early"),
        ("town == 'Oslo", "never closes"),
        ("a", "must be a condition"),
        ("a and b", "needs a condition"),
        ("town > 'Oslo'", "no order"),
        ("town + 1 > 0", "needs a number"),
        ("day > '31/01/2024'", "not a date"),
        ("day > '2024-02-31'", "not a date"),
        ("day > 2024-01-01", "date in quotes"),
        ("paid == 'maybe'", "neither yes nor no"),
        ("a > 2022", "could mean the number or the column"),
        ("mean(a) > 0", "unknown function"),
        ("round(a, 1, 2) > 0", "at most 2"),
        ("__import__('os')", "unknown function"),
        ("not " * 30 + "paid", "nested more than 20"),
        ("a+" * 3000 + "a > 0", "longer than 5,000"),
    ],
    ids=lambda value: value[:30],
)
def test_an_error_points_at_the_fault(where, message):
    with pytest.raises(TurnerError, match=message):
        kept(where)


def test_a_filter_in_words_and_in_parts():
    expression = parse(
        "(a >= 2 or town in ('Oslo', 'Rome')) and (not is_blank(b) and day < '2024-02-01')", TABLE.kinds, ""
    )
    assert (
        in_words(expression)
        == "(a is at least 2 or town is Oslo or Rome) and b is not blank and day is before 2024-02-01"
    )
    assert kept(" and ".join(formula for formula, _ in conditions(expression))) == kept(expression.text) == [1, 4]


@pytest.mark.parametrize("name", ["x", "and", "not", "log", "7", "a`b", "it's", "x == 1", "-", "≥65", "true"])
@pytest.mark.parametrize("label", ["x", "it's", '"', "`", "a, b)", " and "])
def test_any_name_and_label_can_be_written(name, label):
    table = as_table(pd.DataFrame({name: ["p", f"<{label}>", "q"], f"{name} == 1": [1, 2, 3]}))
    where = f"{quoted_name(name, table.kinds)} == {literal(f'<{label}>')}"
    assert select(table, RowSettings.build({"where": where})).rows.tolist() == [1]


PIECES = [
    *(
        "a",
        "b",
        "a b",
        "`2022`",
        "town",
        "paid",
        "day",
        "0",
        "1",
        "2.5",
        "1e308",
        "1e999",
        "'Oslo'",
        "'2024-01-31'",
        "''",
    ),
    *(
        "'yes'",
        "true",
        "+",
        "-",
        "*",
        "/",
        "^",
        "==",
        "!=",
        "<",
        ">=",
        "and",
        "or",
        "not",
        "in",
        "(",
        ")",
        ",",
        "'",
        "`",
    ),
    *("log(", "exp(", "sqrt(", "abs(", "round(", "min(", "max(", "if(", "is_blank(", "year(", "month(", "weekday("),
    *("\x00", "é", ".", "\n", "{", "\ud800"),
]


def random_formula(rng, depth):
    """Well formed, but of any mix of kinds."""
    if depth == 0 or rng.random() < 0.25:
        return rng.choice(PIECES[:17])
    first, second, third = (random_formula(rng, depth - 1) for _ in range(3))
    shapes = [f"({first} {rng.choice(PIECES[17:28])} {second})", f"{rng.choice(PIECES[35:47])}{first})", f"-{first}"]
    shapes += [f"{rng.choice(PIECES[39:42])}{first}, {second})", f"if({first} > 1, {second}, {third})"]
    return rng.choice([*shapes, f"({first} in ({second}, {third}))", f"(not {first})"])


@pytest.mark.filterwarnings("error")
def test_any_text_gives_a_value_or_a_turner_error(rng):
    texts = [random_formula(rng, 3) for _ in range(3000)]
    texts += [
        " ".join(PIECES[index] for index in rng.integers(len(PIECES), size=rng.integers(1, 7))) for _ in range(3000)
    ]
    values = 0
    for text in map(str, texts):
        try:
            column = computed(text).table.frame["new"]
        except TurnerError:
            continue
        values += 1
        assert len(column) == 4 and not (column.dtype.kind == "f" and np.isinf(column).any()), text
    assert values > 1000
