"""Where only the user knows whether the data were read rightly, a warning is a question with two replies."""

from turner.checks.inspection import Inspection
from turner.checks.readings import Consequence, remedy
from turner.notes import Note, Remedy

NO = "No, it is right as it is"


def ask(
    inspection: Inspection,
    code: str,
    question: str,
    consequence: Consequence,
    *,
    yes: Remedy | None = None,
    severe: bool = False,
) -> Note:
    """`question` says what was seen, then asks. It must be put so that "no" leaves the answer as it is."""
    confirmed = inspection.selection.settings.confirmed
    if code in confirmed:
        return Note(code, "info", f"{question} Your reply was no.", yes)
    text = f"{question} {consequence.sentence}"
    if not consequence.matters:
        return Note(code, "info", text, yes)
    no = remedy(inspection, NO, {"confirmed": [*confirmed, code]})
    return Note(code, "warning", text, yes, severe=severe, confirmation=no)
