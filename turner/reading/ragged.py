"""Lines of a text file with more or fewer cells than the header, whose values may have shifted."""

from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from turner.reading.cells import filled, matches
from turner.reading.grid import Grid, RawColumn
from turner.reading.header import Row
from turner.reading.journal import Journal, counted
from turner.reading.overrides import SEPARATORS
from turner.reading.refusal import Refusal


def has_row_names(grid: Grid, header: Row, rows: np.ndarray, columns: list[RawColumn], journal: Journal) -> bool:
    """R writes a name before each row, and nothing above those names."""
    if grid.field_counts is None or not header.cells[0] or (grid.field_counts[rows] != header.fields + 1).any():
        return False
    first, last = columns[0].cells, columns[header.fields].cells
    if last.null_count == len(last) or first.null_count or len(pc.unique(first)) < len(first):
        return False
    if journal.decisions.separator == ",":
        # Unquoted decimal commas also add one cell to every line.
        start = 1 if first.to_pylist()[:50] == [str(n) for n in range(1, min(len(first), 50) + 1)] else 0
        whole = [matches(column.cells, "^\\W*\\d+\\W*$").all() for column in columns[start : header.fields + 1]]
        if any(left and right for left, right in pairwise(whole)):
            return False
    text = "Each row has one cell more than the header, so the first cell was read as the row's name."
    is_usual = journal.decisions.separator in (" ", "\t")
    (journal.inform if is_usual else journal.warn)("row-names", text)
    return True


def check_field_counts(
    grid: Grid, header: Row | None, rows: np.ndarray, columns: list[RawColumn], journal: Journal
) -> None:
    assert grid.field_counts is not None
    counts = grid.field_counts[rows]
    lines = grid.lines[rows]
    expected = header.fields if header else int(np.bincount(counts).argmax())
    overflowing = np.zeros(len(rows), bool)
    for column in columns[expected:]:
        overflowing |= filled(column.cells)
    if overflowing.any():
        row = int(overflowing.argmax())
        sign = journal.decisions.separator
        named_sign = next((f"a {name}" for name, each in SEPARATORS.items() if each == sign), repr(sign))
        raise Refusal(
            f"Line {lines[row]} has {counts[row]} cells where {'the header has' if header else 'most have'} "
            f"{expected}; put quotation marks around any cell that contains "
            f"{named_sign}, or choose another separator or header row.",
            int(lines[row]),
        )
    longer = counts > expected
    if 0 < longer.sum() * 2 <= len(rows) and (shifted := longer & filled(columns[expected - 1].cells)).any():
        journal.warn(
            "long-lines",
            f"There are more separators on {journal.name_lines(lines[shifted])} than on the others; "
            "check that no value has slipped into the next column.",
        )
    named = max(place for place, name in enumerate(header.cells) if name) + 1 if header else expected
    if (short := counts < named).any():
        journal.warn(
            "short-lines",
            f"Found fewer than {counted(named, 'cell')} on {journal.name_lines(lines[short])}, "
            "and read the last ones as missing.",
        )
