"""What is resampled, and left out, as one: a row, a cluster or a block."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from turner.caching import cached_property
from turner.errors import TurnerError
from turner.plugin import Sample


@dataclass(frozen=True, eq=False)
class Units:
    kind: str  # "row", "cluster" or "block"
    of_row: np.ndarray  # each row's unit
    stratum: np.ndarray  # of each unit, from 0. Each group, and each stratum within a group, is one
    copies: np.ndarray | None = None  # how many observations each stands for, if not one

    def __len__(self) -> int:
        return len(self.stratum)

    @cached_property
    def total(self) -> int:
        """The number of units, counting their copies: the n of the formulas."""
        return int(self.stratum_sizes.sum())

    @cached_property
    def stratum_sizes(self) -> np.ndarray:
        return np.bincount(self.stratum, self.copies).astype(int)

    @cached_property
    def a_row_of(self) -> np.ndarray:
        rows = np.empty(len(self), int)
        rows[self.of_row] = np.arange(len(self.of_row))
        return rows

    def without(self, units: np.ndarray) -> np.ndarray:
        """The indexes of the rows that belong to none of `units`."""
        return np.flatnonzero(~np.isin(self.of_row, units))


def dense_codes(codes: np.ndarray) -> np.ndarray:
    """The codes in the same order, numbered from 0 without gaps."""
    return (np.bincount(codes) > 0).cumsum()[codes] - 1


def row_strata(sample: Sample) -> np.ndarray:
    if sample.strata is None:
        return np.zeros(len(sample), int) if sample.groups is None else dense_codes(sample.groups)
    if sample.groups is None:
        return dense_codes(sample.strata)
    return pd.factorize(sample.groups * (sample.strata.max() + 1) + sample.strata, sort=True)[0]


def stratum_rows(sample: Sample) -> list[np.ndarray]:
    strata = sample.once(row_strata)
    return np.split(np.argsort(strata, kind="stable"), np.bincount(strata).cumsum()[:-1])


def rows_or_clusters(sample: Sample) -> Units:
    if sample.clusters is None:
        return Units("row", np.arange(len(sample)), sample.once(row_strata), sample.copies_of_row)
    clusters = dense_codes(sample.clusters)
    member = np.empty(clusters.max() + 1, int)
    member[clusters] = np.arange(len(clusters))

    def nested_in(codes: np.ndarray) -> bool:
        return bool((codes[member][clusters] == codes).all())

    strata = np.zeros(len(sample), int) if sample.strata is None else sample.strata
    if not nested_in(strata):
        raise TurnerError(
            "A cluster has rows in more than one stratum; drop the strata, or give each cluster a label "
            "that no other stratum uses."
        )
    # A cluster that has rows in several groups ties them together, so the groups are not drawn apart.
    if nested_in(within_groups := sample.once(row_strata)):
        strata = within_groups
    return Units("cluster", clusters, dense_codes(strata[member]))


def time_ranks(sample: Sample) -> np.ndarray:
    ranks = np.empty(len(sample), int)
    ranks[np.argsort(sample.positions, kind="stable")] = np.arange(len(sample))
    return ranks


def block_units(sample: Sample, length: float) -> Units:
    """The series cut into equal pieces of about `length` rows."""
    count = max(2, int(len(sample) // length))
    return Units("block", sample.once(time_ranks) * count // len(sample), np.zeros(count, int))
