"""Filters, new columns, and what blanks and codes mean: built from menus, and listed as chips that remove them."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.errors import TurnerError
from turner.prepare.row_settings import ROW_OPTIONS
from turner.text import counted
from turner.web import untrusted
from turner.web.state import builders, changes, edits
from turner.web.state.dataset import Dataset
from turner.web.state.derived import Derived, fold_is_open
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit
from turner.web.widgets import elements, picker

Form = Mapping[str, Any]
FORMULA_HELP = "Put text in quotes, and a name with odd signs in `backticks`."
_AS_DRAWN = "_as_drawn"
_MEANINGS = {name: option.label for name, option in ROW_OPTIONS.items() if option.edits_data and option.label}


def _form(name: str, title: str, action: str, *under_fields: TagChild) -> Tag:
    form = tags.form(
        ui.output_ui(f"{name}_fields"),
        *under_fields,
        tags.button(action, type="submit", class_="action"),
        novalidate=True,
        data_sends=module.resolve_id(f"{name}_changed"),
        data_submits=module.resolve_id(f"{name}_added"),
        class_="edit",
    )
    return elements.disclosure(name, title, form, sends=True)


@module.ui
def sidebar_ui() -> Tag:
    folds = [
        _form("filter", "Filter", "Add the filter", ui.output_ui("rows_kept", aria_live="polite")),
        _form("column", "New column", "Add the column"),
        _form("meaning", "Blanks and codes", "Apply"),
    ]
    return tags.div(ui.output_ui("chips"), tags.div(*folds, class_="folds"), class_="once-loaded table-edits")


def _chosen(form: Form, name: str, choices: Mapping[str, str]) -> str:
    value = form.get(name)
    return value if isinstance(value, str) and value in choices else next(iter(choices), "")


def _menu(form: Form, name: str, label: str, choices: Mapping[str, str]) -> tuple[str, TagChild]:
    """A menu that decides which fields follow it. The form sends back what they were drawn for."""
    chosen = _chosen(form, name, choices)
    drawn_for = tags.input(type="hidden", name=f"{name}{_AS_DRAWN}", value=chosen)
    return chosen, [elements.select(name, label, elements.options(choices, chosen)), drawn_for]


def _filter_fields(form: Form, data: Dataset) -> list[TagChild]:
    column = _chosen(form, "filter_column", {name: name for name in (*data.prepared.kinds, builders.FORMULA)})
    column_menu = [
        picker.one_column("filter_column", "Keep rows where", data.prepared.kinds, column, blank="Type a condition…"),
        tags.input(type="hidden", name=f"filter_column{_AS_DRAWN}", value=column),
    ]
    if column == builders.FORMULA:
        help = f"Such as price / size > 10 or day == 'Sun'. {FORMULA_HELP}"
        return [column_menu, elements.entry("filter_formula", "Condition", "", help, spellcheck="false")]
    condition, condition_menu = _menu(form, "filter_condition", "Condition", builders.conditions_for(column, data))
    if condition in ("blank", "filled"):
        return [column_menu, condition_menu]
    if labels := builders.labels_to_tick(column, condition, data):
        blank = tags.label(tags.input(type="checkbox", name="filter_blank"), tags.span("(blank)"), class_="tick")
        last = blank if column in data.with_blanks else None
        return [column_menu, condition_menu, elements.ticks("filter_labels", "Labels", labels, chosen=[], last=last)]
    kind = "date" if data.prepared.kinds[column] == "date" else "text"
    typed = untrusted.text(form.get("filter_value"))
    return [column_menu, condition_menu, elements.entry("filter_value", "Value", typed, type=kind)]


def _column_fields(form: Form, data: Dataset) -> list[TagChild]:
    kinds = data.prepared.kinds
    recipes = {key: each.title for key, each in builders.RECIPES.items() if set(each.kinds) & set(kinds.values())}
    key, recipe_menu = _menu(form, "recipe", "Made from", recipes | {builders.FORMULA: "A formula…"})
    if key == builders.FORMULA:
        help = f"Such as if(price > 100, 'high', 'low'). {FORMULA_HELP}"
        formula = elements.entry("new_formula", "Formula", "", help, spellcheck="false")
        return [recipe_menu, formula, elements.entry("new_name", "Name", "")]
    recipe, fields = builders.RECIPES[key], [recipe_menu]
    fitting = [name for name, kind in kinds.items() if kind in recipe.kinds]
    for place, label in enumerate(recipe.columns):
        fields.append(picker.one_column(f"source{place}", label, fitting, None))
    if key == "threshold":
        fields.append(elements.entry("threshold", "Yes from this value up", ""))
    if key == "nps":
        fields.append(elements.hint("Each row gets 100, 0 or -100, so that the column's average is the score."))
    return [*fields, elements.entry("new_name", "Name", "", placeholder="Automatic")]


def _meaning_fields(form: Form, data: Dataset) -> list[TagChild]:
    return [
        picker.one_column("meaning_column", "In the column", data.table.kinds, None),
        elements.select("meaning_kind", "Say that", elements.options(_MEANINGS, "blanks")),
        elements.entry("meaning_value", "This value", "", "Such as 0 for a blank, or 98, 99 for no answer."),
    ]


def _with_meaning(form: Form, data: Dataset) -> dict[str, Any]:
    if (column := untrusted.among(form.get("meaning_column"), data.table.kinds)) is None:
        raise TurnerError("Choose the column first.")
    if not (value := untrusted.text(form.get("meaning_value")).strip()):
        raise TurnerError("“This value” is empty; type the value.")
    return edits.with_meaning(data, _chosen(form, "meaning_kind", _MEANINGS), column, value)


def _rows_kept(form: Form, data: Dataset) -> str:
    try:
        kept = edits.rows_kept(data, builders.filter_formula(form, data))
    except TurnerError as error:
        return str(error)
    return f"This keeps {kept:,} of {counted(len(data.selection.rows), 'row')}."


class _Editor:
    """One of the three forms. Its fields are drawn again only when a menu that decides them changes."""

    def __init__(self, input: Inputs, visit: Visit, name: str) -> None:
        self.input, self.visit, self.name = input, visit, name
        self.form = reactive.value[Form]({})
        self.is_open = fold_is_open(input, name)
        self.revision = reactive.value(0)

        @untrusted.on(input, f"{name}_changed")
        def _changed(form: Any) -> None:
            if isinstance(form, dict):
                if any(form.get(f"{key}{_AS_DRAWN}", value) != value for key, value in form.items()):
                    form = form | {"filter_labels": (), "filter_blank": False}  # they belong to another column
                    self.revision.set(self.revision() + 1)
                self.form.set(form)

    def draws(self, fields: Callable[[Form, Dataset], list[TagChild]]) -> None:
        def drawn() -> TagChild:
            self.revision()
            if (data := self.visit.data()) is None or not self.is_open():
                return None
            with reactive.isolate():
                return fields(self.form(), data)

        drawn.__name__ = f"{self.name}_fields"
        elements.live(drawn)

    def applies(self, edit: Callable[[Form, Dataset], dict[str, Any]]) -> None:
        def applied() -> None:
            self.form.set({})
            self.revision.set(self.revision() + 1)

        @untrusted.on(self.input, f"{self.name}_added")
        def _added(form: Any) -> None:
            if isinstance(form, dict):
                self.visit.edit_table(partial(edit, form), then=applied)


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    filtering = _Editor(input, visit, "filter")
    filtering.draws(_filter_fields)
    filtering.applies(lambda form, data: edits.with_filter(data, builders.filter_formula(form, data)))
    adding = _Editor(input, visit, "column")
    adding.draws(_column_fields)
    adding.applies(lambda form, data: edits.with_column(data, *builders.new_column(form, data)))
    explaining = _Editor(input, visit, "meaning")
    explaining.draws(_meaning_fields)
    explaining.applies(_with_meaning)

    def count_rows(data: Dataset) -> Task[str] | None:
        if not (filtering.is_open() and filtering.form()):
            return None
        return Task("Counting the rows", partial(_rows_kept, filtering.form(), data), edits.bytes_needed(data))

    kept = Derived(visit.jobs, visit.data, count_rows)

    @elements.live
    def rows_kept() -> TagChild:
        return elements.trouble(kept.error()) or elements.hint(kept() or "")

    @untrusted.on(input, "remove")
    def _remove(key: Any) -> None:
        data = visit.data()
        for chip in data.chips if data else ():
            if chip.key == key:
                changes.remove_edit(visit, chip)

    @elements.live
    def chips() -> TagChild:
        if (data := visit.data()) is None or not data.chips:
            return None
        items = [
            tags.li(tags.span(chip.text), elements.button("×", "remove", chip.key, aria_label=f"Remove: {chip.text}"))
            for chip in data.chips
        ]
        kept, total = len(data.selection.rows), len(data.table.frame)
        count = elements.hint(f"{kept:,} of {counted(total, 'row')} kept.") if data.selection.condition else None
        return [tags.ul(*items, class_="chips"), count]
