"""Lines of a text file with more or fewer cells than the header, whose values may have shifted."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from turner.reading.cells import filled, matches
from turner.reading.grid import RawColumn
from turner.reading.journal import Journal, Refusal
from turner.reading.layout.header import Row
from turner.reading.overrides import SEPARATORS
from turner.text import counted

_MAX_SKIPPED = 50  # with more such lines, the fault is in how the file was written


@dataclass(frozen=True)
class TextRows:
    columns: list[RawColumn]
    counts: np.ndarray  # how many cells each line has
    lines: np.ndarray
    journal: Journal

    def have_names(self, header: Row) -> bool:
        """Whether each row starts with a name that has nothing above it, as R writes them."""
        if not header.cells[0] or (self.counts != header.fields + 1).any():
            return False
        first, last = self.columns[0].cells, self.columns[header.fields].cells
        if last.null_count == len(last) or first.null_count or len(pc.unique(first)) < len(first):
            return False
        separator = self.journal.decisions.separator
        if separator == ",":  # unquoted decimal commas also add one cell to every line
            is_numbered = all(name == str(number) for number, name in enumerate(first[:50].to_pylist(), 1))
            columns = self.columns[1 if is_numbered else 0 : header.fields + 1]
            whole = [matches(column.cells, "^\\W*\\d+\\W*$").all() for column in columns]
            if any(left and right for left, right in pairwise(whole)):
                return False
        text = "Each row has one cell more than the header, so the first cell was read as the row's name."
        self.journal.inform("row-names", text, sure=separator in (" ", "\t"))
        return True

    def check_lengths(self, header: Row | None) -> None:
        expected = header.fields if header else int(np.bincount(self.counts).argmax())
        self._refuse_overflow(expected, "the header has" if header else "most have")
        longer = self.counts > expected
        shifted = longer & filled(self.columns[expected - 1].cells)
        if shifted.any() and longer.mean() <= 0.5:
            where = self.journal.name_lines(self.lines[shifted])
            text = f"There are more separators on {where} than on the others; "
            self.journal.warn("long-lines", text + "check that no value has slipped into the next column.")
        named = max(place for place, name in enumerate(header.cells) if name) + 1 if header else expected
        if (self.counts < named).any():
            where = self.journal.name_lines(self.lines[self.counts < named])
            text = f"Found fewer than {counted(named, 'cell')} on {where}, and read the last ones as missing."
            self.journal.warn("short-lines", text)

    def _refuse_overflow(self, expected: int, norm: str) -> None:
        overflowing = np.zeros(len(self.lines), bool)
        for column in self.columns[expected:]:
            overflowing |= filled(column.cells)
        if overflowing.any():
            row, sign = overflowing.argmax(), self.journal.decisions.separator
            named_sign = next((f"a {name}" for name, each in SEPARATORS.items() if each == sign), repr(sign))
            lines = self.lines[overflowing].tolist()
            text = (
                f"Line {lines[0]} has {self.counts[row]} cells where {norm} {expected}; put quotation marks "
                f"around any cell that contains {named_sign}, or choose another separator or header row."
            )
            if len(lines) > _MAX_SKIPPED or overflowing.mean() > 0.5:
                raise Refusal(text, lines[0])
            skip = self.journal.remedy(f"Skip {self.journal.name_lines(lines)}", skip_lines=lines)
            text += f" Or skip {self.journal.name_lines(lines, _MAX_SKIPPED)} (skip_lines, --skip-line)."
            raise Refusal(text, lines[0], skip)
