import pytest

from tests.reading.helpers import note, read_text, values, warnings, with_yes
from turner.errors import TurnerError
from turner.reading import LeftOut, Refusal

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
        "p : provisional.,,\nr : revised figure.,,\n",
        "1/ Includes returns,,\n(a) Estimated by the office,,\n",
        "X Not applicable or not collected.,,\n",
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


def test_a_total_that_does_not_add_up_is_kept_and_either_reply_settles_it():
    text = TABLE + "Total,99,999\n"
    table = read_text(text)
    assert (values(table)["units"], warnings(table)) == ([3, 5, 4, 99], ["possible-total"])
    question = note(table, "possible-total")
    yes, no = (read_text(text, **reply.changes) for reply in (question.remedy, question.confirmation))
    assert (values(yes), warnings(yes)) == (EXPECTED, [])
    assert yes.decisions.left_out == (LeftOut(5, "on request", "Total, 99, 999"),)
    assert (values(no), no.notes) == (values(table), ())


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
    assert values(with_yes(TABLE + "Total,12,103\n\nTotal,24,206\n", "possible-total")) == EXPECTED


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


@pytest.mark.parametrize("first", ["Dale,shut,shut", "Dale,ca. 5,ca. 10", "Dale,n/a,n/a", "Dale,,"])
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


BODY = "Ash,41,6,3,9\nBirch,29,4,1,8\nCedar,35,9,5,7\n"


@pytest.mark.parametrize(
    ("top", "names"),
    [
        ("Ward,Men,,Women,\n,2011,2016,2011,2016\n", ["Men 2011", "Men 2016", "Women 2011", "Women 2016"]),
        (
            "Table 3,,,,\n,,,,\nWard,Men,,Women,\n,,,,\n,2004,2009,2004,2009\n,(%),(%),(%),(%)\n",
            ["Men 2004", "Men 2009", "Women 2004", "Women 2009"],
        ),
        ("Ward,Census,,Survey,Poll\n,2001,2006,2011,2016\n", ["Census 2001", "Census 2006", "Survey", "Poll"]),
        (
            "Ward,Staff,Hired,,Days\n,,Agency,Casual,\nUnit,1000,1000,1000,\n",
            ["Staff", "Hired Agency", "Hired Casual", "Days"],
        ),
        ("Ward,a,b,c,d\n,mV,mV,V,s\n,Avg,Avg,Smp,Tot\n,(raw),(raw),(raw),(raw)\n", ["a", "b", "c", "d"]),
        ("Ward,1860,1880,1900,1920\n", ["1860", "1880", "1900", "1920"]),
    ],
)
def test_headers_of_several_lines_never_become_data(top, names):
    table = read_text(top + BODY)
    assert (list(table.frame), warnings(table)) == (["Ward", *names], [])
    assert values(table)[names[0]] == [41, 29, 35]


def test_a_first_row_of_years_or_thousands_under_full_names_is_data():
    for first in ("Ash,2011,2016", "Ash,1000,1000"):
        assert len(read_text(f"site,opened,closed\n{first}\nBirch,29,400\nCedar,35,900\n").frame) == 3


def test_dashes_for_no_unit_above_numbers_alone():
    assert values(read_text("depth,salt\n-,-\n5,31.2\n10,32.8\n")) == {"depth": [5, 10], "salt": [31.2, 32.8]}


def test_lines_with_too_many_cells_are_skipped_only_on_request():
    text = TABLE + "Dale,1,200,7\nElm,6,50\nFen, upper,2,9\n"
    with pytest.raises(Refusal, match=r"Line 5 has 4 cells.*skip lines 5 and 7") as refusal:
        read_text(text)
    table = read_text(text, **refusal.value.remedy.changes)
    assert values(table) == {
        "shop": ["East", "West", "Hill", "Elm"],
        "units": [3, 5, 4, 6],
        "takings": [30, 55, 18, 50],
    }
    assert [(row.line, row.reason) for row in table.decisions.left_out] == [(5, "on request"), (7, "on request")]
    assert "lines 5 and 7" in note(table, "skipped").text


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"skip_lines": [1]}, "nothing to skip on line 1"),
        ({"skip_lines": [9]}, "nothing to skip on line 9"),
        ({"skip_lines": [2, 3, 4]}, "no rows of data"),
        ({"skip_lines": 3}, "list of line numbers"),
        ({"fill_down": "shop"}, "list of column names"),
        ({"fill_down": ["town"]}, "no column 'town'"),
        ({"ignore_case": ["town"]}, "no column 'town'"),
        ({"visible_only": True}, "no use for"),
    ],
)
def test_settings_that_cannot_apply_are_refused(setting, message):
    with pytest.raises(TurnerError, match=message):
        read_text(TABLE, **setting)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (',"(1,000)",(%)\nOhio,12,3\nUtah,5,4\n', [12, 5]),
        (',"(1,000)",\nOhio,12,3\nUtah,5,4\n', [12, 5]),
        ('(name),($000),"(1,000)"\nOhio,12,3\nUtah,5,4\n', [12, 5]),
        ('Rent,"(1,000)",\nFees,12,3\nTax,5,4\n', [-1000, 12, 5]),
        (',"(1,000)",\nFees,(12),3\nTax,5,4\n', [-1000, -12, 5]),
    ],
)
def test_thousands_in_brackets_are_a_unit_unless_they_may_be_an_amount(rows, expected):
    assert values(read_text("name,size,rate\n" + rows))["size"] == expected
