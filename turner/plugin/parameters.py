"""The kinds of parameter that a model can declare. The form, the flags and the checks follow from them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, field
from typing import Any

import numpy as np

from turner.errors import TurnerError, listing
from turner.flag_text import as_number, join_pair, split_pair
from turner.plugin.levels import level_label
from turner.reading import Table

REQUIRED = object()

# For each kind of column parameter, the kinds of column that can fill it.
_FITTING = {
    "number_column": ("number", "yes/no"),
    "number_columns": ("number", "yes/no", "date"),
    "axis_column": ("number", "yes/no", "date"),
    "time_column": ("number", "date"),
    "predictor_columns": ("number", "text", "yes/no", "date"),
    "category_column": ("text", "yes/no", "number", "date"),
    "group_column": ("text", "yes/no", "number", "date"),
    "outcome_column": ("yes/no", "text", "number"),
    "trials_column": ("number",),
    "any_column": ("number", "yes/no", "text"),
}
_PICKS = ("logged", "bent", "pooled")  # each picks some of the columns that other parameters name
SHAPING_KINDS = (*_PICKS, "pairs", "references")
_NUMBERS = ("number", "numbers", "whole_number")
_PAIR_SIGNS = {"pairs": ":", "references": "="}
_FLAG_VALUES = {"shares": "GROUP=SHARE", "pairs": "COL:COL", "references": "COL=VALUE"}
_FLAG_VALUES |= dict.fromkeys(_PICKS, "COL") | dict.fromkeys(("level", "text"), "VALUE")


@dataclass(frozen=True)
class Parameter:
    kind: str
    label: str
    help: str = ""
    default: Any = REQUIRED
    name: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)  # value -> label
    low: float = -math.inf  # of the value, or of how many columns
    high: float = math.inf
    of: str = ""  # for a level: the column parameter whose level it names
    shown_if: tuple[str, Any] | None = None  # it matters only while that parameter has that value
    or_one_for_each: str = ""  # several columns stand in for the levels of that group parameter
    advanced: bool = False  # the form folds it away, and a saved analysis that sets it needs format 2

    @property
    def required(self) -> bool:
        return self.default is REQUIRED

    @property
    def names_columns(self) -> bool:
        return self.kind in _FITTING

    @property
    def several(self) -> bool:
        return self.kind in ("number_columns", "predictor_columns", "numbers", *_PICKS)

    def fitting_columns(self, table: Table) -> list[str]:
        return [name for name, kind in table.kinds.items() if kind in _FITTING[self.kind]]

    def checked(self, value: Any) -> Any:
        """The value in its standard form: strings, floats, ints and booleans, alone or in a tuple."""
        if self.kind == "shares":
            return self._shares(value)
        if self.kind == "references":
            return self._references(value)
        values = as_list(value)
        if self.kind == "pairs":
            return self._pairs(values)
        if self.kind in _PICKS:
            return tuple(dict.fromkeys(map(level_label, values))) or None
        if not values and self.kind == "predictor_columns" and not self.required:
            return None
        if not (self.several or (self.or_one_for_each and len(values) > 1)):
            if len(values) != 1:
                raise TurnerError(f"{self.name} takes one value here, but got {len(values)}; give just one.")
            return self._one(values[0])
        if self.names_columns and not self.low <= len(values) <= self.high:
            most = "or more" if math.isinf(self.high) else f"to {self.high:g}"
            raise TurnerError(f"{self.name} takes {self.low:g} {most} columns, but got {len(values)}.")
        return tuple(self._one(item) for item in values)

    def as_json(self, value: tuple[Any, ...]) -> Any:
        """A value whose standard form is a tuple, as `checked` takes it."""
        if self.kind in ("shares", "references"):
            return dict(value)
        return [list(pair) for pair in value] if self.kind == "pairs" else list(value)

    @property
    def flag(self) -> str:
        return self.name.replace("_", "-")

    def usage(self) -> str:
        """The flag, as `turner models` lists it."""
        if self.kind == "flag":
            return f"[--no-{self.flag}]" if self.default else f"[--{self.flag}]"
        value = "COL" if self.names_columns else "|".join(self.choices) or _FLAG_VALUES.get(self.kind, "N")
        usage = f"--{self.flag} {value}" if self.required else f"[--{self.flag} {value}]"
        repeats = self.several or self.or_one_for_each or self.kind in (*_PAIR_SIGNS, "shares")
        return f"{usage}..." if repeats else usage

    def from_flag(self, given: Any) -> Any:
        """The argument that the texts of a repeated flag give."""
        if self.kind == "shares":
            return {text.rpartition("=")[0]: as_number(text.rpartition("=")[2]) for text in given}
        if sign := _PAIR_SIGNS.get(self.kind):
            pairs = [split_pair(text, sign, f"--{self.flag}", _FLAG_VALUES[self.kind]) for text in given]
            return pairs if self.kind == "pairs" else dict(pairs)
        return list(map(as_number, given)) if self.kind in _NUMBERS else given

    def flag_values(self, value: Any) -> Any:
        """The argument, with each pair spelled as `from_flag` takes it."""
        if sign := _PAIR_SIGNS.get(self.kind):
            return [join_pair(name, sign, each) for name, each in (value.items() if isinstance(value, dict) else value)]
        return value

    def _references(self, value: Any) -> tuple[tuple[str, str], ...] | None:
        if not isinstance(value, Mapping):
            raise TurnerError(f"{self.name} takes a value for each category, such as {{'region': 'North'}}.")
        return tuple((level_label(column), level_label(level)) for column, level in value.items()) or None

    def _pairs(self, values: list[Any]) -> tuple[tuple[str, ...], ...] | None:
        pairs: dict[frozenset[str], tuple[str, ...]] = {}
        for pair in (tuple(map(level_label, as_list(each))) for each in values):
            if len(pair) != 2 or pair[0] == pair[1]:
                raise TurnerError(f"{self.name} takes pairs of different predictors, such as [['age', 'region']].")
            pairs.setdefault(frozenset(pair), pair)
        return tuple(pairs.values()) or None

    def _shares(self, value: Any) -> tuple[tuple[str, float], ...] | None:
        if not isinstance(value, Mapping):
            raise TurnerError(f"{self.name} takes a share for each group, such as {{'A': 0.5, 'B': 0.5}}.")
        return tuple((level_label(key), in_range(self.name, share, 1e-9, 1e12)) for key, share in value.items()) or None

    def _one(self, value: Any) -> Any:
        if self.kind == "choice":
            return one_of(self.name, value, self.choices)
        if self.kind == "flag":
            return true_or_false(self.name, value)
        if self.kind in _NUMBERS:
            return in_range(self.name, value, self.low, self.high, whole=self.kind == "whole_number")
        return level_label(value)


def as_list(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def true_or_false(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TurnerError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def one_of(name: str, value: Any, allowed: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise TurnerError(f"{name} must be one of {listing(allowed, 30)}, not {value!r}.")
    return value


def in_range(name: str, value: Any, low: float, high: float, *, whole: bool = False) -> Any:
    """A finite number from low to high, as an int if `whole`."""
    is_number = isinstance(value, int | float | np.integer | np.floating) and not isinstance(value, bool)
    if not is_number or not (low <= value <= high and abs(value) < 1e300) or (whole and value != int(value)):
        spec = ",.0f" if whole else ",g"
        bounds = "" if math.isinf(low) else f" from {low:{spec}} to {high:{spec}}"
        raise TurnerError(f"{name} must be a {'whole number' if whole else 'number'}{bounds}, not {value!r}.")
    return int(value) if whole else float(value)


def declare(kind: str, label: str, help: str = "", default: Any = REQUIRED, **details: Any) -> Any:
    parameter = Parameter(kind, label, help, default, **details)
    return field(default=MISSING if default is REQUIRED else default, metadata={"parameter": parameter})


def _default(optional: bool) -> Any:
    return None if optional else REQUIRED


def number_column(label: str, help: str = "", *, optional: bool = False, **details: Any) -> Any:
    """One column of numbers. In the sample: a float vector."""
    return declare("number_column", label, help, _default(optional), **details)


def number_columns(label: str, help: str = "", *, most: float = math.inf) -> Any:
    """One or more columns of numbers. In the sample: rows x columns."""
    return declare("number_columns", label, help, low=1, high=most)


def axis_column(label: str, help: str = "") -> Any:
    """One column of numbers or dates. In the sample: a float vector, with dates as days."""
    return declare("axis_column", label, help)


def time_column(label: str, help: str = "") -> Any:
    """An optional column of times. It sets `sample.positions`, where a long step skips a place."""
    return declare("time_column", label, help, None)


def outcome_column(label: str, help: str = "") -> Any:
    """A yes/no outcome. In the sample: 1 where it has the value of `success_level`, else 0."""
    return declare("outcome_column", label, help)


def trials_column() -> Any:
    """An optional column that says of how many trials the outcome `y` counts the successes.

    In the sample, each row becomes its successes, with y = 1, and its failures.
    """
    help = "If each row is a total, such as 250 purchases out of 5,000 visitors: the column with the 5,000."
    return declare("trials_column", "Out of", help, None, advanced=True)


def any_column(label: str, help: str = "", *, or_one_for_each: str = "") -> Any:
    """One column, which the model's `column_kind` says how to read.

    With `or_one_for_each`, several may be given in place of that group parameter. They are stacked, each as a group.
    """
    return declare("any_column", label, help, or_one_for_each=or_one_for_each)


def predictor_columns(label: str, help: str = "", *, optional: bool = False, advanced: bool = False) -> Any:
    """Numbers and categories. In the sample: rows x terms, with indicators for the categories."""
    return declare("predictor_columns", label, help, _default(optional), low=1, advanced=advanced)


def category_column(label: str, help: str = "", *, optional: bool = False, advanced: bool = False) -> Any:
    """One column of labels. In the sample: codes from 0, which index `sample.labels[name]`."""
    return declare("category_column", label, help, _default(optional), advanced=advanced)


def group_column(label: str, help: str = "", *, optional: bool = False) -> Any:
    """A category column whose levels are resampled separately. The sample is sorted by it."""
    return declare("group_column", label, help, _default(optional))


def choice(label: str, choices: Mapping[str, str], help: str = "") -> Any:
    """One of the keys of `choices`, whose values are their labels. The first is the default."""
    return declare("choice", label, help, next(iter(choices)), choices=choices)


def number(label: str, default: float, low: float, high: float, help: str = "") -> Any:
    """A number from low to high; a whole one if `default` is an int."""
    kind = "whole_number" if isinstance(default, int) else "number"
    return declare(kind, label, help, default, low=low, high=high)


def numbers(label: str, help: str = "") -> Any:
    """A tuple of floats, or None."""
    return declare("numbers", label, help, None)


def flag(label: str, default: bool = False, help: str = "") -> Any:
    """True or False."""
    return declare("flag", label, help, default)


def level(label: str, help: str = "", *, of: str, advanced: bool = False) -> Any:
    """One value of the column that the parameter `of` names, or None."""
    return declare("level", label, help, None, of=of, advanced=advanced)


def planned_shares(label: str, help: str = "", *, of: str) -> Any:
    """Pairs of a level of the group parameter `of` and its planned share of the rows, or None."""
    return declare("shares", label, help, None, of=of, advanced=True)


def derived_formula() -> Any:
    """For a `Regression`, under the name `derived`: arithmetic on its coefficients, or None."""
    help = "Optional: arithmetic on the coefficients, such as -Intercept / wt."
    return declare("text", "Formula of the coefficients", help, None)


def logged_columns() -> Any:
    """For a `Regression`: the outcome or predictors whose logarithms the sample has instead, or None."""
    help = "For amounts that change by a share, such as prices. The answer is then in percentages."
    return declare("logged", "In percentages (logarithm)", help, None, advanced=True)


def bent_columns() -> Any:
    """For a `Regression`: the predictors that get a natural cubic spline's terms, or None."""
    return declare("bent", "Allow a curve", "In place of a straight line.", None, advanced=True)


def interaction_pairs() -> Any:
    """For a `Regression`: pairs of predictors whose products are terms too, or None."""
    help = "Let the link with one predictor depend on another."
    return declare("pairs", "Interactions", help, None, advanced=True)


def reference_levels() -> Any:
    """For a `Regression`: pairs of a category and the level that its others are compared against, or None."""
    return declare("references", "Compare against", "", None, advanced=True)


def pooled_columns() -> Any:
    """For a `Regression`: the categories whose rare levels count as one, or None."""
    return declare("pooled", "Pool rare values", "Values with very few rows become “Other”.", None, advanced=True)


def success_level(shown_if: tuple[str, Any] | None = None) -> Any:
    """Which value of the outcome column `y` counts as 1. The field must be named `success`."""
    help = "The value to count. By default yes, 1, or the last value in alphabetical order."
    return declare("level", "Value that counts", help, None, of="y", shown_if=shown_if)
