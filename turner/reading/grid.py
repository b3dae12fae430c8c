"""The cells of a text file or a sheet, before anything is known about the table in them."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.control import check_cancelled
from turner.reading.cells import blank_if_empty, contains, filled, matches, normalized, substitute, trim, utf8_bytes
from turner.reading.journal import LeftOut, Reason, shorten
from turner.reading.threads import map_in_threads

_CELLS_AT_ONCE = 100_000  # turned into Python strings, which holds the interpreter lock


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
    padded_columns: frozenset[int] = frozenset()  # those that had spaces around cells

    def tidy(self) -> None:
        """Trim and respell the cells, as every format does last."""
        size = len(self.lines) * len(self.columns)
        trimmed = map_in_threads(trim, self.columns, size)
        self.padded_columns = frozenset(at for at, column in enumerate(self.columns) if column is not trimmed[at])
        self.columns = map_in_threads(_plainly_typed, trimmed, size)

    def rows_in_use(self) -> np.ndarray:
        if any(not column.null_count for column in self.columns):
            return np.arange(len(self.lines))
        used = np.zeros(len(self.lines), bool)
        for column in self.columns:
            used |= filled(column)
        return np.flatnonzero(used)

    def texts(self, rows: np.ndarray) -> list[list[str]]:
        """A few rows as lists, with "" for a blank."""
        check_cancelled()
        picks = pa.array(rows, pa.int64())
        columns = [column.take(picks).to_pylist() for column in self.columns] if len(rows) else []
        return [[cell or "" for cell in row] for row in zip(*columns, strict=True)]

    def column(self, place: int, rows: np.ndarray) -> RawColumn:
        check_cancelled()
        cells = self.columns[place]
        unbroken = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
        cells = cells.slice(rows[0], len(rows)) if unbroken else cells.take(rows)
        return RawColumn(cells, self.stored_numbers[place][rows] if self.stored_numbers else None)

    def describe(self, rows: np.ndarray, reason: Reason) -> list[LeftOut]:
        described = []
        for batch in np.array_split(rows, len(rows) * len(self.columns) // _CELLS_AT_ONCE + 1):
            for line, cells in zip(self.lines[batch], self.texts(batch), strict=True):
                described.append(LeftOut(int(line), reason, shorten(", ".join(filter(None, cells)), 200)))
        return described


def _plainly_typed(cells: pa.Array) -> pa.Array:
    """The cells without the ="007" that shields codes from Excel, and with East Asian full-width digits made plain."""
    highest = utf8_bytes(cells).max(initial=0)
    if highest >= ord("=") and contains(cells, "="):
        cells = blank_if_empty(substitute(cells, '^="([^"]*)"$', "\\1"))
    if highest >= 0xEF:  # the first byte of every full-width sign
        wide = matches(cells, "^[-０-９0-9．.，,－＋％%／：￥]+$")
        cells = pc.if_else(wide, normalized(cells), cells) if wide.any() else cells
    return cells
