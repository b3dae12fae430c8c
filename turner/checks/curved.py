"""Does the outcome follow a curve that a straight line, or a correlation, misses? misfit.py has the thresholds."""

from collections.abc import Iterator

from turner.checks import misfit
from turner.checks.inspection import Inspection
from turner.checks.predictors import Design, Predictor, slopes_design
from turner.checks.questions import ask
from turner.checks.readings import Consequence, adding_predictor, remedy, unused_name
from turner.expressions import quoted_name
from turner.notes import Note, Remedy

CODE = "curved"

MOST_TESTED = 30  # predictors; each test goes through the whole design


def _with_a_bend(inspection: Inspection, design: Design, predictor: Predictor) -> Remedy | None:
    name = predictor.column
    changes = inspection.model.instead("curve", name)
    if changes is None and inspection.table.kinds[name] == "number":
        # About the middle, so that the slope keeps a meaning: that at a typical value.
        middle, new = design.weights @ design.x[:, predictor.place], unused_name(inspection, f"{name}_squared")
        formula = f"({quoted_name(name, inspection.table.kinds)} {'-' if middle >= 0 else '+'} {abs(middle):.4g}) ^ 2"
        if added := adding_predictor(inspection, new):
            changes = {"compute": {new: formula}, **added}
    yes = remedy(inspection, "Yes, fit a curve", changes)
    return yes if yes and inspection.glance_with(yes.changes) else None


def check(inspection: Inspection) -> Iterator[Note]:
    if inspection.residuals is None or (design := slopes_design(inspection)) is None:
        return
    amounts = [each for each in design.predictors if each.is_amount][:MOST_TESTED]
    bends = {each: misfit.bend(inspection, design, each) for each in amounts}
    if large := [each for each in amounts if bends[each].is_large(inspection.model.binary)]:
        worst = max(large, key=lambda each: bends[each].gain)
        question = (
            f"{inspection.columns[0]!r} follows a curve against {worst.column!r}, which one number cannot describe. "
            "Does the shape matter to you?"
        )
        then = Consequence(True, f"A curve accounts for about {bends[worst].compared_with_line()}.")
        yield ask(inspection, CODE, question, then, yes=_with_a_bend(inspection, design, worst))
