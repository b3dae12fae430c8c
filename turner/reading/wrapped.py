"""A spreadsheet program that expects another separator puts each line of a CSV in one cell."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from turner.reading.cells import contains
from turner.reading.delimited import split_text
from turner.reading.grid import Grid
from turner.reading.journal import Journal
from turner.reading.looks import VALUES, Look, look
from turner.reading.overrides import NO_SEPARATOR
from turner.reading.separators import detect_separator, split


def unwrapped(grid: Grid, journal: Journal) -> Grid:
    if len(grid.columns) > 1 or "separator" in journal.overrides or (np.diff(grid.lines) != 1).any():
        return grid
    cells = pc.fill_null(grid.columns[0], "")
    mark = _separator_within(cells[:200].to_pylist())
    if mark is None or contains(cells, "\n"):
        return grid
    remedy = journal.remedy("Read it as one column", separator=NO_SEPARATOR)
    journal.inform("separator", f"Each row was one cell, which was split into columns at {mark!r}.", remedy)
    journal.decide(separator=mark)
    text = "\n" * (int(grid.lines[0]) - 1) + "\n".join(cells.to_pylist())
    return split_text(text.encode(), replace(journal, overrides={"separator": mark}))


def _separator_within(lines: list[str]) -> str | None:
    mark = detect_separator(lines)
    if mark in (NO_SEPARATOR, " ") or f"{mark} " in lines[0]:  # "price, net" above "1,5" is one column
        return None
    names, *rows = split(lines, mark)
    is_header = len(names) > 1 and all(look(name.strip()) in (Look.WORD, Look.BLANK) for name in names)
    is_table = len(rows) > 1 and all(len(row) == len(names) for row in rows)
    return mark if is_header and is_table and any(look(cell.strip()) in VALUES for cell in rows[0]) else None
