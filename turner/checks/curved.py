"""Does the outcome follow a curve that a straight line, or a correlation, misses? misfit.py has the thresholds."""

from collections.abc import Iterator

from turner.checks.common import Consequence, Inspection, Reply, ask, misfit, remedy
from turner.checks.common.alternatives import Changes
from turner.checks.common.predictors import Design, Predictor, slopes_designs
from turner.notes import Note, Remedy
from turner.prepare.design import Shapes

CODE = "curved"
EXPLAINS = ("influential-rows", "heavy-tail")  # the ends of a curve lie far from any line

A_CURVE = "Yes, fit a curve"
MAX_PREDICTORS_TESTED = 30  # predictors; each test goes through the whole design


def _other_shapes(inspection: Inspection, design: Design, name: str) -> Iterator[tuple[str, Changes]]:
    """The logarithms and bends to try, each with its reply's label. Those that the data refuse are dropped later."""
    model, shapes = inspection.model, Shapes.of(inspection.model)
    if parameter := model.name_of_kind("logged"):
        for columns in ([name], [design.outcome], [design.outcome, name]):
            if set(columns).isdisjoint(shapes.logged):
                yield f"Yes, take {' and '.join(columns)} in percentages", {parameter: [*shapes.logged, *columns]}
    if parameter := model.name_of_kind("bent"):
        yield A_CURVE, {parameter: [*shapes.bent, name]}


def _with_a_curve(inspection: Inspection, design: Design, name: str) -> Remedy | None:
    """The remedy for a curve: another model if this one names one, or else its best logarithms or bend."""
    label, changes = A_CURVE, inspection.model.instead("curve", name)
    if changes is None and (shapes := list(_other_shapes(inspection, design, name))):
        label, changes = min(shapes, key=lambda each: inspection.criterion_with(each[1]))
    return remedy(inspection, label, changes)


def _large_bends(inspection: Inspection, design: Design) -> list[tuple[Predictor, misfit.Misfit]]:
    """The predictors that the outcome follows in a curve, the most bent first."""
    amounts = [each for each in design.predictors if each.is_amount][:MAX_PREDICTORS_TESTED]
    bends = [(each, misfit.bend(inspection, design, each)) for each in amounts]
    large = [(each, bend) for each, bend in bends if bend.is_large(inspection.model.binary)]
    return sorted(large, key=lambda each: -each[1].gain)


def check(inspection: Inspection) -> Iterator[Note]:
    for place, design in enumerate(slopes_designs(inspection)):
        # The other way round, only a curve that is most of the link is news.
        bends = [(each, bend) for each, bend in _large_bends(inspection, design) if not place or bend.gain >= bend.line]
        for predictor, bend in bends:
            question = (
                f"{design.outcome!r} follows a curve against {predictor.column!r}, which one number cannot describe. "
                "Does the shape matter to you?"
            )
            then = Consequence(True, f"A curve accounts for about {bend.compared_with_line()}.")
            yes = _with_a_curve(inspection, design, predictor.column)
            yield ask(inspection, Reply(CODE, (design.outcome, predictor.column)), question, then, yes=yes)
        if bends:
            return
