"""A finished analysis, and the tables that can be read from it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from turner import control
from turner.analysis.bootstrapped import Bootstrapped, bootstrap_beside
from turner.analysis.checking import checked, reading_notes
from turner.analysis.compared import bootstrap_compared_figures
from turner.analysis.findings import findings_of
from turner.analysis.findings.finding import Finding
from turner.analysis.findings.rise import rise_plan, with_rise_of
from turner.analysis.findings.terms import OwnTerm
from turner.analysis.settings import Settings
from turner.analysis.settled import settled
from turner.analysis.tipping import Tipping, TippingPoint, find_tipping_point, to_tip
from turner.caching import cached_property
from turner.checks.common.verdict import Verdict, verdict
from turner.diagnostics.delete_d import delete_d
from turner.diagnostics.influence import Plot
from turner.errors import TurnerError
from turner.inference import distribution_fit
from turner.inference.curves import band
from turner.inference.intervals import INTERVALS, Request
from turner.inference.rows_needed import growth_needed
from turner.inference.significance import ALTERNATIVES, Tests, run_tests
from turner.inference.simulation_error import simulation_error
from turner.inference.summaries import Shape, shape
from turner.limits import MIN_ROWS
from turner.notes import Note
from turner.plugin.parameters import in_range, one_of
from turner.prepare.selection import Selection
from turner.reading import Table
from turner.resampling.families import find_family

Method = TypeVar("Method", bound=Callable[..., Any])

JUMPY_JACKKNIFE = Note(
    "jackknife-unreliable",
    "info",
    "Leaving out one row at a time (the delete-1 jackknife) misjudges the variance of a median or other quantile. "
    "The interval does not rely on it; for a jackknife variance, delete more rows than the square root of their "
    "number.",
)


def stoppable(method: Method) -> Method:
    """Work that is done on request stops too if the analysis's `cancel` is set meanwhile.

    One that was set beforehand is ignored: a timer that ran out after the run must not spoil its result.
    """

    @wraps(method)
    def call(self: Any, *arguments: Any, **named: Any) -> Any:
        if self.cancel is None or self.cancel.is_set() or self.cancel is control.current().cancel:
            return method(self, *arguments, **named)
        with control.controlled(cancel=self.cancel):
            return method(self, *arguments, **named)

    return cast(Method, call)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Bootstrapped):
    """A bootstrapped model with its findings, rows to review and notes."""

    method_notes: tuple[Note, ...]
    cancel: control.Signal | None = None
    known_notes: dict[float, tuple[Note, ...]] = field(default_factory=dict)  # by level
    known_checks: dict[str, Any] = field(default_factory=dict)
    known_tests: dict[tuple[str | None, ...], Tests] = field(default_factory=dict)
    known_tipping_points: dict[tuple[str, float], Tipping | None] = field(default_factory=dict)
    fallbacks_met: dict[str, Note] = field(default_factory=dict)

    def __getstate__(self) -> dict[str, Any]:
        # Neither an event nor a model without a name can be pickled. The figures are worked out again if need be.
        return {name: value for name, value in vars(self).items() if name != "compared_figures"} | {"cancel": None}

    @cached_property
    def _rise(self) -> Bootstrapped | None:
        plan = rise_plan(self)
        return None if plan is None else bootstrap_beside(plan, self.resamples)

    @property
    def spoken_of(self) -> Bootstrapped:
        """The run that holds the findings."""
        return self._rise or self

    def run_like(self, other: "Result") -> Bootstrapped:
        """A run of these rows that holds the other result's findings."""
        plan = with_rise_of(other.spoken_of.plan, self.plan)
        return self if plan is self.plan else bootstrap_beside(plan, self.resamples)

    def findings(self, request: Request) -> list[Finding]:
        return findings_of(self.spoken_of, request)

    @cached_property
    def rows_to_review(self) -> list[int]:
        """The rows to review, the most influential first. One that moves only an intercept widens every effect."""
        return self.spoken_of.diagnostics.rows_to_review()

    @property
    def results(self) -> Mapping[str, "Result"]:
        """Itself, as the one part of what may also be segments."""
        return {"": self}

    @property
    def selection(self) -> Selection:
        return self.plan.selection

    @property
    def table(self) -> Table:
        """The table as the user gave it."""
        return self.plan.selection.original

    @property
    def settings(self) -> Settings:
        return self.plan.settings

    @property
    def saved_settings(self) -> Settings:
        return settled(self.settings, [self.plan], self.notes)

    @property
    def scheme(self) -> str:
        return self.plan.choice.name

    @property
    def resamples(self) -> int:
        """How many were drawn, failed ones included."""
        return self.bootstrap.main.job.resamples

    @cached_property
    def rows_used(self) -> int:
        """The number of the table's rows that were used, however many observations each stands for."""
        sample = self.plan.sample
        rows = int(np.count_nonzero(np.bincount(sample.rows))) if sample.repeats_rows else len(sample)
        return rows if sample.partner_of_row is None else 2 * rows

    @property
    def is_counted(self) -> bool:
        return bool(self.settings.rows.count or self.plan.model.trials_column_name)

    @property
    def observations(self) -> int:
        """The rows that the table would have, written out."""
        return self.plan.sample.observation_count if self.is_counted else self.rows_used

    @property
    def notes(self) -> list[Note]:
        """The notes at 95%, with the fallbacks of every interval that `summary` has been asked for."""
        notes = self.notes_for(Request())
        return notes + [note for note in self.fallbacks_met.values() if note not in notes]

    def notes_at(self, level: float) -> tuple[Note, ...]:
        """All the notes but those about one kind of interval."""
        if level not in self.known_notes:
            found = checked(self.spoken_of, level, self.rows_to_review, self.known_checks)
            self.known_notes[level] = (*found, *self.method_notes, *reading_notes(self.plan))
        return self.known_notes[level]

    def notes_for(self, request: Request) -> list[Note]:
        found = self.intervals(request)
        return [*self.notes_at(request.level), Note("interval", "info", found.reason), *found.fallbacks]

    def verdict_at(self, level: float) -> Verdict:
        return verdict(self.notes_at(level))

    @property
    def verdict(self) -> Verdict:
        return self.verdict_at(Request().level)

    @property
    def replicates(self) -> pd.DataFrame:
        """The terms by resample number, without the resamples on which they were undefined."""
        run = self.bootstrap.main
        return pd.DataFrame(run.values, pd.Index(run.numbers + 1, name="resample"), [term.name for term in self.terms])

    def _by_term(self, columns: dict[str, Any]) -> pd.DataFrame:
        return pd.DataFrame(columns, index=pd.Index([term.name for term in self.terms], name="term"))

    @cached_property
    def shapes(self) -> list[Shape]:
        return [shape(*pair) for pair in zip(self.bootstrap.main.values.T, self.plan.estimate, strict=True)]

    @stoppable
    def summary(
        self, level: float = 0.95, interval: str = "recommended", *, scale: str | None = None, side: str = "two-sided"
    ) -> pd.DataFrame:
        """Each term's estimate and interval.

        Args:
            level: The confidence level.
            interval: "recommended", "percentile", "expanded", "basic", "normal", "bca", "studentized", "double",
                "abc" or "textbook". One that is undefined for the data falls back to another, with a note.
            scale: "log" or "fisher", to work the interval out on that scale.
            side: "lower" or "upper", for that bound alone.

        Returns:
            By term: estimate, se, bias, skewness, (excess) kurtosis, low, high and method.

        >>> import turner
        >>> cars = turner.analyze("example:mtcars", "linear", y="mpg", x="wt")
        >>> cars.summary(0.9).loc["wt", ["estimate", "se"]].astype(float).round(1).tolist()
        [-5.3, 0.6]
        """
        found = self.intervals(Request(interval, level, scale, side))
        self.fallbacks_met.update({note.text: note for note in found.fallbacks})
        ends = {name: [getattr(each, name) for each in found.by_term] for name in ("low", "high", "method")}
        shapes = dict(zip(Shape._fields, zip(*self.shapes, strict=True), strict=True))
        return self._by_term({"estimate": self.plan.estimate, **shapes, **ends})

    @stoppable
    def all_intervals(self, level: float = 0.95) -> pd.DataFrame:
        """Every kind of interval at this confidence `level`. It is slow, since one resamples the resamples.

        Returns:
            By term and interval: low, high and method. Methods that are undefined for a term are absent.

        >>> import turner
        >>> cars = turner.analyze("example:mtcars", "linear", y="mpg", x="wt")
        >>> cars.all_intervals().loc[("wt", "textbook"), ["low", "high"]].astype(float).round(2).tolist()
        [-6.49, -4.2]
        """
        found = {name: self.intervals(Request(name, level)).by_term for name in INTERVALS}
        rows = [
            (term.name, name, each.low, each.high, each.method)
            for index, term in enumerate(self.terms)
            for name, each in ((name, by_term[index]) for name, by_term in found.items())
            if name in ("recommended", each.method) or each.draws is None
        ]
        return pd.DataFrame(rows, columns=["term", "interval", "low", "high", "method"]).set_index(["term", "interval"])

    @stoppable
    def simulation_error(self, level: float = 0.95, interval: str = "recommended") -> pd.DataFrame:
        """How much `summary(level, interval)` would vary from seed to seed.

        Returns:
            By term: the standard deviations of se, low and high.

        >>> import turner
        >>> cars = turner.analyze("example:mtcars", "linear", y="mpg", x="wt")
        >>> bool(cars.simulation_error().loc["wt", "se"] < 0.01)
        True
        """
        errors = simulation_error(self.bootstrap, self.intervals(Request(interval, level)))
        return self._by_term(dict(zip(("se", "low", "high"), errors.T, strict=True)))

    @stoppable
    def jackknife(self, delete: int = 1) -> pd.DataFrame:
        """A second opinion, from leaving out `delete` rows, clusters or blocks at a time.

        Returns:
            By term: mean, variance, bias, and delta_se, the delta method's standard error. `attrs["notes"]` has any
            caveats.

        >>> import turner
        >>> cars = turner.analyze("example:mtcars", "linear", y="mpg", x="wt")
        >>> cars.jackknife()["variance"].round(2).tolist()
        [5.7, 0.53]
        """
        plan, each, notes = self.plan, self.leave_one_out, []
        if in_range("delete", delete, 1, plan.sample.observation_count, whole=True) == 1:
            mean, variance, bias = each.mean, each.stratum_variances.sum(axis=0), each.bias
            if not plan.model.smooth:
                notes.append(JUMPY_JACKKNIFE.text)
        else:
            mean, variance, bias, complete = delete_d(
                plan.model, plan.sample, each.units, estimate=plan.estimate, d=delete, seed=self.settings.seed
            )
            if not complete:
                notes.append("There are too many subsets to try all, so they were sampled.")
        independent = each.units.kind == "row" and plan.sample.strata is None
        delta = self.bootstrap.formula_error if independent else None
        frame = self._by_term(
            {"mean": mean, "variance": variance, "bias": bias, "delta_se": np.nan if delta is None else delta}
        )
        frame.attrs["notes"] = notes
        return frame

    def _indexes_of(self, term: str | None) -> list[int]:
        names = [each.name for each in self.terms]
        return list(range(len(names))) if term is None else [names.index(one_of("term", term, names))]

    def _influence_arguments(
        self, term: str | None, quantile: float, threshold: float
    ) -> tuple[list[int], float, float]:
        terms = self._indexes_of(term)
        return terms, in_range("quantile", quantile, 0.001, 0.999), in_range("threshold", threshold, 0.5, 0.999999)

    @stoppable
    def influence(
        self, term: str | None = None, quantile: float = 0.5, *, threshold: float = 0.95, scaled: bool = True
    ) -> pd.DataFrame:
        """What each row does to the answer.

        Args:
            term: One term's name, or None for all together.
            quantile: The point of the replicates whose shift is the disruption.
            threshold: The chance that an ordinary row stays inside the band.
            scaled: Whether terms are divided by their standard errors before they are combined.

        Returns:
            By row number: without, influence, relative, disruption, outside_band and review.

        >>> import turner
        >>> cars = turner.analyze("example:mtcars", "linear", y="mpg", x="wt")
        >>> int(cars.influence("wt")["relative"].abs().idxmax())
        17
        """
        table = self.diagnostics.table(*self._influence_arguments(term, quantile, threshold), scaled)
        return table if term else table.assign(review=table.index.isin(self.rows_to_review))

    def rows_needed(self, margin: float, term: str | None = None, level: float = 0.95) -> int:
        """About how many rows in all would narrow the interval to plus or minus `margin`.

        Args:
            margin: On the scale of `summary`, so 0.02 for two percentage points.
            term: One term's name. By default all the main ones, for which it gives the most that any needs.
            level: The confidence level.

        Returns:
            A number of rows like those used, in the same groups, strata and clusters. With `count` or `out_of`, it
            is of the observations that they stand for.

        >>> import turner
        >>> petals = turner.analyze("example:iris", "mean", y="Petal.Length")
        >>> round(petals.rows_needed(0.1), -2)
        1200
        """
        indexes = self._indexes_of(term)
        main = [index for index in indexes if self.terms[index].headline] or indexes
        return max(self.rows_for(OwnTerm(self, index).at(Request(level=level)), margin) for index in main)

    def rows_for(self, finding: Finding, margin: float) -> int:
        """About how many rows in all would narrow a finding's recommended interval to plus or minus `margin`."""
        if in_range("margin", margin, -math.inf, math.inf) <= 0:
            raise TurnerError(f"margin must be above 0, not {margin!r}.")
        now = finding.quantity.at(Request(level=finding.request.level))
        if not 0 < (width := now.high - now.low) < math.inf:
            raise TurnerError(f"The interval for {now.name} has no width to go by; collect more varied rows first.")
        if math.isinf(factor := growth_needed(width, now.se, now.unseen, now.request.level, margin)):
            raise TurnerError(f"No amount of data would reach a margin of {margin:g}; ask for a wider one.")
        return max(MIN_ROWS, math.ceil(factor * self.observations - 1e-6))

    @stoppable
    def tipping_point(self, term: str | None = None, level: float = 0.95) -> TippingPoint | None:
        """The fewest rows found whose removal changes whether "no difference" is plausible. It takes a few reruns.

        Args:
            term: One term's name. By default the finding that the answer leads with.
            level: The confidence level.

        Returns:
            The `.rows`, and the `.estimate`, `.low` and `.high` without them. None if 5% of the rows do not do it.

        >>> import turner
        >>> teeth = turner.analyze("example:tooth_growth", "compare", y="len", group="supp")
        >>> len(teeth.tipping_point().rows)
        1
        """
        request = Request(level=level)
        found = self.findings(request) if term is None else [OwnTerm(self, *self._indexes_of(term)).at(request)]
        tipping = self.tipping_of(to_tip(found))
        return tipping and tipping.point

    def tipping_of(self, finding: Finding) -> Tipping | None:
        if (key := (finding.name, finding.request.level)) not in self.known_tipping_points:
            self.known_tipping_points[key] = find_tipping_point(finding.quantity.at(Request(level=key[1])))
        return self.known_tipping_points[key]

    def influence_plot(self, finding: Finding | None = None, quantile: float = 0.5, threshold: float = 0.95) -> Plot:
        """The influence on one finding or term, or on all terms together. It marks the answer's rows to review."""
        diagnostics, place = finding.quantity.influence() if finding else (self.diagnostics, None)
        terms, *view = self._influence_arguments(None, quantile, threshold)
        plot = diagnostics.plot(terms if place is None else [place], *view)
        return plot._replace(points=plot.points.assign(review=plot.points.index.isin(self.rows_to_review)))

    def test_details(
        self, alternative: str = "two-sided", family: str | None = None, against: str | None = None
    ) -> Tests:
        key = (one_of("alternative", alternative, ALTERNATIVES), family, against)
        if key not in self.known_tests:
            if family is None and against is None:
                self.known_tests[key] = run_tests(self.bootstrap, alternative)
            else:
                families = find_family(family or self.settings.family or ""), find_family(against or "", "against")
                self.known_tests[key] = Tests((distribution_fit.family_test(self.bootstrap, *families),))
        return self.known_tests[key]

    @stoppable
    def tests(
        self, alternative: str = "two-sided", *, family: str | None = None, against: str | None = None
    ) -> pd.DataFrame:
        """The model's tests of "no difference" or "no link".

        Args:
            alternative: "two-sided", "greater" or "less".
            family, against: Two distributions, to test the first against the second instead.

        Returns:
            By test name: statistic and p_value. `attrs["notes"]` says why any test was not run.

        >>> import turner
        >>> teeth = turner.analyze("example:tooth_growth", "compare", y="len", group="supp")
        >>> teeth.tests().index.tolist()
        ['permutation', 'equal-means', 'tilted']
        """
        found = self.test_details(alternative, family, against)
        rows = {test.name: (test.statistic, test.p_value) for test in found.done}
        frame = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="test"), ["statistic", "p_value"], float)
        frame.attrs["notes"] = list(found.skipped)
        return frame

    @stoppable
    def qq(self, family: str, level: float = 0.95) -> pd.DataFrame:
        """A Q-Q plot against the fitted `family`, with an envelope that holds all points with chance `level`.

        Returns:
            expected, observed, the envelope's low and high, and outside.

        >>> import turner
        >>> hours = turner.analyze("example:aircondit", "mean", y="hours")
        >>> bool(hours.qq("gamma")["outside"].any())
        False
        """
        return distribution_fit.qq_envelope(self.bootstrap, find_family(family), in_range("level", level, 0.5, 0.999))

    @cached_property
    def compared_figures(self) -> Bootstrapped | None:
        return bootstrap_compared_figures(self.plan)

    @stoppable
    def curve(self, level: float = 0.95) -> pd.DataFrame | None:
        """The fitted curve, with a band that holds at each point with chance `level`.

        Returns:
            x, fitted, low and high on a grid; None unless the model is a curve against one number.

        >>> import turner
        >>> cars = turner.analyze("example:mtcars", "linear", y="mpg", x="wt")
        >>> cars.curve().shape
        (50, 4)
        """
        in_range("level", level, 0.5, 0.9999)
        if (found := self.curves) is not None:
            grid, ends = found.grid, np.column_stack([found.fitted, band(self.bootstrap, found, level)])
        elif self.explanation and self.explanation.fit.encoding.has_one_number:
            profile = self.explanation.profile(0)
            grid, ends = profile.curves.grid, profile.fit.unlogged(profile.uncertainty.at(level))
        else:
            return None
        return pd.DataFrame(np.column_stack([grid, ends]), columns=["x", "fitted", "low", "high"])
