"""What matters most in a regression, in sentences."""

from turner.analysis.findings.effects import PercentEffect, outcome_name, step_of, value_words
from turner.analysis.findings.finding import Finding
from turner.analysis.findings.terms import term_findings
from turner.analysis.result import Result
from turner.inference.intervals import Request
from turner.inference.turns import stretches
from turner.plugin import Conclusions
from turner.plugin.encoding import Predictor
from turner.prediction.explanation import Explanation
from turner.prediction.fit import Fit
from turner.present.wording.curves import shape_sentence
from turner.present.wording.gaps import either_way, how_sure, size
from turner.present.wording.term_sentences import conclusion
from turner.present.wording.words import confidence, continued
from turner.text import joined

MAX_NAMED = 3


def _column(effect: Finding) -> str:
    return step_of(effect).predictor.column


def _effect_sentence(fit: Fit, effect: Finding) -> str:
    step, outcome, level = step_of(effect), outcome_name(fit), confidence(effect.request)
    if isinstance(effect.quantity, PercentEffect):
        subject = f"odds of {outcome}" if fit.is_of_chances else outcome
        if effect.is_clear:
            return f"{effect.name} goes with {size(effect)} {subject} {how_sure(effect)}."
        return f"{effect.name} could go with {either_way(effect)} {subject} ({level})."
    start, end = value_words(step.predictor, (step.start, step.end))
    at = "for" if step.predictor.levels else "at"
    between = f"{at} {_column(effect)} = {end} than {at} {start}"
    if effect.is_clear:
        return f"{outcome} is {size(effect, of_an_event=True)} {between} {how_sure(effect)}."
    return f"{outcome} could be {either_way(effect, of_an_event=True)} {between} ({level})."


def one_slope_sentences(fit: Fit, slope: Finding) -> list[str]:
    """The sentences for a plain line on one predictor, whose slope is the answer."""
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
    return any(each.null_is_plausible is False for each in term_findings(result, together) if each.name in names)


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
    return sentences[:MAX_NAMED], clear


def _matter(names: list[str]) -> str:
    return f"{joined(names)} {'matters' if len(names) == 1 else 'matter'}"


def _headline(explanation: Explanation, each: list[Finding], unranked: list[str]) -> str:
    """A leader is one whose effect may be as large as the largest. The `unranked` matter, but have no one size."""
    outcome, level = outcome_name(explanation.fit), each[0].request.level
    clear = [effect for effect in each if effect.is_clear and _column(effect) not in unranked]
    if not clear and not unranked:
        subject = _column(each[0]) if len(each) == 1 else "any one predictor, given the others"
        return f"These data show no clear link between {outcome} and {subject}."
    if len(each) == 1:
        return ""
    rivals = explanation.effects.may_matter_as_much
    leaders = [_column(effect) for effect in clear if rivals(_column(effect), _column(clear[0]), level)]
    if unranked:
        return f"{_matter([*leaders[: MAX_NAMED - 1], *unranked][:MAX_NAMED])}."
    if len(leaders) > MAX_NAMED:
        which = "which" if len(leaders) == len(clear) else f"which of the top {len(leaders)}"
        return f"{len(clear)} predictors matter, and these data cannot tell {which} matters most."
    if len(leaders) == len(each):
        return f"{_matter(leaders)}, and these data cannot tell which most."
    if unsure := [_column(one) for one in each if not one.is_clear and rivals(_column(one), _column(clear[0]), level)]:
        return f"{_matter(leaders)}, but these data cannot tell whether {unsure[0]} matters more."
    return f"{_matter(leaders)} most."


def _bends(explanation: Explanation, each: list[Finding], level: float) -> tuple[dict[str, str], list[str]]:
    """The sentence of each predictor that bends, and those of them that the step between quartiles misrepresents."""
    fit, sentences, turning = explanation.fit, {}, []
    outcome = f"the chance of {outcome_name(fit)}" if fit.is_of_chances else outcome_name(fit)
    for effect in (effect for effect in each if step_of(effect).predictor.knots):
        curves = explanation.profile(fit.encoding.place_of(_column(effect))).curves
        found = stretches(curves, level)
        sentences[_column(effect)] = shape_sentence(outcome, step_of(effect).predictor, curves, found)
        if len(found) > 1 or (found and not effect.is_clear):
            turning.append(_column(effect))
    return sentences, turning


def effect_sentences(result: Result, explanation: Explanation, each: list[Finding]) -> list[str]:
    """The finding first, then the largest few effects, the bends and the interactions."""
    fit, level = explanation.fit, each[0].request.level
    bends, turning = _bends(explanation, each, level)
    straight = [effect for effect in each if _column(effect) not in turning][:MAX_NAMED]
    sentences = [bends.pop(name) for name in turning]
    sentences += [*(_effect_sentence(fit, effect) for effect in straight), *bends.values()]
    if len(each) > 1:
        sentences[0] = f"Among otherwise similar rows, {continued(result, sentences[0])}"
    interactions, crossed = _interactions(result, fit, level)
    cancelling = [_column(effect) for effect in each if _column(effect) in crossed - {*turning} and not effect.is_clear]
    return [_headline(explanation, each, [*turning, *cancelling]), *sentences, *interactions]
