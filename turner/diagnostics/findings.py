"""What the checks look at."""

from dataclasses import dataclass

import numpy as np

from turner.caching import cached_property
from turner.diagnostics.after_bootstrap import on_working_scale
from turner.diagnostics.jackknife import Jackknife
from turner.inference.evidence import Evidence
from turner.inference.intervals import Intervals
from turner.reading import Table


@dataclass(frozen=True, eq=False)
class Findings:
    table: Table
    columns: tuple[str, ...]  # those that the model uses
    evidence: Evidence
    jackknife: Jackknife  # on the working scale
    recommended: Intervals  # at 95%
    simulation_error: np.ndarray
    rows_to_review: list[int]

    @cached_property
    def residuals(self) -> np.ndarray | None:
        return self.evidence.sample.once(self.evidence.model.residuals)

    @cached_property
    def replicates(self) -> np.ndarray:
        """Those behind the recommended interval, on the working scale."""
        return on_working_scale(self.evidence.terms, self.evidence.preferred.values)

    @cached_property
    def frozen_terms(self) -> list[int]:
        """Those whose interval has no width, beyond what rounding gives a perfect fit."""
        evidence, y = self.evidence, self.evidence.sample.columns.get("y")
        widths = np.array([found.high - found.low for found in self.recommended.by_term])
        residuals = self.residuals
        perfect = y is not None and residuals is not None and np.abs(residuals).max() < 1e-13 * np.abs(y).max()
        perfect = perfect and all(found.draws for found in self.recommended.by_term)
        return np.flatnonzero(perfect | (widths <= 1e-14 * np.abs(evidence.estimate))).tolist()

    @cached_property
    def resampled_terms(self) -> list[int]:
        """Those whose interval comes from replicates that vary."""
        by_term = enumerate(self.recommended.by_term)
        return [term for term, found in by_term if found.draws and term not in self.frozen_terms]

    def named(self, terms: list[int]) -> str:
        """Words such as " for wt, hp", or none when there is only one term."""
        if len(self.evidence.terms) == 1:
            return ""
        names = [self.evidence.terms[term].name for term in terms]
        return " for " + ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
