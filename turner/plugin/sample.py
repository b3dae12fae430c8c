"""The rows that an analysis uses, as plain arrays."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from turner.control import check_cancelled
from turner.notes import Note
from turner.plugin.encoding import Encoding

T = TypeVar("T")
_PER_ROW = ("rows", "positions", "groups", "strata", "clusters", "copies_of_row", "weight_of_row", "partner_of_row")


@dataclass(frozen=True, eq=False)
class Sample:
    """The rows that an analysis uses. Each column parameter is an attribute, and no value is missing.

    >>> sample = Sample({"y": np.array([5.0, 3.0, 4.0])}, rows=np.array([1, 2, 4]), positions=np.array([0, 1, 3]))
    >>> ascending = sample.sorted_by(sample.y)
    >>> ascending.y.tolist(), ascending.rows.tolist()
    ([3.0, 4.0, 5.0], [2, 4, 1])
    """

    columns: Mapping[str, np.ndarray]
    rows: np.ndarray  # row numbers in the table, from 1
    positions: np.ndarray  # places in time order; a dropped row leaves a gap
    labels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # levels, or a design's terms
    groups: np.ndarray | None = None  # ascending codes of the group column
    strata: np.ndarray | None = None
    clusters: np.ndarray | None = None
    notes: tuple[Note, ...] = ()
    group_count: int = 1
    # These have long names, since a model's own column parameters are attributes too.
    copies_of_row: np.ndarray | None = None  # how many observations each row stands for, if they are not written out
    weight_of_row: np.ndarray | None = None  # survey weights, with an average of 1
    partner_of_row: np.ndarray | None = None  # the number of a second row in the table that went into each
    repeats_rows: bool = False  # a row of the table may appear more than once
    encoding_of_x: Encoding | None = None  # if x is a design
    _remembered: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)

    def __getattr__(self, name: str) -> np.ndarray:
        try:
            return self.__dict__["columns"][name]
        except KeyError:
            raise AttributeError(f"The sample has no column parameter {name!r}.") from None

    def __len__(self) -> int:
        return len(self.rows)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_remembered": {}}

    @property
    def is_weighted(self) -> bool:
        """Whether rows count unequally, by their copies or their survey weights."""
        return self.copies_of_row is not None or self.weight_of_row is not None

    @property
    def observation_count(self) -> int:
        return len(self) if self.copies_of_row is None else int(self.copies_of_row.sum())

    def copies_or_ones(self) -> np.ndarray:
        return np.ones(len(self)) if self.copies_of_row is None else self.copies_of_row

    def weights_or_ones(self) -> np.ndarray:
        return np.ones(len(self)) if self.weight_of_row is None else self.weight_of_row

    def total_weights(self) -> np.ndarray:
        """How much each row counts in the estimate."""
        return self.copies_or_ones() * self.weights_or_ones()

    def effective_size(self, rows: slice = slice(None)) -> float:
        """Kish's effective size: the number of equal observations that are as informative as these."""
        if self.weight_of_row is None:
            return float(len(self.rows[rows]) if self.copies_of_row is None else self.copies_of_row[rows].sum())
        weights = self.weight_of_row[rows]
        copies = 1 if self.copies_of_row is None else self.copies_of_row[rows]
        return float((copies * weights).sum() ** 2 / (copies * weights**2).sum())

    def once(self, compute: Callable[..., T], *arguments: Any) -> T:
        """`compute(sample, *arguments)`, worked out on first use and shared by every chunk."""
        key = (compute, arguments)
        if key not in self._remembered:
            check_cancelled()
            self._remembered[key] = compute(self, *arguments)
            check_cancelled()
        return self._remembered[key]

    def take(self, index: np.ndarray) -> "Sample":
        check_cancelled()
        per_row = {name: getattr(self, name) for name in _PER_ROW}
        taken: dict[str, Any] = {name: part[index] for name, part in per_row.items() if part is not None}
        return replace(self, columns={name: part[index] for name, part in self.columns.items()}, **taken)

    def with_columns(self, **columns: np.ndarray) -> "Sample":
        return replace(self, columns={**self.columns, **columns})

    def with_notes(self, *notes: Note) -> "Sample":
        return replace(self, notes=self.notes + notes)

    def sorted_by(self, values: np.ndarray) -> "Sample":
        """The sample in ascending order of `values`, within each group."""
        orders = []
        for rows in self.group_slices():
            check_cancelled()
            orders.append(rows.start + np.argsort(values[rows], kind="stable"))
        return self.take(np.concatenate(orders))

    def group_slices(self) -> list[slice]:
        """Each group's rows; all rows as one group if there is no group column."""
        if self.groups is None:
            return [slice(0, len(self))]
        edges = np.searchsorted(self.groups, np.arange(self.group_count + 1)).tolist()
        return [slice(start, stop) for start, stop in pairwise(edges)]

    def group_codes(self) -> np.ndarray:
        return np.zeros(len(self), int) if self.groups is None else self.groups

    def group_observations(self) -> np.ndarray:
        return np.bincount(self.group_codes(), self.copies_of_row, self.group_count)

    def group_means(self, values: np.ndarray) -> np.ndarray:
        """Each group's mean of `values`, weighted if the sample is. NaN for a group without rows."""
        weights = self.total_weights() if self.is_weighted else None
        return np.array(
            [
                np.average(values[rows], weights=None if weights is None else weights[rows])
                if rows.stop > rows.start
                else np.nan
                for rows in self.group_slices()
            ]
        )

    def median_of_group(self) -> np.ndarray:
        """Each row's group median of y, to centre sums on. A mean would let a wild value cost the rest their digits."""
        return self.once(_group_medians)

    def per_group(self, summary: Callable[[np.ndarray], Any], values: np.ndarray) -> np.ndarray:
        """For each row, the summary of `values` in its group."""
        found = np.array([summary(values[rows]) if rows.stop > rows.start else 0 for rows in self.group_slices()])
        return np.full(len(self), found[0]) if self.groups is None else found[self.groups]


def _group_medians(sample: Sample) -> np.ndarray:
    return sample.per_group(np.median, sample.y)
