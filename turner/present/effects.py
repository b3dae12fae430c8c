"""What matters most in a regression, in words and a table."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from turner.analysis.result import Result
from turner.inference.intervals import Request
from turner.inference.turns import stretches
from turner.numbers import Display, cell
from turner.plugin import Term, formulas
from turner.plugin.encoding import Predictor
from turner.prediction.effects import Step
from turner.prediction.explanation import Explanation
from turner.prediction.fit import Fit
from turner.present.curves import shape_sentence
from turner.present.grids import Grid
from turner.present.words import Finding, confidence, continued, findings, where

MOST_NAMED = 3
RATIO = Term("", null=1, shown_as="lift")
MORE = 1.1  # a logged predictor is spoken of in steps of 10%
HOW_TO_READ = (
    "A number goes from a fairly low value to a fairly high one (its quartiles), with the other columns as they are. "
    "These are links, and need not be causes."
)


@dataclass(frozen=True)
class Effect:
    step: Step
    finding: Finding  # named for the chart, as "tenure, 9 to 55"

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


def leads(result: Result) -> bool:
    """False where a coefficient is the question: a formula of them, or the one slope of a plain line."""
    if (explanation := result.explanation) is None or explanation.entanglement:
        return False
    fit = explanation.fit
    is_one_slope = fit.encoding.is_plain and fit.sample.x.shape[1] == 1 and not fit.is_of_chances
    return not is_one_slope and fit.model.expression(fit.sample) is None


def spoken(term: Term, low: float, high: float, unit: str = "") -> Display:
    """With few digits: enough to keep the interval's ends apart, and two for the further one."""
    furthest = max(abs(end - (term.null or 0)) for end in (low, high))
    return Display(term, min(4 * (high - low), furthest), unit)


def _display(fit: Fit, low: float, high: float) -> Display:
    outcome = outcome_name(fit)
    if fit.is_of_chances:
        return spoken(Term("", null=0, shown_as="points"), low, high)
    if fit.encoding.logs_outcome:
        return spoken(RATIO, low, high)
    return spoken(Term("", null=0, unit_of=outcome), low, high, fit.table.units.get(outcome, ""))


def _finding(name: str, display: Display, ends: list[float], level: float) -> Finding:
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
        name = f"{step.predictor.column}: {f'{end} against {start}' if step.predictor.levels else f'{start} to {end}'}"
        found.append(Effect(step, _finding(name, _display(fit, *ends[index][1:]), ends[index], level)))
    return found


def _amount(display: Display, value: float, with_unit: bool = True) -> str:
    text = (display.full(value) if with_unit else display.short(value)).lstrip("+-")
    return text.replace("percentage points", "points")


def _direction(finding: Finding, value: float) -> str:
    is_up = value >= (finding.display.term.null or 0)
    if finding.display.term.shown_as == "points":
        return "more common" if is_up else "less common"
    return "higher" if is_up else "lower"


def _sure(finding: Finding) -> str:
    """Of an effect that is clear, whose direction has been said."""
    nearer, further = (finding.low, finding.high)[:: 1 if finding.low >= (finding.display.term.null or 0) else -1]
    ends = f"{_amount(finding.display, nearer, with_unit=False)} to {_amount(finding.display, further)}"
    return f"({confidence(finding.request)}: {ends})"


def _either_way(finding: Finding) -> str:
    low, high = (f"{_amount(finding.display, end)} {_direction(finding, end)}" for end in (finding.low, finding.high))
    return f"anything from {low} to {high}"


def _step_sentence(fit: Fit, effect: Effect) -> str:
    (_, predictor, *points), finding = effect.step, effect.finding
    start, end = value_words(predictor, points)
    at = "for" if predictor.levels else "at"
    step, outcome = f"{at} {predictor.column} = {end} than {at} {start}", outcome_name(fit)
    if not effect.is_clear:
        return f"{outcome} could be {_either_way(finding)} {step} ({confidence(finding.request)})."
    size = f"{_amount(finding.display, finding.estimate)} {_direction(finding, finding.estimate)}"
    return f"{outcome} is {size} {step} {_sure(finding)}."


def _percent_sentence(result: Result, fit: Fit, predictor: Predictor, level: float) -> str:
    """For a logged predictor with one slope, which holds for any step of 10%."""
    slope = next(each for each in findings(result, Request(level=level)) if each.name == predictor.column)
    ends = [math.log(MORE) * value for value in (slope.estimate, slope.low, slope.high)]
    subject = outcome_name(fit)
    if fit.is_of_chances or fit.encoding.logs_outcome:
        ends = [math.exp(min(value, 700)) for value in ends]
        display = spoken(RATIO, ends[1], ends[2])
        subject = f"odds of {subject}" if fit.is_of_chances else subject
    else:
        display = _display(fit, *ends[1:])
    finding, more = _finding("", display, ends, level), f"{MORE - 1:.0%} more {predictor.column}"
    if finding.null_is_plausible:
        return f"{more} could go with {_either_way(finding)} {subject} ({confidence(finding.request)})."
    size = f"{_amount(display, finding.estimate)} {_direction(finding, finding.estimate)}"
    return f"{more} goes with {size} {subject} {_sure(finding)}."


def _interaction_sentence(result: Result, fit: Fit, pair: tuple[int, int], level: float) -> str:
    first, second = (fit.encoding.predictors[place] for place in pair)
    names = {
        name
        for name, parts in fit.encoding.crossed_terms.items()
        if parts[0] in first.terms and parts[1] in second.terms
    }
    together = Request(level=min(1 - (1 - level) / len(names), 0.9999))  # Bonferroni
    scale = ", in terms of odds" if fit.is_of_chances else ""
    if any(each.null_is_plausible is False for each in findings(result, together) if each.name in names):
        return f"The link with {first.column} depends on {second.column}{scale}, so their figures here are averages."
    return f"These data do not show that the link with {first.column} depends on {second.column}{scale}."


def _joined(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"


def _for_each_predictor(effects: list[Effect]) -> list[Effect]:
    """Its largest effect that is clear, or else its largest. The clear ones come first."""
    found: dict[str, Effect] = {}
    for effect in sorted(effects, key=lambda each: not each.is_clear):
        found.setdefault(effect.column, effect)
    return list(found.values())


def _matter(names: list[str]) -> str:
    return f"{_joined(names)} {'matters' if len(names) == 1 else 'matter'}"


def _headline(explanation: Explanation, each: list[Effect], turning: list[str]) -> str:
    """A leader is one whose effect may be as large as the largest. A curve that turns has no one size to rank."""
    outcome, level = outcome_name(explanation.fit), each[0].finding.request.level
    clear = [effect for effect in each if effect.is_clear and effect.column not in turning]
    if not clear and not turning:
        subject = each[0].column if len(each) == 1 else "any one predictor, given the others"
        return f"These data show no clear link between {outcome} and {subject}."
    if len(each) == 1:
        return ""
    rivals = explanation.effects.may_matter_as_much
    leaders = [effect.column for effect in clear if rivals(effect.column, clear[0].column, level)]
    if turning:
        return f"{_matter([*turning, *leaders][:MOST_NAMED])}."
    if len(leaders) > MOST_NAMED:
        return f"{len(leaders)} predictors matter, and these data cannot tell which most."
    if len(leaders) == len(each):
        return f"{_matter(leaders)}, and these data cannot tell which most."
    return f"{_matter(leaders)} most."


def _effect_sentence(result: Result, fit: Fit, effect: Effect) -> str:
    predictor = effect.step.predictor
    has_one_slope = not (predictor.knots or fit.encoding.partners_of(fit.encoding.place_of(effect.column)))
    if predictor.is_logged and has_one_slope:
        return _percent_sentence(result, fit, predictor, effect.finding.request.level)
    return _step_sentence(fit, effect)


def _bends(explanation: Explanation, each: list[Effect], level: float) -> tuple[dict[str, str], list[str]]:
    """The sentence of each predictor that bends, and those of them that the step between quartiles misrepresents."""
    fit, sentences, turning = explanation.fit, {}, []
    outcome = f"the chance of {outcome_name(fit)}" if fit.is_of_chances else outcome_name(fit)
    for effect in (effect for effect in each if effect.step.predictor.knots):
        curves = explanation.profile(fit.encoding.place_of(effect.column)).curves
        found = stretches(curves, level)
        sentences[effect.column] = shape_sentence(outcome, effect.step.predictor, curves, found)
        if len(found) > 1 or (found and not effect.is_clear):
            turning.append(effect.column)
    return sentences, turning


def effect_sentences(result: Result, explanation: Explanation, effects: list[Effect]) -> list[str]:
    """The finding first, then the largest few effects, the bends and the interactions."""
    fit, level, each = explanation.fit, effects[0].finding.request.level, _for_each_predictor(effects)
    bends, turning = _bends(explanation, each, level)
    straight = [effect for effect in each if effect.column not in turning][:MOST_NAMED]
    sentences = [bends.pop(name) for name in turning]
    sentences += [*(_effect_sentence(result, fit, effect) for effect in straight), *bends.values()]
    if len(each) > 1:
        sentences[0] = f"Among otherwise similar rows, {continued(sentences[0])}"
    sentences += [_interaction_sentence(result, fit, pair, level) for pair in fit.encoding.interactions[:MOST_NAMED]]
    first, *rest = filter(None, [_headline(explanation, each, turning), *sentences])
    return [where(result.plan.selection.condition, first), *rest]


def effects_grid(fit: Fit, effects: list[Effect]) -> Grid:
    rows = [(each.finding.name, each.finding.value, each.finding.interval) for each in effects]
    header = ("From one value to another", f"Change in {outcome_name(fit)}", effects[0].finding.interval_name)
    return Grid("What matters most", header, rows, HOW_TO_READ)
