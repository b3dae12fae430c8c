from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from turner.kernels.order import rank_correlations
from turner.plugin import (
    Advice,
    Batch,
    Column,
    Conclusions,
    Counts,
    Hypothesis,
    Offer,
    Purpose,
    Responses,
    Sample,
    Summary,
    Term,
    Textbook,
    TurnerError,
    axis_column,
    choice,
    formulas,
    number_column,
    topics,
)

_POWERS = [(a, b) for a in range(5) for b in range(5 - a)][1:]


def _centres(sample: Sample) -> tuple[np.ndarray, float]:
    return sample.x - np.median(sample.x), float(np.median(sample.y))


def _products(sample: Sample, y: np.ndarray) -> list[np.ndarray]:
    x, centre = sample.once(_centres)
    y = y - centre
    return [x, y, x * x, y * y, x * y]


def _fourth_products(sample: Sample, y: np.ndarray) -> Iterator[np.ndarray]:
    x, centre = sample.once(_centres)
    return (x**a * (y - centre) ** b for a, b in _POWERS)


def _tie_groups(sample: Sample, name: str) -> np.ndarray:
    """Each row's tie group, the order that sorts the rows, and their groups in that order."""
    order = np.argsort(sample.columns[name])
    in_order = np.append(0, np.cumsum(np.diff(sample.columns[name][order]) > 0))
    groups = np.empty_like(in_order)
    groups[order] = in_order
    return np.array([groups, order, in_order], np.uint32)


def _ranks(sample: Sample, name: str) -> np.ndarray:
    groups = sample.once(_tie_groups, name)[0]
    sizes = np.bincount(groups)
    return (sizes.cumsum() - (sizes - 1) / 2)[groups]


def _ranked(sample: Sample) -> Sample:
    return sample.with_columns(x=_ranks(sample, "x"), y=_ranks(sample, "y"))


def _pearson(batch: Batch) -> np.ndarray:
    size, x, y, xx, yy, xy = batch.sums(_products)
    scale = np.sqrt(formulas.sum_of_squares(size, x, xx)) * np.sqrt(formulas.sum_of_squares(size, y, yy))
    return np.where(scale > 0, np.clip((xy - x * y / size) / scale, -1, 1), np.nan)


def _weighted_spearman(batch: Counts) -> np.ndarray:
    """Spearman's correlation for any weights. A rank is the weight below a value, and half of that at it."""
    weights, ranks = batch.counts, []
    for name in "xy":
        groups, order, in_order = batch.sample.once(_tie_groups, name)
        sizes = np.add.reduceat(weights[:, order], np.flatnonzero(np.diff(in_order, prepend=-1)), axis=1)
        ranks.append((sizes.cumsum(axis=1) - sizes / 2 - sizes.sum(axis=1, keepdims=True) / 2)[:, groups])
    x, y = ranks
    scale = np.sqrt((weights * x * x).sum(axis=1) * (weights * y * y).sum(axis=1))
    return np.clip((weights * x * y).sum(axis=1) / scale, -1, 1)


def _pull_on_ranks(sample: Sample, name: str, values: np.ndarray) -> np.ndarray:
    """How the sum of `values` times that column's centred ranks grows with each row's weight, through the ranks."""
    groups = sample.once(_tie_groups, name)[0]
    totals = np.bincount(groups, values)
    return (totals.sum() / 2 - totals.cumsum() + totals / 2)[groups]


def _linearised_spearman(sample: Sample) -> tuple[float, np.ndarray]:
    """The correlation, and how it changes with each row's weight."""
    ranked, middle = sample.once(_ranked), (len(sample) + 1) / 2
    x, y = ranked.x - middle, ranked.y - middle
    xx, yy, xy = (x * x).sum(), (y * y).sum(), (x * y).sum()
    of_xy = x * y + _pull_on_ranks(sample, "x", y) + _pull_on_ranks(sample, "y", x)
    of_xx, of_yy = x * x + 2 * _pull_on_ranks(sample, "x", x), y * y + 2 * _pull_on_ranks(sample, "y", y)
    scale = np.sqrt(xx * yy)
    return xy / scale, (of_xy - xy * (of_xx / xx + of_yy / yy) / 2) / scale


def _spearman_slopes(sample: Sample, y: np.ndarray) -> list[np.ndarray]:
    return [sample.once(_linearised_spearman)[1]]


class Correlation(Summary):
    name = "correlation"
    title = "Correlation"
    question = "Do two numbers move together?"
    topic = topics.DRIVERS
    menu_order = 40
    picture = "scatter"
    has_slopes = True

    y: str = number_column("First number")
    x: str = axis_column("Second number")
    method: str = choice(
        "Kind of link", {"pearson": "Straight line (Pearson)", "spearman": "Any steady rise or fall (Spearman)"}
    )

    @classmethod
    def offers_for(cls, outcome: Column, others: Sequence[Column]) -> list[Offer]:
        if outcome.role != "amount" or [each.role for each in others] != ["amount"]:
            return []
        return [Offer({"y": outcome.name, "x": others[0].name}, rank=2 if others[0].name == outcome.before else 1)]

    def asked_of(self, sample: Sample) -> str:
        return f"Do {self.y} and {self.x} move together?"

    def prepare(self, sample: Sample) -> Sample:
        return sample if self.method == "pearson" else sample.sorted_by(sample.x)

    def terms(self, sample: Sample) -> list[Term]:
        kind = "correlation" if self.method == "pearson" else "rank correlation"
        link = "straight-line link" if self.method == "pearson" else "steady link"
        conclusions = Conclusions(
            above=f"{self.y} tends to be higher where {self.x} is higher",
            below=f"{self.y} tends to be lower where {self.x} is higher",
            unclear=f"show no clear {link} between {self.y} and {self.x}",
        )
        meaning = f"the {kind} between {self.y} and {self.x}"
        return [Term("correlation", meaning, -1, 1, null=0, conclusions=conclusions)]

    def as_measured(self, sample: Sample) -> Sample:
        return sample if self.method == "pearson" else sample.once(_ranked)

    def estimate(self, sample: Sample) -> float:
        for column, values in ((self.y, sample.y), (self.x, sample.x)):
            if np.ptp(values) == 0:
                raise TurnerError(f"{column!r} never changes, so it has no correlation; choose another column.")
        sample = self.as_measured(sample)
        return np.corrcoef(sample.x, sample.y)[0, 1]

    def evaluate(self, batch: Batch) -> np.ndarray:
        sample = batch.sample
        if self.method == "pearson":
            return _pearson(batch)
        if isinstance(batch, Counts) and sample.is_weighted:
            return _weighted_spearman(batch)
        if isinstance(batch, Counts):
            ties = (sample.once(_tie_groups, name) for name in "xy")
            return np.clip(rank_correlations(batch.drawn, *ties), -1, 1)
        from scipy.stats import rankdata  # slow to import, and only a shuffle needs it

        assert isinstance(batch, Responses)
        return _pearson(Responses(sample.once(_ranked), rankdata(batch.responses, axis=1)))

    def standard_errors(self, batch: Batch) -> np.ndarray | None:
        """Standard errors by the delta method, which does not assume that the data are normal."""
        if self.method != "pearson":
            return None
        size, *sums = batch.sums(_fourth_products)
        raw = {(0, 0): 1.0} | {power: total / size for power, total in zip(_POWERS, sums, strict=True)}

        def central(a: int, b: int) -> np.ndarray:
            return sum(  # type: ignore[return-value]
                special.comb(a, i) * special.comb(b, j) * raw[i, j] * (-raw[1, 0]) ** (a - i) * (-raw[0, 1]) ** (b - j)
                for i in range(a + 1)
                for j in range(b + 1)
            )

        sd_x, sd_y = np.sqrt(central(2, 0)), np.sqrt(central(0, 2))
        r, m22, m31, m13, m40, m04 = (
            central(a, b) / (sd_x**a * sd_y**b) for a, b in ((1, 1), (2, 2), (3, 1), (1, 3), (4, 0), (0, 4))
        )
        variance = m22 - r * (m31 + m13) + r**2 * (m40 + m04 + 2 * m22) / 4
        return np.sqrt(np.where(variance > 1e-13 * m22, variance, 0) / (size - 1))

    def leave_one_out(self, sample: Sample) -> tuple[np.ndarray, bool] | None:
        return super().leave_one_out(sample) if self.method == "pearson" else None

    @property
    def most_steps(self) -> int:
        return int(self.method == "spearman")

    def approximate(self, batch: Batch, steps: int) -> np.ndarray | None:
        if not isinstance(batch, Counts) or batch.sample.is_weighted:
            return None
        size, change = batch.sums(_spearman_slopes)
        return np.clip(batch.sample.once(_linearised_spearman)[0] + change * len(batch.sample) / size, -1, 1)

    def approximate_leave_one_out(self, sample: Sample) -> np.ndarray:
        estimate, slopes = sample.once(_linearised_spearman)
        return estimate - slopes[:, None] * len(sample) / (len(sample) - 1)

    def residuals(self, sample: Sample) -> np.ndarray:
        sample = self.as_measured(sample)
        x, y = sample.x - sample.x.mean(), sample.y - sample.y.mean()
        return y - x * (x * y).sum() / (x * x).sum()

    def textbook(self, sample: Sample, tail: float) -> Textbook | None:
        if self.method != "pearson" or sample.observation_count < 4:
            return None
        margins = special.ndtri([[tail], [1 - tail]]) / np.sqrt(sample.observation_count - 3)
        low, high = np.tanh(np.arctanh(self.evaluate(Counts.everything(sample))[0]) + margins)
        return Textbook("fisher z", low, high)

    def recommend(self, sample: Sample) -> Advice:
        return replace(super().recommend(sample), at_least_textbook=self.method == "pearson")

    def instead(self, purpose: Purpose, column: str = "") -> dict[str, Any] | None:
        other = self.x if column == self.y else self.y
        related: dict[str, dict[str, Any]] = {
            "curve": {"model": "spline", "y": other, "x": column},
            "compare by": {"model": "compare", "y": other, "group": column},
            "allow for": {"model": "linear", "y": self.y, "x": [self.x, column]},
        }
        return related.get(purpose)

    def hypotheses(self, sample: Sample) -> list[Hypothesis]:
        return [Hypothesis("shuffle", f"{self.y} and {self.x} were unrelated", "a correlation", self.evaluate)]

    def cost(self, sample: Sample) -> float:
        return 1.0 if self.method == "pearson" else 5.0
