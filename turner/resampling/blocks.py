"""Schemes that draw runs of neighbouring rows, and the choice of their length."""

from dataclasses import dataclass

import numpy as np

from turner.caching import cached_property
from turner.control import check_cancelled
from turner.kernels.deletion import pack_absent
from turner.kernels.draw import draw_blocks
from turner.plugin import Batch, Counts, Model, Sample
from turner.resampling.scheme import Scheme, kernel_state
from turner.resampling.units import Units, time_ranks


@dataclass(frozen=True, eq=False)
class Blocks(Scheme):
    kind: str  # "block" (moving), "circular" or "stationary"
    length: float  # the mean length, if stationary
    units: Units

    @cached_property
    def _ranks(self) -> np.ndarray | None:
        ranks = self.sample.once(time_ranks)
        return None if (np.diff(ranks) > 0).all() else ranks

    @cached_property
    def _members(self) -> np.ndarray:
        """The rows of each unit, as places x units. A shorter unit repeats its last row."""
        sizes = np.bincount(self.units.of_row)
        places = np.minimum(np.arange(sizes.max())[:, None], sizes - 1)
        return np.argsort(self.units.of_row, kind="stable")[sizes.cumsum() - sizes + places]

    def draw(self, rng: np.random.Generator, size: int) -> Counts:
        n = len(self.sample)
        starts = n - int(self.length) + 1 if self.kind == "block" else n
        counts = np.zeros((size, n), np.uint8)
        draw_blocks(kernel_state(rng), starts, float(self.length), self.kind == "stationary", counts)
        return Counts(self.sample, counts if self._ranks is None else counts.take(self._ranks, axis=1))

    def absent(self, batch: Batch, tracked: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        assert isinstance(batch, Counts)
        touched = batch.times.take(self._members[:, tracked], axis=1).max(axis=1)
        return pack_absent(touched)


def influence_series(sample: Sample, model: Model) -> np.ndarray:
    """Each row's influence, as terms x rows in time order. The estimate is nearly the mean of this series."""
    without = model.leave_one_out(sample)
    series = model.residuals(sample) if without is None else without[0]
    series = np.zeros(len(sample)) if series is None else series
    series = series.reshape(len(sample), -1)[np.argsort(sample.positions, kind="stable")].T
    return np.nan_to_num(series - np.nanmean(series, axis=1, keepdims=True))


def autocovariances(series: np.ndarray, lags: int) -> np.ndarray:
    check_cancelled()
    size = 1 << (len(series) + lags).bit_length()
    spectrum = np.abs(np.fft.rfft(series - series.mean(), size)) ** 2
    return np.fft.irfft(spectrum, size)[: lags + 1] / len(series)


def optimal_lengths(series: np.ndarray) -> tuple[float, float]:
    """The best lengths of circular and stationary blocks: Politis and White (2004), corrected with Patton (2009)."""
    n = len(series)
    quiet_run = max(5, int(np.log10(n)))
    longest_lag = int(np.ceil(np.sqrt(n))) + quiet_run
    covariances = autocovariances(series, longest_lag)
    if covariances[0] <= 0:
        return 1.0, 1.0
    small = np.abs(covariances / covariances[0]) < 2 * np.sqrt(np.log10(n) / n)
    quiet_from = next((lag for lag in range(1, longest_lag - quiet_run + 1) if small[lag : lag + quiet_run].all()), 0)
    width = min(2 * quiet_from or longest_lag, longest_lag)
    lags = np.arange(1, width + 1)
    tapered = np.minimum(1, 2 * (1 - lags / width)) * covariances[lags]
    long_run = covariances[0] + 2 * tapered.sum()
    memory = abs(2 * (lags * tapered).sum()) / max(abs(long_run), 1e-12 * covariances[0])
    longest = np.ceil(min(3 * np.sqrt(n), n / 3))
    circular, stationary = (float(min(longest, (factor * memory**2 * n) ** (1 / 3))) for factor in (1.5, 1.0))
    return circular, stationary


def automatic_length(model: Model, sample: Sample, kind: str) -> float:
    """A block length for the longest memory. The residuals speak for an intercept, wherever x has its zero."""
    of_terms = zip(sample.once(influence_series, model), model.terms(sample), strict=False)
    candidates = [series for series, term in of_terms if term.headline]
    if (residuals := sample.once(model.residuals)) is not None:
        candidates.append(residuals[np.argsort(sample.positions, kind="stable")])
    lengths = np.max([(1.0, 1.0), *map(optimal_lengths, candidates)], axis=0)
    length = round(float(lengths[1]), 2) if kind == "stationary" else int(np.ceil(lengths[0]))
    return min(max(length, 2), len(sample) // 2)
