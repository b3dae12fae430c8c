"""The estimate without each unit in turn."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from turner.caching import cached_property
from turner.control import blocks_of, check_cancelled
from turner.plugin import Counts, Model, Sample
from turner.plugin.model import evaluated
from turner.resampling.engine import Stream, chunk_size, generator, results
from turner.resampling.units import Units

MAX_TRACKED = 2000
SKEWED = 0.5  # the usual line between fairly symmetric and skewed
CLOSE_ENOUGH = 0.05  # standard errors; a row is reviewed only if it moves the answer by 0.75 or more
REFITTED_WHEN_EXACT = 8  # a closed form loses digits on a row that dwarfs the others
ALL = slice(None)
Index = int | slice | list[int] | np.ndarray


@dataclass(frozen=True, eq=False)
class _Refits:
    model: Model
    sample: Sample
    units: Units
    subsets: np.ndarray  # refits x the units that each leaves out
    size: int

    @property
    def chunks(self) -> int:
        return -(-len(self.subsets) // self.size)

    def run(self, chunk: int) -> np.ndarray:
        subsets = self.subsets[chunk * self.size : (chunk + 1) * self.size]
        kept = np.ones((len(subsets), len(self.units)), np.uint8)
        np.put_along_axis(kept, subsets, 0, axis=1)
        counts = kept if self.units.kind == "row" else kept.take(self.units.of_row, axis=1)
        if (copies := self.sample.copies_of_row) is not None:  # a row loses one copy, and a cluster all
            counts = copies - 1 + counts if self.units.kind == "row" else copies * counts
        return evaluated(self.model, Counts(self.sample, counts))


def refit_without(model: Model, sample: Sample, units: Units, subsets: np.ndarray) -> np.ndarray:
    """The estimate without each row of `subsets`: refits x terms."""
    job = _Refits(model, sample, units, subsets, chunk_size(sample, model.cost(sample)))
    return job.run(0) if job.chunks == 1 else np.concatenate(list(results(job)))


@dataclass(frozen=True, eq=False)
class Jackknife:
    units: Units
    estimate: np.ndarray
    without: np.ndarray  # units x terms; NaN where undefined, or not worked out
    tracked: np.ndarray  # the units that the jackknife-after-bootstrap follows
    typical: np.ndarray  # which of those were not picked for their influence
    # "exact"; "one-step" if the untracked units are approximate; "sampled" if they are unknown
    accuracy: str = "exact"

    @cached_property
    def _weights(self) -> np.ndarray:
        """How many units each one stands for, as units x 1."""
        weights = np.isfinite(self.without[:, :1]).astype(float)
        if self.accuracy == "sampled":
            chosen = self.tracked[self.typical]
            weights[chosen] *= (len(self.units) - (~self.typical).sum()) / len(chosen)
        return weights if self.units.copies is None else weights * self.units.copies[:, None]

    def _by_stratum(self, values_of: Callable[[slice], np.ndarray]) -> np.ndarray:
        """Weighted sums, strata x terms, of the values that are given for each block of units."""
        totals = np.zeros((len(self.units.stratum_sizes), len(self.estimate)))
        for block in blocks_of(*self.without.shape):
            weights, stratum = self._weights[block], self.units.stratum[block]
            weighted = np.where(weights > 0, values_of(block) * weights, 0)
            if len(totals) == 1:
                totals += weighted.sum(axis=0)
            else:
                totals += np.column_stack([np.bincount(stratum, column, len(totals)) for column in weighted.T])
        return totals

    @cached_property
    def _mean_shifts(self) -> np.ndarray:
        sizes = np.bincount(self.units.stratum, self._weights[:, 0])[:, None]
        return self._by_stratum(lambda block: self.without[block] - self.estimate) / np.maximum(sizes, 1)

    def deviations(self, units: Index = ALL, terms: Index = ALL) -> np.ndarray:
        """The mean of the stratum's leave-one-out estimates, less each one. Not kept: it is as large as the design."""
        estimate = self.estimate[terms]
        found = self._mean_shifts[:, terms][self.units.stratum[units]] - (self.without[units, terms] - estimate)
        return np.where(np.abs(found) <= 4 * np.spacing(np.abs(estimate)), 0, found)

    @cached_property
    def squares(self) -> np.ndarray:
        """The sum of squared deviations: strata x terms."""
        return self._by_stratum(lambda block: self.deviations(block) ** 2)

    @property
    def _shrink(self) -> np.ndarray:
        return 1 - 1 / self.units.stratum_sizes[:, None]

    @property
    def stratum_variances(self) -> np.ndarray:
        return self._shrink * self.squares

    @property
    def mean(self) -> np.ndarray:
        return self.estimate + self.units.stratum_sizes @ self._mean_shifts / self.units.total

    @property
    def bias(self) -> np.ndarray:
        """The jackknife's bias, or NaN unless it is exact: n times a small difference magnifies any approximation."""
        bias = (self.units.stratum_sizes - 1) @ self._mean_shifts
        return bias if self.accuracy == "exact" else np.full_like(bias, np.nan)

    @cached_property
    def acceleration(self) -> np.ndarray:
        """BCa's acceleration, or NaN where every leave-one-out estimate is the same."""
        by_stratum = self._by_stratum(lambda block: _cubed(self.deviations(block)))
        cubes = (self._shrink**3 * by_stratum).sum(axis=0)
        with np.errstate(all="ignore"):
            return cubes / (6 * (self._shrink**2 * self.squares).sum(axis=0) ** 1.5)

    @property
    def one_more_extreme(self) -> np.ndarray:
        """How far each term would move with another unit like the furthest in its long tail; 0 if it has none."""
        involved = self._by_stratum(lambda block: self.deviations(block) != 0).sum(axis=0)
        skewness = 6 * np.nan_to_num(self.acceleration) * np.sqrt(involved)
        lowest = highest = np.zeros(len(self.estimate))
        for deviations in map(self.deviations, blocks_of(*self.without.shape)):
            lowest, highest = np.fmin(lowest, np.fmin.reduce(deviations)), np.fmax(highest, np.fmax.reduce(deviations))
        furthest = np.where(skewness > SKEWED, highest, np.where(skewness < -SKEWED, lowest, 0))
        return furthest * (involved - 1) / (involved + 1)

    @property
    def effective_df(self) -> np.ndarray:
        """Degrees of freedom: about n if the deviations are normal, and 3 if one unit carries all the variance."""
        with np.errstate(all="ignore"):
            fourths = self._by_stratum(lambda block: np.square((self.deviations(block) / self.spread) ** 2)).sum(axis=0)
            return np.where(fourths > 0, 3.0 * (self.units.total - 1) ** 2 / fourths, np.inf)

    @cached_property
    def spread(self) -> np.ndarray:
        """For each term, what the deviations are divided by to give relative influence."""
        spread = np.sqrt(self.squares.sum(axis=0) / (self.units.total - 1))
        return np.where(spread > 0, spread, 1)


def _cubed(values: np.ndarray) -> np.ndarray:
    return np.square(values) * values  # many times as quick as a power


def _standardised(values: np.ndarray) -> np.ndarray:
    """Each row's largest distance from a column's mean, in standard deviations; a NaN is the largest of all."""

    def column_means(of: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        totals = np.sum([np.nansum(of(values[block]), axis=0) for block in blocks_of(*values.shape)], axis=0)
        return totals / np.count_nonzero(~np.isnan(values), axis=0)

    centre = column_means(lambda part: part)
    spread = np.sqrt(column_means(lambda part: (part - centre) ** 2))
    spread = np.where(spread > 0, spread, 1)
    largest = [(np.abs(values[block] - centre) / spread).max(axis=1) for block in blocks_of(*values.shape)]
    return np.nan_to_num(np.concatenate(largest), nan=1e9)


def _by_unit(units: Units, values: np.ndarray) -> np.ndarray:
    if units.kind == "row":
        return values
    sums = np.empty((len(units), values.shape[1]))
    for index, column in enumerate(values.T):
        check_cancelled()
        sums[:, index] = np.bincount(units.of_row, column)
    return sums


def _unusual(model: Model, sample: Sample, units: Units) -> np.ndarray:
    """A stand-in for influence, for a model that has no shortcut."""
    residuals = model.residuals(sample)
    columns = [*sample.columns.values(), *([] if residuals is None else [residuals])]
    values = np.column_stack(columns).astype(float)
    return _standardised(_by_unit(units, values - values.mean(axis=0)))


def _agree(rough: np.ndarray, exact: np.ndarray, typical: np.ndarray, count: int) -> bool:
    """Whether rough estimates are close to exact ones. `typical`, a random few of `count`, give a standard error."""
    return bool((np.abs(rough - exact) <= CLOSE_ENOUGH * typical.std(axis=0) * np.sqrt(count)).all())


def jackknife(
    model: Model, sample: Sample, units: Units, estimate: np.ndarray, seed: int, rough: bool = False
) -> Jackknife:
    """The jackknife. With `rough`, tracked units are refitted only if the shortcut is off for the most influential."""
    count = len(units)
    if count <= MAX_TRACKED:
        everyone = np.arange(count)
        without = refit_without(model, sample, units, everyone[:, None])
        return Jackknife(units, estimate, without, tracked=everyone, typical=np.ones(count, bool))
    with np.errstate(all="ignore"):
        shortcut = model.leave_one_out(sample)
        if shortcut is None and rough and (approximate := model.approximate_leave_one_out(sample)) is not None:
            shortcut = approximate, False
    check_cancelled()
    # Rows' shifts add up to their cluster's only if the statistic is smooth.
    if shortcut is None or (units.kind != "row" and not model.smooth):
        without, accuracy = np.full((count, len(estimate)), np.nan), "sampled"
        scores = _unusual(model, sample, units)
    else:
        shifts = shortcut[0] - estimate
        accuracy = "exact" if shortcut[1] and units.kind == "row" else "one-step"
        del shortcut  # as large as the design
        if units.kind != "row" and sample.copies_of_row is not None:
            shifts *= sample.copies_of_row[:, None]
        without = _by_unit(units, shifts)
        check_cancelled()
        without += estimate
        without[~np.isfinite(without).all(axis=1)] = np.nan
        scores = _standardised(without)
    half = MAX_TRACKED // 2
    ranked = np.argpartition(-scores, [REFITTED_WHEN_EXACT, half])
    drawn = generator(seed, Stream.TRACKING).choice(count, half, replace=False)
    tracked = np.union1d(ranked[:half], drawn)
    # In a sampled jackknife the drawn units stand for the rest, which excludes the top-ranked ones.
    typical = np.isin(tracked, np.setdiff1d(drawn, ranked[:half]) if accuracy == "sampled" else drawn)
    first = ranked[:REFITTED_WHEN_EXACT]
    refits = refit_without(model, sample, units, first[:, None]) if accuracy == "exact" or rough else None
    if refits is not None and (accuracy == "exact" or _agree(without[first], refits, without[drawn], count)):
        without[first] = refits
    else:
        without[tracked] = refit_without(model, sample, units, tracked[:, None])
    return Jackknife(units, estimate, without, tracked=tracked, typical=typical, accuracy=accuracy)
