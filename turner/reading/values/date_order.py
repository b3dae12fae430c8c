"""Deciding whether 01/02/2024 is in January or February, and saying what was assumed about dates."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from turner.reading.cells import all_match, matches, sample_of
from turner.reading.journal import Journal, quote_some
from turner.reading.values.dates import ISO, Dates

_MONTH_AND_DAY = r"^\pL+\.?[-/ ](?:0[1-9]|[12]\d|3[01])$"  # or year, as Excel means by Jan-24


@dataclass
class DateOrder:
    name: str
    cells: pa.Array
    dates: Dates
    journal: Journal
    day_first: bool = True
    sure: bool = True

    def may_start_with_the_year(self) -> bool:
        """Whether the year may come first: the 05 of 24/03/05 may be a day, if it changes while the 24 does not."""
        sample = sample_of(self.cells)
        if not all_match(sample, "^\\d\\d[-/.](?:0[1-9]|1[0-2])[-/.](?:0[1-9]|[12]\\d|3[01])\\b"):
            return False
        firsts, lasts = ({cell[start : start + 2] for cell in sample.to_pylist()} for start in (0, 6))
        return (
            len(lasts) > len(firsts) and not firsts <= {"01", "30", "31"} and "day_first" not in self.journal.overrides
        )

    def choose(self) -> np.ndarray:
        """The dates, in the order that the user gave or else the likelier one."""
        if "day_first" in self.journal.overrides:
            self.day_first = self.journal.overrides["day_first"]
        elif self.dates.day_first is not self.dates.month_first:
            self.day_first, self.sure = self._likelier_order()
        return self.dates.day_first if self.day_first else self.dates.month_first

    def _likelier_order(self) -> tuple[bool, bool]:
        """Whether the day comes first, and whether that is sure."""
        fits_day_first, fits_month_first = ~np.isnat(self.dates.day_first), ~np.isnat(self.dates.month_first)
        for_day = np.count_nonzero(fits_day_first & ~fits_month_first)
        for_month = np.count_nonzero(fits_month_first & ~fits_day_first)
        if for_day or for_month:
            return bool(for_day >= for_month), not (for_day and for_month)
        for day_first, values in ((True, self.dates.day_first), (False, self.dates.month_first)):
            known = values[fits_day_first]
            if (known == known.astype("datetime64[M]")).all() and len(np.unique(known)) > 2:  # the first of each month
                return day_first, False
        dotted = matches(sample_of(self.cells), "^\\d+\\.").any()
        return bool(dotted or self.journal.decisions.separator == ";" or self.journal.decisions.decimal == ","), False

    def tell(self, values: np.ndarray) -> None:
        name, journal, known = self.name, self.journal, ~np.isnat(values)
        # As integers, since NaT differs even from itself.
        differing = (self.dates.day_first.view("i8") != self.dates.month_first.view("i8")) & known
        if differing.any():
            self._tell_of_order(values, differing)
        if self.dates.has_short_years and matches(sample_of(self.cells), _MONTH_AND_DAY, ignore_case=True).all():
            example = self._example(values, known)
            text = f"Assumed that the dates in {name!r} end in the year, so {example}; if not, write years in full."
            journal.warn("short-years", text, journal.read_as(name, "text"), column=name)
        elif self.dates.has_short_years:
            decades = (values[known].astype("datetime64[Y]").astype(int) + 1970) // 10
            wraps = {193, 202} <= set(np.unique(decades).tolist())  # as when those born in 1928 land in 2028
            text = f"Read the two-digit years in {name!r} as 1930 to 2029; write them in full if any is outside that."
            journal.inform("short-years", text, column=name, sure=not wraps)

    def _tell_of_order(self, values: np.ndarray, differing: np.ndarray) -> None:
        name, journal, example = self.name, self.journal, self._example(values, differing)
        journal.decide(day_first=self.day_first)
        first, other = ("day", "month") if self.day_first else ("month", "day")
        if self.sure:
            text = f"Read the dates in {name!r} with the {first} first, so {example}."
            journal.inform("date-order", text, column=name)
        else:
            text = f"The dates in {name!r} could be read two ways; assumed {first} first, so {example}."
            remedy = journal.remedy(f"Read the {other} first", day_first=not self.day_first)
            journal.warn("date-order", text, remedy, column=name)
        if _half_converted(self.cells, values, differing):
            text = (
                f"{name!r} has dates typed as text only where the day is above 12. A spreadsheet program may have "
                "swapped day and month in the others; check them against their source."
            )
            journal.warn("dates-swapped", text, column=name)

    def _example(self, values: np.ndarray, rows: np.ndarray) -> str:
        row = int(rows.argmax())
        date = values[row].astype("datetime64[D]").item()
        return f"{quote_some([self.cells[row].as_py()])} is {date.day} {date:%B} {date.year}"


def _half_converted(cells: pa.Array, values: np.ndarray, typed: np.ndarray) -> bool:
    """Whether Excel, expecting the other order, made wrong dates of the days up to 12 and left the rest as text."""
    if not matches(sample_of(cells), ISO).any():
        return False
    days = (values.astype("datetime64[D]") - values.astype("datetime64[M]")).astype(np.int64) + 1
    return bool((days[typed] > 12).all() and (days[matches(cells, ISO)] <= 12).all())
