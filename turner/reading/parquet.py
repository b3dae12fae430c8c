"""Parquet files, whose few kilobytes can describe gigabytes."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from turner.errors import TurnerError, listing
from turner.reading.columns import check_kind_names, convert_columns
from turner.reading.conversion import Column
from turner.reading.frames import text_cells, typed_column
from turner.reading.grid import RawColumn
from turner.reading.journal import Journal
from turner.reading.limits import Limits
from turner.reading.names import tidy_name, unique_names

_BATCH = 65_536


def read_parquet(data: bytes, journal: Journal) -> tuple[dict[str, Column], np.ndarray]:
    try:
        table = _load(data, journal)
        series = [column.to_pandas() for column in table.columns]
    except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError):
        raise TurnerError("The Parquet file is damaged or incomplete; export it again.") from None
    names = unique_names([tidy_name(name) for name in table.column_names], journal)
    check_kind_names(names, journal)
    lines = np.arange(1, table.num_rows + 1)
    typed, raw = {}, {}
    for name, field, values in zip(names, table.schema, series, strict=True):
        if _is_text(field.type):
            raw[name] = RawColumn(text_cells(values))
        elif pa.types.is_integer(field.type) and (values.abs() >= 2**53).any():  # identifiers
            raw[name] = RawColumn(table.column(names.index(name)).combine_chunks().cast(pa.string()))
        else:
            typed[name] = typed_column(name, values, journal)
            if journal.overrides.get("kinds", {}).get(name, typed[name].kind) != typed[name].kind:
                cells = table.column(names.index(name)).combine_chunks().cast(pa.string())
                raw[name] = RawColumn(cells, np.full(len(cells), typed[name].kind == "number"))
    columns = typed | convert_columns(raw, lines, journal)
    return {name: columns[name] for name in names}, lines


def _is_text(kind: pa.DataType) -> bool:
    if pa.types.is_dictionary(kind):
        return _is_text(kind.value_type)
    return pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_string_view(kind)


def _is_cell(kind: pa.DataType) -> bool:
    if pa.types.is_dictionary(kind):
        return _is_cell(kind.value_type)
    return _is_text(kind) or pa.types.is_decimal(kind) or pa.types.is_primitive(kind)


def _load(data: bytes, journal: Journal) -> pa.Table:
    limits = journal.limits
    file = pq.ParquetFile(pa.BufferReader(data))
    meta = file.metadata
    limits.check_columns(meta.num_columns)
    groups = [meta.row_group(number) for number in range(meta.num_row_groups)]
    rows = max(meta.num_rows, sum(group.num_rows for group in groups))
    limits.check_rows(rows)
    limits.check_grid(rows, meta.num_columns)
    chunks = [group.column(place) for group in groups for place in range(meta.num_columns)]
    limits.check_unpacked(sum(chunk.total_uncompressed_size for chunk in chunks))

    fields = [field for field in file.schema_arrow if not _is_row_counter(field)]
    wanted = list(dict.fromkeys(field.name for field in fields if _is_cell(field.type)))
    if not rows or not wanted:
        raise TurnerError("The Parquet file has no rows of plain values; export a flat table with data in it.")
    if others := [field.name for field in fields if not _is_cell(field.type)]:
        journal.inform("nested-columns", f"Left out columns of lists, records or bytes: {listing(others, 5)}.")

    # Text is read as a dictionary, so that its full size is known before it is spelled out. Delta-encoded
    # text cannot be, and is read in batches that fit even if every cell is as large as its whole chunk.
    delta = [chunk for chunk in chunks if any("_BYTE_ARRAY" in encoding for encoding in chunk.encodings)]
    largest = max((chunk.total_uncompressed_size for chunk in delta), default=1)
    delta_names = {chunk.path_in_schema for chunk in delta}
    batch_size = int(np.clip(limits.unpacked_bytes // max(largest * len(delta_names), 1), 1, _BATCH))
    as_dictionary = [field.name for field in fields if _is_text(field.type) and field.name not in delta_names]
    file = pq.ParquetFile(pa.BufferReader(data), read_dictionary=as_dictionary)
    return _read_batches(file, wanted, batch_size, limits)


def _is_row_counter(field: pa.Field) -> bool:
    return field.name.startswith("__index_level_") and pa.types.is_integer(field.type)


def _read_batches(file: pq.ParquetFile, wanted: list[str], batch_size: int, limits: Limits) -> pa.Table:
    batches, size, rows = [], 0, 0
    for batch in file.iter_batches(batch_size, columns=wanted, use_threads=False):
        batch.validate(full=True)
        size += sum(map(_full_size, batch.columns))
        rows += batch.num_rows
        limits.check_unpacked(size)
        limits.check_rows(rows)
        columns = [column.cast(pa.large_string()) if _is_text(column.type) else column for column in batch.columns]
        batches.append(pa.RecordBatch.from_arrays(columns, names=batch.schema.names))
    return pa.Table.from_batches(batches)


def _full_size(column: pa.Array) -> int:
    if pa.types.is_dictionary(column.type) and _is_text(column.type):
        return (pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0) + 8 * len(column)
    return column.nbytes
