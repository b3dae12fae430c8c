"""Runs the checks on what an answer speaks of."""

import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from turner.analysis.bootstrapped import Bootstrapped
from turner.analysis.findings import terms_behind
from turner.analysis.findings.effects import spoken_effects
from turner.analysis.plan import Plan
from turner.analysis.rough_answer import changed_plan, criterion, is_allowed, rough_answer
from turner.checks import run_checks
from turner.checks.common.inspection import Inspection
from turner.checks.common.remedies import with_working_remedies
from turner.inference.intervals import Request
from turner.notes import Note

Changes = Mapping[str, Any]


def checked(run: Bootstrapped, level: float, rows_to_review: list[int], memo: dict[str, Any]) -> list[Note]:
    """The notes of the checks at this level, and those on the rows. `memo` keeps what no level changes."""

    def remembered(name: str, work: Callable[[Changes], Any]) -> Callable[[Changes], Any]:
        def recall(changes: Changes) -> Any:
            if (key := json.dumps([name, dict(changes)], default=str)) not in memo:
                memo[key] = work(changes)
            return memo[key]

        return recall

    inspection = Inspection(
        selection=run.plan.selection,
        arguments=run.plan.settings.arguments(),
        bootstrap=run.bootstrap,
        jackknife=run.diagnostics.jackknife,
        headline_terms=terms_behind(run),
        recommended=run.intervals(Request()),
        as_shown=run.intervals(Request(level=level)),
        rows_to_review=rows_to_review,
        rough_answer_with=remembered("answer", partial(rough_answer, run.plan, one_step=run.bootstrap.case_steps > 0)),
        is_allowed_with=remembered("allowed", partial(is_allowed, run.plan)),
        criterion_with=partial(criterion, run.plan),
        effects_with=remembered("effects", lambda changes: spoken_effects(changed_plan(run.plan, changes))),
    )
    about_the_data = (*run.plan.selection.notes, *run.plan.sample.notes)
    return with_working_remedies(inspection, [*run_checks(inspection, memo), *about_the_data])


def reading_notes(plan: Plan) -> list[Note]:
    """The table's notes. A doubt about a column that the analysis does not use is no reason to doubt the answer."""
    used = {
        None,
        *plan.selection.columns_behind([*plan.model.columns_used(), plan.settings.strata, plan.settings.cluster]),
    }
    arguments = plan.settings.arguments()
    return [
        note if note.column in used else replace(note, level="info")
        for note in plan.selection.table.notes
        if not (note.remedy and note.remedy.changes.items() <= arguments.items())  # it has been followed
    ]
