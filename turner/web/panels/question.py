"""Step 2: the question. Its controls come from the model's declared parameters."""

from functools import partial
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.analysis.settings import DEFAULT_RESAMPLES
from turner.numbers import duration
from turner.plugin.parameters import SHAPING_KINDS, Parameter, as_list
from turner.plugin.registry import models
from turner.prepare.option_kinds import NumberColumn, Option
from turner.resampling.choice import BLOCK_SCHEMES, SCHEMES
from turner.resampling.families import FAMILIES
from turner.web import untrusted
from turner.web.state import changes, runs
from turner.web.state import draft as drafts
from turner.web.state.dataset import Dataset
from turner.web.state.derived import Derived
from turner.web.state.draft import LABELS, Draft
from turner.web.state.form import from_form
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit
from turner.web.typed_numbers import written_number
from turner.web.widgets import elements, picker
from turner.web.widgets.shape_controls import shape_control

LONG_RUN_SECONDS = 3


@module.ui
def sidebar_ui() -> Tag:
    run = tags.button("Run analysis", type="submit", class_="action primary", id=module.resolve_id("run_button"))
    return tags.form(
        tags.h2(tags.span("2", class_="number", aria_hidden="true"), "Your question"),
        tags.div(ui.output_ui("fields"), class_="question-fields"),
        tags.div(ui.output_ui("shapes"), ui.output_ui("folds"), class_="more-fields"),
        tags.div(run, ui.output_ui("forecast"), class_="run"),
        id=module.resolve_id("form"),
        class_="once-loaded",
        novalidate=True,
        data_sends=module.resolve_id("changed"),
        data_submits=module.resolve_id("run"),
    )


def _menu(selected: str) -> Tag:
    topics: dict[str, list[Tag]] = {}
    for name, model in models().items():
        label = f"{model.question} ({model.title or name})" if model.question else model.title or name
        topics.setdefault(model.topic, []).append(tags.option(label, value=name, selected=name == selected))
    groups = [tags.optgroup(*choices, label=topic) for topic, choices in topics.items()]
    return elements.select("model", "What do you want to know?", groups).add_class("model")


def _shares(parameter: Parameter, draft: Draft, data: Dataset) -> TagChild:
    levels, shares = drafts.levels_for(draft, parameter, data), draft.get(parameter.name) or {}
    if not 2 <= len(levels) <= drafts.MAX_SHARES:
        return None
    boxes = [
        elements.entry(f"{parameter.name}_{place}", level, written_number(shares.get(level), data.table))
        for place, level in enumerate(levels)
    ]
    drawn_for = tags.input(type="hidden", name=f"{parameter.name}_of", value=str(draft.get(parameter.of)))
    content = [tags.div(*boxes, class_="shares"), drawn_for, elements.hint(parameter.help)]
    return tags.fieldset(tags.legend(parameter.label), *content, class_="field")


def _control(parameter: Parameter, draft: Draft, data: Dataset) -> TagChild:
    name, label, help, value = parameter.name, parameter.label, parameter.help, drafts.value_of(draft, parameter)
    if parameter.names_columns:
        columns = drafts.columns_for(draft, parameter, data)
        if drafts.takes_several(draft, parameter):
            return picker.several_columns(name, label, columns, as_list(value), help)
        blank = None if parameter.required else "None"
        if any(other.or_one_for_each == name for other in drafts.model_of(draft).parameters()):
            blank = "Each group has its own column"
        if not columns:
            help = "No column fits. Check the columns' kinds under Data, or ask another question."
        return picker.one_column(name, label, columns, value, help, blank).add_class("" if columns else "unfilled")
    match parameter.kind:
        case "choice":
            return elements.select(name, label, elements.options(parameter.choices, value), help)
        case "level":
            levels = {each: each for each in drafts.levels_for(draft, parameter, data)}
            return elements.select(name, label, elements.options({"": "Automatic"} | levels, value), help)
        case "shares":
            return _shares(parameter, draft, data)
        case "flag":
            return elements.checkbox(name, label, bool(value), help)
        case "number" | "whole_number":
            return elements.entry(name, label, written_number(value, data.table), help)
        case "numbers":
            written = " ".join(written_number(each, data.table) for each in value or ())
            return elements.entry(name, label, written, f"{help} Put spaces between them.")
    return elements.entry(name, label, value, help, spellcheck="false")


def _row_control(option: Option, value: Any, data: Dataset) -> Tag:
    if option.is_switch:
        return elements.checkbox(option.name, option.label, bool(value), option.hint)
    if isinstance(option, NumberColumn):
        columns = [column for column, kind in data.prepared.kinds.items() if kind == "number"]
    else:
        columns = [column for column, levels in data.levels.items() if len(levels) >= 2]
    return picker.one_column(option.name, option.label, columns, value, option.hint, blank="None")


def _row_controls(place: str, draft: Draft, data: Dataset) -> dict[str, Tag]:
    options = drafts.options_on_offer(drafts.model_of(draft))
    return {name: _row_control(each, draft.get(name), data) for name, each in options.items() if each.place == place}


def _folded(name: str, title: str, controls: list[TagChild], in_use: bool) -> TagChild:
    return elements.disclosure(name, f"{title} (in use)" if in_use else title, *controls) if controls else None


def _fields(draft: Draft, data: Dataset) -> list[TagChild]:
    usual = [each for each in drafts.visible_parameters(draft) if not each.advanced and each.kind != "text"]
    return [
        _menu(draft["model"]),
        *(_control(each, draft, data) for each in usual if each.kind != "flag"),
        *_row_controls("question", draft, data).values(),
        *(_control(each, draft, data) for each in usual if each.kind == "flag"),
    ]


def _shapes(draft: Draft, data: Dataset) -> TagChild:
    parameters = [each for each in drafts.visible_parameters(draft) if each.kind in SHAPING_KINDS]
    controls = [
        shape_control(each, draft.get(each.name), drafts.shape_options(draft, each, data)) for each in parameters
    ]
    in_use = any(draft.get(each.name) for each in parameters)
    return _folded("shaping", "Curves, percentages and more", controls, in_use)


def _folds(draft: Draft, data: Dataset) -> list[TagChild]:
    parameters, about_rows = drafts.visible_parameters(draft), _row_controls("layout", draft, data)
    special = [each for each in parameters if each.advanced and each.kind not in SHAPING_KINDS]
    layout = [*(_control(each, draft, data) for each in special), *about_rows.values()]
    layout_in_use = any(draft.get(name) for name in (*about_rows, *(each.name for each in special)))
    formulas = [each for each in parameters if each.kind == "text" and not each.advanced]
    advanced = [*(_control(each, draft, data) for each in formulas), *_advanced(draft, data)]
    advanced_in_use = any(draft.get(name) for name in ("cluster", "strata", *(each.name for each in formulas)))
    return [
        _folded("layout", "Totals, weights and more", layout, layout_in_use),
        _folded("advanced", "Advanced", advanced, advanced_in_use),
    ]


def _advanced(draft: Draft, data: Dataset) -> list[Tag]:
    scheme, resamples = draft.get("scheme", "auto"), draft.get("resamples", DEFAULT_RESAMPLES)
    schemes = {"auto": "Automatic"} | {name: f"{name}: {SCHEMES[name]}" for name in drafts.schemes_offered(draft)}
    repeats = "If one customer or store has several rows, choose the column that says which."
    quotas = "If you fixed how many rows to collect from each region or segment, choose that column."
    draws = "What Turner draws at random to make new versions of your data."
    fields = [
        picker.one_column("cluster", LABELS["cluster"], data.prepared.kinds, draft.get("cluster"), repeats, "None"),
        picker.one_column("strata", LABELS["strata"], data.levels, draft.get("strata"), quotas, "None"),
        elements.select("scheme", LABELS["scheme"], elements.options(schemes, scheme), draws),
        *_row_controls("advanced", draft, data).values(),
    ]
    if scheme == "parametric":
        families = elements.options(list(FAMILIES), draft.get("family") or "normal")
        fields.append(elements.select("family", "Distribution", families))
    if scheme in BLOCK_SCHEMES:
        help = "How many neighbouring rows stay together."
        length = written_number(draft.get("block_length"), data.table)
        fields.append(elements.entry("block_length", "Block length", length, help, placeholder="Automatic"))
    steadier = "Using more makes the last digits steadier. It does not narrow the interval."
    return [
        *fields,
        elements.entry("resamples", "Resamples", DEFAULT_RESAMPLES if resamples == "auto" else resamples, steadier),
        elements.checkbox("until_stable", "Resample until the digits are stable", resamples == "auto"),
        elements.entry("seed", "Seed", draft.get("seed", 1), "The same seed gives the same answer."),
    ]


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    # The shapes' controls follow the predictors, which must not be drawn again under the user's hand.
    shape_revision = reactive.value(0)

    @untrusted.on(input, "changed")
    def take_form(values: Any) -> None:
        """Takes the form's values, which say what drawing of it they come from, since a newer may be on its way."""
        data, old = visit.data(), visit.draft()
        if not (data and isinstance(values, dict) and values.get("_data") == data.token):
            return
        name = untrusted.among(values.get("model"), models()) or old["model"]
        if name != values.get("_model"):
            if name != old["model"]:
                changes.change_question(visit, models()[name])
            return
        new = drafts.with_likely_levels(from_form(models()[name], values, data), data, old)
        new = drafts.with_replies(new, old)
        overtaken = values.get("_revision") != str(visit.form_revision()) and new != old
        if overtaken or drafts.outline(new) != drafts.outline({"scheme": "auto", **old}):
            visit.show_in_form(new)
        else:
            visit.draft.set(new)
            if drafts.shape_outline(new) != drafts.shape_outline(old):
                shape_revision.set(shape_revision() + 1)

    @untrusted.on(input, "run")
    def _run(values: Any) -> None:
        take_form(values)
        visit.run()

    @elements.live
    def fields() -> TagChild:
        revision = visit.form_revision()
        with reactive.isolate():
            data, draft = visit.data(), visit.draft()
        if data is None:
            return None
        marks = {"_data": data.token, "_model": draft["model"], "_revision": str(revision)}
        hidden = [tags.input(type="hidden", name=name, value=value) for name, value in marks.items()]
        return [*hidden, *_fields(draft, data)]

    @elements.live
    def folds() -> TagChild:
        visit.form_revision()
        with reactive.isolate():
            return _folds(visit.draft(), data) if (data := visit.data()) else None

    @elements.live
    def shapes() -> TagChild:
        visit.form_revision()
        shape_revision()
        with reactive.isolate():
            return _shapes(visit.draft(), data) if (data := visit.data()) else None

    def forecast_time(data: Dataset) -> Task[float] | None:
        analysis, question = visit.analysis(), visit.question()
        if visit.running.running() or (analysis is not None and drafts.same_question(question, analysis.settings)):
            return None
        return Task("Forecasting the time", partial(runs.expected_seconds, data.table, question))

    expected = Derived(visit.jobs, visit.data, forecast_time)

    @elements.live
    def forecast() -> TagChild:
        seconds = None if expected.running() else expected()
        return (
            elements.hint(f"This should take {duration(seconds)}.") if seconds and seconds >= LONG_RUN_SECONDS else None
        )
