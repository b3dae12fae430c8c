"""Dates in their common spellings."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.control import blocks_of
from turner.reading.cells import all_match, as_mask, blank_where, filled, matches, sample_of
from turner.reading.values.spellings import MONTHS
from turner.reading.values.zones import ZONE, Zone, zone_of

_NAME = f"(?P<name>{'|'.join(sorted(MONTHS, key=len, reverse=True))})\\.?"
_WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\\.?,? )?"
_DAY = "(?P<day>\\d\\d?)(?:st|nd|rd|th|er|\\.)?"
_YEAR = "(?P<year>\\d{4}|\\d\\d)"
_FULL_YEAR = "(?P<year>(?:1[6-9]|20)\\d\\d)"
_TIME = (
    "(?:(?:t|:|,? +| at )(?P<hour>\\d\\d?)[:.](?P<minute>\\d\\d)"
    "(?:[:.](?P<second>\\d\\d)(?:[.,](?P<fraction>\\d{1,9}))?)?"
    "[ \u202f]?(?P<half>[ap]\\.?[ \xa0]?m\\.?)? ?"
    f"(?P<zone>{ZONE})?)?"
)
# In lower case. `first` and `other` are a day and a month in an order still to be decided.
_FORMS = [
    f"^{_WEEKDAY}{form}{_TIME}$"
    for form in (
        "(?P<year>\\d{4})(?:[-/]|\\. ?)(?P<month>\\d\\d?)(?:[-/]|\\. ?)(?P<day>\\d\\d?)\\.?",
        f"(?P<first>\\d\\d?)[-/](?P<other>\\d\\d?)[-/]{_YEAR}",
        "(?P<first>\\d\\d?)\\. ?(?P<other>\\d\\d?)\\. ?(?P<year>\\d{4})",
        "(?P<first>\\d\\d)\\.(?P<other>\\d\\d)\\.(?P<year>\\d\\d)",  # stricter, since 1.2.10 is a version
        f"{_DAY}(?:[-/ ]| de | of )?{_NAME}(?:[-/ ]|, | de )?{_YEAR}",
        f"{_NAME}[-/ ]{_DAY}(?:[-/ ]|, ?){_YEAR}",
        "(?P<year>\\d{4})年(?P<month>\\d\\d?)月(?P<day>\\d\\d?)日",
        f"{_FULL_YEAR}[-/ ]{_NAME}[-/ ]{_DAY}",
        f"{_NAME}[-/ ](?P<year>\\d{{4}})",
        f"{_FULL_YEAR}[-/ ]{_NAME}",
        f"{_FULL_YEAR}(?:-|-?m)(?P<month>0[1-9]|1[0-2])",
        f"(?P<month>0[1-9]|1[0-2])[-/.]{_FULL_YEAR}",
    )
]
ANY_DATE = "|".join(re.sub(r"\?P<\w+>", "?:", form) for form in _FORMS)
# These two are dates only if the column as a whole, or the user, says so.
_COMPACT = "^(?P<year>\\d{4})(?P<month>\\d\\d)(?P<day>\\d\\d)$"
_MONTH_AND_SHORT_YEAR = f"^{_NAME}[-/ ](?P<year>\\d\\d)$"
_MONTH_POINT_YEAR = "^(0[1-9]|1[0-2])\\.(19|20)\\d\\d$"
_STARTS_AS_TIMESTAMP = "^\\d{1,4}[-/.]\\d\\d?[-/.]\\d{1,4}[t, ]+\\d\\d?:\\d\\d"
DATE_NAME = re.compile(r"((?<![a-z])(date|(?<!per.)day|datum|fecha)|(?-i:Date))(?![a-z])", re.IGNORECASE)
ISO = "^\\d{4}-\\d\\d-\\d\\d(?:[T ]\\d\\d:\\d\\d:\\d\\d(?:\\.\\d{1,6})?)?$"
_CENTURY_TURNS_AT = 30  # as in Excel: 29 is 2029, and 30 is 1930
_CELLS_AT_ONCE = 50_000  # a pattern with many groups takes microseconds for each
_CELLS_ENCODED = 1_000_000  # in half a second, even if all differ


@dataclass
class Dates:
    """A column read in both orders. NaT where a cell is not a date in that order."""

    day_first: np.ndarray
    month_first: np.ndarray
    zones: set[Zone] = field(default_factory=set)
    has_short_years: bool = False


def are_dates(sample: pa.Array) -> bool:
    lowered = pc.utf8_lower(sample)
    if matches(sample, ISO).all() or matches(lowered, f"{ANY_DATE}|{_STARTS_AS_TIMESTAMP}").mean() >= 0.5:
        return True
    # Excel shows a month as Jan-24. In Jan 24, or in Jan-24, Jan-25, Jan-26, the number is more likely a day.
    parts = pc.extract_regex(lowered, _MONTH_AND_SHORT_YEAR)
    if parts.null_count or matches(sample, " ").any():
        return False
    months, years = parts.field("name"), _whole(parts.field("year"))
    steps = set(np.diff(years).tolist())  # the days of Jan-31, Feb-28, Mar-31 jump about
    return len(pc.unique(months)) > len(set(years)) and (steps <= {0, 1, -99} or steps <= {0, -1, 99})


def are_dates_in_digits(name: str, sample: pa.Array) -> bool:
    """Whether numbers are dates: 03.2024, whose 0 no number has, or 20240305 under a name such as "Date"."""
    if DATE_NAME.search(name) and all_match(sample, "^(19|20)\\d\\d(0[1-9]|1[0-2])(0[1-9]|[12]\\d|3[01])$"):
        return True
    return bool(all_match(sample, _MONTH_POINT_YEAR) and matches(sample, "^0").any())


def parse_dates(cells: pa.Array) -> Dates:
    if matches(sample_of(cells), ISO).all():
        with suppress(pa.ArrowInvalid):  # some cell is spelled another way
            values = cells.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False, writable=True)
            if not (values < np.datetime64("0001-01-01")).any():
                return Dates(values, values)
    texts: list[pa.Array] = []
    rows = np.empty(len(cells), np.int32)
    for part in blocks_of(len(cells), 1, _CELLS_ENCODED):  # each different cell of a slice is parsed once
        encoded = pc.dictionary_encode(cells[part], null_encoding="encode")
        rows[part] = encoded.indices.to_numpy() + sum(map(len, texts))
        texts.append(pc.utf8_lower(pc.fill_null(encoded.dictionary, "")))
    distinct = _parse_distinct(pa.concat_arrays(texts))
    return replace(distinct, day_first=distinct.day_first[rows], month_first=distinct.month_first[rows])


def parse_serial_dates(cells: pa.Array) -> np.ndarray:
    """The dates for Excel's day numbers, such as 45352 for 1 March 2024. NaT for any other cell."""
    numbers = blank_where(cells, ~matches(cells, r"^\d{5}(?:[.,]\d+)?$"))
    days = pc.replace_substring(numbers, ",", ".").cast(pa.float64()).to_numpy(zero_copy_only=False)
    moments = np.datetime64("1899-12-30", "us") + np.rint(np.nan_to_num(days) * 86_400).astype("timedelta64[s]")
    return np.where(np.isnan(days), np.datetime64("NaT", "us"), moments)


def _parse_distinct(texts: pa.Array) -> Dates:
    unknown = np.full(len(texts), np.datetime64("NaT", "us"))
    dates = Dates(unknown, unknown.copy())
    waiting, has_full_dates = np.ones(len(texts), bool), False
    for form in (*_FORMS, _COMPACT, _MONTH_AND_SHORT_YEAR):
        # Among fuller dates, March 2024 is not the 1st, and Mar 15 is a day that lacks its year.
        has_day = "<day>" in form or "<first>" in form
        if (has_full_dates and not has_day) or (form == _MONTH_AND_SHORT_YEAR and not waiting.all()):
            continue
        candidates = np.flatnonzero(waiting)
        for part in blocks_of(len(candidates), 1, _CELLS_AT_ONCE):
            found = pc.extract_regex(texts.take(candidates[part]), form)
            rows = candidates[part][filled(found)]
            if len(rows):
                waiting[rows] = False
                has_full_dates |= has_day
                _fill_in(dates, rows, dict(zip(found.type.names, found.drop_null().flatten(), strict=True)))
    return dates


def _fill_in(dates: Dates, rows: np.ndarray, groups: dict[str, pa.Array]) -> None:
    """Set these rows from the groups that one form found in them."""
    year = _whole(groups["year"])
    is_short = as_mask(pc.equal(pc.utf8_length(groups["year"]), 2))
    year = np.where(is_short, year + np.where(year < _CENTURY_TURNS_AT, 2000, 1900), year)
    dates.has_short_years |= bool(is_short.any())
    clock = np.zeros(len(rows), "timedelta64[us]")
    if "hour" in groups:
        clock = _time_of_day(groups)
        dates.zones |= {zone_of(text) for text in pc.unique(groups["zone"]).to_pylist() if text}
    if "first" in groups:
        first, other = _whole(groups["first"]), _whole(groups["other"])
        dates.day_first[rows] = _days(year, month=other, day=first) + clock
        dates.month_first[rows] = _days(year, month=first, day=other) + clock
        return
    if "name" in groups:
        month = np.array([MONTHS[name] for name in groups["name"].to_pylist()])
    else:
        month = _whole(groups["month"])
    day = _whole(groups["day"]) if "day" in groups else np.ones(len(rows), int)
    dates.day_first[rows] = dates.month_first[rows] = _days(year, month, day) + clock


def _whole(digits: pa.Array) -> np.ndarray:
    return pc.utf8_lpad(digits, 1, "0").cast(pa.int64()).to_numpy()


def _time_of_day(groups: dict[str, pa.Array]) -> np.ndarray:
    """The time since midnight as it is written, and NaT if no clock can show it."""
    hour, minute, second = (_whole(groups[name]) for name in ("hour", "minute", "second"))
    morning, afternoon = matches(groups["half"], "a"), matches(groups["half"], "p")
    possible = (hour < np.where(morning, 13, 24)) & (minute < 60) & (second < 61)
    hour = np.where(morning | afternoon, hour % 12 + 12 * afternoon, hour)
    fraction = _whole(pc.utf8_rpad(groups["fraction"], 9, "0")) // 1_000
    microseconds = ((hour * 60 + minute) * 60 + second) * 1_000_000 + fraction
    return np.where(possible, microseconds.astype("timedelta64[us]"), np.timedelta64("NaT", "us"))


def _days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    real = (year > 0) & (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    return np.where(real, days, np.datetime64("NaT", "D"))
