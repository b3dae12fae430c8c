"""The jackknife-after-bootstrap: each unit's effect on the replicates, read from resamples that missed it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from turner.caching import cached_property
from turner.control import check_cancelled
from turner.diagnostics.jackknife import Jackknife
from turner.inference.summaries import quantile
from turner.kernels.deletion import absent_from, deletion_quantiles
from turner.plugin import Term
from turner.resampling.replicates import Replicates

LEVELS = (0.05, 0.5, 0.95)


def on_working_scale(terms: Sequence[Term], values: np.ndarray) -> np.ndarray:
    """The values, with the terms that span orders of magnitude as their base-10 logarithms."""
    logged = [index for index, term in enumerate(terms) if term.shown_as == "log"]
    if logged:
        values = values.copy()
        values[..., logged] = np.log10(values[..., logged])
    return values


def working_jackknife(terms: Sequence[Term], jackknife: Jackknife) -> Jackknife:
    if all(term.shown_as != "log" for term in terms):
        return jackknife
    estimate, without = (on_working_scale(terms, part) for part in (jackknife.estimate, jackknife.without))
    return replace(jackknife, estimate=estimate, without=without)


class Deletion(NamedTuple):
    """Some quantiles of one term's replicates, with all units and without each tracked one."""

    full: np.ndarray  # levels
    without: np.ndarray  # tracked units x levels
    spread: np.ndarray  # levels: the usual distance of `without` from `full`, as a standard deviation

    @property
    def shift(self) -> np.ndarray:
        return self.without - self.full

    @property
    def standardised(self) -> np.ndarray:
        return self.shift / np.where(self.spread > 0, self.spread, 1)


@dataclass(frozen=True, eq=False)
class AfterBootstrap:
    terms: Sequence[Term]
    run: Replicates
    typical: np.ndarray  # for each tracked unit, whether it helps to set the band

    @cached_property
    def values(self) -> np.ndarray:
        assert self.run.bits is not None
        return on_working_scale(self.terms, self.run.values[: len(self.run.bits)])

    @cached_property
    def se(self) -> np.ndarray:
        return (self.values - self.values[:1]).std(axis=0, ddof=1) if len(self.values) > 1 else np.ones(len(self.terms))

    @cached_property
    def _sorted(self) -> tuple[np.ndarray, np.ndarray]:
        order = np.argsort(self.values.T, axis=1)
        return np.ascontiguousarray(order), np.ascontiguousarray(np.take_along_axis(self.values.T, order, axis=1))

    def deletion(self, term: int, levels: Sequence[float]) -> Deletion:
        check_cancelled()
        order, ascending = (part[term] for part in self._sorted)
        without = deletion_quantiles(self.run.bits, order, ascending, np.array(levels, float), len(self.typical))
        usual = without[self.typical & np.isfinite(without[:, 0])]
        if len(usual) < 2:
            unknown = np.full(len(levels), np.nan)
            return Deletion(unknown, without, unknown)
        lower, upper = np.quantile(usual, [0.25, 0.75], axis=0)
        spread = (upper - lower) / 1.349
        # When replicates take few values, most units share one deletion quantile, and the quartiles meet.
        # The last resort is about a deletion quantile's simulation error.
        for fallback in (usual.std(axis=0), 2 * self.se[term] / np.sqrt(len(order))):
            spread = np.where(spread > 1e-7 * self.se[term], spread, fallback)
        return Deletion(quantile(ascending, np.array(levels)), without, spread)

    @cached_property
    def standard(self) -> list[Deletion]:
        """Each term's deletion quantiles at LEVELS."""
        return [self.deletion(term, LEVELS) for term in range(len(self.terms))]

    def replicates_without(self, position: int, term: int) -> np.ndarray:
        assert self.run.bits is not None
        return self.values[absent_from(self.run.bits, position), term]

    def disruption(self, terms: Sequence[int], level: float, scaled: bool = True) -> np.ndarray:
        """For each tracked unit, the sum over terms of the quantile's squared shift."""
        deletions = [self.deletion(term, [level]) for term in terms]
        return np.sum([(each.standardised if scaled else each.shift)[:, 0] ** 2 for each in deletions], axis=0)


def disruption_limit(terms: int, threshold: float) -> float:
    """The disruption at the edge of the band. For one term at 0.95 it is 1.96 squared."""
    return float(special.chdtri(terms, 1 - threshold))
