import numpy as np

from turner.plugin import (
    Average,
    Hypothesis,
    Sample,
    Term,
    number_column,
    topics,
)


class Paired(Average):
    name = "paired"
    title = "Paired difference"
    question = "Did the same rows change between two columns?"
    topic = topics.GROUPS
    menu_order = 31
    measures_y = True

    y: str = number_column("After", "The second measurement. The answer is this minus the first.")
    x: str = number_column("Before", "The first measurement of the same row.")

    def prepare(self, sample: Sample) -> Sample:
        differences = sample.y - sample.x
        # 0.3 - 0.1 and 0.4 - 0.2 differ in the last bit; equal differences must stay ties.
        largest = max(np.abs(sample.y).max(), np.abs(sample.x).max())
        return sample.with_columns(y=differences.round(14 - int(np.log10(largest))) if largest else differences)

    def terms(self, sample: Sample) -> list[Term]:
        return [Term("difference", f"the average of {self.y} minus {self.x}", null=0, unit_of=self.y)]

    def is_share(self, sample: Sample) -> bool:
        return False

    def hypotheses(self, sample: Sample) -> list[Hypothesis]:
        claim = f"{self.y} and {self.x} were interchangeable within each row"
        return [Hypothesis("signs", claim, "an average difference", self.evaluate)]
