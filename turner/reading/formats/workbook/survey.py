"""What a look through a sheet finds before it is parsed: its extent, and what calamine does not report."""

import re
from array import array
from dataclasses import dataclass, field

from turner.errors import TurnerError
from turner.reading.limits import Limits

DAMAGED = "The workbook is damaged or of an unknown kind; open it and save it again as xlsx or CSV."
BUILT_IN_PERCENTS = (9, 10)  # Excel's numbers for the formats 0% and 0.00%
SLOT_BYTES = 32  # calamine keeps a slot for every cell of the rectangle, filled or not
_SPARSE_ABOVE = 2_000_000  # slots; a smaller sheet is cheap however empty it is
_MOST_SLOTS_PER_CELL = 100  # an emptier sheet is a small table and a stray cell far from it


def is_percent_code(code: str) -> bool:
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
    percent_cells: array = field(default_factory=lambda: array("q"))  # a row, its column, the next row, and so on
    uncalculated: int = 0
    zero_formulas: dict[int, list[int]] = field(default_factory=dict)  # the rows, in columns with no other result
    awaits_calculation: bool = False  # as the program that wrote the workbook asks
    hidden_rows: list[range] = field(default_factory=list)
    repeated_text: int = 0  # bytes, in the cells of an ods file

    @property
    def slots(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1) if self.cells else 0

    def cover(self, rows: range, columns: range, cells: int) -> None:
        self.top, self.left = min(self.top, rows.start), min(self.left, columns.start)
        self.bottom, self.right = max(self.bottom, rows.stop - 1), max(self.right, columns.stop - 1)
        self.cells += cells

    def refusal(self, name: str, limits: Limits) -> str | None:
        if not self.cells:
            return None
        rows, columns = self.bottom - self.top + 1, self.right - self.left + 1
        if self.slots > max(_SPARSE_ABOVE, _MOST_SLOTS_PER_CELL * self.cells):
            return (
                f"The sheet {name!r} reaches row {self.bottom + 1:,} and column {self.right + 1:,} but is "
                "almost empty; delete the stray cells far from the table, or save the table as CSV."
            )
        try:
            limits.check_grid(rows, columns)
            limits.check_unpacked(self.slots * SLOT_BYTES)
        except TurnerError as error:
            return str(error)
        return None
