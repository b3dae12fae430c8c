"""A table, how it was read, and how it shows itself."""

import hashlib
import html
import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from turner.control import check_cancelled
from turner.notes import Note
from turner.reading.cells import utf8_bytes
from turner.reading.journal import Decisions, Kind, shorten
from turner.reading.values.spellings import YES
from turner.text import counted, printable

_ROWS_SHOWN, _COLUMNS_SHOWN, _NOTES_SHOWN, _MAX_WIDTH = 5, 20, 8, 30  # about one screen


@dataclass(frozen=True)
class ColumnSummary:
    """One column, as `Table.column_summaries` gives it. `missing` counts cells, and `unit` is such as "$"."""

    name: str
    kind: Kind
    missing: int
    unit: str | None


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Data rows with one kind for each column, as `read` returns them.

    Attributes:
        frame: A DataFrame with unique names and a default index. Numbers have NaN for missing, dates are
            datetime64, and text and yes/no columns hold their labels as strings.
        kinds: "number", "text", "yes/no" or "date", by column.
        notes: What the reading decided. A warning means that something was assumed or lost.
        lines: Each row's line or sheet row in the file, from 1. None for a DataFrame.
        units: Such as "$" or "%", for the columns whose cells carried one.
        source: The path as given, an upload's name or "example:NAME". Empty for a DataFrame.
        overrides: The arguments of `read` that were given, with which it repeats the reading.
        decisions: The settings that the file was read with, and the lines that were left out.

    >>> from turner import read
    >>> read(b"shop,sales\\nNorth,$12\\nSouth,$7\\n", name="sales.csv")
    sales.csv: 2 rows, 2 columns
        shop      sales
        text number ($)
    1  North         12
    2  South          7
    Note: Read 'sales' as amounts in $.
    """

    frame: pd.DataFrame
    kinds: Mapping[str, Kind]
    notes: tuple[Note, ...] = ()
    lines: np.ndarray | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    source: str = ""
    overrides: Mapping[str, Any] = field(default_factory=dict)
    decisions: Decisions = field(default_factory=Decisions)

    def yes_as_one(self, column: str) -> np.ndarray:
        """The yes/no column of this name as 1.0, 0.0 and NaN."""
        codes, labels = pd.factorize(self.frame[column])
        numbers = [float(label.strip().lower() in YES) for label in labels]
        return np.append(numbers, np.nan)[codes]  # a missing cell has the code -1, which picks the NaN

    def column_summaries(self) -> list[ColumnSummary]:
        return [
            ColumnSummary(name, self.kinds[name], missing=int(column.isna().sum()), unit=self.units.get(name))
            for name, column in self.frame.items()
        ]

    def preview(self, rows: int = 10) -> list[list[Any]]:
        """The first rows as JSON values: None for missing, and dates in ISO form."""
        head = self.frame.head(rows).astype(object)
        return [[_json_value(cell) for cell in row] for row in head.itertuples(index=False, name=None)]

    def digest(self) -> str:
        """A fingerprint of the names and values, the same for every file form of one table.

        Returns:
            A SHA-256, as 64 hexadecimal digits.

        >>> from turner import read
        >>> read(b"x,y\\n1.5,2\\n").digest() == read(b"x;y\\n1,5;2\\n").digest()
        True
        """
        sha = hashlib.sha256(json.dumps([len(self.frame), list(self.frame.columns)]).encode())
        for name in self.frame:
            for content in self._canonical_bytes(name):
                check_cancelled()
                sha.update(content)
        return sha.hexdigest()

    def _canonical_bytes(self, name: str) -> Iterator[Any]:
        """A column's bytes for the digest. Saved analyses hold the digest, so this layout must never change."""
        column, kind = self.frame[name], self.kinds[name]
        missing = column.isna().to_numpy()
        yield np.packbits(missing)
        if missing.all():
            return
        yield kind.encode()
        if kind == "text":
            labels = pa.chunked_array(pa.array(column, pa.large_string())).drop_null()
            yield np.append(0, np.cumsum(pc.binary_length(labels).to_numpy())).astype("<i8")
            yield from map(utf8_bytes, labels.chunks)
        elif kind == "date":
            yield column.to_numpy("datetime64[us]")[~missing].astype("<i8")
        else:
            values = self.yes_as_one(name) if kind == "yes/no" else column.to_numpy(float)
            yield (values[~missing] + 0.0).astype("<f8")  # adding 0 turns -0 into 0

    def to_dict(self) -> dict[str, Any]:
        """How the file was read, as strict JSON."""
        notes = [{**note.to_dict(), "column": note.column, "remedy": asdict(note)["remedy"]} for note in self.notes]
        return {
            "source": self.source,
            "rows": len(self.frame),
            "columns": [asdict(summary) for summary in self.column_summaries()],
            **asdict(self.decisions),
            "sheets": list(self.decisions.sheets),
            "left_out": [asdict(row) for row in self.decisions.left_out],
            "overrides": dict(self.overrides),
            "notes": notes,
            "preview": self.preview(),
            "digest": self.digest(),
        }

    def __repr__(self) -> str:
        return "\n".join([self._heading(), self._corner().to_string(line_width=100, sparsify=False), *self._remarks()])

    def _repr_html_(self) -> str:
        remarks = "".join(f"<p>{html.escape(text)}</p>" for text in self._remarks())
        content = f"<p><b>{html.escape(self._heading())}</b></p>{self._corner().to_html(sparsify=False)}{remarks}"
        return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'  # or text between two $ is set as maths

    def _heading(self) -> str:
        rows, columns = self.frame.shape
        heading = f"{printable(self.source) or 'Table'}: {counted(rows, 'row')}, {counted(columns, 'column')}"
        return heading + (f" (the first {_COLUMNS_SHOWN} shown)" if columns > _COLUMNS_SHOWN else "")

    def _corner(self) -> pd.DataFrame:
        """The first rows and columns as text, under their names and kinds."""
        head = self.frame.iloc[:_ROWS_SHOWN, :_COLUMNS_SHOWN].astype(object)
        kinds = [self.kinds[name] + (f" ({self.units[name]})" if name in self.units else "") for name in head]
        corner = head.map(lambda cell: "" if pd.isna(cell) else printable(shorten(str(_json_value(cell)), _MAX_WIDTH)))
        corner.columns = pd.MultiIndex.from_arrays([[printable(shorten(name, _MAX_WIDTH)) for name in head], kinds])
        return corner.set_axis(range(1, len(corner) + 1))

    def _remarks(self) -> list[str]:
        notes = sorted(self.notes, key=lambda note: note.level != "warning")  # warnings first
        lines = [f"{'Note' if note.level == 'info' else 'Warning'}: {printable(note.text)}" for note in notes]
        if len(lines) > _NOTES_SHOWN:
            lines[_NOTES_SHOWN:] = [f"See .notes for {len(lines) - _NOTES_SHOWN:,} more."]
        return lines


def _json_value(cell: Any) -> Any:
    if pd.isna(cell):
        return None
    if isinstance(cell, pd.Timestamp):
        return cell.isoformat(sep=" ").removesuffix(" 00:00:00")
    return cell
