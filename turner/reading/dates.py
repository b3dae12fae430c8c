"""Dates in their common spellings."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.reading.cells import blank_where, filled, flags, matches, spread
from turner.reading.spellings import MONTHS

_NAME = f"(?P<name>{'|'.join(sorted(MONTHS, key=len, reverse=True))})\\.?"
_WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\\.?,? )?"
_DAY = "(?P<day>\\d\\d?)(?:st|nd|rd|th|er|\\.)?"
_YEAR = "(?P<year>\\d{4}|\\d\\d)"
_TIME = (
    "(?:(?:t|,? +| at )(?P<hour>\\d\\d?):(?P<minute>\\d\\d)"
    "(?::(?P<second>\\d\\d)(?:[.,](?P<fraction>\\d{1,9}))?)?"
    "[ \u202f]?(?P<half>[ap]\\.?m\\.?)? ?(?P<zone>z|utc|gmt|(?:utc|gmt)?[-+]\\d\\d?(?::?\\d\\d)?)?)?"
)
# In lower case. `first` and `other` are a day and a month in an order still to be decided.
_FORMS = [
    f"^{_WEEKDAY}{form}{_TIME}$"
    for form in (
        "(?P<year>\\d{4})[-/.](?P<month>\\d\\d?)[-/.](?P<day>\\d\\d?)",
        f"(?P<first>\\d\\d?)[-/](?P<other>\\d\\d?)[-/]{_YEAR}",
        "(?P<first>\\d\\d?)\\. ?(?P<other>\\d\\d?)\\. ?(?P<year>\\d{4})",
        "(?P<first>\\d\\d)\\.(?P<other>\\d\\d)\\.(?P<year>\\d\\d)",  # stricter, since 1.2.10 is a version
        f"{_DAY}(?:[-/ ]| de | of )?{_NAME}(?:[-/ ]|, | de )?{_YEAR}",
        f"{_NAME}[-/ ]{_DAY}(?:[-/ ]|, ?){_YEAR}",
        f"{_NAME}[-/ ](?P<year>\\d{{4}})",
        "(?P<year>\\d{4})年(?P<month>\\d\\d?)月(?P<day>\\d\\d?)日",
        "(?P<year>(?:19|20)\\d\\d)-(?P<month>0[1-9]|1[0-2])",
    )
]
ANY_DATE = "|".join(re.sub(r"\?P<\w+>", "?:", form) for form in _FORMS)
_COMPACT = "^(?P<year>\\d{4})(?P<month>\\d\\d)(?P<day>\\d\\d)$"  # a date only when the user says so
ISO = "^\\d{4}-\\d\\d-\\d\\d(?:[T ]\\d\\d:\\d\\d:\\d\\d(?:\\.\\d{1,6})?)?$"
_CENTURY_TURNS_AT = 30  # as in Excel: 29 is 2029, and 30 is 1930
_PARTS = ("year", "month", "day", "first", "other", "microseconds")


@dataclass(frozen=True)
class Dates:
    """A column read in both orders. NaT where a cell is not a date in that order."""

    day_first: np.ndarray
    month_first: np.ndarray
    has_zones: bool = False
    has_short_years: bool = False


def looks_like_date(cells: pa.Array) -> np.ndarray:
    plain = matches(cells, ISO)
    return plain if plain.all() else matches(pc.utf8_lower(cells), ANY_DATE)


def parse_dates(cells: pa.Array) -> Dates:
    if matches(spread(cells), ISO).all():
        try:
            values = cells.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False, writable=True)
            if not (values < np.datetime64("0001-01-01")).any():
                return Dates(values, values)
        except pa.ArrowInvalid:
            pass  # some cell is spelled another way
    encoded = pc.dictionary_encode(cells, null_encoding="encode")
    parts, has_zones, has_short_years = _split_into_parts(pc.utf8_lower(pc.fill_null(encoded.dictionary, "")))
    rows = encoded.indices.to_numpy().astype(np.intp)
    year, month, day, first, other, clock = (parts[name] for name in _PARTS)
    return Dates(
        _assemble(year, month + other, day + first, clock)[rows],
        _assemble(year, month + first, day + other, clock)[rows],
        has_zones,
        has_short_years,
    )


def parse_serial_dates(cells: pa.Array) -> np.ndarray:
    """Excel's day numbers, such as 45352 for 1 March 2024. NaT for any other cell."""
    numbers = blank_where(cells, ~matches(cells, r"^\d{5}(?:[.,]\d+)?$"))
    days = pc.replace_substring(numbers, ",", ".").cast(pa.float64()).to_numpy(zero_copy_only=False)
    moments = np.datetime64("1899-12-30", "us") + np.rint(np.nan_to_num(days) * 86_400).astype("timedelta64[s]")
    return np.where(np.isnan(days), np.datetime64("NaT", "us"), moments)


def _split_into_parts(texts: pa.Array) -> tuple[dict[str, np.ndarray], bool, bool]:
    parts = {name: np.zeros(len(texts), np.int64) for name in _PARTS}
    waiting = np.arange(len(texts))
    has_zones = has_short_years = False
    for form in (*_FORMS, _COMPACT):
        found = pc.extract_regex(texts.take(waiting), form)
        hit = filled(found)
        if not hit.any():
            continue
        rows, waiting = waiting[hit], waiting[~hit]
        groups = dict(zip((field.name for field in found.type), found.drop_null().flatten(), strict=True))
        for name in groups.keys() & parts.keys():
            parts[name][rows] = _whole(groups[name])
        if "name" in groups:
            parts["month"][rows] = [MONTHS[name] for name in groups["name"].to_pylist()]
        if not groups.keys() & {"day", "first"}:
            parts["day"][rows] = 1
        short = rows[flags(pc.equal(pc.utf8_length(groups["year"]), 2))]
        parts["year"][short] += np.where(parts["year"][short] < _CENTURY_TURNS_AT, 2000, 1900)
        has_short_years |= len(short) > 0
        if "hour" in groups:
            parts["microseconds"][rows], possible = _time_of_day(groups)
            parts["year"][rows[~possible]] = 0
            has_zones |= bool(matches(groups["zone"], "[1-9]").any())
    return parts, has_zones, has_short_years


def _whole(digits: pa.Array) -> np.ndarray:
    return pc.utf8_lpad(digits, 1, "0").cast(pa.int64()).to_numpy()


def _time_of_day(groups: dict[str, pa.Array]) -> tuple[np.ndarray, np.ndarray]:
    """Microseconds after midnight in UTC, and whether a clock can show that time."""
    hour, minute, second = (_whole(groups[name]) for name in ("hour", "minute", "second"))
    morning, afternoon = matches(groups["half"], "a"), matches(groups["half"], "p")
    possible = (hour < np.where(morning, 13, 24)) & (minute < 60) & (second < 61)
    hour = np.where(morning | afternoon, hour % 12 + 12 * afternoon, hour)
    zones = pc.dictionary_encode(groups["zone"])
    ahead = np.array([_minutes_ahead(zone) for zone in zones.dictionary.to_pylist()])[zones.indices.to_numpy()]
    fraction = _whole(pc.utf8_rpad(groups["fraction"], 9, "0")) // 1_000
    return ((hour * 60 + minute - ahead) * 60 + second) * 1_000_000 + fraction, possible


def _minutes_ahead(zone: str) -> int:
    found = re.search(r"([-+])(\d\d??):?(\d\d)?$", zone)
    return int(f"{found[1]}1") * (int(found[2]) * 60 + int(found[3] or 0)) if found else 0


def _assemble(year: np.ndarray, month: np.ndarray, day: np.ndarray, clock: np.ndarray) -> np.ndarray:
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    real = (year > 0) & (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    return np.where(real, days + clock.astype("timedelta64[us]"), np.datetime64("NaT", "us"))
