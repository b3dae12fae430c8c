"""What a model's methods return."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np


class Conclusions(NamedTuple):
    """What a term says in plain words. None of them should claim a cause.

    Attributes:
        above, below: Clauses for an interval that lies wholly on that side of the term's `null`.
        unclear: Completes "These data ...", for one that holds it.

    >>> Conclusions("sales rise over time", "sales fall over time", "show no clear trend in sales").below
    'sales fall over time'
    """

    above: str
    below: str
    unclear: str


@dataclass(frozen=True)
class Term:
    """One number that a model estimates.

    Attributes:
        name: Its label in tables, which must be unique within the model.
        meaning: Completes "... is about 12.3".
        low, high: The values that are possible. The recommended interval stays within them.
        null: The value that means "no difference" or "no link", if one does.
        unit_of: The column whose unit it has.
        shown_as: "percent" for a share; "points" for a difference of shares; "lift" for a ratio, shown as a change
            in percent; "odds" for a log odds ratio; "log" for one that spans orders of magnitude, which is plotted
            and diagnosed as its logarithm.
        headline: False for a term that is seldom the question, such as an intercept.
        group: For a difference or a lift, the level of the group column that it sets against the reference.
        conclusions: The answer's first sentence, for a term with a `null`.

    >>> Term("gini", "the inequality of income", low=0, high=1).shown_as
    'number'
    """

    name: str
    meaning: str = ""
    low: float = -math.inf
    high: float = math.inf
    null: float | None = None
    unit_of: str | None = None
    shown_as: Literal["number", "percent", "points", "lift", "odds", "log"] = "number"
    headline: bool = True
    group: str | None = None
    conclusions: Conclusions | None = None


@dataclass(frozen=True)
class Advice:
    """The interval that suits a model and a sample.

    Attributes:
        method: An interval's name, such as "studentized" or "textbook".
        reason: Completes "It was chosen because ...".
        scale: "log" or "fisher", to work on that scale.
        at_least_textbook: Whether each end reaches as far as the textbook interval's, on a small plain sample.
        unseen_rows: On skewed data, how many more rows like the most influential one to make room for.

    >>> Advice("studentized", "a spread's uncertainty grows with it", scale="log").method
    'studentized'
    """

    method: str
    reason: str
    scale: str | None = None
    at_least_textbook: bool = False
    unseen_rows: float = 0


class Textbook(NamedTuple):
    """An interval from a formula.

    Attributes:
        name: The formula's, such as "t".
        low, high: An end for each term; NaN where a term has none.
        allows_for_weights: Unless it does, it is not used with survey weights.

    >>> Textbook("t", np.array([1.5]), np.array([2.5])).high
    array([2.5])
    """

    name: str
    low: np.ndarray
    high: np.ndarray
    allows_for_weights: bool = False


class Fitted(NamedTuple):
    """What the schemes that rebuild y from a regression's residuals need."""

    residuals: np.ndarray
    leverage: np.ndarray
    predictors: np.ndarray  # rows x columns, without a constant
    mean_zero: bool  # False if the fit does not balance its residuals by their mean


class GroupsDrawn(NamedTuple):
    """A dot for each row, and a line for each group."""

    name: str  # of the dots' axis
    dots: np.ndarray  # NaN for a row that has none
    line_name: str
    lines: np.ndarray
