"""Among many comparisons, one or two will stand out by chance. Would any, with intervals that hold all at once?"""

from collections.abc import Iterator

from turner.checks.common import Consequence, Inspection, Reply, ask, remedy
from turner.inference.intervals import intervals
from turner.notes import Note

CODE = "many-comparisons"

# From four, a chance finding is over three times as likely as the confidence level suggests.
MANY_GROUPS = 4
MANY_PREDICTORS = 8  # more, since some are there only to be held fixed


def check(inspection: Inspection) -> Iterator[Note]:
    terms = inspection.bootstrap.terms
    tested = [term for term in inspection.headline_terms if terms[term].null is not None and terms[term].headline]
    changes = inspection.model.instead("all at once")
    if inspection.model.joint or len(tested) < (MANY_GROUPS if changes else MANY_PREDICTORS):
        return
    if not (clear := [term for term in tested if inspection.is_clear(term)]):
        return
    together = intervals(inspection.bootstrap, inspection.as_shown.request, joint=True).by_term
    left = sum(together[term].excludes(terms[term].null) for term in clear)
    if left < len(clear):
        question = (
            f"{len(clear)} of {len(tested)} comparisons {'stands' if len(clear) == 1 else 'stand'} out, and among so "
            "many some do by chance. Were you looking for whichever would?"
        )
        outcome = "none stands" if not left else f"{left} still {'stands' if left == 1 else 'stand'}"
        then = Consequence(not left, f"Then the ranges must hold for all at once, and {outcome} out.")
        about = Reply(CODE, (inspection.group_column or inspection.columns[0],))
        yield ask(inspection, about, question, then, yes=remedy(inspection, "Yes, allow for all at once", changes))
