"""The jackknife and the jackknife-after-bootstrap side by side, for tables and plots."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from turner.caching import cached_property
from turner.control import blocks_of, check_cancelled
from turner.diagnostics.after_bootstrap import LEVELS, AfterBootstrap, disruption_limit
from turner.diagnostics.jackknife import Jackknife
from turner.plugin import Counts, Model, Sample, Term
from turner.plugin.model import evaluated


class Line(NamedTuple):
    """One line of the jackknife-after-bootstrap plot."""

    quantile: float
    full: float  # with every row; 0 for several terms together
    low: float  # the band
    high: float
    heights: np.ndarray  # for each point: the deletion quantile, or the disruption for several terms


class Plot(NamedTuple):
    points: pd.DataFrame  # one row for each tracked unit, by row number, in ascending order of `relative`
    lines: list[Line]


@dataclass(frozen=True, eq=False)
class Influence:
    sample: Sample
    without: np.ndarray  # units x terms, in the terms' own units
    jackknife: Jackknife  # on the working scale
    after: AfterBootstrap
    review: np.ndarray  # units x terms
    _known_without: dict[int, np.ndarray] = field(default_factory=dict, repr=False)

    def without_row(self, model: Model, row: int) -> np.ndarray:
        """Each term without all that a row of the table stands for, as `exclude` gives it. `without` drops one copy."""
        if row not in self._known_without:
            kept, copies = (self.sample.rows != row).astype(np.uint8), self.sample.copies_of_row
            batch = Counts(self.sample, (kept if copies is None else kept * copies)[None])
            self._known_without[row] = evaluated(model, batch)[0]
        return self._known_without[row]

    @cached_property
    def first_rows(self) -> np.ndarray:
        """The row number that stands for each unit."""
        units, rows = self.jackknife.units, self.sample.rows
        return rows if units.kind == "row" else pd.Series(rows).groupby(units.of_row).min().to_numpy()

    def _one_for_each_row(self, rows: np.ndarray, units: np.ndarray) -> np.ndarray:
        """One index for each row number, ascending. A row that is in several units gets its most influential."""
        if not self.sample.repeats_rows:
            return np.argsort(rows)
        sizes = np.abs(self._sizes(range(self.review.shape[1]), True, units)[1])
        is_tracked, is_flagged = np.isin(units, self.jackknife.tracked), self.review[units].any(axis=1)
        # In single precision, so that equal copies tie and a tracked one wins.
        order = np.lexsort((~is_tracked, -np.nan_to_num(sizes).astype(np.float32), ~is_flagged, rows))
        return order[np.diff(rows[order], prepend=0) > 0]

    @cached_property
    def rows_and_units(self) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of the table's rows that were used, ascending, and the unit of each."""
        rows, units = self.sample.rows, self.jackknife.units.of_row
        if self.sample.partner_of_row is not None:
            rows, units = np.append(rows, self.sample.partner_of_row), np.tile(units, 2)
        chosen = self._one_for_each_row(rows, units)
        return rows[chosen], units[chosen]

    def _sizes(self, terms: Sequence[int], scaled: bool, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Influence and relative influence: signed for one term, a Euclidean norm for several."""
        jackknife, count = self.jackknife, self.jackknife.units.total
        if len(terms) == 1:
            deviations = jackknife.deviations(units, terms[0])
            return (count - 1) * deviations, deviations / jackknife.spread[terms[0]]
        se = np.where(self.after.se > 0, self.after.se, 1) if scaled else np.ones(len(terms))
        norms = np.empty(len(units))
        for block in blocks_of(len(units), len(terms)):
            norms[block] = np.linalg.norm(jackknife.deviations(units[block]) / se, axis=1)
        spread = np.sqrt((jackknife.squares / se**2).sum() / (count - 1))
        return (count - 1) * norms, norms / (spread or 1)

    def _by_unit(
        self, terms: Sequence[int], quantile: float, threshold: float, scaled: bool, units: np.ndarray
    ) -> dict[str, np.ndarray]:
        disruption = np.full(len(self.without), np.nan)
        disruption[self.jackknife.tracked] = self.after.disruption(terms, quantile, scaled)
        standardised = disruption
        if len(terms) == 1 and not scaled:  # one term's band is in its own units either way
            standardised = disruption / self.after.deletion(terms[0], [quantile]).spread ** 2
        influence, relative = self._sizes(terms, scaled, units)
        check_cancelled()
        return {
            "without": self.without[units, terms[0]] if len(terms) == 1 else np.full(len(influence), np.nan),
            "influence": influence,
            "relative": relative,
            "disruption": disruption[units],
            "outside_band": standardised[units] > disruption_limit(len(terms), threshold),
            "review": self.review[units][:, terms].max(axis=1),
        }

    def table(self, terms: Sequence[int], quantile: float, threshold: float, scaled: bool) -> pd.DataFrame:
        rows, units = self.rows_and_units
        check_cancelled()
        return pd.DataFrame(self._by_unit(terms, quantile, threshold, scaled, units), index=pd.Index(rows, name="row"))

    def plot(self, terms: Sequence[int], quantile: float, threshold: float) -> Plot:
        tracked = self.jackknife.tracked
        points = pd.DataFrame(
            self._by_unit(terms, quantile, threshold, True, tracked), pd.Index(self.first_rows[tracked], name="row")
        )
        shown = np.sort(self._one_for_each_row(points.index.to_numpy(), tracked))
        order = shown[np.argsort(points["relative"].to_numpy()[shown], kind="stable")]
        if len(terms) > 1:
            limit = disruption_limit(len(terms), threshold)
            return Plot(points.iloc[order], [Line(quantile, 0.0, 0.0, limit, points["disruption"].to_numpy()[order])])
        levels = sorted({*LEVELS, round(quantile, 9)})
        full, without, spread = self.after.deletion(terms[0], levels)
        margins = special.ndtri((1 + threshold) / 2) * spread
        lines = [
            Line(*line) for line in zip(levels, full, full - margins, full + margins, without[order].T, strict=True)
        ]
        return Plot(points.iloc[order], lines)

    def carried_over(self, term: Term, measure: Callable[[np.ndarray], np.ndarray]) -> "Influence":
        """The influence on one function of the terms, which `measure` works out from fits x terms."""
        without, estimate = measure(self.without)[:, None], measure(self.jackknife.estimate[None])
        run = replace(self.after.run, values=measure(self.after.values)[:, None])
        return Influence(
            self.sample,
            without,
            jackknife=replace(self.jackknife, estimate=estimate, without=without),
            after=AfterBootstrap([term], run, self.after.typical),
            review=self.review.max(axis=1, keepdims=True),
        )

    def rows_to_review(self) -> list[int]:
        """The rows that any term leans on, the most influential first."""
        if not self.review.any():
            return []
        rows, units = self.rows_and_units
        is_flagged = self.review.max(axis=1)[units]
        sizes = np.abs(self._sizes(range(self.review.shape[1]), True, units[is_flagged])[1])
        return rows[is_flagged][np.argsort(-sizes, kind="stable")].tolist()
