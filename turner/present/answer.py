"""The whole answer in sentences, as every front end gives it. It may resample a curve, so it is not instant."""

from dataclasses import dataclass, field

from turner.analysis.result import Result
from turner.inference.intervals import Request
from turner.present import words
from turner.present.curves import curve_sentence
from turner.present.effect_sentences import effect_sentences
from turner.present.effects import Effect, leads, ranked_effects
from turner.present.expectations import quality_sentence
from turner.text import counted

FOR_COEFFICIENTS_ONLY = "The interval's method, scale and ends that you chose apply to the coefficients only."


@dataclass(frozen=True)
class Lead:
    """What an answer says besides its terms' own sentences."""

    before: list[str] = field(default_factory=list)  # the first is the finding
    after: list[str] = field(default_factory=list)
    replaces_terms: bool = False
    effects: list[Effect] = field(default_factory=list)


def lead(result: Result, request: Request) -> Lead:
    if explanation := result.explanation:
        after = list(filter(None, [quality_sentence(explanation), explanation.entanglement]))
        if not leads(result):
            return Lead(after=after)
        if request != Request(level=request.level):
            after.append(FOR_COEFFICIENTS_ONLY)
        ranked = ranked_effects(explanation, request.level)
        return Lead(effect_sentences(result, explanation, ranked), after, replaces_terms=True, effects=ranked)
    if shape := curve_sentence(result, request.level):
        # A figure with neither a unit nor a "no difference", such as a spline's flexibility, would only puzzle.
        is_technical = all(term.unit_of is None and term.null is None for term in result.terms)
        return Lead([words.where(result.plan.selection.condition, shape)], replaces_terms=is_technical)
    return Lead()


def _of_terms(result: Result, request: Request) -> list[str]:
    main = words.headlines(words.findings(result, request))
    lines = [each.sentences for each in main[: words.MOST_SENTENCES]]
    if len(main) > words.MOST_SENTENCES:
        lines.append(f"The table has {counted(len(main) - words.MOST_SENTENCES, 'more term')}.")
    return list(filter(None, [*lines, words.joint_remark(result)]))


def answer(result: Result, request: Request, known: Lead | None = None) -> list[str]:
    """A sentence or two on each line."""
    found = known or lead(result, request)
    return [*found.before, *([] if found.replaces_terms else _of_terms(result, request)), *found.after]


def answer_to_forward(result: Result, request: Request, known: Lead | None = None) -> str:
    """The answer with all that must travel with it: the rows used, the verdict and its reasons."""
    reasons = [f"- {note.text}" for note in (*result.verdict.reasons, *words.replied_to(result))]
    return "\n".join(
        [*answer(result, request, known), words.basis(result), f"Verdict: {result.verdict.label}.", *reasons]
    )
