"""The kinds of row option. Each checks its value, and spells it as JSON, as a flag, as chips and in words."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import numpy as np

from turner.errors import TurnerError
from turner.flag_text import as_number, join_pair, split_pair
from turner.numbers import cell
from turner.plugin.levels import level_label
from turner.plugin.parameters import as_list, true_or_false

MAX_COMPUTED = 50
Cell = str | float  # what it means depends on the column's kind


@dataclass(frozen=True)
class Option:
    """An argument of `analyze` that says what the rows mean, with its flag, its words and its control."""

    help: str  # of the flag
    phrase: str = ""  # follows "Here" in the answer; it may hold {column} and {value}
    label: str = ""  # of the control; without one, the page makes none
    hint: str = ""
    place: Literal["question", "layout", "advanced"] = "layout"  # of a control in the question's form
    flag: str = ""  # if it is not the name
    name: str = ""

    unset: ClassVar[Any] = None
    metavar: ClassVar[str | None] = None
    is_switch: ClassVar[bool] = False
    repeats: ClassVar[bool] = False  # the flag may be given several times
    edits_data: ClassVar[bool] = False  # the page keeps it with the data, as chips, whatever the question

    def checked(self, value: Any) -> Any:
        """The value in a standard form that can be hashed, or a TurnerError."""
        raise NotImplementedError

    def as_json(self, value: Any) -> Any:
        return list(value) if isinstance(value, tuple) else value

    def from_flag(self, given: Any, saved: Any) -> Any:
        """The argument that the flag gives, on top of a saved analysis's."""
        return given

    def from_items(self, items: list[tuple[str, Any]]) -> Any:
        """The argument that these chips stand for, each a column and a value."""
        return dict(items)

    def flag_values(self, value: Any) -> Any:
        """The argument, with each of its items spelled as `from_flag` takes it."""
        return value

    def phrases(self, value: Any) -> list[str]:
        return [self.phrase.format(column=value)]


class Switch(Option):
    unset, is_switch = False, True

    def checked(self, value: Any) -> bool:
        return true_or_false(self.name, value or False)


class Column(Option):
    metavar = "COL"

    def checked(self, value: Any) -> str | None:
        return column_name(self.name, value)


class NumberColumn(Column):
    """A column for which the page offers only numbers."""


class Replies(Option):
    unset, metavar, repeats = (), "REPLY", True

    def checked(self, value: Any) -> tuple[str, ...]:
        return tuple(sorted(set(map(str, as_list(value)))))

    def from_flag(self, given: Any, saved: Any) -> list[str]:
        return [*(saved or ()), *given]


class Condition(Option):
    metavar, repeats, edits_data = "CONDITION", True, True

    def checked(self, value: Any) -> str | None:
        return _formula(self.name, value) or None

    def from_flag(self, given: Any, saved: Any) -> Any:
        return given[0] if len(given) == 1 else " and ".join(f"({each})" for each in given)

    def from_items(self, items: list[tuple[str, Any]]) -> str:
        return " and ".join(formula for _, formula in items)


@dataclass(frozen=True)
class ByColumn(Option):
    """A value for each of some columns. Each of its `items` is one flag and one chip."""

    example: str = ""
    chip: str = ""  # if it is not the phrase

    unset, metavar, repeats, edits_data = (), "COL=VALUE", True, True

    def checked(self, value: Any) -> tuple[tuple[str, Any], ...]:
        if not isinstance(value, Mapping):
            raise TurnerError(f"{self.name} takes a dictionary by column, such as {self.example}.")
        return tuple((level_label(name), self._checked_entry(entry)) for name, entry in value.items())

    def _checked_entry(self, entry: Any) -> Any:
        return _cell(self.name, entry)

    def _parsed(self, text: str) -> Any:
        """The text of a flag, as a number only if nothing is lost by it: 007 may be a label."""
        number = as_number(text)
        return number if str(number) == text and text not in ("nan", "inf", "-inf") else text

    def as_json(self, value: Any) -> dict[str, Any]:
        return {name: Option.as_json(self, entry) for name, entry in value}

    def items(self, value: Mapping[str, Any]) -> list[tuple[str, Any]]:
        return [(name, each) for name, entry in value.items() for each in as_list(entry)]

    def from_flag(self, given: Any, saved: Any) -> dict[str, Any]:
        pairs = [split_pair(text, "=", f"--{self.flag}", str(self.metavar)) for text in given]
        return {**(saved or {}), **self.from_items([(name, self._parsed(text)) for name, text in pairs])}

    def flag_values(self, value: Any) -> list[str]:
        return [join_pair(name, "=", each) for name, each in self.items(value)]

    def phrases(self, value: Any) -> list[str]:
        shown = {name: " or ".join(map(cell, as_list(entry))) for name, entry in value.items()}
        return [self.phrase.format(column=name, value=text) for name, text in shown.items()]


class ListByColumn(ByColumn):
    def _checked_entry(self, entry: Any) -> tuple[Cell, ...]:
        return tuple(_cell(self.name, each) for each in as_list(entry))

    def from_items(self, items: list[tuple[str, Any]]) -> dict[str, Any]:
        return {name: [each for other, each in items if other == name] for name in dict(items)}


class Formulas(ByColumn):
    metavar = "NAME=FORMULA"

    def checked(self, value: Any) -> tuple[tuple[str, Any], ...]:
        if (count := len(formulas := super().checked(value))) > MAX_COMPUTED:
            raise TurnerError(f"{self.name} has {count} columns, over the limit of {MAX_COMPUTED}; use fewer.")
        return formulas

    def _checked_entry(self, entry: Any) -> str:
        return _formula(self.name, entry)

    def _parsed(self, text: str) -> str:
        return text


def column_name(argument: str, value: Any) -> str | None:
    if isinstance(value, Iterable) and not isinstance(value, str):
        raise TurnerError(f"{argument} takes the name of one column, not {type(value).__name__} values.")
    return None if value is None else level_label(value)


def _cell(argument: str, value: Any) -> Cell:
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return _encodable(argument, value)
    if isinstance(value, int | float) and abs(value) < 1e300:
        return value
    if hasattr(value, "isoformat"):
        return level_label(value)
    raise TurnerError(f"{argument} takes numbers, text or dates as its values, not {value!r}.")


def _formula(argument: str, text: Any) -> str:
    if not isinstance(text, str):
        raise TurnerError(f'{argument} takes a formula as text, such as "tip > 2", not {type(text).__name__} values.')
    return _encodable(argument, text).strip()


def _encodable(argument: str, text: str) -> str:
    if text != text.encode(errors="replace").decode():
        raise TurnerError(f"{argument} holds a sign that is not valid text; type it again.")
    return text
