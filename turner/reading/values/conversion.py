"""Turning one column's cells into values of a kind."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from turner.errors import listing
from turner.reading.cells import byte_of_each, filled, matches, only_digits
from turner.reading.grid import RawColumn
from turner.reading.journal import Journal, Kind, quote_some
from turner.reading.values.account import ColumnAccount
from turner.reading.values.date_order import DateOrder
from turner.reading.values.dates import DATE_NAME, parse_dates, parse_serial_dates
from turner.reading.values.decimal_mark import Choice, with_mark
from turner.reading.values.labels import as_strings, text_labels, with_na_settled, yes_no_labels
from turner.reading.values.measures import RATINGS, Measures
from turner.reading.values.numerals import parse_integers, parse_numbers
from turner.reading.values.qualified import IDENTIFIER_NAME, complete_numbers
from turner.reading.values.zones import Zone

LARGEST_EXACT = 2**53  # beyond this, a float skips whole numbers
AMBIGUOUS = ROOM_CODES, BANDS = "codes such as 1E2", "bands or grades"  # these may well be numbers
_MISSING_CODES = (-99, -999, -9999)
_DAY_NUMBERS = (10_000, 60_000)  # a spreadsheet's numbers for the days from 1927 to 2064


@dataclass(frozen=True)
class Column:
    kind: Kind
    values: Any  # an array, or a Series with a default index
    unit: str | None = None
    zones: Collection[Zone] = ()  # those that its times were written in


def _has_fractions(values: np.ndarray) -> bool:
    """Whether any value has a fractional part. The first few settle most columns."""
    return values.dtype.kind == "f" and any((part > np.floor(part)).any() for part in (values[:100], values))


def are_too_long(values: np.ndarray) -> bool:
    """Whether these are whole numbers of which a float cannot tell some from their neighbours."""
    largest = max(float(np.fmax.reduce(values)), -float(np.fmin.reduce(values)))
    return largest >= LARGEST_EXACT and not _has_fractions(values)


def warn_of_rounded_identifiers(name: str, values: np.ndarray, journal: Journal) -> None:
    """Warn of identifiers such as 1.23457E+18, whose last digits were lost before Turner saw them."""
    if IDENTIFIER_NAME.search(name) and are_too_long(values):
        text = (
            f"The numbers in {name!r} are too long to be held exactly, so different identifiers may have become "
            "one; get them from their source again, as text."
        )
        journal.warn("rounded-identifiers", text, column=name)


def _first_with_leading_zero(cells: pa.Array) -> str | None:
    """The first cell such as 02134, which is a code and not an amount."""
    suspects = cells.filter(byte_of_each(cells, 0) == ord("0"))
    codes = suspects.filter(matches(suspects, "^0\\d+$"))
    return codes[0].as_py() if len(codes) else None


@dataclass
class ColumnReader(ColumnAccount):
    """The reading of one column. Each kind's method gives None, with a note, when too few cells are of that kind."""

    kind: Kind = "text"  # the one to try
    code: str | None = None  # such as "phone numbers", for cells that only look like that kind
    measures: Measures | None = None

    @property
    def amounts(self) -> RawColumn:
        return self.measures.column if self.measures else self.raw

    def read(self, decimal: Choice | None) -> Column:
        """The column's values. `decimal` is given for a column that is to be tried as numbers."""
        column = None
        if decimal and decimal.may_be_lists and not self.forced:
            self._tell_of_keeping_text("its commas may separate the items of lists", "number", "ambiguous")
        elif decimal:
            column = self._numbers(decimal)
        elif self.code:
            self._tell_of_keeping_text(
                f"it looks like {self.code}", self.kind, "ambiguous" if self.code in AMBIGUOUS else "codes"
            )
        elif self.measures:
            self._tell_of_keeping_text("its cells are not plainly lengths of time in one unit", "number")
        elif self.kind == "date":
            column = self._dates()
        elif self.kind == "yes/no":
            column = self._yes_no()
        return column or self._text()

    def _text(self) -> Column:
        cells = self.cells if self.forced else text_labels(self.name, self.cells, self.journal, from_file=True)
        return Column("text", as_strings(with_na_settled(self.name, cells, self.journal, as_typed=self.forced)))

    def _yes_no(self) -> Column | None:
        labels = yes_no_labels(self.name, self.cells, self.journal, forced=self.forced)
        if labels is None or not self.accept("yes/no", filled(labels)):
            return None
        return Column("yes/no", as_strings(labels))

    def _numbers(self, decimal: Choice) -> Column | None:
        # Postcodes show themselves at once, which spares parsing them.
        if only_digits(self.cells) and self._keeps_as_text(_first_with_leading_zero(self.cells[:1_000])):
            return None
        cells = with_mark(self.amounts, decimal.mark)
        integers = parse_integers(cells)
        values, units = parse_numbers(cells, decimal.mark) if integers is None else (integers, [])
        if self._keeps_as_text(self._first_code(values)):
            return None
        if integers is None and not complete_numbers(self, values, cells, mark=decimal.mark):
            return None
        if set(units) == {"%", ""} and self._put_on_one_scale(values):
            units = ["%"]
        self._warn_of_missing_codes(values)
        warn_of_rounded_identifiers(self.name, values, self.journal)
        if not (self.forced or units or self.measures) and DATE_NAME.search(self.name):
            self._ask_about_day_numbers(values)
        if integers is None and not _has_fractions(values) and (np.abs(values) < LARGEST_EXACT).all():
            values = values.astype(np.int64)  # so that a group is called 4 and not 4.0
        unit = self._unit(units)
        self.journal.notes += decimal.notes
        if self.measures:
            self._tell_of_measures(values, self.measures)
        return Column("number", values, self.measures.unit if self.measures else unit)

    def _ask_about_day_numbers(self, values: np.ndarray) -> None:
        earliest, latest = _DAY_NUMBERS
        if earliest <= (lowest := np.fmin.reduce(values)) and np.fmax.reduce(values) <= latest:
            day = parse_serial_dates(pa.array([str(int(lowest))]))[0].item()
            text = (
                f"Read {self.name!r} as numbers. Are they a spreadsheet's numbers for dates, "
                f"so that {int(lowest)} is {day.day} {day:%B %Y}?"
            )
            yes = self.journal.read_as(self.name, "date", "Yes, read them as dates")
            no = self.journal.read_as(self.name, "number", "No, they are numbers")
            self.journal.ask("serial-dates", text, yes=yes, no=no, column=self.name)

    def _put_on_one_scale(self, values: np.ndarray) -> bool:
        """Make a workbook's plain 0.18 into 18 beside cells that show 18%, and return whether that was done."""
        plain = ~np.isnan(values) & ~matches(self.cells, "%")
        largest = max(1, 2 * np.nanmax(np.abs(values[~plain])) / 100)
        stored = self.raw.stored_numbers
        if stored is None or not stored[plain].all() or np.abs(values[plain]).max() > largest:
            return False
        values[plain] = [float(f"{100 * share:.15g}") for share in values[plain]]
        text = f"In {self.name!r}, read {self.quote(np.flatnonzero(plain))} as percentages, like the other cells."
        self.tell("one-scale", text)
        return True

    def _tell_of_measures(self, values: np.ndarray, measures: Measures) -> None:
        first = int((measures.found & ~np.isnan(values)).argmax())
        meaning = f"{quote_some([self.cells[first].as_py()])} is {values[first]:g}"
        text = f"Read {self.name!r} as {measures.what}, so {meaning}."
        self.tell("units", text, "text")
        bare = ~measures.found & (np.abs(values) > 0)
        if measures.what != RATINGS and bare.any():
            text = f"{self.name!r} has plain numbers on {self.journal.name_lines(self.lines[bare])}, read as written."
            self.tell("mixed-units", text, sure=False)
        if measures.assumed is not None:
            found = self.quote(np.flatnonzero(measures.assumed))
            self.tell("mixed-units", f"In {self.name!r}, took {found} for minutes and seconds, not hours.", sure=False)

    def _tell_of_keeping_text(self, reason: str, other: Kind, code: str = "codes") -> None:
        self.tell(code, f"Kept {self.name!r} as text, since {reason}.", other)

    def _dates(self) -> Column | None:
        dates = parse_dates(self.cells)
        order = DateOrder(self.name, self.cells, dates=dates, journal=self.journal)
        if not self.forced and order.may_start_with_the_year():
            self._tell_of_keeping_text("its dates may start with the year, or end in it", "date", "ambiguous")
            return None
        values = order.choose()
        if self.forced:
            values = np.where(np.isnat(values), parse_serial_dates(self.cells), values)
        if not self.accept("date", ~np.isnat(values)):
            return None
        order.tell(values)
        return Column("date", values, zones=dates.zones)

    def _keeps_as_text(self, code: str | None) -> bool:
        if code is None or self.forced:
            return False
        self._tell_of_keeping_text(f"{quote_some([code])} looks like a code", "number")
        return True

    def _first_code(self, values: np.ndarray) -> str | None:
        """A cell that would change if read as a number: it has a leading zero, or too many digits."""
        if _has_fractions(values):
            return None
        if are_too_long(values):
            huge = self.cells.filter(matches(self.cells, "^-?\\d{16,}(?:\\.0+)?$"))
            if len(huge):
                return huge[0].as_py()
        return _first_with_leading_zero(self.cells)

    def _unit(self, units: list[str]) -> str | None:
        named = [unit for unit in units if unit]
        if len(named) > 1 or (named == ["%"] and "" in units):
            mixture = listing(named) + (" and plain numbers" if "" in units else "")
            text = f"{self.name!r} mixes {mixture}; the numbers were read as written, without converting them."
            self.tell("mixed-units", text, sure=False)
            return None
        if named == ["%"]:
            self.tell("percent", f"Read the percentages in {self.name!r} as shown, so that 12% is 12.")
        elif named:
            self.tell("currency", f"Read {self.name!r} as amounts in {named[0]}.")
        return named[0] if named else None

    def _warn_of_missing_codes(self, values: np.ndarray) -> None:
        lowest = np.fmin.reduce(values)
        if lowest in _MISSING_CODES and ((values < 0) == (values == lowest)).all():
            where = self.journal.name_lines(self.lines[values == lowest])
            text = (
                f"{self.name!r} has {lowest:.0f} on {where} and no other negative number; "
                "it was kept as a value, so empty those cells if it stands for missing."
            )
            self.tell("missing-code", text, sure=False)
