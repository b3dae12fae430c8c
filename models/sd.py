import numpy as np
from scipy import special

from turner.plugin import (
    Advice,
    Batch,
    Counts,
    Sample,
    Summary,
    Term,
    Textbook,
    number_column,
    topics,
)


def _powers(sample: Sample, y: np.ndarray) -> list[np.ndarray]:
    centred = y - sample.median_of_group()
    squares = centred * centred
    return [centred, squares, squares * centred, squares * squares]


class StandardDeviation(Summary):
    name = "sd"
    title = "Standard deviation"
    question = "How much do the values vary?"
    topic = topics.SHARES
    menu_order = 23
    measures_y = True

    y: str = number_column("Values")

    def asked_of(self, sample: Sample) -> str:
        return f"How much does {self.y} vary?"

    def terms(self, sample: Sample) -> list[Term]:
        return [Term("sd", f"the standard deviation of {self.y}", low=0, unit_of=self.y)]

    def estimate(self, sample: Sample) -> float:
        return (sample.y - sample.y[0]).std(ddof=1)

    def evaluate(self, batch: Batch) -> np.ndarray:
        return np.sqrt(batch.moments().variance)

    def standard_errors(self, batch: Batch) -> np.ndarray:
        size, *sums = batch.sums(_powers)
        m1, m2, m3, m4 = sums / size
        fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
        variance = m2 - m1**2
        # The exact variance of a sample variance, which unlike its limit stays positive on two values.
        return np.sqrt((fourth - variance**2 * (size - 3) / (size - 1)) / (4 * variance * (size - 1)))

    def recommend(self, sample: Sample) -> Advice:
        reason = "a spread's own uncertainty grows with it, and this allows for that"
        return Advice("studentized", reason, "log", unseen_rows=2)  # squares make a missed tail count for more

    def textbook(self, sample: Sample, tail: float) -> Textbook:
        df, estimate = sample.observation_count - 1, self.evaluate(Counts.everything(sample))[0]
        low, high = estimate * np.sqrt(df / special.chdtri(df, [[tail], [1 - tail]]))
        return Textbook("chi-square", low, high)
