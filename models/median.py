from turner.plugin import Sample, Term, number_column, topics
from turner.plugin.formulas import possible_range
from turner.plugin.summaries import OrderStatistic


class Median(OrderStatistic):
    name = "median"
    title = "Median"
    question = "What is the middle value?"
    topic = topics.TYPICAL
    menu_order = 11

    y: str = number_column("Values")

    def terms(self, sample: Sample) -> list[Term]:
        return [Term("median", f"the median {self.y}", *possible_range(sample.y), unit_of=self.y)]
