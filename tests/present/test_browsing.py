"""Looking at the columns, and through the rows."""

import numpy as np
import pandas as pd
import pytest

import turner
from turner.present.tables.browsing import rows_in_view
from turner.present.wording.columns import profile

TABLE = turner.read(
    b"name,spend,day,won\nbo (x),12,2024-01-31,yes\nAnn,,2024-02-01,no\ncy,1.2,2023-02-01,no\n"
    b",120,,no\nBob,12,2024-02-29,no\n"
)
ALL = np.arange(5)


@pytest.mark.parametrize(
    ("search", "rows"),
    [("BO", [0, 4]), ("(", [0]), ("12", [0, 4]), ("2024-02", [1, 4]), ("2023", [2]), ("2024-13", []), ("yes", [0])],
)
def test_a_search_finds_text_in_part_a_number_in_full_and_a_date_by_its_period(search, rows):
    assert rows_in_view(TABLE, ALL, search, None, False).tolist() == rows


@pytest.mark.parametrize(("search", "rows"), [("1.2", [2]), ("1,2", [2]), ("1,3", []), ("nan", [])])
def test_a_number_is_found_by_either_decimal_mark_and_a_blank_by_neither(search, rows):
    assert rows_in_view(TABLE, ALL, search, None, False).tolist() == rows


def test_sorting_is_stable_ignores_case_and_puts_blanks_last():
    assert rows_in_view(TABLE, ALL, "", "name", False).tolist() == [1, 0, 4, 2, 3]
    assert rows_in_view(TABLE, ALL, "", "spend", True).tolist() == [3, 0, 4, 2, 1]
    assert rows_in_view(TABLE, ALL[1:], "no", "day", False).tolist() == [2, 1, 4, 3]


def test_a_column_at_a_glance():
    spend, day, won = (profile(TABLE, name, ALL) for name in ("spend", "day", "won"))
    assert (spend.blanks, spend.ends, spend.bars) == (
        1,
        ("1.2", "120"),
        np.histogram([12, 1.2, 120, 12], 20)[0].tolist(),
    )
    assert day.ends == ("2023-02-01", "2024-02-29") and sum(day.bars) == 4
    assert won.labels == [("no", 4), ("yes", 1)]
    assert profile(TABLE, "spend", ALL[1:2]).labels == []


def test_each_whole_number_of_a_short_scale_has_its_own_bar():
    ratings = turner.read(pd.DataFrame({"stars": [1, 2, 2, 5, 5, 5, 4]}).to_csv(index=False).encode())
    assert profile(ratings, "stars", np.arange(7)).bars == [1, 2, 0, 1, 3]
