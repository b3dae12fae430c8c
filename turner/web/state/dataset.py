"""A visitor's data: the table, what the form needs to know of it, and the bytes to read it again from."""

import re
import secrets
import weakref
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from turner.control import check_cancelled, reserve_memory
from turner.prepare.columns import levels_of
from turner.reading import ColumnSummary, Decisions, Example, Limits, Table, examples, load, memory_needed, read

MOST_LEVELS = 200
LINE_NUMBER_BYTES = 8
_ID_NAME = re.compile(r"(?i:(^|[^a-z])(id|uuid|zip|postcode)$|^id[^a-z])|[a-z]I[dD]$")
_SERIAL_NAME = re.compile(r"(?i)(^|[^a-z])(no|nr|num|number|key|code|index|row)\.?$|#")


@dataclass(frozen=True)
class Origin:
    """An upload's name and bytes, or "example:NAME" alone. Never a path."""

    name: str
    content: bytes | None = field(default=None, repr=False)

    @property
    def size(self) -> int:
        return len(self.content or b"")

    @property
    def example(self) -> Example | None:
        is_example = self.content is None and self.name.startswith("example:")
        return examples().get(self.name.removeprefix("example:")) if is_example else None


@dataclass(frozen=True, eq=False)
class Dataset:
    origin: Origin
    table: Table
    columns: list[ColumnSummary]
    levels: Mapping[str, list[str]]  # of the columns that have few
    identifiers: frozenset[str]
    bytes: int  # of memory
    token: str = field(default_factory=lambda: secrets.token_hex(4))  # tells a form drawn for other data

    def numbers_rows_as(self, other: "Dataset") -> bool:
        """For two readings of one file: whether a row number means the same row in both."""
        mine, theirs = self.table, other.table
        if mine.lines is None or theirs.lines is None:
            return len(mine.frame) == len(theirs.frame)
        return mine.decisions.sheet == theirs.decisions.sheet and np.array_equal(mine.lines, theirs.lines)


@dataclass(frozen=True)
class Refused:
    """A file that could not be read, kept while its message is shown so that other settings can be tried."""

    origin: Origin
    overrides: Mapping[str, Any]
    decisions: Decisions
    excerpt: Mapping[int, str]
    line: int | None  # the one at fault


class Upload:
    """A file that is deleted once read, or when the work that would have read it is dropped."""

    def __init__(self, path: Path, name: str) -> None:
        self.path, self.name = path, name
        self._delete = weakref.finalize(self, path.unlink, missing_ok=True)

    def take(self) -> Origin:
        try:
            reserve_memory(self.path.stat().st_size)
            return Origin(self.name, load(self.path, Limits()))
        finally:
            self._delete()


def open_dataset(origin: Origin, overrides: Mapping[str, Any], limits: Limits) -> Dataset:
    if example := origin.example:
        table = read(f"example:{example.name}", **overrides)
    else:
        content = origin.content or b""
        reserve_memory(origin.size + memory_needed(content, limits))
        table = read(content, name=origin.name, limits=limits, **overrides)
    levels, identifiers = {}, set()
    for name, column in table.frame.items():
        check_cancelled()
        head = column.head(5000).dropna()
        if head.nunique() <= MOST_LEVELS and column.nunique() <= MOST_LEVELS:
            levels[name] = levels_of(table, name)
        if _is_identifier(name, head, table.kinds[name]):
            identifiers.add(name)
    held = origin.size + int(table.frame.memory_usage(deep=True).sum()) + LINE_NUMBER_BYTES * len(table.frame)
    return Dataset(
        origin, table, columns=table.column_summaries(), levels=levels, identifiers=frozenset(identifiers), bytes=held
    )


def _is_identifier(name: str, values: pd.Series, kind: str) -> bool:
    if kind != "number":
        return kind == "text" and len(values) > 5 and values.is_unique
    if not (values % 1 == 0).all():
        return False
    counts_up = len(values) > 3 and values.is_unique and values.max() - values.min() == len(values) - 1
    return bool(counts_up or _ID_NAME.search(name) or (values.is_unique and _SERIAL_NAME.search(name)))
