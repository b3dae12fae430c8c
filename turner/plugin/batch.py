"""Many resamples of one sample. Schemes make batches and models evaluate them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from turner.caching import cached_property
from turner.control import check_cancelled
from turner.kernels.order import sorted_quantiles
from turner.kernels.sums import column_sums
from turner.plugin.sample import Sample

# (sample, y) -> a few values for each row. y is sample.y, or resamples x rows of new responses.
Features = Callable[[Sample, np.ndarray], Iterable[np.ndarray]]


class Moments(NamedTuple):
    """Of y, each resamples x groups."""

    size: np.ndarray
    mean: np.ndarray
    variance: np.ndarray


def group_medians(sample: Sample) -> np.ndarray:
    """The point to centre sums on. A mean would let one wild value cost the other rows their digits."""
    return sample.per_group(np.median, sample.y)


def _powers(sample: Sample, y: np.ndarray) -> list[np.ndarray]:
    centred = y - sample.once(group_medians)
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
    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self._sums: dict[Features, np.ndarray] = {}

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def resample(self, index: int) -> Sample:
        """One resample written out in full."""

    @abstractmethod
    def quantile(self, q: float) -> np.ndarray:
        """Of y, as resamples x groups."""

    @abstractmethod
    def _sum(self, features: Features) -> np.ndarray: ...

    def group_sums(self, features: Features) -> np.ndarray:
        """The number of rows, then each feature's sum: (1 + features) x resamples x groups."""
        if features not in self._sums:
            self._sums[features] = self._sum(features)
        return self._sums[features]

    def sums(self, features: Features) -> np.ndarray:
        """The number of rows, then each feature's sum: (1 + features) x resamples."""
        return self.group_sums(features).sum(axis=2)

    def moments(self) -> Moments:
        size, first, second = self.group_sums(_powers)
        centres = self.sample.once(group_medians)[[rows.stop - 1 for rows in self.sample.group_slices()]]
        return Moments(size, centres + first / size, spread(size, first, second) / (size - 1))


def spread(size: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The sum of squares about the mean, from sums of values and squares. Rounding noise becomes 0."""
    difference = second - first * first / size
    return np.where(difference <= 1e-13 * second, 0.0, difference)


class Counts(Batch):
    """How often each resample drew each row."""

    def __init__(self, sample: Sample, drawn: np.ndarray) -> None:
        super().__init__(sample)
        self.drawn = drawn  # bytes where they fit: quick for kernels, but they overflow in arithmetic

    @classmethod
    def everything(cls, sample: Sample) -> "Counts":
        return cls(sample, np.ones((1, len(sample)), np.uint8))

    @cached_property
    def counts(self) -> np.ndarray:
        """Resamples x rows, as floats."""
        return self.drawn.astype(float, copy=False)

    def __len__(self) -> int:
        return len(self.drawn)

    def resample(self, index: int) -> Sample:
        return self.sample.take(np.repeat(np.arange(len(self.sample)), self.drawn[index].astype(int)))

    def quantile(self, q: float) -> np.ndarray:
        order, values = self.sample.once(_ascending)
        drawn = self.drawn if order is None else self.drawn.take(order, axis=1)
        groups = self.sample.group_slices()
        return np.column_stack([sorted_quantiles(drawn, values, rows.start, rows.stop, q) for rows in groups])

    def _sum(self, features: Features) -> np.ndarray:
        columns = self.sample.once(_stacked, features)
        groups = self.sample.group_slices()
        return np.stack([column_sums(self.drawn, columns, rows.start, rows.stop).T for rows in groups], axis=2)


class Responses(Batch):
    """New values of y for the same rows."""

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


def _group_totals(sample: Sample, features: Features) -> np.ndarray:
    return Counts.everything(sample).group_sums(features)


class LeaveOneOut(Batch):
    """The sample without each of `left_out` in turn, at a cost that does not grow with the sample."""

    def __init__(self, sample: Sample, left_out: np.ndarray) -> None:
        super().__init__(sample)
        self.left_out = left_out
        self._group = np.zeros(len(left_out), int) if sample.groups is None else sample.groups[left_out]

    def __len__(self) -> int:
        return len(self.left_out)

    def resample(self, index: int) -> Sample:
        return self.sample.take(np.delete(np.arange(len(self.sample)), self.left_out[index]))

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
        sums = np.repeat(self.sample.once(_group_totals, features), len(self), axis=1)
        sums[:, np.arange(len(self)), self._group] -= self.sample.once(_stacked, features)[:, self.left_out]
        return sums
