"""The same question for each value of a column."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from turner import control
from turner.analysis.plan import Plan, plan_for
from turner.analysis.resample import TooOftenUndefined
from turner.analysis.result import Result, stoppable
from turner.analysis.run import run
from turner.analysis.settings import Settings
from turner.analysis.settled import settled
from turner.caching import cached_property
from turner.checks.common.verdict import Verdict, verdict
from turner.errors import Cancelled, TurnerError
from turner.inference.differences import LEVEL, heterogeneity
from turner.inference.intervals import Request
from turner.limits import MAX_REPLICATES
from turner.notes import Note, Remedy
from turner.plugin import Term
from turner.prepare.build import check_columns, default_success
from turner.prepare.selection import Selection, segments_of
from turner.reading import Table
from turner.text import counted, joined

TEST_NAME = "segments-differ"
MAX_NAMED = 5


@dataclass(frozen=True, eq=False)
class SegmentPlans:
    settings: Settings
    selection: Selection
    plans: Mapping[str, Plan]
    skipped: Mapping[str, str]  # why, by label
    unlabelled: int  # rows that are in no segment


def plan_segments(selection: Selection, settings: Settings) -> SegmentPlans:
    model = settings.model
    check_columns(selection.table, model, settings.strata, settings.cluster)
    if "where" in model.arguments():
        raise TurnerError(f"The {model.name} model has its own parameter 'where', so it cannot be run by segment.")
    segments, unlabelled = segments_of(selection)
    success, plans, skipped = default_success(selection, model), {}, {}
    for label, segment in segments.items():
        own = replace(settings, rows=segment.settings)
        if default_success(segment, model) != success:  # it lacks that value, and must not count another
            own = replace(own, model=model.build(model.arguments() | {"success": success}))
        try:
            plans[label] = plan_for(segment, own)
        except Cancelled:
            raise
        except TurnerError as error:
            skipped[label] = str(error)
    _require_any(plans, skipped, settings)
    if (terms := sum(len(plan.terms) for plan in plans.values())) * settings.first_resamples > MAX_REPLICATES:
        raise TurnerError(
            f"The segments have {terms:,} terms in all; ask for at most {MAX_REPLICATES // terms:,} resamples."
        )
    return SegmentPlans(settings=settings, selection=selection, plans=plans, skipped=skipped, unlabelled=unlabelled)


def _require_any(answered: Mapping[str, object], skipped: Mapping[str, str], settings: Settings) -> None:
    if not answered:
        label, reason = next(iter(skipped.items()))
        raise TurnerError(f"No segment of {settings.rows.by!r} can be answered. For {label!r}: {reason}")


class Difference(NamedTuple):
    """The test of whether the segments differ."""

    statistic: float
    p_value: float  # allowing for the number of terms that were tested
    term: Term  # the one that differs most clearly


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SegmentResults:
    settings: Settings
    selection: Selection
    results: Mapping[str, Result]
    skipped: Mapping[str, str] = field(default_factory=dict)
    unlabelled: int = 0
    cancel: control.Signal | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"cancel": None}  # an event cannot be pickled

    @property
    def table(self) -> Table:
        return self.selection.original

    @property
    def saved_settings(self) -> Settings:
        results = self.results.values()
        notes = [note for result in results for note in result.notes]
        return settled(self.settings, [result.plan for result in results], notes)

    @property
    def by(self) -> str:
        return str(self.settings.rows.by)

    @property
    def resamples(self) -> int | str:
        return self.settings.resamples

    @property
    def rows_used(self) -> int:
        return sum(result.rows_used for result in self.results.values())

    @property
    def rows_to_review(self) -> list[int]:
        return [row for result in self.results.values() for row in result.rows_to_review]

    def about(self, labels: list[str], text: str) -> str:
        """The text, naming the segments that it is about unless they are all."""
        return text if len(labels) == len(self.results) else f"For {self.by} = {joined(labels, most=MAX_NAMED)}: {text}"

    def for_all(self, remedy: Remedy | None, label: str) -> Remedy | None:
        """A segment's remedy as a change to the whole question, whose filter does not pick that segment."""
        if remedy is None or "where" not in remedy.changes:
            return remedy
        where = remedy.changes["where"].removesuffix(f" and {self.results[label].selection.segment_test}")
        return replace(remedy, changes={**remedy.changes, "where": where})

    def _as_one(self, notes: dict[str, Note], is_widely_weak: bool) -> Note:
        label, note = max(notes.items(), key=lambda each: (each[1].severe, each[1].level == "warning"))
        text = self.about(list(notes), note.text)
        if any(each.text != note.text for each in notes.values()):
            others = [each for each in notes if each != label]
            likewise = "the others" if len(notes) == len(self.results) else joined(others, most=MAX_NAMED)
            text = f"For {self.by} = {label}, and likewise for {likewise}: {note.text}"
        return replace(note, text=text, remedy=self.for_all(note.remedy, label), severe=note.severe and is_widely_weak)

    def _merged(self, notes_by_label: Mapping[str, Sequence[Note]]) -> list[Note]:
        """One note for each question and each kind of warning, however many segments share it."""
        found: dict[tuple[object, ...], dict[str, Note]] = {}
        for label, notes in notes_by_label.items():
            seen = Counter[object]()  # a segment may have two warnings of one kind
            for note in notes:
                kind = note.code, note.replies or (note.level, note.column if note.level == "warning" else note.text)
                seen[kind] += 1
                found.setdefault((kind, seen[kind]), {})[label] = note
        weak = sum(any(note.severe for note in notes) for notes in notes_by_label.values())
        return [self._as_one(notes, is_widely_weak=2 * weak > len(self.results)) for notes in found.values()]

    def notes_for(self, request: Request) -> list[Note]:
        notes = [
            Note("segment-skipped", "info", f"There is no answer for {self.by} = {label}. {reason}")
            for label, reason in self.skipped.items()
        ]
        if self.unlabelled:
            text = f"No segment has the {counted(self.unlabelled, 'row')} with no value in {self.by!r}."
            notes.append(Note("missing", "info", text))
        return notes + self._merged({label: result.notes_for(request) for label, result in self.results.items()})

    @property
    def notes(self) -> list[Note]:
        return self.notes_for(Request())

    def verdict_at(self, level: float) -> Verdict:
        """The verdict over all segments. It is "unreliable" only if most of them are."""
        return verdict(self._merged({label: result.notes_at(level) for label, result in self.results.items()}))

    @property
    def verdict(self) -> Verdict:
        return self.verdict_at(Request().level)

    @cached_property
    def shared_terms(self) -> list[tuple[Term, dict[str, int]]]:
        """Each term, with its index in the segments that have it. A name alone may hide another reference level."""
        found: dict[tuple[str, str], tuple[Term, dict[str, int]]] = {}
        for label, result in self.results.items():
            for index, term in enumerate(result.terms):
                found.setdefault((term.name, term.meaning), (term, {}))[1][label] = index
        return list(found.values())

    @stoppable
    def summary(
        self, level: float = 0.95, interval: str = "recommended", *, scale: str | None = None, side: str = "two-sided"
    ) -> pd.DataFrame:
        """Each segment's `Analysis.summary` with these arguments, indexed by segment and term."""
        each = {
            label: result.summary(level, interval, scale=scale, side=side) for label, result in self.results.items()
        }
        return pd.concat(each, names=["segment"])

    def tests(self) -> pd.DataFrame:
        """One row, `segments-differ`, with its statistic and p_value. If it is absent, `attrs["notes"]` says why."""
        difference = self.difference
        rows = [] if isinstance(difference, str) else [(difference.statistic, difference.p_value)]
        frame = pd.DataFrame(rows, pd.Index([TEST_NAME] if rows else [], name="test"), ["statistic", "p_value"], float)
        frame.attrs["notes"] = [] if rows else [difference]
        return frame

    def _clusters_span_segments(self) -> bool:
        if self.settings.cluster is None:
            return False
        column = self.selection.table.frame[self.settings.cluster]
        each = [column.iloc[result.plan.sample.rows - 1].drop_duplicates() for result in self.results.values()]
        return bool(pd.concat(each).duplicated().any())

    @cached_property
    def difference(self) -> Difference | str:
        """The test, or why there is none."""
        if self._clusters_span_segments():
            return (
                f"The segments were not tested against each other: they share values of {self.settings.cluster!r}, "
                f"so they are not independent. Compare groups by {self.by!r} instead."
            )
        tested = []
        for term, indexes in self.shared_terms:
            if not term.headline or len(indexes) < 2:
                continue
            results = [(self.results[label], index) for label, index in indexes.items()]
            intervals = [result.intervals(Request(level=LEVEL)).by_term[index] for result, index in results]
            lows, highs = np.array([(interval.low, interval.high) for interval in intervals]).T
            if (highs > lows).all() and np.isfinite(highs - lows).all():
                estimates = np.array([result.plan.estimate[index] for result, index in results])
                tested.append((*heterogeneity(estimates, lows, highs), term))
        if not tested:
            return (
                "The segments were not tested against each other: that takes two or more that answer the same "
                "question, each with an interval that has some width."
            )
        statistic, p_value, term = min(tested, key=lambda each: each[1])
        return Difference(statistic, min(1.0, p_value * len(tested)), term)  # Bonferroni


def run_segments(planned: SegmentPlans) -> SegmentResults:
    report, total = control.current().progress, sum(len(plan.sample) for plan in planned.plans.values())
    results, skipped, done = {}, dict(planned.skipped), 0

    def advance(before: int, rows: int, share: float) -> None:
        if report:
            report((before + rows * share) / total)

    for label, plan in planned.plans.items():
        try:
            with control.controlled(progress=partial(advance, done, len(plan.sample))):
                results[label] = run(plan)
        except TooOftenUndefined as error:
            skipped[label] = str(error)
        done += len(plan.sample)
    _require_any(results, skipped, planned.settings)
    return SegmentResults(
        settings=planned.settings,
        selection=planned.selection,
        results=results,
        skipped=skipped,
        unlabelled=planned.unlabelled,
    )
