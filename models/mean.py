from turner.plugin import Average, Sample, Term, formulas, number_column, topics


class Mean(Average):
    name = "mean"
    title = "Mean"
    question = "What is the average?"
    topic = topics.TYPICAL
    menu_order = 10
    measures_y = True

    y: str = number_column("Values")

    def terms(self, sample: Sample) -> list[Term]:
        low, high = (0, 1) if self.is_share(sample) else formulas.possible_range(sample.y)
        return [Term("mean", f"the average {self.y}", low, high, unit_of=self.y)]
