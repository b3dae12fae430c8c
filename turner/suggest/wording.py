"""A question in the file's own words."""

from turner.analysis.plan import Plan


def question_of(plan: Plan, by: str | None) -> str:
    """The question that a plan answers. With segments, the plan is that of any one of them."""
    asked = plan.model.asked_of(plan.sample)
    if by is None:
        return asked
    term, *others = plan.terms
    if not others and term.null is None and term.meaning.startswith("the "):
        return f"Does {term.meaning} differ by {by}?"
    return f"{asked.removesuffix('?')}, for each {by}?"
