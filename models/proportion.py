from turner.plugin import Sample, Term, topics
from turner.plugin.parameters import declare, success_level
from turner.plugin.summaries import Average


class Proportion(Average):
    name = "proportion"
    title = "Proportion"
    question = "What share of rows have this value?"
    topic = topics.SHARES
    menu_order = 20
    picture = "shares"

    y: str = declare("outcome_column", "Outcome")
    success: str | None = success_level()

    def terms(self, sample: Sample) -> list[Term]:
        meaning = f"the share of rows with {self.y} = {sample.labels['y'][0]}"
        return [Term("proportion", meaning, 0, 1, shown_as="percent")]
