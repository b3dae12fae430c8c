"""Schemes that make data in which a hypothesis is true."""

from dataclasses import dataclass

import numpy as np

from turner.caching import cached_property
from turner.control import check_cancelled
from turner.plugin import Batch, Counts, Sample
from turner.resampling.responses import ResponseScheme, random_signs
from turner.resampling.scheme import Scheme


@dataclass(frozen=True, eq=False)
class Shuffled(ResponseScheme):
    """The permutation null: y is shuffled within each stratum."""

    @cached_property
    def _strata(self) -> list[np.ndarray]:
        strata = self.sample.strata
        assert strata is not None
        return np.split(np.argsort(strata, kind="stable"), np.bincount(strata).cumsum()[:-1])

    def responses(self, rng: np.random.Generator, size: int) -> np.ndarray:
        values = np.tile(self.sample.y, (size, 1))
        if self.sample.strata is None:
            return rng.permuted(values, axis=1, out=values)
        for rows in self._strata:
            check_cancelled()
            values[:, rows] = rng.permuted(values[:, rows], axis=1)
        return values


@dataclass(frozen=True, eq=False)
class SignsFlipped(ResponseScheme):
    def responses(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return random_signs(rng, size, len(self.sample)) * self.sample.y


def between_groups(batch: Batch) -> np.ndarray:
    """The squared distances of the group means from their common mean, each over its variance."""
    size, mean, variance = batch.moments()
    # A group drawn without any spread gets a huge weight rather than an infinite one.
    weights = size / np.maximum(variance, 1e-12 * variance.max(axis=1, keepdims=True))
    mean = mean - mean[:, :1]
    common = (weights * mean).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    return (weights * (mean - common) ** 2).sum(axis=1)


@dataclass(frozen=True, eq=False)
class EqualMeans(ResponseScheme):
    """The null of one mean for all groups. Each keeps its own spread and draws from the pooled residuals."""

    @cached_property
    def _null_model(self) -> tuple[float, np.ndarray, np.ndarray]:
        size, mean, variance = (part[0] for part in Counts.everything(self.sample).moments())
        weights = size / variance
        common = (weights * mean).sum() / weights.sum()
        spread = (size - 1) * variance / size + (mean - common) ** 2
        scale = np.sqrt(np.maximum(spread - 1 / weights.sum(), spread / 4))
        residuals = (self.sample.y - common) / scale[self.sample.groups]
        # Uncentred, the pool's mean would come back multiplied by each group's own spread.
        return common, np.sqrt(spread)[self.sample.groups], residuals - residuals.mean()

    def responses(self, rng: np.random.Generator, size: int) -> np.ndarray:
        common, spreads, residuals = self._null_model
        return common + spreads * self.from_pools(rng, size, [residuals] * self.sample.group_count)


@dataclass(frozen=True, eq=False)
class Tilted(Scheme):
    """The tilted null: rows are drawn within each group with the given chances."""

    chances: np.ndarray
    bytes_per_row = 8

    def draw(self, rng: np.random.Generator, size: int) -> Counts:
        parts = [self.chances[rows] for rows in self.sample.group_slices()]
        return Counts(self.sample, np.hstack([rng.multinomial(len(p), p, size) for p in parts], dtype=float))


def tilted_chances(sample: Sample) -> np.ndarray | None:
    """Exponential tilts of two groups that make their means equal. None if their ranges do not overlap."""
    from scipy import optimize, special

    standard = (sample.y - sample.y.mean()) / sample.y.std()
    first, second = (standard[rows] for rows in sample.group_slices())
    if first.max() <= second.min() or second.max() <= first.min():
        return None

    def gap(tilt: float) -> float:
        check_cancelled()
        return (special.softmax(tilt * first) * first).sum() - (special.softmax(-tilt * second) * second).sum()

    reach = 1.0
    while gap(-reach) > 0 or gap(reach) < 0:
        reach *= 4
    tilt = optimize.brentq(gap, -reach, reach, xtol=1e-14)
    return np.concatenate([special.softmax(tilt * first), special.softmax(-tilt * second)])
