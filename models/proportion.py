from collections.abc import Sequence

from turner.plugin import (
    Average,
    Column,
    Offer,
    Sample,
    Term,
    formulas,
    outcome_column,
    success_level,
    topics,
    trials_column,
)


class Proportion(Average):
    name = "proportion"
    title = "Proportion"
    question = "What share of rows have this value?"
    topic = topics.SHARES
    menu_order = 20
    picture = "shares"

    y: str = outcome_column("Outcome")
    success: str | None = success_level()
    out_of: str | None = trials_column()

    @classmethod
    def offers_for(cls, outcome: Column, others: Sequence[Column]) -> list[Offer]:
        if (arguments := outcome.as_outcome) is None or len(others) > 1:
            return []
        if not others:
            return [Offer(arguments)]
        return [Offer({**arguments, "by": others[0].name})] if others[0].role == "category" else []

    def asked_of(self, sample: Sample) -> str:
        if self.out_of:
            return f"What is the rate of {self.y} out of {self.out_of}?"
        return f"What share of rows have {formulas.event(self, sample)}?"

    def terms(self, sample: Sample) -> list[Term]:
        meaning = f"the share of rows with {formulas.event(self, sample)}"
        if self.out_of:
            meaning = f"the rate of {self.y} out of {self.out_of}"
        return [Term("proportion", meaning, 0, 1, shown_as="percent")]
