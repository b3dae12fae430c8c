"""What the checks look at."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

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

    @property
    def resampled_terms(self) -> list[int]:
        """The terms whose interval comes from replicates that vary."""
        by_term = self.recommended.by_term
        return [term for term, found in enumerate(by_term) if found.draws and np.ptp(self.replicates[:, term]) > 0]

    def named(self, terms: list[int]) -> str:
        """ " for wt and hp", or nothing when there is only one term."""
        if len(self.evidence.terms) == 1:
            return ""
        names = [self.evidence.terms[term].name for term in terms]
        return " for " + ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
