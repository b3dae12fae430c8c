"""One column's cells, and the notes that account for whatever is assumed or lost in reading them."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.reading.cells import among, filled
from turner.reading.grid import RawColumn
from turner.reading.journal import Journal, Kind, quote_some
from turner.reading.values.spellings import INFINITE, MISSING
from turner.text import counted

_MAX_STRAYS = 0.2  # of a column's cells: up to this, words are slips among values; with more, it is text
_NOUNS: dict[Kind, str] = {"number": "a number", "date": "a date", "yes/no": "yes or no"}


def are_few(words: int, values: int) -> bool:
    return words <= _MAX_STRAYS * (values + words) or (words == 1 and values > 1)


@dataclass
class ColumnAccount:
    name: str
    raw: RawColumn
    lines: np.ndarray
    journal: Journal
    forced: bool = False  # whether the user chose the kind

    @property
    def cells(self) -> pa.Array:
        return self.raw.cells

    def tell(self, code: str, text: str, instead: Kind | None = None, *, sure: bool = True) -> None:
        """Note a decision about the column, with a remedy that reads it as the kind `instead`."""
        remedy = self.journal.read_as(self.name, instead) if instead else None
        self.journal.inform(code, text, remedy, column=self.name, sure=sure)

    def quote(self, rows: np.ndarray) -> str:
        different = pc.unique(self.cells.take(rows))[:6].to_pylist()
        return f"{quote_some(different, 5)} on {self.journal.name_lines(self.lines[rows])}"

    def accept(self, kind: Kind, understood: np.ndarray) -> bool:
        """Whether the column is of this kind. If so, account for every cell that was not understood."""
        good = int(np.count_nonzero(understood))
        if good == len(self.cells) - self.cells.null_count:
            return True
        rows = np.flatnonzero(~understood & filled(self.cells))
        others = self.cells.take(rows)
        is_gap = among(others, MISSING)
        strays, gaps = rows[~is_gap], others.filter(is_gap)
        wordy = int((~is_gap & ~among(others, INFINITE)).sum())
        if len(strays):
            count = f"{counted(len(strays), 'cell')} that {'is' if len(strays) == 1 else 'are'} not {_NOUNS[kind]}"
            if not (are_few(wordy, good) or self.forced):
                text = f"Read {self.name!r} as text, since it has {count}: {self.quote(strays)}."
                self.tell("mixed-column", text, kind)
                return False
            text = f"In {self.name!r}, treated {count} as missing: {self.quote(strays)}."
            self.tell("stray-values", text, "text", sure=False)
        if len(gaps):
            spellings = quote_some(pc.unique(gaps).to_pylist(), 5)
            self.tell(
                "missing", f"Read {spellings} in {self.name!r} as missing ({counted(len(gaps), 'cell')}).", "text"
            )
        return True
