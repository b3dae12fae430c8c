"""Another table below the first, whose numbers must not be mixed into the first one's columns."""

from itertools import takewhile

import numpy as np

from turner.reading.grid import Grid
from turner.reading.journal import Journal, quote_some
from turner.reading.layout.header import Row, are_untidy_values, rows_at
from turner.reading.values.cell_types import VALUE_TYPES, CellType

MAX_RECORDED = 1_000  # lines of a second table, or of titles, that are listed as left out
_MAX_GAPS = 200  # blank lines looked below; a file with more has them between its rows
_MAX_TITLES = 3  # above the second table's header
_ROWS_COMPARED = 30  # at the end of the first table, to see which columns hold values


def without_second_table(grid: Grid, header: Row, body: np.ndarray, *, journal: Journal) -> np.ndarray:
    """The body up to the first blank line that other names follow. Keeping their line reads on past it."""
    keep = journal.overrides.get("keep_lines", [])
    for start in np.flatnonzero(np.diff(body) > 1)[:_MAX_GAPS] + 1:
        rows = rows_at(grid, body, np.arange(start, min(start + _MAX_TITLES + 2, len(body))))
        titles = len(list(takewhile(lambda row: row.filled == 1 and header.filled > 1 and not _values(row), rows)))
        if titles + 2 > len(rows):
            continue
        names, below = rows[titles : titles + 2]
        line = int(grid.lines[names.index])
        if _values(names) or not _values(below) or names.cells == header.cells or line in keep:
            continue
        above = rows_at(grid, body, np.arange(max(start - _ROWS_COMPARED, 0), start))
        places = {place for row in above for place in _values(row)}
        words = {names.cells[place] for place in places if names.types[place] is CellType.WORD}
        if not words or are_untidy_values(words):
            continue
        where = journal.name_lines([line])
        remedy = journal.remedy(f"Read only the table from {where}", header_row=line)
        # "Ann, absent" after a blank line is untidy data, so one word is not enough.
        shared = set(names.cells) & set(header.cells) - {""}
        reshaped = names.filled > header.filled or (names.fields == below.fields and names.fields != header.fields)
        signs = titles or shared or reshaped or len(words) > 1 or not places.issuperset(_values(below))
        recurs = any(cell and row.cells[place] == cell for row in above for place, cell in enumerate(names.cells))
        if not signs or recurs:
            text = (
                f"A second table may start on {where}, but was read as part of the first; "
                "if it is one, put each table in a file or sheet of its own."
            )
            journal.warn("second-table", text, remedy)
            return body
        rest = body[start:]
        kept = np.isin(grid.lines[rest], keep)
        journal.record(grid.describe(rest[~kept][:MAX_RECORDED], "second table"))
        text = (
            f"Left out everything from {journal.name_lines(grid.lines[rest[:1]])} on, where another table "
            f"seems to start: {quote_some([', '.join(filter(None, names.cells))])}."
        )
        journal.warn("second-table", text, remedy)
        as_one = journal.remedy("Read them as one table", keep_lines=[line])
        journal.inform("one-table", f"If {where} is data and not a header, the table goes on below it.", as_one)
        return np.append(body[:start], rest[kept])
    return body


def _values(row: Row) -> list[int]:
    return [place for place, kind in enumerate(row.types) if kind in VALUE_TYPES]
