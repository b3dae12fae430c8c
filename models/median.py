from collections.abc import Sequence

from turner.plugin import Column, Offer, OrderStatistic, Sample, Term, formulas, number_column, topics


class Median(OrderStatistic):
    name = "median"
    title = "Median"
    question = "What is the middle value?"
    topic = topics.TYPICAL
    menu_order = 11

    y: str = number_column("Values")

    @classmethod
    def offers_for(cls, outcome: Column, others: Sequence[Column]) -> list[Offer]:
        if outcome.role != "amount" or len(others) > 1:
            return []
        if not others:
            return [Offer({"y": outcome.name}, rank=2)]
        return [Offer({"y": outcome.name, "by": others[0].name}, rank=3)] if others[0].role == "category" else []

    def asked_of(self, sample: Sample) -> str:
        return f"What is the median {self.y}?"

    def terms(self, sample: Sample) -> list[Term]:
        return [Term("median", f"the median {self.y}", *formulas.possible_range(sample.y), unit_of=self.y)]
