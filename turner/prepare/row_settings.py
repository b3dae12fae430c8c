"""What the user says the rows mean. Each option is declared here, and its checks, flag, words and control follow."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from turner.prepare import option_kinds as kinds


def _declare(kind: type[kinds.Option], help: str, **details: Any) -> Any:
    return field(default=kind.unset, metadata={"option": kind(help, **details)})


@dataclass(frozen=True)
class RowSettings:
    """The row options, in the order in which they apply. Mappings are held as pairs, so that settings can be keys."""

    blanks: tuple[tuple[str, kinds.Cell], ...] = _declare(
        kinds.ByColumn,
        "A blank here stands for this value.",
        flag="blank",
        example='{"revenue": 0}',
        phrase="a blank {column} is {value}",
        label="A blank stands for",
    )
    missing: tuple[tuple[str, tuple[kinds.Cell, ...]], ...] = _declare(
        kinds.ListByColumn,
        "This value means no answer.",
        example='{"rating": [99]}',
        phrase="{column} = {value} is no answer",
        label="“No answer” is written as",
    )
    compute: tuple[tuple[str, str], ...] = _declare(
        kinds.Formulas,
        "Add a column.",
        example='{"rate": "tip / total_bill"}',
        phrase="{column} is {value}",
        chip="{column} = {value}",
    )
    where: str | None = _declare(kinds.Condition, "Keep only these rows.")
    distinct: bool = _declare(
        kinds.Switch,
        "Count rows that are equal throughout once.",
        phrase="equal rows count once",
        label="Count identical rows once",
        hint="If the same record was exported more than once.",
    )
    count: str | None = _declare(
        kinds.NumberColumn,
        "Each row stands for this many equal rows.",
        phrase="each row counts {column} times",
        label="Each row stands for",
        hint="If a column says how many equal rows each row stands for, choose it.",
    )
    weights: str | None = _declare(
        kinds.NumberColumn,
        "Survey weights.",
        phrase="rows are weighted by {column}",
        label="Survey weights",
        hint="If some rows should count for more than others, choose the column of weights.",
    )
    by: str | None = _declare(
        kinds.Column, "Answer for each value of this column.", label="Separately for each", place="question"
    )
    confirmed: tuple[str, ...] = _declare(kinds.Replies, "Reply no to a check's question.", flag="confirm")
    exact: bool = _declare(
        kinds.Switch,
        "Refit every resample, however large the data.",
        label="Refit every resample exactly",
        hint="On large data, Turner otherwise takes a shortcut where it has checked that the answer is the same.",
        place="advanced",
    )

    @classmethod
    def build(cls, given: Mapping[str, Any]) -> "RowSettings":
        """The options among these arguments, checked as far as they can be without the data. None is unset."""
        options = [each for each in ROW_OPTIONS.values() if given.get(each.name) is not None]
        return cls(**{each.name: each.checked(given[each.name]) for each in options})

    def arguments(self) -> dict[str, Any]:
        """The options that are in use, as JSON values."""
        return {name: ROW_OPTIONS[name].as_json(value) for name, value in vars(self).items() if value}

    def edited_columns(self) -> list[str]:
        """The columns that are recoded or computed, once for each option that does so."""
        return [column for value in self.arguments().values() if isinstance(value, dict) for column in value]


_OPTIONS: dict[str, kinds.Option] = {each.name: each.metadata["option"] for each in fields(RowSettings)}
ROW_OPTIONS = {
    name: replace(each, name=name, flag=each.flag or name.replace("_", "-")) for name, each in _OPTIONS.items()
}
ROW_COLUMNS = [name for name, option in ROW_OPTIONS.items() if isinstance(option, kinds.Column)]
