import csv
import datetime
import io
import json
import os

import pandas as pd
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.reading.helpers import ods, values, warnings, with_entry, xls, xlsx
from turner.errors import TurnerError
from turner.reading import KINDS, read

EFFORT = int(os.environ.get("TURNER_PROPERTY_EFFORT", "1"))


def seeded(examples):
    return settings(
        max_examples=examples * EFFORT,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


LABELS = ["Köln", "São Paulo", "a, b", "x;y", 'the "best"', "two\nlines", "p|q", "NA", "O'Neil", "tab\there"]
NAMES = ["city", "Größe", "price, net", "n", "when", "x;y", "rate (%)", "Q 1"]
CELLS = {
    "whole": st.integers(-(10**7), 10**7),
    "cents": st.integers(-(10**9), 10**9).map(lambda cents: cents / 100),
    "text": st.sampled_from(LABELS),
    "yes/no": st.sampled_from(["yes", "no"]),
    "date": st.dates(datetime.date(1950, 1, 1), datetime.date(2050, 1, 1)).map(pd.Timestamp),
}


@st.composite
def tables(draw):
    """Columns by name, as (kind, cells). The first is full, and settles the decimal mark."""
    kinds = ["cents", *draw(st.lists(st.sampled_from(list(CELLS)), max_size=4))]
    # Nothing shows whether a lone name such as "x;y" is one name or two.
    names = draw(st.permutations(NAMES)) if len(kinds) > 1 else ["Größe"]
    rows = draw(st.integers(1, 12))
    table = {}
    for name, kind in zip(names, kinds, strict=False):
        cells = CELLS[kind] | CELLS[kind] | st.none() if table else CELLS[kind]
        table[name] = kind, [draw(CELLS[kind]), *draw(st.lists(cells, min_size=rows - 1, max_size=rows - 1))]
    return dict(draw(st.permutations(list(table.items()))))


@st.composite
def dialects(draw):
    def one(*options):
        return draw(st.sampled_from(options))

    decimal = one(".", ",")
    return {
        "separator": one(",", ";", "\t", "|"),
        "decimal": decimal,
        "thousands": one("", " ", "'", "," if decimal == "." else "."),
        "negative": one("-{}", "−{}", "({})"),
        "unit": one("{}", "${}", "{} %"),
        "date": one("%Y-%m-%d", "%d %b %Y", "%B %d, %Y"),
        "quoting": one(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
        "ending": one("\n", "\r\n"),
        "encoding": one("utf-8", "utf-8-sig", "utf-16"),
        "above": one("", "Figures for the board\n\n", "# exported\n# by hand\n"),
        "below": one("", "\n\n", "\nSource: the till\n"),
    }


def spell(kind, cell, dialect):
    if cell is None or kind in ("text", "yes/no"):
        return cell
    if kind == "date":
        return cell.strftime(dialect["date"])
    digits = f"{abs(cell):,.2f}" if kind == "cents" else f"{abs(cell):,}"
    digits = dialect["unit"].format(digits.translate({ord(","): dialect["thousands"], ord("."): dialect["decimal"]}))
    return dialect["negative"].format(digits) if cell < 0 else digits


@seeded(200)
@given(tables(), dialects())
def test_a_table_survives_any_dialect(table, dialect):
    file = io.StringIO()
    writer = csv.writer(file, delimiter=dialect["separator"], quoting=dialect["quoting"], lineterminator="\n")
    writer.writerow(table)
    writer.writerows(
        zip(*([spell(kind, cell, dialect) for cell in cells] for kind, cells in table.values()), strict=True)
    )
    text = (dialect["above"] + file.getvalue() + dialect["below"]).replace("\n", dialect["ending"])
    found = read(text.encode(dialect["encoding"]))
    # Random numbers now and then end in their own sum, and leaving that row out must be said aloud.
    if "total" not in warnings(found):
        assert values(found) == {name: cells for name, (_, cells) in table.items()}


def assert_table_or_refusal(data, **overrides):
    try:
        table = read(data, **overrides)
    except TurnerError as error:
        assert str(error).endswith(".")
        return
    assert list(table.kinds) == list(table.frame)
    assert len(table.lines) == len(table.frame) > 0
    assert (table.lines[1:] > table.lines[:-1]).all()
    json.dumps(table.to_dict(), allow_nan=False)


STARTS = [b"", b"", b"\xff\xfe", b"\xef\xbb\xbf", b"PK\x03\x04", b"PAR1\x15", b"\xd0\xcf\x11\xe0", b"a,b\n"]
SCRAPS = [
    *',,;\t|"\n\n\n\r -.#%$()é\xa0',
    "1",
    "20",
    "2024",
    "1,5",
    "1e999",
    "a",
    "Total",
    "Mean",
    "NA",
    "yes",
    "1/2/2024",
    "sep=",
    "# ",
    "Source:",
    "```",
    "0000-00-00",
    "ß",
    "İ",
    "１",
    '=""',
]
OVERRIDES = {
    "separator": st.sampled_from([",", " ", "none", "§"]),
    "decimal": st.sampled_from(".,"),
    "header_row": st.integers(0, 3),
    "keep_lines": st.lists(st.integers(1, 4), max_size=1),
    "kinds": st.dictionaries(st.sampled_from(["a", "column 1"]), st.sampled_from(KINDS), max_size=1),
}


@seeded(200)
@given(st.sampled_from(STARTS), st.binary(max_size=200))
def test_arbitrary_bytes(start, rest):
    assert_table_or_refusal(start + rest)


@seeded(400)
@given(
    st.lists(st.sampled_from(SCRAPS), min_size=4, max_size=50),
    st.just({}) | st.fixed_dictionaries({}, optional=OVERRIDES),
)
def test_scraps_of_tables(scraps, overrides):
    assert_table_or_refusal("".join(scraps).encode(), **overrides)


ROWS = [["a", "b"], ["x", 1.5], ["y", 2]]
# Each file, with the zip entry to damage: otherwise a checksum would catch everything.
FILES = {
    "xlsx": (xlsx(S=ROWS), "xl/worksheets/sheet1.xml"),
    "ods": (ods(S=ROWS), "content.xml"),
    "xls": (xls(S=ROWS), None),
    "parquet": (pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_parquet(), None),
}


@seeded(60)
@given(
    st.sampled_from(list(FILES)), st.dictionaries(st.integers(0, 6_000), st.integers(0, 255), min_size=1, max_size=4)
)
def test_damaged_files(form, changes):
    def damage(data):
        damaged = bytearray(data)
        for place, byte in changes.items():
            damaged[place % len(data)] = byte
        return bytes(damaged)

    data, entry = FILES[form]
    assert_table_or_refusal(with_entry(data, entry, damage) if entry else damage(data))
