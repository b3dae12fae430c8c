"""The visit's answers: reopening, renaming and removing them, and taking several away together."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.analysis.saved import MAX_ANSWERS, MAX_TITLE_LENGTH
from turner.errors import TurnerError
from turner.present.wording import methods, words
from turner.present.writers import exports
from turner.text import counted
from turner.web import untrusted
from turner.web.panels.outputs import live_when_changed
from turner.web.state import changes, history
from turner.web.state.derived import steady
from turner.web.state.downloads import offer_download
from turner.web.state.history import Entry
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit
from turner.web.widgets import elements


@module.ui
def tab_title_ui() -> TagChild:
    return ["History", ui.output_ui("count", inline=True)]


@module.ui
def tab_ui() -> Tag:
    links = [
        ui.download_link("report", "Report of the ticked answers", class_="action primary"),
        ui.download_link("save", "Save their questions, to run again", class_="action"),
    ]
    about_saving = elements.hint(
        "The saved file holds the questions and none of your rows. Upload it after next month's data, and all of "
        "them are run again."
    )
    together = tags.div(ui.output_ui("ticked"), tags.div(*links, class_="actions"), about_saving, class_="together")
    return elements.card(ui.output_ui("entries"), together, title="Your answers so far", class_="history")


def _item(entry: Entry, source: str, is_shown: bool) -> Tag:
    box = tags.input(
        type="checkbox",
        checked=entry.is_chosen,
        id=module.resolve_id(f"tick{entry.key}"),
        aria_label=f"Include: {entry.title}",
        data_sends=module.resolve_id("tick"),
        data_about=entry.key,
    )
    name = tags.input(
        type="text",
        value=entry.title,
        id=module.resolve_id(f"name{entry.key}"),
        class_="form-control",
        maxlength=MAX_TITLE_LENGTH,
        aria_label=f"Rename: {entry.title}",
        title="Type to rename it",
        data_sends=module.resolve_id("rename"),
        data_about=entry.key,
    )
    verdict = tags.strong(
        f"Verdict: {entry.verdict}." if entry.verdict else "No answer.", data_verdict=entry.verdict or "unreliable"
    )
    about = [source, methods.settings_line(entry.settings), words.how_rows_count(entry.settings)]
    actions = [
        elements.button("Open", "open", entry.key, aria_label=f"Open: {entry.title}").add_class("small"),
        elements.button("Remove", "remove", entry.key, aria_label=f"Remove: {entry.title}").add_class("small quiet"),
    ]
    return tags.li(
        tags.span(box),
        tags.div(name, tags.p(f"{entry.finding} ", verdict), elements.hint(" · ".join(filter(None, about)))),
        tags.div(*actions, class_="actions"),
        aria_current="true" if is_shown else None,
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    def on_entry(name: str, act: Callable[[Entry], Any]) -> None:
        untrusted.on(input, name)(lambda key: (entry := visit.history().find(key)) and act(entry))

    def change(entry: Entry, **values: Any) -> None:
        if any(getattr(entry, name) != value for name, value in values.items()):
            visit.history.set(visit.history().with_entry(replace(entry, **values)))

    on_entry("open", visit.reopen)
    on_entry("remove", partial(changes.remove_answer, visit))

    @untrusted.on_form(input, "tick")
    def _tick(sent: dict[str, Any]) -> None:
        if entry := visit.history().find(sent.get("about")):
            change(entry, is_chosen=sent.get("value") is True)

    @untrusted.on_form(input, "rename")
    def _rename(sent: dict[str, Any]) -> None:
        entry = visit.history().find(sent.get("about"))
        if entry and (title := " ".join(untrusted.text(sent.get("value")).split())[:MAX_TITLE_LENGTH]):
            change(entry, title=title)

    @reactive.effect
    def _keep_the_answer_as_it_is_shown() -> None:
        answer = visit.overview() if visit.segments() else visit.answer()
        with reactive.isolate():
            if answer and (entry := visit.shown_entry()):
                change(entry, request=answer.request, finding=answer.sentences[0], verdict=answer.verdict.label)

    @live_when_changed
    def count() -> TagChild:
        return tags.span(len(kept), class_="count") if (kept := visit.history().entries) else None

    @steady
    def outline() -> Any:
        """What the list is drawn from, but for the titles: a redraw would take one from the hand that types it."""
        if visit.step() != "history":
            return None
        entries, shown = visit.history().entries, visit.shown_entry()
        return [(each.key, each.to_save, each.finding, each.verdict) for each in entries], shown and shown.key

    @elements.live
    def entries() -> TagChild:
        if outline() is None:
            return None
        with reactive.isolate():
            kept, shown = visit.history(), visit.shown_entry()
        if not kept.entries:
            return elements.hint("Each answer that you get is listed here, until you close the tab.")
        dropped = (
            f"{counted(kept.dropped, 'older answer')} had to go: the list holds {MAX_ANSWERS}, and lets go of earlier "
            "files when they take much memory."
        )
        sources = history.source_names(kept.entries)
        items = [_item(each, sources[each.key], each is shown) for each in kept.entries]
        return [tags.ol(*items, class_="entries"), elements.hint(dropped) if kept.dropped else None]

    @live_when_changed
    def ticked() -> TagChild:
        """A hint on what to tick, by which page.css hides each link that would have nothing to give."""
        if not any(each.verdict for each in visit.history().chosen()):
            return elements.hint("Tick answers to put them in one report, or one saved file.", data_ticked="none")
        mixed = "To save them in one file, tick only answers from one data file."
        return None if history.share_one_file(visit.history().chosen()) else elements.hint(mixed, data_ticked="mixed")

    def chosen() -> list[Entry]:
        if not any(each.verdict for each in visit.history().chosen()):
            raise TurnerError("No answer is ticked; tick one or more first.")
        return visit.history().chosen()

    def offer(name: str, ending: str, write: Callable[[list[Entry]], str]) -> None:
        def task() -> Task[str]:
            size = sum(each.analysis_bytes for each in chosen())
            return Task("Preparing the download", partial(write, chosen()), size)

        offer_download(visit, name, lambda: exports.file_name(chosen()[-1].table, "answers", ending), task)

    offer("report", "report.html", partial(history.joint_report, host=visit.settings))
    offer("save", "analysis.json", history.joint_saved_file)
