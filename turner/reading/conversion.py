"""Turning one column's cells into values of a kind, with a note for whatever is assumed or lost."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.errors import listing
from turner.notes import Remedy
from turner.reading.cells import among, filled, matches, only_digits
from turner.reading.date_order import choose_order, tell_of_dates
from turner.reading.dates import DATE_NAME, parse_dates, parse_serial_dates
from turner.reading.journal import Journal, counted, quote_some
from turner.reading.labels import as_strings, text_labels, yes_no_labels
from turner.reading.measures import RATINGS, Measures
from turner.reading.numerals import first_with_leading_zero, parse_integers, parse_numbers
from turner.reading.spellings import INFINITE, MISSING
from turner.reading.table import Kind

_MOST_STRAYS = 0.2
LARGEST_EXACT = 2**53
MISSING_CODES = (-99, -999, -9999)
_NOUNS: dict[Kind, str] = {"number": "a number", "date": "a date", "yes/no": "yes or no"}


@dataclass(frozen=True)
class Column:
    kind: Kind
    values: Any  # a NumPy or pandas array
    unit: str | None = None


def narrowed(values: np.ndarray) -> np.ndarray:
    """Whole numbers as integers, so that a group is called 4 and not 4.0."""
    if values.dtype.kind == "i":
        return values
    for part in (values[:100], values):
        if not ((part == np.rint(part)) & (np.abs(part) < LARGEST_EXACT)).all():
            return values
    return values.astype(np.int64)


def tell_of_gaps(name: str, spellings: list[str], count: int, journal: Journal) -> None:
    text = f"Read {quote_some(spellings, 5)} in {name!r} as missing ({counted(count, 'cell')})."
    journal.inform("missing", text, journal.remedy("Read it as text", kinds={name: "text"}), name)


@dataclass
class ColumnReader:
    """Each kind's method gives None, with a note, when too few cells are of that kind."""

    name: str
    cells: pa.Array
    lines: np.ndarray
    journal: Journal
    forced: bool

    def text(self) -> Column:
        cells = self.cells if self.forced else text_labels(self.name, self.cells, self.journal, from_file=True)
        return Column("text", as_strings(cells))

    def yes_no(self) -> Column | None:
        labels = yes_no_labels(self.name, self.cells, self.journal, self.forced)
        if labels is None:
            return None
        return Column("yes/no", as_strings(labels)) if self._accept("yes/no", filled(labels)) else None

    def numbers(self, cells: pa.Array, decimal: str) -> Column | None:
        # Postcodes show themselves at once, which spares parsing them.
        if only_digits(self.cells) and self._keeps_as_text(first_with_leading_zero(self.cells[:1_000])):
            return None
        integers = parse_integers(cells)
        values, units = parse_numbers(cells, decimal) if integers is None else (integers, [])
        if self._keeps_as_text(self._code(values)):
            return None
        if not self._accept("number", ~np.isnan(values)):
            return None
        self._warn_of_missing_codes(values)
        if not self.forced and DATE_NAME.search(self.name) and not ((values < 25_000) | (values > 60_000)).any():
            text = f"Read {self.name!r} as numbers, but they may be a spreadsheet's day numbers for dates."
            self.journal.inform("serial-dates", text, self._read_as("date"), self.name)
        return Column("number", narrowed(values), self._unit(units))

    def measured(self, column: Column, measures: Measures) -> Column:
        first = int((measures.found & ~np.isnan(column.values)).argmax())
        meaning = f"{quote_some([self.cells[first].as_py()])} is {column.values[first]:g}"
        text = f"Read {self.name!r} as {measures.what}, so {meaning}."
        self.journal.inform("units", text, self._read_as("text"), self.name)
        if measures.what != RATINGS and (bare := ~measures.found & (np.abs(column.values) > 0)).any():
            text = f"{self.name!r} has plain numbers on {self.journal.name_lines(self.lines[bare])}, read as written."
            self.journal.warn("mixed-units", text, column=self.name)
        if measures.assumed is not None:
            cell = quote_some([self.cells[int(measures.assumed.argmax())].as_py()])
            where = self.journal.name_lines(self.lines[measures.assumed])
            text = f"In {self.name!r}, took the likes of {cell} ({where}) for minutes and seconds, not hours."
            self.journal.warn("mixed-units", text, column=self.name)
        return replace(column, unit=measures.unit)

    def tell_of_keeping_text(self, reason: str, other: Kind) -> None:
        self.journal.inform("codes", f"Kept {self.name!r} as text, since {reason}.", self._read_as(other), self.name)

    def dates(self) -> Column | None:
        dates = parse_dates(self.cells)
        order = choose_order(dates, self.cells, self.journal)
        values = dates.day_first if order.day_first else dates.month_first
        if self.forced:
            values = np.where(np.isnat(values), parse_serial_dates(self.cells), values)
        if not self._accept("date", ~np.isnat(values)):
            return None
        tell_of_dates(self.name, self.cells, dates, values, order, self.journal)
        return Column("date", values)

    def _read_as(self, kind: Kind) -> Remedy:
        label = "Read it as text" if kind == "text" else f"Read it as {kind}s"
        return self.journal.remedy(label, kinds={self.name: kind})

    def _accept(self, kind: Kind, understood: np.ndarray) -> bool:
        """Whether the column is of this kind. If so, account for every cell that was not understood."""
        good = np.count_nonzero(understood)
        if good == len(self.cells) - self.cells.null_count:
            return True
        rows = np.flatnonzero(~understood & filled(self.cells))
        others = self.cells.take(rows)
        is_gap = among(others, MISSING)
        strays, gaps = others.filter(~is_gap), others.filter(is_gap)
        wordy = int((~among(strays, INFINITE)).sum())
        few = wordy <= _MOST_STRAYS * (good + wordy) or (wordy == 1 and good > 1)
        if len(strays):
            where = self.journal.name_lines(self.lines[rows[~is_gap]])
            found = f"{quote_some(pc.unique(strays)[:6].to_pylist(), 5)} on {where}"
            verb = "is" if len(strays) == 1 else "are"
            count = f"{counted(len(strays), 'cell')} that {verb} not {_NOUNS[kind]}"
            if not (few or self.forced):
                text = f"Read {self.name!r} as text, since it has {count}: {found}."
                self.journal.inform("mixed-column", text, self._read_as(kind), self.name)
                return False
            text = f"In {self.name!r}, treated {count} as missing: {found}."
            self.journal.warn("stray-values", text, self._read_as("text"), self.name)
        if len(gaps):
            tell_of_gaps(self.name, pc.unique(gaps).to_pylist(), len(gaps), self.journal)
        return True

    def _keeps_as_text(self, code: str | None) -> bool:
        if code is None or self.forced:
            return False
        self.tell_of_keeping_text(f"{quote_some([code])} looks like a code", "number")
        return True

    def _code(self, values: np.ndarray) -> str | None:
        """A cell that would change if read as a number: it has a leading zero, or too many digits."""
        if values.dtype.kind == "f" and any(
            (np.abs(part - np.rint(part)) > 0).any() for part in (values[:100], values)
        ):
            return None
        if np.fmax.reduce(values) >= LARGEST_EXACT:
            huge = self.cells.filter((values >= LARGEST_EXACT) & matches(self.cells, "^\\d+$"))
            if len(huge):
                return huge[0].as_py()
        return first_with_leading_zero(self.cells)

    def _unit(self, units: list[str]) -> str | None:
        named = [unit for unit in units if unit]
        if len(named) > 1 or (named == ["%"] and "" in units):
            mixture = listing(named) + (" and plain numbers" if "" in units else "")
            text = f"{self.name!r} mixes {mixture}; the numbers were read as written, without converting them."
            self.journal.warn("mixed-units", text, column=self.name)
            return None
        if named == ["%"]:
            text = f"Read the percentages in {self.name!r} as shown, so that 12% is 12."
            self.journal.inform("percent", text, column=self.name)
        elif named:
            self.journal.inform("currency", f"Read {self.name!r} as amounts in {named[0]}.", column=self.name)
        return named[0] if named else None

    def _warn_of_missing_codes(self, values: np.ndarray) -> None:
        lowest = np.fmin.reduce(values)
        if lowest in MISSING_CODES and ((values < 0) == (values == lowest)).all():
            where = self.journal.name_lines(self.lines[values == lowest])
            text = (
                f"{self.name!r} has {lowest:.0f} on {where} and no other negative number; "
                "it was kept as a value, so empty those cells if it stands for missing."
            )
            self.journal.warn("missing-code", text, column=self.name)
