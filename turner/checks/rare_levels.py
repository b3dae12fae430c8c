"""Does a category among the predictors have many values with too few rows to say anything about?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from turner.checks.common import Inspection, remedy
from turner.notes import Note
from turner.prepare.design import Shapes, rare_levels

MIN_RARE_LEVELS = 3  # pooling two saves only one term


def check(inspection: Inspection) -> Iterator[Note]:
    parameter, sample = inspection.model.name_of_kind("pooled"), inspection.sample
    if parameter is None or sample.encoding_of_x is None:
        return
    pooled = Shapes.of(inspection.model).pooled
    for name in (each.column for each in sample.encoding_of_x.predictors if len(each.levels) > MIN_RARE_LEVELS):
        sizes = np.bincount(pd.factorize(inspection.cells(name))[0], sample.copies_of_row)
        is_rare = rare_levels(sizes)
        if name not in pooled and MIN_RARE_LEVELS <= is_rare.sum() < len(sizes):
            text = (
                f"{is_rare.sum():,} of the {len(sizes):,} values of {name!r} have at most {sizes[is_rare].max():,.0f} "
                "rows each, so their own figures are shaky. They can count as one, 'Other'."
            )
            yield Note("rare-levels", "info", text, remedy(inspection, "Pool them", {parameter: [*pooled, name]}))
