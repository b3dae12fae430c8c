"""Where only the user knows whether the data were read rightly, a warning is a question with two replies."""

from collections.abc import Sequence

from turner.checks.common.alternatives import Consequence, remedy
from turner.checks.common.inspection import Inspection
from turner.checks.common.replies import Reply
from turner.notes import Note, Remedy

NO = "No, it is right as it is"


def is_confirmed(inspection: Inspection, reply: Reply) -> bool:
    return not {reply.code, str(reply)}.isdisjoint(inspection.selection.settings.confirmed)


def ask(
    inspection: Inspection,
    about: Reply | Sequence[Reply],
    question: str,
    consequence: Consequence,
    *,
    yes: Remedy | None = None,
    severe: bool = False,
) -> Note:
    """The note that asks `question`, which says what was seen and must be put so that "no" changes nothing.

    `about` is what a "no" confirms. It names the columns and the value, so that it means the same on other data.
    """
    replies = [about] if isinstance(about, Reply) else about
    code, items = replies[0].code, tuple(map(str, replies))
    if all(is_confirmed(inspection, reply) for reply in replies):
        return Note(code, "info", f"{question} Your reply was no.", yes, replies=items, is_settled=True)
    text = f"{question} {consequence.sentence}"
    if not consequence.matters:
        return Note(code, "info", text, yes, replies=items)
    no = remedy(inspection, NO, {"confirmed": [*inspection.selection.settings.confirmed, *items]})
    return Note(code, "warning", text, yes, severe=severe, confirmation=no, replies=items)
