"""A regression's effects as findings, in the outcome's own units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from turner.analysis.bootstrapped import Bootstrapped
from turner.analysis.findings.finding import Finding, Quantity
from turner.analysis.findings.terms import OwnTerm
from turner.analysis.plan import Plan
from turner.caching import cached_property
from turner.diagnostics.influence import Influence
from turner.inference.intervals import Request
from turner.numbers import Display, cell
from turner.plugin import Term, formulas
from turner.plugin.encoding import Predictor
from turner.prediction.effects import Step, point_effects
from turner.prediction.explanation import Explanation, entanglement
from turner.prediction.fit import Fit, PointFit

MORE = 1.1  # a logged predictor is spoken of in steps of 10%


def point_fit(plan: Plan) -> PointFit | None:
    return PointFit.of(plan.model, plan.sample, plan.estimate, plan.selection.table)


def is_one_slope(fit: PointFit) -> bool:
    """Whether it is a plain line on one predictor, with no formula of its coefficients."""
    is_plain = fit.encoding.is_plain and fit.sample.x.shape[1] == 1 and not fit.is_of_chances
    return is_plain and fit.model.expression(fit.sample) is None


def speaks_of_effects(plan: Plan) -> bool:
    """False for a regression too, where a coefficient is the question or the effects would mean little."""
    if plan.family != "regression" or (fit := point_fit(plan)) is None or entanglement(fit, plan.selection.inputs):
        return False
    return not is_one_slope(fit) and fit.model.expression(fit.sample) is None


def outcome_name(fit: PointFit) -> str:
    return formulas.event(fit.model, fit.sample) if fit.is_of_chances else fit.model.columns_used()[0]


def value_words(predictor: Predictor, points: Sequence[float] | np.ndarray) -> list[str]:
    """The points to four digits of the distance between them: a quartile can fall anywhere between two values."""
    if predictor.levels or not (span := max(points) - min(points)):
        return [cell(predictor.as_cell(point)) for point in points]
    is_many_days = predictor.first_date is not None and span >= 10
    digits = 0 if is_many_days else 3 - math.floor(math.log10(span))
    return [cell(predictor.as_cell(round(point, digits) or point)) for point in points]


def spoken(term: Term, low: float, high: float, unit: str = "") -> Display:
    """A display with few digits: enough to keep the interval's ends apart, and two for the further one."""
    furthest = max(abs(end - (term.null or 0)) for end in (low, high))
    return Display(term, min(4 * (high - low), furthest), unit)


def _effect_term(fit: PointFit, name: str, meaning: str, is_ratio: bool) -> Term:
    if is_ratio:
        return Term(name, meaning, null=1, shown_as="lift")
    if fit.is_of_chances:
        return Term(name, meaning, null=0, shown_as="points")
    return Term(name, meaning, null=0, unit_of=outcome_name(fit))


def spoken_effects(plan: Plan) -> dict[str, tuple[Term, float]]:
    """By the coefficient that each rests on, the effects without their ranges, for a warning to quote."""
    if not speaks_of_effects(plan) or (fit := point_fit(plan)) is None:
        return {}
    found = {}
    for step, estimate in point_effects(fit):
        start, end = value_words(step.predictor, (step.start, step.end))
        column = step.predictor.column
        over = (
            f"for {column} = {end} against {start}" if step.predictor.levels else f"from a low {column} to a high one"
        )
        term = _effect_term(fit, step.name, f"the difference in {outcome_name(fit)} {over}", fit.encoding.logs_outcome)
        found[step.name] = term, float(fit.unlogged(np.array(estimate)))
    return found


@dataclass(frozen=True, eq=False)
class Effect(Quantity):
    """The change in the average prediction over one step of a predictor."""

    explanation: Explanation
    index: int  # among the steps of its effects

    @property
    def fit(self) -> Fit:
        return self.explanation.fit

    @property
    def step(self) -> Step:
        return self.explanation.effects.steps[self.index]

    @property
    def is_ratio(self) -> bool:
        return self.fit.encoding.logs_outcome

    def _shown(self, changes: np.ndarray) -> np.ndarray:
        return np.exp(np.minimum(changes, 700)) if self.is_ratio else changes

    def _term(self) -> Term:
        start, end = value_words(self.step.predictor, (self.step.start, self.step.end))
        column, outcome = self.step.predictor.column, outcome_name(self.fit)
        meaning = f"the difference in {outcome} for {column} = {end} against {start}"
        return _effect_term(self.fit, f"{column}: {end} vs {start}", meaning, self.is_ratio)

    def _ends(self, level: float) -> np.ndarray:
        return self.explanation.effects.ends(self.index, level)

    def _changes(self, values: np.ndarray) -> np.ndarray:
        """The effect at other values of the model's terms (fits x terms), before a logarithm is undone."""
        return self.explanation.effects.at_coefficients(
            self.index, self.fit.model.with_intercept(self.fit.sample, values)
        )

    def at(self, request: Request) -> Finding:
        term, replicates = self._term(), self.replicates(request)
        estimate, low, high = self._shown(self._ends(request.level)).tolist()
        return Finding(
            quantity=self,
            name=term.name,
            meaning=term.meaning,
            display=spoken(term, low, high, self.fit.table.units.get(term.unit_of or "", "")),
            estimate=estimate,
            low=low,
            high=high,
            method="expanded",
            request=Request(level=request.level),
            se=float(replicates.std() * self.explanation.effects.uncertainty.draws[self.index].widening),
            resamples=len(replicates),
        )

    def in_run(self, other: Bootstrapped) -> "Effect | None":
        """A number's step is that of the other rows' own quartiles, as their answer would have it."""
        if other.explanation is None:
            return None
        same = (place for place, step in enumerate(other.explanation.effects.steps) if step.is_like(self.step))
        return next((type(self)(other, other.explanation, place) for place in same), None)

    def replicates(self, request: Request) -> np.ndarray:
        return self._shown(self.explanation.effects.uncertainty.draws[self.index].values)

    def of_terms(self, values: np.ndarray) -> np.ndarray:
        return self._shown(self._changes(values))

    def influence(self) -> tuple[Influence, int]:
        return self.run.influence_on(self._term(), self.of_terms), 0

    @cached_property
    def contrast(self) -> np.ndarray:
        fit, step = self.fit, self.step
        average_row, place = (fit.weights @ fit.sample.x)[None], fit.encoding.place_of(step.predictor.column)
        start, end = (fit.encoding.with_value(average_row, place, point)[0] for point in (step.start, step.end))
        return np.append(np.zeros(int(fit.model.has_intercept)), end - start)


class PercentEffect(Effect):
    """The change that goes with 10% more of a logged predictor. Its one slope makes that the same at any value."""

    @property
    def is_ratio(self) -> bool:
        return self.fit.is_of_chances or super().is_ratio

    @property
    def _slope(self) -> OwnTerm:
        return OwnTerm(self.run, [term.name for term in self.run.terms].index(self.step.predictor.column))

    def _term(self) -> Term:
        name = f"{MORE - 1:.0%} more {self.step.predictor.column}"
        subject = f"odds of {outcome_name(self.fit)}" if self.fit.is_of_chances else outcome_name(self.fit)
        return _effect_term(self.fit, name, f"the difference in {subject} with {name}", self.is_ratio)

    def _ends(self, level: float) -> np.ndarray:
        slope = self._slope.at(Request(level=level))
        return math.log(MORE) * np.array([slope.estimate, slope.low, slope.high])

    def _changes(self, values: np.ndarray) -> np.ndarray:
        return math.log(MORE) * values[:, self._slope.index]

    def replicates(self, request: Request) -> np.ndarray:
        return self._shown(math.log(MORE) * self._slope.replicates(Request()))


def step_of(finding: Finding) -> Step:
    assert isinstance(finding.quantity, Effect)
    return finding.quantity.step


def ranked_effects(run: Bootstrapped, level: float) -> list[Finding]:
    """A finding for every step of every predictor, the largest first."""
    assert run.explanation is not None
    found = [Effect(run, run.explanation, index).at(Request(level=level)) for index in run.explanation.effects.ranking]
    return [each for each in found if each.is_clear or not step_of(each).is_span]  # by chance, some gap is the widest


def effect_findings(run: Bootstrapped, level: float) -> list[Finding]:
    """For each predictor, its largest effect that is clear, or else its largest. The clear ones come first."""
    found: dict[str, Finding] = {}
    for finding in sorted(ranked_effects(run, level), key=lambda each: not each.is_clear):
        effect, predictor = finding.quantity, step_of(finding).predictor
        assert isinstance(effect, Effect)
        encoding = effect.fit.encoding
        if predictor.is_logged and not (predictor.knots or encoding.partners_of(encoding.place_of(predictor.column))):
            finding = PercentEffect(run, effect.explanation, effect.index).at(finding.request)
        found.setdefault(predictor.column, finding)
    return list(found.values())
