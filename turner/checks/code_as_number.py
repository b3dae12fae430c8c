"""Are a column's numbers only labels, such as region 1 to 4, that are being read as amounts?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from turner.checks.common import Consequence, Inspection, Reply, ask, misfit, names, remedy
from turner.checks.common.alternatives import replacing, unused_name
from turner.checks.common.predictors import Design, Predictor, slopes_designs
from turner.expressions import quoted_name
from turner.notes import Note, Remedy

CODE = "code-as-number"
EXPLAINS = ("curved", "dependence")

FEW_CODES = 7  # up to here no bend can be told from separate levels, and categories mend both
MAX_CODES, MAX_CODES_IF_UNNAMED, MIN_ROWS_EACH = 100, 30, 3
ZIGZAG = 0.5  # with more values, a smooth bend must account for under this share of what the levels do
NO_GAPS = 0.9  # and they must take up this share of the whole numbers in their range
ALPHA_IF_NAMED = 0.01
_KINDS = "type region group category class area district department dept kind species channel segment brand"


def _is_named_as_code(name: str) -> bool:
    return bool({"code", "id", "zip", "zipcode", "postcode"}.intersection(names.words_in(name)[-1:]))


def _count_of_codes(values: np.ndarray) -> int:
    """How many distinct values there are, or 0 unless they are whole numbers and too many for a yes or no."""
    count = 0 if (values[:50] % 1 > 0).any() or (values % 1 > 0).any() else len(pd.unique(values))
    return count if count > 2 else 0


def _as_categories(inspection: Inspection, name: str) -> Remedy | None:
    changes = inspection.model.instead("compare by", name)
    if changes is None:
        new = unused_name(inspection, f"{name}_category")
        formula = f"category({quoted_name(name, inspection.table.kinds)})"
        changes = {"compute": {new: formula}, **replacing(inspection, name, new)}
    return remedy(inspection, "Yes, treat them as categories", changes)


def _of_predictor(inspection: Inspection, design: Design, predictor: Predictor) -> Note | None:
    name = predictor.column
    count = _count_of_codes(inspection.numbers(name))
    if not 0 < count <= min(MAX_CODES, inspection.sample.observation_count / MIN_ROWS_EACH):
        return None
    is_named = _is_named_as_code(name) or names.is_identifier(name) or names.mentions(name, _KINDS)
    steps = misfit.steps(inspection, design, predictor)
    if not steps.is_large(inspection.model.binary, ALPHA_IF_NAMED if is_named else misfit.ALPHA):
        return None
    if count > FEW_CODES and not is_named:
        is_numbering = MAX_CODES_IF_UNNAMED >= count >= NO_GAPS * (np.ptp(design.x[:, predictor.place]) + 1)
        if not is_numbering or misfit.bend(inspection, design, predictor).gain > ZIGZAG * steps.gain:
            return None
    question = (
        f"{name!r} takes {count} whole numbers, and {design.outcome!r} does not move in even steps along them. "
        "Are they categories, and not amounts?"
    )
    then = Consequence(True, f"Then each has a level of its own, which accounts for {steps.compared_with_line()}.")
    return ask(inspection, Reply(CODE, (name,)), question, then, yes=_as_categories(inspection, name))


def check(inspection: Inspection) -> Iterator[Note]:
    predictors, asked = set(), set()
    for design in slopes_designs(inspection):
        for predictor in design.predictors:
            if predictor.is_amount and predictor.column in inspection.measured_columns:
                predictors.add(predictor.column)
                if note := _of_predictor(inspection, design, predictor):
                    asked.add(predictor.column)
                    yield note
    for name in inspection.measured_columns:
        if name not in asked and _is_named_as_code(name) and _count_of_codes(inspection.numbers(name)):
            question = f"{name!r} is named like a code, but was read as an amount. Are its numbers only labels?"
            then = Consequence(True, "Then arithmetic on them means nothing.")
            yes = _as_categories(inspection, name) if name in predictors else None
            yield ask(inspection, Reply(CODE, (name,)), question, then, yes=yes)
