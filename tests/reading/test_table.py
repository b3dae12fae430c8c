import doctest
import hashlib
import html
import importlib
import json
import struct

import numpy as np
import pandas as pd
import pytest

from tests.reading.helpers import note, read_text, values, xlsx
from turner.errors import TurnerError
from turner.reading import as_table, examples, read

MESSY = "Sales\nshop;day;paid;sum €\nA;01/02/2024;ja;1,5 €\nb;03/04/2024;nein;?\nB;;ja;2 €\nTotal;;;3,5 €\n"


@pytest.mark.parametrize("name", examples())
def test_every_form_of_an_example_is_the_same_table(name):
    table = read(f"example:{name}")
    frame = pd.read_csv(examples()[name].path, engine="pyarrow")
    assert values(table) == values(as_table(frame))
    assert table.notes == ()
    assert table.units == examples()[name].units
    cells = values(table)
    forms = [
        frame.to_csv(index=False, sep=";", decimal=",").encode("cp1252"),
        frame.to_csv(index=False, sep="\t", lineterminator="\r\n").encode("utf-16"),
        frame.to_parquet(),
        xlsx(Data=[list(cells), *zip(*cells.values(), strict=True)]),
    ]
    assert {read(form).digest() for form in forms} == {table.digest()}


def test_digest_follows_its_byte_layout():
    layout = (
        b'[2, ["x", "g"]]' + b"\x40number" + struct.pack("<d", 1.5) + b"\x00text" + struct.pack("<3q", 0, 1, 3) + b"abc"
    )
    assert read_text("x,g\n1.5,a\n,bc\n").digest() == hashlib.sha256(layout).hexdigest()


def test_digest_changes_with_names_values_and_order():
    texts = ["x,g\n1,a\n2,bc\n", "y,g\n1,a\n2,bc\n", "x,g\n1,ab\n2,c\n", "x,g\n2,bc\n1,a\n", "x,g\n1,a\n,bc\n"]
    assert len({read_text(text).digest() for text in texts}) == len(texts)


def test_to_dict_is_strict_json():
    found = read_text(MESSY).to_dict()
    assert json.loads(json.dumps(found, allow_nan=False)) == found
    assert (found["separator"], found["decimal"], found["header_row"], found["rows"]) == (";", ",", 2, 3)
    assert found["columns"][3] == {"name": "sum €", "kind": "number", "missing": 1, "unit": "€"}
    assert [(row["line"], row["reason"]) for row in found["left_out"]] == [(1, "title"), (6, "total")]
    assert found["preview"][1] == ["b", "2024-04-03", "nein", None]


def test_overrides_reproduce_the_table_and_remedies_build_on_them():
    table = read_text(MESSY, separator="semicolon", kinds={"paid": "text"}, keep_lines=np.array([6]))
    assert table.overrides == {"separator": ";", "kinds": {"paid": "text"}, "keep_lines": [6]}
    assert read_text(MESSY, **json.loads(json.dumps(table.overrides))).digest() == table.digest()
    changes = note(table, "labels-apart").confirmation.changes
    assert changes == {**table.overrides, "kinds": {"paid": "text", "shop": "text"}}
    for each in table.notes:
        if each.remedy:
            assert read_text(MESSY, **each.remedy.changes).digest() != table.digest(), each.code


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"sheet": "A"}, "text file"),
        ({"sheet": 0}, "counted from 1"),
        ({"encoding": "zlib"}, "no encoding"),
        ({"separator": "ab"}, "one sign"),
        ({"decimal": ";"}, "decimal mark"),
        ({"header_row": True}, "header row"),
        ({"header_row": 99}, "nothing on line 99"),
        ({"kinds": {"shop": "word"}}, "'number', 'text'"),
        ({"kinds": {"town": "text"}}, "no column 'town'"),
        ({"keep_lines": "6"}, "list of line numbers"),
        ({"keep_lines": [1]}, "not below the header"),
        ({"keep_lines": [99]}, "nothing to keep on line 99"),
        ({"day_first": "yes"}, "True or False"),
    ],
)
def test_bad_overrides(overrides, message):
    with pytest.raises(TurnerError, match=message):
        read_text(MESSY, **overrides)


def test_a_table_shows_its_name_size_kinds_rows_and_notes():
    table = read_text(MESSY, name="sales.csv")
    for shown in (repr(table), html.unescape(table._repr_html_())):
        for part in ("sales.csv: 3 rows, 4 columns", "number (€)", "yes/no", "2024-04-03", "Left out line 6"):
            assert part in shown
        assert shown.rindex("Warning: ") < shown.index("Note: ")


def test_a_large_table_shows_one_screen():
    table = as_table(pd.DataFrame(np.full((1_000, 30), np.inf)))
    assert "1,000 rows, 30 columns (the first 20 shown)" in repr(table)
    assert repr(table).endswith("See .notes for 22 more.")
    assert table._repr_html_().count("<td>") == 5 * 20


def test_users_text_stays_text_when_shown():
    odd = "<i>\x1b[2J\u202e"
    table = read_text(f"{odd} title\n\n{odd},v\n{odd}a,1\nb,2\nc,{odd}\nd,5\n", name=odd)
    for shown in (repr(table), table._repr_html_()):
        assert "\x1b" not in shown and "\u202e" not in shown
    assert "<i>" not in table._repr_html_()
    assert table._repr_html_().count("&lt;i&gt;\\x1b[2J") == repr(table).count("<i>\\x1b[2J") == 5


@pytest.mark.parametrize("module", ["journal", "limits", "memory", "reader", "table"])
def test_docstring_examples(module):
    failed, tried = doctest.testmod(importlib.import_module(f"turner.reading.{module}"))
    assert tried and not failed
