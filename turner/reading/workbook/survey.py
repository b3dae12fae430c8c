"""What a look through a sheet finds before it is parsed: its extent, and what calamine does not report."""

import re
from array import array
from dataclasses import dataclass, field

from turner.errors import TurnerError
from turner.reading.limits import Limits

DAMAGED = "The workbook is damaged or of an unknown kind; open it and save it again as xlsx or CSV."
BUILT_IN_PERCENT_FORMATS = (9, 10)
_BYTES_PER_CELL = 32  # calamine keeps a slot for every cell of the rectangle, filled or not
_SPARSE_ABOVE = 2_000_000


def is_percent_format(code: str) -> bool:
    """A quoted or escaped % is only a label: it does not multiply the value by 100."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", code)


@dataclass
class SheetSurvey:
    """Rows and columns count from 0."""

    cells: int = 0
    top: int = 1 << 62
    left: int = 1 << 62
    bottom: int = -1
    right: int = -1
    percent_rows: array = field(default_factory=lambda: array("q"))
    percent_columns: array = field(default_factory=lambda: array("q"))
    uncalculated: int = 0
    hidden_rows: bool = False

    def cover(self, top: int, left: int, bottom: int, right: int, cells: int) -> None:
        self.top, self.left = min(self.top, top), min(self.left, left)
        self.bottom, self.right = max(self.bottom, bottom), max(self.right, right)
        self.cells += cells

    def mark_percent(self, row: int, column: int) -> None:
        self.percent_rows.append(row)
        self.percent_columns.append(column)

    def refusal(self, name: str, limits: Limits) -> str | None:
        if not self.cells:
            return None
        rows, columns = self.bottom - self.top + 1, self.right - self.left + 1
        if rows * columns > max(_SPARSE_ABOVE, 100 * self.cells):
            return (
                f"The sheet {name!r} reaches row {self.bottom + 1:,} and column {self.right + 1:,} but is "
                "almost empty; delete the stray cells far from the table, or save the table as CSV."
            )
        try:
            limits.check_grid(rows, columns)
            limits.check_unpacked(rows * columns * _BYTES_PER_CELL)
        except TurnerError as error:
            return str(error)
        return None
