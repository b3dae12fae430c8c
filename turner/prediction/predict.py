"""What to expect at given values of the predictors."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from turner.caching import cached_property
from turner.control import blocks_of
from turner.numbers import cell
from turner.plugin.formulas import possible_range
from turner.plugin.parameters import in_range
from turner.prediction.cases import as_frame, read_cases
from turner.prediction.fit import Fit
from turner.prediction.profiles import binned
from turner.prediction.scatter import Scatter, scatter_of
from turner.text import counted

# The rows predicted alike miss their prediction by this many standard errors, and this share of the scatter.
CLEAR_MISS, LARGE_MISS = 4, 0.25
RISK = "The fit is carried to where nothing was measured, and the ranges do not cover that risk."


def _which(chosen: np.ndarray) -> str:
    return "" if len(chosen) == 1 else f" in {chosen.sum():,} of {len(chosen):,} cases"


@dataclass(frozen=True, eq=False)
class Predictions:
    """Predictions from one fit. What does not depend on the case is kept, so that another costs little."""

    fit: Fit

    @cached_property
    def _scatter(self) -> Scatter:
        return scatter_of(self.fit)

    @cached_property
    def _spans(self) -> list[tuple[float, float]]:
        return [(values.min(), values.max()) for values in map(self.fit.values_of, self.fit.encoding.predictors)]

    @cached_property
    def _max_leverage(self) -> float:
        columns = self.fit.model.basis(self.fit.sample).columns
        return float(np.einsum("ji,ji->i", columns, columns).max())

    @cached_property
    def _possible(self) -> tuple[float, float]:
        return (-np.inf, np.inf) if self.fit.encoding.logs_outcome else possible_range(self.fit.sample.y)

    @cached_property
    def _misses(self) -> tuple[np.ndarray, np.ndarray]:
        """Bands of the predictions, each with its rows' average miss where that is clear and large, or else 0."""
        fit, residuals = self.fit, self.fit.residuals
        bins = binned(fit, fit.predictions, residuals)
        # A robust fit need not go through the average, and rows in clusters miss together.
        misses, scatter = bins.means - fit.weights @ residuals, np.sqrt(fit.weights @ residuals**2)
        errors = np.maximum(bins.errors, scatter * np.sqrt(len(misses) / fit.sample.effective_size()))
        is_telling = fit.bootstrap.choice.units.kind == "row" and not fit.bootstrap.fits_exactly
        is_large = np.abs(misses) > np.maximum(CLEAR_MISS * errors, LARGE_MISS * scatter)
        return bins.places, misses * (is_telling & is_large)

    def _misfit(self, gradients: np.ndarray) -> Iterator[str]:
        places, misses = self._misses
        predictions = self.fit.response(gradients @ self.fit.coefficients)
        if (found := misses[np.abs(predictions[:, None] - places).argmin(axis=1)]).any():
            side = "away from" if len(found) > 1 else "above" if found[0] > 0 else "below"
            yield (
                f"Rows with a similar prediction lie {side} it on average{_which(found != 0)}, and the "
                "range for the average does not allow for that. Try a curve, percentages or an interaction."
            )

    def _outside(self, values: np.ndarray, gradients: np.ndarray) -> Iterator[str]:
        named = np.zeros(len(values), bool)
        for predictor, column, (low, high) in zip(self.fit.encoding.predictors, values.T, self._spans, strict=True):
            if (beyond := (column < low) | (column > high)).any():
                first, start, end = (cell(predictor.as_cell(each)) for each in (column[beyond][0], low, high))
                subject = f"{predictor.column} = {first}" if len(values) == 1 else predictor.column
                yield f"{subject} lies outside the data ({start} to {end}){_which(beyond)}."
                named |= beyond
        leverage = (self.fit.in_basis(gradients) ** 2).sum(axis=1)
        if (unusual := ~named & (leverage > 1.001 * self._max_leverage)).any():
            yield f"Each value occurs in the data, but together they lie outside them{_which(unusual)}."

    def _ends(self, gradients: np.ndarray, level: float) -> np.ndarray:
        ends = self.fit.uncertainty(self.fit.linear(gradients)).at(level)
        if self.fit.is_of_chances:
            return self.fit.response(ends)
        single = self._scatter.ranges(self.fit.in_basis(gradients), ends, level)
        return self.fit.unlogged(np.hstack([ends, np.clip(single, *self._possible)]))

    def _impossible(self, predictions: np.ndarray) -> Iterator[str]:
        (low, high), rounding = self._possible, 1e-9 * np.ptp(self.fit.sample.y)
        for side, limit, beyond in (("below", low, low - predictions), ("above", high, predictions - high)):
            if (beyond > rounding).any():
                yield (
                    f"The prediction is {side} {limit:g}{_which(beyond > rounding)}, though no row is. The fit knows "
                    f"of no such limit, so do not rely on it here. The range for a single row stops at {limit:g}."
                )

    def at(self, cases: Any, level: float) -> pd.DataFrame:
        """Each case's prediction and ranges. `attrs["notes"]` names those that are doubtful or incomplete."""
        in_range("level", level, 0.5, 0.9999)
        frame = as_frame(cases)
        values = read_cases(self.fit, frame)
        complete = np.flatnonzero(~np.isnan(values).any(axis=1))
        gradients = np.column_stack([np.ones(len(complete)), self.fit.encoding.design(values[complete])])
        names = ["estimate", "low", "high", *(() if self.fit.is_of_chances else ("row_low", "row_high"))]
        found = np.full((len(frame), len(names)), np.nan)
        for block in blocks_of(len(complete), len(self.fit.replicates)):
            found[complete[block]] = self._ends(gradients[block], level)
        outside = " ".join(self._outside(values[complete], gradients))
        table = pd.DataFrame(found, frame.index, names)
        table.attrs["notes"] = [f"{outside} {RISK}"] if outside else []
        table.attrs["notes"] += [*self._impossible(found[:, 0]), *self._misfit(gradients)]
        if blank := len(frame) - len(complete):
            table.attrs["notes"].append(f"There is no prediction for {counted(blank, 'case')} with a blank.")
        return table
