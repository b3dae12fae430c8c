from collections.abc import Sequence

import numpy as np

from turner.kernels.spline import spline_fits
from turner.plugin import (
    Batch,
    Column,
    Counts,
    Model,
    Note,
    Offer,
    Sample,
    Term,
    TurnerError,
    axis_column,
    number_column,
    topics,
)

MAX_KNOTS = 2000
MIN_KNOTS = 8
MAX_SPAN = 1e20  # of x, or its inverse: lambda goes with its cube, and lambda's own powers must fit a float
MAX_CURVE_DF = 40  # about what a curve's 50 points can show
MIN_ROWS_PER_DF = 10  # with as many, a more flexible curve is still well known at each point


def _knots(sample: Sample) -> tuple[np.ndarray, np.ndarray]:
    """The first row of each knot, then the number of rows; and the knots. x must ascend."""
    x = sample.x
    starts = np.flatnonzero(np.diff(x, prepend=-np.inf))
    if len(starts) <= MAX_KNOTS:
        return np.append(starts, len(x)), x[starts]
    # Half the cuts share out the rows and half the range, so that no bin is either crowded or wide.
    half = MAX_KNOTS // 2
    cuts = np.append(x[:: len(x) // half + 1], np.linspace(x[0], x[-1], half, endpoint=False))
    edges = np.append(np.unique(np.searchsorted(x, cuts)), len(x))
    return edges, x[0] + np.add.reduceat(x - x[0], edges[:-1]) / np.diff(edges)


def _centred(sample: Sample) -> tuple[np.ndarray, float]:
    centre = float(np.median(sample.y))
    return sample.y - centre, centre


def _fit(batch: Counts, targets: np.ndarray, penalty: float = np.nan) -> np.ndarray:
    """Each resample's lambda, df and curve at `targets`. Without a `penalty`, each chooses its own lambda."""
    edges, knots = batch.sample.once(_knots)
    y, centre = batch.sample.once(_centred)
    first, span = knots[0], knots[-1] - knots[0]
    fits = spline_fits(batch.drawn, y, edges, (knots - first) / span, (targets - first) / span, penalty / span**3)
    fits[:, 0] *= span**3
    fits[:, 2:] += centre
    return fits


def _curve_penalty(sample: Sample) -> float:
    """The estimate of lambda, or a stiffer one if that follows single rows, as when neighbours move together."""
    everything, max_df = Counts.everything(sample), max(MAX_CURVE_DF, len(sample) / MIN_ROWS_PER_DF)
    penalty, df = _fit(everything, np.empty(0))[0]
    while df > max_df:
        penalty *= (1.01 * df / max_df) ** 4  # df falls as the fourth root of lambda, or more slowly
        df = _fit(everything, np.empty(0), penalty)[0, 1]
    return float(penalty)


class Spline(Model):
    name = "spline"
    answer_family = "curve"
    title = "Smoothing spline"
    question = "What smooth curve follows the data?"
    topic = topics.CURVES
    menu_order = 50
    picture = "scatter"
    # Cross-validation would take a copy for independent evidence, and chase every point.
    tells_copies_apart = True
    # Tuned on pure noise of 10 to 1,000 rows, which needed 1.1 to 1.4 at levels from 80% to 99%.
    curve_caution = 1.4

    y: str = number_column("Outcome")
    x: str = axis_column("Plotted against", "The column that runs along the bottom, such as time.")

    @classmethod
    def offers_for(cls, outcome: Column, others: Sequence[Column]) -> list[Offer]:
        if outcome.role != "amount" or len(others) != 1 or others[0].role not in ("amount", "time"):
            return []
        return [Offer({"y": outcome.name, "x": others[0].name}, rank=1 if others[0].role == "time" else 2)]

    def asked_of(self, sample: Sample) -> str:
        return f"How does {self.y} rise and fall with {self.x}?"

    def prepare(self, sample: Sample) -> Sample:
        sample = sample.sorted_by(sample.x)
        distinct = 1 + np.count_nonzero(np.diff(sample.x))
        if distinct < MIN_KNOTS or np.ptp(sample.y) == 0:
            raise TurnerError(
                f"A spline needs an outcome that varies and {MIN_KNOTS} or more different values of {self.x!r}, "
                f"which has {distinct}; use linear regression or compare groups instead."
            )
        if not 1 / MAX_SPAN <= (span := np.ptp(sample.x)) <= MAX_SPAN:
            raise TurnerError(f"The values in {self.x!r} span {span:g}, too extreme for a spline; change their unit.")
        if distinct > MAX_KNOTS:
            text = f"To save time, the {distinct:,} values of {self.x!r} were rounded to at most {MAX_KNOTS:,} knots."
            return sample.with_notes(Note("approximation", "info", text))
        return sample

    def terms(self, sample: Sample) -> list[Term]:
        return [
            Term("lambda", "the penalty on bending", low=0, shown_as="log", headline=False),
            Term("df", f"the flexibility of the curve of {self.y} against {self.x} (a straight line has 2)", low=2),
        ]

    def estimate(self, sample: Sample) -> np.ndarray:
        _, first, copies = np.unique(sample.positions, return_index=True, return_counts=True)
        order = np.argsort(sample.x[first], kind="stable")
        copies = copies[None, order].astype(np.uint8 if copies.max() < 256 else float)
        return _fit(Counts(sample.take(first[order]), copies), np.empty(0))[0]

    def evaluate(self, batch: Batch) -> np.ndarray:
        return _fit(batch, np.empty(0)) if isinstance(batch, Counts) else super().evaluate(batch)

    def residuals(self, sample: Sample) -> np.ndarray:
        return sample.y - self.curve(Counts.everything(sample), sample.x)[0]

    def curve_axis(self, sample: Sample) -> np.ndarray:
        return sample.x

    def curve(self, batch: Batch, grid: np.ndarray) -> np.ndarray:
        assert isinstance(batch, Counts)
        # Lambda is held: resamples that chose their own would chase seasons that the fit smooths over.
        return _fit(batch, grid, batch.sample.once(_curve_penalty))[:, 2:]

    def cost(self, sample: Sample) -> float:
        return 3 + 150 * min(1, MAX_KNOTS / len(sample))
