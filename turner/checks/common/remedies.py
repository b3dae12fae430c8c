"""No remedy is offered that would end in an error: each is tried first, on a few resamples."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from turner.checks.common.inspection import Inspection
from turner.errors import Cancelled, TurnerError
from turner.limits import MIN_RESAMPLES
from turner.notes import Note
from turner.prepare.selection import segments_of

_ALWAYS_RUN = {"resamples", "exact"}  # they change how long it takes, and not what is asked


def _runs(inspection: Inspection, changes: Mapping[str, Any]) -> bool:
    if changes.keys() <= _ALWAYS_RUN:
        return bool(changes)
    if changes.keys() == {"scheme"}:  # the same question, and drawing new values for a trial takes much memory
        return inspection.is_allowed_with(changes)
    trial, selection = {**changes, "resamples": MIN_RESAMPLES}, inspection.selection
    if not changes.get("by"):
        return inspection.rough_answer_with(trial) is not None
    try:
        segments, _ = segments_of(replace(selection, settings=replace(selection.settings, by=changes["by"])))
    except Cancelled:
        raise
    except TurnerError:
        return False
    return any(
        inspection.rough_answer_with(trial | {"by": None, "where": each.settings.where}) for each in segments.values()
    )


def with_working_remedies(inspection: Inspection, notes: Iterable[Note]) -> list[Note]:
    """The notes, without any remedy that `analyze` would refuse or that changes nothing."""
    return [
        note if note.remedy is None or _runs(inspection, note.remedy.changes) else replace(note, remedy=None)
        for note in notes
    ]
