"""Fills blanks, blanks out codes and adds computed columns, in a copy. The rows stay as they are."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from turner.control import check_cancelled
from turner.errors import TurnerError
from turner.expressions import Expression, Value, evaluate, literal, parse, quoted_name
from turner.notes import Note
from turner.plugin.levels import level_label
from turner.prepare.columns import require_column
from turner.prepare.option_kinds import Cell
from turner.prepare.row_settings import RowSettings
from turner.reading import Table
from turner.text import counted

LAST_DATE = 2.5e17  # in microseconds, about the year 9900; as far back is blank too


class Recoded(NamedTuple):
    table: Table
    notes: tuple[Note, ...]
    inputs: dict[str, tuple[str, ...]]  # the columns that each computed one comes from


def value_of(table: Table, name: str) -> Value:
    """A column, as formulas see it."""
    column, kind = table.frame[name], table.kinds[name]
    if kind == "text":
        return Value("text", pa.chunked_array(pa.array(column, pa.large_string())))
    if kind == "date":
        microseconds = column.to_numpy("datetime64[us]").astype("int64").astype(float)
        return Value("date", np.where(column.isna(), np.nan, microseconds))
    if kind == "number":
        return Value("number", column.to_numpy(float))
    ones, first_of_label = table.yes_as_one(name), column.dropna().drop_duplicates()
    return Value("yes/no", ones, {label.strip().lower(): ones[row] for row, label in first_of_label.items()})


def worked_out(table: Table, expression: Expression) -> tuple[Value, int]:
    return evaluate(expression, lambda name: value_of(table, name), len(table.frame))


def _as_column(value: Value) -> pd.Series:
    if value.kind == "text":
        return pd.Series(pd.array(value.data, "str"))
    if value.kind == "number":
        return pd.Series(value.data)
    if value.kind == "yes/no":
        codes = pa.array(np.nan_to_num(value.data).astype(np.int8), mask=np.isnan(value.data))
        return pd.Series(pd.array(pa.array(["no", "yes"], pa.large_string()).take(codes), "str"))
    known = np.abs(value.data) < LAST_DATE
    return pd.Series(np.where(known, value.data, 0).astype("int64").astype("datetime64[us]")).where(known)


def _with_column(table: Table, name: str, column: pd.Series, kind: Any) -> Table:
    frame = table.frame.copy(deep=False)
    frame[name] = column
    return replace(table, frame=frame, kinds={**table.kinds, name: kind})


def _is_among(table: Table, name: str, cells: tuple[Cell, ...], subject: str) -> np.ndarray:
    listed = ", ".join(literal(cell, table.kinds) for cell in cells)
    expression = parse(f"{quoted_name(name, table.kinds)} in ({listed})", table.kinds, subject)
    return worked_out(table, expression)[0].data == 1


def _filler(table: Table, name: str, cell: Cell) -> Any:
    """The value as the column would hold it."""
    kind, text = table.kinds[name], level_label(cell)
    if kind == "text":
        return text
    if kind == "yes/no":
        column = value_of(table, name)
        meanings = {"yes": 1, "true": 1, "1": 1, "no": 0, "false": 0, "0": 0, **column.meanings}
        if (meaning := meanings.get(text.strip().lower())) is not None:
            own_spellings = table.frame[name][column.data == meaning]
            return own_spellings.iloc[0] if len(own_spellings) else ("no", "yes")[int(meaning)]
    elif kind == "number":
        if np.isfinite(number := pd.to_numeric(text, errors="coerce")):
            return number
    elif isinstance(cell, str) and not pd.isna(date := pd.to_datetime(text, format="ISO8601", errors="coerce")):
        return date.tz_localize(None)
    example = {"number": "0", "yes/no": "'no'", "date": "'2024-01-31'"}[kind]
    raise TurnerError(
        f"{name!r} is a {kind} column, so a blank cannot stand for {cell!r}; give a value like {example}."
    )


def _fill_blanks(table: Table, name: str, cell: Cell) -> tuple[Table, Note]:
    require_column(table, name, "blanks")
    column, filler = table.frame[name], _filler(table, name, cell)
    if table.kinds[name] == "number":
        column = column.astype(float)
    text = f"In {name!r}, a blank stands for {level_label(cell)} ({counted(int(column.isna().sum()), 'row')})."
    return _with_column(table, name, column.fillna(filler), table.kinds[name]), Note(
        "blanks", "info", text, column=name
    )


def _blank_out(table: Table, name: str, codes: tuple[Cell, ...]) -> tuple[Table, Note]:
    require_column(table, name, "missing")
    if not codes:
        raise TurnerError(f"missing lists no value for {name!r}; give one, such as 99.")
    is_code = _is_among(table, name, codes, f"The list of codes for “no answer” in {name!r}")
    listed = " or ".join(map(level_label, codes))
    note = Note(
        "missing-values",
        "info",
        f"In {name!r}, {listed} means no answer ({counted(int(is_code.sum()), 'row')}).",
        column=name,
    )
    return _with_column(table, name, table.frame[name].mask(is_code), table.kinds[name]), note


def _compute(table: Table, name: str, expression: Expression) -> tuple[Table, Note]:
    value, undefined = worked_out(table, expression)
    text = f"{name!r} is worked out as {expression.text}."
    if undefined:
        text += f" It is blank in {counted(undefined, 'row')} where that is undefined, as after a division by zero."
    return _with_column(table, name, _as_column(value), value.kind), Note("computed", "info", text, column=name)


def recode(table: Table, settings: RowSettings) -> Recoded:
    notes, inputs = [], {}
    for name, cell in settings.blanks:
        check_cancelled()
        table, note = _fill_blanks(table, name, cell)
        notes.append(note)
    for name, codes in settings.missing:
        table, note = _blank_out(table, name, codes)
        notes.append(note)
    for name, formula in settings.compute:
        if name in table.kinds or not name.strip():
            raise TurnerError(f"A new column cannot be called {name!r}; give it a name that no other column has.")
        expression = parse(formula, table.kinds, f"The formula for {name!r}")
        table, note = _compute(table, name, expression)
        notes.append(note)
        inputs[name] = expression.names
    return Recoded(table, tuple(notes), inputs)
