"""Reading and parsing a file's rows in blocks, so that its bytes are never all in memory."""

from contextlib import closing
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np
import pyarrow as pa

from turner.reading.arrow_split import parse_block
from turner.reading.cells import filled
from turner.reading.limits import Limits
from turner.reading.numerals import opens_with_needless_zero
from turner.reading.shortcut.ends import Form, Plan, require
from turner.reading.threads import stream_from_threads

_BLOCK = 1 << 22
_LONGEST_LINE = 1 << 16
# The type that Arrow parses a form's cells as, and the one that holds its values.
_TYPES: dict[Form, tuple[pa.DataType, pa.DataType | None]] = {
    "fraction": (pa.float64(), pa.float64()),
    "thousandths": (pa.float64(), pa.float64()),
    "whole": (pa.string(), pa.int64()),
    "whole with a point": (pa.string(), pa.float64()),
    "day": (pa.date32(), pa.timestamp("us")),
    "moment": (pa.timestamp("us"), pa.timestamp("us")),
    "local day": (pa.large_string(), None),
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
    types = {name: _TYPES[form][0] for name, form in plan.forms.items()}
    held_as = {name: kind for name, form in plan.forms.items() if (kind := _TYPES[form][1])}

    def parse(span: tuple[int, int]) -> dict[str, pa.Array]:
        text = file.read_at(*span)
        table = parse_block(text, plan.separator, types, gap=plan.gap, has_quotes=b'"' in text)
        require(not _has_blank_row(table))
        block = {name: column.chunk(0) for name, column in zip(types, table.columns, strict=True)}
        for name, kind in held_as.items():
            if types[name] == pa.string():  # Arrow would read the code 007 as 7, and 0x1F as 31
                require(not opens_with_needless_zero(block[name]).any())
            if types[name] != kind:
                block[name] = block[name].cast(kind)
        return block

    spans = _spans(file, plan)
    values = {name: np.empty(0, kind.to_pandas_dtype()) for name, kind in held_as.items()}
    gaps = dict.fromkeys(values, 0)
    texts: dict[str, list[pa.Array]] = {name: [] for name in types if name not in values}
    count = 0
    with closing(stream_from_threads(parse, spans, plan.stop)) as blocks:
        for (size, start), block in zip(spans, blocks, strict=True):
            before, count = count, count + len(block[next(iter(types))])
            limits.check_rows(count)
            limits.check_grid(count, len(types))
            expected = count * (plan.stop - plan.start) // (start + size - plan.start)
            room = min(expected + expected // 10, limits.rows, limits.unpacked_bytes // (8 * len(types)))
            for name in values:
                values[name] = _extended(values[name], before, block[name], room)
                gaps[name] += block[name].null_count
            for name, chunks in texts.items():
                chunks.append(block[name])
    return Rows(
        count,
        {name: column[:count] for name, column in values.items()},
        gaps,
        {name: pa.chunked_array(chunks) for name, chunks in texts.items()},
    )


def _extended(values: np.ndarray, used: int, cells: pa.Array, room: int) -> np.ndarray:
    """With the cells written after those in use: in place, unless there is no room or integers need a NaN."""
    more = cells.to_numpy(zero_copy_only=False)
    if used + len(more) > len(values) or (more.dtype.kind == "f" and values.dtype.kind == "i"):
        values, earlier = np.empty(max(room, len(values)), np.result_type(values, more)), values[:used]
        values[:used] = earlier
    np.add(more, 0, out=values[used : used + len(more)])  # a copy that turns -0 into 0
    return values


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
