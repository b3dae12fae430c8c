"""The page's layout, and the ASGI app that serves it."""

import gc
import logging
from importlib.util import find_spec
from pathlib import Path

from htmltools import HTMLDependency, Tag, TagChild, tags
from shiny import App, Inputs, Outputs, Session, ui
from starlette.types import Receive, Scope, Send

from turner.present.writers.html import ASSETS
from turner.version import __version__
from turner.web import tracing
from turner.web.faults import log
from turner.web.hosting.guard import FULL, Guard
from turner.web.hosting.host import Host
from turner.web.hosting.settings import HostSettings, from_environment
from turner.web.panels import (
    answer,
    columns,
    deeper,
    history,
    more_rows,
    preview,
    question,
    regression,
    rows,
    segments,
    share,
    significance,
    source,
    status,
    suggestions,
    table,
    table_edits,
    tipping,
    uncertainty,
    what_if,
)
from turner.web.state.keeping import open_visit
from turner.web.warm_up import warm_up_in_background
from turner.web.widgets import elements, picker
from turner.web.widgets.widget_files import serve_widget_files

STATIC = Path(__file__).with_name("static")
_STYLES = ["page.css", "controls.css", "data.css"]
_PANELS = {
    "source": source,
    "edits": table_edits,
    "question": question,
    "status": status,
    "preview": preview,
    "suggestions": suggestions,
    "columns": columns,
    "table": table,
    "answer": answer,
    "uncertainty": uncertainty,
    "regression": regression,
    "segments": segments,
    "more_rows": more_rows,
    "tests": significance,
    "deeper": deeper,
    "rows": rows,
    "tipping": tipping,
    "what_if": what_if,
    "share": share,
    "history": history,
}


def _plotly_script() -> Path:
    """Plotly's script, found without importing plotly, which is slow."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return Path(spec.origin).with_name("package_data") / "plotly.min.js"


def _files(name: str, folder: Path, scripts: list[str], styles: list[str]) -> HTMLDependency:
    """Scripts and styles, which Shiny serves at a relative address, so that the page works under any path."""
    return HTMLDependency(
        name,
        __version__,
        source={"subdir": str(folder)},
        script=[{"src": script} for script in scripts],
        stylesheet=[{"href": style} for style in styles],
    )


def _welcome() -> Tag:
    promises = {
        "Bring a spreadsheet": "Upload it as it is, or paste the cells.",
        "Ask a question": "Pick columns, or one that Turner suggests.",
        "Get an answer to forward": "In plain words, with a warning if it is shaky.",
    }
    return tags.section(
        tags.h2("How sure can you be of that number?"),
        tags.p("Turner gives you the range of plausible values, and shows which rows the answer is leaning on."),
        tags.ol(*(tags.li(tags.strong(title), tags.span(text)) for title, text in promises.items())),
        class_="welcome until-loaded",
        aria_label="Welcome",
    )


def _result_tab(title: str, name: str, *content: TagChild) -> ui._navs.NavPanel:
    empty = elements.card(
        tags.p("Nothing here yet. Choose your question, then run the analysis."), class_="until-answered"
    )
    return ui.nav_panel(title, empty, tags.div(*content, class_="result once-answered"), value=name)


def _tabs() -> TagChild:
    return ui.navset_underline(
        ui.nav_panel(
            "Data",
            preview.summary_ui("preview", suggestions.suggested_ui("suggestions")),
            columns.card_ui("columns"),
            table.card_ui("table"),
            suggestions.picked_ui("suggestions"),
            value="data",
        ),
        _result_tab(
            "Answer",
            "answer",
            segments.card_ui("segments", share.report_button_ui("share", "segments")),
            segments.chooser_ui("segments", "answer"),
            answer.card_ui("answer", share.report_button_ui("share", "quick"), more_rows.fold_ui("more_rows")),
            uncertainty.card_ui("uncertainty"),
            regression.pictures_ui("regression"),
            regression.expect_ui("regression"),
            deeper.card_ui("deeper", significance.fold_ui("tests"), uncertainty.folds_ui("uncertainty")),
        ),
        _result_tab(
            "Influential rows",
            "rows",
            segments.chooser_ui("segments", "rows"),
            rows.tab_ui("rows", tipping.point_ui("tipping")),
        ),
        _result_tab("Share", "share", share.tab_ui("share")),
        ui.nav_panel(history.tab_title_ui("history"), history.tab_ui("history"), value="history"),
        header=what_if.comparison_ui("what_if"),
        id="step",
    )


def _dialog(name: str, title: str, text: str, buttons: dict[str, str]) -> Tag:
    """A dialog for static/connection.js to open. Each button reloads the page, with the same visit or "afresh"."""
    actions = [tags.button(label, type="button", class_="action", data_reload=how) for label, how in buttons.items()]
    actions[0].add_class("primary")
    heading = tags.h2(title, id=f"{name}-title")
    content = [heading, tags.p(text), tags.div(*actions, class_="actions")]
    return tags.dialog(*content, id=name, aria_labelledby=f"{name}-title")


def _connection(settings: HostSettings) -> TagChild:
    lost = (
        f"This page will reconnect by itself. Your data and answer are kept for {source.keeping_time(settings)}, "
        "unless Turner is stopped or runs short of memory. What you did in the last few seconds may need doing again. "
        "If this lasts, check that Turner is running and that you are online."
    )
    moved = "It was opened there with your data and answer. One tab at a time can show it."
    return [
        tags.span(id="visit", hidden=True),
        _dialog("connection-lost", "Turner is not answering", lost, {"Reload": "same"}),
        _dialog("visit-full", "Turner is full", FULL, {"Try again now": "same"}),
        _dialog(
            "visit-moved",
            "This visit goes on in another tab",
            moved,
            {"Bring it back here": "same", "Start a new one here": "afresh"},
        ),
    ]


def page(settings: HostSettings) -> Tag:
    icon = (STATIC / "icon.svg").read_text("utf-8")
    return ui.page_bootstrap(
        _files("plotly", _plotly_script().parent, [_plotly_script().name], []),
        _files("turner-present", ASSETS, ["figures.js"], ["theme.css"]),
        _files("turner-page", STATIC, ["connection.js", "page.js", "picker.js", "chart.js"], _STYLES),
        ui.head_content(tags.link(rel="icon", href=f"lib/turner-page-{__version__}/icon.svg")),
        ui.busy_indicators.use(spinners=False, pulse=False, fade=False),
        tags.a("Skip to the results", href="#main", class_="skip once-loaded"),
        tags.header(
            tags.h1(ui.HTML(icon), "Turner"),
            tags.p("How sure is this number, and which rows is it leaning on?", class_="once-loaded"),
            ui.input_dark_mode(),
        ),
        tags.div(
            _welcome(),
            tags.aside(
                source.sidebar_ui("source", settings),
                table_edits.sidebar_ui("edits"),
                question.sidebar_ui("question"),
                aria_label="Data and question",
            ),
            tags.main(
                status.strip_ui("status"),
                source.retry_ui("source"),
                source.examples_ui("source"),
                tags.div(_tabs(), class_="once-loaded"),
                what_if.selection_ui("what_if"),
                id="main",
                tabindex="-1",
            ),
            class_="layout",
        ),
        picker.shared_list(),
        _connection(settings),
        title="Turner",
        lang="en",
    )


class GuardedApp(App):
    """The app behind its guard. It is still a Shiny App, since hosts look for one."""

    def __init__(self, settings: HostSettings) -> None:
        host = Host(settings)

        def server(input: Inputs, output: Outputs, session: Session) -> None:
            visit = open_visit(session, host)
            for name, panel in _PANELS.items():
                panel.server(name, visit)

        super().__init__(page(settings), server, test_mode=False)
        self.sanitize_errors = True
        serve_widget_files(self)
        self._guard = Guard(super().__call__, host)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self._guard(scope, receive, send)


def create_app(settings: HostSettings | None = None, warm_up: bool = True, *, public: bool = False) -> App:
    """The app, with the environment's settings unless given. `public` is for hosts that let no variable be set."""
    if not log.hasHandlers():
        handler = logging.StreamHandler()
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        log.addHandler(handler)
    log.setLevel(logging.INFO)
    tracing.skip_unless_installed()
    app = GuardedApp(settings or from_environment(public))
    gc.freeze()  # the libraries stay for good, so the collection after each visit need not look through them
    if warm_up:
        warm_up_in_background()
    return app
