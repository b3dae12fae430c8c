"""Schemes that keep the rows and draw new values of y."""

from abc import abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from turner.caching import cached_property
from turner.kernels.draw import draw_values
from turner.plugin import Batch, Fitted, Model, Responses
from turner.plugin.model import estimate_or_nan
from turner.resampling.families import Family, Parameters
from turner.resampling.scheme import Scheme, kernel_state
from turner.resampling.units import stratum_rows


@dataclass(frozen=True, eq=False)
class ResponseScheme(Scheme):
    bytes_per_row = 8

    @abstractmethod
    def responses(self, rng: np.random.Generator, size: int) -> np.ndarray: ...

    def draw(self, rng: np.random.Generator, size: int) -> Responses:
        return Responses(self.sample, self.responses(rng, size))

    def within(self, model: Model, batch: Batch, index: int) -> Scheme | None:
        return replace(self, sample=batch.resample(index))

    def by_stratum(self, parts: list[np.ndarray]) -> np.ndarray:
        """The strata's resamples x rows as one array, in the sample's order."""
        if len(parts) == 1:
            return parts[0]
        out = np.empty((len(parts[0]), len(self.sample)))
        for rows, part in zip(self.sample.once(stratum_rows), parts, strict=True):
            out[:, rows] = part
        return out

    def from_pools(self, rng: np.random.Generator, size: int, pools: list[np.ndarray]) -> np.ndarray:
        """For each row, a draw from its stratum's pool."""
        parts = [np.empty((size, len(rows))) for rows in self.sample.once(stratum_rows)]
        for pool, part in zip(pools, parts, strict=True):
            draw_values(kernel_state(rng), pool, part.reshape(-1))
        return self.by_stratum(parts)


def random_signs(rng: np.random.Generator, size: int, n: int) -> np.ndarray:
    bits = np.unpackbits(rng.integers(0, 256, (size, (n + 7) // 8), np.uint8), axis=1, count=n)
    return bits.view(np.int8) * np.int8(2) - np.int8(1)


@dataclass(frozen=True, eq=False)
class Residuals(ResponseScheme):
    model: Model
    kind: str  # "residual", "residual-raw", "wild" or "parametric"

    @cached_property
    def _fit(self) -> Fitted:
        fit = self.model.fitted(self.sample)
        assert fit is not None
        return fit

    @cached_property
    def _predicted(self) -> np.ndarray:
        return self.sample.y - self._fit.residuals

    @cached_property
    def _adjusted(self) -> np.ndarray:
        """The residuals adjusted for leverage. NaN for a row that the fit must pass through, which shows no scatter."""
        remaining = 1 - self._fit.leverage
        return self._fit.residuals / np.sqrt(np.where(remaining > 1e-10, remaining, np.nan))

    @cached_property
    def _pools(self) -> list[np.ndarray]:
        strata = self.sample.once(stratum_rows)
        if self.kind == "residual-raw":
            return [self._fit.residuals[rows] for rows in strata]
        pools = [pool[np.isfinite(pool)] for pool in (self._adjusted[rows] for rows in strata)]
        pools = [pool if pool.size else np.zeros(1) for pool in pools]
        return [pool - pool.mean() for pool in pools] if self._fit.mean_zero else pools

    def responses(self, rng: np.random.Generator, size: int) -> np.ndarray:
        n = len(self.sample)
        if self.kind == "wild":
            errors = random_signs(rng, size, n) * np.nan_to_num(self._adjusted)
        elif self.kind == "parametric":
            residuals, kept = self._fit.residuals, 1 - self._fit.leverage
            strata = self.sample.once(stratum_rows)
            spreads = [np.sqrt((residuals[rows] ** 2).sum() / max(kept[rows].sum(), 1e-10)) for rows in strata]
            errors = self.by_stratum(
                [rng.normal(0, s, (size, len(rows))) for s, rows in zip(spreads, strata, strict=True)]
            )
        else:
            errors = self.from_pools(rng, size, self._pools)
        errors += self._predicted
        return errors


def bandwidth(y: np.ndarray) -> float:
    """A robust standard deviation over root n: it restores the variance that resampling loses, and no more."""
    if len(y) < 2:
        return 0.0
    sd, quartiles = y.std(ddof=1), np.quantile(y, [0.25, 0.75])
    return min(sd, np.ptp(quartiles) / 1.349 or sd) / np.sqrt(len(y))


@dataclass(frozen=True, eq=False)
class Smoothed(ResponseScheme):
    @cached_property
    def _pools(self) -> list[np.ndarray]:
        return [self.sample.y[rows] for rows in self.sample.once(stratum_rows)]

    @cached_property
    def _bandwidths(self) -> np.ndarray:
        return self.by_stratum([np.full((1, len(pool)), bandwidth(pool)) for pool in self._pools])

    def responses(self, rng: np.random.Generator, size: int) -> np.ndarray:
        values = self.from_pools(rng, size, self._pools)
        values += self._bandwidths * rng.standard_normal(values.shape)
        return np.abs(values) if self.sample.y.min() > 0 else values  # positive data stay positive


@dataclass(frozen=True, eq=False)
class Parametric(ResponseScheme):
    family: Family

    @cached_property
    def _fits(self) -> list[tuple[Parameters, int]]:
        return [(self.family.fit(self.sample.y[rows]), len(rows)) for rows in self.sample.once(stratum_rows)]

    def responses(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self.by_stratum([self.family.draw(rng, fit, (size, n)) for fit, n in self._fits])

    def centre(self, model: Model, estimate: np.ndarray) -> np.ndarray:
        """The statistic of the fitted distribution, which need not be the sample's, on a fine grid."""
        copies = -(-50_000 // len(self.sample))
        population = self.sample.take(np.repeat(np.arange(len(self.sample)), copies))
        y = np.empty(len(population))
        for (fit, _), rows in zip(self._fits, stratum_rows(population), strict=True):
            y[rows] = self.family.quantile(fit, (np.arange(len(rows)) + 0.5) / len(rows))
        centre = np.broadcast_to(estimate_or_nan(model, population.with_columns(y=y)), estimate.shape)
        return np.where(np.isfinite(centre), centre, estimate)
