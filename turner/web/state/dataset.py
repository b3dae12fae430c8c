"""A visitor's data: the table, what the form needs to know of it, and the bytes to read it again from."""

import secrets
import weakref
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from turner.analysis.forecast import selection_bytes
from turner.control import check_cancelled, reserve_memory, take_turn
from turner.notes import Remedy
from turner.prepare.columns import levels_of
from turner.prepare.row_settings import ROW_OPTIONS, RowSettings
from turner.prepare.selection import Selection, select
from turner.reading import Decisions, Example, Limits, Table, examples, load, memory_needed, read
from turner.suggest.roles import Roles, roles_in
from turner.web.state.chips import Chip, chips_of

MAX_LEVELS = 200
FEW_ROWS = 5  # so few may be totals, one for each group
ROW_BYTES = 16  # its line in the file, and its place in the selection
EDITS = [name for name, option in ROW_OPTIONS.items() if option.edits_data]  # the data hold these, not the form


@dataclass(frozen=True)
class Origin:
    """An upload's name and bytes, or "example:NAME" alone. Never a path."""

    name: str
    content: bytes | None = field(default=None, repr=False)
    is_typed: bool = False  # or pasted, so that the user has no file of it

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
    selection: Selection  # by the filter, new columns, blanks and codes alone
    chips: list[Chip]
    roles: Roles  # among the rows that the filter keeps
    levels: Mapping[str, list[str]]  # of the columns that have few
    all_different: frozenset[str]  # text columns with another label on every row
    with_blanks: frozenset[str]  # of the columns that have few levels
    bytes: int  # of memory
    token: str = field(default_factory=lambda: secrets.token_hex(4))  # tells a form drawn for other data

    @property
    def table(self) -> Table:
        return self.selection.original

    @property
    def prepared(self) -> Table:
        """The table with its new columns, which is what the question can be about."""
        return self.selection.table

    @property
    def edits(self) -> dict[str, Any]:
        return self.selection.settings.arguments()

    def with_no_doubt_about_rows(self) -> "Dataset":
        """The data without a saved analysis's warning about the rows that it left out, for when they are back in."""
        notes = tuple(note for note in self.table.notes if not (note.remedy and "exclude" in note.remedy.changes))
        if len(notes) == len(self.table.notes):
            return self
        original, table = (replace(each, notes=notes) for each in (self.table, self.prepared))
        return replace(self, selection=replace(self.selection, original=original, table=table))

    def numbers_rows_as(self, other: "Dataset") -> bool:
        """Whether a row number means the same row in these two readings of one file."""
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
    remedy: Remedy | None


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


def read_table(origin: Origin, overrides: Mapping[str, Any], limits: Limits) -> Table:
    if example := origin.example:
        return read(f"example:{example.name}", **overrides)
    content = origin.content or b""
    take_turn()  # the estimate goes through the file
    reserve_memory(origin.size + memory_needed(content, limits))
    return read(content, name=origin.name, limits=limits, **overrides)


def open_dataset(origin: Origin, overrides: Mapping[str, Any], limits: Limits) -> Dataset:
    return dataset_of(origin, read_table(origin, overrides, limits), edits={})


def dataset_of(origin: Origin, table: Table, edits: Mapping[str, Any]) -> Dataset:
    settings = RowSettings.build({name: edits.get(name) for name in EDITS})
    held = origin.size + int(table.frame.memory_usage(deep=True).sum()) + ROW_BYTES * len(table.frame)
    if settings.arguments():
        reserve_memory(held + selection_bytes(table, settings))
    selection = select(table, settings)
    levels, all_different = {}, set()
    for name, column in selection.table.frame.items():
        check_cancelled()
        head = column.head(5000).dropna()
        if head.nunique() <= MAX_LEVELS and column.nunique() <= MAX_LEVELS:
            levels[name] = levels_of(selection.table, name)
        if selection.table.kinds[name] == "text" and len(head) > FEW_ROWS and head.is_unique:
            all_different.add(name)
    return Dataset(
        origin=origin,
        selection=selection,
        chips=chips_of(selection),
        roles=roles_in(selection.table, selection.rows),
        levels=levels,
        all_different=frozenset(all_different),
        with_blanks=frozenset(name for name in levels if selection.table.frame[name].hasnans),
        bytes=held + selection.own_bytes(),
    )
