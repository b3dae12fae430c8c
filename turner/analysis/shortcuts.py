"""The approximations that one run has earned, and the note that says so."""

from dataclasses import dataclass

from turner.analysis.plan import Plan
from turner.notes import Note, Remedy
from turner.resampling.engine import Stream
from turner.resampling.replicates import bootstrap_job
from turner.resampling.scheme import Scheme
from turner.resampling.shortcut import TOLERANCE, Shortcut, find_shortcut, is_large


@dataclass(frozen=True)
class Shortcuts:
    """The approximation that each run may use; None stands for exact refits."""

    main: Shortcut | None = None
    cases: Shortcut | None = None  # for the scheme that draws whole units, which may be the main one

    def notes(self) -> list[Note]:
        if not (used := [each for each in (self.main, self.cases) if each]):
            return []
        text = (
            "To save time on so many rows, the resamples were approximated from the fit to all of them. Turner also "
            f"refitted {min(each.refits for each in used)} exactly, and by those each end of the 95% interval differs "
            f"by under {TOLERANCE:g} of a standard error. The setting `exact` refits them all."
        )
        return [Note("shortcut", "info", text, remedy=Remedy("Refit them all exactly", {"exact": True}))]


def may_approximate(plan: Plan) -> bool:
    return not plan.settings.rows.exact and is_large(plan.model, plan.choice.cases)


def try_shortcuts(plan: Plan) -> Shortcuts:
    if not may_approximate(plan):
        return Shortcuts()

    def tried(scheme: Scheme, stream: Stream) -> Shortcut | None:
        return find_shortcut(plan.model, bootstrap_job(plan.model, scheme, plan.resamples, plan.settings.seed, stream))

    main = tried(plan.choice.main, Stream.MAIN)
    return Shortcuts(main, main if plan.choice.main is plan.choice.cases else tried(plan.choice.cases, Stream.UNITS))
