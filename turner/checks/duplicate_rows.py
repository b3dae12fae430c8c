"""Are rows equal in every column more often than chance would have it, as after a careless join?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from turner.checks.common import Inspection, Reply, ask, consequence_of, remedy
from turner.notes import Note
from turner.prepare.selection import row_kinds

CODE = "duplicate-rows"
EXPLAINS = ("repeated-units", "dependence", "uneven-split")

MIN_DISTINCT = 10
REPEATED_SHARE = 0.05  # of the distinct rows. One row that is common, such as all zeros, is no sign of copying
REPEATED_SHARE_IF_BARE = 0.6  # with only the question's columns, favourite values such as round sums make many ties
BEYOND_CHANCE = 10  # times as many equal pairs as unrelated columns would give; related ones give a few times
KEY_SHARE = 0.8  # of the distinct rows, that one column must tell apart
ON_A_GRID = 0.25  # the share of equal gaps between neighbouring values that shows them to be rounded to that step
MAX_COPIES = 12  # on average. More are a price list or the like, met many times


def _chance_of_a_tie(values: pd.Series) -> float:
    """The chance that two different rows share a value in this column. For fine numbers, rounding sets it."""
    counts = values.value_counts(dropna=False).to_numpy()
    ties = (counts * (counts - 1)).sum() / (len(values) * (len(values) - 1))
    if values.dtype.kind not in "iuf" or len(counts) < MIN_DISTINCT:
        return max(ties, 1 / len(values))
    gaps = np.diff(np.unique(values.dropna()))
    usual = np.quantile(gaps, 0.5, method="lower")
    step = usual if np.isclose(gaps, usual).mean() >= ON_A_GRID else gaps.min()
    return max(ties, step / usual / len(counts))


def _are_copies(inspection: Inspection, kinds: np.ndarray) -> bool:
    copies = np.bincount(kinds)
    min_share = REPEATED_SHARE if inspection.other_columns else REPEATED_SHARE_IF_BARE
    if len(copies) < MIN_DISTINCT or (copies > 1).mean() < min_share:
        return False
    if np.gcd.reduce(copies) > 1 and len(copies) >= 3 * MIN_DISTINCT:  # the whole table, several times over
        return True
    first = inspection.offered_rows[np.unique(kinds, return_index=True)[1]]
    chance, has_key = 1.0, False
    for name in inspection.selection.original.kinds:
        values = inspection.cells(name, first)
        chance *= _chance_of_a_tie(values)
        has_key = has_key or values.nunique() >= KEY_SHARE * len(first)
    observed = (copies * (copies - 1)).sum() / (len(kinds) * (len(kinds) - 1))
    return has_key and copies.mean() <= MAX_COPIES and observed > BEYOND_CHANCE * chance


def check(inspection: Inspection) -> Iterator[Note]:
    settings, rows = inspection.selection.settings, inspection.offered_rows
    if settings.distinct or settings.count or not _are_copies(inspection, kinds := row_kinds(inspection.table, rows)):
        return
    yes = remedy(inspection, "Yes, count each once", {"distinct": True})
    if consequence := consequence_of(inspection, yes):
        question = (
            f"{len(rows) - kinds.max() - 1:,} of {len(rows):,} rows repeat an earlier one in every column. "
            "Are they copies, and not cases of their own?"
        )
        yield ask(inspection, Reply(CODE, tuple(inspection.columns[:1])), question, consequence, yes=yes)
