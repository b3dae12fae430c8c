"""What a single cell looks like, for finding the table's shape from a few rows."""

import re
from enum import Enum

from turner.reading.dates import ANY_DATE
from turner.reading.numerals import ANY_NUMBER
from turner.reading.spellings import INFINITE, MISSING

_NUMBER = re.compile(ANY_NUMBER, re.ASCII)
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?$")
_DATE = re.compile(ANY_DATE, re.ASCII)


class Look(Enum):
    BLANK = 0
    MISSING = 1
    NUMBER = 2
    DATE = 3
    WORD = 4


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
    return Look.DATE if not is_word and _DATE.match(lowered) else Look.WORD
