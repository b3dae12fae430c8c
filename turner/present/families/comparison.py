"""The answer about a comparison: which is higher, each one's own figure, and how large the gap may be."""

from dataclasses import replace

from turner.analysis.findings.finding import Finding
from turner.analysis.findings.terms import term_findings
from turner.analysis.result import Result
from turner.caching import cached_property
from turner.inference.intervals import Request
from turner.plugin import Conclusions, formulas
from turner.present.answer import Estimate
from turner.present.figures.data import data_figure
from turner.present.figures.estimates import compared_figure, intervals_figure
from turner.present.figures.figure import Figure
from turner.present.grid import Grid
from turner.present.wording import gaps, more_rows
from turner.present.wording.term_sentences import conclusion
from turner.present.wording.words import capitalised, confidence, joint_remark
from turner.text import joined

MAX_LISTED = 4  # groups whose figures a sentence can hold
FAR_LESS_SURE = 5  # times the standard error


def _of_two(gap: Finding, other: str, base: str) -> str:
    conclusions = Conclusions(
        above=f"{other} is higher than {base}",
        below=f"{other} is lower than {base}",
        unclear=f"cannot tell {other} from {base}",
    )
    return conclusion(gap, conclusions)


def _of_several(found: list[Finding], own: list[Finding]) -> list[str]:
    base, pairs = own[-1].name, list(zip(found, own, strict=False))
    higher = [each.name for gap, each in pairs if gap.is_clear and gap.is_above]
    lower = [each.name for gap, each in pairs if gap.is_clear and not gap.is_above]
    unclear = [each.name for gap, each in pairs if not gap.is_clear]
    clauses = [
        f"{joined(names)} {'is' if len(names) == 1 else 'are'} {way} than {base}"
        for names, way in ((higher, "higher"), (lower, "lower"))
        if names
    ]
    sentences = [f"{'; '.join(clauses)}."] if clauses else []
    if unclear and found[0].request.sides == 1:
        way = "higher" if found[0].request.side == "lower" else "lower"
        sentences.append(f"These data do not show that {joined(unclear, 'or')} is {way} than {base}.")
    elif unclear:
        sentences.append(f"These data cannot tell {joined(unclear, 'or')} from {base}.")
    return sentences


def _own_figures(result: Result, own: list[Finding]) -> str:
    model, subject = result.plan.model, capitalised(own[0].meaning)
    if len(own) > MAX_LISTED:
        lowest, *_, highest = sorted(own, key=lambda each: each.estimate)
        return f"{subject} runs from {lowest.value} for {lowest.name} to {highest.value} for {highest.name}."
    *others, base = own
    if len(own) == 2 and model.binary and model.y_stands_alone and not model.trials_column_name:
        other, against = (f"rows with {each.name}" if " = " in each.name else each.name for each in own)
        event = formulas.event(model, result.plan.sample)
        return f"{own[0].value} of {other} have {event}, against {base.value} of {against}."
    listed = joined([f"{each.value} for {each.name}" for each in others])
    return f"{subject} is {listed}, against {base.value} for {base.name}."


def _gap(gap: Finding, own: Finding, is_alone: bool) -> str:
    sure = f"({confidence(gap.request)})"
    if gap.low == gap.high:
        return (
            f"These data give the gap{'' if is_alone else f' for {own.name}'} no range, which does not make it certain."
        )
    if not gap.is_clear:
        return f"In truth {own.name} could be {gaps.either_way(gap)} {sure}."
    span = gaps.extent(gap, "and") if gap.request.sides == 1 else f"between {gaps.extent(gap, 'and')}"
    kind = "gap" if gap.display.term.shown_as != "lift" else "lift" if gap.is_above else "drop"
    whose = "" if is_alone else f" for {own.name}"
    return f"The true {kind}{whose} is probably {span} {sure}."


def _sentences(result: Result, found: list[Finding], own: list[Finding]) -> list[str]:
    """A comparison's sentences. `own` has a figure for each gap that was `found`, and then the reference's."""
    if len(found) > 1:
        each = [_gap(gap, one, is_alone=False) for gap, one in zip(found, own, strict=False)]
        return [*_of_several(found, own), _own_figures(result, own), *(each if len(own) <= MAX_LISTED else [])]
    (gap,), (other, base) = found, own
    sentences = [_of_two(gap, other.name, base.name), _own_figures(result, own)]
    if gap.is_clear or gap.display.term.shown_as == "lift":
        sentences.append(f"That is {gaps.size(gap)}.")
    sentences.append(_gap(gap, other, is_alone=True))
    return sentences if gap.is_clear else [*sentences, more_rows.to_narrow(result, gap)]


class Comparison(Estimate):
    @classmethod
    def suits(cls, result: Result) -> bool:
        return result.compared_figures is not None

    @cached_property
    def compared(self) -> list[Finding]:
        """A figure for each gap, such as each group's own average, and then the reference's."""
        assert self.result.compared_figures is not None
        found = term_findings(self.result.compared_figures, Request(level=self.request.level))
        # Figures that stand side by side get the same decimals, unless one is far less sure than another.
        roughest = max(each.display.precision for each in found)
        return [
            replace(each, display=replace(each.display, precision=roughest))
            if roughest <= FAR_LESS_SURE * each.display.precision
            else each
            for each in found
        ]

    def own_sentences(self) -> list[str]:
        return [*_sentences(self.result, self.terms, self.compared), joint_remark(self.result)]

    def chart(self, name: str | None = None) -> Figure:
        return compared_figure(self.result, self.compared)

    def more_charts(self) -> list[Figure]:
        gaps = [intervals_figure(self.result, self.findings, on_one_scale=True)] if len(self.findings) > 1 else []
        return [*filter(None, [data_figure(self.result, self.finding())]), *gaps]

    def tables(self) -> list[Grid]:
        (*others, base), gap = self.compared, self.terms[0]
        pairs = zip(self.terms, others, strict=True)
        rows = [(own.name, own.value, own.interval, each.value, each.interval) for each, own in pairs]
        kind = "Lift" if gap.display.term.shown_as == "lift" else "Gap"
        header = ("Group", "Its own figure", base.interval_name, f"{kind} from {base.name}", gap.interval_name)
        return [Grid(base.label, header, [*rows, (base.name, base.value, base.interval, "", "")])]
