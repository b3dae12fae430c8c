"""Schemes that draw whole rows or clusters, within each stratum and group."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from turner.caching import cached_property
from turner.control import check_cancelled
from turner.kernels.deletion import gather, pack_absent
from turner.kernels.draw import SEGMENT, draw_counts
from turner.plugin import Batch, Counts, Model, Sample
from turner.resampling.scheme import Scheme, kernel_state
from turner.resampling.units import Units, row_strata, rows_or_clusters

ROWS_PER_CELL = 100  # a binomial draw costs about as much as this many row draws


@dataclass(frozen=True, eq=False)
class Cases(Scheme):
    units: Units

    @cached_property
    def _layout(self) -> tuple[np.ndarray, list[tuple[int, np.ndarray]], np.ndarray | None]:
        """Where the units lie in the slots that are drawn, which are sorted by stratum and cut into segments.

        Returns the segments' edges, each long stratum's first segment with its segments' sizes, and
        each row's slot (None if it is its own index).
        """
        sizes = self.units.stratum_sizes
        starts = sizes.cumsum() - sizes
        long = np.flatnonzero(sizes > SEGMENT)
        cuts = [np.arange(starts[stratum], starts[stratum] + sizes[stratum], SEGMENT) for stratum in long]
        edges = np.unique(np.concatenate([starts, [len(self.units)], *cuts]))
        firsts = np.searchsorted(edges, starts[long])
        shared = [
            (first, np.diff(edges[first : first + len(cut) + 1])) for first, cut in zip(firsts, cuts, strict=True)
        ]
        slots = np.empty(len(self.units), int)
        slots[np.argsort(self.units.stratum, kind="stable")] = np.arange(len(slots))
        slots = slots[self.units.of_row]
        return edges, shared, None if np.array_equal(slots, np.arange(len(slots))) else slots.astype(np.uint32)

    def draw(self, rng: np.random.Generator, size: int) -> Counts:
        edges, shared, slots = self._layout
        totals = np.tile(np.diff(edges), (size, 1))
        for first, widths in shared:
            totals[:, first : first + len(widths)] = rng.multinomial(widths.sum(), widths / widths.sum(), size)
        counts = np.zeros((size, len(self.units)), np.uint8)
        draw_counts(kernel_state(rng), edges, totals, counts)
        times = counts if slots is None else gather(counts, slots)
        copies = self.sample.copies_of_row  # a cluster brings all its rows' copies
        return Counts(self.sample, times if copies is None else times * copies)

    def absent(self, batch: Batch, tracked: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        assert isinstance(batch, Counts)
        rows = self.units.a_row_of[tracked].astype(np.uint32)
        is_every_row = len(rows) == len(self.sample) and (rows == np.arange(len(rows))).all()
        return pack_absent(batch.times if is_every_row else gather(batch.times, rows))

    def within(self, model: Model, batch: Batch, index: int) -> Scheme | None:
        assert isinstance(batch, Counts)
        if model.tells_copies_apart or self.sample.copies_of_row is not None:
            return None
        resample = batch.resample(index)
        if resample.clusters is not None:  # each copy of a cluster is a cluster of its own
            copies = batch.times[index].astype(int)
            copy = np.arange(len(resample)) - np.repeat(copies.cumsum() - copies, copies)
            resample = replace(resample, clusters=resample.clusters * copies.max() + copy)
        return Cases(resample, rows_or_clusters(resample))


@dataclass(frozen=True, eq=False)
class PooledCases(Scheme):
    """Case resampling for data with few distinct rows: one multinomial draw, whatever their number."""

    cell_of_row: np.ndarray
    copies: np.ndarray  # how many rows each row of `sample` stands for
    bytes_per_row = 8

    def draw(self, rng: np.random.Generator, size: int) -> Counts:
        counts, strata = np.empty((size, len(self.sample))), self.sample.once(row_strata)
        for stratum in range(strata.max() + 1):
            copies = self.copies[strata == stratum]
            counts[:, strata == stratum] = rng.multinomial(copies.sum(), copies / copies.sum(), size)
        return Counts(self.sample, counts)

    def absent(self, batch: Batch, tracked: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Packed bits for the rows left out. Each draw from a row's cell missed it with chance 1 - 1 / copies."""
        assert isinstance(batch, Counts)
        cells, cell_of_tracked = np.unique(self.cell_of_row[tracked], return_inverse=True)
        chance = ((1 - 1 / self.copies[cells]) ** batch.times[:, cells]).astype(np.float32)
        drawn = rng.random((len(batch), len(tracked)), np.float32) >= chance.take(cell_of_tracked, axis=1)
        return pack_absent(drawn.view(np.uint8))


def _pooled(sample: Sample) -> PooledCases | None:
    most = len(sample) // ROWS_PER_CELL
    columns = [column for values in sample.columns.values() for column in values.reshape(len(sample), -1).T]
    if most < 20 or any(len(pd.unique(column[: 3 * most])) > most for column in columns):
        return None
    cells = sample.once(row_strata)
    for column in columns:
        check_cancelled()
        codes, distinct = pd.factorize(column)
        cells, distinct = pd.factorize(cells * len(distinct) + codes)
        if len(distinct) > most:
            return None
    # Cells are numbered as they first appear, so the pooled sample keeps the sample's order.
    first = np.flatnonzero(np.diff(np.maximum.accumulate(cells), prepend=-1))
    return PooledCases(sample.take(first), cells, np.bincount(cells))


def case_scheme(model: Model, sample: Sample) -> Scheme:
    if sample.copies_of_row is not None and sample.clusters is None:
        return PooledCases(sample, np.arange(len(sample)), sample.copies_of_row.astype(np.int64))
    can_pool = not (model.tells_copies_apart or sample.clusters is not None or sample.is_weighted)
    pooled = _pooled(sample) if can_pool else None
    return pooled or Cases(sample, sample.once(rows_or_clusters))
