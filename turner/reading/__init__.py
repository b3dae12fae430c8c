"""Files as people save them, read into a Table.

`reader.py` has the steps: formats/ turns bytes into a grid of cells, layout/ finds the header and the data rows
in it, and values/ gives each column a kind.

Much of this is guesswork about how people lay out tables. Unless its comment gives a source, a named threshold
is a judgement and not a fitted value, and the comment says what it separates.
"""

from turner.reading.catalogue import Example, examples
from turner.reading.formats.sources import load
from turner.reading.journal import KINDS, Decisions, Kind, LeftOut, Refusal, shorten
from turner.reading.limits import MAX_BYTES, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES, Limits
from turner.reading.memory import memory_needed
from turner.reading.overrides import OVERRIDES, SEPARATORS
from turner.reading.reader import as_table, is_table_like, read
from turner.reading.table import ColumnSummary, Table
from turner.reading.values.spellings import NO, YES

__all__ = [
    "KINDS",
    "MAX_BYTES",
    "MAX_COLUMNS",
    "MAX_ROWS",
    "MAX_UNPACKED_BYTES",
    "NO",
    "OVERRIDES",
    "SEPARATORS",
    "YES",
    "ColumnSummary",
    "Decisions",
    "Example",
    "Kind",
    "LeftOut",
    "Limits",
    "Refusal",
    "Table",
    "as_table",
    "examples",
    "is_table_like",
    "load",
    "memory_needed",
    "read",
    "shorten",
]
