"""Labels that are written only on the first row of their group, as in a pivot table.

Blanks that are simply missing must stay so. Labels are repeated where subtotals show the groups, or on request.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.reading.cells import filled, matches
from turner.reading.grid import RawColumn
from turner.reading.journal import Journal
from turner.reading.values.numerals import looks_numeric
from turner.text import counted

_MIN_BLANK = 0.4  # of the column: groups of two rows leave half of it blank, and missing labels seldom so much
_MAX_NESTED_COLUMNS = 3  # columns of nested groups
_MIN_OUTLINE_ROWS = 6  # in fewer, blanks fall into a pattern by chance


def with_labels_repeated(columns: dict[str, RawColumn], lines: np.ndarray, journal: Journal) -> dict[str, RawColumn]:
    wanted = [name for name in journal.overrides.get("fill_down", []) if name in columns]
    outer, starts = _outer_columns(columns)
    unsettled = [name for name in outer if name not in wanted and name not in journal.overrides.get("kinds", {})]
    totals = [row.line for row in journal.decisions.left_out if row.reason in ("total", "on request")]
    if unsettled and np.isin(lines[starts[1:]] - 1, totals).all():
        wanted += unsettled
    for name in (name for name in unsettled if name not in wanted):
        text = f"{name!r} is mostly blank, and was left so. Does each label also stand for the blanks below it?"
        yes = journal.remedy("Yes, repeat the labels", fill_down=unsettled)
        journal.ask("labels-once", text, yes=yes, no=journal.read_as(name, "text", "No, leave them"), column=name)
    repeated = {}
    for name in wanted:
        cells, stored = columns[name].cells, columns[name].stored_numbers
        sources = np.maximum.accumulate(np.where(filled(cells), np.arange(len(cells)), 0))
        repeated[name] = RawColumn(cells.take(sources), None if stored is None else stored[sources])
        text = f"{name!r} names each group once, so its {counted(cells.null_count, 'blank cell')} got the label above."
        undo = journal.read_as(name, "text", "Leave them blank") if name in unsettled else None
        journal.inform("labels-repeated", text, undo, column=name)
    return columns | repeated


def _outer_columns(columns: dict[str, RawColumn]) -> tuple[list[str], np.ndarray]:
    """The first columns, if they could name nested groups once each, and where the innermost groups start."""
    names = list(columns)
    outer: list[str] = []
    starts = np.array([0])
    for name in names[: min(_MAX_NESTED_COLUMNS, len(names) - 1)]:
        cells = columns[name].cells
        if len(cells) < _MIN_OUTLINE_ROWS or cells.null_count < _MIN_BLANK * len(cells):
            break
        own_starts = np.flatnonzero(filled(cells))
        labels = cells.take(own_starts)
        each_once = outer or len(pc.unique(labels)) == len(labels)
        if len(labels) < 2 or not (each_once and np.isin(starts, own_starts).all() and _are_labels(labels)):
            break
        outer, starts = [*outer, name], own_starts
    return outer, starts


def _are_labels(cells: pa.Array) -> bool:
    """Whether the cells are words or years. An amount is never repeated, since it would then count several times."""
    return not looks_numeric(cells).any() or bool(matches(cells, "^(19|20)\\d\\d$").all())
