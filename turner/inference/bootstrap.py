"""The bootstrap of one analysis: its runs, and all else that intervals are made from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from turner.caching import cached_property
from turner.inference.methods import Draws, Undefined
from turner.plugin import Advice, Counts, Model, Sample, Term
from turner.plugin.model import errors_of
from turner.resampling.cases import Cases, PooledCases
from turner.resampling.choice import Choice
from turner.resampling.nested import Nested, nested_bootstrap
from turner.resampling.replicates import Replicates

MAX_FAILED_SHARE = 0.1  # beyond this, the case run no longer stands for the design


def advice_for(model: Model, sample: Sample, choice: Choice) -> Advice:
    """The model's advice, unless the scheme calls for something else."""
    advice = model.recommend(sample)
    if choice.units.kind == "block" and np.ptp(sample.columns.get("y", [0, 1])) > 0:
        return Advice(
            "expanded", "blocks understate the uncertainty of a series, and this widens the interval to match"
        )
    if choice.units.kind == "cluster" and advice.method == "studentized":
        return Advice("expanded", "it allows for the number of clusters rather than the number of rows")
    if sample.weight_of_row is not None and advice.method == "studentized":
        return Advice("expanded", "it allows for the weights, and for the few rows that may carry much of them")
    return advice


@dataclass(frozen=True, eq=False)
class Bootstrap:
    model: Model
    sample: Sample
    terms: Sequence[Term]
    estimate: np.ndarray
    choice: Choice
    advice: Advice
    main: Replicates
    case_run: Replicates  # of whole units, as the diagnostics need; often `main` itself
    acceleration: np.ndarray
    one_more_extreme: np.ndarray  # the jackknife's
    widening: np.ndarray
    df: np.ndarray
    cautious_df: np.ndarray  # fewer where a few units carry the variance; `recommended` uses these
    case_steps: int = 0  # of the approximation that the case run has earned; 0 for exact refits
    _remembered: dict = field(default_factory=dict, repr=False)

    @property
    def preferred(self) -> Replicates:
        """The run behind the recommended interval. White's test is weak in small samples, so it has no say here."""
        usable = self.choice.automatic and self.case_run.failed_share <= MAX_FAILED_SHARE
        return self.case_run if usable else self.main

    def run_behind(self, method: str) -> Replicates:
        """The resamples that an interval of this kind is made from."""
        return self.preferred if method == "recommended" else self.main

    @cached_property
    def formula_error(self) -> np.ndarray | None:
        errors = errors_of(self.model, Counts.everything(self.sample))
        return None if errors is None else errors[0]

    @cached_property
    def fits_exactly(self) -> bool:
        """Whether the residuals are no more than the rounding in arithmetic."""
        y, residuals = self.model.as_measured(self.sample).columns.get("y"), self.sample.once(self.model.residuals)
        if y is None or residuals is None:
            return False
        return bool(np.abs(residuals).max() < max(1e-13 * np.abs(y).max(), 1e-11 * np.ptp(y)))

    def centre(self, run: Replicates) -> np.ndarray:
        if (run, "centre") not in self._remembered:
            self._remembered[run, "centre"] = run.job.scheme.centre(self.model, self.estimate)
        return self._remembered[run, "centre"]

    def nested(self, run: Replicates) -> Nested:
        if (run, "nested") not in self._remembered:
            scheme = run.job.scheme
            scheme = Cases(self.sample, self.choice.units) if isinstance(scheme, PooledCases) else scheme
            self._remembered[run, "nested"] = nested_bootstrap(self.model, scheme, self.centre(run), run.job.seed)
        if isinstance(found := self._remembered[run, "nested"], str):
            raise Undefined(found)
        return found

    def draws(self, run: Replicates, term: int, method: str, cautious: bool = False) -> Draws:
        """One term's replicates, with what `method` needs. They are kept, so another level costs no sorting."""
        key = (run, term, method if method in ("studentized", "double") else "", cautious)
        if key not in self._remembered:
            draws = self._draws(run, term, method)
            if cautious:
                # Between skewed groups the studentized interval can lean the wrong way.
                draws = replace(draws, df=self.cautious_df[term], at_least_expanded=self.sample.groups is not None)
            self._remembered[key] = draws
        return self._remembered[key]

    def _draws(self, run: Replicates, term: int, method: str) -> Draws:
        draws = Draws(
            estimate=self.estimate[term],
            centre=self.centre(run)[term],
            values=run.values[:, term],
            widening=self.widening[term],
            df=self.df[term],
            acceleration=self.acceleration[term],
        )
        if method == "double":
            return replace(draws, inner_below=self.nested(run).below[:, term])
        if method != "studentized":
            return draws
        if self.formula_error is not None and run.errors is not None:
            return replace(draws, error=self.formula_error[term], errors=run.errors[:, term])
        nested = self.nested(run)
        return replace(draws, values=nested.values[:, term], error=run.se[term], errors=nested.errors[:, term])
