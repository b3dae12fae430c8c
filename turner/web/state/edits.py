"""Changes to a dataset's filter, new columns, blanks and codes. Each gives all four, as arguments of `analyze`."""

from typing import Any

from turner.analysis.forecast import selection_bytes
from turner.errors import TurnerError
from turner.expressions import parse
from turner.prepare.recoding import worked_out
from turner.prepare.row_settings import RowSettings
from turner.prepare.selection import FILTER, joined
from turner.web.state.dataset import Dataset


def with_filter(data: Dataset, condition: str) -> dict[str, Any]:
    return data.edits | {"where": joined(data.edits.get("where"), condition, data.prepared.kinds)}


def with_column(data: Dataset, name: str, formula: str) -> dict[str, Any]:
    if name in data.prepared.kinds:
        raise TurnerError(f"There already is a column called {name!r}; give the new one another name.")
    return data.edits | {"compute": {**data.edits.get("compute", {}), name: formula}}


def with_blank(data: Dataset, column: str, value: str) -> dict[str, Any]:
    return data.edits | {"blanks": {**data.edits.get("blanks", {}), column: value}}


def with_code(data: Dataset, column: str, value: str) -> dict[str, Any]:
    codes = data.edits.get("missing", {})
    return data.edits | {"missing": {**codes, column: [*codes.get(column, []), value]}}


def rows_kept(data: Dataset, condition: str) -> int:
    """Of those that the filter keeps so far."""
    value, _ = worked_out(data.prepared, parse(condition, data.prepared.kinds, FILTER))
    if value.kind != "yes/no":
        raise TurnerError("That is not a condition yet; compare it with a value.")
    return int((value.data[data.selection.rows] == 1).sum())


def bytes_needed(data: Dataset) -> int:
    """For trying one more condition."""
    return selection_bytes(data.table, RowSettings(where="any"))
