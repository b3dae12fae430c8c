"""Changes to a dataset's filter, new columns, blanks and codes. Each gives all its edits, as arguments of `analyze`."""

from typing import Any

from turner.analysis.forecast import selection_bytes
from turner.errors import Cancelled, TurnerError
from turner.expressions import literal, parse, quoted_name
from turner.numbers import cell
from turner.prepare.option_kinds import Cell, ListByColumn
from turner.prepare.recoding import worked_out
from turner.prepare.row_settings import ROW_OPTIONS, RowSettings
from turner.prepare.selection import FILTER, joined
from turner.reading import Table, shorten
from turner.web.state.dataset import Dataset
from turner.web.typed_numbers import number_or_text, parts_of, typed_number


def with_filter(data: Dataset, condition: str) -> dict[str, Any]:
    return data.edits | {"where": joined(data.edits.get("where"), condition, data.prepared.kinds)}


def with_column(data: Dataset, name: str, formula: str) -> dict[str, Any]:
    if name in data.prepared.kinds:
        raise TurnerError(f"There already is a column called {name!r}; give the new one another name.")
    return data.edits | {"compute": {**data.edits.get("compute", {}), name: formula}}


def _occurs(table: Table, column: str, value: Cell) -> bool:
    test = f"{quoted_name(column, table.kinds)} == {literal(value, table.kinds)}"
    try:
        return bool((worked_out(table, parse(test, table.kinds, FILTER))[0].data == 1).any())
    except Cancelled:
        raise
    except TurnerError:  # the column cannot hold such a value
        return False


def _codes_in(typed: str, table: Table, column: str) -> list[Cell]:
    """The column's own values decide whether "98,99" is one code or two, and "no, never" one label or two."""
    is_number = table.kinds[column] == "number"
    at_commas = [part.strip() for part in typed.replace(";", ",").split(",") if part.strip()]
    if is_number and (table.frame[column].dropna() % 1).any():
        at_commas = []  # there a bare comma may be a decimal mark
    for parts in ([typed], parts_of(typed), at_commas) if is_number else ([typed], at_commas):
        codes: list[Cell] = [number_or_text(part, table) if is_number else part for part in parts]  # type: ignore[misc]
        if is_number and any(isinstance(code, str) for code in codes):
            continue
        # A number that no row has yet may come in next month's file. A label that none has would be refused.
        if codes and (any if is_number else all)(_occurs(table, column, code) for code in codes):
            return codes
    for part in parts_of(typed) if is_number else ():
        typed_number(part, "This value", table)
    raise TurnerError(
        f"No row has {shorten(typed, 60)!r} in {column!r}; type each code as it is under “The rows”, with a comma "
        "and a space between them."
    )


def with_meaning(data: Dataset, name: str, column: str, typed: str) -> dict[str, Any]:
    """The edits with what was typed for one column of an option such as `blanks`. A list of codes grows."""
    entries = data.edits.get(name, {})
    if isinstance(ROW_OPTIONS[name], ListByColumn):
        codes = (*entries.get(column, []), *_codes_in(typed, data.table, column))
        value: Any = list({cell(code): code for code in codes}.values())
    else:
        value = typed_number(typed, "This value", data.table) if data.table.kinds[column] == "number" else typed
    return data.edits | {name: {**entries, column: value}}


def rows_kept(data: Dataset, condition: str) -> int:
    """How many of the rows that the filter keeps so far meet the condition."""
    value, _ = worked_out(data.prepared, parse(condition, data.prepared.kinds, FILTER))
    if value.kind != "yes/no":
        raise TurnerError("That is not a condition yet; compare it with a value.")
    return int((value.data[data.selection.rows] == 1).sum())


def bytes_needed(data: Dataset) -> int:
    """The memory that it takes to try one more condition."""
    return selection_bytes(data.table, RowSettings(where="any"))
