"""The settings with all that Turner chose spelled out, so that they ask the same question of other data."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from turner.analysis.plan import Plan
from turner.analysis.settings import Settings
from turner.checks.common.replies import tied_replies
from turner.notes import Note
from turner.plugin.model import whole_estimate


def _chosen_levels(plan: Plan) -> dict[str, Any]:
    """The success value and the references that were used, by parameter."""
    model, sample, chosen = plan.model, plan.sample, dict[str, Any]()
    for parameter in model.parameters():
        given = getattr(model, parameter.name)
        if parameter.kind == "references" and sample.encoding_of_x:
            used = {each.column: each.levels[0] for each in sample.encoding_of_x.predictors if each.levels}
            chosen[parameter.name] = used | dict(given or ())
        elif parameter.kind == "level" and given is None and getattr(model, parameter.of):
            first = sample.labels.get(parameter.of, (None,))[0]
            if parameter.name == "success":
                chosen[parameter.name] = None if model.trials_column_name else first
            elif parameter.name == "reference" and _changes_nothing(plan, {parameter.name: first}):
                chosen[parameter.name] = first
    return chosen


def _changes_nothing(plan: Plan, changes: dict[str, Any]) -> bool:
    """Whether the estimate stays. A user's own model need not take the first level as its reference."""
    other = plan.model.build(plan.model.arguments() | changes)
    return np.array_equal(whole_estimate(other, plan.sample), plan.estimate)


def settled(settings: Settings, plans: Sequence[Plan], notes: Iterable[Note]) -> Settings:
    """The settings to save. `plans` has one for each segment, and a level is spelled out only where they agree."""
    first, *others = map(_chosen_levels, plans)
    arguments = settings.arguments()
    for name, value in first.items():
        if isinstance(value, dict):
            agreed = {key: level for key, level in value.items() if all(each[name][key] == level for each in others)}
            arguments[name] = agreed or None
        elif all(each.get(name, value) == value for each in others):
            arguments[name] = value
    if settings.rows.confirmed:
        tied = tied_replies(settings.rows.confirmed)
        arguments["confirmed"] = [*tied, *(item for note in notes if note.is_settled for item in note.replies)]
    return Settings.build(**arguments)
