"""Distributions that can be fitted by maximum likelihood, to many samples at once.

Samples lie along the last axis, and fitted parameters keep that axis with length 1.
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from turner.errors import TurnerError
from turner.plugin.parameters import one_of

Parameters = tuple[np.ndarray, ...]


def _mean(values: np.ndarray) -> np.ndarray:
    return values.mean(axis=-1, keepdims=True)


class Family(ABC):
    name: str
    needs = "values above zero"
    continuous = True
    min_spread = 0.0  # the standard deviation, as a share of the mean, below which its fit is only rounding error

    def allows(self, y: np.ndarray) -> np.ndarray:
        return y > 0

    def check(self, y: np.ndarray, rows: np.ndarray) -> None:
        if not (allowed := self.allows(y)).all():
            first = allowed.argmin()
            raise TurnerError(
                f"The {self.name} family needs {self.needs}, but row {rows[first]} holds {y[first]:g}; "
                "choose another family."
            )
        if np.ptp(y) == 0:
            raise TurnerError("A distribution cannot be fitted to values that are all the same; use another column.")
        if y.std() < self.min_spread * y.mean():
            raise TurnerError(f"These values are too nearly equal for the {self.name} family; use the normal one.")

    @abstractmethod
    def fit(self, y: np.ndarray) -> Parameters: ...

    @abstractmethod
    def draw(self, rng: np.random.Generator, fit: Parameters, shape: tuple[int, int]) -> np.ndarray: ...

    @abstractmethod
    def quantile(self, fit: Parameters, p: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def below(self, fit: Parameters, y: np.ndarray) -> np.ndarray:
        """The distribution function."""

    @abstractmethod
    def log_density(self, fit: Parameters, y: np.ndarray) -> np.ndarray: ...


class Normal(Family):
    name = "normal"

    def allows(self, y: np.ndarray) -> np.ndarray:
        return np.isfinite(y)

    def fit(self, y: np.ndarray) -> Parameters:
        return _mean(y), y.std(axis=-1, keepdims=True)

    def draw(self, rng: np.random.Generator, fit: Parameters, shape: tuple[int, int]) -> np.ndarray:
        return fit[0] + fit[1] * rng.standard_normal(shape)

    def quantile(self, fit: Parameters, p: np.ndarray) -> np.ndarray:
        return fit[0] + fit[1] * special.ndtri(p)

    def below(self, fit: Parameters, y: np.ndarray) -> np.ndarray:
        return special.ndtr((y - fit[0]) / fit[1])

    def log_density(self, fit: Parameters, y: np.ndarray) -> np.ndarray:
        return -(((y - fit[0]) / fit[1]) ** 2) / 2 - np.log(fit[1] * np.sqrt(2 * np.pi))


class Lognormal(Normal):
    name = "lognormal"

    def allows(self, y: np.ndarray) -> np.ndarray:
        return y > 0

    def fit(self, y: np.ndarray) -> Parameters:
        return super().fit(np.log(y))

    def draw(self, rng: np.random.Generator, fit: Parameters, shape: tuple[int, int]) -> np.ndarray:
        return np.exp(super().draw(rng, fit, shape))

    def quantile(self, fit: Parameters, p: np.ndarray) -> np.ndarray:
        return np.exp(super().quantile(fit, p))

    def below(self, fit: Parameters, y: np.ndarray) -> np.ndarray:
        return super().below(fit, np.log(y))

    def log_density(self, fit: Parameters, y: np.ndarray) -> np.ndarray:
        return super().log_density(fit, np.log(y)) - np.log(y)


class Gamma(Family):
    """The gamma family, whose parameters are the shape and the scale."""

    name = "gamma"
    min_spread = 1e-6  # the fit rests on its square, of which a float then holds four digits

    def fit(self, y: np.ndarray) -> Parameters:
        gap = -_mean(np.log(y / _mean(y)))
        shape = (3 - gap + np.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)  # within 1.5%; Newton does the rest
        for _ in range(3):
            step = (np.log(shape) - special.digamma(shape) - gap) / (1 / shape - special.polygamma(1, shape))
            shape = np.where(shape < 1e5, shape - step, shape)  # beyond that the start is exact, the step noise
        return shape, _mean(y) / shape

    def draw(self, rng: np.random.Generator, fit: Parameters, shape: tuple[int, int]) -> np.ndarray:
        return np.maximum(rng.standard_gamma(fit[0].item(), shape) * fit[1], np.finfo(float).tiny)

    def quantile(self, fit: Parameters, p: np.ndarray) -> np.ndarray:
        return special.gammaincinv(fit[0], p) * fit[1]

    def below(self, fit: Parameters, y: np.ndarray) -> np.ndarray:
        return special.gammainc(fit[0], y / fit[1])

    def log_density(self, fit: Parameters, y: np.ndarray) -> np.ndarray:
        shape, scale = fit
        return special.xlogy(shape - 1, y / scale) - y / scale - special.gammaln(shape) - np.log(scale)


class Exponential(Gamma):
    name = "exponential"
    needs = "values that are not negative"
    min_spread = 0.0

    def allows(self, y: np.ndarray) -> np.ndarray:
        return y >= 0

    def fit(self, y: np.ndarray) -> Parameters:
        return np.ones_like(_mean(y)), _mean(y)


class Poisson(Family):
    name = "poisson"
    needs = "counts (0, 1, 2 and so on, up to a billion)"
    continuous = False

    def allows(self, y: np.ndarray) -> np.ndarray:
        return (y >= 0) & (y <= 1e9) & (y == np.round(y))

    def fit(self, y: np.ndarray) -> Parameters:
        return (_mean(y),)

    def draw(self, rng: np.random.Generator, fit: Parameters, shape: tuple[int, int]) -> np.ndarray:
        return rng.poisson(fit[0].item(), shape).astype(float)

    def quantile(self, fit: Parameters, p: np.ndarray) -> np.ndarray:
        return np.ceil(special.pdtrik(p, fit[0]))

    def below(self, fit: Parameters, y: np.ndarray) -> np.ndarray:
        return special.pdtr(y, fit[0])

    def log_density(self, fit: Parameters, y: np.ndarray) -> np.ndarray:
        return special.xlogy(y, fit[0]) - fit[0] - special.gammaln(y + 1)


FAMILIES = {family.name: family for family in (Normal(), Exponential(), Gamma(), Lognormal(), Poisson())}


def find_family(name: str, argument: str = "family") -> Family:
    return FAMILIES[one_of(argument, name.lower() if isinstance(name, str) else name, FAMILIES)]
