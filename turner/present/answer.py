"""The whole answer in sentences, as every front end gives it. It may resample, so it is not instant."""

from dataclasses import dataclass, field

from turner.analysis.result import Result
from turner.inference.intervals import Request
from turner.prediction.explanation import Explanation
from turner.present.wording import glossary, words
from turner.present.wording.comparisons import comparison_sentences
from turner.present.wording.curves import curve_sentence
from turner.present.wording.effect_sentences import effect_sentences, one_slope_sentences
from turner.present.wording.effects import Effect, is_one_slope, leads, ranked_effects
from turner.present.wording.expectations import quality_sentence
from turner.present.wording.leaning import naming_column
from turner.present.wording.term_sentences import term_sentences
from turner.present.wording.words import Finding

MOST_UNTRIED = 10
FOR_COEFFICIENTS_ONLY = "The interval's method, scale and ends that you chose apply to the coefficients only."


@dataclass(frozen=True)
class Told:
    """An answer in words, with the figures behind them that are not the model's terms."""

    sentences: list[str]  # the first is the finding
    reading_aid: str = ""
    effects: list[Effect] = field(default_factory=list)
    compared: list[Finding] = field(default_factory=list)  # such as each group's own average


def _of_terms(
    result: Result, sentences: list[str], reading_aid: str = "", compared: list[Finding] | None = None
) -> Told:
    first, *rest = filter(None, [*sentences, words.joint_remark(result)])
    return Told([words.where(result.plan.selection.condition, first), *rest], reading_aid, compared=compared or [])


def _limits_of_the_fit(result: Result) -> str:
    """A column that was never tried must not pass for one that does not matter."""
    used = result.plan.selection.columns_behind(result.plan.model.columns_used())
    untried = [name for name in result.table.kinds if name not in used and name != naming_column(result)]
    not_tried = f" Not in this fit: {words.joined(untried, most=MOST_UNTRIED)}." if untried else ""
    return f"These are links, and need not be causes.{not_tried}"


def _of_a_regression(result: Result, explanation: Explanation, main: list[Finding]) -> Told:
    request = main[0].request
    remarks = list(filter(None, [quality_sentence(explanation), explanation.entanglement]))
    if is_one_slope(explanation.fit):
        return _of_terms(result, [*one_slope_sentences(explanation.fit, main[0]), *remarks])
    if not leads(result):
        return _of_terms(result, [*term_sentences(main), *remarks], glossary.reading_aid(main[0].display.term))
    if request != Request(level=request.level):
        remarks.append(FOR_COEFFICIENTS_ONLY)
    ranked = ranked_effects(explanation, request.level)
    return Told([*effect_sentences(result, explanation, ranked), *remarks], _limits_of_the_fit(result), effects=ranked)


def tell(result: Result, request: Request) -> Told:
    found = words.findings(result, request)
    main = words.headlines(found)
    reading_aid = glossary.reading_aid(main[0].display.term)
    if result.explanation:
        return _of_a_regression(result, result.explanation, main)
    if compared := words.compared_findings(result, request.level):
        return _of_terms(result, comparison_sentences(result, found, compared), reading_aid, compared)
    shape = curve_sentence(result, request.level)
    # A figure with neither a unit nor a "no difference", such as a spline's flexibility, would only puzzle.
    if shape and all(term.unit_of is None and term.null is None for term in result.terms):
        return _of_terms(result, [shape])
    return _of_terms(result, [shape, *term_sentences(main)], reading_aid)


def answer_to_forward(result: Result, told: Told) -> str:
    """The answer with all that must travel with it: the question, the rows used, the verdict and its reasons."""
    reasons = [f"- {note.text}" for note in (*result.verdict.reasons, *words.replied_to(result))]
    verdict = f"Verdict: {result.verdict.label}."
    return "\n".join([words.question(result), " ".join(told.sentences), words.basis(result), verdict, *reasons])
