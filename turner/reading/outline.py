"""Labels that are written only on the first row of their group, as in a pivot table.

Blanks that are simply missing must stay so. Labels are repeated only where the rows beside them show the groups.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.reading.cells import filled, matches
from turner.reading.grid import RawColumn
from turner.reading.journal import Journal, counted
from turner.reading.numerals import looks_numeric

LEAST_BLANK = 0.4
_DEEPEST = 3
_FEWEST_ROWS = 6


def with_labels_repeated(columns: dict[str, RawColumn], lines: np.ndarray, journal: Journal) -> dict[str, RawColumn]:
    names, given = list(columns), journal.overrides.get("kinds", {})
    outer: list[str] = []
    starts = np.array([0])
    for name in names[: min(_DEEPEST, len(names) - 1)]:
        cells = columns[name].cells
        if len(cells) < _FEWEST_ROWS or cells.null_count < LEAST_BLANK * len(cells):
            break
        own_starts = np.flatnonzero(filled(cells))
        labels = cells.take(own_starts)
        each_once = outer or len(pc.unique(labels)) == len(labels)
        if len(labels) < 2 or not (each_once and np.isin(starts, own_starts).all() and _are_labels(labels)):
            break
        outer, starts = [*outer, name], own_starts
    if not outer or not _are_groups(starts, columns[names[len(outer)]].cells, lines, journal):
        return columns
    repeated = {}
    for name in (name for name in outer if given.get(name) != "text"):
        cells, stored = columns[name].cells, columns[name].stored_numbers
        sources = np.maximum.accumulate(np.arange(len(cells)) * filled(cells))
        repeated[name] = RawColumn(cells.take(sources), None if stored is None else stored[sources])
        text = f"{name!r} names each group once, so its {counted(cells.null_count, 'blank cell')} got the label above."
        journal.warn("labels-repeated", text, journal.remedy("Leave them blank", kinds={name: "text"}), name)
    return columns | repeated


def _are_labels(cells: pa.Array) -> bool:
    """An amount is never repeated, since it would then count several times."""
    return not looks_numeric(cells).any() or bool(matches(cells, "^(19|20)\\d\\d$").all())


def _are_groups(starts: np.ndarray, inner: pa.Array, lines: np.ndarray, journal: Journal) -> bool:
    """Whether each follows a subtotal, or runs through the next column's labels anew."""
    totals = [row.line for row in journal.decisions.left_out if row.reason == "total"]
    if np.isin(lines[starts[1:]] - 1, totals).all():
        return True
    if not (_are_labels(inner.drop_null()) or matches(inner.take(starts), "^1$").all()):
        return False
    codes = pc.dictionary_encode(inner, null_encoding="encode").indices.to_numpy().astype(np.int64)
    groups = np.searchsorted(starts, np.arange(len(codes)), side="right")
    once_in_each = len(np.unique(groups * len(codes) + codes)) == len(codes)
    return once_in_each and 3 * np.bincount(codes[starts]).max() >= max(2 * len(starts), 6)
