"""The method, from a plan to its result."""

from turner import control
from turner.analysis.plan import Plan
from turner.analysis.resample import jackknife_for, resample_as_asked
from turner.analysis.result import JUMPY_JACKKNIFE, Result
from turner.analysis.shortcuts import try_shortcuts
from turner.inference.intervals import Request
from turner.notes import Note

RESAMPLING_SHARE = (0.02, 0.97)  # of the progress that is reported


def run(plan: Plan) -> Result:
    """Resamples, finds the rows to review and runs the checks. Tests and other intervals wait until they are wanted."""
    shortcuts = try_shortcuts(plan)
    leave_one_out = jackknife_for(plan, shortcuts)
    bootstrap, why_stopped = resample_as_asked(plan, leave_one_out, RESAMPLING_SHARE, shortcuts)

    notes = [Note("scheme", "info", plan.choice.explanation), *shortcuts.notes(), *why_stopped]
    if not plan.model.smooth:
        notes.append(JUMPY_JACKKNIFE)
    result = Result(plan=plan, bootstrap=bootstrap, leave_one_out=leave_one_out, method_notes=tuple(notes))
    result.notes_for(Request())

    control.report(1.0)
    return result
