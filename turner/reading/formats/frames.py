"""Columns that already have a type: those of a pandas or Polars frame, an Arrow table or a Parquet file."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from turner.control import check_cancelled
from turner.errors import TurnerError, listing
from turner.reading.cells import blank_if_empty, sample_of, trim
from turner.reading.grid import RawColumn
from turner.reading.journal import Journal
from turner.reading.names import unique_names
from turner.reading.values.conversion import LARGEST_EXACT, Column
from turner.reading.values.kinds import convert_columns
from turner.reading.values.labels import as_strings, may_be_yes_no, text_labels, yes_no_labels

_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")
_DATES = ("date", "datetime", "datetime64", "period")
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
        table = pa.RecordBatchReader.from_stream(data).read_all()
        table = table.select(plain_columns(table.schema, journal))
        if 0 in table.shape:
            raise TurnerError(_EMPTY)
        names = unique_names(table.column_names, journal)
        columns = {name: arrow_column(name, table.column(place), journal) for place, name in enumerate(names)}
    except pa.ArrowException as error:
        raise TurnerError(
            f"Turner cannot read this {type(data).__name__} as a table ({error}); "
            "give a DataFrame with columns of numbers, text or dates."
        ) from None
    journal.notes = [replace(note, remedy=None) for note in journal.notes]  # there is no file to read again
    return columns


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
        if not (is_blank or is_text(kind) or pa.types.is_decimal(kind) or pa.types.is_primitive(kind)):
            nested.append(field.name)
        elif not (field.name.startswith("__index_level_") and pa.types.is_integer(field.type)):
            places.append(place)
    if nested:
        journal.inform("nested-columns", f"Left out columns of lists, records or bytes: {listing(nested, 5)}.")
    return places


def are_identifiers(values: pa.ChunkedArray) -> bool:
    """Whole numbers that are too long for a float to tell apart."""
    if not pa.types.is_integer(values.type):
        return False
    return any(abs(end or 0) >= LARGEST_EXACT for end in pc.min_max(values).as_py().values())


def arrow_column(name: str, values: pa.ChunkedArray, journal: Journal) -> Column:
    if are_identifiers(values):
        cells = RawColumn(values.combine_chunks().cast(pa.string()))
        return convert_columns({name: cells}, np.arange(1, len(values) + 1), journal)[name]
    return _typed_column(name, as_series(values), journal)


def as_series(values: pa.ChunkedArray) -> pd.Series:
    """Without a Python object for each cell, which would hold the interpreter lock for seconds."""
    check_cancelled()
    kind = values.type
    if pa.types.is_dictionary(kind) and is_text(kind):  # Arrow cannot spell out a dictionary of string views
        values = values.cast(pa.dictionary(pa.int32(), pa.large_string()))
    is_empty = values.null_count == len(values) and (pa.types.is_date(kind) or pa.types.is_decimal(kind))
    if is_text(kind) or pa.types.is_null(kind) or is_empty:  # as pandas has it: a column of None is text
        values = values.cast(pa.large_string())
    elif pa.types.is_decimal(kind):  # through text, which rounds as a CSV's cell does
        values = values.cast(pa.string()).cast(pa.float64())
    elif pa.types.is_time(kind):
        values = pc.replace_substring(values.cast(pa.time64("us"), safe=False).cast(pa.string()), ".000000", "")
    if is_text(values.type):
        return pd.Series(as_strings(values))
    series = values.to_pandas(date_as_object=False, types_mapper={pa.bool_(): pd.BooleanDtype()}.get)
    return series.copy()  # Arrow's own memory is read-only


def _name(label: Any) -> str:
    if isinstance(label, tuple):
        return " ".join(filter(None, map(_name, label)))
    return "" if label is None else str(label)


def _typed_column(name: str, series: pd.Series, journal: Journal) -> Column:
    held = pd.api.types.infer_dtype(series, skipna=True) if series.dtype.kind == "O" else ""
    if series.dtype.kind in "iuf" or held in _NUMBERS:
        return _numbers(name, series, journal)
    if series.dtype.kind == "m" or held == "timedelta":
        return Column("number", pd.to_timedelta(series).dt.total_seconds().astype(float), "s")
    if series.dtype.kind == "M" or held in _DATES:
        return _dates(name, series.dt.to_timestamp() if isinstance(series.dtype, pd.PeriodDtype) else series, journal)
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
    if series.dtype.kind in "iu" and not series.hasnans and series.max() < 2**63:
        return Column("number", series.astype(np.int64))
    values = series if series.dtype == float else pd.Series(series.to_numpy(float, na_value=np.nan, copy=True))
    infinite = np.isinf(values.to_numpy())
    if infinite.any():
        where = journal.name_lines(np.flatnonzero(infinite) + 1)
        journal.warn("infinite", f"In {name!r}, treated infinity on {where} as missing.", column=name)
        values = values.mask(infinite)
    return Column("number", values)


def _dates(name: str, series: pd.Series, journal: Journal) -> Column:
    if getattr(series.dtype, "tz", None) is not None:
        journal.inform("time-zones", f"Converted the times in {name!r} to UTC.", column=name)
    if series.dtype == object:
        series = series.map(lambda cell: cell.to_timestamp() if isinstance(cell, pd.Period) else cell)
    cells = series.to_numpy() if isinstance(series.dtype, pd.ArrowDtype) else series
    moments = pd.DatetimeIndex(pd.to_datetime(cells, utc=True))
    return Column("date", moments.tz_localize(None).to_numpy("datetime64[us]", copy=True))
