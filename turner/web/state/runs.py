"""Carrying out an analysis for the page. All of it runs in a thread."""

import os
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from turner import control
from turner.analysis.forecast import rough_seconds, selection_bytes, size_ahead, size_of, timed_seconds
from turner.analysis.plan import Plan, plan_for
from turner.analysis.result import Result
from turner.analysis.run import run
from turner.analysis.segments import SegmentPlans, SegmentResults, plan_segments, run_segments
from turner.analysis.settings import Settings
from turner.errors import Cancelled, TurnerError
from turner.prepare.selection import select
from turner.reading import Table
from turner.resampling import remote
from turner.web.faults import log
from turner.web.hosting.settings import HostSettings
from turner.web.hosting.ticket import too_slow
from turner.web.state.draft import Draft

Rows = tuple[int, ...]
Analysed = Result | SegmentResults  # all that one run gives

# How far past the time limit a forecast must be for the run to be refused. A busy server inflates a timed
# forecast a few times over. A rough one trusts the model's `cost`, which a user's own model may only guess.
HOPELESS_WHEN_TIMED = 4
HOPELESS_UNTIMED = 50


@dataclass(frozen=True)
class Order:
    """A run that was asked for."""

    draft: Draft  # with the data's edits
    exclude: Rows
    history: tuple[Rows, ...]  # what was left out before each what-if, for undoing it
    step: str | None  # the tab to open when it is done
    corrects: str | None = None  # the key of the history's entry that its answer replaces


@dataclass(frozen=True)
class Outcome:
    analysis: Analysed
    baseline: Analysed | None  # with no rows left out, if some are
    history: tuple[Rows, ...]

    @property
    def analyses(self) -> list[Analysed]:
        return [self.analysis] if self.baseline is None else [self.analysis, self.baseline]


def kept_bytes(analysis: Analysed) -> int:
    plans = [result.plan for result in analysis.results.values()]
    return plans[0].selection.own_bytes() + sum(size_of(plan).kept_bytes for plan in plans)


@dataclass
class Meter:
    """A run's progress, which its thread writes and the page polls."""

    share: float = 0.0
    expected_seconds: float | None = None
    started: float = field(default_factory=time.monotonic)

    def seconds_left(self) -> float | None:
        elapsed = time.monotonic() - self.started
        if self.share > 0.15 and elapsed > 2:
            return elapsed * (1 - self.share) / self.share
        return self.expected_seconds and self.expected_seconds * (1 - self.share)


def expected_seconds(table: Table, draft: Draft) -> float:
    return rough_seconds(table, Settings.build(**draft))


def _plans_in(planned: Plan | SegmentPlans) -> list[Plan]:
    return [planned] if isinstance(planned, Plan) else list(planned.plans.values())


def plan_within_budget(table: Table, settings: Settings, beside: int = 0) -> Plan | SegmentPlans:
    """Reserves the memory for the plan and its run, on top of the `beside` bytes that this work already holds."""
    beside += selection_bytes(table, settings.rows)
    control.take_turn()
    control.reserve_memory(beside)
    selection = select(table, settings.rows)
    control.reserve_memory(beside + size_ahead(selection, settings).peak_bytes)
    planned = plan_segments(selection, settings) if settings.rows.by else plan_for(selection, settings)
    control.reserve_memory(beside + sum(size_of(plan).peak_bytes for plan in _plans_in(planned)))
    return planned


def analyse(
    table: Table, order: Order, earlier: Sequence[Analysed], meter: Meter, host: HostSettings, beside: int = 0
) -> Outcome:
    """The outcome of the order, for work that already holds `beside` bytes.

    A result in `earlier` with the same settings is used again, so undoing a what-if costs nothing.
    """
    settings = Settings.build(**order.draft, exclude=order.exclude)
    with_all_rows = replace(settings, exclude=())
    results = {each.settings: each for each in earlier if each.table is table}
    missing = [each for each in dict.fromkeys([settings, with_all_rows]) if each not in results]
    runner = _Runner(table, meter, host, total=len(missing), beside=beside)
    for each in missing:
        try:
            results[each] = runner.run(each)
        except TurnerError as error:
            # Rows may have been left out precisely because the analysis fails with them.
            if each is settings or isinstance(error, Cancelled):
                raise
    return Outcome(results[settings], results.get(with_all_rows) if order.exclude else None, order.history)


@dataclass
class _Runner:
    """Runs a few analyses one after another, on one meter."""

    table: Table
    meter: Meter
    host: HostSettings
    total: int
    beside: int
    finished: list[Analysed] = field(default_factory=list)

    def run(self, settings: Settings) -> Analysed:
        start, outcome, resamples = time.monotonic(), "failed", settings.resamples
        try:
            plan = self._affordable_plan(settings)
            with remote.connected(None) as pool, control.controlled(executor=pool, progress=self._advance):
                result = run(plan) if isinstance(plan, Plan) else run_segments(plan)
            self.finished.append(result)
            outcome, resamples = "done", result.resamples
            return result
        except TurnerError as error:
            outcome = "stopped" if isinstance(error, Cancelled) else "refused"
            raise
        finally:  # sizes and names of methods only: nothing that the user typed or uploaded
            facts = settings.model.name, len(self.table.frame), resamples, outcome, time.monotonic() - start
            log.info("run model=%s rows=%d resamples=%s outcome=%s seconds=%.2f", *facts)

    def _advance(self, share: float) -> None:
        self.meter.share = (len(self.finished) + share) / self.total

    def _affordable_plan(self, settings: Settings) -> Plan | SegmentPlans:
        self._refuse_if_hopeless(self._rough_seconds(settings) / HOPELESS_UNTIMED)
        planned = plan_within_budget(self.table, settings, beside=self.beside + sum(map(kept_bytes, self.finished)))
        terms = sum(len(plan.terms) for plan in _plans_in(planned))
        if settings.first_resamples * terms > self.host.replicates:
            most = int(self.host.replicates // terms)
            raise TurnerError(f"For this question, this server allows at most {most:,} resamples; ask for fewer.")
        if self.meter.expected_seconds is None:
            self.meter.expected_seconds = self.total * sum(map(timed_seconds, _plans_in(planned)))
            self.meter.started = time.monotonic()  # time in the queue does not count
        self._refuse_if_hopeless(self.meter.expected_seconds / HOPELESS_WHEN_TIMED)
        return planned

    def _rough_seconds(self, settings: Settings) -> float:
        try:
            return rough_seconds(self.table, settings)
        except Cancelled:
            raise
        except TurnerError:  # a glimpse can be refused where the whole table is not
            return 0.0

    def _refuse_if_hopeless(self, least_seconds: float) -> None:
        if least_seconds > self.host.run_seconds and not os.environ.get("TURNER_SCHEDULER"):
            raise too_slow(self.host)
