import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from turner.plugin import (
    Advice,
    Batch,
    Column,
    Counts,
    GroupsDrawn,
    Hypothesis,
    Offer,
    Parameter,
    Purpose,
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
    number_column,
    planned_shares,
    predictor_columns,
    success_level,
    topics,
    trials_column,
)

_PLACES_AND_TIMES = ("time", "meal", "site", "store", "shop", "branch", "school", "hospital", "location")


def _per(sample: Sample, y: np.ndarray) -> list[np.ndarray]:
    return [sample.per]


class Compare(Summary):
    name = "compare"
    answer_family = "comparison"
    title = "Comparison of groups"
    question = "Is one group higher than another?"
    topic = topics.GROUPS
    menu_order = 30
    picture = "groups"
    measures_y = True

    y: str | tuple[str, ...] = any_column("Outcome", or_one_for_each="group")
    group: str | None = group_column("Groups to compare", optional=True)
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

    out_of: str | None = trials_column()
    per: str | None = number_column(
        "Per",
        "Compare a ratio of totals, such as revenue per session: the column to divide by.",
        optional=True,
        advanced=True,
    )
    adjust: tuple[str, ...] | None = predictor_columns(
        "Compare like with like in",
        "Allows for the groups' differences in these columns.",
        optional=True,
        advanced=True,
    )
    split: tuple[tuple[str, float], ...] | None = planned_shares(
        "Planned split", "Each group's intended share of the rows, to check that the split came out so.", of="group"
    )

    def __post_init__(self) -> None:
        if self.group is None and isinstance(self.y, str):
            raise TurnerError(
                "The compare model needs group (Groups to compare); name a column for it, or give y "
                "one column for each group."
            )
        if self.group is not None and not isinstance(self.y, str):
            raise TurnerError("y takes one value here, or one column for each group and then no group; use one way.")
        if not self.smooth and (self.out_of or self.per or self.adjust):
            raise TurnerError("Medians cannot be compared with out_of, per or adjust; compare averages instead.")
        if self.per and (self.binary or self.adjust):
            raise TurnerError("per compares a ratio of totals, which takes no shares, out_of or adjust; leave one out.")

    @classmethod
    def offers_for(cls, outcome: Column, others: Sequence[Column]) -> list[Offer]:
        if len(others) != 1 or not others[0].is_groups:
            return []
        (group,) = others
        groups = {"group": group.name, "reference": group.reference}
        # Among several groups with no control, "do they differ?" is the usual question, and segments answer that.
        rank = 1 if group.role == "two values" or group.reference else 2
        if outcome.role == "amount":
            averages = {"y": outcome.name, **groups}
            return [Offer(averages, rank), Offer({**averages, "statistic": "median"}, rank + 1)]
        if outcome.as_outcome is None:
            return []
        shares = {**outcome.as_outcome, **groups, "statistic": "proportion"}
        return [Offer(shares, rank), Offer({**shares, "relative": True}, rank + 1)]

    def asked_of(self, sample: Sample) -> str:
        others, (base,) = self._split(sample, np.array(sample.labels["group"], object))
        base_name = formulas.group_name(self.group, base)
        is_plain = self.smooth and not (self.binary or self.per) and isinstance(self.y, str)
        subject = self.y if is_plain else f"the {self._subject(sample)}"
        if self.relative:
            to = others[0] if len(others) == 1 else f"each other {self.group or 'column'}"
            return f"What is the lift in {subject} from {base_name} to {to}{self._alike()}?"
        if len(others) > 1:
            return f"How does {subject} in each {self.group or 'column'} compare with {base_name}{self._alike()}?"
        at = "at" if (self.group or "").lower() in _PLACES_AND_TIMES else "for"
        other = formulas.group_name(self.group, others[0])
        return f"Is {subject} higher {at} {other} than {at} {base}{self._alike()}?"

    def compared_figures(self) -> Summary:
        return _EachGroup.build(self.arguments() | {"relative": False, "simultaneous": False})

    @property
    def y_stands_alone(self) -> bool:
        return not (self.per or self.adjust)

    @property
    def smooth(self) -> bool:
        return self.statistic != "median"

    @property
    def joint(self) -> bool:
        return self.simultaneous

    def column_kind(self, parameter: Parameter) -> str:
        if parameter.name != "y":
            return parameter.kind
        return "outcome_column" if self.statistic == "proportion" or self.out_of else "number_column"

    def prepare(self, sample: Sample) -> Sample:
        levels = sample.labels["group"]
        if self.success is not None and not self.binary:
            raise TurnerError("success applies only to shares; set statistic to 'proportion', or leave it out.")
        if len(levels) < 2:
            raise TurnerError(f"{self.group!r} holds only {levels[0]!r}; choose a column with two or more groups.")
        if lone := [levels[code] for code in np.flatnonzero(sample.group_observations() < 2)]:
            raise TurnerError(
                f"In {self.group or 'the columns'!r}, {listing(lone, 5)} has only one row, so its uncertainty is "
                "unknown; leave that row out or choose another column."
            )
        if self.relative and (base := self._levels(sample)[self._reference(sample)]) <= 0:
            raise TurnerError(
                f"A percentage lift needs a reference above zero, but {levels[self._reference(sample)]!r} has "
                f"{base:g}; compare by difference, or choose another reference."
            )
        if self.split and not (
            len(self.split) == len(levels)
            and {match_level(name, levels) for name, _ in self.split} == set(range(len(levels)))
        ):
            raise TurnerError(f"split needs one share for each of {listing(levels)}; correct it, or leave it out.")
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

    def _adjusted(self, sample: Sample) -> tuple[np.ndarray, np.ndarray]:
        return sample.once(formulas.adjusted_fits, sample.labels["group"])

    def _plain_levels(self, sample: Sample) -> np.ndarray:
        """Each group's figure if every row counts once."""
        groups = sample.group_slices()
        if self.adjust:
            return self._adjusted(sample)[0]
        if self.per:
            totals = np.array([sample.per[rows].sum() for rows in groups])
            if (is_zero := np.abs(totals) <= 1e-12 * np.abs(sample.per).sum()).any():
                name = sample.labels["group"][is_zero.argmax()]
                raise TurnerError(
                    f"{self.per!r} adds up to zero in {name!r}; leave that group out, or check the column."
                )
            return np.array([sample.y[rows].sum() for rows in groups]) / totals
        summary = np.mean if self.smooth else np.median
        return np.array([summary(sample.y[rows]) if rows.stop > rows.start else np.nan for rows in groups])

    def _batch_levels(self, batch: Batch) -> np.ndarray:
        if self.adjust:
            return formulas.adjusted_means(batch)
        if self.per:
            return formulas.ratios_of_sums(batch, per="per")
        return batch.moments().mean if self.smooth else batch.quantile(0.5)

    def _levels(self, sample: Sample) -> np.ndarray:
        plain = self._plain_levels(sample)
        with np.errstate(all="ignore"):
            return self._batch_levels(Counts.everything(sample))[0] if sample.is_weighted else plain

    def _is_share(self, sample: Sample) -> bool:
        return self.smooth and self.y_stands_alone and sample.once(formulas.is_zero_or_one)

    def _subject(self, sample: Sample) -> str:
        name = self.y if isinstance(self.y, str) else "value"
        if self.out_of:
            return f"rate of {name} out of {self.out_of}"
        if self.binary:
            return f"share with {formulas.event(self, sample)}"
        if self.per:
            return f"{name} per {self.per}"
        return f"{'average' if self.smooth else 'median'} {name}"

    def _alike(self) -> str:
        return f" among rows alike in {' and '.join(self.adjust)}" if self.adjust else ""

    def _own_figure(self, sample: Sample) -> Term:
        """The term, still without a name, that describes any one group's own figure."""
        low, high = -math.inf, math.inf
        if self.y_stands_alone:
            low, high = (0, 1) if self._is_share(sample) else formulas.possible_range(sample.y)
        term = Term("", f"the {self._subject(sample)}{self._alike()}", low, high)
        if self.binary:
            return replace(term, shown_as="percent")
        return term if self.per else replace(term, unit_of=self.y if isinstance(self.y, str) else self.y[0])

    def terms(self, sample: Sample) -> list[Term]:
        others, (base,) = self._split(sample, np.array(sample.labels["group"], object))
        subject = self._subject(sample) + self._alike()
        if self.relative:
            low = 0 if sample.y.min() >= 0 and self.y_stands_alone else -math.inf
            like = Term("", low=low, null=1, shown_as="lift")
        else:
            own = self._own_figure(sample)
            like = Term("", low=own.low - own.high, high=own.high - own.low, null=0, unit_of=own.unit_of)
            like = replace(like, shown_as="points") if self.binary else like

        def against_reference(other: str) -> Term:
            name, meaning = f"{other} - {base}", f"the difference in the {subject}, {other} minus {base},"
            if self.relative:
                name, meaning = f"{other} / {base}", f"the lift in the {subject} from {base} to {other}"
            return replace(like, name=name, meaning=meaning, group=other)

        return [against_reference(other) for other in others]

    def estimate(self, sample: Sample) -> np.ndarray:
        return self._contrast(sample, self._plain_levels(sample))

    def evaluate(self, batch: Batch) -> np.ndarray:
        return self._contrast(batch.sample, self._batch_levels(batch))

    def _variances(self, batch: Batch) -> np.ndarray:
        """The variance of each group's figure, as resamples x groups."""
        if self.per:
            return formulas.ratio_errors(batch, per="per") ** 2
        size, _, variance = batch.moments()
        return variance / size

    def standard_errors(self, batch: Batch) -> np.ndarray | None:
        if not self.smooth or self.adjust:
            return None
        others, base = self._split(batch.sample, self._variances(batch))
        if not self.relative:
            return np.sqrt(others + base)
        reference_level = self._split(batch.sample, self._batch_levels(batch))[1]
        return np.sqrt(others + self.evaluate(batch) ** 2 * base) / reference_level

    def residuals(self, sample: Sample) -> np.ndarray | None:
        if self.adjust:
            return self._adjusted(sample)[1]
        return sample.y - self._levels(sample)[sample.group] * sample.per if self.per else super().residuals(sample)

    def groups_drawn(self, sample: Sample) -> GroupsDrawn | None:
        if self.per:
            dots = sample.y / np.where(sample.per == 0, np.nan, sample.per)
            return GroupsDrawn(self._subject(sample), dots, "Ratio of the group's totals", self._levels(sample))
        return GroupsDrawn("", sample.y, "Adjusted average", self._levels(sample)) if self.adjust else None

    def cost(self, sample: Sample) -> float:
        return formulas.adjustment_cost(sample) if self.adjust else super().cost(sample)

    def recommend(self, sample: Sample) -> Advice:
        if self._is_share(sample):
            return formulas.advice_for_shares(sample)
        if not self.smooth or self.adjust:
            return super().recommend(sample)
        is_positive = sample.y.min() > 0 and not (self.per and sample.per.min() < 0)
        return replace(formulas.STUDENTIZED, scale="log" if self.relative and is_positive else None)

    def textbook(self, sample: Sample, tail: float) -> Textbook | None:
        if self._is_share(sample):
            return self._combined_wilson(sample, tail)
        if self.relative or not self.smooth or not self.y_stands_alone:
            return None
        groups = sample.group_slices()
        reference = groups.pop(self._reference(sample))
        low, high = np.transpose([formulas.welch_interval(sample, rows, reference, tail) for rows in groups])
        return Textbook("welch", low, high)

    def _combined_wilson(self, sample: Sample, tail: float) -> Textbook:
        """Two Wilson intervals joined by Newcombe's method, or for a ratio by Donner and Zou's form of it."""
        _, lows, highs, _ = formulas.share_interval(sample, tail)
        (p1, p0), (low1, low0), (high1, high0) = (self._split(sample, v) for v in (self._levels(sample), lows, highs))
        if not self.relative:
            low, high = p1 - p0 - np.hypot(p1 - low1, high0 - p0), p1 - p0 + np.hypot(high1 - p1, p0 - low0)
            return Textbook("wilson", low, high, allows_for_weights=True)
        product, top, bottom = p1 * p0, low1 * (2 * p1 - low1), low0 * (2 * p0 - low0)
        low = top / (product + np.sqrt(np.maximum(product**2 - top * high0 * (2 * p0 - high0), 0)))
        high = (product + np.sqrt(np.maximum(product**2 - bottom * high1 * (2 * p1 - high1), 0))) / bottom
        return Textbook("wilson", np.where(p1 == 0, 0.0, low), high, allows_for_weights=True)

    def denominators(self, batch: Batch) -> dict[str, np.ndarray]:
        sample, found = batch.sample, {}
        if self.per:
            totals = batch.group_sums(_per)[1].T
            found = {
                f"the total {self.per} of {name}": each
                for name, each in zip(sample.labels["group"], totals, strict=True)
            }
        if self.relative:
            code = self._reference(sample)
            found[f"the {self._subject(sample)} of {sample.labels['group'][code]}"] = self._batch_levels(batch)[:, code]
        return found

    def instead(self, purpose: Purpose, column: str = "") -> dict[str, Any] | None:
        if purpose == "pair by" and self.statistic == "mean" and self.y_stands_alone and not self.relative:
            return {"model": "paired", "y": self.y, "group": self.group, "pair": column, "reference": self.reference}
        if purpose == "difference" and self.relative:
            return {"relative": False}
        return {"simultaneous": True} if purpose == "all at once" else None

    def _difference(self, batch: Batch) -> np.ndarray:
        return np.subtract(*self._split(batch.sample, self._batch_levels(batch)))

    def hypotheses(self, sample: Sample) -> list[Hypothesis]:
        grouping = self.group or "the column"
        groups = f"the groups in {self.group}" if self.group else "the columns"
        same = f"{groups} had the same {self._subject(sample)}{self._alike()}"
        if not self.y_stands_alone:
            return [Hypothesis("centred", same, "a difference")]
        two, found = len(sample.labels["group"]) == 2, []
        if two:
            claim = f"{self.y if isinstance(self.y, str) else 'the values'} had no link with {grouping}"
            found.append(Hypothesis("shuffle", claim, "a difference", self._difference))
        if self.smooth:
            found.append(Hypothesis("equal-means", same, "a gap between the averages"))
        if two and self.smooth:
            found.append(Hypothesis("tilted", same, "a difference", self._difference))
        return found


class _EachGroup(Compare):
    """The groups' own figures, with the reference last."""

    name = ""

    def _contrast(self, sample: Sample, values: np.ndarray) -> np.ndarray:
        return np.concatenate(self._split(sample, values), axis=-1)

    def terms(self, sample: Sample) -> list[Term]:
        labels, like = self._contrast(sample, np.array(sample.labels["group"], object)), self._own_figure(sample)
        if self.binary:  # adjusted shares too
            like = replace(like, low=0, high=1)
        return [replace(like, name=formulas.group_name(self.group, label)) for label in labels]

    def standard_errors(self, batch: Batch) -> np.ndarray | None:
        if not self.smooth or self.adjust:
            return None
        return np.sqrt(self._contrast(batch.sample, self._variances(batch)))

    def textbook(self, sample: Sample, tail: float) -> Textbook | None:
        if not (self.smooth and self.y_stands_alone):
            return None
        if self._is_share(sample):
            found = formulas.share_interval(sample, tail)
        else:
            each = [formulas.mean_interval(sample, tail, rows) for rows in sample.group_slices()]
            found = Textbook("t", np.concatenate([one.low for one in each]), np.concatenate([one.high for one in each]))
        return found._replace(low=self._contrast(sample, found.low), high=self._contrast(sample, found.high))
