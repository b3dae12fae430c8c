"""The contract between a model's file and the rest of Turner."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Literal, NamedTuple, Self, dataclass_transform

import numpy as np

from turner.control import check_cancelled
from turner.errors import Cancelled, TurnerError, listing
from turner.plugin.batch import Batch, LeaveOneOut
from turner.plugin.hypotheses import Hypothesis
from turner.plugin.parameters import Parameter
from turner.plugin.sample import Sample

Picture = Literal["values", "shares", "groups", "scatter", "series"]  # how the page shows the data


@dataclass(frozen=True)
class Term:
    """One number that a model estimates."""

    name: str
    meaning: str = ""  # completes "... is 12.3", as in "the average price"
    low: float = -math.inf  # the values that are possible
    high: float = math.inf
    null: float | None = None  # the value that means "no difference" or "no link"
    unit_of: str | None = None  # the column whose unit it has
    # percent: a share. points: a difference of shares. lift: a ratio, shown as a change in percent.
    # odds: a log odds ratio. log: spans orders of magnitude, so is plotted and diagnosed as its log.
    shown_as: Literal["number", "percent", "points", "lift", "odds", "log"] = "number"
    headline: bool = True  # False for a term that is seldom the question, such as an intercept


@dataclass(frozen=True)
class Advice:
    """The interval that suits a model and a sample. `method` may be "textbook"."""

    method: str
    reason: str  # completes "It was chosen because ..."
    scale: str | None = None


class Textbook(NamedTuple):
    """An interval from a formula, with an end for each term. NaN where a term has none."""

    name: str
    low: np.ndarray
    high: np.ndarray


class Fitted(NamedTuple):
    """What the schemes that rebuild y from a regression's residuals need."""

    residuals: np.ndarray
    leverage: np.ndarray
    predictors: np.ndarray  # rows x columns, without a constant
    mean_zero: bool  # False if the fit does not balance its residuals by their mean


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Model:
    """Subclass it, name it, declare its parameters as fields and write `estimate`. The rest is optional."""

    name: ClassVar[str] = ""
    title: ClassVar[str] = ""  # the statistical name
    question: ClassVar[str] = ""  # in the user's words
    topic: ClassVar[str] = "Other questions"  # the menu's heading
    menu_order: ClassVar[int] = 1000
    picture: ClassVar[Picture] = "values"
    failure_cause: ClassVar[str] = "for example, a category or all variation was missing"
    default_scheme: ClassVar[str | None] = None
    # y is a plain measurement, so that it may be smoothed or drawn from a distribution.
    measures_y: ClassVar[bool] = False
    # Two copies of a row differ from two equal rows, so equal rows are never pooled.
    tells_copies_apart: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True)(cls)

    def __reduce__(self) -> tuple[Any, ...]:
        # A class that was loaded by path cannot be imported by name in another process.
        from turner.plugin.registry import origin_of, rebuild

        return rebuild, (self.name, origin_of(type(self)), self.arguments())

    @classmethod
    def parameters(cls) -> list[Parameter]:
        return [replace(item.metadata["parameter"], name=item.name) for item in fields(cls)]  # type: ignore[arg-type]

    @classmethod
    def build(cls, arguments: Mapping[str, Any]) -> Self:
        """The model with these parameters, checked. None stands for a parameter's default."""
        declared = {parameter.name: parameter for parameter in cls.parameters()}
        given = {name: value for name, value in arguments.items() if value is not None}
        if unknown := given.keys() - declared.keys():
            raise TurnerError(
                f"The {cls.name} model has no parameter {listing(sorted(unknown))}; it takes {listing(declared)}."
            )
        for name, parameter in declared.items():
            if parameter.required and name not in given:
                raise TurnerError(f"The {cls.name} model needs {name} ({parameter.label}); name a column for it.")
        return cls(**{name: declared[name].checked(value) for name, value in given.items()})

    def arguments(self) -> dict[str, Any]:
        values = {parameter.name: getattr(self, parameter.name) for parameter in self.parameters()}
        return {name: list(value) if isinstance(value, tuple) else value for name, value in values.items()}

    def column_kind(self, parameter: Parameter) -> str:
        """How to read a column parameter, for a model whose other parameters decide that."""
        return parameter.kind

    def prepare(self, sample: Sample) -> Sample:
        """Refuse, reorder or reshape the sample, once, before anything else."""
        return sample

    def terms(self, sample: Sample) -> Sequence[Term]:
        column = getattr(self, "y", None)
        return [Term(self.name, f"the {(self.title or self.name).lower()}" + f" of {column}" * bool(column))]

    def estimate(self, sample: Sample) -> Any:
        """A number, or one for each term. NaN or a TurnerError where it is undefined."""
        raise NotImplementedError

    def estimate_or_nan(self, sample: Sample) -> Any:
        check_cancelled()
        try:
            return self.estimate(sample)
        except Cancelled:
            raise
        except (TurnerError, ArithmeticError, ValueError, IndexError):
            return np.nan

    def evaluate(self, batch: Batch) -> np.ndarray:
        """`estimate` on every resample: resamples x terms, or a vector for one term."""
        values = np.empty((len(batch), len(self.terms(batch.sample))))
        for index in range(len(batch)):
            values[index] = self.estimate_or_nan(batch.resample(index))
        return values

    def standard_errors(self, batch: Batch) -> np.ndarray | None:
        """A formula's standard error on every resample, shaped like `evaluate`."""
        return None

    def leave_one_out(self, sample: Sample) -> tuple[np.ndarray, bool] | None:
        """Rows x terms without refitting, and whether that is exact. Asked only of large samples."""
        return None

    def recommend(self, sample: Sample) -> Advice:
        return Advice("expanded", "plain percentile intervals run too narrow, and this one widens them to match")

    def textbook(self, sample: Sample, tail: float) -> Textbook | None:
        """The classical interval that misses with chance `tail` on each side."""
        return None

    def residuals(self, sample: Sample) -> np.ndarray | None:
        """What the model leaves unexplained in each row, for the checks."""
        y = sample.columns.get("y")
        return None if y is None or y.ndim > 1 else y - sample.per_group(np.mean, y)

    def fitted(self, sample: Sample) -> Fitted | None:
        """Given by a regression whose residuals can be resampled."""
        return None

    def curve_axis(self, sample: Sample) -> np.ndarray | None:
        """Each row's x, if the model is a curve of y against one number."""
        return None

    def curve(self, batch: Batch, grid: np.ndarray) -> np.ndarray:
        """The curve on every resample: resamples x grid."""
        raise NotImplementedError

    def hypotheses(self, sample: Sample) -> Sequence[Hypothesis]:
        return ()

    def cost(self, sample: Sample) -> float:
        """The work per row and resample, with a mean as 1. It sizes the chunks."""
        return 50.0

    @property
    def smooth(self) -> bool:
        """False for a statistic that jumps between data values, such as a median."""
        return True

    @property
    def joint(self) -> bool:
        """True if the intervals must hold for all terms at once."""
        return False

    @property
    def binary(self) -> bool:
        """True if y holds a yes/no outcome as 1 and 0."""
        return any(self.column_kind(item) == "outcome_column" for item in self.parameters())


class Summary(Model):
    """A model whose `evaluate` uses only a batch's sums, moments and quantiles: its jackknife is free."""

    def cost(self, sample: Sample) -> float:
        return 1.0

    def leave_one_out(self, sample: Sample) -> tuple[np.ndarray, bool] | None:
        pieces = 1 + len(sample) * len(sample.group_slices()) // 200_000
        batches = (LeaveOneOut(sample, rows) for rows in np.array_split(np.arange(len(sample)), pieces))
        return np.concatenate([evaluated(self, batch) for batch in batches]), True


def evaluated(model: Model, batch: Batch) -> np.ndarray:
    """Resamples x terms. A resample on which any term is undefined is NaN throughout."""
    check_cancelled()
    with np.errstate(all="ignore"):
        values = np.array(model.evaluate(batch), dtype=float).reshape(len(batch), -1)
    if not np.isfinite(values).all():
        values[~np.isfinite(values).all(axis=1)] = np.nan
    return values


def errors_of(model: Model, batch: Batch) -> np.ndarray | None:
    check_cancelled()
    with np.errstate(all="ignore"):
        errors = model.standard_errors(batch)
    return None if errors is None else errors.reshape(len(batch), -1)
