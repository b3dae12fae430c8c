"""A table, and how it was read."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa

from turner.notes import Note
from turner.reading.spellings import YES

Kind = Literal["number", "text", "yes/no", "date"]
KINDS: tuple[Kind, ...] = ("number", "text", "yes/no", "date")
Reason = Literal["title", "second header", "repeated header", "comment", "total", "footnote", "second table"]


@dataclass(frozen=True)
class LeftOut:
    """A line or sheet row that is not among the data. `keep_lines` restores any but a title."""

    line: int
    reason: Reason
    text: str


@dataclass(frozen=True)
class Decisions:
    """What the file was read with, whether detected or given. None where a setting does not apply."""

    format: str | None = None  # "text", "xlsx", "xls", "ods" or "parquet"
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None  # one character, or "none" for a single column
    decimal: str | None = None
    header_row: int | None = None  # 0 for no header
    day_first: bool | None = None
    left_out: tuple[LeftOut, ...] = ()


@dataclass(frozen=True)
class ColumnSummary:
    name: str
    kind: Kind
    missing: int
    unit: str | None


@dataclass(frozen=True, eq=False)
class Table:
    """Data rows with one kind for each column.

    `frame` has unique string column names and a default index. Number columns are numeric with
    NaN for missing, dates are datetime64, and text and yes/no columns hold their labels as strings.
    """

    frame: pd.DataFrame
    kinds: Mapping[str, Kind]
    notes: tuple[Note, ...] = ()
    lines: np.ndarray | None = None  # each row's line or sheet row in the file, from 1
    units: Mapping[str, str] = field(default_factory=dict)  # "$" or "%", where the cells carried one
    source: str = ""  # the path as given, an upload's name or "example:NAME"; empty for a DataFrame
    overrides: Mapping[str, Any] = field(default_factory=dict)  # the arguments of `read` that were given
    decisions: Decisions = Decisions()

    def yes_as_one(self, column: str) -> np.ndarray:
        """A yes/no column as 1.0, 0.0 and NaN."""
        codes, labels = pd.factorize(self.frame[column])
        # Missing cells have the code -1, which picks the NaN at the end.
        return np.array([*(float(label.strip().lower() in YES) for label in labels), np.nan])[codes]

    def column_summaries(self) -> list[ColumnSummary]:
        return [
            ColumnSummary(name, self.kinds[name], int(column.isna().sum()), self.units.get(name))
            for name, column in self.frame.items()
        ]

    def preview(self, rows: int = 10) -> list[list[Any]]:
        """The first rows as JSON values: None for missing, and dates in ISO form."""
        head = self.frame.head(rows).astype(object)
        return [[_json_value(cell) for cell in row] for row in head.itertuples(index=False, name=None)]

    def digest(self) -> str:
        """A SHA-256 of the names and values, the same for every file form of one table."""
        sha = hashlib.sha256(json.dumps([len(self.frame), list(self.frame.columns)]).encode())
        for name, column in self.frame.items():
            kind = self.kinds[name]
            missing = column.isna().to_numpy()
            sha.update(np.packbits(missing).tobytes())
            if missing.all():
                continue
            sha.update(kind.encode())
            if kind == "text":
                labels = pa.array(column[~missing].tolist(), pa.large_string())
                _, ends, letters = labels.buffers()
                offsets = np.frombuffer(ends, np.int64, len(labels) + 1)
                sha.update(offsets.astype("<i8").tobytes())
                sha.update(letters[: offsets[-1]])
            elif kind == "date":
                sha.update(column.to_numpy("datetime64[us]")[~missing].astype("<i8").tobytes())
            else:
                values = self.yes_as_one(name) if kind == "yes/no" else column.to_numpy(float)
                sha.update((values[~missing] + 0.0).astype("<f8").tobytes())  # adding 0 turns -0 into 0
        return sha.hexdigest()

    def to_dict(self) -> dict[str, Any]:
        """How the file was read, as strict JSON."""
        return {
            "source": self.source,
            "rows": len(self.frame),
            "columns": [asdict(summary) for summary in self.column_summaries()],
            **asdict(self.decisions),
            "sheets": list(self.decisions.sheets),
            "left_out": [asdict(row) for row in self.decisions.left_out],
            "overrides": dict(self.overrides),
            "notes": [_note_dict(note) for note in self.notes],
            "preview": self.preview(),
            "digest": self.digest(),
        }


def _json_value(cell: Any) -> Any:
    if pd.isna(cell):
        return None
    if isinstance(cell, pd.Timestamp):
        return cell.isoformat(sep=" ").removesuffix(" 00:00:00")
    return cell


def _note_dict(note: Note) -> dict[str, Any]:
    remedy = note.remedy and {"label": note.remedy.label, "changes": dict(note.remedy.changes)}
    return {**note.to_dict(), "column": note.column, "remedy": remedy}
