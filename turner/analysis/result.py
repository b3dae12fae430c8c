"""A finished analysis, and the tables that can be read from it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from turner import control
from turner.analysis.gather import gather, gather_until_stable
from turner.analysis.plan import Plan
from turner.caching import cached_property
from turner.diagnostics.after_bootstrap import AfterBootstrap, working_jackknife
from turner.diagnostics.checks import Verdict, run_checks, verdict
from turner.diagnostics.delete_d import delete_d
from turner.diagnostics.findings import Findings
from turner.diagnostics.influence import Influence, Plot
from turner.diagnostics.jackknife import jackknife
from turner.diagnostics.review import to_review
from turner.inference import curves, distribution_fit
from turner.inference.intervals import INTERVALS, Intervals, Request, intervals
from turner.inference.significance import ALTERNATIVES, Tests, run_tests
from turner.inference.simulation_error import simulation_error
from turner.inference.summaries import Shape, shape
from turner.notes import Note
from turner.plugin.parameters import in_range, one_of
from turner.plugin.prepare import columns_used
from turner.resampling.families import find_family

JUMPY_JACKKNIFE = Note(
    "jackknife-unreliable",
    "info",
    "Leaving out one row at a time (the delete-1 jackknife) misjudges the variance of a median or other quantile. "
    "The interval does not rely on it; for a jackknife variance, delete more rows than the square root of their "
    "number.",
)


class Result:
    """Making one runs the bootstrap, the diagnostics and the checks. Tests and curves are run when asked for."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.table, self.settings, self.terms = plan, plan.table, plan.settings, plan.terms
        self._intervals: dict[Request, Intervals] = {}
        self._tests: dict[tuple[str | None, ...], Tests] = {}
        self._fallbacks: dict[str, Note] = {}
        self._jackknife = jackknife(plan.model, plan.sample, plan.choice.units, plan.estimate, plan.settings.seed)
        notes = [Note("scheme", "info", plan.choice.explanation)]
        if plan.settings.resamples == "auto":
            self.evidence, stopped = gather_until_stable(plan, self._jackknife, (0.02, 0.97))
            notes.append(stopped)
        else:
            self.evidence = gather(plan, self._jackknife, plan.resamples, (0.02, 0.97))
        working = working_jackknife(self.terms, self._jackknife)
        after = AfterBootstrap(self.terms, self.evidence.of_units, working.typical)
        review = to_review(self.evidence, working, after)
        self._influence = Influence(plan.sample.rows, self._jackknife.without, working, after, review)
        self.rows_to_review = self._influence.rows_to_review()
        usual, columns = self.intervals(Request()), tuple(columns_used(plan.model))
        errors = simulation_error(self.evidence, usual)
        checked = run_checks(Findings(self.table, columns, self.evidence, working, usual, errors, self.rows_to_review))
        notes += [] if plan.model.smooth else [JUMPY_JACKKNIFE]
        self._notes = [*checked, *plan.sample.notes, *notes, *self._reading_notes()]
        control.report(1.0)

    def _reading_notes(self) -> list[Note]:
        """A doubt about a column that the analysis does not use is no reason to doubt the answer."""
        used = {None, self.settings.strata, self.settings.cluster, *columns_used(self.plan.model)}
        return [note if note.column in used else replace(note, level="info") for note in self.table.notes]

    @property
    def scheme(self) -> str:
        return self.plan.choice.name

    @property
    def resamples(self) -> int:
        """How many were drawn, failed ones included."""
        return self.evidence.main.job.resamples

    @property
    def rows_used(self) -> int:
        return len(self.plan.sample)

    @property
    def notes(self) -> list[Note]:
        """Includes the fallbacks of every interval that `summary` has been asked for."""
        notes = self.notes_for(Request())
        return notes + [note for note in self._fallbacks.values() if note not in notes]

    def notes_for(self, request: Request) -> list[Note]:
        found = self.intervals(request)
        return [*self._notes, Note("interval", "info", found.reason), *found.fallbacks]

    @property
    def verdict(self) -> Verdict:
        return verdict(self._notes)

    @property
    def replicates(self) -> pd.DataFrame:
        """By resample number. Resamples on which the statistic was undefined are absent."""
        run = self.evidence.main
        return pd.DataFrame(run.values, pd.Index(run.numbers + 1, name="resample"), [term.name for term in self.terms])

    def _by_term(self, columns: dict[str, Any]) -> pd.DataFrame:
        return pd.DataFrame(columns, index=pd.Index([term.name for term in self.terms], name="term"))

    @cached_property
    def shapes(self) -> list[Shape]:
        return [shape(*pair) for pair in zip(self.evidence.main.values.T, self.plan.estimate, strict=True)]

    def intervals(self, request: Request) -> Intervals:
        if request not in self._intervals:
            self._intervals[request] = intervals(self.evidence, request)
        return self._intervals[request]

    def summary(
        self, level: float = 0.95, interval: str = "recommended", *, scale: str | None = None, side: str = "two-sided"
    ) -> pd.DataFrame:
        """By term: estimate, se, bias, skewness, (excess) kurtosis, low, high and method."""
        found = self.intervals(Request(interval, level, scale, side))
        self._fallbacks |= {note.text: note for note in found.fallbacks}
        ends = {name: [getattr(each, name) for each in found.by_term] for name in ("low", "high", "method")}
        shapes = dict(zip(Shape._fields, zip(*self.shapes, strict=True), strict=True))
        return self._by_term({"estimate": self.plan.estimate, **shapes, **ends})

    def all_intervals(self, level: float = 0.95) -> pd.DataFrame:
        """By term and interval: low, high and method. Methods that are undefined for a term are absent."""
        found = {name: self.intervals(Request(name, level)).by_term for name in INTERVALS}
        rows = [
            (term.name, name, each.low, each.high, each.method)
            for index, term in enumerate(self.terms)
            for name, each in ((name, by_term[index]) for name, by_term in found.items())
            if name in ("recommended", each.method) or each.draws is None
        ]
        return pd.DataFrame(rows, columns=["term", "interval", "low", "high", "method"]).set_index(["term", "interval"])

    def simulation_error(self, level: float = 0.95, interval: str = "recommended") -> pd.DataFrame:
        """By term: how much se, low and high would vary from seed to seed, as standard deviations."""
        errors = simulation_error(self.evidence, self.intervals(Request(interval, level)))
        return self._by_term(dict(zip(("se", "low", "high"), errors.T, strict=True)))

    def jackknife(self, delete: int = 1) -> pd.DataFrame:
        """By term: mean, variance, bias, and the delta method's standard error. `attrs["notes"]` has any caveats."""
        plan, each, notes = self.plan, self._jackknife, []
        if in_range("delete", delete, 1, len(plan.sample), whole=True) == 1:
            mean, variance, bias = each.mean, each.layer_variances.sum(axis=0), each.bias
            notes += [] if plan.model.smooth else [JUMPY_JACKKNIFE.text]
        else:
            mean, variance, bias, complete = delete_d(
                plan.model, plan.sample, each.units, plan.estimate, delete, self.settings.seed
            )
            notes += [] if complete else ["There are too many subsets to try all, so they were sampled."]
        independent = each.units.kind == "row" and plan.sample.strata is None
        delta = self.evidence.formula_error if independent else None
        frame = self._by_term(
            {"mean": mean, "variance": variance, "bias": bias, "delta_se": np.nan if delta is None else delta}
        )
        frame.attrs["notes"] = notes
        return frame

    def _influence_arguments(
        self, term: str | None, quantile: float, threshold: float
    ) -> tuple[list[int], float, float]:
        names = [each.name for each in self.terms]
        terms = list(range(len(names))) if term is None else [names.index(one_of("term", term, names))]
        return terms, in_range("quantile", quantile, 0.001, 0.999), in_range("threshold", threshold, 0.5, 0.999999)

    def influence(
        self, term: str | None = None, quantile: float = 0.5, *, threshold: float = 0.95, scaled: bool = True
    ) -> pd.DataFrame:
        """By row number: without, influence, relative, disruption, outside_band and review."""
        return self._influence.table(*self._influence_arguments(term, quantile, threshold), scaled)

    def influence_plot(self, term: str | None = None, quantile: float = 0.5, threshold: float = 0.95) -> Plot:
        return self._influence.plot(*self._influence_arguments(term, quantile, threshold))

    def test_details(
        self, alternative: str = "two-sided", family: str | None = None, against: str | None = None
    ) -> Tests:
        key = (one_of("alternative", alternative, ALTERNATIVES), family, against)
        if key not in self._tests:
            if family is None and against is None:
                self._tests[key] = run_tests(self.evidence, alternative)
            else:
                families = find_family(family or self.settings.family or ""), find_family(against or "", "against")
                self._tests[key] = Tests((distribution_fit.family_test(self.evidence, *families),))
        return self._tests[key]

    def tests(
        self, alternative: str = "two-sided", *, family: str | None = None, against: str | None = None
    ) -> pd.DataFrame:
        """By test name: statistic and p_value. With `family` and `against`, the test of one against the other."""
        found = self.test_details(alternative, family, against)
        rows = {test.name: (test.statistic, test.p_value) for test in found.done}
        frame = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="test"), ["statistic", "p_value"], float)
        frame.attrs["notes"] = list(found.skipped)
        return frame

    def qq(self, family: str, level: float = 0.95) -> pd.DataFrame:
        """A Q-Q plot against the fitted family: expected, observed, the envelope's low and high, and outside."""
        return distribution_fit.qq_envelope(self.evidence, find_family(family), in_range("level", level, 0.5, 0.999))

    @cached_property
    def _curves(self) -> curves.Curves | None:
        return curves.resample_curves(self.evidence)

    def curve(self, level: float = 0.95) -> pd.DataFrame | None:
        """x, fitted, low and high on a grid; None unless the model is a curve against one number."""
        if self._curves is None:
            return None
        low, high = curves.band(self.evidence, self._curves, in_range("level", level, 0.5, 0.9999)).T
        return pd.DataFrame({"x": self._curves.grid, "fitted": self._curves.fitted, "low": low, "high": high})
