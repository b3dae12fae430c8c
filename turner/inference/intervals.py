"""From a request (method, level, scale, side) to each term's interval, falling back where a method is undefined."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from turner.control import check_cancelled
from turner.errors import TurnerError
from turner.inference.abc import abc_ends
from turner.inference.bootstrap import Bootstrap
from turner.inference.methods import METHODS, NEEDS_SCALE, SCALES, Draws, Undefined, joint_tail
from turner.inference.reach import reached, reaches_textbook, unseen_shift
from turner.notes import Note
from turner.plugin import Term
from turner.plugin.parameters import in_range, one_of
from turner.resampling.replicates import Replicates

INTERVALS = ("recommended", *METHODS, "abc", "textbook")
_PROPER_NAMES = {"bca": "BCa", "abc": "ABC"} | {
    name: name.capitalize() for name in ("wilson", "welch", "wald", "fisher", "fisher z")
}
SIDES = ("two-sided", "lower", "upper")
TINY_STRATUM = 8  # below this the replicates cannot reach far enough, and a formula is the better fallback


@dataclass(frozen=True)
class Request:
    method: str = "recommended"
    level: float = 0.95
    scale: str | None = None
    side: str = "two-sided"  # "lower" asks for a lower bound only

    def __post_init__(self) -> None:
        one_of("interval", self.method, INTERVALS)
        one_of("side", self.side, SIDES)
        in_range("level", self.level, 0.5, 0.9999)
        if self.scale is not None:
            one_of("scale", self.scale, SCALES)

    @property
    def sides(self) -> int:
        return 2 if self.side == "two-sided" else 1


@dataclass(frozen=True, eq=False)
class Interval:
    low: float
    high: float
    method: str
    scale: str | None = None
    draws: Draws | None = None  # None for an interval from a formula
    levels: np.ndarray | None = None

    def excludes(self, value: float | None) -> bool:
        return value is not None and not self.low <= value <= self.high


@dataclass(frozen=True)
class Intervals:
    request: Request
    by_term: tuple[Interval, ...]
    reason: str  # a sentence that names the method and says why
    fallbacks: tuple[Note, ...]


def ends_from(draws: Draws, method: str, scale: str | None, levels: np.ndarray) -> np.ndarray:
    check_cancelled()
    if scale is None:
        return METHODS[method](draws, levels)
    with np.errstate(over="ignore"):
        ends = SCALES[scale].back(METHODS[method](SCALES[scale].apply(draws), levels))
    if not np.isfinite(ends).all():
        raise Undefined("an end is too large to represent")
    return ends


def _tail(bootstrap: Bootstrap, run: Replicates, method: str, request: Request, joint: bool) -> float:
    tail, terms = (1 - request.level) / request.sides, len(bootstrap.terms)
    if not joint or terms == 1:
        return tail
    if method in ("textbook", "abc"):
        return tail / terms
    pivots = run.values
    if method == "studentized":
        try:
            pivots = -np.column_stack([bootstrap.draws(run, term, method).pivots for term in range(terms)])
        except Undefined:
            return tail / terms
    return joint_tail(-pivots if request.side == "upper" else pivots, tail, request.sides)


def _attempt(
    bootstrap: Bootstrap, run: Replicates, term: int, method: str, scale: str | None, tail: float, cautious: bool
) -> Interval:
    if method == "textbook":
        with np.errstate(all="ignore"):
            found = bootstrap.sample.once(bootstrap.model.textbook, tail)
        if found and bootstrap.sample.weight_of_row is not None and not found.allows_for_weights:
            raise Undefined("the textbook formula does not allow for weights")
        if found is None or not np.isfinite([found.low[term], found.high[term]]).all():
            raise Undefined("there is no textbook formula for it")
        return Interval(float(found.low[term]), float(found.high[term]), found.name)
    levels = np.array([tail, 1 - tail])
    if method == "abc":
        low, high = abc_ends(bootstrap.model, bootstrap.sample, bootstrap.choice.units, term, levels)
        return Interval(float(low), float(high), method)
    draws = bootstrap.draws(run, term, method, cautious)
    low, high = ends_from(draws, method, scale, levels)
    return Interval(float(low), float(high), method, scale=scale, draws=draws, levels=levels)


def _candidates(
    bootstrap: Bootstrap, method: str, scale: str | None, recommended: bool
) -> Iterator[tuple[str, str | None]]:
    if scale and method in NEEDS_SCALE:
        yield method, scale
    yield method, None
    units = bootstrap.choice.units
    has_tiny_group = bootstrap.sample.strata is None and units.stratum_sizes.min() < TINY_STRATUM
    if recommended and units.kind == "row" and has_tiny_group:
        yield "textbook", None
    yield "expanded", None


def describe(method: str, scale: str | None = None) -> str:
    text = f"the {_PROPER_NAMES.get(method, method)} interval"
    if scale:
        text += f" on the {_PROPER_NAMES.get(scale, scale)} scale"
    return text


def _within_bounds(interval: Interval, term: Term, request: Request) -> Interval:
    low = term.low if request.side == "upper" else interval.low
    high = term.high if request.side == "lower" else interval.high
    if request.method == "recommended":
        low, high = (float(np.clip(end, term.low, term.high)) for end in (low, high))
    return replace(interval, low=low, high=high)


def _reason(bootstrap: Bootstrap, request: Request, shown: Interval, why: str) -> str:
    recommended = request.method == "recommended"
    source = " from resampling whole rows" if recommended and bootstrap.preferred is not bootstrap.main else ""
    reason = f"This is {describe(shown.method, shown.scale)}{source}, chosen because {why}."
    if recommended and shown.method == "expanded" and (bootstrap.cautious_df < bootstrap.df / 2).any():
        reason += f" It is widened further, since some {bootstrap.choice.units.kind}s matter much more than others."
    if recommended and shown.method == "studentized" and bootstrap.sample.groups is not None:
        reason += " Each end reaches at least as far as the expanded interval's."
    if recommended and reaches_textbook(bootstrap):
        reason += " Each end reaches at least as far as the textbook formula's, where there is one."
    if recommended and any(unseen_shift(bootstrap, term) for term in range(len(bootstrap.terms))):
        reason += " It leaves more room on the side of the long tail, which a sample may not have shown in full."
    if bootstrap.model.joint and len(bootstrap.terms) > 1:
        reason += f" It is widened to hold for all {len(bootstrap.terms)} comparisons at once."
    return reason


def intervals(bootstrap: Bootstrap, request: Request, joint: bool = False) -> Intervals:
    """Each term's interval. With `joint` they hold for all terms at once, even if the model does not ask for that."""
    if request.scale and not any(SCALES[request.scale].holds(value) for value in bootstrap.estimate):
        raise TurnerError(
            f"The {request.scale} scale needs an estimate {SCALES[request.scale].domain}, not "
            f"{bootstrap.estimate[0]:g}; leave the scale out."
        )
    recommended = request.method == "recommended"
    run, method, scale, why = bootstrap.main, request.method, request.scale, "it was requested"
    if recommended:
        advice = bootstrap.advice
        run, method, scale, why = bootstrap.preferred, advice.method, scale or advice.scale, advice.reason
    wanted = describe(method, scale if method in NEEDS_SCALE else None)
    tail_for = cache(partial(_tail, bootstrap, run, request=request, joint=joint or bootstrap.model.joint))

    found: list[Interval] = []
    fallen_back: dict[str, list[str]] = {}  # the terms' names, by what happened
    for index, term in enumerate(bootstrap.terms):
        problem = ""
        for name, on_scale in _candidates(bootstrap, method, scale, recommended):
            try:
                interval = _attempt(
                    bootstrap, run, index, method=name, scale=on_scale, tail=tail_for(name), cautious=recommended
                )
                break
            except Undefined as error:
                problem = problem or str(error)
        if problem:
            used = describe(interval.method, interval.scale)
            event = f"{wanted} is undefined because {problem}. Turner gives {used} instead."
            fallen_back.setdefault(event, []).append(term.name)
        if recommended and interval.draws and interval.levels is not None:
            ends = np.array([interval.low, interval.high])
            low, high = reached(
                bootstrap, index, interval.draws, interval.levels, ends, interval.scale, tail_for("textbook")
            )
            interval = replace(interval, low=low, high=high)
        found.append(_within_bounds(interval, term, request))

    if sum(map(len, fallen_back.values())) == len(found):
        why = f"{wanted} is undefined for these data"
    shown = next((each for each in found if each.method == method), found[0])
    notes = [
        Note("interval-fallback", "info", f"For {', '.join(names)}, {event}") for event, names in fallen_back.items()
    ]
    return Intervals(request, tuple(found), reason=_reason(bootstrap, request, shown, why), fallbacks=tuple(notes))
