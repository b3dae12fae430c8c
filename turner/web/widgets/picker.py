"""A menu of columns that searches as you type. static/picker.js draws its list, so 2,000 names are not 2,000 tags."""

import json
from collections.abc import Iterable, Mapping, Sequence

from htmltools import Tag, tags

from turner.web.widgets import elements

LIST_ID = "picker-list"


def _box(name: str, help: str, choices: Iterable[str], others: Mapping[str, str], **attributes: str) -> Tag:
    listed = [*others.items(), *choices]
    return tags.input(
        type="text",
        role="combobox",
        class_="form-select",
        autocomplete="off",
        spellcheck="false",
        aria_expanded="false",
        aria_autocomplete="list",
        aria_controls=LIST_ID,
        data_choices=json.dumps(listed, separators=(",", ":")),
        data_name=name,
        **{key: value for key, value in elements.identity(name, False, help).items() if key != "name"},
        **attributes,
    )


def one_column(
    name: str, label: str, choices: Iterable[str], chosen: str | None, help: str = "", blank: str | None = None
) -> Tag:
    """A picker of one column. `blank` is the label of choosing none, if that is allowed."""
    shown = chosen or blank or ""
    others = {} if blank is None else {"": blank}
    box = _box(name, help, choices, others, value=shown, data_shown=shown, placeholder="Choose…")
    field = elements.field(name, label, box, help).add_class("picker")
    field.append(tags.input(type="hidden", name=name, value=chosen or ""))
    return field


def several_columns(name: str, label: str, choices: Iterable[str], chosen: Sequence[str], help: str = "") -> Tag:
    """A picker with a chip for each chosen column. The script adds further chips like these."""
    chips = [
        tags.li(
            tags.span(each),
            tags.input(type="checkbox", name=name, value=each, checked=True, hidden=True, data_several=""),
            tags.button("×", type="button", class_="action", aria_label=f"Remove {each}"),
        )
        for each in chosen
    ]
    box = _box(name, help, choices, {}, data_shown="", placeholder="Add a column…")
    chosen_list = tags.ul(*chips, class_="chips", aria_label=f"Chosen: {label}")
    return tags.div(elements.field(name, label, box, help), chosen_list, class_="picker several")


def shared_list() -> Tag:
    return tags.ul(id=LIST_ID, role="listbox", aria_label="Columns", hidden=True)
