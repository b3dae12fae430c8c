"""Are two columns that were taken for pairs really two groups, typed side by side?"""

from collections.abc import Iterator

import numpy as np

from turner.checks.common import Consequence, Inspection, Reply, ask, consequence_of, names, remedy
from turner.notes import Note

CODE = "unpaired-columns"
EXPLAINS = ("much-missing", "dependence")

LINKED_Z = 2.5  # real pairs go together; a correlation within this many standard errors of 0 may be none
MANY_UNUSED = 0.1  # of the values, for want of a partner
MIN_SORTED = 8  # rows; real pairs are hardly ever in the same order in both columns
_OCCASIONS = "before after pre post baseline followup start end first second left right"


def _signs(inspection: Inspection, first: str, second: str) -> str:
    """What suggests that a row's two values have nothing to do with each other."""
    a, b = (inspection.numbers(name, inspection.offered_rows) for name in (first, second))
    both = np.isfinite(a) & np.isfinite(b)
    if not (np.ptp(a[both]) and np.ptp(b[both])):
        return ""
    are_sorted = both.sum() >= MIN_SORTED and all((np.diff(each[both]) >= 0).all() for each in (a, b))
    if are_sorted and not inspection.other_columns:
        return f"{first!r} and {second!r} are each sorted from low to high."
    if np.corrcoef(a[both], b[both])[0, 1] * np.sqrt(both.sum()) > LINKED_Z:
        return ""
    lengths = [int(np.flatnonzero(np.isfinite(each))[-1]) + 1 for each in (a, b)]
    if abs(lengths[0] - lengths[1]) > 1:
        return (
            f"{first!r} has {np.isfinite(a).sum():,} values and {second!r} has {np.isfinite(b).sum():,}, and the two "
            "in a row do not go together."
        )
    if any(names.mentions(name, _OCCASIONS) for name in (first, second)):
        return ""
    return f"{first!r} and {second!r} do not go together from row to row, as pairs usually do."


def check(inspection: Inspection) -> Iterator[Note]:
    changes = inspection.model.instead("unpair")
    if changes is None or len(inspection.measured_columns) != 2:
        return
    if signs := _signs(inspection, *inspection.measured_columns):
        yes = remedy(inspection, "Yes, compare them as groups", changes)
        if consequence := consequence_of(inspection, yes):
            values = sum(
                np.isfinite(inspection.numbers(name, inspection.offered_rows)).sum() for name in inspection.columns
            )
            if not consequence.matters and 2 * len(inspection.sample) < (1 - MANY_UNUSED) * values:
                consequence = Consequence(True, f"Then all {values:,} values count, and not only those side by side.")
            question = f"{signs} Are they two separate groups, and not pairs?"
            yield ask(inspection, Reply(CODE, tuple(inspection.columns)), question, consequence, yes=yes)
