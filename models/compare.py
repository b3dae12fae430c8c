import math
from dataclasses import replace

import numpy as np

from turner.plugin import (
    Advice,
    Batch,
    Hypothesis,
    Parameter,
    Sample,
    Summary,
    Term,
    Textbook,
    TurnerError,
    any_column,
    choice,
    flag,
    formulas,
    group_column,
    level,
    listing,
    match_level,
    success_level,
    topics,
)


class Compare(Summary):
    name = "compare"
    title = "Comparison of groups"
    question = "Is one group higher than another?"
    topic = topics.GROUPS
    menu_order = 30
    picture = "groups"
    measures_y = True

    y: str = any_column("Outcome")
    group: str = group_column("Groups to compare")
    statistic: str = choice(
        "Compare their", {"mean": "Averages", "median": "Medians", "proportion": "Shares (conversion rates)"}
    )
    success: str | None = success_level(shown_if=("statistic", "proportion"))
    reference: str | None = level("Compare against", "By default the first group.", of="group")
    relative: bool = flag(
        "Show as a percentage lift", help="From 10% to 12% is 2 percentage points, but a lift of 20%."
    )
    simultaneous: bool = flag(
        "Hold for all comparisons at once",
        help="Widens the intervals, so that the confidence level applies to all of them together.",
    )

    @property
    def smooth(self) -> bool:
        return self.statistic != "median"

    @property
    def joint(self) -> bool:
        return self.simultaneous

    def column_kind(self, parameter: Parameter) -> str:
        if parameter.name != "y":
            return parameter.kind
        return "outcome_column" if self.statistic == "proportion" else "number_column"

    def prepare(self, sample: Sample) -> Sample:
        levels = sample.labels["group"]
        if self.success is not None and not self.binary:
            raise TurnerError("success applies only to shares; set statistic to 'proportion', or leave it out.")
        if len(levels) < 2:
            raise TurnerError(f"{self.group!r} holds only {levels[0]!r}; choose a column with two or more groups.")
        if lone := [levels[code] for code in np.flatnonzero(np.bincount(sample.group) < 2)]:
            raise TurnerError(
                f"In {self.group!r}, {listing(lone, 5)} has only one row, so its uncertainty is unknown; "
                "leave that row out or choose another column."
            )
        if self.relative and (base := self._levels(sample)[self._reference(sample)]) <= 0:
            raise TurnerError(
                f"A percentage lift needs a reference above zero, but {levels[self._reference(sample)]!r} has "
                f"{base:g}; compare by difference, or choose another reference."
            )
        return sample if self.smooth else sample.sorted_by(sample.y)

    def _reference(self, sample: Sample) -> int:
        levels = sample.labels["group"]
        code = 0 if self.reference is None else match_level(self.reference, levels)
        if code is None:
            raise TurnerError(f"reference must be one of {listing(levels)}, not {self.reference!r}.")
        return code

    def _split(self, sample: Sample, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The other groups' values and the reference's, along the last axis."""
        code = self._reference(sample)
        return np.delete(values, code, axis=-1), values[..., [code]]

    def _contrast(self, sample: Sample, values: np.ndarray) -> np.ndarray:
        others, base = self._split(sample, values)
        if not self.relative:
            return others - base
        return np.where(base > 1e-12 * np.abs(others), others / base, np.nan)

    def _levels(self, sample: Sample) -> np.ndarray:
        summary = np.mean if self.smooth else np.median
        groups = [sample.y[rows] for rows in sample.group_slices()]
        return np.array([summary(y) if y.size else np.nan for y in groups])

    def _is_share(self, sample: Sample) -> bool:
        return self.smooth and sample.once(formulas.is_zero_or_one)

    def terms(self, sample: Sample) -> list[Term]:
        others, (base,) = self._split(sample, np.array(sample.labels["group"], object))
        subject = f"{'average' if self.smooth else 'median'} {self.y}"
        if self.binary:
            subject = f"share with {self.y} = {sample.labels['y'][0]}"
        if self.relative:
            low = 0 if sample.y.min() >= 0 else -math.inf
            sign, wording, like = "/", "lift in the {} from {} to {}", Term("", low=low, null=1, shown_as="lift")
        else:
            low, high = (0, 1) if self._is_share(sample) else formulas.possible_range(sample.y)
            like = Term("", "", low - high, high - low, 0, unit_of=self.y)
            like = replace(like, unit_of=None, shown_as="points") if self.binary else like
            sign, wording = "-", "difference in the {0}, {2} minus {1},"
        return [
            replace(like, name=f"{other} {sign} {base}", meaning="the " + wording.format(subject, base, other))
            for other in others
        ]

    def estimate(self, sample: Sample) -> np.ndarray:
        return self._contrast(sample, self._levels(sample))

    def _batch_levels(self, batch: Batch) -> np.ndarray:
        return batch.moments().mean if self.smooth else batch.quantile(0.5)

    def evaluate(self, batch: Batch) -> np.ndarray:
        return self._contrast(batch.sample, self._batch_levels(batch))

    def standard_errors(self, batch: Batch) -> np.ndarray | None:
        if not self.smooth:
            return None
        size, mean, variance = batch.moments()
        others, base = self._split(batch.sample, variance / size)
        if not self.relative:
            return np.sqrt(others + base)
        return np.sqrt(others + self.evaluate(batch) ** 2 * base) / self._split(batch.sample, mean)[1]

    def recommend(self, sample: Sample) -> Advice:
        if self._is_share(sample):
            return formulas.advice_for_shares(sample)
        if not self.smooth:
            return super().recommend(sample)
        return replace(formulas.STUDENTIZED, scale="log" if self.relative and sample.y.min() > 0 else None)

    def textbook(self, sample: Sample, tail: float) -> Textbook | None:
        if self._is_share(sample):
            return self._combined_wilson(sample, tail)
        if self.relative or not self.smooth:
            return None
        groups = [sample.y[rows] for rows in sample.group_slices()]
        reference = groups.pop(self._reference(sample))
        low, high = np.transpose([formulas.welch_interval(y, reference, tail) for y in groups])
        return Textbook("welch", low, high)

    def _combined_wilson(self, sample: Sample, tail: float) -> Textbook:
        """Newcombe's way of joining two Wilson intervals, and Donner and Zou's form of it for a ratio."""
        _, lows, highs = formulas.share_interval(sample, tail)
        (p1, p0), (low1, low0), (high1, high0) = (self._split(sample, v) for v in (self._levels(sample), lows, highs))
        if not self.relative:
            low, high = p1 - p0 - np.hypot(p1 - low1, high0 - p0), p1 - p0 + np.hypot(high1 - p1, p0 - low0)
            return Textbook("wilson", low, high)
        product, top, bottom = p1 * p0, low1 * (2 * p1 - low1), low0 * (2 * p0 - low0)
        low = top / (product + np.sqrt(np.maximum(product**2 - top * high0 * (2 * p0 - high0), 0)))
        high = (product + np.sqrt(np.maximum(product**2 - bottom * high1 * (2 * p1 - high1), 0))) / bottom
        return Textbook("wilson", np.where(p1 == 0, 0.0, low), high)

    def _difference(self, batch: Batch) -> np.ndarray:
        return np.subtract(*self._split(batch.sample, self._batch_levels(batch)))

    def hypotheses(self, sample: Sample) -> list[Hypothesis]:
        two = len(sample.labels["group"]) == 2
        subject = f"share with {self.y} = {sample.labels['y'][0]}" if self.binary else f"average {self.y}"
        same_means = f"the groups in {self.group} had the same {subject}"
        found = []
        if two:
            claim = f"{self.y} had no link with {self.group}"
            found.append(Hypothesis("shuffle", claim, "a difference", self._difference))
        if self.smooth:
            found.append(Hypothesis("equal-means", same_means, "a gap between the averages"))
        if two and self.smooth:
            found.append(Hypothesis("tilted", same_means, "a difference", self._difference))
        return found
