from dataclasses import replace

import numpy as np

from turner.plugin import (
    LeastSquares,
    Note,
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
        return Term(name, f"the carry-over in {self.y} from {earlier}", null=0)

    def curve_axis(self, sample: Sample) -> None:
        return None
