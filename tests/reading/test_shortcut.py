"""The shortcut for large clean files must give exactly what the full reader gives."""

import numpy as np
import pandas as pd
import pytest

from turner import reading
from turner.errors import TurnerError
from turner.reading import arrow_split, read, shortcut

_rng = np.random.default_rng(1)
ROWS = [
    f"{_rng.choice(['East', 'West End'])},{_rng.integers(0, 50)},{_rng.normal():.4f},yes,2024-01-{day % 28 + 1:02}"
    for day in range(600)
]
TOTAL = sum(int(row.split(",")[1]) for row in ROWS)


@pytest.fixture(autouse=True)
def small_files_count_as_large(monkeypatch):
    for name, size in (("_SMALLEST", 0), ("_HEAD", 1_000), ("_TAIL", 300)):
        monkeypatch.setattr(shortcut, name, size)
    monkeypatch.setattr(arrow_split, "_BLOCK", 4_000)


def file_with(row, place):
    return "\n".join(["shop,n,x,open,day", *ROWS[:place], row, *ROWS[place:]]).encode()


def outcome(data):
    try:
        table = read(data)
    except TurnerError as error:
        return str(error)
    return table.to_dict(), table.lines.tolist(), table.frame.dtypes.tolist()


@pytest.mark.parametrize("ending", [b"", b"\n"])
def test_a_clean_file_takes_the_shortcut(monkeypatch, ending):
    monkeypatch.setattr(reading, "split_text", lambda *_: pytest.fail("The full reader ran."))
    table = read(file_with('"East",,1.5,no,', 300) + ending)
    assert table.frame.iloc[300, :4].fillna(-1).tolist() == ["East", -1, 1.5, "no"]
    assert table.frame["day"].iloc[-1] == pd.Timestamp("2024-01-12")
    assert table.frame["n"].sum() == TOTAL
    assert table.lines[-1] == 602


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
def test_an_odd_row_is_read_the_same_either_way(monkeypatch, row, place):
    data = file_with(row, place)
    with_shortcut = outcome(data)
    monkeypatch.setattr(shortcut, "_SMALLEST", len(data) + 1)
    assert with_shortcut == outcome(data)
