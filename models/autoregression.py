from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from turner.plugin import (
    Column,
    Conclusions,
    LeastSquares,
    Note,
    Offer,
    Sample,
    Term,
    TurnerError,
    number,
    number_column,
    time_column,
    topics,
)


class Autoregression(LeastSquares):
    """Each row is paired with the values before it, and those rows are resampled: no join breaks a lag."""

    name = "autoregression"
    title = "Autoregression"
    question = "How much does one period carry over to the next?"
    topic = topics.CURVES
    menu_order = 52
    picture = "series"
    default_scheme = "block"
    takes_weights = False

    y: str = number_column("Values over time")
    order: int = number("Periods to look back", 1, 1, 50)
    time: str | None = time_column("Time", "Without one, the rows are taken in their order.")

    @classmethod
    def offers_for(cls, outcome: Column, others: Sequence[Column]) -> list[Offer]:
        if outcome.role != "amount" or [each.role for each in others] != ["time"]:
            return []
        return [Offer({"y": outcome.name, "time": others[0].name}, rank=3)]

    def asked_of(self, sample: Sample) -> str:
        return f"How much of {self.y} carries over from one period to the next?"

    def prepare(self, sample: Sample) -> Sample:
        series, lags = sample.sorted_by(sample.positions), range(1, self.order + 1)
        later = np.arange(self.order, len(series))
        later = later[series.positions[later] - series.positions[later - self.order] == self.order]
        lagged = series.take(later).with_columns(x=np.column_stack([series.y[later - lag] for lag in lags]))
        if len(lagged) < self.order + 3:
            raise TurnerError(
                f"Only {len(lagged)} rows follow {self.order} unbroken earlier periods; lower the order or add rows."
            )
        text = (
            f"{len(series) - len(lagged):,} of {len(series):,} rows come at the start or just after a gap, "
            "so they serve only as earlier values."
        )
        labels = {"x": tuple(f"lag{lag}" for lag in lags)}
        return replace(lagged, labels=labels).with_notes(Note("lagged", "info", text))

    def slope_term(self, name: str, sample: Sample) -> Term:
        lag = int(name.removeprefix("lag"))
        earlier = "the period before" if lag == 1 else f"{lag} periods before"
        later = "in the next period" if lag == 1 else f"{lag} periods later"
        if self.order > 1:
            later += ", with the other periods allowed for"
        conclusions = Conclusions(
            above=f"a high {self.y} tends to be followed by a high one {later}",
            below=f"a high {self.y} tends to be followed by a low one {later}",
            unclear=f"show no clear carry-over in {self.y} from {earlier}",
        )
        return Term(name, f"the carry-over in {self.y} from {earlier}", null=0, conclusions=conclusions)

    def curve_axis(self, sample: Sample) -> None:
        return None
