"""The quick way to split text: Arrow, a block of lines at a time, for files in which a line is a row."""

import csv
from itertools import zip_longest

import numpy as np
import pyarrow as pa
from pyarrow.csv import ConvertOptions, InvalidRow, ParseOptions, ReadOptions, read_csv

from turner.reading.cells import CACHED_BYTES
from turner.reading.formats.text.decoding import blocks_of_lines
from turner.reading.grid import Grid
from turner.reading.limits import BYTES_PER_CELL, Limits
from turner.reading.threads import map_in_threads

Block = list[pa.Array]  # the columns of some rows

_BLOCK = 1 << 21
_MAX_IRREGULAR_LINES = 200  # in a block; each costs a call back into Python


def count_lines(text: bytes | memoryview) -> int:
    """The number of line feeds, found several times as quickly as by bytes.count."""
    content = np.frombuffer(text, np.uint8)
    starts = range(0, len(content), CACHED_BYTES)
    return sum(int(np.count_nonzero(content[at : at + CACHED_BYTES] == ord("\n"))) for at in starts)


def columns_of(records: list[list[str]]) -> Block:
    return [pa.array([cell or None for cell in cells], pa.string()) for cells in zip_longest(*records)]


def stack(blocks: list[Block]) -> Block:
    """Blocks of rows joined into one, with the narrower ones filled with blanks."""

    def column(place: int) -> pa.Array:
        pieces = [block[place] if place < len(block) else pa.nulls(len(block[0]), pa.string()) for block in blocks]
        return pa.concat_arrays(pieces)

    width = max(map(len, blocks))
    return map_in_threads(column, range(width), width * sum(len(block[0]) for block in blocks))


def split_with_arrow(text: bytes, separator: str, *, width: int, lines: int, limits: Limits) -> Grid | None:
    """The grid, or None unless each of the `lines` is one row and nearly all have `width` cells."""
    limits.check_columns(width)
    widest = min(limits.columns, limits.unpacked_bytes // (BYTES_PER_CELL * lines))
    blocks = list(blocks_of_lines(text, _BLOCK))
    if width > widest or any(_ends_inside_quotes(text, block.stop, separator) for block in blocks):
        return None
    parts = [memoryview(text)[block] for block in blocks]
    try:
        split = map_in_threads(lambda part: _split(part, separator, width=width, widest=widest), parts, lines * width)
    except (pa.ArrowInvalid, csv.Error):
        return None
    field_counts = np.concatenate([counts for _, counts in split])
    return Grid(stack([block for block, _ in split]), np.arange(1, lines + 1), field_counts)


def _ends_inside_quotes(text: bytes, end: int, separator: str) -> bool:
    """Whether a block's last line leaves a quote open, the one case that a count of rows would not reveal."""
    line = text[text.rfind(b"\n", 0, end - 1) + 1 : end].decode()
    try:
        return '"' in line and len(list(csv.reader([line, "\n"], delimiter=separator))) < 2
    except csv.Error:
        return True


def _split(text: memoryview, separator: str, *, width: int, widest: int) -> tuple[Block, np.ndarray]:
    """The block, and how many cells each line has. Lines with another number than `width` are split by Python."""
    irregular: dict[int, str] = {}

    def set_aside(row: InvalidRow) -> str:
        irregular[row.number - 1] = row.text
        return "error" if len(irregular) > _MAX_IRREGULAR_LINES or row.actual_columns > widest else "skip"

    types = {str(place): pa.string() for place in range(width)}
    # Arrow numbers the irregular rows only when it does not use threads of its own.
    read = ReadOptions(column_names=list(types), use_threads=False, block_size=len(text) + 1)
    parse = ParseOptions(delimiter=separator, ignore_empty_lines=False, invalid_row_handler=set_aside)
    convert = ConvertOptions(column_types=types, null_values=[""], strings_can_be_null=True, check_utf8=False)
    table = read_csv(pa.BufferReader(pa.py_buffer(text)), read, parse, convert)
    records = list(csv.reader(irregular.values(), delimiter=separator))
    counts = np.full(count_lines(text), width, np.int32)
    if table.num_rows + len(irregular) != len(counts) or len(records) != len(irregular):
        raise csv.Error("a cell spans lines")
    block = [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in table.columns]
    if not irregular:
        return block, counts
    places = list(irregular)
    counts[places] = [len(record) for record in records]
    order = pa.array(np.argsort(np.append(np.delete(np.arange(len(counts)), places), places), kind="stable"))
    return [column.take(order) for column in stack([block, columns_of(records)])], counts
