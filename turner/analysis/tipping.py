"""The fewest rows whose removal changes whether "no difference" is plausible.

A greedy search, guided by the jackknife, puts rows in order. Real reruns then find how many of them it takes.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from turner import control
from turner.analysis.bootstrapped import Bootstrapped
from turner.analysis.findings import leading
from turner.analysis.findings.finding import Finding
from turner.analysis.findings.rise import with_rise_of
from turner.analysis.findings.terms import OwnTerm
from turner.analysis.plan import Plan, plan_for
from turner.analysis.resample import jackknife_for, resample_as_asked
from turner.analysis.shortcuts import try_shortcuts
from turner.diagnostics.tipping import outlook
from turner.errors import Cancelled, TurnerError

MAX_SHARE = 0.05  # of the rows
ONE_AT_A_TIME = 25  # rows. After that each step takes a tenth as many as are out, so that the steps stay few
HOPELESS = 0.6  # in standard errors. A search that ends further than this from its goal is not worth a rerun
PRECISION = 0.02  # of the number of rows, when they are many


class TippingPoint(NamedTuple):
    """What `Analysis.tipping_point` found.

    Attributes:
        rows: Their numbers, in the order in which the search took them.
        term: The term's name; or the finding's, if it rests on several terms.
        estimate, low, high: That figure without those rows.
    """

    rows: list[int]
    term: str
    estimate: float
    low: float
    high: float


class Tipping(NamedTuple):
    """A tipping point, with the finding as it would be without its rows."""

    point: TippingPoint
    finding: Finding


def _without(plan: Plan, rows: list[int]) -> Plan | None:
    """The plan without these rows; None if it then has no answer, or fewer terms."""
    try:
        settings = replace(plan.settings, exclude=tuple(sorted({*plan.settings.exclude, *rows})))
        other = with_rise_of(plan, plan_for(plan.selection, settings))
    except Cancelled:
        raise
    except TurnerError:
        return None
    return other if len(other.terms) == len(plan.terms) else None  # a bend's knots may move, and rename its terms


@dataclass
class _Search:
    """Pushes the estimate one way. Its z is in the jackknife's standard errors, and grows as it gets on."""

    plan: Plan
    contrast: np.ndarray  # the weights of the terms in the sum that is pushed
    null: float
    direction: float
    most: int
    by_estimate: bool  # takes the row that moves the estimate furthest, and not its z
    rows: list[int] = field(default_factory=list)
    z_after: list[float] = field(default_factory=list)  # each row, as foreseen
    is_stuck: bool = False

    def _step(self) -> None:
        plan = _without(self.plan, self.rows) if self.rows else self.plan
        if plan is None:
            self.is_stuck = True
            return
        seen = outlook(plan.model, plan.sample, plan.estimate, self.contrast, plan.settings.seed)
        distance = plan.estimate @ self.contrast - self.null
        with np.errstate(all="ignore"):
            z = self.direction * (distance + seen.shifts) / seen.se_without
        merits = self.direction * seen.shifts if self.by_estimate else z
        size = min(1 if len(self.rows) < ONE_AT_A_TIME else len(self.rows) // 10, self.most - len(self.rows))
        best = np.argsort(-np.nan_to_num(merits, nan=-np.inf), kind="stable")[:size]
        best = best[np.isfinite(merits[best])]
        self.is_stuck = not len(best)
        self.rows += seen.rows[best].tolist()
        now = self.direction * distance / (seen.se or np.inf)
        self.z_after += (now + np.cumsum(z[best] - now)).tolist()

    def first(self, count: int) -> list[int]:
        while len(self.rows) < min(count, self.most) and not self.is_stuck:
            self._step()
        return self.rows[:count]

    def foreseen(self, goal: float) -> int | None:
        """About how many rows it takes to bring z to `goal`. None if there is no hope."""
        if not self.plan.model.smooth:
            return self.most
        count = 0
        while len(self.first(count + 1)) > count:
            count += 1
            if self.z_after[count - 1] >= goal:
                return count
        return count if count and self.z_after[-1] >= goal - HOPELESS else None


def _fewest(tips: Callable[[int], bool], guess: int, most: int) -> int | None:
    """Steps away from the guess, further each time, until the answer is hemmed in. Then it halves the gap."""
    fails, works, count, stride = 0, None, guess, max(1, int(PRECISION * guess))
    while True:
        if tips(count):
            works = count
        else:
            fails = count
        if works is None and fails == most:
            return None
        if works is not None and works - fails <= max(1, PRECISION * works):
            return works
        count = min(fails + stride, most) if works is None else max(works - stride, (fails + works) // 2)
        stride *= 2


def _has_tipped(before: Finding, after: Finding, direction: float) -> bool:
    # One row may carry a clear answer right across. To report no tipping point then would be the greater wrong.
    is_past = direction * ((after.high if direction > 0 else after.low) - (after.display.term.null or 0)) >= 0
    return is_past if before.is_clear else after.is_clear


def _tipped(search: _Search, count: int, now: Finding, reported: Finding) -> Tipping | None:
    """The rerun without the first rows of the search, if it tips the finding and the term that is reported for it."""
    if (plan := _without(search.plan, rows := search.first(count))) is None:
        return None
    shortcuts = try_shortcuts(plan)
    try:
        leave_one_out = jackknife_for(plan, shortcuts)
        bootstrap, _ = resample_as_asked(plan, leave_one_out, (0, 1), shortcuts)
    except Cancelled:
        raise
    except TurnerError:
        return None
    rerun, found = Bootstrapped(plan=plan, bootstrap=bootstrap, leave_one_out=leave_one_out), []
    for before in (now, reported):
        after = before.quantity.again(rerun, now.request)
        if after is None or (before.is_clear == now.is_clear and not _has_tipped(before, after, search.direction)):
            return None
        found.append(after)
    finding, figure = found
    point = TippingPoint(rows, figure.name, figure.estimate, figure.low, figure.high)
    return Tipping(point, replace(finding, quantity=now.quantity))  # it must not keep the rerun in memory


def _pushing(search: _Search, now: Finding, reported: Finding) -> Tipping | None:
    plan, direction = search.plan, search.direction
    # A clear answer tips when its leading end reaches "no difference", and any other when its trailing end does.
    end = reported.high if (direction > 0) == now.is_clear else reported.low
    se = reported.se
    if isinstance(reported.quantity, OwnTerm):
        se = outlook(plan.model, plan.sample, plan.estimate, search.contrast, plan.settings.seed).se
    if (guess := search.foreseen(goal=direction * (reported.estimate - end) / (se or np.inf))) is None:
        return None
    found: dict[int, Tipping | None] = {}

    def tips(count: int) -> bool:
        found[count] = _tipped(search, count, now, reported)
        return found[count] is not None

    count = _fewest(tips, guess, search.most)
    return None if count is None else found[count]


def to_tip(findings: list[Finding]) -> Finding:
    """The leading one of the findings that could show no difference."""
    if not (tested := [each for each in findings if each.null_is_plausible is not None]):
        raise TurnerError(
            "A tipping point needs a figure that could show no difference; ask about a comparison, a correlation "
            "or a slope."
        )
    return leading(tested)


def most_rows(plan: Plan) -> int:
    return max(1, int(MAX_SHARE * len(np.unique(plan.sample.rows))))


def find_tipping_point(now: Finding) -> Tipping | None:
    """The tipping point of a finding that has the recommended two-sided interval."""
    control.take_turn()
    run, term, best = now.quantity.run, now.quantity.sole_term, None
    # An effect that rests on one coefficient rises with it, so that coefficient stands for it in the search.
    reported = now if term is None else OwnTerm(run, term).at(now.request)
    plan, contrast = run.plan, reported.quantity.contrast
    null = 0 if term is None else reported.display.term.null or 0
    side = 1.0 if plan.estimate @ contrast >= null else -1.0
    # A few outliers side by side each add to the standard error, so that going by z would spare them all.
    ways = (True, False) if plan.model.smooth else (True,)
    for direction, by_estimate in product([-side] if now.is_clear else [side, -side], ways):
        if most := most_rows(plan) if best is None else len(best.point.rows) - 1:
            search = _Search(plan, contrast, null, direction, most=most, by_estimate=by_estimate)
            best = _pushing(search, now, reported) or best
    return best
