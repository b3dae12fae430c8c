"""What to expect of a regression on new rows: its predictions, and how well it fits."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from turner.analysis.findings.effects import outcome_name, spoken
from turner.numbers import Display, cell, percent
from turner.plugin import Term
from turner.prediction.explanation import Explanation

WORTH_SAYING = 0.05  # of the way from no fit to a perfect one


class Expectation(NamedTuple):
    case: str
    sentences: list[str]
    warnings: list[str]


def expectation(explanation: Explanation, case: Mapping[str, Any], level: float) -> Expectation:
    fit, table = explanation.fit, explanation.predictions.at(case, level)
    (estimate, low, high, *single), outcome = table.iloc[0].tolist(), outcome_name(fit)
    unit = "" if fit.is_of_chances else fit.table.units.get(outcome, "")
    term = Term("", low=0, high=1, shown_as="percent") if fit.is_of_chances else Term("")
    display, measure = spoken(term, low, high, unit), "chance of" if fit.is_of_chances else "average"
    # A logged fit gives the geometric mean, and a robust one the middle of the bulk.
    if fit.encoding.logs_outcome or not (fit.is_of_chances or fit.model.differentiable):
        measure = "typical"
    interval = f"{percent(level)} confidence: {display.between(low, high)}"
    sentences = [f"The {measure} {outcome} is {display.full(estimate)} ({interval})."]
    if single:
        between = Display(term, (single[1] - single[0]) / 2, unit).between(*single)
        sentences.append(f"A single row varies more: about {100 * level:g} in 100 lie in the range {between}.")
    values = ", ".join(f"{each.column} = {cell(case[each.column])}" for each in fit.encoding.predictors)
    return Expectation(f"At {values}:", sentences, table.attrs["notes"])


def quality_sentence(explanation: Explanation) -> str:
    """How well the fit should do on new rows; empty if the outcome never changes."""
    fit, quality = explanation.fit, explanation.quality
    if math.isnan(quality.apparent):
        return ""
    outcome = outcome_name(fit)
    corrected, apparent = (round(100 * max(each, quality.by_chance)) for each in (quality.corrected, quality.apparent))
    if fit.is_of_chances:
        figure = "over 99" if corrected == 100 else f"about {corrected}"
        text = f"rank a row with {outcome} above one without {figure} times in 100, where guessing gets 50"
    else:
        figure = {0: "almost none", 100: "over 99%"}.get(corrected, f"about {corrected}%")
        text = f"account for {figure} of the variation in {outcome}"
        if fit.encoding.logs_outcome:
            text += ", measured in percentages"
    if quality.optimism_share >= WORTH_SAYING:
        text += f" (these rows flatter it, at {apparent}{'' if fit.is_of_chances else '%'})"
    return f"On new rows like these, the fit should {text}."
