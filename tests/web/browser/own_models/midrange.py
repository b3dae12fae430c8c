from turner.plugin import Model, Sample, number_column


class Midrange(Model):
    """The least that a model can declare: no title, no question, and a column that is not called y."""

    name = "midrange"

    amounts: str = number_column("Amounts")

    def estimate(self, sample: Sample) -> float:
        return (sample.amounts.min() + sample.amounts.max()) / 2
