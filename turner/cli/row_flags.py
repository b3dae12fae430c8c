"""The flags that say what the rows mean."""

from collections.abc import Callable, Mapping
from typing import Any

import click

from turner.cli.model_flags import as_number, split_pair

_FLAGS: dict[str, tuple[str, dict[str, Any]]] = {
    "blanks": ("--blank", {"multiple": True, "metavar": "COL=VALUE", "help": "A blank here stands for this value."}),
    "missing": ("--missing", {"multiple": True, "metavar": "COL=VALUE", "help": "This value means no answer."}),
    "compute": ("--compute", {"multiple": True, "metavar": "NAME=FORMULA", "help": "Add a column."}),
    "where": ("--where", {"multiple": True, "metavar": "CONDITION", "help": "Keep only these rows."}),
    "distinct": ("--distinct/--no-distinct", {"default": None, "help": "Count rows that are equal throughout once."}),
    "count": ("--count", {"metavar": "COL", "help": "Each row stands for this many equal rows."}),
    "weights": ("--weights", {"metavar": "COL", "help": "Survey weights."}),
    "by": ("--by", {"metavar": "COL", "help": "Answer for each value of this column."}),
    "confirmed": ("--confirm", {"multiple": True, "metavar": "REPLY", "help": "Reply no to a check's question."}),
    "exact": ("--exact/--no-exact", {"default": None, "help": "Refit every resample, however large the data."}),
}


def row_flags(command: Callable[..., Any]) -> Callable[..., Any]:
    for name, (flag, settings) in reversed(_FLAGS.items()):
        command = click.option(flag, name, **settings)(command)
    return command


def _pairs(name: str, texts: tuple[str, ...]) -> list[tuple[str, str]]:
    flag, settings = _FLAGS[name]
    return [split_pair(text, "=", flag, settings["metavar"]) for text in texts]


def _cell(text: str) -> Any:
    """A number only if nothing is lost by it: 007 may be a label."""
    number = as_number(text)
    return number if str(number) == text and text not in ("nan", "inf", "-inf") else text


def row_arguments(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that were given, as arguments of `analyze`. One whose flag a model's own has replaced is absent."""
    given = {name: options[name] for name in _FLAGS if options.get(name) not in (None, ())}
    if "blanks" in given:
        given["blanks"] = {name: _cell(text) for name, text in _pairs("blanks", given["blanks"])}
    if "missing" in given:
        codes: dict[str, list[Any]] = {}
        for name, text in _pairs("missing", given["missing"]):
            codes.setdefault(name, []).append(_cell(text))
        given["missing"] = codes
    if "compute" in given:
        given["compute"] = dict(_pairs("compute", given["compute"]))
    if "where" in given:
        conditions = given["where"]
        given["where"] = conditions[0] if len(conditions) == 1 else " and ".join(f"({each})" for each in conditions)
    return given
