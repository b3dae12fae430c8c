"""A spreadsheet program that expects another separator puts each line of a CSV in one cell."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from turner.reading.cells import contains, utf8_bytes
from turner.reading.formats.text.delimited import split_text
from turner.reading.formats.text.separators import detect_separator, split
from turner.reading.grid import Grid
from turner.reading.journal import Journal
from turner.reading.overrides import NO_SEPARATOR
from turner.reading.values.cell_types import CellType, cell_type, is_value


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
    lines = pc.binary_join_element_wise(cells, "\n", "")
    text = b"\n" * (int(grid.lines[0]) - 1) + utf8_bytes(lines)[:-1].tobytes()
    return split_text(text, replace(journal, overrides={"separator": mark}))


def _separator_within(lines: list[str]) -> str | None:
    mark = detect_separator(lines)
    if mark in (NO_SEPARATOR, " ") or f"{mark} " in lines[0]:  # "price, net" above "1,5" is one column
        return None
    names, *rows = split(lines, mark)
    is_header = len(names) > 1 and all(cell_type(name.strip()) in (CellType.WORD, CellType.BLANK) for name in names)
    is_table = len(rows) > 1 and all(len(row) == len(names) for row in rows)
    return mark if is_header and is_table and any(is_value(cell.strip()) for cell in rows[0]) else None
