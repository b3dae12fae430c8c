"""The rows that a question is about: those that pass its filter, or one segment of them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from turner.control import check_cancelled
from turner.errors import TurnerError
from turner.expressions import conditions, in_words, literal, parse, quoted_name
from turner.notes import Note
from turner.plugin.levels import level_label
from turner.prepare.columns import level_codes, require_column
from turner.prepare.recoding import recode, worked_out
from turner.prepare.row_settings import ROW_COLUMNS, RowSettings
from turner.reading import Table
from turner.text import counted

MAX_SEGMENTS = 50
FILTER = "The filter"


@dataclass(frozen=True, eq=False)
class Selection:
    original: Table  # the user's
    table: Table  # the same rows, recoded and with the computed columns
    settings: RowSettings
    rows: np.ndarray  # ascending indexes of those that are kept
    condition: str  # completes "the rows where ...", if there is a filter
    notes: tuple[Note, ...]
    inputs: dict[str, tuple[str, ...]]  # the columns that each computed one comes from
    filtered_on: tuple[str, ...]
    segment_test: str = ""  # for a segment, the last condition of its filter, which picks it

    def own_bytes(self) -> int:
        """The memory that the selection holds beyond the user's table."""
        edited = self.table.kinds.keys() & self.settings.edited_columns()
        return self.rows.nbytes + sum(int(self.table.frame[name].memory_usage(deep=True)) for name in edited)

    def columns_behind(self, names: Iterable[str | None]) -> set[str]:
        """The named columns, the ones that decide the rows, and all that any of them are computed from."""
        return self.sources_of([*names, *self.filtered_on, *(getattr(self.settings, each) for each in ROW_COLUMNS)])

    def sources_of(self, names: Iterable[str | None]) -> set[str]:
        """The named columns, and all that they are computed from."""
        found = set(filter(None, names))
        for name in reversed(self.inputs):
            if name in found:
                found.update(self.inputs[name])
        return found


def select(original: Table, settings: RowSettings) -> Selection:
    table, recoding_notes, inputs = recode(original, settings)
    for purpose in ROW_COLUMNS:
        if (name := getattr(settings, purpose)) is not None:
            require_column(table, name, purpose)
    rows, notes = np.arange(len(table.frame)), list(recoding_notes)
    condition, filtered_on = "", tuple[str, ...]()
    if settings.where:
        expression = parse(settings.where, table.kinds, FILTER)
        value, _ = worked_out(table, expression)
        if value.kind != "yes/no":
            expression.fail(expression.root, "it must be a condition; compare it with a value, as in size >= 2.")
        rows, condition, filtered_on = np.flatnonzero(value.data == 1), in_words(expression), expression.names
        if not len(rows):
            raise TurnerError(f"There is no row where {condition}; loosen the filter, or remove a part of it.")
        text = f"The filter keeps {len(rows):,} of {counted(len(table.frame), 'row')}: those where {condition}."
        if unknown := int(np.isnan(value.data).sum()):
            text += f" It drops {counted(unknown, 'row')} for which a blank leaves that unknown."
        notes.append(Note("filtered", "info", text))
    if settings.distinct:
        distinct = rows[np.diff(np.maximum.accumulate(row_kinds(table, rows)), prepend=-1) > 0]
        text = (
            f"Rows that are equal in every column count once, which drops {counted(len(rows) - len(distinct), 'row')}."
        )
        rows = distinct
        notes.append(Note("distinct", "info", text))
    return Selection(
        original=original,
        table=table,
        settings=settings,
        rows=rows,
        condition=condition,
        notes=tuple(notes),
        inputs=inputs,
        filtered_on=filtered_on,
    )


def row_kinds(table: Table, rows: np.ndarray) -> np.ndarray:
    """Codes that are equal for rows that are equal in every column, numbered as they first appear."""
    kind_of_row = np.zeros(len(rows), np.int64)
    for name in table.frame:
        check_cancelled()
        codes, values = pd.factorize(table.frame[name].iloc[rows], use_na_sentinel=False)
        if len(values) == len(rows):
            return codes
        check_cancelled()
        kind_of_row, kinds = pd.factorize(kind_of_row * len(values) + codes)
        if len(kinds) == len(rows):
            break
    return kind_of_row


def joined(where: str | None, condition: str, names: Iterable[str]) -> str:
    """A filter with one more condition."""
    parsed = [parse(text, list(names), FILTER) for text in (where, condition) if text]
    return " and ".join(formula for expression in parsed for formula, _ in conditions(expression))


def segments_of(selection: Selection) -> tuple[dict[str, Selection], int]:
    """Each segment by its label, as if a filter had picked it, and how many rows have no label."""
    table, name = selection.table, selection.settings.by
    assert name is not None
    column = table.frame[name].iloc[selection.rows].dropna()
    if table.kinds[name] == "yes/no":  # by meaning, since it may mix spellings such as Y and yes
        column = column.groupby(table.yes_as_one(name)[column.index]).transform("first")
    if not 1 <= (count := column.nunique()) <= MAX_SEGMENTS:
        raise TurnerError(
            f"{name!r} has {count:,} different values here, but segments take 1 to {MAX_SEGMENTS}; "
            "choose another column, or filter or compute one with fewer."
        )
    codes, levels = level_codes(column)
    has_times = table.kinds[name] == "date" and (column != column.dt.normalize()).any()
    found = {}
    for code, level in enumerate(levels):
        check_cancelled()
        label = level_label(level)
        cell = level if table.kinds[name] == "number" else label
        if has_times:  # a bare day would match any time on it
            cell = str(level)
        test = f"{quoted_name(name, table.kinds)} == {literal(cell, table.kinds)}"
        where = joined(selection.settings.where, test, table.kinds)
        found[label] = replace(
            selection,
            settings=replace(selection.settings, where=where, by=None),
            rows=column.index.to_numpy()[codes == code],
            condition=in_words(parse(where, table.kinds, FILTER)),
            filtered_on=(*selection.filtered_on, name),
            segment_test=test,
        )
    return found, len(selection.rows) - len(column)
