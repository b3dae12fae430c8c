"""Columns that already have a type: those of a pandas or Polars frame, an Arrow table or a Parquet file."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from turner.control import check_cancelled
from turner.errors import TurnerError, listing
from turner.reading.cells import all_match, blank_if_empty, in_slices, sample_of, trim
from turner.reading.grid import RawColumn
from turner.reading.journal import Journal
from turner.reading.names import unique_names
from turner.reading.values.conversion import LARGEST_EXACT, Column, are_too_long, warn_of_rounded_identifiers
from turner.reading.values.kinds import convert_columns
from turner.reading.values.labels import as_strings, may_be_yes_no, text_labels, yes_no_labels
from turner.reading.values.zones import Zone

_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")
_DATES = ("date", "datetime", "datetime64", "period")
_HOUR = pd.Timedelta(hours=1)
_NULLABLE = {pa.bool_(): pd.BooleanDtype(), pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype()}
# Making one has pandas register the type with Arrow, which otherwise reads a file's periods as whole numbers.
_PERIOD = type(pa.array(pd.array([], "period[D]")).type)
_EMPTY = "The DataFrame has no rows or no columns; give one with data in it."


def read_pandas(data: pd.DataFrame, journal: Journal) -> dict[str, Column]:
    if 0 in data.shape:
        raise TurnerError(_EMPTY)
    # A named index, as left by groupby or set_index, is data. Any other is only row labels.
    levels = [name for name in data.index.names if name is not None and name not in data.columns]
    if levels and len(set(levels)) == len(levels):
        data = data.reset_index(level=levels)
    names = unique_names([_name(label) for label in data.columns], journal)
    data = data.reset_index(drop=True)
    return {name: _typed_column(name, data.iloc[:, place], journal) for place, name in enumerate(names)}


def speaks_arrow(data: Any) -> bool:
    """Whether `data` offers Arrow's stream interface, or is a Polars LazyFrame, whose result will."""
    is_lazy = hasattr(type(data), "collect") and hasattr(type(data), "collect_schema")
    return is_lazy or hasattr(type(data), "__arrow_c_stream__")


def read_arrow(data: Any, journal: Journal) -> dict[str, Column]:
    if not hasattr(type(data), "__arrow_c_stream__"):
        data = data.collect()
    try:
        table = pa.RecordBatchReader.from_stream(_without_wide_integers(data)).read_all()
        table = with_range_index(table.select(plain_columns(table.schema, journal)), table.schema, journal)
        if 0 in table.shape:
            raise TurnerError(_EMPTY)
        names = unique_names(table.column_names, journal)
        return {name: arrow_column(name, table.column(place), journal) for place, name in enumerate(names)}
    except pa.ArrowException as error:
        raise TurnerError(
            f"Turner cannot read this {type(data).__name__} as a table ({error}); "
            "give a DataFrame with columns of numbers, text or dates."
        ) from None


def _without_wide_integers(data: Any) -> Any:
    """The frame with Polars' 128-bit integers, which Arrow lacks, as 64-bit ones, or as text if they are too long."""
    for column in data.get_columns() if hasattr(type(data), "get_columns") else ():
        if str(column.dtype) in ("Int128", "UInt128"):
            fits = max(column.max() or 0, -(column.min() or 0)) < LARGEST_EXACT
            data = data.with_columns(column.cast(int if fits else str))
    return data


def with_range_index(table: pa.Table, schema: pa.Schema, journal: Journal) -> pa.Table:
    """The table with its named index of evenly spaced numbers, which pandas saves only in the schema's metadata."""
    with suppress(LookupError, TypeError, ValueError, OverflowError):  # there is no such index
        (index,) = schema.pandas_metadata["index_columns"]
        name, numbers = _name(index["name"]), range(index["start"], index["stop"], index["step"])
        if name and name not in table.column_names and len(numbers) == table.num_rows:
            table = table.add_column(0, name, [numbers.start + numbers.step * np.arange(len(numbers))])
            text = f"Made the column {name!r} from the index that pandas saved, {numbers[0]} to {numbers[-1]}."
            journal.inform("index-column", text, column=name)
    return table


def is_text(kind: pa.DataType) -> bool:
    if pa.types.is_dictionary(kind):
        return is_text(kind.value_type)
    return pa.types.is_string(kind) or pa.types.is_large_string(kind) or pa.types.is_string_view(kind)


def plain_columns(schema: pa.Schema, journal: Journal) -> list[int]:
    """The places of the columns with one value in each cell, without the row labels that pandas saves."""
    places, nested = [], []
    for place, field in enumerate(schema):
        kind = field.type.value_type if pa.types.is_dictionary(field.type) else field.type
        is_blank = pa.types.is_null(kind) and journal.decisions.format != "parquet"  # as a column of None in pandas
        is_value = pa.types.is_decimal(kind) or pa.types.is_primitive(kind) or isinstance(kind, _PERIOD)
        if not (is_blank or is_text(kind) or is_value):
            nested.append(field.name)
        elif not (field.name.startswith("__index_level_") and pa.types.is_integer(field.type)):
            places.append(place)
    if nested:
        journal.inform("nested-columns", f"Left out columns of lists, records or bytes: {listing(nested, 5)}.")
    return places


def arrow_column(name: str, values: pa.ChunkedArray, journal: Journal) -> Column:
    if pa.types.is_decimal(values.type) and values.null_count < len(values):
        return _numbers_from_text(name, values.cast(pa.string()).combine_chunks(), journal)
    return _typed_column(name, as_series(values), journal)


def as_series(values: pa.ChunkedArray) -> pd.Series:
    """The values as a Series, made without a Python object for each cell, which would hold the GIL for seconds."""
    check_cancelled()
    kind = values.type
    if pa.types.is_dictionary(kind) and is_text(kind):  # Arrow cannot spell out a dictionary of string views
        values = values.cast(pa.dictionary(pa.int32(), pa.large_string()))
    is_empty = values.null_count == len(values) and (pa.types.is_date(kind) or pa.types.is_decimal(kind))
    if is_text(kind) or pa.types.is_null(kind) or is_empty:  # as pandas has it: a column of None is text
        values = values.cast(pa.large_string())
    elif pa.types.is_time(kind):
        values = pc.replace_substring(values.cast(pa.time64("us"), safe=False).cast(pa.string()), ".000000", "")
    if is_text(values.type):
        return pd.Series(as_strings(values))
    series = values.to_pandas(date_as_object=False, types_mapper=_NULLABLE.get if kind in _NULLABLE else None)
    return series.copy()  # Arrow's own memory is read-only


def _name(label: Any) -> str:
    if isinstance(label, tuple):
        return " ".join(filter(None, map(_name, label)))
    return "" if label is None else str(label)


def _typed_column(name: str, series: pd.Series, journal: Journal) -> Column:
    if isinstance(series.dtype, pd.SparseDtype):
        series = series.sparse.to_dense()
    held = pd.api.types.infer_dtype(series, skipna=True) if series.dtype.kind == "O" else ""
    if series.dtype.kind in "iuf":
        return _numbers(name, series, journal)
    if held in _NUMBERS:
        return _numbers_from_text(name, text_cells(series), journal)
    if series.dtype.kind == "m" or held == "timedelta":
        journal.inform("units", f"Read the lengths of time in {name!r} as seconds.", column=name)
        return Column("number", pd.to_timedelta(series).dt.total_seconds().astype(float), "s")
    if series.dtype.kind == "M" or held in _DATES:
        return _dates(series.dt.to_timestamp() if isinstance(series.dtype, pd.PeriodDtype) else series)
    cells = text_cells(series)
    if held in ("mixed", "mixed-integer"):  # numbers among words, as read_excel leaves them
        stored = np.array([isinstance(cell, float) for cell in series])
        scratch = Journal()
        converted = convert_columns({name: RawColumn(cells, stored)}, np.arange(1, len(cells) + 1), scratch)
        journal.notes += [replace(note, remedy=None, confirmation=None) for note in scratch.notes]  # no file to reread
        return converted[name]
    answers = yes_no_labels(name, cells, journal) if may_be_yes_no(sample_of(cells)) else None
    if answers is not None:
        return Column("yes/no", as_strings(answers))
    return Column("text", as_strings(text_labels(name, cells, journal, from_file=False)))


def text_cells(series: pd.Series) -> pa.Array:
    try:
        if isinstance(series.dtype, pd.CategoricalDtype):
            codes = series.cat.codes.to_numpy()
            return text_cells(series.cat.categories.to_series()).take(pa.array(codes, mask=codes < 0))
        if series.dtype.kind == "b":
            return pc.if_else(pa.array(series), "True", "False")
        cells = pa.array(series.astype("str"), pa.large_string())
    except UnicodeError:
        raise TurnerError(f"The column {series.name!r} holds invalid text; decode it first.") from None
    return blank_if_empty(trim(cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells))


def _numbers(name: str, series: pd.Series, journal: Journal) -> Column:
    # A Series is copied on write, so neither the caller's frame nor the table can change the other.
    values = series if series.dtype == float else pd.Series(series.to_numpy(float, na_value=np.nan, copy=True))
    if series.dtype.kind in "iu":
        if are_too_long(values.to_numpy()):
            return _identifiers(name, pa.chunked_array(pa.array(series)).cast(pa.string()), journal)
        return Column("number", values if series.hasnans else series.astype(np.int64))
    if series.dtype.itemsize < 8:
        values = pd.Series(_as_printed(values.to_numpy(f"f{series.dtype.itemsize}")))
    infinite = np.isinf(values.to_numpy())
    if infinite.any():
        where = journal.name_lines(np.flatnonzero(infinite) + 1)
        journal.warn("infinite", f"In {name!r}, treated infinity on {where} as missing.", column=name)
        values = values.mask(infinite)
    warn_of_rounded_identifiers(name, values.to_numpy(), journal)
    return Column("number", values)


def _as_printed(narrow: np.ndarray) -> np.ndarray:
    """The shortest decimals that these 16-bit or 32-bit floats stand for: 0.2, and not 0.20000000298."""
    if narrow.dtype == np.float16:  # which Arrow prints in full
        distinct, rows = np.unique(narrow, return_inverse=True)
        return distinct.astype(str).astype(float)[rows]
    return np.array(in_slices(lambda part: part.cast(pa.string()).cast(pa.float64()), pa.array(narrow)))


def _numbers_from_text(name: str, cells: pa.Array, journal: Journal) -> Column:
    """A column of decimals or Python's own numbers, rounded as a CSV's cells are unless they are identifiers."""
    values = np.array(cells.cast(pa.float64()))
    if are_too_long(values) and all_match(cells, r"^-?\d+(?:\.0+)?$"):
        return _identifiers(name, cells, journal)
    return _numbers(name, pd.Series(values), journal)


def _identifiers(name: str, cells: pa.Array | pa.ChunkedArray, journal: Journal) -> Column:
    remedy = journal.read_as(name, "number") if journal.decisions.format else None
    text = f"Kept {name!r} as text, since its whole numbers are too long to hold exactly."
    journal.inform("codes", text, remedy, column=name)
    return Column("text", as_strings(cells))


def _dates(series: pd.Series) -> Column:
    zones: set[Zone] = set()
    if series.dtype == object:  # each cell may have a zone of its own
        cells = [cell.to_timestamp() if isinstance(cell, pd.Period) else cell for cell in series]
        zones = {cell.utcoffset() / _HOUR for cell in cells if getattr(cell, "tzinfo", None)}
        series = pd.Series([cell.replace(tzinfo=None) if getattr(cell, "tzinfo", None) else cell for cell in cells])
    elif isinstance(series.dtype, pd.ArrowDtype):
        series = as_series(pa.chunked_array(pa.array(series)))
    moments = pd.DatetimeIndex(pd.to_datetime(series))
    written = moments.tz_localize(None)
    if moments.tz:
        zones = set((written - moments.tz_convert(None)).dropna().unique() / _HOUR)
    return Column("date", written.to_numpy("datetime64[us]", copy=True), zones=zones)
