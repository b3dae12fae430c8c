"""A table's rows, searched and sorted for looking through. Row numbers and the table never change."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa

from turner.control import check_cancelled
from turner.reading import Table
from turner.reading.values.numerals import parse_numbers

ROW_BYTES = 64  # for a copy of one column, its order and the rows found
_DATE = re.compile(r"\d{4}(-\d\d){0,2}")


def _matches(column: pd.Series, kind: str, wanted: str) -> np.ndarray | bool:
    """Text that holds it, a number that equals it by either decimal mark, or a date in that year, month or day."""
    if kind in ("text", "yes/no"):
        return column.str.contains(wanted, case=False, regex=False).fillna(False).to_numpy(bool)
    if kind == "number":
        readings = [float(parse_numbers(pa.array([wanted]), mark)[0][0]) for mark in ".,"]
        return ((column == readings[0]) | (column == readings[1])).to_numpy()
    with suppress(ValueError):
        if _DATE.fullmatch(wanted):
            period = pd.Period(wanted)
            return column.between(period.start_time, period.end_time).to_numpy()
    return False


def rows_in_view(table: Table, rows: np.ndarray, search: str, sort_by: str | None, descending: bool) -> np.ndarray:
    """The indexes of the rows that have the `search` in any column. Blanks sort last either way."""
    if wanted := search.strip():
        found = np.zeros(len(table.frame), bool)
        for name, kind in table.kinds.items():
            check_cancelled()
            found |= _matches(table.frame[name], kind, wanted)
        rows = rows[found[rows]]
    if sort_by is None:
        return rows
    check_cancelled()
    column = table.frame[sort_by].iloc[rows]
    if table.kinds[sort_by] == "text":
        column = column.str.lower()
    return column.sort_values(ascending=not descending, kind="stable").index.to_numpy()
