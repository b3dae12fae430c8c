"""An analysis as it is told at one confidence level. Every output reads its words, tables and charts from here."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from turner.analysis.findings import leading
from turner.analysis.findings.finding import Finding
from turner.analysis.findings.terms import term_findings
from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.caching import cached_property
from turner.checks.common.verdict import Verdict
from turner.errors import Cancelled, TurnerError
from turner.inference.intervals import Request
from turner.notes import Note
from turner.present.figures.data import data_figure
from turner.present.figures.estimates import intervals_figure, resamples_figure
from turner.present.figures.figure import Figure
from turner.present.grid import Grid
from turner.present.tables import grids
from turner.present.wording import glossary, methods, words
from turner.present.wording.term_sentences import MAX_TERMS_SAID, term_sentences

Analysed = TypeVar("Analysed", Result, SegmentResults)


@dataclass(frozen=True, eq=False)
class Answer(ABC, Generic[Analysed]):
    """What every answer has, be it of one result or of segments. Its words may take resampling, and are kept."""

    result: Analysed
    request: Request
    baseline: Result | None = None  # the same analysis with no rows left out, to compare with
    case: Mapping[str, Any] = field(default_factory=dict)  # the values to predict at that are not the typical ones

    @abstractmethod
    def own_sentences(self) -> list[str]:
        """The finding and then its figures, without a word on the filter."""

    @abstractmethod
    def own_caveats(self) -> list[str]: ...

    @abstractmethod
    def chart(self, name: str | None = None) -> Figure:
        """The one chart that goes with the sentences; about the figure of this `name`, if there is a choice."""

    @abstractmethod
    def tables(self) -> list[Grid]:
        """The figures of the sentences, and those that they have no room for."""

    @abstractmethod
    def basis(self) -> str: ...

    @abstractmethod
    def method(self) -> str: ...

    def advice(self) -> str:
        return words.verdict_advice(self.verdict)

    def more_charts(self) -> list[Figure]:
        return []

    @property
    def says_every_figure(self) -> bool:
        """Whether the sentences are complete without the tables."""
        return True

    @property
    def parts(self) -> Mapping[str, "Answer"]:
        """The answers that it sums up, by heading."""
        return {}

    @cached_property
    def sentences(self) -> list[str]:
        first, *rest = filter(None, self.own_sentences())
        return [words.where(self.result, first), *rest]

    @cached_property
    def caveats(self) -> list[str]:
        """What must travel with the sentences, wherever they go."""
        return list(filter(None, self.own_caveats()))

    @cached_property
    def verdict(self) -> Verdict:
        return self.result.verdict_at(self.request.level)

    @cached_property
    def notes(self) -> list[Note]:
        return self.result.notes_for(self.request)

    @property
    def replies(self) -> list[Note]:
        """The questions that the user settled. A verdict that rests on them must show them."""
        return [note for note in self.notes if note.is_settled]

    @property
    def other_notes(self) -> list[Note]:
        """The notes that do not stand with the answer or its verdict."""
        return [
            note
            for note in self.notes
            if note.level == "info" and not note.is_settled and note.text not in self.caveats
        ]


class Estimate(Answer[Result]):
    """The family of answers that give a model's own terms. The other families tell theirs otherwise in part."""

    @classmethod
    def suits(cls, result: Result) -> bool:
        """Whether the result has what this family tells of. If not, it is told as a plain estimate."""
        return True

    @cached_property
    def findings(self) -> list[Finding]:
        return self.result.findings(self.request)

    @cached_property
    def terms(self) -> list[Finding]:
        return term_findings(self.result, self.request)

    @property
    def figure_names(self) -> list[str]:
        """The findings, the leading one first, and then the other terms."""
        return list(dict.fromkeys(each.name for each in (self.finding(), *self.findings, *self.terms)))

    def finding(self, name: str | None = None) -> Finding:
        """The finding or term of this name, or else the finding that leads."""
        return next((each for each in (*self.findings, *self.terms) if each.name == name), leading(self.findings))

    def term(self, name: str | None = None) -> Finding:
        """The model's own term that is, or is behind, that finding."""
        finding = self.finding(name)
        if finding.quantity.run is not self.result:
            return next((each for each in self.terms if each.display.term.headline), self.terms[0])
        return self.terms[finding.index]

    @cached_property
    def what_if(self) -> Grid | None:
        """The findings with and without the rows that were left out."""
        try:
            return grids.what_if_grid(self.result, self.findings, self.baseline) if self.baseline else None
        except Cancelled:
            raise
        except TurnerError:  # the interval does not suit those rows, so there is nothing to compare with
            return None

    def own_sentences(self) -> list[str]:
        return [*term_sentences(self.findings), words.joint_remark(self.result)]

    def own_caveats(self) -> list[str]:
        toss_ups = [each.name for each in self.findings[:MAX_TERMS_SAID] if each.is_toss_up]
        skew = [note.text for note in self.notes if note.code == "skewed" and self.verdict.label == "sound"]
        return [
            words.toss_up(toss_ups if len(self.findings) > 1 else []) if toss_ups else "",
            *skew,
            glossary.reading_aid(self.finding().display.term),
        ]

    @property
    def says_every_figure(self) -> bool:
        return len(self.findings) <= MAX_TERMS_SAID

    def chart(self, name: str | None = None) -> Figure:
        return data_figure(self.result, self.finding(name)) or resamples_figure(self.result, self.finding(name))

    def more_charts(self) -> list[Figure]:
        return [intervals_figure(self.result, self.findings, on_one_scale=False)] if len(self.findings) > 1 else []

    def tables(self) -> list[Grid]:
        return [] if self.says_every_figure else [grids.findings_grid(self.findings)]

    def basis(self) -> str:
        return words.basis(self.result)

    def method(self) -> str:
        return methods.methods_paragraph(self.result, self.request)
