"""Deciding whether 01/02/2024 is in January or February, and saying what was assumed about dates."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from turner.reading.cells import matches, spread
from turner.reading.dates import ISO, MONTH_AND_SHORT_YEAR, Dates
from turner.reading.journal import Journal, quote_some


class Order(NamedTuple):
    day_first: bool
    assumed: bool = False


def choose_order(dates: Dates, cells: pa.Array, journal: Journal) -> Order:
    if dates.day_first is dates.month_first:
        return Order(True)
    if "day_first" in journal.overrides:
        return Order(journal.overrides["day_first"])
    no_day_first, no_month_first = np.isnat(dates.day_first), np.isnat(dates.month_first)
    for_day, for_month = map(np.count_nonzero, (no_month_first > no_day_first, no_day_first > no_month_first))
    if for_day or for_month:
        return Order(bool(for_day >= for_month), bool(for_day and for_month))
    for day_first, values in ((True, dates.day_first), (False, dates.month_first)):
        known = values[~no_day_first]
        if (known == known.astype("datetime64[M]")).all() and len(np.unique(known)) > 2:  # the first of each month
            return Order(day_first, assumed=True)
    dotted = matches(spread(cells), "^\\d+\\.").any()
    return Order(bool(dotted or journal.decisions.separator == ";" or journal.decisions.decimal == ","), assumed=True)


def tell_of_dates(name: str, cells: pa.Array, dates: Dates, values: np.ndarray, order: Order, journal: Journal) -> None:
    def example(rows: np.ndarray) -> str:
        row = int(rows.argmax())
        date = values[row].astype("datetime64[D]").item()
        return f"{quote_some([cells[row].as_py()])} is {date.day} {date:%B} {date.year}"

    known = ~np.isnat(values)
    differing = (dates.day_first.view("i8") != dates.month_first.view("i8")) & known
    if differing.any():
        journal.decide(day_first=order.day_first)
        first, other = ("day", "month") if order.day_first else ("month", "day")
        if order.assumed:
            text = f"The dates in {name!r} could be read two ways; assumed {first} first, so {example(differing)}."
            remedy = journal.remedy(f"Read the {other} first", day_first=not order.day_first)
            journal.warn("date-order", text, remedy, name)
        else:
            text = f"Read the dates in {name!r} with the {first} first, so {example(differing)}."
            journal.inform("date-order", text, column=name)
        if _half_converted(cells, values, differing):
            text = (
                f"{name!r} has dates typed as text only where the day is above 12. A spreadsheet program may have "
                "swapped day and month in the others; check them against their source."
            )
            journal.warn("dates-swapped", text, column=name)
    if dates.has_zones:
        journal.inform("time-zones", f"Converted the times in {name!r} to UTC.", column=name)
    if dates.has_short_years and _year_is_in_doubt(spread(cells)):
        text = f"Assumed that the dates in {name!r} end in the year, so {example(known)}; if not, write years in full."
        journal.warn("short-years", text, journal.remedy("Read it as text", kinds={name: "text"}), name)
    elif dates.has_short_years:
        journal.inform("short-years", f"Read the two-digit years in {name!r} as 1930 to 2029.", column=name)


def _half_converted(cells: pa.Array, values: np.ndarray, typed: np.ndarray) -> bool:
    """Expecting the other order, Excel makes wrong dates of the days up to 12 and leaves the rest as text."""
    if not matches(spread(cells), ISO).any():
        return False
    days = (values.astype("datetime64[D]") - values.astype("datetime64[M]")).astype(np.int64) + 1
    return bool((days[typed] > 12).all() and (days[matches(cells, ISO)] <= 12).all())


def _year_is_in_doubt(sample: pa.Array) -> bool:
    """Jan-24 may be a day, and so may the 05 of 24/03/05 if it changes while the 24 does not."""
    if matches(sample, MONTH_AND_SHORT_YEAR, ignore_case=True).any():
        return bool(matches(sample, "(?:0[1-9]|[12]\\d|3[01])$").all())
    if not matches(sample, "^\\d\\d[-/.](?:0[1-9]|1[0-2])[-/.](?:0[1-9]|[12]\\d|3[01])\\b").all():
        return False
    firsts, lasts = ({cell[start : start + 2] for cell in sample.to_pylist()} for start in (0, 6))
    return len(lasts) > len(firsts) and not firsts <= {"01", "30", "31"}
