"""One model, bootstrapped. All that is read from the resamples is worked out when it is first wanted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from turner.analysis.plan import Plan
from turner.analysis.resample import jackknife_for, resample
from turner.caching import cached_property
from turner.diagnostics.after_bootstrap import AfterBootstrap, working_jackknife
from turner.diagnostics.influence import Influence
from turner.diagnostics.jackknife import Jackknife
from turner.diagnostics.review import to_review
from turner.inference.bootstrap import Bootstrap
from turner.inference.curves import Curves, resample_curves
from turner.inference.intervals import Intervals, Request, intervals
from turner.plugin import Term
from turner.prediction.explanation import Explanation
from turner.prediction.fit import fit_of
from turner.reading import Table


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Bootstrapped:
    plan: Plan
    bootstrap: Bootstrap
    leave_one_out: Jackknife
    known_intervals: dict[Request, Intervals] = field(default_factory=dict)
    last_influence: dict[str, Influence] = field(default_factory=dict)

    @property
    def terms(self) -> Sequence[Term]:
        return self.plan.terms

    @property
    def prepared(self) -> Table:
        """The user's rows with their blanks and codes settled, and the computed columns."""
        return self.plan.selection.table

    def intervals(self, request: Request) -> Intervals:
        if request not in self.known_intervals:
            self.known_intervals[request] = intervals(self.bootstrap, request)
        return self.known_intervals[request]

    @cached_property
    def diagnostics(self) -> Influence:
        working = working_jackknife(self.terms, self.leave_one_out)
        after = AfterBootstrap(self.terms, self.bootstrap.case_run, working.typical)
        review = to_review(self.bootstrap, working, after)
        return Influence(self.plan.sample, self.leave_one_out.without, jackknife=working, after=after, review=review)

    def influence_on(self, term: Term, measure: Callable[[np.ndarray], np.ndarray]) -> Influence:
        """The diagnostics of a function of the terms. The last are kept, for a slider to move through."""
        if (found := self.last_influence.get(term.name)) is None:
            self.last_influence.clear()
            found = self.last_influence[term.name] = self.diagnostics.carried_over(term, measure)
        return found

    @cached_property
    def explanation(self) -> Explanation | None:
        """A regression's effects, predictions and quality."""
        fit = fit_of(self.bootstrap, self.leave_one_out, self.prepared)
        return None if fit is None else Explanation(fit, self.plan.selection.inputs)

    @cached_property
    def curves(self) -> Curves | None:
        return resample_curves(self.bootstrap)


def bootstrap_beside(plan: Plan, resamples: int) -> Bootstrapped:
    """A further model of the same sample, whose progress is not reported."""
    leave_one_out = jackknife_for(plan)
    return Bootstrapped(plan=plan, bootstrap=resample(plan, leave_one_out, resamples), leave_one_out=leave_one_out)
