"""A shortcut for a large, clean text file: parse its numbers directly, without holding them as text.

The full reader runs on the file's two ends. If it finds nothing to remark on, Arrow reads the whole with
the types found there. Any sign that the full reader might decide otherwise abandons the shortcut, so
the result is the same either way.
"""

from dataclasses import replace
from functools import reduce

import numpy as np
import pyarrow as pa

from turner.errors import TurnerError
from turner.reading.arrow_split import blocks_of, count_lines, parse_block
from turner.reading.cells import contains, filled
from turner.reading.columns import LARGEST_EXACT, MISSING_CODES, Column, convert_columns, narrowed
from turner.reading.delimited import pads_quotes, split_text
from turner.reading.grid import Grid, RawColumn
from turner.reading.journal import Journal
from turner.reading.layout import lay_out
from turner.reading.threads import map_in_threads
from turner.reading.totals import may_mention_a_sum

_SMALLEST = 4_000_000
_HEAD, _TAIL = 1 << 16, 1 << 12


def read_clean_text(text: bytes, journal: Journal) -> tuple[dict[str, Column], np.ndarray] | None:
    if len(text) < _SMALLEST or journal.overrides:
        return None
    trial = replace(journal, notes=[])
    types = _types_at_the_ends(text, trial)
    table = _parse(text, types, trial) if types else None
    if table is None:
        return None
    lines = np.arange(2, table.num_rows + 2)
    numeric = [name for name, kind in types.items() if kind != pa.string()]
    others = [name for name in types if name not in numeric]
    numbers = map_in_threads(lambda name: _unremarkable_numbers(table[name]), numeric, len(lines))
    grid = Grid([table[name].combine_chunks() for name in others], lines)
    if any(column is None for column in numbers) or grid.trimmed or _may_have_other_rows(table, grid):
        return None
    rest = replace(journal, notes=[], decisions=replace(trial.decisions, day_first=None))
    columns = convert_columns(dict(zip(others, map(RawColumn, grid.columns), strict=True)), lines, rest)
    if any(column.kind == "number" for column in columns.values()):
        return None
    columns |= {name: column for name, column in zip(numeric, numbers, strict=True) if column}
    journal.decisions = rest.decisions
    journal.notes += rest.notes
    return {name: columns[name] for name in types}, lines


def _types_at_the_ends(text: bytes, trial: Journal) -> dict[str, pa.DataType]:
    """Each column's type, or nothing unless the ends are a header on line 1 above plain rows."""
    ends = text[: text.rfind(b"\n", 0, _HEAD) + 1] + text[text.rfind(b"\n", 0, -_TAIL) + 1 :]
    try:
        grid = split_text(ends, trial)
        layout = lay_out(grid, trial)
        columns = convert_columns(layout.columns, layout.lines, trial)
    except TurnerError:
        return {}
    found = trial.decisions
    if found.header_row != 1 or found.decimal != "." or found.separator not in (",", ";", "\t", "|"):
        return {}
    numeric = {name for name, column in columns.items() if column.kind == "number"}
    if not numeric or any(note.column is None or note.column in numeric for note in trial.notes):
        return {}
    if len(columns) != len(grid.columns) or grid.lines[1] != 2:
        return {}
    return {
        name: pa.string() if name not in numeric else pa.float64() if contains(raw.cells, ".") else pa.int64()
        for name, raw in layout.columns.items()
    }


def _parse(text: bytes, types: dict[str, pa.DataType], trial: Journal) -> pa.Table | None:
    mark = str(trial.decisions.separator)
    start = text.index(b"\n") + 1
    blocks = blocks_of(text, mark, start)
    if blocks is None or pads_quotes(text, mark):
        return None
    counts = map_in_threads(count_lines, blocks, len(text) // 100)
    rows = sum(counts) + (not text.endswith(b"\n"))
    if rows > trial.limits.rows or rows * len(types) * 8 > trial.limits.unpacked_bytes:
        return None

    def parse(block: memoryview) -> pa.Table | None:
        return None if _has_leading_zero(block, mark) else parse_block(block, mark, types)

    try:
        tables = map_in_threads(parse, blocks, rows)
    except pa.ArrowInvalid:
        return None
    if any(table is None for table in tables) or sum(map(len, filter(None, tables))) != rows:
        return None
    return pa.concat_tables(tables)


def _has_leading_zero(block: memoryview, mark: str) -> bool:
    """Arrow would read the code 007 as 7, and 0x1F as 31."""
    content = np.frombuffer(block, np.uint8)
    step = 1 << 17  # small enough to stay in the processor's cache
    for start in range(0, len(content), step):
        part = content[start : start + step + 2]
        before = part[:-2]
        opens = (before == ord(mark)) | (before == ord("\n")) | (before == ord('"'))
        if (opens & (part[1:-1] == ord("0")) & (part[2:] >= ord("0")) & (part[2:] != ord(mark))).any():
            return True
    return bytes(block[:1]) == b"0" and bytes(block[1:2]).isalnum()


def _unremarkable_numbers(cells: pa.ChunkedArray) -> Column | None:
    values = np.require(cells.to_numpy(), requirements="W")
    known = values[~np.isnan(values)] if cells.null_count else values
    lowest, highest = known.min(), known.max()
    if len(known) + cells.null_count != len(values) or not -LARGEST_EXACT < lowest <= highest < LARGEST_EXACT:
        return None  # "nan", "inf" or a long code
    may_be_total = abs(values[-1]) > 0 and np.isclose(known.sum(dtype=float), 2 * values[-1], rtol=0.01, atol=0)
    return None if may_be_total or lowest in MISSING_CODES else Column("number", narrowed(values))


def _may_have_other_rows(table: pa.Table, words: Grid) -> bool:
    """Blank lines, comments or totals in the middle of the file."""
    in_use = (filled(column.combine_chunks()) for column in table.columns)
    if all(column.null_count for column in table.columns) and not reduce(np.logical_or, in_use).all():
        return True
    if words.columns and contains(words.columns[0], "#"):
        return True
    return any(map_in_threads(may_mention_a_sum, words.columns, table.num_rows))
