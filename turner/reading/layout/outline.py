"""Labels that are written only on the first row of their group, as in a pivot table.

Blanks that are simply missing must stay so. Labels are repeated only where the rows beside them show the groups.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.reading.cells import filled, matches
from turner.reading.grid import RawColumn
from turner.reading.journal import Journal, counted
from turner.reading.values.numerals import looks_numeric

_LEAST_BLANK = 0.4  # of the column: groups of two rows leave half of it blank, and missing labels seldom so much
_DEEPEST = 3  # columns of nested groups
_OPENING_ALIKE = 2 / 3  # of the groups start with the same inner label, though some may lack it
_FEWEST_ROWS = 6  # in fewer, blanks fall into a pattern by chance


def with_labels_repeated(columns: dict[str, RawColumn], lines: np.ndarray, journal: Journal) -> dict[str, RawColumn]:
    names, given = list(columns), journal.overrides.get("kinds", {})
    outer: list[str] = []
    starts = np.array([0])
    for name in names[: min(_DEEPEST, len(names) - 1)]:
        cells = columns[name].cells
        if len(cells) < _FEWEST_ROWS or cells.null_count < _LEAST_BLANK * len(cells):
            break
        own_starts = np.flatnonzero(filled(cells))
        labels = cells.take(own_starts)
        each_once = outer or len(pc.unique(labels)) == len(labels)
        if len(labels) < 2 or not (each_once and np.isin(starts, own_starts).all() and _are_labels(labels)):
            break
        outer, starts = [*outer, name], own_starts
    if not outer or not _are_groups(starts, columns[names[len(outer)]].cells, lines=lines, journal=journal):
        return columns
    repeated = {}
    for name in (name for name in outer if given.get(name) != "text"):
        cells, stored = columns[name].cells, columns[name].stored_numbers
        sources = np.maximum.accumulate(np.where(filled(cells), np.arange(len(cells)), 0))
        repeated[name] = RawColumn(cells.take(sources), None if stored is None else stored[sources])
        text = f"{name!r} names each group once, so its {counted(cells.null_count, 'blank cell')} got the label above."
        journal.warn("labels-repeated", text, journal.read_as(name, "text", "Leave them blank"), column=name)
    return columns | repeated


def _are_labels(cells: pa.Array) -> bool:
    """An amount is never repeated, since it would then count several times."""
    return not looks_numeric(cells).any() or bool(matches(cells, "^(19|20)\\d\\d$").all())


def _are_groups(starts: np.ndarray, inner: pa.Array, *, lines: np.ndarray, journal: Journal) -> bool:
    """Whether each follows a subtotal, or runs through the next column's labels anew."""
    totals = [row.line for row in journal.decisions.left_out if row.reason == "total"]
    if np.isin(lines[starts[1:]] - 1, totals).all():
        return True
    if not (_are_labels(inner.drop_null()) or matches(inner.take(starts), "^1$").all()):
        return False
    codes = pc.dictionary_encode(inner, null_encoding="encode").indices.to_numpy().astype(np.int64)
    groups = np.searchsorted(starts, np.arange(len(codes)), side="right")
    once_in_each = np.diff(np.sort(groups * len(codes) + codes)).all()
    opening_alike = np.bincount(codes[starts]).max()
    return bool(once_in_each and opening_alike >= max(_OPENING_ALIKE * len(starts), 2))
