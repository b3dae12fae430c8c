"""How a model says which columns it suits, so that Turner can pick the question."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from turner.plugin.parameters import Parameter

Role = Literal["amount", "two values", "category", "time", "successes", "identifier", "other"]
USUAL, POSSIBLE = 1, 3  # the first and the last of an offer's ranks

_ROLES_OF_KIND: dict[str, tuple[Role, ...]] = {
    "number_column": ("amount",),
    "number_columns": ("amount",),
    "any_column": ("amount",),
    "axis_column": ("amount", "time"),
    "predictor_columns": ("amount", "two values", "category", "time"),
    "category_column": ("two values", "category"),
    "group_column": ("two values", "category"),
    "outcome_column": ("two values",),
}


@dataclass(frozen=True)
class Column:
    """What a column seems to be, from its name and its own values.

    Attributes:
        role: "amount", "two values", "category", "time", "successes", "identifier" or "other".
        success: For two values or a category, the one to count, unless the default will do.
        reference: The one that the others should be compared against, if its name says so.
        out_of: For successes, the column of trials.
        before: The column that seems to be an earlier measurement of the same thing.

    >>> Column("variant", "two values", reference="control").is_groups
    True
    """

    name: str
    role: Role
    success: str | None = None
    reference: str | None = None
    out_of: str | None = None
    before: str | None = None

    @property
    def is_groups(self) -> bool:
        return self.role in ("two values", "category")

    @property
    def as_outcome(self) -> dict[str, Any] | None:
        """The arguments that make it a yes/no outcome, if it can be one."""
        if self.role == "successes":
            return {"y": self.name, "out_of": self.out_of}
        return {"y": self.name, "success": self.success} if self.is_groups else None


class Offer(NamedTuple):
    """A question that a model can answer about some columns.

    Attributes:
        arguments: Those of `analyze`, but for the data and the model.
        rank: 1 if it is the usual question about such columns, 2 if it is also asked, and 3 if it is merely possible.

    >>> Offer({"y": "price"}).rank
    1
    """

    arguments: dict[str, Any]
    rank: int = USUAL


def offers_by_position(parameters: Sequence[Parameter], columns: Sequence[Column]) -> list[Offer]:
    """An offer with the columns in the required column parameters, one each and in order, if they fit."""
    wanted = [each for each in parameters if each.names_columns and each.required]
    pairs = list(zip(wanted, columns, strict=False))
    if len(wanted) != len(columns) or any(column.role not in _ROLES_OF_KIND[each.kind] for each, column in pairs):
        return []
    return [Offer({each.name: column.name for each, column in pairs}, POSSIBLE)]
