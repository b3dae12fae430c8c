"""Step 2: the question. Its controls come from the model's declared parameters."""

from functools import partial
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.analysis.settings import DEFAULT_RESAMPLES
from turner.plugin.parameters import Parameter
from turner.plugin.registry import models
from turner.present.numbers import cell, duration
from turner.resampling.choice import BLOCK_SCHEMES, SCHEMES
from turner.resampling.families import FAMILIES
from turner.web import untrusted
from turner.web.state import draft as drafts
from turner.web.state import runs
from turner.web.state.dataset import Dataset
from turner.web.state.derived import Derived
from turner.web.state.draft import Draft
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit
from turner.web.widgets import elements

LONG_RUN_SECONDS = 3


@module.ui
def sidebar_ui() -> Tag:
    run = tags.button("Run analysis", type="submit", class_="action primary", id=module.resolve_id("run_button"))
    return tags.form(
        tags.h2(tags.span("2", class_="number", aria_hidden="true"), "Your question"),
        ui.output_ui("fields"),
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
    model = models()[selected]
    # A closed menu cuts a long question short, so it is spelled out underneath.
    return elements.select("model", "What do you want to know?", groups, f"{model.title or selected}. {model.question}")


def _column_ticks(parameter: Parameter, columns: list[str], chosen: list[str]) -> Tag:
    """The chosen ones come first and in their order, which the form then sends back unchanged."""
    ticks = [
        tags.label(
            tags.input(
                type="checkbox",
                name=parameter.name,
                value=name,
                checked=name in chosen,
                data_several="",
                id=f"{module.resolve_id(parameter.name)}-{place}",
            ),
            tags.span(name),
            class_="tick",
        )
        for place, name in enumerate(dict.fromkeys([*chosen, *columns]))
    ]
    explanation = elements.hint(parameter.help) if parameter.help else None
    return tags.fieldset(tags.legend(parameter.label), tags.div(*ticks, class_="ticks"), explanation, class_="field")


def _control(parameter: Parameter, draft: Draft, data: Dataset) -> Tag:
    name, label, help, value = parameter.name, parameter.label, parameter.help, drafts.value_of(draft, parameter)
    if parameter.names_columns:
        columns = drafts.columns_for(draft, parameter, data)
        if parameter.several:
            return _column_ticks(parameter, columns, value or [])
        choices = ({} if parameter.required else {"": "None"}) | {column: column for column in columns}
        help = help if columns else "No column fits. Check the columns' kinds under Data, or ask another question."
        return elements.select(name, label, elements.options(choices, value), help)
    match parameter.kind:
        case "choice":
            return elements.select(name, label, elements.options(parameter.choices, value), help)
        case "level":
            levels = data.levels.get(draft.get(parameter.of) or "", ())
            return elements.select(
                name, label, elements.options({"": "Automatic"} | {each: each for each in levels}, value), help
            )
        case "flag":
            return elements.checkbox(name, label, bool(value), help)
        case "number" | "whole_number":
            return elements.entry(
                name, label, value, help, type="number", step=1 if parameter.kind == "whole_number" else "any"
            )
        case "numbers":
            return elements.entry(name, label, " ".join(map(cell, value or ())), f"{help} Put spaces between them.")
    return elements.entry(name, label, value, help, spellcheck="false")


def _advanced(draft: Draft, data: Dataset) -> list[Tag]:
    scheme, resamples = draft.get("scheme", "auto"), draft.get("resamples", DEFAULT_RESAMPLES)
    any_column = {"": "None"} | {name: name for name in data.table.kinds}
    few_levels = {"": "None"} | {name: name for name in data.levels}
    schemes = {"auto": "Automatic"} | {name: f"{name}: {SCHEMES[name]}" for name in drafts.schemes_offered(draft)}
    fields = [
        elements.select(
            "cluster",
            "Repeated rows for each (clusters)",
            elements.options(any_column, draft.get("cluster")),
            "If one customer or store has several rows, choose the column that says which.",
        ),
        elements.select(
            "strata",
            "Sampled separately by (strata)",
            elements.options(few_levels, draft.get("strata")),
            "If you fixed how many rows to collect from each region or segment, choose that column.",
        ),
        elements.select(
            "scheme",
            "Resampling scheme",
            elements.options(schemes, scheme),
            "What Turner draws at random to make new versions of your data.",
        ),
    ]
    if scheme == "parametric":
        fields.append(
            elements.select("family", "Distribution", elements.options(list(FAMILIES), draft.get("family") or "normal"))
        )
    if scheme in BLOCK_SCHEMES:
        help = "How many neighbouring rows stay together."
        fields.append(
            elements.entry(
                "block_length",
                "Block length",
                draft.get("block_length"),
                help,
                type="number",
                step="any",
                placeholder="Automatic",
            )
        )
    return [
        *fields,
        elements.entry(
            "resamples",
            "Resamples",
            DEFAULT_RESAMPLES if resamples == "auto" else resamples,
            "Using more makes the last digits steadier. It does not narrow the interval.",
            type="number",
        ),
        elements.checkbox("until_stable", "Resample until the digits are stable", resamples == "auto"),
        elements.entry("seed", "Seed", draft.get("seed", 1), "The same seed gives the same answer.", type="number"),
    ]


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    @untrusted.on(input, "changed")
    def take_form(values: Any) -> None:
        """The form says which drawing of it the values come from, since a newer one may be on its way."""
        data, old = visit.data(), visit.draft()
        if not (data and isinstance(values, dict) and values.get("_data") == data.token):
            return
        name = untrusted.among(values.get("model"), models()) or old["model"]
        if name != values.get("_model"):
            if name != old["model"]:
                visit.show_in_form(drafts.suggested(models()[name], data, old))
            return
        new = drafts.from_form(models()[name], values, data)
        overtaken = values.get("_revision") != str(visit.form_revision()) and new != old
        if overtaken or drafts.outline(new) != drafts.outline({"scheme": "auto", **old}):
            visit.show_in_form(new)
        else:
            visit.draft.set(new)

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
        in_use = [name for name in ("cluster", "strata") if draft.get(name)]
        return [
            *(tags.input(type="hidden", name=name, value=value) for name, value in marks.items()),
            _menu(draft["model"]),
            *(_control(parameter, draft, data) for parameter in drafts.visible_parameters(draft)),
            elements.disclosure("advanced", "Advanced (in use)" if in_use else "Advanced", *_advanced(draft, data)),
        ]

    def forecast_time(data: Dataset) -> Task[float] | None:
        result, draft = visit.result(), visit.draft()
        if visit.running.running() or (result and drafts.same_question(draft, result.settings)):
            return None
        return Task("Forecasting the time", partial(runs.expected_seconds, data.table, draft))

    expected = Derived(visit.jobs, visit.data, forecast_time)

    @elements.live
    def forecast() -> TagChild:
        seconds = None if expected.running() else expected()
        return (
            elements.hint(f"This should take {duration(seconds)}.") if seconds and seconds >= LONG_RUN_SECONDS else None
        )
