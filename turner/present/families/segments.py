"""The answer for segments: whether they differ, and each one's figure in one chart and table."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from turner.analysis.findings.finding import Finding
from turner.analysis.segments import SegmentResults
from turner.caching import cached_property
from turner.inference.intervals import Request
from turner.numbers import NO_VALUE, p_value, whole_number
from turner.plugin import Term
from turner.plugin.formulas import group_name
from turner.present.answer import Answer, Estimate
from turner.present.figures.estimates import forest
from turner.present.figures.figure import Figure, term_axis
from turner.present.grid import Grid
from turner.present.wording import methods, words
from turner.text import counted, joined

MAX_TERMS_CHARTED = 6
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_MONTHS = "january february march april may june july august september october november december"


def _in_order(labels: list[str]) -> list[str]:
    """The days of the week and the months as in a calendar, and any others as they come."""
    for names in (_WEEKDAYS.split(), _MONTHS.split()):
        places = {
            label: place
            for label in labels
            for place, name in enumerate(names)
            if name.startswith(label.lower()) and len(label) > 2
        }
        if len(places) == len(labels):
            return sorted(labels, key=places.__getitem__)
    return labels


@dataclass(frozen=True, eq=False)
class BySegment(Answer[SegmentResults]):
    segments: Mapping[str, Estimate] = field(default_factory=dict)

    @property
    def parts(self) -> Mapping[str, Answer]:
        return {f"{self.result.by} = {label}": self.segments[label] for label in _in_order(list(self.segments))}

    @cached_property
    def main_terms(self) -> list[Term]:
        """The terms to set side by side, first the one that the sentence is about."""
        terms, difference = [term for term, _ in self.result.shared_terms], self.result.difference
        main = [term for term in terms if term.headline] or terms
        return sorted(main, key=lambda term: isinstance(difference, str) or term is not difference.term)

    def _term(self, name: str | None) -> Term:
        return next((term for term, _ in self.result.shared_terms if term.name == name), self.main_terms[0])

    def _by_label(self, term: Term) -> dict[str, Finding]:
        """The term in each segment that has it."""
        indexes = next(indexes for each, indexes in self.result.shared_terms if each is term)
        return {label: self.segments[label].terms[indexes[label]] for label in _in_order(list(indexes))}

    def _with_verdict(self, *labels: str) -> list[str]:
        return [label for label, each in self.segments.items() if each.verdict.label in labels]

    def own_sentences(self) -> list[str]:
        result, difference = self.result, self.result.difference
        if any(each.spoken_of is not each for each in result.results.values()):
            return [f"There is an answer for each {result.by}."]  # their curves have no one figure in common
        if isinstance(difference, str):
            return [f"There is an answer for each {result.by}.", difference]
        found, weak = self._by_label(difference.term), self._with_verdict("unreliable")
        reliable = [label for label in found if label not in weak]
        ordered = sorted(reliable if len(reliable) > 1 else found, key=lambda label: found[label].estimate)
        ends = [f"{found[label].value} for {group_name(result.by, label)}" for label in (ordered[0], ordered[-1])]
        it = "It" if len(ordered) == len(found) else "Among the reliable segments, it"
        span = f"{it} runs from {' to '.join(ends)}."
        subject = found[ordered[0]].meaning.rstrip(",")
        p = "p < 0.0001" if difference.p_value < 1e-4 else f"p = {p_value(difference.p_value)}"
        if self.request.level != Request().level:
            p += f", at {words.confidence(self.request)}"
        if difference.p_value <= 1 - self.request.level:
            finding = words.as_sentence(f"{subject} differs by {result.by}")
            return [finding, span, f"That is more than chance would explain ({p})."]
        finding = f"These data show no clear difference by {result.by} in {subject}."
        return [finding, span, f"Chance alone could give gaps like these ({p})."]

    def own_caveats(self) -> list[str]:
        """Each of the segments' caveats once, naming the segments unless it is about all."""
        found: dict[str, list[str]] = {}
        for label, each in self.segments.items():
            for caveat in each.caveats:
                found.setdefault(caveat, []).append(label)
        return [self.result.about(labels, caveat) for caveat, labels in found.items()]

    def advice(self) -> str:
        sound, total = len(self._with_verdict("sound")), len(self.segments)
        if not 0 < sound < total or words.is_unsettled(self.verdict):
            return super().advice()
        return (
            f"{sound} of the {total} segments {'is' if sound == 1 else 'are'} sound. Read this before you use the rest."
        )

    def chart(self, name: str | None = None) -> Figure:
        term, weak = self._term(name), self._with_verdict("unreliable")
        shown = [replace(each, name=label) for label, each in self._by_label(term).items()]
        first = replace(shown[0], name=shown[0].label if term.null is None else term.name)
        remarks = [" unreliable" if each.name in weak else "" for each in shown]
        caption = f"Each dot is one segment's estimate, and its line the {first.interval_name}. All share one scale."
        footnote = words.scope_of(self.result.selection, self.result.settings)
        title = f"{first.label}, by {self.result.by}"
        return Figure(title, caption, *forest(shown, term_axis(first), remarks=remarks), footnote=footnote)

    def more_charts(self) -> list[Figure]:
        return [self.chart(term.name) for term in self.main_terms[1:MAX_TERMS_CHARTED]]

    def table(self, name: str | None = None) -> Grid:
        return self._table(self._term(name))

    def _table(self, term: Term) -> Grid:
        found, rows = self._by_label(term), []
        for label in _in_order(list(self.segments)):
            ends = (found[label].value, found[label].interval) if label in found else (NO_VALUE, "Not comparable")
            each = self.segments[label]
            rows.append((label, *ends, whole_number(each.result.rows_used), each.verdict.label.capitalize()))
        first = next(iter(found.values()))
        footnote = " ".join(note.text for note in self.notes if note.code == "segment-skipped")
        return Grid(first.label, (self.result.by, "Estimate", first.interval_name, "Rows", "Verdict"), rows, footnote)

    def tables(self) -> list[Grid]:
        return [self._table(term) for term in self.main_terms[:MAX_TERMS_CHARTED]]

    def basis(self) -> str:
        result = self.result
        parts = [
            words.rows_sentence(result.rows_used, result.selection),
            f"They fall in {counted(len(result.results), 'segment')} by {result.by}.",
            f"Left out, with no answer: {joined(list(result.skipped))}." if result.skipped else "",
            words.how_rows_count(result.settings),
            words.left_out_of(result.settings),
        ]
        return " ".join(filter(None, parts))

    def method(self) -> str:
        return methods.segments_paragraph(self.result, self.request)
