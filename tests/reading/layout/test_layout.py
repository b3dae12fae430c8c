import pytest

from tests.reading.helpers import note, read_text, values, warnings
from turner.reading import LeftOut

TABLE = "shop,units,takings\nEast,3,30\nWest,5,55\nHill,4,18\n"
EXPECTED = {"shop": ["East", "West", "Hill"], "units": [3, 5, 4], "takings": [30, 55, 18]}


@pytest.mark.parametrize(
    "above",
    [
        "Sales\n",
        "\n\nSales,,\n,,\n",
        "2024\n\n",
        "Sales, March, 2024\n",
        "# one, two, three, four\n# -----\n",
        "Report:,Sales\nYear:,2024\n",
        "Report,Sales\nYear,2024\n\n",
        "Site,North,\nOwner,Jo,\nYear,2024,\n,,\n",
        ",Figures,\n",
        "A line of explanation\n" * 25,
    ],
)
def test_titles(above):
    table = read_text(above + TABLE)
    assert values(table) == EXPECTED
    assert table.decisions.header_row == above.count("\n") + 1
    assert note(table, "title").level == "info"


@pytest.mark.parametrize(
    "below",
    [
        "Total,12,103\n",
        "\nGrand total:,12,103\n\nSource: tills\n",
        "Summe,,103\n",
        ",12,103\n",
        "All,12,103\n",
        "Total,12,103\nAverage,4,34.33\n",
        "* provisional\n1) see the appendix\n",
        "Source: tills,,\nTotal,12,103\n",
        "(3 rows)\n",
        "Note: excludes returns, gifts, staff, and samples\n",
        "shop,units,takings\n",
    ],
)
def test_totals_and_footnotes(below):
    table = read_text(TABLE + below)
    assert values(table) == EXPECTED
    assert len(table.decisions.left_out) == len([line for line in below.splitlines() if line])
    assert warnings(table) == []


@pytest.mark.parametrize(
    "last", ["New York City,,", "Total Wine,9,40", "All,9,40", "Created account,,", "#7,9,40", ",9,40", "N,9,40"]
)
def test_data_that_resembles_a_closing_row_stays(last):
    assert read_text(f"{TABLE}{last}\n").lines.tolist() == [2, 3, 4, 5]


def test_a_level_that_occurs_higher_up_is_not_a_summary():
    table = read_text("rating,n\nAverage,4\nGood,2\nAverage,9\n")
    assert values(table)["n"] == [4, 2, 9]
    assert table.notes == ()


def test_a_total_that_does_not_add_up_is_left_out_with_a_warning_and_can_be_kept():
    text = TABLE + "Total,99,999\n"
    table = read_text(text)
    assert table.decisions.left_out == (LeftOut(5, "total", "Total, 99, 999"),)
    assert warnings(table) == ["total"]
    kept = read_text(text, **note(table, "total").remedy.changes)
    assert values(kept)["units"] == [3, 5, 4, 99]
    assert kept.notes == ()


@pytest.mark.parametrize(
    "text",
    [
        "area,v\nN,1\nN,2\nN Total,3\nS,4\nS,8\nS Total,12\nGrand Total,15\n",
        "year,v\n2020,1\n2021,2\nSubtotal,3\n2022,4\n2023,8\nSubtotal,12\n",
        "page,v\nTotals,15\na,1\nb,2\nc,4\nd,8\n",
    ],
)
def test_subtotals_and_a_total_on_top(text):
    assert values(read_text(text))["v"] == [1, 2, 4, 8]


def test_a_label_that_only_starts_with_total_is_data_even_where_it_adds_up():
    groups = [(1, 2, 7), (2, 2, 4), (3, 1, 9), (5, 1, 2)]
    table = read_text("test,v\n" + "".join(f"HDL,{a}\nLDL,{b}\nTotal protein,{c}\n" for a, b, c in groups))
    assert len(table.frame) == 12
    assert table.notes == ()


def test_a_second_total_that_counts_the_first():
    assert values(read_text(TABLE + "Total,12,103\n\nSource: tills,,\nTotal,24,206\n")) == EXPECTED


@pytest.mark.parametrize("text", ["firm,year,v\nShell,2020,4\nTotal,2020,7\nBP,2020,5\n", "v\n3\n4\n5\n9\n21\n"])
def test_a_doubtful_total_is_kept_with_a_warning(text):
    table = read_text(text)
    assert len(table.frame) == text.count("\n") - 1
    assert warnings(table) == ["possible-total"]


@pytest.mark.parametrize("second", [",pcs,EUR", ",-,$", ",-,-", "Which shop?,How many?,How much?", "Shop,Sold,Paid"])
def test_second_header(second):
    text = TABLE.replace("\n", f"\n{second}\n", 1)
    assert values(read_text(text)) == EXPECTED
    assert read_text(text, keep_lines=[2]).lines.tolist() == [2, 3, 4, 5]


@pytest.mark.parametrize("first", ["Dale,shut,shut", "Dale,<5,>10", "Dale,n/a,n/a", "Dale,,"])
def test_an_untidy_first_row_is_not_a_header(first):
    assert values(read_text(TABLE.replace("\n", f"\n{first}\n", 1)))["units"] == [None, 3, 5, 4]


def test_group_names_above_repeated_names():
    table = read_text("shop,Sales,,Costs,\n,Q1,Q2,Q1,Q2\nA,1,2,3,4\nB,5,6,7,8\n")
    assert list(table.frame) == ["shop", "Sales Q1", "Sales Q2", "Costs Q1", "Costs Q2"]


def test_no_header():
    text = "dose,10,20\nA,1.5,2\nB,3,4\n"
    table = read_text(text)
    assert values(table)["column 2"] == [10, 1.5, 3]
    assert values(read_text(text, **note(table, "no-header").remedy.changes))["10"] == [1.5, 3]
    assert values(read_text("a,b\nx,y\n", header_row=0)) == {"column 1": ["a", "x"], "column 2": ["b", "y"]}


@pytest.mark.parametrize("header", ["land,2022,2023", "land,2024-01-01,2024-02-01", ",0,1", "#,a,b"])
def test_headers_that_hold_numbers(header):
    table = read_text(f"{header}\nPeru,1.5,2.5\nChad,3.5,4.5\n")
    assert list(table.frame)[1:] == header.split(",")[1:]
    assert warnings(table) == []


@pytest.mark.parametrize("text", ["Ann,2020\nBob,1500\nCy,3100\n", "red,big\nblue,small\nred,small\n"])
def test_a_header_that_may_be_data_gets_a_warning(text):
    assert warnings(read_text(text)) == ["header-unclear"]


def test_title_above_a_table_of_words():
    assert values(read_text("Staff\n\nname,city\nAnn,Rome\nBob,Oslo\n"))["city"] == ["Rome", "Oslo"]


def test_sparse_first_rows_are_data():
    assert values(read_text("a,b,c\nx,,\ny,,\nz,1,2\nw,3,5\n"))["b"] == [None, None, 1, 3]


def test_blank_and_repeated_names_and_empty_columns():
    table = read_text(", x ,x,,,x (2),\n,1,2,,3,4,\n,5,6,,7,8,\n")
    assert values(table) == {"x": [1, 5], "x (3)": [2, 6], "column 3": [3, 7], "x (2)": [4, 8]}


@pytest.mark.parametrize("between", ["\n", "Total,12,103\n\n", "Source: tills\n\nTable 2\n", "\nTable 2\n\n"])
@pytest.mark.parametrize(
    ("second", "expected"),
    [
        ("day,hours,staff\nMon,5,6\nTue,7,9\n", {"day": ["Mon", "Tue"], "hours": [5, 7], "staff": [6, 9]}),
        ("shop,rent\nAsh,500\nBirch,700\n", {"shop": ["Ash", "Birch"], "rent": [500, 700]}),
        ("page,views\nhome,500\nhelp,70\n", {"page": ["home", "help"], "views": [500, 70]}),
        ("year,views,\n2023,500,\n2024,70,\n", {"year": [2023, 2024], "views": [500, 70]}),
        ("a,b,c,d\n1,2,3,4\n5,6,7,9\n", {"a": [1, 5], "b": [2, 6], "c": [3, 7], "d": [4, 9]}),
    ],
)
def test_a_second_table_is_left_out_and_can_be_chosen(between, second, expected):
    text = TABLE + between + second
    table = read_text(text)
    assert values(table) == EXPECTED
    assert note(table, "second-table").level == "warning"
    assert values(read_text(text, **note(table, "second-table").remedy.changes)) == expected


def test_keeping_the_second_header_reads_both_tables_as_one():
    text = TABLE + "\nday,hours,staff\nMon,5,6\nTue,7,9\n"
    assert [row.line for row in read_text(text).decisions.left_out] == [6, 7, 8]
    assert read_text(text, keep_lines=[8]).lines.tolist() == [2, 3, 4, 8]
    assert values(read_text(text, **note(read_text(text), "one-table").remedy.changes))["units"] == [
        3,
        5,
        4,
        None,
        5,
        7,
    ]


def test_an_untidy_row_after_a_blank_line_does_not_end_the_table():
    table = read_text(TABLE + "\nDale,away,away\nElm,6,50\n")
    assert values(table)["units"] == [3, 5, 4, None, 6]
    assert "second-table" in warnings(table)


@pytest.mark.parametrize("label", ["Total", "Summe", "North SUBTOTAL", "Итого:", "合計"])
def test_one_total_deep_in_a_long_file_is_found(label):
    rows = [f"shop {row},1" for row in range(120_000)]
    table = read_text("\n".join(["shop,sales", *rows[:70_001], f"{label},70001", *rows[70_001:]]))
    assert table.frame["sales"].sum() == 120_000
    assert [(row.line, row.reason) for row in table.decisions.left_out] == [(70_003, "total")]
