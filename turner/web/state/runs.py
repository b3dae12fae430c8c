"""Carrying out an analysis for the page. All of it runs in a thread."""

import os
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from turner import control
from turner.analysis.forecast import rough_seconds, timed_seconds
from turner.analysis.plan import Plan, make_plan
from turner.analysis.result import Result
from turner.analysis.run import run
from turner.analysis.settings import Settings
from turner.errors import Cancelled, TurnerError
from turner.reading import Table
from turner.resampling import remote
from turner.web.faults import log
from turner.web.hosting.queue import too_slow
from turner.web.hosting.settings import HostSettings
from turner.web.state.draft import Draft

Rows = tuple[int, ...]
HOPELESS = 4  # a forecast this far past the time limit is refused unrun; a busy server inflates forecasts


@dataclass(frozen=True)
class Outcome:
    result: Result
    baseline: Result | None  # with no rows left out, if some are
    history: tuple[Rows, ...]  # what was left out before each what-if, for undoing it


@dataclass
class Meter:
    """Written by the thread and polled by the page."""

    share: float = 0.0
    expected_seconds: float | None = None
    started: float = field(default_factory=time.monotonic)

    def seconds_left(self) -> float | None:
        elapsed = time.monotonic() - self.started
        if self.share > 0.15 and elapsed > 2:
            return elapsed * (1 - self.share) / self.share
        return self.expected_seconds and self.expected_seconds * (1 - self.share)


def expected_seconds(table: Table, draft: Draft, exclude: Rows) -> float:
    return rough_seconds(table, Settings.build(**draft))


def analyse(
    table: Table,
    draft: Draft,
    exclude: Rows,
    history: tuple[Rows, ...],
    earlier: Sequence[Result],
    meter: Meter,
    host: HostSettings,
) -> Outcome:
    """A result in `earlier` with the same settings is used again, so undoing a what-if costs nothing."""
    settings = Settings.build(**draft, exclude=exclude)
    wanted = list(dict.fromkeys([settings, replace(settings, exclude=())]))
    results = {each.settings: each for each in earlier if each.table is table}
    meter.started = time.monotonic()  # time in the queue does not count
    missing = [each for each in wanted if each not in results]
    for done, each in enumerate(missing):
        try:
            results[each] = _run(table, each, meter, host, done, len(missing))
        except TurnerError as error:
            # Rows may have been left out precisely because the analysis fails with them.
            if each is settings or isinstance(error, Cancelled):
                raise
    return Outcome(results[settings], results.get(wanted[-1]) if exclude else None, history)


def _run(table: Table, settings: Settings, meter: Meter, host: HostSettings, done: int, total: int) -> Result:
    def advance(share: float) -> None:
        meter.share = (done + share) / total

    start, outcome, result = time.monotonic(), "failed", None
    try:
        plan = make_plan(table, settings)
        meter.expected_seconds = meter.expected_seconds or total * timed_seconds(plan)
        _check_affordable(plan, meter.expected_seconds, host)
        with remote.connected(None) as pool, control.controlled(executor=pool, progress=advance):
            result, outcome = run(plan), "done"
        return result
    except TurnerError as error:
        outcome = "stopped" if isinstance(error, Cancelled) else "refused"
        raise
    finally:  # sizes and names of methods only: nothing that the user typed or uploaded
        facts = settings.model.name, len(table.frame), result.resamples if result else settings.resamples
        log.info("run model=%s rows=%d resamples=%s outcome=%s seconds=%.2f", *facts, outcome, time.monotonic() - start)


def _check_affordable(plan: Plan, seconds: float, host: HostSettings) -> None:
    if plan.resamples * len(plan.terms) > host.replicates:
        most = int(host.replicates // len(plan.terms))
        raise TurnerError(f"For this question, this server allows at most {most:,} resamples; ask for fewer.")
    if seconds > HOPELESS * host.run_seconds and not os.environ.get("TURNER_SCHEDULER"):
        raise too_slow(host)
