"""What a look through a sheet finds before it is parsed: its extent, and what calamine does not report."""

import re
from array import array
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Literal

from turner.errors import TurnerError
from turner.reading.limits import Limits

DAMAGED = "The workbook is damaged or of an unknown kind; open it and save it again as xlsx or CSV."
Format = Literal["percent", "clock", "duration"]  # the number formats that change what a stored number means
# By Excel's numbers for 0% and 0.00%; for h:mm and its like; and for mm:ss, [h]:mm:ss and mm:ss.0.
BUILT_IN_FORMATS: dict[int, Format | None] = {9: "percent", 10: "percent"}
BUILT_IN_FORMATS |= {18: "clock", 19: "clock", 20: "clock", 21: "clock", 45: "duration", 46: "duration", 47: "duration"}
_MAX_DAYS = 10_000  # a larger number under a format for times is a date from 1927 on, of which only the time is shown
SLOT_BYTES = 32  # calamine keeps a slot for every cell of the rectangle, filled or not
_SPARSE_ABOVE = 2_000_000  # slots; a smaller sheet is cheap however empty it is
_MAX_SLOTS_PER_CELL = 100  # an emptier sheet is a small table and a stray cell far from it


def format_of(code: str) -> Format | None:
    """What a format's code shows. Quoted and escaped signs are only labels: such a % does not multiply by 100."""
    signs = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm', "", code.lower())
    if "%" in signs:
        return "percent"
    if not re.search(r"[hs\[]", signs) or re.search("[dy]", signs):
        return None
    return "clock" if "h" in signs and "[" not in signs else "duration"


@dataclass
class SheetSurvey:
    """A sheet's extent, and the cells that need more than calamine tells. Rows and columns count from 0."""

    cells: int = 0
    top: int = 1 << 62
    left: int = 1 << 62
    bottom: int = -1
    right: int = -1
    percent_cells: array = field(default_factory=lambda: array("q"))  # a row, its column, the next row, and so on
    respelled: bytearray = field(default_factory=bytearray)  # lines of a row, a column and the cell's true text
    uncalculated: int = 0
    zero_formulas: list[tuple[range, range]] = field(default_factory=list)  # in columns with no other result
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

    def respell(self, row: int, column: int, text: bytes) -> None:
        self.respelled += b"%d %d %b\n" % (row, column, text)

    def add_formatted(self, row: int, column: int, shown_as: Format, number: float) -> None:
        """Record a percentage, or a length of time in days, which calamine may take for a date or a time of day."""
        if shown_as == "percent":
            self.percent_cells.extend((row, column))
        elif abs(number) < _MAX_DAYS and (shown_as == "duration" or not 0 <= number < 1):
            self.respell(row, column, str(timedelta(milliseconds=round(number * 86_400_000))).encode())

    def refusal(self, name: str, limits: Limits) -> str | None:
        if not self.cells:
            return None
        rows, columns = self.bottom - self.top + 1, self.right - self.left + 1
        if self.slots > max(_SPARSE_ABOVE, _MAX_SLOTS_PER_CELL * self.cells):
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
