"""Columns that already have a type: those of a DataFrame or a Parquet file."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from turner.errors import TurnerError
from turner.reading.cells import blank_where, flags, spread, trim
from turner.reading.columns import convert_columns
from turner.reading.conversion import Column
from turner.reading.grid import RawColumn
from turner.reading.journal import Journal
from turner.reading.labels import as_strings, may_be_yes_no, text_labels, yes_no_labels
from turner.reading.names import unique_names
from turner.reading.table import Table

_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")
_DATES = ("date", "datetime", "datetime64")


def table_from_frame(data: pd.DataFrame) -> Table:
    if 0 in data.shape:
        raise TurnerError("The DataFrame has no rows or no columns; give one with data in it.")
    journal = Journal()
    # A named index, as left by groupby or set_index, is data. Any other is only row labels.
    levels = [name for name in data.index.names if name is not None and name not in data.columns]
    if levels and len(set(levels)) == len(levels):
        data = data.reset_index(level=levels)
    names = unique_names([_name(label) for label in data.columns], journal)
    plain = all(isinstance(dtype, np.dtype) and dtype in (np.float64, np.int64) for dtype in data.dtypes)
    if plain and not np.isinf(data.to_numpy()).any():
        frame = data.reset_index(drop=True)  # pandas copies on write, so neither side can change the other
        frame.columns = pd.Index(names)
        return Table(frame, dict.fromkeys(names, "number"), tuple(journal.notes))
    columns = {name: typed_column(name, series, journal) for name, (_, series) in zip(names, data.items(), strict=True)}
    return assemble(columns, journal, copy=True)


def assemble(columns: Mapping[str, Column], journal: Journal, copy: bool = False, **fields: Any) -> Table:
    return Table(
        pd.DataFrame({name: column.values for name, column in columns.items()}, copy=copy),
        {name: column.kind for name, column in columns.items()},
        tuple(journal.notes),
        units={name: column.unit for name, column in columns.items() if column.unit},
        overrides=journal.overrides,
        decisions=journal.decisions,
        **fields,
    )


def _name(label: Any) -> str:
    if isinstance(label, tuple):
        return " ".join(filter(None, map(_name, label)))
    return "" if label is None else str(label)


def typed_column(name: str, series: pd.Series, journal: Journal) -> Column:
    held = pd.api.types.infer_dtype(series, skipna=True) if series.dtype.kind == "O" else ""
    if series.dtype.kind in "iuf" or held in _NUMBERS:
        return _numbers(name, series, journal)
    if series.dtype.kind == "m" or held == "timedelta":
        return Column("number", pd.to_timedelta(series).dt.total_seconds().to_numpy(float, na_value=np.nan), "s")
    if series.dtype.kind == "M" or held in (*_DATES, "period"):
        return _dates(name, series.dt.to_timestamp() if isinstance(series.dtype, pd.PeriodDtype) else series, journal)
    cells = text_cells(series)
    if held in ("mixed", "mixed-integer"):  # numbers among words, as read_excel leaves them
        stored = np.array([isinstance(cell, float) for cell in series])
        scratch = Journal()
        converted = convert_columns({name: RawColumn(cells, stored)}, np.arange(1, len(cells) + 1), scratch)
        journal.notes += [replace(note, remedy=None) for note in scratch.notes]  # there is no file to read again
        return converted[name]
    if may_be_yes_no(spread(cells)) and (answers := yes_no_labels(name, cells, journal)) is not None:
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
    cells = trim(cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells)
    return blank_where(cells, flags(pc.equal(cells, "")))


def _numbers(name: str, series: pd.Series, journal: Journal) -> Column:
    if series.dtype.kind in "iu" and not series.hasnans and series.max() < 2**63:
        return Column("number", series.to_numpy(np.int64))
    values = series.to_numpy(float, na_value=np.nan)
    infinite = np.isinf(values)
    if infinite.any():
        where = journal.name_lines(np.flatnonzero(infinite) + 1)
        journal.warn("infinite", f"In {name!r}, treated infinity on {where} as missing.", column=name)
        values = np.where(infinite, np.nan, values)
    return Column("number", values)


def _dates(name: str, series: pd.Series, journal: Journal) -> Column:
    if getattr(series.dtype, "tz", None) is not None:
        journal.inform("time-zones", f"Converted the times in {name!r} to UTC.", column=name)
    if series.dtype == object:
        series = series.map(lambda cell: cell.to_timestamp() if isinstance(cell, pd.Period) else cell)
    moments = pd.DatetimeIndex(
        pd.to_datetime(series.to_numpy() if isinstance(series.dtype, pd.ArrowDtype) else series, utc=True)
    )
    return Column("date", moments.tz_localize(None).to_numpy("datetime64[us]"))
