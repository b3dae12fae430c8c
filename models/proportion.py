from turner.plugin import Average, Sample, Term, formulas, outcome_column, success_level, topics, trials_column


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

    def terms(self, sample: Sample) -> list[Term]:
        meaning = f"the share of rows with {formulas.event(self, sample)}"
        if self.out_of:
            meaning = f"the rate of {self.y} out of {self.out_of}"
        return [Term("proportion", meaning, 0, 1, shown_as="percent")]
