"""The fewest rows whose removal changes whether "no difference" is plausible.

A greedy search, guided by the jackknife, puts rows in order. Real reruns then find how many of them it takes.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from turner import control
from turner.analysis.plan import Plan, plan_for
from turner.analysis.resample import jackknife_for, resample_as_asked
from turner.analysis.shortcuts import earn_shortcuts
from turner.diagnostics.tipping import outlook
from turner.errors import Cancelled, TurnerError
from turner.inference.intervals import Interval, Request, intervals

MOST_SHARE = 0.05  # of the rows
ONE_AT_A_TIME = 25  # rows. After that each step takes a tenth as many as are out, so that the steps stay few
HOPELESS = 0.6  # in standard errors. A search that ends further than this from its goal is not worth a rerun
PRECISION = 0.02  # of the number of rows, when they are many


class TippingPoint(NamedTuple):
    """What `Analysis.tipping_point` found.

    Attributes:
        rows: Their numbers, in the order in which the search took them.
        term: The term's name.
        estimate, low, high: The answer without those rows.
    """

    rows: list[int]
    term: str
    estimate: float
    low: float
    high: float


def _without(plan: Plan, rows: list[int]) -> Plan | None:
    """None if the question then has no answer, or other terms."""
    try:
        other = plan_for(plan.selection, replace(plan.settings, exclude=tuple(sorted({*plan.settings.exclude, *rows}))))
    except Cancelled:
        raise
    except TurnerError:
        return None
    return other if [each.meaning for each in other.terms] == [each.meaning for each in plan.terms] else None


@dataclass
class _Search:
    """Pushes the estimate one way. Its z is in the jackknife's standard errors, and grows as it gets on."""

    plan: Plan
    term: int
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
        seen = outlook(plan.model, plan.sample, plan.estimate, self.term, plan.settings.seed)
        distance = plan.estimate[self.term] - (plan.terms[self.term].null or 0)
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


def _tipped(search: _Search, count: int, request: Request, was_clear: bool) -> TippingPoint | None:
    if (plan := _without(search.plan, rows := search.first(count))) is None:
        return None
    shortcuts = earn_shortcuts(plan)
    try:
        bootstrap, _ = resample_as_asked(plan, jackknife_for(plan, shortcuts), (0, 1), shortcuts)
    except Cancelled:
        raise
    except TurnerError:
        return None
    found, term = intervals(bootstrap, request).by_term[search.term], plan.terms[search.term]
    # One row may carry a clear answer right across. To report no tipping point then would be the greater wrong.
    is_past = search.direction * ((found.high if search.direction > 0 else found.low) - (term.null or 0)) >= 0
    if not (is_past if was_clear else found.excludes(term.null)):
        return None
    return TippingPoint(rows, term.name, float(plan.estimate[search.term]), found.low, found.high)


def _pushing(search: _Search, now: Interval, request: Request) -> TippingPoint | None:
    plan, term, direction = search.plan, search.term, search.direction
    was_clear = now.excludes(plan.terms[term].null)
    # A clear answer tips when its leading end reaches "no difference", and any other when its trailing end does.
    end = now.high if (direction > 0) == was_clear else now.low
    se = outlook(plan.model, plan.sample, plan.estimate, term, plan.settings.seed).se
    if (guess := search.foreseen(goal=direction * (plan.estimate[term] - end) / (se or np.inf))) is None:
        return None
    found: dict[int, TippingPoint | None] = {}

    def tips(count: int) -> bool:
        found[count] = _tipped(search, count, request, was_clear)
        return found[count] is not None

    count = _fewest(tips, guess, search.most)
    return None if count is None else found[count]


def most_rows(plan: Plan) -> int:
    return max(1, int(MOST_SHARE * len(np.unique(plan.sample.rows))))


def find_tipping_point(plan: Plan, term: int, now: Interval, level: float) -> TippingPoint | None:
    """`now` is the term's recommended interval at this level."""
    control.take_turn()
    null, request, best = plan.terms[term].null, Request(level=level), None
    side = 1.0 if plan.estimate[term] >= (null or 0) else -1.0
    # A few outliers side by side each add to the standard error, so that going by z would spare them all.
    ways = (True, False) if plan.model.smooth else (True,)
    for direction, by_estimate in product([-side] if now.excludes(null) else [side, -side], ways):
        if most := most_rows(plan) if best is None else len(best.rows) - 1:
            best = _pushing(_Search(plan, term, direction, most=most, by_estimate=by_estimate), now, request) or best
    return best
