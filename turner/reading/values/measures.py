"""Amounts with a unit after them, such as "5 kg"; lengths of time, such as 0:02:35; ratings such as "1 - Poor"."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.control import check_cancelled
from turner.reading.cells import among, extract, filled, in_slices, matches, sample_of, substitute, utf8_bytes
from turner.reading.grid import RawColumn
from turner.reading.values.spellings import MISSING

# Each unit's spellings; the first is the one shown.
_SPELLINGS = (
    "kg Kg KG kgs|g|mg|µg μg mcg|t|lb lbs|oz|km|m|cm|mm|µm μm|nm|mi miles mile|ft|in|m² m2|m³ m3|ha|L l|mL ml|dL dl|"
    "ms|s sec secs seconds second|min mins minutes minute|h hr hrs hours hour|days day|weeks week|months month|"
    "years year yrs yr|°C ºC|°F ºF|kWh|kW|W|V|kcal|kJ|km/h|mph|kB KB|MB|GB|bpm|mmHg|ppm|mg/dL mg/dl|mmol/L mmol/l"
)
_UNITS = {spelling: unit.split()[0] for unit in _SPELLINGS.split("|") for spelling in unit.split()}
_AMOUNT = "[-+−]?\\d(?:[\\d.,'’ \xa0\u202f]*\\d)?"
_SPACE = "[ \xa0\u202f]"
_CLOCK = (
    "^(?:(?P<days>-?\\d{1,6}) days?,? \\+?)?"  # as pandas and Python write it
    "(?P<sign>-?)(?:(?P<hours>\\d{1,6}):)?(?P<middle>\\d{1,6}):(?P<last>[0-5]\\d(?:[.,]\\d+)?)$"
)
_RATING = "^(\\d\\d?)(?: ?[-–=:] ?| \\()\\pL\\pL[^\\d]*$"
_LEADING_DIGITS = re.compile("^[0-9]+")
_MAX_GROUP_LABELS = 12  # as many doses or sizes as might be the groups of a study
_MAX_MEASURE_LENGTH = 40  # characters; a longer cell is prose
_SCALE_TOPS = (5, 7, 10)  # the usual rating scales
RATINGS = "ratings"
_DURATION_NAME = re.compile(
    r"duration|elapsed|length|time (on|spent|taken)\b|(engagement|watch|wait|handle|lap|run|chip|total) ?time|"
    r"\b(pace|hours)\b|dauer|durée|duración|duração|durata",
    re.IGNORECASE,
)


def _suffix(spellings: list[str]) -> str:
    """A pattern for these units. One letter needs a space before it, since 20s is an age and 5m may be five million."""
    return "|".join(f"{_SPACE}?{each}" if len(each) > 1 else f"{_SPACE}{each}" for each in spellings)


_WITH_UNIT = re.compile(f"^{_AMOUNT}({_suffix(list(_UNITS))})$", re.ASCII)
ANY_MEASURE = f"{_WITH_UNIT.pattern}|{_CLOCK}"


@dataclass(frozen=True)
class Measures:
    column: RawColumn  # with the bare amount in place of each measure
    found: np.ndarray  # which cells were measures
    unit: str | None  # None for 1:30, which is 1.5 whether of hours or of minutes
    what: str  # for the note
    in_doubt: bool = False  # whether they are amounts at all
    assumed: np.ndarray | None = None  # cells such as 7:30 that were taken for minutes and seconds


def find_measures(name: str, column: RawColumn, forced: bool = False) -> Measures | None:
    """The column's measures, if at least half of it is in one unit. Cells in another stay, and are no numbers."""
    if utf8_bytes(column.cells).max(initial=0) <= ord("9"):
        return None
    sample = sample_of(column.cells)
    sample = sample.filter(~among(sample, MISSING))
    if not matches(sample, "\\d").any():
        return None
    if matches(sample, _CLOCK).mean() >= 0.5:
        return _times(name, column)
    worded = sample.filter(matches(sample, "[^-\\d.,]")).to_pylist()
    suffixes = (_WITH_UNIT.match(cell) for cell in worded if len(cell) < _MAX_MEASURE_LENGTH)
    units = Counter(_UNITS[found[1].strip()] for found in suffixes if found)
    unit, count = units.most_common(1)[0] if units else ("", 0)
    # With "placebo" as one of a few recurring labels, "5 mg" and "10 mg" are labels too.
    are_labels = count < len(sample) and len(pc.unique(sample)) <= min(len(sample) / 2, _MAX_GROUP_LABELS)
    if 2 * count < len(sample) or (are_labels and not forced):
        return _ratings(column, sample, forced)
    pattern = f"^({_AMOUNT})(?:{_suffix([spelling for spelling in _UNITS if _UNITS[spelling] == unit])})$"
    bare = RawColumn(substitute(column.cells, pattern, "\\1"), column.stored_numbers)
    return Measures(bare, matches(column.cells, pattern), unit=unit, what=f"amounts in {unit}")


def _ratings(column: RawColumn, sample: pa.Array, forced: bool) -> Measures | None:
    """The ratings, if only the scale's ends have words. Where every point has, as in "1 - Male", they may be codes."""
    is_bare = matches(sample, "^\\d\\d?$")
    if not (forced or is_bare.any()) or not (is_bare | matches(sample, _RATING)).all():
        return None
    found = matches(column.cells, _RATING)
    worded = [int(_LEADING_DIGITS.findall(label)[0]) for label in pc.unique(column.cells.filter(found)).to_pylist()]
    if not worded or not (forced or _is_scale(worded, set(map(int, sample.filter(is_bare).to_pylist())))):
        return None
    bare = RawColumn(substitute(column.cells, _RATING, "\\1"), column.stored_numbers)
    return Measures(bare, found, unit=None, what=RATINGS)


def _is_scale(worded: list[int], bare: set[int]) -> bool:
    """Whether the words mark the ends of a scale and perhaps its middle. "9 - Refused" does not."""
    if len(set(worded)) < len(worded) or bare.intersection(worded) or min(bare) < 1:
        return False
    return any(max(bare) < top and set(worded) <= {0, 1, (top + 1) // 2, top} for top in _SCALE_TOPS)


def _times(name: str, column: RawColumn) -> Measures:
    clocks = extract(column.cells, _CLOCK)
    found = filled(clocks)
    days, sign, hours, middle, last = (pc.fill_null(field, "") for field in clocks.flatten())
    # Beside 1:02:10, the cell 59:30 is minutes and seconds. So is 59:30.2, since minutes have no decimals.
    has_days, has_hours = matches(days, "\\d"), matches(hours, "\\d")
    found &= has_hours | ~has_days  # the 3:15 of "2 days 3:15" could be either
    shows_seconds = has_hours | matches(last, "[.,]")
    in_seconds = shows_seconds.any()
    values = (_floats(days) * 24 + _floats(hours)) * 3600 + _floats(middle) * 60 + _floats(last)
    values = np.where(matches(sign, "-"), -values, values) / (1 if in_seconds else 60)
    cells = pc.if_else(found, in_slices(lambda part: part.cast(column.cells.type), pa.array(values)), column.cells)
    stored = np.zeros_like(found) if column.stored_numbers is None else column.stored_numbers
    # Without a telling name or a workbook's word for it, 14:30:00 may be a time of day and 25:21 a score.
    is_beyond_a_clock = values.min() < 0 or _floats(hours).max() >= 24 or has_days.any()
    is_duration = is_beyond_a_clock or (found & stored).any() or _DURATION_NAME.search(name.replace("_", " "))
    lacks_hours = found & ~shows_seconds
    assumed = lacks_hours if in_seconds and lacks_hours.any() else None
    if assumed is not None and _floats(middle)[assumed].max() < 24:  # 7:30 beside 8:00:00
        is_duration = False
    unit, what = ("s", "seconds") if in_seconds else (None, "decimals")
    bare = RawColumn(cells, found | stored)
    return Measures(bare, found, unit=unit, what=what, in_doubt=not is_duration, assumed=assumed)


def _floats(digits: pa.Array) -> np.ndarray:
    check_cancelled()
    return pc.utf8_lpad(pc.replace_substring(digits, ",", "."), 1, "0").cast(pa.float64()).to_numpy()
