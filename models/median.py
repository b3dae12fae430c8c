from turner.plugin import OrderStatistic, Sample, Term, formulas, number_column, topics


class Median(OrderStatistic):
    name = "median"
    title = "Median"
    question = "What is the middle value?"
    topic = topics.TYPICAL
    menu_order = 11

    y: str = number_column("Values")

    def terms(self, sample: Sample) -> list[Term]:
        return [Term("median", f"the median {self.y}", *formulas.possible_range(sample.y), unit_of=self.y)]
