"""What part each column could play in a question."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from turner.checks.common.names import words_in
from turner.control import check_cancelled
from turner.plugin import Column
from turner.plugin.asking import Role
from turner.plugin.levels import level_label, likely_level
from turner.reading import Table
from turner.suggest import hints

ROWS_LOOKED_AT = 5000
MAX_CATEGORIES = 12  # more do not fit one chart
MIN_ROWS_EACH = 3  # on average, in a category
MIN_TIMES = 8  # with fewer, years or weeks are categories
MOSTLY_DISTINCT = 0.7  # of a column that names its rows; two cars may share a name

_label_columns: WeakKeyDictionary[Table, str | None] = WeakKeyDictionary()


@dataclass(frozen=True)
class Roles:
    columns: dict[str, Column]
    about_rows: dict[str, str]  # `count` or `weights`, where a column's name leaves little doubt


def spread_over(rows: np.ndarray, most: int) -> np.ndarray:
    """At most `most` of the rows, at random: every tenth row of a table in cycles would miss most of its values."""
    return rows if len(rows) <= most else np.sort(np.random.default_rng(0).choice(rows, most, replace=False))


def _counts_up(values: pd.Series) -> bool:
    return len(values) > 3 and values.is_unique and values.max() - values.min() == len(values) - 1


def _role_of_numbers(name: str, values: pd.Series, head: pd.Series, distinct: int) -> Role:
    is_whole = bool((values % 1 == 0).all())
    if hints.names_a_clock(name) and (is_whole or values.is_monotonic_increasing or values.min() > 1000):
        if distinct >= MIN_TIMES:
            # A plain "time" in no order is how long something took.
            return "amount" if "time" in name.lower() and not values.is_monotonic_increasing else "time"
        return "category"
    if is_whole and (_counts_up(head) or (values.is_unique and hints.names_a_serial_number(name))):
        return "identifier"
    if is_whole and hints.names_an_identifier(name):
        return "identifier"
    if is_whole and (hints.names_a_code(name) or (hints.group_likeness(name) == 2 and distinct <= MAX_CATEGORIES)):
        return "category" if distinct <= MAX_CATEGORIES else "other"
    return "other" if hints.names_a_coordinate(name) else "amount"


def _role(name: str, kind: str, values: pd.Series, head: pd.Series) -> Role:
    """A column's role. `head` is its first rows as they come, and `values` a selection from all."""
    distinct = values.nunique()
    if distinct < 2:
        return "other"
    if "id" in words_in(name):
        return "identifier"
    if distinct == 2:
        return "two values"
    if kind == "number":
        return _role_of_numbers(name, values, head, distinct)
    if kind == "date":
        return "time" if distinct >= MIN_TIMES else "category"
    if distinct <= MAX_CATEGORIES and (len(values) >= MIN_ROWS_EACH * distinct or len(values) <= MAX_CATEGORIES):
        return "category"
    return "identifier" if distinct >= MOSTLY_DISTINCT * len(values) or hints.names_an_identifier(name) else "other"


def _column(table: Table, name: str, rows: np.ndarray) -> Column:
    check_cancelled()
    values = table.frame[name].iloc[rows].dropna()
    role = _role(name, table.kinds[name], values, table.frame[name].head(ROWS_LOOKED_AT).dropna())
    if role not in ("two values", "category"):
        return Column(name, role)
    labels = [level_label(value) for value in values.value_counts().index]
    success = likely_level("success", labels) or (labels[0] if role == "category" else None)
    return Column(name, role, success=success, reference=likely_level("reference", labels))


def _is_counts(values: pd.Series) -> bool:
    return values.dtype.kind in "iuf" and bool(((values >= 0) & (values % 1 == 0)).all())


def _with_totals(columns: dict[str, Column], frame: pd.DataFrame) -> dict[str, Column]:
    """The columns, with successes marked, such as conversions out of visitors. Two rows will do, so names decide."""
    trials = next((name for name in columns if hints.names_trials(name) and _is_counts(frame[name])), None)
    if trials is None:
        return columns
    found = {
        name: Column(name, "successes", out_of=trials)
        for name in columns
        if name != trials
        and hints.names_successes(name)
        and _is_counts(frame[name])
        and (frame[name] <= frame[trials]).all()
        and frame[name].max() > 1
    }
    return columns | found | {trials: Column(trials, "other")} if found else columns


def _with_pairs(columns: dict[str, Column]) -> dict[str, Column]:
    by_words = {tuple(words_in(name)): name for name, column in columns.items() if column.role == "amount"}
    return columns | {
        name: replace(columns[name], before=by_words[tuple(words)])
        for name in by_words.values()
        for words in hints.earlier_names(name)
        if tuple(words) in by_words
    }


def _about_rows(columns: dict[str, Column], frame: pd.DataFrame) -> dict[str, str]:
    amounts = [name for name, column in columns.items() if column.role in ("amount", "successes")]
    if len(amounts) == 1 < len(columns) and hints.names_counts(name := amounts[0]) and _is_counts(frame[name]):
        # A count of insects on each of many plots is an outcome. A cross-table has one row for each combination.
        labels = [each for each, column in columns.items() if column.is_groups]
        if labels and not frame.duplicated(labels).any():
            return {"count": name}
    return next(({"weights": name} for name in amounts if hints.names_survey_weights(name)), {})


def roles_in(table: Table, rows: np.ndarray) -> Roles:
    """Each column's role, judged on the rows with these indexes."""
    rows = spread_over(rows, ROWS_LOOKED_AT)
    columns, frame = {name: _column(table, name, rows) for name in table.kinds}, table.frame.iloc[rows]
    columns = _with_pairs(_with_totals(columns, frame))
    about_rows = _about_rows(columns, frame)
    return Roles(columns | {name: Column(name, "other") for name in about_rows.values()}, about_rows)


def label_column(table: Table) -> str | None:
    """The column by which the file's owner would know a row: a name, or else a number or a date of its own."""
    if table not in _label_columns:
        heads = {name: column.head(ROWS_LOOKED_AT) for name, column in table.frame.items()}

        def is_named(name: str) -> bool:
            return table.kinds[name] == "text" and heads[name].nunique() >= max(3, MOSTLY_DISTINCT * len(heads[name]))

        def is_numbered(name: str) -> bool:
            head, kind = heads[name], table.kinds[name]
            is_telling = hints.names_an_identifier(name) or hints.names_a_serial_number(name) or kind == "date"
            repeats_the_row = kind == "number" and (name == "rownames" or np.array_equal(head, range(1, len(head) + 1)))
            return (is_telling or name.lower() == "year") and head.is_unique and not repeats_the_row

        _label_columns[table] = next(filter(is_named, heads), None) or next(filter(is_numbered, heads), None)
    return _label_columns[table]
