from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from turner.plugin import (
    Average,
    Batch,
    Column,
    Hypothesis,
    Note,
    Offer,
    Purpose,
    Sample,
    Summary,
    Term,
    Textbook,
    TurnerError,
    category_column,
    formulas,
    level,
    listing,
    match_level,
    number_column,
    topics,
)


class Paired(Average):
    """Each pair is one row with y and x, or two rows that share a value of `pair` and differ in `group`."""

    name = "paired"
    answer_family = "comparison"
    title = "Paired difference"
    question = "Did the same rows change between two columns?"
    topic = topics.GROUPS
    menu_order = 31
    measures_y = True

    y: str = number_column("After", "The second measurement. The answer is this minus the first.")
    x: str | None = number_column(
        "Before", "The first measurement of the same row.", optional=True, shown_if=("pair", None)
    )
    pair: str | None = category_column(
        "Two rows for each",
        "If before and after are in separate rows: the column that says whose they are.",
        optional=True,
        advanced=True,
    )
    group: str | None = category_column(
        "Before or after", "The column that tells a pair's two rows apart.", optional=True, advanced=True
    )
    reference: str | None = level("Value that means before", "By default the first.", of="group", advanced=True)

    def __post_init__(self) -> None:
        in_two_rows = (self.pair, self.group, self.reference) != (None, None, None)
        if self.x is not None and in_two_rows:
            raise TurnerError("x (Before) is for pairs in one row, and pair and group for pairs in two; use one way.")
        if self.x is None and not (self.pair and self.group):
            raise TurnerError(
                "The paired model needs x (Before); name a column for it, or pair and group if each pair has two rows."
            )

    @classmethod
    def offers_for(cls, outcome: Column, others: Sequence[Column]) -> list[Offer]:
        if [each.role for each in (outcome, *others)] != ["amount", "amount"]:
            return []
        return [Offer({"y": outcome.name, "x": others[0].name}, rank=1 if others[0].name == outcome.before else 3)]

    def asked_of(self, sample: Sample) -> str:
        if self.x is not None:
            return f"Is {self.y} higher than {self.x}, row by row?"
        before, after = sample.labels["group"]
        return f"Is {self.y} higher at {self.group} = {after} than at {before}, for the same {self.pair}?"

    def compared_figures(self) -> Summary:
        return _BeforeAndAfter.build(self.arguments())

    def prepare(self, sample: Sample) -> Sample:
        if self.x is None:
            sample = self._side_by_side(sample)
        differences = sample.y - sample.x
        # 0.3 - 0.1 and 0.4 - 0.2 differ in the last bit; equal differences must stay ties.
        largest = max(np.abs(sample.y).max(), np.abs(sample.x).max())
        return sample.with_columns(y=differences.round(14 - int(np.log10(largest))) if largest else differences)

    def _before(self, levels: tuple[str, ...]) -> int:
        if len(levels) != 2:
            raise TurnerError(
                f"A pair has two rows, so {self.group!r} needs two values, but it has {listing(levels)}; "
                "filter the rows to the two that you want to compare."
            )
        before = 0 if self.reference is None else match_level(self.reference, levels)
        if before is None:
            raise TurnerError(f"reference must be one of {listing(levels)}, not {self.reference!r}.")
        return before

    def _side_by_side(self, sample: Sample) -> Sample:
        levels, pairs = sample.labels["group"], sample.labels["pair"]
        before = self._before(levels)
        slots = 2 * sample.pair + (sample.group != before)
        occupants = np.bincount(slots, sample.copies_of_row, 2 * len(pairs)).reshape(-1, 2)
        if crowded := np.flatnonzero(occupants.max(axis=1) > 1).tolist():
            raise TurnerError(
                f"{self.pair} {pairs[crowded[0]]!r} has {occupants[crowded[0]].sum():.0f} rows, but a pair has one "
                f"with {self.group} = {levels[0]} and one with {levels[1]}; filter the extra rows out, or compare "
                f"groups with {self.pair!r} as the clusters."
            )
        is_whole = occupants.min(axis=1) == 1
        if is_whole.sum() < 3:
            raise TurnerError(f"Only {is_whole.sum()} values of {self.pair!r} have both rows; 3 pairs are needed.")
        index = np.empty(occupants.size, int)
        index[slots] = np.arange(len(sample))
        first, second = index.reshape(-1, 2)[is_whole].T
        text = f"The rows form {is_whole.sum():,} pairs, and both rows of a pair have its influence."
        if lone := [pairs[code] for code in np.flatnonzero(~is_whole)]:
            text += f" Left out, for want of a second row: {self.pair} {listing(lone, 5)}."
        weights = sample.weight_of_row
        return replace(
            sample.take(second),
            columns={"y": sample.y[second], "x": sample.y[first]},
            positions=np.argsort(np.argsort(sample.positions[second])),
            labels={"group": (levels[before], levels[1 - before])},
            weight_of_row=None if weights is None else (weights[first] + weights[second]) / 2,
            partner_of_row=sample.rows[first],
        ).with_notes(Note("paired", "info", text))

    def _sides(self, sample: Sample) -> tuple[str, str]:
        if self.x is not None:
            return self.y, self.x
        before, after = sample.labels["group"]
        return f"{self.y} at {self.group} = {after}", f"that at {before}"

    def terms(self, sample: Sample) -> list[Term]:
        after, before = self._sides(sample)
        return [Term("difference", f"the average of {after} minus {before}", null=0, unit_of=self.y)]

    def is_share(self, sample: Sample) -> bool:
        return False

    def instead(self, purpose: Purpose, column: str = "") -> dict[str, Any] | None:
        return {"model": "compare", "y": [self.x, self.y]} if purpose == "unpair" and self.x else None

    def hypotheses(self, sample: Sample) -> list[Hypothesis]:
        after, before = self._sides(sample)
        claim = f"{after} and {before} were interchangeable within each {'pair' if self.x is None else 'row'}"
        return [Hypothesis("signs", claim, "an average difference", self.evaluate)]


def _after_and_before(sample: Sample, y: np.ndarray) -> list[np.ndarray]:
    centre = np.median(sample.x)
    after, before = sample.x + y - centre, sample.x - centre  # y has become the difference
    return [after, before, after**2, before**2]


class _BeforeAndAfter(Paired):
    """The two averages themselves, from the same pairs."""

    name = ""
    measures_y = False

    def terms(self, sample: Sample) -> list[Term]:
        if self.x is not None:
            return [Term(name, "the average", unit_of=name) for name in (self.y, self.x)]
        names = [formulas.group_name(self.group, label) for label in reversed(sample.labels["group"])]
        return [Term(name, f"the average {self.y}", unit_of=self.y) for name in names]

    def estimate(self, sample: Sample) -> Any:
        return np.array([(sample.x + sample.y).mean(), sample.x.mean()])

    def evaluate(self, batch: Batch) -> np.ndarray:
        size, *sums = batch.sums(_after_and_before)
        return np.column_stack(sums[:2]) / size[:, None] + np.median(batch.sample.x)

    def standard_errors(self, batch: Batch) -> np.ndarray:
        size, *sums = batch.sums(_after_and_before)
        squares = [formulas.sum_of_squares(size, sums[side], sums[side + 2]) for side in (0, 1)]
        return np.sqrt(np.column_stack(squares) / (size * (size - 1))[:, None])

    def textbook(self, sample: Sample, tail: float) -> Textbook:
        each = [formulas.mean_interval(sample.with_columns(y=y), tail) for y in (sample.x + sample.y, sample.x)]
        return Textbook("t", np.concatenate([one.low for one in each]), np.concatenate([one.high for one in each]))
