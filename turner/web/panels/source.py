"""Step 1: where the data come from. The sidebar's upload, and the first screen's examples."""

import re
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.plugin.registry import models
from turner.present.grid import Grid
from turner.present.wording.methods import table_size
from turner.present.wording.words import source_name
from turner.reading import Example, examples
from turner.web import untrusted
from turner.web.hosting.settings import MB, HostSettings
from turner.web.state import totals
from turner.web.state.dataset import Origin, Refused, Upload
from turner.web.state.opening import Opener
from turner.web.state.visit import Visit
from turner.web.widgets import elements
from turner.web.widgets.reading_form import override_form, overrides_from

FEATURED = 6
PASTED_NAME = "pasted-cells.tsv"
_VISIBLE = {**dict.fromkeys(range(32), "\ufffd"), ord("\t"): " → "}


@module.ui
def sidebar_ui(settings: HostSettings) -> Tag:
    paste = tags.form(
        tags.label("Cells copied from a spreadsheet, with their headings", for_=module.resolve_id("cells")),
        tags.textarea(
            id=module.resolve_id("cells"), name="cells", rows=5, class_="form-control", wrap="off", spellcheck="false"
        ),
        tags.button("Use these cells", type="submit", class_="action"),
        data_submits=module.resolve_id("paste"),
        data_most_bytes=settings.message_bytes - 1000,
        class_="paste",
    )
    choices = {"": "Examples…", **{name: each.title for name, each in examples().items()}}
    example_menu = elements.menu("example", "Or try an example", choices, None).add_class("once-loaded menu")
    upload = ui.input_file("file", "Upload a file", button_label="Choose a file or drop it here")
    forget = tags.button(
        "Forget my data",
        type="button",
        class_="action small quiet once-holding",
        title=f"Erase your data and answer from the server now, not {keeping_time(settings)} after you close this tab",
        data_sends="forget",
        data_value="",
    )
    return tags.section(
        tags.div(tags.h2(tags.span("1", class_="number", aria_hidden="true"), "Your data"), forget, class_="heading"),
        ui.output_ui("current"),
        tags.div(tags.div(upload, class_="upload"), example_menu, class_="sources"),
        elements.hint(
            f"CSV, Excel, OpenDocument, Parquet or a saved analysis, up to {settings.reading_limits.bytes / MB:g} MB. "
            "The file is deleted once it is read. Its contents stay in the server's memory, for this tab alone, "
            f"until you press “Forget my data” or {keeping_time(settings)} after you close the tab."
        ).add_class("until-loaded"),
        tags.div(
            elements.disclosure("pasting", "Paste cells instead", paste),
            elements.disclosure("typing", "Type A/B totals", _totals_form()),
            class_="folds",
        ),
    )


def _totals_form() -> Tag:
    def box(column: str, place: int, group: str) -> Tag:
        kind: dict[str, Any] = {"placeholder": group} if column == "group" else {"inputmode": "numeric"}
        label = f"{totals.COLUMNS[column]}, line {place + 1}"
        return tags.td(
            tags.input(kind, name=f"{column}{place}", aria_label=label, class_="form-control", autocomplete="off")
        )

    head = tags.tr(*(tags.th(label, scope="col") for label in totals.COLUMNS.values()))
    lines = [
        tags.tr(*(box(column, place, group) for column in totals.COLUMNS)) for place, group in enumerate(totals.GROUPS)
    ]
    return tags.form(
        elements.hint("Such as 250 sign-ups out of 5000 visitors. The others are compared against the first."),
        tags.table(tags.thead(head), tags.tbody(*lines)),
        tags.button("Compare these totals", type="submit", class_="action primary"),
        data_submits=module.resolve_id("totals"),
        novalidate=True,
        class_="totals",
    )


def keeping_time(settings: HostSettings) -> str:
    hours, minutes = settings.keep_minutes / 60, settings.keep_minutes
    number, unit = (hours, "hour") if hours >= 1 and hours.is_integer() else (minutes, "minute")
    return f"{number:g} {unit}" if number == 1 else f"{number:g} {unit}s"


def _example_button(example: Example) -> Tag:
    model = models()[example.call["model"]]
    label = [tags.strong(example.question), tags.span(f"{example.title} · {model.title}")]
    return tags.li(elements.button(label, "example", example.name).add_class("example"))


@module.ui
def examples_ui() -> Tag:
    buttons = [_example_button(example) for example in examples().values()]
    return tags.section(
        tags.h2("Or see it work on an example"),
        tags.ul(*buttons[:FEATURED], class_="examples"),
        elements.disclosure(
            "more", f"{len(buttons) - FEATURED} more examples", tags.ul(*buttons[FEATURED:], class_="examples")
        ),
        class_="until-loaded",
    )


@module.ui
def retry_ui() -> Tag:
    return ui.output_ui("retry")


def _excerpt(refused: Refused) -> TagChild:
    rows = [
        tags.tr(
            tags.th(f"{number} (at fault)" if number == refused.line else number, scope="row"),
            tags.td(tags.code(line.translate(_VISIBLE))),
            class_="at-fault" if number == refused.line else None,
        )
        for number, line in refused.excerpt.items()
    ]
    lines = Grid("Lines of the file", ["Line", "As it is in the file"], [])
    return elements.grid(lines, rows=rows, class_="excerpt") if rows else None


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    opener = Opener(visit)
    untrusted.on_form(input, "totals")(opener.open_totals)
    untrusted.on(input, "forget")(lambda _: visit.waiting.set(None))
    untrusted.on(input, "give_up")(lambda _: visit.message.set(None))

    @reactive.effect
    @reactive.event(input.file)
    def _upload() -> None:
        if found := untrusted.uploaded_file(session, input.file()):
            opener.open(Upload(*found).take)

    @untrusted.on(input, "paste")
    def _paste(form: Any) -> None:
        cells = form.get("cells") if isinstance(form, dict) else None
        if not isinstance(cells, str) or len(cells) > visit.settings.paste_mb * MB:
            visit.complain_of_new_data(visit.jobs.host.paste_refusal())
        elif cells.strip():
            opener.open(lambda: Origin(PASTED_NAME, cells.encode(errors="replace"), is_typed=True))
        else:
            visit.complain("There is nothing in the box yet; copy some cells from your spreadsheet and paste them in.")

    @untrusted.on(input, "example")
    def _example(name: Any) -> None:
        if known := untrusted.among(name, examples()):
            opener.open_example(known)

    @untrusted.on_form(input, "read")
    def _read(form: dict[str, Any]) -> None:
        if file := visit.refused_file():
            opener.retry(file, overrides_from(form, file.overrides))

    @untrusted.on(input, "remedy")
    def _remedy(_: Any) -> None:
        if (file := visit.refused_file()) and file.remedy:
            opener.retry(file, file.remedy.changes)

    @elements.live
    def retry() -> TagChild:
        if (file := visit.refused_file()) is None:
            return None
        return elements.card(
            tags.p("If Turner guessed a setting wrongly, change it here. If not, mend the file and bring it again."),
            tags.p(elements.button(file.remedy.label, "remedy")) if file.remedy else None,
            _excerpt(file),
            override_form(file.decisions, file.overrides, elements.button("Forget this file", "give_up")),
            title=f"{file.origin.name} could not be read",
            class_="retry",
        )

    @elements.live
    def current() -> TagChild:
        data, saved = visit.data(), visit.waiting()
        loaded = None
        if data:
            loaded = tags.p(
                tags.strong(source_name(data.table)),
                tags.span(table_size(data.table)),
                class_="data-name",
                data_example=bool(data.origin.example),
            )
        if saved is None:
            return loaded
        name = re.split(r"[/\\]", saved[0].source)[-1][:100] or "its data"
        request = tags.p("The saved analysis is open. Now upload ", tags.strong(name), " to run it.")
        forget = elements.button("Forget it", "forget").add_class("small")
        return [loaded, tags.div(request, forget, class_="banner", role="status")]
