"""Files as people save them, read into a Table."""

import io
from pathlib import Path
from typing import Any

import pandas as pd

from turner.errors import TurnerError
from turner.reading.examples import example
from turner.reading.table import Kind, Table

__all__ = ["Kind", "Table", "as_table", "read"]


def read(source: Any, *, name: str | None = None, **overrides: Any) -> Table:
    units: dict[str, str] = {}
    label = name or (str(source) if isinstance(source, str | Path) else "")
    if isinstance(source, str) and source.startswith("example:"):
        found = example(source.removeprefix("example:"))
        source, units = found.path, dict(found.units)
    try:
        table = as_table(pd.read_csv(io.BytesIO(source) if isinstance(source, bytes) else source))
    except (OSError, ValueError) as error:
        raise TurnerError(f"Could not read {label or 'the data'}: {error}") from error
    return Table(table.frame, table.kinds, (), table.frame.index.to_numpy() + 2, units, label)


def as_table(data: Any) -> Table:
    if isinstance(data, Table):
        return data
    if not isinstance(data, pd.DataFrame):
        return read(data)
    frame = data.reset_index(drop=True).rename(columns=str)
    kinds: dict[str, Kind] = {}
    for name, column in frame.items():
        if column.dtype.kind in "iuf":
            kinds[name] = "number"
            continue
        frame[name] = column.astype("str")
        labels = set(frame[name].dropna().str.lower())
        kinds[name] = "yes/no" if labels <= {"yes", "no", "true", "false"} else "text"
    return Table(frame, kinds)
