"""From a request (method, level, scale, side) to each term's interval, falling back where a method is undefined."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from turner.control import check_cancelled
from turner.errors import TurnerError
from turner.inference.evidence import Evidence
from turner.inference.methods import METHODS, NEEDS_SCALE, SCALES, Draws, Undefined, joint_tail
from turner.notes import Note
from turner.plugin.parameters import in_range, one_of
from turner.resampling.bootstrap import Bootstrap

INTERVALS = ("recommended", *METHODS, "textbook")
SIDES = ("two-sided", "lower", "upper")
TINY_LAYER = 8  # below this the replicates cannot reach far enough, and a formula is the better fallback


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
    draws: Draws | None = None  # None for a textbook interval
    levels: np.ndarray | None = None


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


def _tail(evidence: Evidence, run: Bootstrap, method: str, request: Request) -> float:
    tail, terms = (1 - request.level) / request.sides, len(evidence.terms)
    if not evidence.model.joint or terms == 1:
        return tail
    if method == "textbook":
        return tail / terms
    pivots = run.values
    if method == "studentized":
        try:
            pivots = -np.column_stack([evidence.draws(run, term, method).pivots for term in range(terms)])
        except Undefined:
            return tail / terms
    return joint_tail(-pivots if request.side == "upper" else pivots, tail, request.sides)


def _attempt(
    evidence: Evidence, run: Bootstrap, term: int, method: str, scale: str | None, tail: float, cautious: bool
) -> Interval:
    if method == "textbook":
        with np.errstate(all="ignore"):
            found = evidence.sample.once(evidence.model.textbook, tail)
        if found is None or not np.isfinite([found.low[term], found.high[term]]).all():
            raise Undefined("there is no textbook formula for it")
        return Interval(float(found.low[term]), float(found.high[term]), found.name)
    draws, levels = evidence.draws(run, term, method, cautious), np.array([tail, 1 - tail])
    low, high = ends_from(draws, method, scale, levels)
    return Interval(float(low), float(high), method, scale, draws, levels)


def _candidates(
    evidence: Evidence, method: str, scale: str | None, recommended: bool
) -> Iterator[tuple[str, str | None]]:
    if scale and method in NEEDS_SCALE:
        yield method, scale
    yield method, None
    units = evidence.choice.units
    if recommended and units.kind == "row" and evidence.sample.strata is None and units.layer_sizes.min() < TINY_LAYER:
        yield "textbook", None
    yield "expanded", None


def describe(method: str, scale: str | None = None) -> str:
    name = {"bca": "BCa", "wilson": "Wilson", "welch": "Welch", "wald": "Wald", "fisher z": "Fisher z"}.get(
        method, method
    )
    return f"the {name} interval" + (f" on the {'Fisher' if scale == 'fisher' else scale} scale" if scale else "")


def intervals(evidence: Evidence, request: Request) -> Intervals:
    recommended = request.method == "recommended"
    run = evidence.preferred if recommended else evidence.main
    method = evidence.advice.method if recommended else request.method
    scale = request.scale or (evidence.advice.scale if recommended else None)
    if request.scale and not any(SCALES[request.scale].holds(value) for value in evidence.estimate):
        raise TurnerError(
            f"The {request.scale} scale needs an estimate {SCALES[request.scale].domain}, not "
            f"{evidence.estimate[0]:g}; leave the scale out."
        )
    tails: dict[str, float] = {}
    found, fallen_back = [], dict[tuple[str, str], list[str]]()
    for index, term in enumerate(evidence.terms):
        problem = ""
        for name, on_scale in _candidates(evidence, method, scale, recommended):
            tails[name] = tails.get(name) or _tail(evidence, run, name, request)
            try:
                interval = _attempt(evidence, run, index, name, on_scale, tails[name], recommended)
                break
            except Undefined as error:
                problem = problem or str(error)
        if problem:
            fallen_back.setdefault((problem, describe(interval.method, interval.scale)), []).append(term.name)
        low = term.low if request.side == "upper" else interval.low
        high = term.high if request.side == "lower" else interval.high
        if recommended:
            low, high = (float(np.clip(end, term.low, term.high)) for end in (low, high))
        found.append(Interval(low, high, interval.method, interval.scale, interval.draws, interval.levels))
    wanted = describe(method, scale if method in NEEDS_SCALE else None)
    fallbacks = tuple(
        Note(
            "interval-fallback",
            "info",
            f"For {', '.join(names)}, {wanted} is undefined because {problem}. Turner gives {used} instead.",
        )
        for (problem, used), names in fallen_back.items()
    )
    every_term_fell_back = sum(map(len, fallen_back.values())) == len(found)
    if every_term_fell_back:
        why = f"{wanted} is undefined for these data"
    else:
        why = evidence.advice.reason if recommended else "it was requested"
    shown = next((item for item in found if item.method == method), found[0])
    source = " from resampling whole rows" if run is not evidence.main else ""
    reason = f"This is {describe(shown.method, shown.scale)}{source}, chosen because {why}."
    if recommended and shown.method == "expanded" and (evidence.cautious_df < evidence.df / 2).any():
        reason += f" It is widened further, since some {evidence.choice.units.kind}s matter much more than others."
    if recommended and shown.method == "studentized" and evidence.sample.groups is not None:
        reason += " Each end reaches at least as far as the expanded interval's."
    if evidence.model.joint and len(found) > 1:
        reason += f" It is widened to hold for all {len(found)} comparisons at once."
    return Intervals(request, tuple(found), reason, fallbacks)
