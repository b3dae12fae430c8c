"""Do two predictors say so nearly the same thing that each hides the other's effect?"""

from collections.abc import Iterator

import numpy as np

from turner.checks.common import Consequence, Inspection, Reply, ask, remedy
from turner.checks.common.alternatives import compared, readings_of, replacing
from turner.checks.common.predictors import Design, Predictor, slopes_design, solved
from turner.notes import Note
from turner.prepare.design import Shapes

CODE = "overlapping-predictors"

INFLATION = 5  # of a slope's variance: the lower of the textbooks' two limits
PLAINLY_CLEAR_Z = 3  # without its partner; a weaker effect was not hidden, but faint


def _partners(design: Design) -> list[tuple[float, Predictor, Predictor]]:
    """Each inflated slope, the worst first, with the predictor from another column that inflates it most."""
    precision = solved(design.covariance, np.eye(len(design.covariance)))
    inflation, scale = np.diag(precision) * np.diag(design.covariance), np.sqrt(np.abs(np.diag(precision)))
    partial = np.abs(precision) / np.outer(scale, scale)
    found = []
    for each in design.predictors:
        if inflation[each.place] >= INFLATION and (others := [o for o in design.predictors if o.column != each.column]):
            partner = max(others, key=lambda other: partial[each.place, other.place])
            if partial[each.place, partner.place] ** 2 >= 0.5:  # it at least doubles the variance by itself
                found.append((inflation[each.place], each, partner))
    return sorted(found, key=lambda each: (-round(each[0], 6), each[1].place))


def check(inspection: Inspection) -> Iterator[Note]:
    if (design := slopes_design(inspection)) is None or len(design.predictors) < 2:
        return
    inputs = inspection.selection.inputs
    crossed = {name for pair in Shapes.of(inspection.model).pairs for name in pair}  # they overlap with their product
    pairs = [
        (kept, partner)
        for _, kept, partner in _partners(design)
        if inputs.get(kept.column) != (partner.column,) and inputs.get(partner.column) != (kept.column,)
        if crossed.isdisjoint((kept.column, partner.column))
    ]
    if not pairs:
        return
    hidden = [pair for pair in pairs if not any(inspection.is_clear(each.term) for each in pair)]
    kept, partner = (hidden or pairs)[0]
    question = f"{kept.column!r} and {partner.column!r} move almost in step. Do they measure the same thing?"
    yes = remedy(inspection, f"Yes, leave out {partner.column}", replacing(inspection, partner.column, None))
    about = Reply(CODE, (kept.column, partner.column))
    without_it = inspection.rough_answer_with(yes.changes) if yes and hidden else None
    alone = readings_of(without_it).get(inspection.bootstrap.terms[kept.term].name) if without_it else None
    then = Consequence(False, "Each one's figure holds the other fixed, which makes its range wide.")
    if alone and abs(alone.z) > PLAINLY_CLEAR_Z:
        without_partner = compared(inspection, kept.term, alone).sentence
        then = Consequence(True, f"Together each hides the other, so keep one. {without_partner}")
    yield ask(inspection, about, question, then, yes=yes)
