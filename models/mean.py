from collections.abc import Sequence

from turner.plugin import Average, Column, Offer, Sample, Term, formulas, number_column, topics


class Mean(Average):
    name = "mean"
    title = "Mean"
    question = "What is the average?"
    topic = topics.TYPICAL
    menu_order = 10
    measures_y = True

    y: str = number_column("Values")

    @classmethod
    def offers_for(cls, outcome: Column, others: Sequence[Column]) -> list[Offer]:
        if outcome.role != "amount" or len(others) > 1:
            return []
        if not others:
            return [Offer({"y": outcome.name})]
        return [Offer({"y": outcome.name, "by": others[0].name})] if others[0].role == "category" else []

    def asked_of(self, sample: Sample) -> str:
        return f"What is the average {self.y}?"

    def terms(self, sample: Sample) -> list[Term]:
        low, high = (0, 1) if self.is_share(sample) else formulas.possible_range(sample.y)
        return [Term("mean", f"the average {self.y}", low, high, unit_of=self.y)]
