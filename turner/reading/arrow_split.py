"""The quick way to split text: Arrow, a block of lines at a time, for files in which a line is a row."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.csv

from turner.reading.grid import Grid, columns_of, stack
from turner.reading.limits import Limits
from turner.reading.threads import map_in_threads

_BLOCK = 1 << 21
_MOST_IRREGULAR_LINES = 200  # in a block; each costs a call back into Python


@dataclass(frozen=True)
class _Block:
    pieces: list[list[pa.Array]]
    field_counts: np.ndarray


def count_lines(text: bytes | memoryview) -> int:
    """Several times as quick as bytes.count."""
    content = np.frombuffer(text, np.uint8)
    step = 1 << 18
    return sum(int(np.count_nonzero(content[at : at + step] == 10)) for at in range(0, len(content), step))


def split_with_arrow(text: bytes, mark: str, width: int, line_count: int, limits: Limits) -> Grid | None:
    """The grid, or None unless every line is one row and nearly all have `width` cells."""
    limits.check_columns(width)
    if line_count * width * 8 > limits.unpacked_bytes:
        return None
    parts = _blocks_of(text, mark)
    if parts is None:
        return None
    results = map_in_threads(lambda part: _split_block(part, mark, width, limits), parts, line_count)
    blocks = [block for block in results if block is not None]
    if len(blocks) < len(parts):
        return None
    counts = np.concatenate([block.field_counts for block in blocks])
    limits.check_grid(line_count, int(counts.max()))
    columns = stack([piece for block in blocks for piece in block.pieces], line_count)
    return Grid(columns, np.arange(1, line_count + 1), counts)


def _blocks_of(text: bytes, mark: str) -> list[memoryview] | None:
    """The text cut at line ends, or None if a cut would fall inside a cell."""
    edges = [0]
    while edges[-1] < len(text):
        edges.append(text.find(b"\n", edges[-1] + _BLOCK) + 1 or len(text))
    if any(_ends_inside_quotes(text, end, mark) for end in edges[1:]):
        return None
    return [memoryview(text)[begin:end] for begin, end in pairwise(edges)]


def parse_block(
    text: bytes | memoryview,
    mark: str,
    types: dict[str, pa.DataType],
    on_irregular: Callable[[pyarrow.csv.InvalidRow], str] | None = None,
    gap: str = "",
    has_quotes: bool = True,
) -> pa.Table:
    """Text cells are not checked for valid UTF-8."""
    # Arrow numbers the irregular rows only when it does not use threads of its own.
    return pyarrow.csv.read_csv(
        pa.BufferReader(pa.py_buffer(text)),
        pyarrow.csv.ReadOptions(column_names=list(types), use_threads=False, block_size=len(text) + 1),
        pyarrow.csv.ParseOptions(
            delimiter=mark, quote_char=has_quotes and '"', ignore_empty_lines=False, invalid_row_handler=on_irregular
        ),
        pyarrow.csv.ConvertOptions(column_types=types, null_values=[gap], strings_can_be_null=True, check_utf8=False),
    )


def _ends_inside_quotes(text: bytes, end: int, mark: str) -> bool:
    """A quote left open on a block's last line is the one case that a count of rows would not reveal."""
    line = text[text.rfind(b"\n", 0, end - 1) + 1 : end].decode()
    try:
        return '"' in line and len(list(csv.reader([line, "\n"], delimiter=mark))) < 2
    except csv.Error:
        return True


def _split_block(text: memoryview, mark: str, width: int, limits: Limits) -> _Block | None:
    irregular: dict[int, str] = {}

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        irregular[row.number - 1] = row.text
        too_much = len(irregular) > _MOST_IRREGULAR_LINES or row.actual_columns > limits.columns
        return "error" if too_much else "skip"

    try:
        table = parse_block(text, mark, dict.fromkeys(map(str, range(width)), pa.string()), set_aside)
        records = list(csv.reader(irregular.values(), delimiter=mark))
    except (pa.ArrowInvalid, csv.Error):
        return None
    line_count = count_lines(text)
    if table.num_rows + len(irregular) != line_count or len(records) != len(irregular):
        return None

    counts = np.full(line_count, width, np.int32)
    counts[list(irregular)] = [len(record) for record in records]
    regular = [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns]
    aside = columns_of(records)
    pieces, taken = [], 0
    for number, place in enumerate(irregular):
        pieces.append([column.slice(taken, place - number - taken) for column in regular])
        pieces.append([column.slice(number, 1) for column in aside])
        taken = place - number
    pieces.append([column.slice(taken) for column in regular])
    return _Block(pieces, counts)
