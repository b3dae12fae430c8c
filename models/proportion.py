from turner.plugin import Average, Sample, Term, outcome_column, success_level, topics


class Proportion(Average):
    name = "proportion"
    title = "Proportion"
    question = "What share of rows have this value?"
    topic = topics.SHARES
    menu_order = 20
    picture = "shares"

    y: str = outcome_column("Outcome")
    success: str | None = success_level()

    def terms(self, sample: Sample) -> list[Term]:
        meaning = f"the share of rows with {self.y} = {sample.labels['y'][0]}"
        return [Term("proportion", meaning, 0, 1, shown_as="percent")]
