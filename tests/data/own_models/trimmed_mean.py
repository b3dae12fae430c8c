from scipy.stats import trim_mean

from turner.plugin import Model, Sample, number, number_column


class TrimmedMean(Model):
    name = "trimmed"
    title = "Trimmed mean"
    question = "What is the average without the extremes?"

    y: str = number_column("Values")
    cut: float = number("Share cut from each end", default=0.1, low=0, high=0.45)

    def estimate(self, sample: Sample) -> float:
        return trim_mean(sample.y, self.cut)
