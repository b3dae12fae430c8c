"""Writes the formulas for filters and new columns from what a form sends, so that nobody has to type one."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from turner.errors import TurnerError
from turner.expressions import literal, parse, quoted_name
from turner.prepare.selection import FILTER
from turner.web import untrusted
from turner.web.state.dataset import Dataset
from turner.web.typed_numbers import typed_number

FORMULA = ""  # in place of a column or a recipe
FEW_NUMBERS = 12  # a number column with so few values has them ticked, like labels

_EQUALITY = {"in": "is", "not in": "is not"}
_BLANKS = {"blank": "is blank", "filled": "is not blank"}
_CONDITIONS = {
    "number": {">=": "is at least", "<=": "is at most", ">": "is over", "<": "is under", **_EQUALITY, **_BLANKS},
    "date": {">=": "is on or after", "<=": "is on or before", "in": "is on", "not in": "is not on", **_BLANKS},
}


class Recipe(NamedTuple):
    title: str
    columns: tuple[str, ...]  # their labels
    kinds: tuple[str, ...]
    formula: str
    name: str


RECIPES = {
    "ratio": Recipe(
        "One column divided by another", ("Divide", "By"), ("number", "yes/no"), "{0} / {1}", "{0} per {1}"
    ),
    "difference": Recipe(
        "One column minus another", ("Take", "Minus"), ("number", "date"), "{0} - {1}", "{0} minus {1}"
    ),
    "threshold": Recipe("At or above a threshold", ("Values",), ("number",), "{0} >= {at}", "{0} at least {at}"),
    "month": Recipe("Month of a date (1 to 12)", ("Date",), ("date",), "month({0})", "month of {0}"),
    "year": Recipe("Year of a date", ("Date",), ("date",), "year({0})", "year of {0}"),
    "nps": Recipe(
        "Net promoter score", ("Rating from 0 to 10",), ("number",), "100 * (({0} >= 9) - ({0} <= 6))", "NPS of {0}"
    ),
}


def conditions_for(column: str, data: Dataset) -> dict[str, str]:
    return _CONDITIONS.get(data.prepared.kinds[column], _EQUALITY | _BLANKS)


def labels_to_tick(column: str, condition: str, data: Dataset) -> list[str] | None:
    """The column's labels to offer as tick boxes, or None if the value has to be typed."""
    kind, labels = data.prepared.kinds[column], data.levels.get(column)
    if condition not in _EQUALITY or labels is None or kind == "date":
        return None
    return labels if kind != "number" or len(labels) <= FEW_NUMBERS else None


def _typed_formula(typed: Any, subject: str, label: str, data: Dataset) -> str:
    """A formula's numbers have a decimal point, so one such as 5.000 is asked about where it could be thousands."""
    formula = untrusted.text(typed).strip()
    nodes = [(expression := parse(formula, data.prepared.kinds, subject)).root] if formula else []
    for node in nodes:
        nodes.extend(node.operands)
        if node.kind == "number" and "." in (text := expression.source_of(node)):
            typed_number(text, label, data.table)
    return formula


def filter_formula(form: Mapping[str, Any], data: Dataset) -> str:
    """The formula for the filter in the form. Raises TurnerError while the form is incomplete."""
    kinds = data.prepared.kinds
    if (column := untrusted.among(form.get("filter_column"), kinds)) is None:
        if formula := _typed_formula(form.get("filter_formula"), FILTER, "Condition", data):
            return formula
        raise TurnerError("Type a condition, or choose a column.")
    name = quoted_name(column, kinds)
    offered = conditions_for(column, data)
    condition = untrusted.among(form.get("filter_condition"), offered) or next(iter(offered))
    blank, filled = f"is_blank({name})", f"not is_blank({name})"
    values: list[Any]
    if (labels := labels_to_tick(column, condition, data)) is None:
        values = [typed] if (typed := untrusted.text(form.get("filter_value")).strip()) else []
    else:
        ticked = form.get("filter_labels")
        values = [label for label in labels if isinstance(ticked, list | tuple) and label in ticked]
    blank_is_ticked = labels is not None and form.get("filter_blank") is True
    if condition in _BLANKS or (blank_is_ticked and not values):
        return blank if condition in ("blank", "in") else filled
    if not values:
        raise TurnerError("Type a value." if labels is None else "Tick one or more values.")
    if kinds[column] == "number":
        values = [float(value) if labels else typed_number(value, "Value", data.table) for value in values]
    written = [literal(value, kinds) for value in values]
    sign = {"in": "==", "not in": "!="}.get(condition, condition)
    test = f"{name} {condition} ({', '.join(written)})" if len(written) > 1 else f"{name} {sign} {written[0]}"
    if condition != "not in":
        return f"({test} or {blank})" if blank_is_ticked else test
    # A spreadsheet's "is not" keeps blanks. Leaving them out is a condition of its own, with its own chip.
    return f"({test} or {blank})" + (f" and {filled}" if blank_is_ticked else "")


def new_column(form: Mapping[str, Any], data: Dataset) -> tuple[str, str]:
    """The name and formula of the form's new column. It may go through a whole column, so call it in a thread."""
    kinds, name = data.prepared.kinds, untrusted.text(form.get("new_name")).strip()
    if (recipe := RECIPES.get(untrusted.text(form.get("recipe")))) is None:
        formula = _typed_formula(form.get("new_formula"), "The formula", "Formula", data)
        if not (name and formula):
            raise TurnerError("A new column needs a name and a formula; type both.")
        return name, formula
    columns = [untrusted.among(form.get(f"source{place}"), kinds) or "" for place in range(len(recipe.columns))]
    if not all(columns):
        raise TurnerError(f"Choose a column for “{recipe.columns[columns.index('')]}”.")
    if recipe is RECIPES["nps"] and not (ratings := data.prepared.frame[columns[0]].dropna()).between(0, 10).all():
        raise TurnerError(
            f"{columns[0]!r} runs from {ratings.min():g} to {ratings.max():g}, but the score needs ratings from 0 to "
            "10; mark the other values as “no answer” first."
        )
    at = (
        literal(typed_number(form.get("threshold"), "Threshold", data.table), kinds) if "{at}" in recipe.formula else ""
    )
    formula = recipe.formula.format(*(quoted_name(column, kinds) for column in columns), at=at)
    return name or recipe.name.format(*columns, at=at), formula
