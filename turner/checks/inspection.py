"""What the checks look at."""

from dataclasses import dataclass

import numpy as np

from turner.caching import cached_property
from turner.diagnostics.after_bootstrap import on_working_scale
from turner.diagnostics.jackknife import Jackknife
from turner.inference.bootstrap import Bootstrap
from turner.inference.intervals import Intervals
from turner.reading import Table

MOST_NAMED = 4


@dataclass(frozen=True, eq=False)
class Inspection:
    table: Table
    columns: tuple[str, ...]  # those that the model uses
    bootstrap: Bootstrap
    jackknife: Jackknife  # on the working scale
    recommended: Intervals  # at 95%
    simulation_error: np.ndarray
    rows_to_review: list[int]

    @cached_property
    def residuals(self) -> np.ndarray | None:
        return self.bootstrap.sample.once(self.bootstrap.model.residuals)

    @cached_property
    def replicates(self) -> np.ndarray:
        """Those behind the recommended interval, on the working scale."""
        return on_working_scale(self.bootstrap.terms, self.bootstrap.preferred.values)

    @cached_property
    def frozen_terms(self) -> list[int]:
        """Those whose interval has no width, beyond what rounding gives a perfect fit."""
        bootstrap, y = self.bootstrap, self.bootstrap.sample.columns.get("y")
        widths = np.array([found.high - found.low for found in self.recommended.by_term])
        residuals = self.residuals
        perfect = y is not None and residuals is not None and np.abs(residuals).max() < 1e-13 * np.abs(y).max()
        perfect = perfect and all(found.draws for found in self.recommended.by_term)
        return np.flatnonzero(perfect | (widths <= 1e-14 * np.abs(bootstrap.estimate))).tolist()

    @cached_property
    def resampled_terms(self) -> list[int]:
        """Those whose interval comes from replicates that vary."""
        by_term = enumerate(self.recommended.by_term)
        return [term for term, found in by_term if found.draws and term not in self.frozen_terms]

    def named(self, terms: list[int]) -> str:
        """Words such as " for wt, hp", or none when there is only one term."""
        if len(self.bootstrap.terms) == 1:
            return ""
        names = [self.bootstrap.terms[term].name for term in terms]
        text = " for " + ", ".join(names[:MOST_NAMED])
        if len(names) > MOST_NAMED:
            text += f" and {len(names) - MOST_NAMED} more"
        return text
