"""Does the outcome follow a curve that a straight line, or a correlation, misses? misfit.py has the thresholds."""

from collections.abc import Iterator

from turner.checks import misfit
from turner.checks.inspection import Inspection
from turner.checks.predictors import Design, Predictor, slopes_designs
from turner.checks.questions import ask
from turner.checks.readings import Consequence, adding_predictor, remedy, unused_name
from turner.expressions import quoted_name
from turner.notes import Note, Remedy

CODE = "curved"
EXPLAINS = ("influential-rows", "heavy-tail")  # the ends of a curve lie far from any line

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


def _worst_bend(inspection: Inspection, design: Design) -> tuple[Predictor, misfit.Misfit] | None:
    amounts = [each for each in design.predictors if each.is_amount][:MOST_TESTED]
    bends = [(each, misfit.bend(inspection, design, each)) for each in amounts]
    large = [(each, bend) for each, bend in bends if bend.is_large(inspection.model.binary)]
    return max(large, key=lambda each: each[1].gain, default=None)


def check(inspection: Inspection) -> Iterator[Note]:
    for place, design in enumerate(slopes_designs(inspection)):
        if (found := _worst_bend(inspection, design)) is None:
            continue
        predictor, bend = found
        if place and bend.gain < bend.line:  # the other way round, only a curve that is most of the link is news
            continue
        question = (
            f"{design.outcome!r} follows a curve against {predictor.column!r}, which one number cannot describe. "
            "Does the shape matter to you?"
        )
        then = Consequence(True, f"A curve accounts for about {bend.compared_with_line()}.")
        yield ask(inspection, CODE, question, then, yes=_with_a_bend(inspection, design, predictor))
        return
