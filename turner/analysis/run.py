"""The method, from a plan to its result."""

from dataclasses import replace
from functools import partial

from turner import control
from turner.analysis.glance import criterion, glance
from turner.analysis.plan import Plan
from turner.analysis.resample import jackknife_for, resample_as_asked
from turner.analysis.result import JUMPY_JACKKNIFE, Result
from turner.analysis.shortcuts import earn_shortcuts
from turner.checks import run_checks
from turner.checks.common.inspection import Inspection
from turner.checks.common.remedies import with_working_remedies
from turner.diagnostics.after_bootstrap import AfterBootstrap, working_jackknife
from turner.diagnostics.influence import Influence
from turner.diagnostics.review import to_review
from turner.inference.intervals import Request, intervals
from turner.inference.simulation_error import simulation_error
from turner.notes import Note

RESAMPLING_SHARE = (0.02, 0.97)  # of the progress that is reported


def run(plan: Plan) -> Result:
    """Tests, curves and other intervals are left until the result is asked for them."""
    shortcuts = earn_shortcuts(plan)
    leave_one_out = jackknife_for(plan, shortcuts)

    bootstrap, why_stopped = resample_as_asked(plan, leave_one_out, RESAMPLING_SHARE, shortcuts)
    method_notes = [Note("scheme", "info", plan.choice.explanation), *shortcuts.notes(), *why_stopped]
    if not plan.model.smooth:
        method_notes.append(JUMPY_JACKKNIFE)

    working = working_jackknife(plan.terms, leave_one_out)
    after = AfterBootstrap(plan.terms, bootstrap.case_run, working.typical)
    review = to_review(bootstrap, working, after)
    influence = Influence(plan.sample, leave_one_out.without, jackknife=working, after=after, review=review)
    rows_to_review = influence.rows_to_review()

    recommended = intervals(bootstrap, Request())
    errors = simulation_error(bootstrap, recommended)

    inspection = Inspection(
        selection=plan.selection,
        arguments=plan.settings.arguments(),
        bootstrap=bootstrap,
        jackknife=working,
        recommended=recommended,
        simulation_error=errors,
        rows_to_review=rows_to_review,
        glance_with=partial(glance, plan, rough=shortcuts.cases is not None),
        criterion_with=partial(criterion, plan),
    )
    checked = with_working_remedies(inspection, [*run_checks(inspection), *plan.selection.notes, *plan.sample.notes])

    control.report(1.0)
    return Result(
        plan=plan,
        bootstrap=bootstrap,
        leave_one_out=leave_one_out,
        diagnostics=influence,
        rows_to_review=rows_to_review,
        run_notes=(*checked, *method_notes, *_reading_notes(plan)),
        known_intervals={Request(): recommended},
        known_simulation_errors={Request(): errors},
    )


def _reading_notes(plan: Plan) -> list[Note]:
    """A doubt about a column that the analysis does not use is no reason to doubt the answer."""
    named = [*plan.model.columns_used(), *filter(None, (plan.settings.strata, plan.settings.cluster))]
    used = {None, *plan.selection.columns_behind(named)}
    arguments = plan.settings.arguments()
    notes = [
        note
        for note in plan.selection.table.notes
        if not (note.remedy and note.remedy.changes.items() <= arguments.items())  # it has been followed
    ]
    return [note if note.column in used else replace(note, level="info") for note in notes]
