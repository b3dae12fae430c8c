"""Turning one column's cells into values of a kind, with a note for whatever is assumed or lost."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.errors import listing
from turner.notes import Remedy
from turner.reading.cells import among, filled, matches, spread
from turner.reading.dates import Dates, parse_dates, parse_serial_dates
from turner.reading.journal import Journal, counted, quote_some
from turner.reading.labels import as_strings, text_labels, yes_no_labels
from turner.reading.measures import Measures
from turner.reading.numerals import first_with_leading_zero, parse_integers, parse_numbers
from turner.reading.spellings import INFINITE, MISSING
from turner.reading.table import Kind

_MOST_STRAYS = 0.2
_DATE_NAME = re.compile(r"(?<![a-z])(date|day|datum|fecha)(?![a-z])", re.IGNORECASE)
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
        integers = parse_integers(cells)
        values, units = parse_numbers(cells, decimal) if integers is None else (integers, [])
        if not self.forced and (code := self._code(values)):
            text = f"Kept {self.name!r} as text, since {quote_some([code])} looks like a code."
            self.journal.inform("codes", text, self._read_as("number"), self.name)
            return None
        if not self._accept("number", ~np.isnan(values)):
            return None
        self._warn_of_missing_codes(values)
        if not self.forced and _DATE_NAME.search(self.name) and not ((values < 25_000) | (values > 60_000)).any():
            text = f"Read {self.name!r} as numbers, but they may be a spreadsheet's day numbers for dates."
            self.journal.inform("serial-dates", text, self._read_as("date"), self.name)
        return Column("number", narrowed(values), self._unit(units))

    def measured(self, column: Column, measures: Measures) -> Column:
        first = int((measures.found & ~np.isnan(column.values)).argmax())
        meaning = f"{quote_some([self.cells[first].as_py()])} is {column.values[first]:g}"
        what = f"amounts in {measures.unit}" if not measures.are_times else "seconds" if measures.unit else "decimals"
        self.journal.inform("units", f"Read {self.name!r} as {what}, so {meaning}.", self._read_as("text"), self.name)
        if (bare := ~measures.found & (np.abs(column.values) > 0)).any():
            text = f"{self.name!r} has plain numbers on {self.journal.name_lines(self.lines[bare])}, read as written."
            self.journal.warn("mixed-units", text, column=self.name)
        return replace(column, unit=measures.unit)

    def tell_of_times(self) -> None:
        text = f"Kept {self.name!r} as text, since it may hold times of day and not lengths of time."
        self.journal.inform("times", text, self._read_as("number"), self.name)

    def dates(self) -> Column | None:
        dates = parse_dates(self.cells)
        day_first, assumed = self._date_order(dates)
        values = dates.day_first if day_first else dates.month_first
        if self.forced:
            values = np.where(np.isnat(values), parse_serial_dates(self.cells), values)
        understood = ~np.isnat(values)
        if not self._accept("date", understood):
            return None
        differing = (dates.day_first.view("i8") != dates.month_first.view("i8")) & understood
        if differing.any():
            self._tell_of_date_order(values, int(differing.argmax()), day_first, assumed)
        if dates.has_zones:
            self.journal.inform("time-zones", f"Converted the times in {self.name!r} to UTC.", column=self.name)
        if dates.has_short_years:
            text = f"Read the two-digit years in {self.name!r} as 1930 to 2029."
            self.journal.inform("short-years", text, column=self.name)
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

    def _date_order(self, dates: Dates) -> tuple[bool, bool]:
        """Whether the day comes first, and whether that is only assumed."""
        if dates.day_first is dates.month_first:
            return True, False
        if "day_first" in self.journal.overrides:
            return self.journal.overrides["day_first"], False
        no_day_first, no_month_first = np.isnat(dates.day_first), np.isnat(dates.month_first)
        for_day, for_month = map(np.count_nonzero, (no_month_first > no_day_first, no_day_first > no_month_first))
        if for_day or for_month:
            return bool(for_day >= for_month), bool(for_day and for_month)
        decisions = self.journal.decisions
        dotted = matches(spread(self.cells), "^\\d+\\.").any()
        return bool(dotted or decisions.separator == ";" or decisions.decimal == ","), True

    def _tell_of_date_order(self, values: np.ndarray, row: int, day_first: bool, assumed: bool) -> None:
        self.journal.decide(day_first=day_first)
        order, other = ("day", "month") if day_first else ("month", "day")
        date = values[row].astype("datetime64[D]").item()
        example = f"{quote_some([self.cells[row].as_py()])} is {date.day} {date:%B} {date.year}"
        if assumed:
            text = f"The dates in {self.name!r} could be read two ways; assumed {order} first, so {example}."
            remedy = self.journal.remedy(f"Read the {other} first", day_first=not day_first)
            self.journal.warn("date-order", text, remedy, self.name)
        else:
            text = f"Read the dates in {self.name!r} with the {order} first, so {example}."
            self.journal.inform("date-order", text, column=self.name)
