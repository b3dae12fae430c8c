"""Do the data have a long tail? No rule can see what the sample missed of it, so the answer says what it assumes."""

from collections.abc import Iterator

import numpy as np

from turner.checks.common import Inspection
from turner.control import check_cancelled
from turner.notes import Note

HIGHLY_SKEWED = 1.0  # the usual line between moderate and high skewness
MAX_COLUMNS_TESTED = 30  # of a design


def _skewness(values: np.ndarray) -> float:
    """The skewness of an amount, and 0 for an indicator, which has no tail."""
    check_cancelled()
    if ((values == values.min()) | (values == values.max())).all():
        return 0.0
    deviations = (values - values.mean()) / np.ptp(values)
    squares = deviations * deviations
    return float((squares * deviations).mean() / squares.mean() ** 1.5)


def check(inspection: Inspection) -> Iterator[Note]:
    if not inspection.model.smooth:
        return
    arrays = [
        each for each in inspection.model.as_measured(inspection.sample).columns.values() if each.dtype.kind == "f"
    ]
    columns = [column for each in arrays for column in each.reshape(len(each), -1).T[:MAX_COLUMNS_TESTED]]
    if abs(worst := max(map(_skewness, columns), key=abs, default=0)) > HIGHLY_SKEWED:
        way = "larger" if worst > 0 else "smaller"
        yield Note("skewed", "info", f"The data are skewed, so the range assumes no far {way} values than those seen.")
