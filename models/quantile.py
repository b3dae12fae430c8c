from turner.plugin import Note, OrderStatistic, Sample, Term, formulas, number, number_column, topics


class Quantile(OrderStatistic):
    name = "quantile"
    title = "Quantile"
    question = "What value do most rows stay under?"
    topic = topics.TYPICAL
    menu_order = 12

    y: str = number_column("Values")
    q: float = number("Share of rows below", 0.9, 0.0001, 0.9999, "0.9 asks for the value that 90% stay under.")

    @property
    def share_below(self) -> float:
        return self.q

    def prepare(self, sample: Sample) -> Sample:
        beyond = round(sample.effective_size() * min(self.q, 1 - self.q), 9)  # 50 * (1 - 0.9) falls short of 5
        if beyond < 5:
            text = (
                f"Only about {beyond:.1f} rows lie beyond this quantile, and resampling cannot reach past the data, "
                "so the interval is too narrow on that side. Collect more rows or ask for a less extreme quantile."
            )
            sample = sample.with_notes(Note("few-rows", "warning", text, severe=beyond < 2))
        return super().prepare(sample)

    def asked_of(self, sample: Sample) -> str:
        return f"What value does {100 * self.q:g}% of {self.y} stay under?"

    def terms(self, sample: Sample) -> list[Term]:
        meaning = f"the value that {100 * self.q:g}% of {self.y} stays under"
        return [Term("quantile", meaning, *formulas.possible_range(sample.y), unit_of=self.y)]
