"""A large file is split by Arrow and read in blocks, on threads. That must give what one plain pass gives."""

import random

import numpy as np
import pandas as pd
import pytest

from turner.errors import TurnerError
from turner.reading import Limits, cells, read, threads
from turner.reading.formats.text import arrow_split, decoding, delimited
from turner.reading.values import dates

HEADER = "shop,n,x,open,day"
_rng = np.random.default_rng(1)
ROWS = [
    f"{_rng.choice(['East', 'West End'])},{_rng.integers(0, 50)},{_rng.normal():.4f},yes,2024-01-{day % 28 + 1:02}"
    for day in range(600)
]
TOTAL = sum(int(row.split(",")[1]) for row in ROWS)
SMALL_BLOCKS = (
    (arrow_split, "_BLOCK", 4_000),
    (decoding, "_BLOCK", 1_001),
    (cells, "_SLICE_BYTES", 2_000),
    (dates, "_CELLS_AT_ONCE", 100),
    (dates, "_CELLS_ENCODED", 350),
    (delimited, "_ROWS_AT_ONCE", 250),
    (threads, "_CELLS_WORTH_THREADS", 0),
)


def file_with(row, place):
    return "\n".join([HEADER, *ROWS[:place], row, *ROWS[place:]]).encode()


def outcome(data):
    try:
        table = read(data)
    except TurnerError as error:
        return str(error)
    found = table.to_dict()
    # Python's splitter skips the space after a separator before it can be noted.
    found["notes"] = [note for note in found["notes"] if note["code"] != "spaces"]
    return found, table.lines.tolist(), table.frame.dtypes.tolist(), table.frame.astype(str).to_dict("list")


def in_blocks(data):
    with pytest.MonkeyPatch.context() as patch:
        for module, name, size in SMALL_BLOCKS:
            patch.setattr(module, name, size)
        return outcome(data)


def in_one_pass(data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "split_with_arrow", lambda *_, **__: None)
        return outcome(data)


@pytest.mark.parametrize("ending", [b"", b"\n", b"\n\n"])
def test_a_file_of_several_blocks(ending):
    copies = 250
    table = read("\n".join([HEADER, *ROWS * copies, '"East",,1.5,no,', *ROWS]).encode() + ending)
    assert table.frame.iloc[600 * copies, :4].fillna(-1).tolist() == ["East", -1, 1.5, "no"]
    assert table.frame["day"].iloc[-1] == pd.Timestamp("2024-01-12")
    assert table.frame["n"].sum() == TOTAL * (copies + 1)
    assert table.lines[-1] == 600 * (copies + 1) + 2


PLAIN = file_with(ROWS[0], 0)
USUAL_FORMS = {
    "Windows line ends": PLAIN.replace(b"\n", b"\r\n") + b"\r\n",
    "a mark": b"\xef\xbb\xbf" + PLAIN,
    "UTF-16": PLAIN.decode().encode("utf-16"),
    "a code page": PLAIN.decode().replace("East", "Zürich").encode("cp1252"),
    "tabs": PLAIN.replace(b",", b"\t"),
    "a title": b"Shops in March\n\n" + PLAIN,
    "a column with no name": PLAIN.removeprefix(b"shop"),
    "NA, as R writes it": PLAIN.replace(b",7,", b",NA,").replace(b"East,1,", b"NA,1,").replace(b"East,2,", b",2,"),
    "postcodes": PLAIN.replace(b"East", b"02134").replace(b"West End", b"90210"),
    "American dates": PLAIN.replace(b"2024-01-", b"12/25/20"),
    "American dates with gaps": PLAIN.replace(b"2024-01-07", b"").replace(b"2024-01-", b"12/25/20"),
    "times": PLAIN.replace(b"-01\n", b"-01 05:30:00\n"),
    "two spellings of a label": file_with("east,1,1.5,NO,2024-01-01", 300),
}


@pytest.mark.parametrize("data", USUAL_FORMS.values(), ids=USUAL_FORMS)
def test_usual_forms_are_split_by_arrow_and_read_the_same(monkeypatch, data):
    expected = in_one_pass(data)
    monkeypatch.setattr(delimited, "_PythonSplitter", lambda *_: pytest.fail("The slow splitter ran."))
    assert in_blocks(data) == expected


@pytest.mark.parametrize(
    ("limits", "mentioned"),
    [(Limits(rows=600), "600 rows"), (Limits(bytes=10_000), "0.01 MB"), (Limits(unpacked_bytes=10_000), "unpacks")],
)
def test_the_limits_hold(limits, mentioned):
    with pytest.raises(TurnerError, match=mentioned):
        read(PLAIN, limits=limits)


@pytest.mark.parametrize("place", [300, 600])
@pytest.mark.parametrize(
    "row",
    [
        *(f"East,{cell},1.5,no,2024-01-01" for cell in ("007", "0x1F", "1.200", "-999", "NA", "12345678901234567")),
        *(f"East,1,{cell},no,2024-01-01" for cell in ("nan", "inf", "5%", '"1,5"', "")),
        "east,1,1.5,NO,01/02/2024",
        " East ,1,1.5,maybe,soon",
        '"two\nlines",1,1.5,no,2024-01-01',
        '"open,1,1.5,no,2024-01-01',
        "East,1,200,1.5,no,2024-01-01",
        "East,1",
        "",
        ",,,,",
        "# a comment,,,,",
        "Source: tills,,,,",
        "shop,n,x,open,day",
        f"Total,{TOTAL},,,",
        f",{TOTAL},,,",
        f"All,{TOTAL},,,",
    ],
)
def test_an_odd_row_is_read_the_same_either_way(row, place):
    data = file_with(row, place)
    assert in_blocks(data) == in_one_pass(data)


@pytest.mark.parametrize(
    ("at_the_ends", "between"), [("1.234", "876"), ("10.2024", "03.2024"), ("12", "1 - Poor"), ("5", "5 kg")]
)
def test_a_column_whose_middle_changes_its_reading(at_the_ends, between):
    column = [at_the_ends] * 500 + [between] * 1_500 + [at_the_ends] * 100
    data = ("shop,v\n" + "".join(f"East,{cell}\n" for cell in column)).encode()
    assert in_blocks(data) == in_one_pass(data)


@pytest.mark.parametrize("place", [0, 600])
@pytest.mark.parametrize("row", [f"Everywhere,{TOTAL},0.5,no,2024-01-01", f",{TOTAL - 700},0.5,no,2024-01-01"])
def test_a_total_that_only_the_whole_file_reveals(row, place):
    data = file_with(row, place)
    assert in_blocks(data) == in_one_pass(data)


COLUMNS = {
    "count": lambda rng: str(rng.randrange(500)),
    "rounded": lambda rng: f"{rng.randrange(500)}.0",
    "size": lambda rng: f"{rng.gauss(5, 3):.{rng.choice([2, 3, 17])}f}",
    "dose": lambda rng: f"{rng.uniform(1, 9):.3f}",
    "day": lambda rng: f"{rng.uniform(45_000, 46_000):.2f}",
    "version": lambda rng: f"{rng.randrange(3)}.{rng.randrange(12)}",
    "gappy": lambda rng: rng.choice(["", "3", "41"]),
    "from R": lambda rng: rng.choice(["NA", "0.5", "41"]),
    "team": lambda rng: rng.choice(["Red", "Blue Jays", "Zürich", '"a, b"']),
    "agreed": lambda rng: rng.choice(["yes", "no"]),
    "user": lambda rng: f"u{rng.getrandbits(40):x}",
    "zip": lambda rng: f"{rng.randrange(20_000):05}",
    "when": lambda rng: f"2024-03-{rng.randint(1, 28):02}",
    "stamp": lambda rng: f"2024-03-01 {rng.randrange(24):02}:30:00",
    "sold": lambda rng: f"{rng.randint(1, 12)}/{rng.randint(1, 28)}/2024",
}
ODD_CELLS = (
    *("", " ", "NA", "n/a", "N/A", "nan", "-", "#DIV/0!", "#GETTING_DATA", "none", "YES", "red", "Total", "Summe"),
    *("007", " 007", '"007"', "-007", "0x1F", "0", "-0", "+5", " 5", "5 ", "1.200", "1.5", '"1,5"', "1e3", "1e999"),
    *("-999", "9007199254740993", "５", "5%", "$5", '="007"', "# 1", "0000-01-01", "2024-02-30", "2024-03-01 05:30"),
    *("2024-03-01T05:30:00Z", "13/13/2024", '"', '"a\nb"', '"a\rb"', "a\rb", "\r", "a\0", "\ufeffRed", "Red\xa0"),
    *('a"b', '"a"b', '""', "\udce9"),
)


@pytest.mark.parametrize("seed", range(100))
def test_a_random_table_with_odd_cells_is_read_the_same_either_way(seed):
    rng = random.Random(seed)
    names = rng.sample(sorted(COLUMNS), rng.randint(2, 4))
    rows = [[COLUMNS[name](rng) for name in names] for _ in range(1_000)]
    for _ in range(rng.randint(0, 2)):
        rng.choice(rows)[rng.randrange(len(names))] = rng.choice(ODD_CELLS)
    separator, ending = rng.choice(",,;\t"), rng.choice(["\n", "\r\n"])
    data = ending.join(map(separator.join, [names, *rows])).encode(errors="surrogateescape")
    assert in_blocks(data) == in_one_pass(data)
