"""Taking the answer away: the report, a workbook, CSV files, the saved analysis and the code that repeats it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, render, ui

from turner.analysis import saved
from turner.errors import TurnerError
from turner.present.answer import Answer, Estimate
from turner.present.commands.reproduce import ways_to_repeat
from turner.present.document import document
from turner.present.document.blocks import Detail
from turner.present.families import by_segment
from turner.present.writers import exports
from turner.present.writers.html import as_report
from turner.present.writers.workbook import as_workbook
from turner.web.panels.outputs import showing
from turner.web.state.answer import case_of
from turner.web.state.dataset import Origin
from turner.web.state.downloads import offer_download
from turner.web.state.jobs import Task
from turner.web.state.runs import Analysed
from turner.web.state.visit import Visit, scratch_bytes
from turner.web.widgets import elements

TEXT_PER_BYTE = 4  # a download may hold a copy of the whole table, and then its text twice over


def _link(name: str, label: str, primary: bool = False) -> Tag:
    return ui.download_link(name, label, class_="action primary" if primary else "action")


@module.ui
def report_button_ui(place: str) -> Tag:
    return _link(f"{place}_report", "Download report")


@module.ui
def tab_ui() -> TagChild:
    def offer(title: str, text: str, *links: Tag) -> Tag:
        return elements.card(tags.p(text), tags.div(*links, class_="actions"), title=title)

    return [
        tags.div(
            offer(
                "Report",
                "One file to forward, with the answer, charts, checks and method. It opens offline, and prints well. "
                "It includes values from your data. For several answers in one report, see History.",
                _link("report", "Download the report", primary=True),
            ),
            offer(
                "Excel workbook",
                "The answer, its tables as they are shown, the rows to review and the method, on a sheet each.",
                _link("workbook", "Download the workbook"),
            ),
            offer(
                "Come back to it",
                "A small file with your settings and none of your rows. To get this answer again, "
                "upload it where you upload data, before or after the data file.",
                _link("save", "Save this analysis"),
                _link("data", "Save the data you typed").add_class("once-typed"),
            ),
            offer(
                "Raw tables",
                "Unrounded numbers. Shares run from 0 to 1, a lift is a ratio, and an odds ratio is its logarithm. "
                "With segments, the last two are for the one shown in detail. For a chart, use “Save image” beside it.",
                _link("summary", "Summary (CSV)"),
                _link("effects", "Effects (CSV)").add_class("once-explained"),
                _link("replicates", "Resamples (CSV)"),
                _link("influence", "Influence (CSV)"),
            ),
            class_="offers",
        ),
        elements.card(ui.output_ui("code"), title="Repeat it exactly"),
    ]


def _to_copy(title: str, text: str) -> TagChild:
    copy = elements.copy_button("Copy", text, aria_label=f"Copy: {title}").add_class("small")
    return [tags.div(tags.h3(title), copy, class_="heading"), tags.pre(text)]


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    def current() -> Estimate:
        if (answer := visit.answer()) is None:
            raise TurnerError("There is no result to download yet; run the analysis first.")
        return answer

    def offer(name: str, ending: str, recipe: Callable[[Estimate], Callable[[], str | bytes]]) -> None:
        def task() -> Task[str | bytes]:
            answer, data = current(), visit.data()
            size = scratch_bytes(answer.result) + (TEXT_PER_BYTE * data.bytes if data else 0)
            return Task("Preparing the download", recipe(answer), size)

        def file_name() -> str:
            return exports.file_name(current().result.table, current().result.settings.model.name, ending)

        offer_download(visit, name, file_name, task)

    def influence(answer: Estimate) -> Callable[[], bytes]:
        view = visit.influence_view()
        term = answer.term(view.term).name if view.subject(answer) else None
        return partial(exports.influence_csv, answer.result, term, view.quantile, view.threshold)

    def analysis(answer: Estimate) -> Analysed:
        return visit.segments() or answer.result

    def as_shown(answer: Estimate) -> Answer:
        if segments := visit.segments():
            return by_segment(segments, answer.request)
        with suppress(TurnerError):  # a half-typed value must not cost the report
            answer = replace(answer, case=case_of(answer.result, visit.case()))
        return answer

    def report(answer: Estimate) -> Callable[[], str]:
        shown = as_shown(answer)
        return lambda: as_report(document(shown, Detail.ALL))

    def origin() -> Origin:
        data = visit.data()
        return data.origin if data and data.origin.is_typed else Origin("nothing.txt")

    def typed_data() -> Iterator[bytes]:
        yield origin().content or b""

    output(id="data", suspend_when_hidden=False)(render.download_link(filename=lambda: origin().name)(typed_data))
    for name in ("report", "quick_report", "segments_report"):
        offer(name, "report.html", report)
    offer("workbook", "answer.xlsx", lambda answer: partial(as_workbook, as_shown(answer)))
    offer("summary", "summary.csv", lambda answer: partial(exports.summary_csv, analysis(answer), answer.request))
    offer("effects", "effects.csv", lambda answer: partial(exports.effects_csv, analysis(answer), answer.request.level))
    offer("replicates", "resamples.csv", lambda answer: partial(exports.replicates_csv, answer.result, answer.request))
    offer("influence", "influence.csv", influence)
    offer(
        "save",
        "analysis.json",
        lambda answer: partial(saved.dumps, analysis(answer), answer.request, answer.finding(visit.term()).name),
    )

    @showing(lambda: visit.answer() if visit.step() == "share" else None)
    def code(answer: Estimate) -> TagChild:
        return [_to_copy(title, text) for title, text in ways_to_repeat(analysis(answer), answer.request).items()]
