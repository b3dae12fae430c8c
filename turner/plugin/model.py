"""The contract between a model's file and the rest of Turner."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from turner.control import check_cancelled
from turner.errors import Cancelled, TurnerError
from turner.plugin import topics
from turner.plugin.asking import Column, Offer, offers_by_position
from turner.plugin.batch import Batch, Counts
from turner.plugin.declared import Declared
from turner.plugin.optional import Appearance, Shortcuts, Theory
from turner.plugin.records import Term
from turner.plugin.sample import Sample


class Model(Declared, Appearance, Theory, Shortcuts):
    """A statistic to bootstrap. A subclass needs three things: a `name`, parameters as fields, and `estimate`.

    The methods below come next. All else is in optional.py.

    >>> from turner.plugin import number_column
    >>> class Midrange(Model):
    ...     name = "midrange"
    ...     y: str = number_column("Values")
    ...
    ...     def estimate(self, sample):
    ...         return (sample.y.min() + sample.y.max()) / 2
    >>> [parameter.name for parameter in Midrange.parameters()]
    ['y']
    """

    def estimate(self, sample: Sample) -> Any:
        """The statistic: a number, or one for each term. NaN or a TurnerError where it is undefined."""
        raise NotImplementedError

    def terms(self, sample: Sample) -> Sequence[Term]:
        """What each of those numbers is."""
        meaning = f"the {(self.title or self.name).lower()}"
        if column := getattr(self, "y", None):
            meaning += f" of {column}"
        return [Term(self.name, meaning)]

    @classmethod
    def offers_for(cls, outcome: Column, others: Sequence[Column]) -> list[Offer]:
        """The questions it can answer about these columns. By default they must fill its required parameters."""
        return offers_by_position(cls.parameters(), [outcome, *others])

    def asked_of(self, sample: Sample) -> str:
        """The question, in the columns' own words."""
        return f"{self.question or self.title or self.name} ({', '.join(self.columns_used())})".removesuffix(" ()")

    def compared_figures(self) -> "Model | None":
        """A model of the figures that a comparison compares: a term for each of its terms, then the reference."""
        return None

    def family_on(self, sample: Sample) -> str:
        """The family that tells its answer: the one that it names, or else the one that its other members suggest."""
        if self.answer_family:
            return self.answer_family
        if self.outcome_link:
            return "regression"
        if self.compared_figures() is not None:
            return "comparison"
        is_curve = self.topic == topics.CURVES and self.picture == "scatter" and len(self.columns_used()) == 2
        return "curve" if is_curve and self.curve_axis(sample) is not None else "estimate"

    @property
    def has_slopes(self) -> bool:
        """Whether its terms say how y goes with x in a straight line, which the checks then question."""
        return self.picture == "scatter"

    def prepare(self, sample: Sample) -> Sample:
        """Refuse, reorder or reshape the sample, once, before anything else."""
        return sample

    def evaluate(self, batch: Batch) -> np.ndarray:
        """`estimate` on every resample: resamples x terms, or a vector for one term. Override it for speed."""
        values = np.empty((len(batch), len(self.terms(batch.sample))))
        for index in range(len(batch)):
            values[index] = estimate_or_nan(self, batch.resample(index))
        return values


def estimate_or_nan(model: Model, sample: Sample) -> Any:
    check_cancelled()
    try:
        return model.estimate(sample)
    except Cancelled:
        raise
    except (TurnerError, ArithmeticError, ValueError, IndexError):
        return np.nan


def whole_estimate(model: Model, sample: Sample) -> np.ndarray:
    """Each term's estimate, with any weights. `estimate` need not know of them, but is asked since it may refuse."""
    with np.errstate(all="ignore"):
        estimate = np.atleast_1d(np.asarray(model.estimate(sample), float))
    return evaluated(model, Counts.everything(sample))[0] if sample.is_weighted else estimate


def evaluated(model: Model, batch: Batch, steps: int = 0) -> np.ndarray:
    """The replicates, as resamples x terms, approximate with `steps`. One undefined term makes its whole row NaN."""
    check_cancelled()
    with np.errstate(all="ignore"):
        found = model.approximate(batch, steps) if steps else None
        values = np.array(model.evaluate(batch) if found is None else found, dtype=float).reshape(len(batch), -1)
    if not np.isfinite(values).all():
        values[~np.isfinite(values).all(axis=1)] = np.nan
    return values


def errors_of(model: Model, batch: Batch) -> np.ndarray | None:
    if batch.sample.weight_of_row is not None:  # the formulas would take a weight for so many observations
        return None
    check_cancelled()
    with np.errstate(all="ignore"):
        errors = model.standard_errors(batch)
    return None if errors is None else errors.reshape(len(batch), -1)
