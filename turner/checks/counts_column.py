"""Is this a table of counts, with one row for each combination of labels, that is being read as one row a case?"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from turner.checks.common import Inspection, Reply, ask, consequence_of, names, remedy
from turner.notes import Note

CODE = "counts-column"
EXPLAINS = ("few-rows", "repeated-units", "reversal", "dependence", "discrete", "uneven-split", "mostly-one-value")

# The share of all combinations of the labels that must have a row. Empty cells are often left out of such a table.
FULL, FULL_IF_NAMED = 0.8, 0.2
FEW_LEVELS = 10  # of the outcome, without a name to go by. A larger grid is more often a field or a calendar
_COUNTS = "count cnt freq frequency n num number tally total case people person respondent response user visitor"


def _is_counts(values: np.ndarray) -> bool:
    return bool(values.min() >= 0 and values.max() > max(values.min(), 1) and (values == values.round()).all())


def _is_a_tally(inspection: Inspection) -> bool:
    """Whether the table counts one column of labels or whole numbers, with at most percentages beside the counts."""
    kinds, others, (name, *rest) = inspection.table.kinds, inspection.other_columns, inspection.columns
    is_discrete = kinds[name] != "number" or not (inspection.numbers(name) * 2 % 1).any()  # halves, as in shoe sizes
    return is_discrete and not rest and len(others) <= 2 and all(kinds[other] == "number" for other in others)


def _is_cross_table(inspection: Inspection, rows: np.ndarray, candidate: str) -> bool:
    """Whether there is a row for each combination of labels, all of which are needed to tell the rows apart."""
    is_named = names.mentions(candidate, _COUNTS)
    cells, sizes = np.zeros(len(rows), np.int64), []
    for name in [*inspection.columns, *inspection.other_columns]:
        if name == candidate:
            continue
        codes, levels = pd.factorize(inspection.cells(name, rows), use_na_sentinel=False)
        if name not in inspection.columns and inspection.table.kinds[name] == "number":
            if len(levels) > len(rows) / 2:
                continue  # a measure, such as a percentage beside the count
        elif name not in inspection.columns and len(levels) == len(rows):
            return False  # each row is a thing of its own
        combined, combinations = pd.factorize(cells * len(levels) + codes)
        if name in inspection.columns or len(combinations) > cells.max() + 1:
            sizes.append(len(levels))
        cells = combined
        if len(rows) < (FULL_IF_NAMED if is_named else FULL) * math.prod(sizes):
            return False
    if cells.max() + 1 < len(rows):
        return False
    if is_named:  # the outcome is one of the labels, or the only one, as in a tally of ages
        return max(sizes) <= len(rows) / 2 or _is_a_tally(inspection)
    return len(sizes) > 1 and sizes[0] <= min(FEW_LEVELS, len(rows) / 2) and max(sizes) <= 2 * FEW_LEVELS


def check(inspection: Inspection) -> Iterator[Note]:
    if inspection.selection.settings.count or inspection.model.trials_column_name:
        return
    rows = inspection.offered_rows
    numeric = [name for name in inspection.other_columns if inspection.table.kinds[name] == "number"]
    named = [name for name in numeric if names.mentions(name, _COUNTS) and not names.is_identifier(name)]
    # Without a name to go by, only the last column of numbers is tried: that is where a cross table has its counts.
    for name in named[:3] or numeric[-1:]:
        if not _is_counts(counts := inspection.numbers(name, rows)):
            continue
        is_numbering = np.ptp(counts) + 1 == len(np.unique(counts))  # 1, 2, 3 and so on, with no gap
        if (named or not is_numbering) and _is_cross_table(inspection, rows, name):
            yes = remedy(inspection, f"Yes, count each row {name} times", {"count": name})
            if consequence := consequence_of(inspection, yes):
                question = (
                    f"This looks like a table of counts, but each of its {len(rows):,} rows was counted once. Does "
                    f"{name!r} say how many cases a row stands for, {counts.sum():,.0f} in all?"
                )
                yield ask(inspection, Reply(CODE, (name,)), question, consequence, yes=yes)
