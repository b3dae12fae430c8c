"""The members that a model may override, by what they are for. Each has a default that works."""

from collections.abc import Sequence
from typing import Any, ClassVar, Literal

import numpy as np

from turner.plugin.batch import Batch
from turner.plugin.hypotheses import Hypothesis
from turner.plugin.records import Advice, Fitted, GroupsDrawn, Textbook
from turner.plugin.sample import Sample

Picture = Literal["values", "shares", "groups", "scatter", "series"]
Purpose = Literal["pair by", "unpair", "compare by", "allow for", "curve", "difference", "all at once"]


class Appearance:
    """How the page offers and draws the model."""

    # What kind of answer it gives: "estimate", "comparison", "regression" or "curve". It is guessed if not named.
    answer_family: ClassVar[str] = ""
    title: ClassVar[str] = ""  # the statistical name
    question: ClassVar[str] = ""  # in the user's words
    topic: ClassVar[str] = "Other questions"  # the menu's heading
    menu_order: ClassVar[int] = 1000
    picture: ClassVar[Picture] = "values"  # of the data
    failure_cause: ClassVar[str] = "for example, a category or all variation was missing"
    # Above 1 if `curve` holds a flexibility that the data chose: a rise must be so many times clearer to be named.
    curve_caution: ClassVar[float] = 1.0

    def curve_axis(self, sample: Sample) -> np.ndarray | None:
        """Each row's x, if the model is a curve of y against one number."""
        return None

    def curve(self, batch: Batch, grid: np.ndarray) -> np.ndarray:
        """The curve on every resample: resamples x grid."""
        raise NotImplementedError

    def groups_drawn(self, sample: Sample) -> GroupsDrawn | None:
        """What the picture "groups" shows, if that is anything but y and each group's mean or median."""
        return None


class Theory:
    """What is known of the statistic, from which Turner picks its scheme, interval, checks and tests."""

    default_scheme: ClassVar[str | None] = None
    # y is a plain measurement, so that it may be smoothed or drawn from a distribution.
    measures_y: ClassVar[bool] = False
    # Above 1 if the replicates understate how far chance can move the terms: the recommended range grows by it.
    caution: ClassVar[float] = 1.0
    # Two copies of a row differ from two equal rows, so equal rows are never pooled.
    tells_copies_apart: ClassVar[bool] = False
    # `evaluate` is right for any positive `batch.counts`, whole or not. It then gives the estimate, too.
    takes_weights: ClassVar[bool] = False
    # For a `Regression` that leaves x and y as they came: how y follows from x. It then has effects and predictions.
    outcome_link: ClassVar[Literal["identity", "logit"] | None] = None

    @property
    def smooth(self) -> bool:
        """Whether the statistic moves smoothly. One that jumps between data values, such as a median, does not."""
        return True

    @property
    def differentiable(self) -> bool:
        """Whether the statistic changes smoothly with the rows' weights, as the ABC interval needs."""
        return self.smooth and self.takes_weights

    @property
    def joint(self) -> bool:
        """Whether the intervals must hold for all terms at once."""
        return False

    @property
    def y_stands_alone(self) -> bool:
        """Whether a row's y means something without its other columns, so that it may be drawn by itself."""
        return True

    def recommend(self, sample: Sample) -> Advice:
        return Advice("expanded", "plain percentile intervals run too narrow, and this one widens them to match")

    def textbook(self, sample: Sample, tail: float) -> Textbook | None:
        """The classical interval that misses with chance `tail` on each side."""
        return None

    def residuals(self, sample: Sample) -> np.ndarray | None:
        """What the model leaves unexplained in each row, for the checks."""
        y = sample.columns.get("y")
        return None if y is None or y.ndim > 1 else y - sample.group_means(y)[sample.group_codes()]

    def fitted(self, sample: Sample) -> Fitted | None:
        """The residuals and leverages of a regression whose residuals can be resampled."""
        return None

    def hypotheses(self, sample: Sample) -> Sequence[Hypothesis]:
        return ()

    def as_measured(self, sample: Sample) -> Sample:
        """The sample with x and y as the statistic sees them: as ranks, for one."""
        return sample

    def denominators(self, batch: Batch) -> dict[str, np.ndarray]:
        """What the statistic divides by, on every resample, under words such as "the total visits"."""
        return {}

    def instead(self, purpose: Purpose, column: str = "") -> dict[str, Any] | None:
        """The arguments of `analyze` that ask a related question, which a check may then offer."""
        return None


class Shortcuts:
    """Formulas that save resampling or refitting."""

    def standard_errors(self, batch: Batch) -> np.ndarray | None:
        """A formula's standard error on every resample, shaped like `evaluate`."""
        return None

    def leave_one_out(self, sample: Sample) -> tuple[np.ndarray, bool] | None:
        """The estimate without each row, as rows x terms, and whether it is exact. Asked only of large samples."""
        return None

    @property
    def most_steps(self) -> int:
        """How many steps of `approximate` are worth trying before an exact refit is as quick. 0 if it has none."""
        return 0

    def approximate(self, batch: Batch, steps: int) -> np.ndarray | None:
        """A quick stand-in for `evaluate` on large data, closer with each step. None where it does not apply.

        It is used only if it agrees with `evaluate` on some of the same resamples.
        """
        return None

    def approximate_leave_one_out(self, sample: Sample) -> np.ndarray | None:
        """A rough estimate without each row, to go with `approximate` where the model has no `leave_one_out`."""
        return None

    def cost(self, sample: Sample) -> float:
        """The work per row and resample, with a mean as 1. It sizes the chunks, and so the draws."""
        return 50.0
