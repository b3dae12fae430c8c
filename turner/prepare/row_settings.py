"""What the user says the rows mean, checked as far as it can be without the data."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from turner.errors import TurnerError
from turner.plugin.levels import level_label

MAX_COMPUTED = 50
Cell = str | float  # what it means depends on the column's kind


@dataclass(frozen=True)
class RowSettings:
    """In the order in which they apply. Mappings are held as pairs, so that settings can be keys."""

    blanks: tuple[tuple[str, Cell], ...] = ()
    missing: tuple[tuple[str, tuple[Cell, ...]], ...] = ()
    compute: tuple[tuple[str, str], ...] = ()
    where: str | None = None
    distinct: bool = False
    count: str | None = None
    weights: str | None = None
    by: str | None = None
    confirmed: tuple[str, ...] = ()  # the replies of no to the checks' questions
    exact: bool = False  # whether every resample of the rows is refitted, however many they are

    @classmethod
    def build(cls, given: Mapping[str, Any]) -> "RowSettings":
        compute = _pairs("compute", given.get("compute"), '{"rate": "tip / total_bill"}')
        if len(compute) > MAX_COMPUTED:
            raise TurnerError(f"compute has {len(compute)} columns, over the limit of {MAX_COMPUTED}; use fewer.")
        where = given.get("where")
        blanks = _pairs("blanks", given.get("blanks"), '{"revenue": 0}')
        missing = _pairs("missing", given.get("missing"), '{"rating": [99]}')
        return cls(
            blanks=tuple((name, _cell("blanks", value)) for name, value in blanks),
            missing=tuple((name, tuple(_cell("missing", each) for each in as_list(codes))) for name, codes in missing),
            compute=tuple((name, _formula("compute", formula)) for name, formula in compute),
            where=None if where is None else _formula("where", where) or None,
            distinct=_flag("distinct", given.get("distinct")),
            count=column_name("count", given.get("count")),
            weights=column_name("weights", given.get("weights")),
            by=column_name("by", given.get("by")),
            confirmed=tuple(sorted(set(map(str, as_list(given.get("confirmed")))))),
            exact=_flag("exact", given.get("exact")),
        )

    def arguments(self) -> dict[str, Any]:
        """Those that are in use, as JSON values."""
        values = vars(self) | {"blanks": dict(self.blanks), "compute": dict(self.compute)}
        values["missing"] = {name: list(codes) for name, codes in self.missing}
        values["confirmed"] = list(self.confirmed)
        return {name: value for name, value in values.items() if value}


ROW_ARGUMENTS = tuple(field.name for field in fields(RowSettings))


def as_list(value: Any) -> list[Any]:
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def column_name(argument: str, value: Any) -> str | None:
    if isinstance(value, Iterable) and not isinstance(value, str):
        raise TurnerError(f"{argument} takes the name of one column, not {type(value).__name__} values.")
    return None if value is None else level_label(value)


def _flag(argument: str, value: Any) -> bool:
    if not isinstance(value or False, bool | np.bool_):
        raise TurnerError(f"{argument} must be True or False, not {value!r}.")
    return bool(value)


def _pairs(argument: str, value: Any, example: str) -> list[tuple[str, Any]]:
    if value is not None and not isinstance(value, Mapping):
        raise TurnerError(f"{argument} takes a dictionary by column, such as {example}.")
    return [(level_label(name), item) for name, item in (value or {}).items()]


def _cell(argument: str, value: Any) -> Cell:
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return _encodable(argument, value)
    if isinstance(value, int | float) and abs(value) < 1e300 and math.isfinite(value):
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
