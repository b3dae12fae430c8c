"""The controls for a regression's logarithms, bends, interactions, references and pooling."""

from typing import Any

from htmltools import Tag, TagChild, tags

from turner.plugin.parameters import Parameter
from turner.web.widgets import elements


def _pairs(parameter: Parameter, pairs: list[list[str]], columns: list[str]) -> list[Tag]:
    """A line of two menus for each pair, and one more to add another."""
    choices = {"": "None"} | {name: name for name in columns}
    return [
        tags.div(
            elements.select(f"{parameter.name}_{place}_first", "The link with", elements.options(choices, first)),
            elements.select(f"{parameter.name}_{place}_second", "depends on", elements.options(choices, second)),
            class_="shares",
        )
        for place, (first, second) in enumerate([*pairs, ["", ""]])
    ]


def _references(parameter: Parameter, chosen: dict[str, str], levels: dict[str, list[str]]) -> list[TagChild]:
    fields: list[TagChild] = []
    for place, (column, labels) in enumerate(levels.items()):
        options = elements.options({"": "Automatic"} | {each: each for each in labels}, chosen.get(column))
        fields.append(elements.select(f"{parameter.name}_{place}", f"For {column}", options))
        fields.append(tags.input(type="hidden", name=f"{parameter.name}_{place}_of", value=column))
    return fields


def shape_control(parameter: Parameter, value: Any, columns: dict[str, list[str]]) -> TagChild:
    """The control for this parameter. `columns` are those that it can apply to, with their levels."""
    if len(columns) < (2 if parameter.kind == "pairs" else 1):
        return None
    if parameter.several:
        return elements.ticks(parameter.name, parameter.label, columns, value or [], parameter.help)
    if parameter.kind == "pairs":
        fields: list[Any] = _pairs(parameter, value or [], list(columns))
    else:
        fields = _references(parameter, value or {}, columns)
    help = elements.hint(parameter.help) if parameter.help else None
    return tags.fieldset(tags.legend(parameter.label), *fields, help, class_="field")
