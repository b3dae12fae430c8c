"""The cells of a text file or a sheet, before anything is known about the table in them."""

from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.reading.cells import blank_where, contains, filled, flags, matches, trim, utf8_bytes
from turner.reading.journal import shorten
from turner.reading.table import LeftOut, Reason
from turner.reading.threads import map_in_threads


@dataclass(frozen=True)
class RawColumn:
    """One column's data cells as text."""

    cells: pa.Array
    stored_numbers: np.ndarray | None = None  # cells that a workbook holds as numbers, not as typed text


@dataclass
class Grid:
    columns: list[pa.Array]
    lines: np.ndarray  # where each row starts in the file, from 1
    field_counts: np.ndarray | None = None  # how many cells each line of a text file has
    stored_numbers: list[np.ndarray] | None = None
    prose_lines: frozenset[int] = frozenset()  # lines whose commas may be punctuation
    trimmed: list[int] = field(init=False)  # the columns that had spaces around cells

    def __post_init__(self) -> None:
        trimmed = map_in_threads(trim, self.columns, len(self.lines))
        self.trimmed = [place for place, column in enumerate(self.columns) if column is not trimmed[place]]
        self.columns = map_in_threads(_plainly_typed, trimmed, len(self.lines))

    def rows_in_use(self) -> np.ndarray:
        if any(not column.null_count for column in self.columns):
            return np.arange(len(self.lines))
        used = np.zeros(len(self.lines), bool)
        for column in self.columns:
            used |= filled(column)
        return np.flatnonzero(used)

    def texts(self, rows: np.ndarray) -> list[list[str]]:
        """A few rows as lists, with "" for a blank."""
        picks = pa.array(rows, pa.int64())
        columns = [column.take(picks).to_pylist() for column in self.columns]
        return [[cell or "" for cell in row] for row in zip(*columns, strict=True)]

    def column(self, place: int, rows: np.ndarray) -> RawColumn:
        cells = self.columns[place]
        unbroken = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
        cells = cells.slice(rows[0], len(rows)) if unbroken else cells.take(rows)
        return RawColumn(cells, self.stored_numbers[place][rows] if self.stored_numbers else None)

    def describe(self, rows: np.ndarray, reason: Reason) -> list[LeftOut]:
        return [
            LeftOut(int(line), reason, shorten(", ".join(filter(None, cells)), 200))
            for line, cells in zip(self.lines[rows], self.texts(rows), strict=True)
        ]


def _plainly_typed(cells: pa.Array) -> pa.Array:
    """Undo ="007", with which exports shield codes from Excel, and East Asian full-width digits."""
    highest = utf8_bytes(cells).max(initial=0)
    if highest >= ord("=") and contains(cells, "="):
        cells = pc.replace_substring_regex(cells, '^="([^"]*)"$', "\\1")
        cells = blank_where(cells, flags(pc.equal(cells, "")))
    if highest >= 0xEF and (wide := matches(cells, "^[-０-９0-9．.，,－＋％%／：￥]+$")).any():
        cells = pc.if_else(wide, pc.utf8_normalize(cells, "NFKC"), cells)
    return cells


def columns_of(records: list[list[str]]) -> list[pa.Array]:
    return [pa.array([cell or None for cell in cells], pa.string()) for cells in zip_longest(*records)]


def stack(pieces: list[list[pa.Array]], rows: int) -> list[pa.Array]:
    """Join blocks of rows, filling the narrower ones with blanks."""

    def column(place: int) -> pa.Array:
        return pa.concat_arrays(
            [piece[place] if place < len(piece) else pa.nulls(len(piece[0]), pa.string()) for piece in pieces]
        )

    return map_in_threads(column, range(max(map(len, pieces))), rows)
