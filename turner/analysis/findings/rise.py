"""The finding of a model whose own terms say nothing of its curve, as a spline's do not: how far the curve rises."""

from dataclasses import fields
from typing import Any, ClassVar

import numpy as np

from turner.analysis.bootstrapped import Bootstrapped
from turner.analysis.findings.effects import value_words
from turner.analysis.plan import Plan
from turner.inference.intervals import Request
from turner.inference.turns import later_minus_earlier, stretches
from turner.plugin import Batch, Counts, Model, Sample, Term
from turner.plugin.encoding import Predictor
from turner.plugin.optional import Shortcuts, Theory


class Rise(Model):
    """Mixed into a curve's model, it estimates the change from the earlier to the later half of some fixed points."""

    points: ClassVar[np.ndarray]
    term: ClassVar[Term]
    curve_model: ClassVar[Model]

    # What the curve's model knows of its own terms does not hold for this one.
    recommend, textbook, denominators = Theory.recommend, Theory.textbook, Theory.denominators
    standard_errors, leave_one_out, most_steps = (
        Shortcuts.standard_errors,
        Shortcuts.leave_one_out,
        Shortcuts.most_steps,
    )

    def __reduce__(self) -> tuple[Any, ...]:
        return rise_of, (self.curve_model, self.points, self.term)

    def terms(self, sample: Sample) -> list[Term]:
        return [self.term]

    def estimate(self, sample: Sample) -> np.ndarray:
        return self.evaluate(Counts.everything(sample))[0]

    def evaluate(self, batch: Batch) -> np.ndarray:
        return later_minus_earlier(self.curve_model.curve(batch, self.points))[:, None]

    def residuals(self, sample: Sample) -> np.ndarray | None:
        return sample.once(self.curve_model.residuals)


def rise_of(model: Model, points: np.ndarray, term: Term) -> Model:
    kind = type(
        "Rise",
        (Rise, type(model)),
        {"points": points, "term": term, "curve_model": model, "caution": model.curve_caution},
    )
    return kind(**{item.name: getattr(model, item.name) for item in fields(model)})  # type: ignore[arg-type]


def axis_of(plan: Plan) -> Predictor:
    """The column that a curve runs along."""
    table, column = plan.selection.table, plan.model.columns_used()[1]
    is_date = table.kinds[column] == "date"
    return Predictor(column, first_date=table.frame[column].iloc[plan.sample.rows - 1].min() if is_date else None)


def rise_plan(run: Bootstrapped) -> Plan | None:
    """The plan for the curve's largest clear rise or fall, or else for the gap between its two halves."""
    has_own_finding = any(term.unit_of is not None or term.null is not None for term in run.terms)
    if run.plan.family != "curve" or has_own_finding or (curves := run.curves) is None:
        return None
    model, axis = run.plan.model, axis_of(run.plan)
    outcome, points = model.columns_used()[0], curves.grid
    name = f"{axis.column}: later vs earlier half"
    meaning = f"the change in {outcome} from the first half of the range of {axis.column} to the second"
    if spans := [[each.start, each.end] for each in stretches(curves, Request().level) if not each.is_drift]:
        points = curves.grid[max(spans, key=lambda span: np.ptp(curves.fitted[span]))]
        digits = -int(np.floor(np.log10(curves.grid[1] - curves.grid[0])))  # the grid knows a turn no more exactly
        points = np.floor(points) if axis.first_date and digits <= 0 else points.round(digits)
        points = points.clip(curves.grid[0], curves.grid[-1])
        start, end = value_words(axis, points)
        name, meaning = (
            f"{axis.column}: {end} vs {start}",
            f"the change in {outcome} from {axis.column} = {start} to {end}",
        )
    term = Term(name, meaning, null=0, unit_of=outcome)
    return run.plan.for_model(rise_of(model, points, term))


def with_rise_of(plan: Plan, other: Plan) -> Plan:
    """The `other` plan, for the same rise if `plan` is for one."""
    if not isinstance(rise := plan.model, Rise) or other.family != "curve":
        return other
    first, others_first = axis_of(plan).first_date, axis_of(other).first_date  # each counts its days from its own
    shift = (first - others_first) / np.timedelta64(1, "D") if first and others_first else 0
    return other.for_model(rise_of(getattr(other.model, "curve_model", other.model), rise.points + shift, rise.term))


def rise_points(run: Bootstrapped) -> np.ndarray:
    assert isinstance(run.plan.model, Rise)
    return run.plan.model.points
