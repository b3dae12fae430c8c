"""Many resamples of one sample. Schemes make batches and models evaluate them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from turner.caching import cached_property
from turner.control import check_cancelled
from turner.kernels.order import sorted_quantiles, weighted_quantiles
from turner.kernels.sums import column_sums
from turner.plugin.sample import Sample

T = TypeVar("T")

# (sample, y) -> a few values for each row. y is sample.y, or resamples x rows of new responses.
Features = Callable[[Sample, np.ndarray], Iterable[np.ndarray]]


class Moments(NamedTuple):
    """The size, mean and variance of y, each as resamples x groups."""

    size: np.ndarray
    mean: np.ndarray
    variance: np.ndarray


def _powers(sample: Sample, y: np.ndarray) -> list[np.ndarray]:
    centred = y - sample.median_of_group()
    return [centred, centred * centred]


def _stacked(sample: Sample, features: Features) -> np.ndarray:
    rows = [np.ones(len(sample))]
    for feature in features(sample, sample.y):
        check_cancelled()
        rows.append(feature)
    return np.array(rows)


def _ascending(sample: Sample) -> tuple[np.ndarray | None, np.ndarray]:
    """The order that sorts y within groups (None if it is sorted already), and the sorted values."""
    if all((np.diff(sample.y[rows]) >= 0).all() for rows in sample.group_slices()):
        return None, sample.y
    order = np.concatenate([np.argsort(sample.y[rows]) + rows.start for rows in sample.group_slices()])
    return order, sample.y[order]


class Batch(ABC):
    """Many resamples of `sample`: either `Counts` or `Responses`. `len` is their number.

    >>> sample = Sample({"y": np.array([1.0, 2.0, 6.0])}, rows=np.array([1, 2, 3]), positions=np.arange(3))
    >>> batch = Counts(sample, np.array([[1, 1, 1], [0, 2, 1]], np.uint8))
    >>> batch.moments().mean.round(2).tolist(), batch.quantile(0.5).tolist()
    ([[3.0], [3.33]], [[2.0], [2.0]])
    """

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self._remembered: dict[Any, Any] = {}

    def once(self, compute: Callable[..., T], *arguments: Any) -> T:
        """`compute(batch, *arguments)`, worked out on first use: a fit that values and errors share, for one."""
        key = (compute, arguments)
        if key not in self._remembered:
            self._remembered[key] = compute(self, *arguments)
        return self._remembered[key]

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def resample(self, index: int) -> Sample:
        """One resample written out in full."""

    @abstractmethod
    def quantile(self, q: float) -> np.ndarray:
        """The quantile `q` of y, as resamples x groups."""

    @abstractmethod
    def _sum(self, features: Features) -> np.ndarray: ...

    def group_sums(self, features: Features) -> np.ndarray:
        """The number of rows, then each feature's sum: (1 + features) x resamples x groups."""
        return self.once(type(self)._sum, features)

    def sums(self, features: Features) -> np.ndarray:
        """The number of rows, then each feature's sum: (1 + features) x resamples."""
        return self.group_sums(features).sum(axis=2)

    def moments(self) -> Moments:
        size, first, second = self.group_sums(_powers)
        centres = self.sample.median_of_group()[[rows.stop - 1 for rows in self.sample.group_slices()]]
        return Moments(size, centres + first / size, sum_of_squares(size, first, second) / (size - 1))


def sum_of_squares(size: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The sum of squares about the mean, from sums of values and squares. Rounding noise becomes 0."""
    difference = second - first * first / size
    return np.where(difference <= 1e-13 * second, 0.0, difference)


def _new_memory(sample: Sample) -> dict[Any, Any]:
    return {}


class Counts(Batch):
    """How often each resample drew each row: `counts`, as resamples x rows."""

    def __init__(self, sample: Sample, times: np.ndarray) -> None:
        super().__init__(sample)
        self.times = times  # bytes where they fit: quick for kernels, but they overflow in arithmetic
        self.drawn = times if sample.weight_of_row is None else times * sample.weight_of_row

    @classmethod
    def everything(cls, sample: Sample) -> "Counts":
        """The sample itself, as a batch of one."""
        copies = sample.copies_of_row
        batch = cls(sample, np.ones((1, len(sample)), np.uint8) if copies is None else copies[None])
        batch._remembered = sample.once(_new_memory)
        return batch

    @cached_property
    def counts(self) -> np.ndarray:
        """How often each resample drew each row, as floats, and times the survey weights if there are any."""
        return self.drawn.astype(float, copy=False)

    def __len__(self) -> int:
        return len(self.drawn)

    def resample(self, index: int) -> Sample:
        times = self.times[index]
        if self.sample.copies_of_row is not None:  # there may be billions
            return replace(self.sample, copies_of_row=times.astype(float)).take(np.flatnonzero(times))
        return self.sample.take(np.repeat(np.arange(len(self.sample)), times.astype(int)))

    def quantile(self, q: float) -> np.ndarray:
        order, values = self.sample.once(_ascending)
        drawn = self.drawn if order is None else self.drawn.take(order, axis=1)
        groups = self.sample.group_slices()
        if self.sample.weight_of_row is not None:
            parts = ((drawn[:, rows], values[rows], self.times[:, rows].sum(axis=1)) for rows in groups)
            return np.column_stack([weighted_quantiles(*part, q) for part in parts])
        return np.column_stack([sorted_quantiles(drawn, values, rows.start, rows.stop, q) for rows in groups])

    def _sum(self, features: Features) -> np.ndarray:
        columns = self.sample.once(_stacked, features)
        groups = self.sample.group_slices()
        return np.stack([column_sums(self.drawn, columns, rows.start, rows.stop).T for rows in groups], axis=2)


class Responses(Batch):
    """New values of y for the same rows: `responses`, as resamples x rows."""

    def __init__(self, sample: Sample, responses: np.ndarray) -> None:
        super().__init__(sample)
        self.responses = responses  # resamples x rows

    def __len__(self) -> int:
        return len(self.responses)

    def resample(self, index: int) -> Sample:
        return self.sample.with_columns(y=self.responses[index])

    def quantile(self, q: float) -> np.ndarray:
        groups = self.sample.group_slices()
        return np.column_stack([np.quantile(self.responses[:, rows], q, axis=1) for rows in groups])

    def _sum(self, features: Features) -> np.ndarray:
        values = [np.ones(len(self.sample)), *features(self.sample, self.responses)]
        groups = self.sample.group_slices()
        sums = np.empty((len(values), len(self), len(groups)))
        for feature, value in enumerate(values):
            for group, rows in enumerate(groups):
                sums[feature, :, group] = value[..., rows].sum(axis=-1)
        return sums


class LeaveOneOut(Batch):
    """The sample without one copy of each of `left_out` in turn, at a cost that does not grow with the sample."""

    def __init__(self, sample: Sample, left_out: np.ndarray) -> None:
        super().__init__(sample)
        self.left_out = left_out
        self._group = np.zeros(len(left_out), int) if sample.groups is None else sample.groups[left_out]

    def __len__(self) -> int:
        return len(self.left_out)

    def resample(self, index: int) -> Sample:
        times = self.sample.copies_or_ones() - (np.arange(len(self.sample)) == self.left_out[index])
        return Counts(self.sample, times[None]).resample(0)

    def quantile(self, q: float) -> np.ndarray:
        _, values = self.sample.once(_ascending)
        out = np.repeat(Counts.everything(self.sample).quantile(q), len(self), axis=0)
        for group, rows in enumerate(self.sample.group_slices()):
            ascending, mine = values[rows], self._group == group
            position = (len(ascending) - 2) * q
            removed = self.sample.y[self.left_out[mine]]
            # The k-th value that remains is the k-th of all, or the next if the removed one was no larger.
            lower, upper = (ascending[k + (removed <= ascending[k])] for k in (int(position), int(np.ceil(position))))
            out[mine, group] = lower + (position - int(position)) * (upper - lower)
        return out

    def _sum(self, features: Features) -> np.ndarray:
        sums = np.repeat(Counts.everything(self.sample).group_sums(features), len(self), axis=1)
        own = self.sample.once(_stacked, features)[:, self.left_out]
        if self.sample.weight_of_row is not None:
            own = own * self.sample.weight_of_row[self.left_out]
        sums[:, np.arange(len(self)), self._group] -= own
        return sums
