"""What a single cell looks like, for finding the table's shape from a few rows."""

import re
from enum import Enum

from turner.reading.values.dates import ANY_DATE
from turner.reading.values.measures import ANY_MEASURE
from turner.reading.values.numerals import ANY_NUMBER
from turner.reading.values.spellings import INFINITE, MISSING

_NUMBER = re.compile(ANY_NUMBER, re.ASCII)
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?$")
_MEASURE = re.compile(ANY_MEASURE, re.ASCII)
_DATE = re.compile(ANY_DATE, re.ASCII)
_MAX_VALUE_LENGTH = 60  # characters: room for a date in words, with its time and zone


class CellType(Enum):
    BLANK = 0
    MISSING = 1
    NUMBER = 2
    DATE = 3
    MEASURE = 4
    WORD = 5


VALUE_TYPES = (CellType.NUMBER, CellType.DATE, CellType.MEASURE)


def cell_type(cell: str) -> CellType:
    if not cell:
        return CellType.BLANK
    if len(cell) > _MAX_VALUE_LENGTH:
        return CellType.WORD
    lowered = cell.lower()
    if lowered in MISSING or lowered in INFINITE:
        return CellType.MISSING
    if cell.isalpha():
        return CellType.WORD
    if _PLAIN.match(cell) or _NUMBER.match(cell):  # the first is much the quicker
        return CellType.NUMBER
    if _DATE.match(lowered):
        return CellType.DATE
    return CellType.MEASURE if _MEASURE.match(cell) else CellType.WORD


def is_value(cell: str) -> bool:
    return cell_type(cell) in VALUE_TYPES
