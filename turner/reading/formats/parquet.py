"""Parquet files, whose few kilobytes can describe gigabytes."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from turner.control import check_cancelled
from turner.errors import TurnerError
from turner.reading.formats.frames import arrow_column, as_series, is_text, plain_columns, text_cells, with_range_index
from turner.reading.grid import RawColumn
from turner.reading.journal import Journal
from turner.reading.limits import BYTES_PER_CELL, Limits
from turner.reading.names import tidy_name, unique_names
from turner.reading.values.conversion import Column
from turner.reading.values.kinds import check_column_names, convert_columns

ARROW_FAILURES = (pa.ArrowException, OSError, ValueError, OverflowError, KeyError)
_ROWS_AT_ONCE, _CELLS_AT_ONCE = 65_536, 4_000_000  # in a batch, between which a reading can be cancelled


def read_parquet(data: bytes, journal: Journal) -> tuple[dict[str, Column], np.ndarray]:
    """The columns, and the rows' numbers."""
    journal.decide(format="parquet")
    try:
        table = pa.Table.from_batches(map(_spelled_out, read_batches(pa.BufferReader(data), journal)))
        return _convert(with_range_index(table, pq.read_schema(pa.BufferReader(data)), journal), journal)
    except pa.ArrowNotImplementedError as error:
        remedy = "convert that column to plain numbers or text, and export it again"
        raise TurnerError(f"The Parquet file has a type that Turner cannot read ({error}); {remedy}.") from None
    except ARROW_FAILURES:
        raise TurnerError("The Parquet file is damaged or incomplete; export it again.") from None


def _convert(table: pa.Table, journal: Journal) -> tuple[dict[str, Column], np.ndarray]:
    """The columns and the rows' numbers. Text, and any column that is to change its kind, is read as a CSV's is."""
    names = unique_names([tidy_name(name) for name in table.column_names], journal)
    check_column_names(names, journal)
    lines = np.arange(1, table.num_rows + 1)
    typed, raw = {}, {}
    for name, values in zip(names, table.columns, strict=True):
        if is_text(values.type):
            raw[name] = RawColumn(text_cells(as_series(values)))
            continue
        own = replace(journal, notes=[])  # which count only if the column keeps its kind
        column = arrow_column(name, values, own)
        if journal.overrides.get("kinds", {}).get(name, column.kind) == column.kind:
            typed[name] = column
            journal.notes += own.notes
        else:
            # Arrow spells a duration or a period as a count of its own units.
            is_count = pa.types.is_duration(values.type) or isinstance(values.type, pa.ExtensionType)
            cells = text_cells(pd.Series(column.values)) if is_count else values.combine_chunks().cast(pa.string())
            raw[name] = RawColumn(cells, np.full(len(lines), column.kind == "number"))
    columns = typed | convert_columns(raw, lines, journal)
    return {name: columns[name] for name in names}, lines


def _checked_chunks(meta: pq.FileMetaData, limits: Limits) -> list[pq.ColumnChunkMetaData]:
    """Each column's part of each row group, unless the sizes that the file declares are over the limits."""
    limits.check_columns(meta.num_columns)
    groups = [meta.row_group(number) for number in range(meta.num_row_groups)]
    rows = max(meta.num_rows, sum(group.num_rows for group in groups))
    limits.check_rows(rows)
    limits.check_grid(rows, meta.num_columns)
    chunks = [group.column(place) for group in groups for place in range(meta.num_columns)]
    limits.check_unpacked(sum(chunk.total_uncompressed_size for chunk in chunks))
    return chunks


def read_batches(source: Any, journal: Journal, only_text: bool = False) -> Iterator[pa.RecordBatch]:
    """The plain columns within the limits. Text comes as dictionaries, whose full size shows before it is spent."""
    limits, file = journal.limits, pq.ParquetFile(source)
    chunks, schema = _checked_chunks(file.metadata, limits), file.schema_arrow
    fields = [schema.field(place) for place in plain_columns(schema, journal)]
    if not fields or not any(chunk.num_values for chunk in chunks):
        raise TurnerError("The Parquet file has no rows of plain values; export a flat table with data in it.")
    # Delta-encoded text has no dictionary, and is read in batches that fit even if each cell is as large as its chunk.
    delta = [chunk for chunk in chunks if any("_BYTE_ARRAY" in encoding for encoding in chunk.encodings)]
    delta_names = {chunk.path_in_schema for chunk in delta}
    largest_row = len(delta_names) * max((chunk.total_uncompressed_size for chunk in delta), default=0)
    batch_size = min(limits.unpacked_bytes // max(largest_row, 1), _CELLS_AT_ONCE // len(fields), _ROWS_AT_ONCE)
    texts = [field.name for field in fields if is_text(field.type)]
    wanted = texts if only_text else [field.name for field in fields]
    file = pq.ParquetFile(source, read_dictionary=[name for name in texts if name not in delta_names])
    size = rows = 0
    for batch in file.iter_batches(max(batch_size, 1), columns=list(dict.fromkeys(wanted)), use_threads=False):
        check_cancelled()
        batch.validate(full=True)
        size += sum(map(full_size, batch.columns))
        rows += batch.num_rows
        limits.check_unpacked(size)
        limits.check_rows(rows)
        yield batch


def _spelled_out(batch: pa.RecordBatch) -> pa.RecordBatch:
    columns = [column.cast(pa.large_string()) if is_text(column.type) else column for column in batch.columns]
    return pa.RecordBatch.from_arrays(columns, names=batch.schema.names)


def full_size(column: pa.Array) -> int:
    if pa.types.is_dictionary(column.type) and is_text(column.type):
        lengths = pc.binary_length(column.dictionary).take(column.indices)
        return (pc.sum(lengths).as_py() or 0) + BYTES_PER_CELL * len(column)
    return column.nbytes
