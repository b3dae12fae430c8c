"""Any model's terms in sentences: the finding first, then how sure it is."""

from turner.analysis.findings.finding import Finding
from turner.plugin import Conclusions
from turner.present.wording.words import as_sentence, capitalised, confidence
from turner.text import counted

MAX_TERMS_SAID = 3  # more are easier to read in a table


def conclusion(finding: Finding, conclusions: Conclusions) -> str:
    if finding.is_clear:
        return as_sentence(conclusions.above if finding.is_above else conclusions.below)
    if finding.request.sides == 1:  # such a bound cannot speak for the other direction
        claim = conclusions.above if finding.request.side == "lower" else conclusions.below
        return f"These data do not show that {claim}."
    return f"These data {conclusions.unclear}."


def _subject(finding: Finding) -> str:
    return finding.meaning if finding.meaning.startswith("the ") else f"the value of {finding.meaning}"


def _plain_conclusions(finding: Finding) -> Conclusions:
    subject, null = _subject(finding), finding.display.null
    mark = "zero" if null == 0 else f"{null:g}"
    return Conclusions(f"{subject} is above {mark}", f"{subject} is below {mark}", f"cannot tell {subject} from {mark}")


def value_and_range(finding: Finding) -> list[str]:
    value = f"{capitalised(_subject(finding))} is about {finding.value}."
    if finding.low == finding.high:
        return [value, "These data give it no range, which does not make it certain."]
    span = finding.interval
    if finding.request.sides == 2:
        span = f"between {finding.display.between(finding.low, finding.high, joint='and')}"
    return [value, f"The true value is probably {span} ({confidence(finding.request)})."]


def term_sentences(main: list[Finding]) -> list[str]:
    """The sentences for the main terms, the clear ones first."""
    first, *others = sorted(main, key=lambda each: not each.is_clear)[:MAX_TERMS_SAID]
    lines = value_and_range(first)
    if first.null_is_plausible is not None:
        lines = [conclusion(first, first.display.term.conclusions or _plain_conclusions(first)), " ".join(lines)]
    lines += [" ".join(value_and_range(each)) for each in others]
    if len(main) > MAX_TERMS_SAID:
        lines.append(f"The table has {counted(len(main) - MAX_TERMS_SAID, 'more figure')}.")
    return lines
