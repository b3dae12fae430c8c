"""Files as people save them, read into a Table."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import IO, Any

import pandas as pd

from turner.errors import TurnerError
from turner.reading.catalogue import Example, example, examples
from turner.reading.columns import check_kind_names, convert_columns
from turner.reading.decoding import decode
from turner.reading.delimited import split_text
from turner.reading.frames import assemble, table_from_frame
from turner.reading.journal import Journal, counted, shorten
from turner.reading.layout import lay_out
from turner.reading.limits import MAX_BYTES, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES, Limits
from turner.reading.memory import memory_needed
from turner.reading.overrides import NO_SEPARATOR, SEPARATORS, checked_overrides
from turner.reading.parquet import read_parquet
from turner.reading.refusal import Refusal
from turner.reading.shortcut import read_clean_text
from turner.reading.sources import container_of, load, refuse_other_text
from turner.reading.table import KINDS, ColumnSummary, Decisions, Kind, LeftOut, Table
from turner.reading.workbook import read_workbook
from turner.reading.wrapped import unwrapped

__all__ = [
    "KINDS",
    "MAX_BYTES",
    "MAX_COLUMNS",
    "MAX_ROWS",
    "MAX_UNPACKED_BYTES",
    "SEPARATORS",
    "ColumnSummary",
    "Decisions",
    "Example",
    "Kind",
    "LeftOut",
    "Limits",
    "Refusal",
    "Table",
    "as_table",
    "counted",
    "examples",
    "is_table_like",
    "load",
    "memory_needed",
    "read",
    "shorten",
]

Source = str | os.PathLike[str] | bytes | IO[bytes]

_WORKBOOK = ("a workbook", ("encoding", "separator"))
_WITHOUT_MEANING = {
    "text": ("a text file", ("sheet",)),
    "zip": _WORKBOOK,
    "xls": _WORKBOOK,
    "parquet": ("Parquet", ("sheet", "encoding", "separator", "header_row", "keep_lines")),
}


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
    day_first: bool | None = None,
    name: str | None = None,
    limits: Limits | None = None,
) -> Table:
    """Read delimited text, a workbook or Parquet from a path, "example:NAME", bytes or a binary file.

    Whatever is not given is detected, and the table's `notes` say what was decided. `header_row` and
    `keep_lines` count the file's lines or the sheet's rows from 1, and `header_row=0` means no header.
    `name` labels bytes or an open file.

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
        day_first=day_first,
    )
    journal = Journal(overrides, limits or Limits())
    label = name or (os.fspath(source) if isinstance(source, str | os.PathLike) else "")
    if isinstance(source, str) and source.startswith("example:"):
        found = example(source.removeprefix("example:"))
        table = _read(found.path, label, journal)
        units = {column: unit for column, unit in found.units.items() if column in table.kinds}
        return replace(table, units={**table.units, **units})
    return _read(source, label, journal)


def is_table_like(data: Any) -> bool:
    """Whether `data` is a table already, and not a file to read."""
    return isinstance(data, Table | pd.DataFrame)


def as_table(data: Any) -> Table:
    """A Table from a Table, a DataFrame or anything that `read` takes."""
    if isinstance(data, Table):
        return data
    return table_from_frame(data) if isinstance(data, pd.DataFrame) else read(data)


def _read(source: Source, label: str, journal: Journal) -> Table:
    if not isinstance(source, str | os.PathLike):
        source = load(source, journal.limits)
    if clean := read_clean_text(source, journal):
        return assemble(clean[0], journal, lines=clean[1], source=label)
    data = load(source, journal.limits)
    del source
    container = container_of(data)
    what, settings = _WITHOUT_MEANING[container]
    for setting in settings:
        # A workbook's only column may be split, and "none" prevents that.
        if setting in journal.overrides and not (what == "a workbook" and journal.overrides[setting] == NO_SEPARATOR):
            raise TurnerError(f"The file is {what}, which has no use for the setting {setting!r}; leave it out.")
    if container == "parquet":
        journal.decide(format="parquet")
        columns, lines = read_parquet(data, journal)
        return assemble(columns, journal, lines=lines, source=label)
    text = b""
    try:
        if container == "text":
            journal.decide(format="text")
            text = decode(data, journal)
            del data  # up to 200 MB
            refuse_other_text(text)
            if journal.decisions.encoding != "utf-8" and (clean := read_clean_text(text, journal)):
                return assemble(clean[0], journal, lines=clean[1], source=label)
            grid = split_text(text, journal)
        else:
            grid = read_workbook(data, container, journal)
        layout = lay_out(unwrapped(grid, journal), journal)
    except Refusal as refusal:
        refusal.decisions = journal.decisions
        refusal.quote_from(text)
        raise
    del text
    check_kind_names(list(layout.columns), journal)
    columns = convert_columns(layout.columns, layout.lines, journal)
    return assemble(columns, journal, lines=layout.lines, source=label)
