"""Does the answer lean on a few unusual rows? diagnostics/review.py has the rule."""

from collections.abc import Iterator

from turner.checks.common import Inspection
from turner.notes import Note
from turner.text import row_list


def check(inspection: Inspection) -> Iterator[Note]:
    if rows := inspection.rows_to_review:
        text = (
            f"The answer leans heavily on {row_list(rows)}. Check {'it' if len(rows) == 1 else 'them'} for mistakes, "
            "and compare the answer with and without. An unusual row is a reason to check it, not to delete it."
        )
        yield Note("influential-rows", "warning", text)
