"""A model's own terms, as findings."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from turner.analysis.bootstrapped import Bootstrapped
from turner.analysis.findings.finding import Finding, Quantity
from turner.diagnostics.influence import Influence
from turner.inference.intervals import Request
from turner.inference.reach import unseen_shift
from turner.numbers import Display
from turner.plugin import Term
from turner.reading import Table


def _with_units(meaning: str, table: Table) -> str:
    """The meaning, saying what "each extra unit of" a column is where the table knows."""
    units = {**table.units, **{name: "days" for name, kind in table.kinds.items() if kind == "date"}}
    for column, unit in units.items():
        if found := re.search(re.escape(f"unit of {column}") + "(?=, with |$)", meaning):
            return f"{meaning[: found.end()]} ({unit}){meaning[found.end() :]}"
    return meaning


@dataclass(frozen=True, eq=False)
class OwnTerm(Quantity):
    index: int

    def at(self, request: Request) -> Finding:
        bootstrap, table, index = self.run.bootstrap, self.run.prepared, self.index
        term, interval, se = (
            bootstrap.terms[index],
            self.run.intervals(request).by_term[index],
            bootstrap.main.se[index],
        )
        # A few wild resamples can inflate the standard error until it would round the whole interval away.
        precision = min((size for size in (se, interval.high - interval.low) if 0 < size < math.inf), default=0.0)
        return Finding(
            quantity=self,
            name=term.name,
            meaning=_with_units(term.meaning, table) or term.name,
            display=Display(term, float(precision if se else precision / 4), table.units.get(term.unit_of or "", "")),
            estimate=float(bootstrap.estimate[index]),
            low=interval.low,
            high=interval.high,
            method=interval.method,
            request=request,
            se=float(bootstrap.preferred.se[index] * bootstrap.widening[index] * bootstrap.model.caution),
            unseen=abs(unseen_shift(bootstrap, index)),
            resamples=len(interval.draws.values) if interval.draws and bootstrap.model.smooth else 0,
        )

    def in_run(self, other: Bootstrapped) -> "OwnTerm | None":
        """A term is matched by its meaning too: leaving rows out can remove the level that it is measured against."""
        own = self.run.terms[self.index]
        same = (place for place, term in enumerate(other.terms) if (term.name, term.meaning) == (own.name, own.meaning))
        return next((OwnTerm(other, place) for place in same), None)

    def replicates(self, request: Request) -> np.ndarray:
        return self.run.bootstrap.run_behind(request.method).values[:, self.index]

    def of_terms(self, values: np.ndarray) -> np.ndarray:
        return values[:, self.index]

    def influence(self) -> tuple[Influence, int]:
        return self.run.diagnostics, self.index

    @property
    def contrast(self) -> np.ndarray:
        return (np.arange(len(self.run.terms)) == self.index).astype(float)


def term_findings(run: Bootstrapped, request: Request) -> list[Finding]:
    return [OwnTerm(run, index).at(request) for index in range(len(run.terms))]


def main_terms(terms: Sequence[Term]) -> list[int]:
    return [index for index, term in enumerate(terms) if term.headline] or list(range(len(terms)))
