"""Reading and parsing a file's rows in blocks, so that its bytes are never all in memory."""

from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np
import pyarrow as pa

from turner.reading.arrow_split import count_lines, parse_block
from turner.reading.cells import filled
from turner.reading.limits import Limits
from turner.reading.numerals import opens_with_needless_zero
from turner.reading.shortcut.ends import Form, Plan, require
from turner.reading.threads import map_in_threads

_BLOCK = 1 << 22
_PIECE = 1 << 19  # stays in the processor's cache
_LONGEST_LINE = 1 << 16
# The type that Arrow parses a form's cells as, and the one that holds its values.
_TYPES: dict[Form, tuple[pa.DataType, pa.DataType | None]] = {
    "fraction": (pa.float64(), pa.float64()),
    "thousandths": (pa.float64(), pa.float64()),
    "whole": (pa.string(), pa.int64()),
    "whole with a point": (pa.string(), pa.float64()),
    "day": (pa.date32(), pa.timestamp("us")),
    "moment": (pa.timestamp("us"), pa.timestamp("us")),
    "labels": (pa.large_string(), None),
    "other": (pa.large_string(), None),
}


@dataclass(frozen=True)
class Rows:
    count: int
    values: dict[str, np.ndarray]  # numbers and dates
    gaps: dict[str, int]  # how many of them were missing
    texts: dict[str, pa.ChunkedArray]


def parse_rows(file: pa.NativeFile, plan: Plan, limits: Limits) -> Rows:
    """Raises ArrowInvalid if a line has another number of cells, or a cell is not of its column's form."""
    spans = _spans(file, plan)

    def lines_in(span: tuple[int, int]) -> int:
        size, start = span
        last = start + size - 1  # ends a line, even in a file that has no line feed there
        return 1 + sum(count_lines(file.read_at(min(_PIECE, last - at), at)) for at in range(start, last, _PIECE))

    # Counting first lets each block be written straight to its place, and the limits be checked before that.
    edges = np.cumsum([0, *map_in_threads(lines_in, spans, plan.stop)]).tolist()
    limits.check_rows(edges[-1])
    limits.check_grid(edges[-1], len(plan.forms))
    types = {name: _TYPES[form][0] for name, form in plan.forms.items()}
    held_as = {name: kind for name, form in plan.forms.items() if (kind := _TYPES[form][1])}
    values = {name: np.empty(edges[-1], kind.to_pandas_dtype()) for name, kind in held_as.items()}
    text_names = [name for name in types if name not in values]

    def parse(block: int) -> tuple[pa.Table, list[int], dict[str, np.ndarray]]:
        text = file.read_at(*spans[block])
        table = parse_block(text, plan.separator, types, gap=plan.gap, has_quotes=b'"' in text)
        rows = slice(edges[block], edges[block + 1])
        require(table.num_rows == rows.stop - rows.start)
        require(not _has_blank_row(table))
        holes = {}
        for name, kind in held_as.items():
            cells = table[name].chunk(0)
            if types[name] == pa.string():  # Arrow would read the code 007 as 7, and 0x1F as 31
                require(not opens_with_needless_zero(cells).any())
            cells = cells if types[name] == kind else cells.cast(kind)
            if kind == pa.int64() and cells.null_count:
                holes[name] = rows.start + np.flatnonzero(~filled(cells))
                cells = cells.fill_null(0)
            np.add(cells.to_numpy(zero_copy_only=False), 0, out=values[name][rows])  # a copy that turns -0 into 0
        return table.select(text_names), [table[name].null_count for name in values], holes

    tables, gaps, holes = zip(*map_in_threads(parse, range(len(spans)), plan.stop), strict=True)
    for name in set().union(*holes):  # integers have no NaN
        values[name] = values[name].astype(float)
        values[name][np.concatenate([each[name] for each in holes if name in each])] = np.nan
    texts = pa.concat_tables(tables)
    return Rows(
        edges[-1],
        values,
        dict(zip(values, np.sum(gaps, axis=0).tolist(), strict=True)),
        {name: texts[name] for name in text_names},
    )


def _spans(file: pa.NativeFile, plan: Plan) -> list[tuple[int, int]]:
    """Each block's size and start. A cut inside quotes leaves a line break in a cell, which the checks refuse."""
    edges = [plan.start]
    while (near := edges[-1] + _BLOCK) < plan.stop:
        ahead = file.read_at(min(_LONGEST_LINE, plan.stop - near), near)
        if b"\n" not in ahead:
            require(near + len(ahead) == plan.stop)
            break
        edges.append(near + ahead.index(b"\n") + 1)
    return [(stop - start, start) for start, stop in pairwise([*edges, plan.stop])]


def _has_blank_row(table: pa.Table) -> bool:
    if not all(column.null_count for column in table.columns):
        return False
    return not reduce(np.logical_or, (filled(column.chunk(0)) for column in table.columns)).all()
