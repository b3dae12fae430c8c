"""What a single cell looks like, for finding the table's shape from a few rows."""

import re
from enum import Enum

from turner.reading.dates import ANY_DATE
from turner.reading.measures import ANY_MEASURE
from turner.reading.numerals import ANY_NUMBER
from turner.reading.spellings import INFINITE, MISSING

_NUMBER = re.compile(ANY_NUMBER, re.ASCII)
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?$")
_MEASURE = re.compile(ANY_MEASURE, re.ASCII)
_DATE = re.compile(ANY_DATE, re.ASCII)


class Look(Enum):
    BLANK = 0
    MISSING = 1
    NUMBER = 2
    DATE = 3
    MEASURE = 4
    WORD = 5


VALUES = (Look.NUMBER, Look.DATE, Look.MEASURE)


def look(cell: str) -> Look:
    if not cell:
        return Look.BLANK
    if len(cell) > 60:
        return Look.WORD
    is_word = cell.isalpha()
    if not is_word and (_PLAIN.match(cell) or _NUMBER.match(cell)):  # the first is much the quicker
        return Look.NUMBER
    lowered = cell.lower()
    if lowered in MISSING or lowered in INFINITE:
        return Look.MISSING
    if is_word:
        return Look.WORD
    return Look.DATE if _DATE.match(lowered) else Look.MEASURE if _MEASURE.match(cell) else Look.WORD
