"""A regression's effects, ranked and in the units that they are shown in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from turner.analysis.result import Result
from turner.inference.intervals import Request
from turner.numbers import Display, cell
from turner.plugin import Term, formulas
from turner.plugin.encoding import Predictor
from turner.prediction.effects import Step
from turner.prediction.explanation import Explanation
from turner.prediction.fit import Fit
from turner.present.grid import Grid
from turner.present.wording.words import Finding

RATIO = Term("", null=1, shown_as="lift")
HOW_TO_READ = (
    "For a number, a fairly high value is set against a fairly low one (its quartiles), all else as it is. "
    "These are links, and need not be causes."
)


@dataclass(frozen=True)
class Effect:
    step: Step
    finding: Finding  # named for the chart, as "tenure: 55 vs 9"

    @property
    def is_clear(self) -> bool:
        return not self.finding.null_is_plausible

    @property
    def column(self) -> str:
        return self.step.predictor.column


def outcome_name(fit: Fit) -> str:
    return formulas.event(fit.model, fit.sample) if fit.is_of_chances else fit.model.columns_used()[0]


def value_words(predictor: Predictor, points: Sequence[float] | np.ndarray) -> list[str]:
    """To four digits of the distance between them: a quartile can fall anywhere between two values."""
    if predictor.levels or not (span := max(points) - min(points)):
        return [cell(predictor.as_cell(point)) for point in points]
    is_many_days = predictor.first_date is not None and span >= 10
    digits = 0 if is_many_days else 3 - math.floor(math.log10(span))
    return [cell(predictor.as_cell(round(point, digits) or point)) for point in points]


def is_one_slope(fit: Fit) -> bool:
    """A plain line on one predictor, with no formula of its coefficients."""
    is_plain = fit.encoding.is_plain and fit.sample.x.shape[1] == 1 and not fit.is_of_chances
    return is_plain and fit.model.expression(fit.sample) is None


def leads(result: Result) -> bool:
    """False where a coefficient is the question: a formula of them, or the one slope of a plain line."""
    if (explanation := result.explanation) is None or explanation.entanglement:
        return False
    fit = explanation.fit
    return not is_one_slope(fit) and fit.model.expression(fit.sample) is None


def spoken(term: Term, low: float, high: float, unit: str = "") -> Display:
    """With few digits: enough to keep the interval's ends apart, and two for the further one."""
    furthest = max(abs(end - (term.null or 0)) for end in (low, high))
    return Display(term, min(4 * (high - low), furthest), unit)


def effect_display(fit: Fit, low: float, high: float) -> Display:
    outcome = outcome_name(fit)
    if fit.is_of_chances:
        return spoken(Term("", null=0, shown_as="points"), low, high)
    if fit.encoding.logs_outcome:
        return spoken(RATIO, low, high)
    return spoken(Term("", null=0, unit_of=outcome), low, high, fit.table.units.get(outcome, ""))


def effect_finding(name: str, display: Display, ends: list[float], level: float) -> Finding:
    estimate, low, high = ends
    return Finding(
        0, name, name, display, estimate, low=low, high=high, method="expanded", request=Request(level=level)
    )


def ranked_effects(explanation: Explanation, level: float) -> list[Effect]:
    effects, fit, found = explanation.effects, explanation.fit, []
    ends = fit.unlogged(effects.uncertainty.at(level)).tolist()
    for index in effects.ranking:
        step = effects.steps[index]
        start, end = value_words(step.predictor, (step.start, step.end))
        name = f"{step.predictor.column}: {end} vs {start}"
        found.append(Effect(step, effect_finding(name, effect_display(fit, *ends[index][1:]), ends[index], level)))
    return found


def effects_grid(fit: Fit, effects: list[Effect]) -> Grid:
    rows = [(each.finding.name, each.finding.value, each.finding.interval) for each in effects]
    header = ("One value against another", f"Difference in {outcome_name(fit)}", effects[0].finding.interval_name)
    return Grid("What matters most", header, rows, HOW_TO_READ)
