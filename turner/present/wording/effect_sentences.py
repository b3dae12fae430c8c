"""What matters most in a regression, in sentences."""

import math

from turner.analysis.result import Result
from turner.inference.intervals import Request
from turner.inference.turns import stretches
from turner.plugin import Conclusions
from turner.plugin.encoding import Predictor
from turner.prediction.explanation import Explanation
from turner.prediction.fit import Fit
from turner.present.wording.curves import shape_sentence
from turner.present.wording.effects import (
    RATIO,
    Effect,
    effect_display,
    effect_finding,
    outcome_name,
    spoken,
    value_words,
)
from turner.present.wording.gaps import either_way, how_sure, size
from turner.present.wording.term_sentences import conclusion
from turner.present.wording.words import Finding, confidence, continued, findings, joined, where

MOST_NAMED = 3
MORE = 1.1  # a logged predictor is spoken of in steps of 10%


def _step_sentence(fit: Fit, effect: Effect) -> str:
    (_, predictor, *points), finding = effect.step, effect.finding
    start, end = value_words(predictor, points)
    at = "for" if predictor.levels else "at"
    step, outcome = f"{at} {predictor.column} = {end} than {at} {start}", outcome_name(fit)
    if not effect.is_clear:
        return f"{outcome} could be {either_way(finding, of_an_event=True)} {step} ({confidence(finding.request)})."
    return f"{outcome} is {size(finding, of_an_event=True)} {step} {how_sure(finding)}."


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
        display = effect_display(fit, *ends[1:])
    finding, more = effect_finding("", display, ends, level), f"{MORE - 1:.0%} more {predictor.column}"
    if finding.null_is_plausible:
        return f"{more} could go with {either_way(finding)} {subject} ({confidence(finding.request)})."
    return f"{more} goes with {size(finding)} {subject} {how_sure(finding)}."


def one_slope_sentences(fit: Fit, slope: Finding) -> list[str]:
    """For a plain line on one predictor, whose slope is the answer."""
    (predictor,), outcome = fit.encoding.predictors, outcome_name(fit)
    if predictor.levels:
        start, end = value_words(predictor, (0, 1))
        where_higher = step = f"for {predictor.column} = {end} than for {start}"
    else:
        unit = fit.table.units.get(predictor.column)
        each = f"unit of {predictor.column}" + (f" ({unit})" if unit else "")
        is_date = predictor.first_date is not None
        where_higher = f"where {predictor.column} is {'later' if is_date else 'higher'}"
        step = "for each day later" if is_date else f"for each extra {each}"
    link = "link" if predictor.levels else "straight-line link"
    conclusions = Conclusions(
        above=f"{outcome} tends to be higher {where_higher}",
        below=f"{outcome} tends to be lower {where_higher}",
        unclear=f"show no clear {link} between {outcome} and {predictor.column}",
    )
    if slope.is_clear:
        return [conclusion(slope, conclusions), f"It is {size(slope)} {step} {how_sure(slope)}."]
    could_be = f"{outcome} could be {either_way(slope)} {step} ({confidence(slope.request)})."
    return [conclusion(slope, conclusions), could_be]


def _interacts(result: Result, fit: Fit, first: Predictor, second: Predictor, level: float) -> bool:
    crossed = fit.encoding.crossed_terms.items()
    names = {name for name, (left, right) in crossed if left in first.terms and right in second.terms}
    together = Request(level=min(1 - (1 - level) / len(names), 0.9999))  # Bonferroni
    return any(each.null_is_plausible is False for each in findings(result, together) if each.name in names)


def _interactions(result: Result, fit: Fit, level: float) -> tuple[list[str], set[str]]:
    """A sentence for each, and the predictors of those that are clear."""
    sentences, clear, scale = list[str](), set[str](), ", in terms of odds" if fit.is_of_chances else ""
    for pair in fit.encoding.interactions:
        first, second = (fit.encoding.predictors[place] for place in pair)
        claim = f"link with {first.column} depends on {second.column}{scale}"
        if _interacts(result, fit, first, second, level):
            sentences.insert(0, f"The {claim}, so their figures here are averages.")
            clear |= {first.column, second.column}
        else:
            sentences.append(f"These data do not show that the {claim}.")
    return sentences[:MOST_NAMED], clear


def _for_each_predictor(effects: list[Effect]) -> list[Effect]:
    """Its largest effect that is clear, or else its largest. The clear ones come first."""
    found: dict[str, Effect] = {}
    for effect in sorted(effects, key=lambda each: not each.is_clear):
        found.setdefault(effect.column, effect)
    return list(found.values())


def _matter(names: list[str]) -> str:
    return f"{joined(names)} {'matters' if len(names) == 1 else 'matter'}"


def _headline(explanation: Explanation, each: list[Effect], unranked: list[str]) -> str:
    """A leader is one whose effect may be as large as the largest. The `unranked` matter, but have no one size."""
    outcome, level = outcome_name(explanation.fit), each[0].finding.request.level
    clear = [effect for effect in each if effect.is_clear and effect.column not in unranked]
    if not clear and not unranked:
        subject = each[0].column if len(each) == 1 else "any one predictor, given the others"
        return f"These data show no clear link between {outcome} and {subject}."
    if len(each) == 1:
        return ""
    rivals = explanation.effects.may_matter_as_much
    leaders = [effect.column for effect in clear if rivals(effect.column, clear[0].column, level)]
    if unranked:
        return f"{_matter([*leaders[: MOST_NAMED - 1], *unranked][:MOST_NAMED])}."
    if len(leaders) > MOST_NAMED:
        return f"{len(leaders)} predictors matter, and these data cannot tell which most."
    if len(leaders) == len(each):
        return f"{_matter(leaders)}, and these data cannot tell which most."
    if unsure := [one.column for one in each if not one.is_clear and rivals(one.column, clear[0].column, level)]:
        return f"{_matter(leaders)}, but these data cannot tell whether {unsure[0]} matters more."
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
    interactions, crossed = _interactions(result, fit, level)
    cancelling = [effect.column for effect in each if effect.column in crossed - {*turning} and not effect.is_clear]
    first, *rest = filter(None, [_headline(explanation, each, [*turning, *cancelling]), *sentences, *interactions])
    return [where(result.plan.selection.condition, first), *rest]
