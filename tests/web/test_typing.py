"""Numbers, codes and filters as people type and tick them."""

import pytest

import turner
from tests.reading.helpers import xlsx
from tests.web.test_form import dataset
from turner.analysis.settings import Settings
from turner.errors import TurnerError
from turner.plugin.registry import models
from turner.web.state import builders, edits
from turner.web.state import draft as drafts
from turner.web.state.dataset import dataset_of
from turner.web.state.form import from_form
from turner.web.state.totals import typed_totals
from turner.web.typed_numbers import typed_number, written_number

POINT = dataset('x,rating,flag\n10.5,1,test\n20.5,98,ok\n30.5,99,\n1300.5,2,\n40.5,3,"no, never"\n')
COMMA = dataset("x;y\n10,5;1\n20,5;4\n30,5;\n1300,5;3\n")
BOOK = turner.read(xlsx(Sheet=[["x"], [1.5], [2.5]]))
ASKED = None


def edited(data, changes):
    return dataset_of(data.origin, data.table, changes)


def filtered(data, **form):
    form = {f"filter_{name}": value for name, value in form.items()}
    return edited(data, edits.with_filter(data, builders.filter_formula(form, data)))


@pytest.mark.parametrize(
    ("typed", "with_points", "with_commas", "in_a_workbook"),
    [
        ("20,5", 20.5, 20.5, 20.5),
        ("20.5", 20.5, 20.5, 20.5),
        ("−0,125", -0.125, -0.125, -0.125),
        ("1.234,5", 1234.5, 1234.5, 1234.5),
        ("$1,234.50", 1234.5, 1234.5, 1234.5),
        ("5 000", 5000, 5000, 5000),
        ("1e-3", 0.001, 0.001, 0.001),
        ("1,200", 1200, 1.2, ASKED),
        ("5.000", 5, ASKED, ASKED),
    ],
)
def test_a_number_is_read_as_the_file_has_them_or_asked_about(typed, with_points, with_commas, in_a_workbook):
    for table, expected in ((POINT.table, with_points), (COMMA.table, with_commas), (BOOK, in_a_workbook)):
        if expected is ASKED:
            with pytest.raises(TurnerError, match=r"could mean (1\.2 or 1200|5 or 5000);"):
                typed_number(typed, "Value", table)
        else:
            assert typed_number(typed, "Value", table) == expected


@pytest.mark.parametrize("typed", ["", "nan", "inf", "1e999", "1_0", "5%", "98, 99", "1,2,3", "0x10", "five", None])
def test_what_is_no_plain_number_is_refused(typed):
    with pytest.raises(TurnerError, match="“Value” needs a plain number"):
        typed_number(typed, "Value", POINT.table)


@pytest.mark.parametrize("value", [2.125, -100.001, 1 / 3, 1e-7, 1e22, 5000.0, 7])
def test_a_number_that_the_page_writes_is_read_back(value):
    for table in (POINT.table, COMMA.table, BOOK):
        assert typed_number(written_number(value, table), "Value", table) == value


def test_every_box_reads_a_decimal_comma():
    assert filtered(COMMA, column="x", condition=">", value="20,5").selection.rows.tolist() == [2, 3]
    assert builders.new_column({"recipe": "threshold", "source0": "x", "threshold": "20,5"}, COMMA)[1] == "x >= 20.5"
    assert edited(COMMA, edits.with_meaning(COMMA, "blanks", "y", "1,250")).prepared.frame["y"][2] == 1.25
    draft = from_form(models()["loess"], {"y": "y", "x": ["x"], "span": "0,5", "resamples": "2.000"}, COMMA)
    assert (draft["span"], draft["resamples"]) == (0.5, 2000)


def test_a_doubtful_number_in_the_form_or_a_formula_is_asked_about():
    draft = from_form(models()["loess"], {"y": "y", "x": ["x"], "at": "1.200"}, COMMA)
    with pytest.raises(TurnerError) as refusal:
        Settings.build(**draft)
    assert "1.200 could mean 1.2 or 1200" in drafts.in_form_words(str(refusal.value), draft)
    with pytest.raises(TurnerError, match=r"1\.200 could mean"):
        filtered(COMMA, formula="y > 0 and (x > 1.200)")
    assert len(filtered(POINT, formula="x > 1.200").selection.rows) == 5


def test_typed_totals_are_whole_numbers():
    form = {"successes0": "250", "trials0": "5.000", "successes1": "1,250", "trials1": "20 000"}
    assert typed_totals(form)[0].content.split()[1:] == [b"A,250,5000", b"B,1250,20000"]
    with pytest.raises(TurnerError, match="“Successes, group A” needs a whole number"):
        typed_totals(form | {"successes0": "2,5"})


@pytest.mark.parametrize("typed", ["98, 99", "98,99", "98 99", "98;99", "99, 98, 99, 97"])
def test_several_codes_can_be_typed_at_once(typed):
    data = edited(POINT, edits.with_meaning(POINT, "missing", "rating", typed))
    assert data.prepared.frame["rating"].dropna().tolist() == [1, 2, 3]


def test_a_code_is_one_of_the_columns_values():
    assert edits.with_meaning(COMMA, "missing", "x", "20,5")["missing"] == {"x": [20.5]}
    assert edits.with_meaning(POINT, "missing", "flag", "no, never")["missing"] == {"flag": ["no, never"]}
    assert edits.with_meaning(POINT, "missing", "flag", "test, ok")["missing"] == {"flag": ["test", "ok"]}
    for column, typed, words in (("flag", "tset", "No row has"), ("x", "7", "No row has"), ("x", "n/a", "needs a")):
        with pytest.raises(TurnerError, match=words):
            edits.with_meaning(POINT, "missing", column, typed)


@pytest.mark.parametrize(
    ("condition", "labels", "blank", "rows", "chips"),
    [
        ("not in", ["test"], False, [1, 2, 3, 4], ["flag is not test"]),
        ("not in", ["test", "ok"], False, [2, 3, 4], ["flag is not ok or test"]),
        ("not in", ["test"], True, [1, 4], ["flag is not test", "flag is not blank"]),
        ("not in", [], True, [0, 1, 4], ["flag is not blank"]),
        ("in", ["ok"], False, [1], ["flag is ok"]),
        ("in", ["ok"], True, [1, 2, 3], ["flag is ok or blank"]),
        ("in", [], True, [2, 3], ["flag is blank"]),
    ],
)
def test_a_blank_is_a_label_like_any_other(condition, labels, blank, rows, chips):
    data = filtered(POINT, column="flag", condition=condition, labels=labels, blank=blank)
    assert data.selection.rows.tolist() == rows
    assert [chip.text for chip in data.chips] == chips and data.selection.condition == " and ".join(chips)
