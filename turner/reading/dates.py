"""Dates in their common spellings."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.reading.cells import all_match, blank_where, filled, flags, matches, spread
from turner.reading.spellings import MONTHS

_NAME = f"(?P<name>{'|'.join(sorted(MONTHS, key=len, reverse=True))})\\.?"
_WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\\.?,? )?"
_DAY = "(?P<day>\\d\\d?)(?:st|nd|rd|th|er|\\.)?"
_YEAR = "(?P<year>\\d{4}|\\d\\d)"
# Hours ahead of UTC. CST, IST and BST each name several zones.
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "jst": 9}
_ZONES |= {"edt": -4, "est": -5, "cdt": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8}
_TIME = (
    "(?:(?:t|:|,? +| at )(?P<hour>\\d\\d?)[:.](?P<minute>\\d\\d)"
    "(?:[:.](?P<second>\\d\\d)(?:[.,](?P<fraction>\\d{1,9}))?)?"
    "[ \u202f]?(?P<half>[ap]\\.?[ \xa0]?m\\.?)? ?"
    f"(?P<zone>{'|'.join(_ZONES)}|(?:utc|gmt)?[-+]\\d\\d?(?::?\\d\\d)?)?)?"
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
        f"{_NAME}[-/ ](?P<year>\\d{{4}})",
        "(?P<year>\\d{4})年(?P<month>\\d\\d?)月(?P<day>\\d\\d?)日",
        "(?P<year>(?:19|20)\\d\\d)-(?P<month>0[1-9]|1[0-2])",
        "(?P<month>0[1-9]|1[0-2])[-/.](?P<year>(?:19|20)\\d\\d)",
    )
]
ANY_DATE = "|".join(re.sub(r"\?P<\w+>", "?:", form) for form in _FORMS)
# These two are dates only if the column as a whole, or the user, says so.
_COMPACT = "^(?P<year>\\d{4})(?P<month>\\d\\d)(?P<day>\\d\\d)$"
MONTH_AND_SHORT_YEAR = f"^{_NAME}[-/ ](?P<year>\\d\\d)$"
MONTH_POINT_YEAR = "^(0[1-9]|1[0-2])\\.(19|20)\\d\\d$"
DATE_NAME = re.compile(r"(?<![a-z])(date|day|datum|fecha)(?![a-z])", re.IGNORECASE)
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


def are_dates(sample: pa.Array) -> bool:
    if matches(sample, ISO).all() or matches(lowered := pc.utf8_lower(sample), ANY_DATE).mean() >= 0.5:
        return True
    # Excel shows a month as Jan-24. In Jan-24, Jan-25, Jan-26 the number is more likely a day.
    parts = pc.extract_regex(lowered, MONTH_AND_SHORT_YEAR)
    if parts.null_count:
        return False
    months, years = parts.field("name"), _whole(parts.field("year"))
    steps = set(np.diff(years).tolist())  # the days of Jan-31, Feb-28, Mar-31 jump about
    return len(pc.unique(months)) > len(set(years)) and (steps <= {0, 1, -99} or steps <= {0, -1, 99})


def are_dates_in_digits(name: str, sample: pa.Array) -> bool:
    """For cells that are numbers too: 03.2024, whose 0 no number has, or 20240305 under a name such as "Date"."""
    if DATE_NAME.search(name) and all_match(sample, "^(19|20)\\d\\d(0[1-9]|1[0-2])(0[1-9]|[12]\\d|3[01])$"):
        return True
    return bool(all_match(sample, MONTH_POINT_YEAR) and matches(sample, "^0").any())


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
    for form in (*_FORMS, _COMPACT, MONTH_AND_SHORT_YEAR):
        if form == MONTH_AND_SHORT_YEAR and len(waiting) < len(texts):
            break  # among fuller dates, Mar 15 is a day that lacks its year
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
            has_zones |= any(map(_minutes_ahead, pc.unique(groups["zone"]).to_pylist()))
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
    return int(f"{found[1]}1") * (int(found[2]) * 60 + int(found[3] or 0)) if found else 60 * _ZONES.get(zone, 0)


def _assemble(year: np.ndarray, month: np.ndarray, day: np.ndarray, clock: np.ndarray) -> np.ndarray:
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    real = (year > 0) & (month >= 1) & (month <= 12) & (days.astype("datetime64[M]") == months)
    return np.where(real, days + clock.astype("timedelta64[us]"), np.datetime64("NaT", "us"))
