"""The steps from a file or a DataFrame to a Table."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pandas as pd

from turner.reading.catalogue import example
from turner.reading.formats import frames
from turner.reading.formats.parquet import read_parquet
from turner.reading.formats.sources import container_of, load, refuse_other_text, refuse_unused_overrides
from turner.reading.formats.text.decoding import decode
from turner.reading.formats.text.delimited import split_text
from turner.reading.formats.text.wrapped import unwrapped
from turner.reading.formats.workbook.sheet import read_workbook
from turner.reading.journal import Journal, Refusal
from turner.reading.layout.arrangement import lay_out
from turner.reading.limits import Limits
from turner.reading.overrides import checked_overrides
from turner.reading.table import Table
from turner.reading.values.conversion import Column
from turner.reading.values.kinds import check_column_names, convert_columns
from turner.reading.values.zones import tell_of_zones

Source = str | os.PathLike[str] | bytes | IO[bytes]


def read(
    source: Source,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    kinds: Mapping[str, str] | None = None,
    keep_lines: Iterable[int] = (),
    skip_lines: Iterable[int] = (),
    visible_only: bool | None = None,
    fill_down: Iterable[str] = (),
    ignore_case: Iterable[str] = (),
    na: Mapping[str, str] | None = None,
    day_first: bool | None = None,
    name: str | None = None,
    limits: Limits | None = None,
) -> Table:
    """Read delimited text, a workbook or Parquet. Whatever is not given is detected.

    Args:
        source: A path, "example:NAME", bytes or a binary file.
        sheet: A workbook's sheet, by name or by position from 1.
        encoding: A Python codec name, such as "cp1252".
        separator: One sign, or "comma", "semicolon", "tab", "bar", "space" or "none".
        decimal: "." or ",", for every column.
        header_row: The line or sheet row with the names, from 1; 0 for no header.
        kinds: "number", "text", "yes/no" or "date", by column name.
        keep_lines: Lines below the header to keep as data, although they look like totals or footnotes.
        skip_lines: Lines below the header to leave out.
        visible_only: Whether to leave out a sheet's hidden and filtered rows.
        fill_down: Columns whose blank cells get the label above them.
        ignore_case: Columns in which codes such as "m" and "M" are one label.
        na: What NA is in a column of text, "missing" or "label", by column name.
        day_first: Whether 01/02/2024 is in February.
        name: What to call the source, which bytes and open files do not say.
        limits: The largest input to accept.

    Returns:
        A Table, whose `notes` say what was decided. A file that cannot be read raises TurnerError.

    >>> read(b"dose;gain\\n0,5;12%\\n1,5;15%\\n").frame["dose"].tolist()
    [0.5, 1.5]
    """
    overrides = checked_overrides(
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        header_row=header_row,
        kinds=kinds,
        keep_lines=keep_lines,
        skip_lines=skip_lines,
        visible_only=visible_only,
        fill_down=fill_down,
        ignore_case=ignore_case,
        na=na,
        day_first=day_first,
    )
    journal = Journal(overrides, limits or Limits())
    label = name or (os.fspath(source) if isinstance(source, str | os.PathLike) else "")
    known_units: Mapping[str, str] = {}
    if isinstance(source, str) and source.startswith("example:"):
        found = example(source.removeprefix("example:"))
        source, known_units = found.path, found.units
    columns, lines = _read_columns(source, journal)
    table = _assemble(columns, journal)
    units = {column: unit for column, unit in known_units.items() if column in columns}
    return replace(table, lines=lines, source=label, units={**table.units, **units})


def _read_columns(source: Source, journal: Journal) -> tuple[dict[str, Column], np.ndarray]:
    """The columns, and each row's line in the file."""
    data = load(source, journal.limits)
    container = container_of(data)
    refuse_unused_overrides(container, journal.overrides)
    if container == "parquet":
        return read_parquet(data, journal)
    text = b""
    try:
        if container == "text":
            journal.decide(format="text")
            text = decode(data, journal)
            del data  # up to 200 MB
            refuse_other_text(text)
            grid = split_text(text, journal)
        else:
            grid = read_workbook(data, container, journal)
        raw_columns, lines = lay_out(unwrapped(grid, journal), journal)
    except Refusal as refusal:
        refusal.decisions = journal.decisions
        refusal.quote_from(text)
        raise
    del text, grid  # to make room for the values
    check_column_names(list(raw_columns), journal)
    return convert_columns(raw_columns, lines, journal), lines


def is_table_like(data: Any) -> bool:
    """Whether `data` is a Table, a pandas or Polars frame or an Arrow table, and so not a file to read."""
    return isinstance(data, Table | pd.DataFrame) or frames.speaks_arrow(data)


def as_table(data: Any) -> Table:
    """A Table from data in any form. A frame's dtypes decide its kinds, and a Polars LazyFrame is collected.

    Args:
        data: A Table, a pandas or Polars frame, an Arrow table, or anything that `read` takes.

    >>> as_table(pd.DataFrame({"zip": ["02134"], "paid": [True]})).kinds
    {'zip': 'text', 'paid': 'yes/no'}
    """
    if not is_table_like(data):
        return read(data)
    if isinstance(data, Table):
        return data
    journal = Journal()
    read_frame = frames.read_pandas if isinstance(data, pd.DataFrame) else frames.read_arrow
    return _assemble(read_frame(data, journal), journal)


def _assemble(columns: Mapping[str, Column], journal: Journal) -> Table:
    tell_of_zones({name: column.zones for name, column in columns.items() if column.zones}, journal)
    return Table(
        frame=pd.DataFrame({name: column.values for name, column in columns.items()}, copy=False),
        kinds={name: column.kind for name, column in columns.items()},
        notes=tuple(journal.notes),
        units={name: column.unit for name, column in columns.items() if column.unit},
        overrides=journal.overrides,
        decisions=journal.decisions,
    )
