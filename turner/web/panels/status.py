"""The strip above the tabs: progress, problems, and the warning that a result is out of date."""

from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, ui

from turner.numbers import duration
from turner.web import untrusted
from turner.web.panels.outputs import live_when_changed
from turner.web.state import changes
from turner.web.state.clock import CLOCK
from turner.web.state.visit import Visit
from turner.web.widgets import elements


@module.ui
def strip_ui() -> Tag:
    # The button is drawn once: redrawn with the bar, it could vanish in the middle of a click.
    progress = tags.div(ui.output_ui("progress"), elements.button("Cancel", "cancel"), class_="banner progress-banner")
    banners = map(ui.output_ui, ("message", "notice", "stale"))
    return tags.div(ui.output_ui("flags"), progress, *banners, class_="status")


def _progress(visit: Visit) -> tuple[str, float | None]:
    """What is going on, and the share of it that is done if that is known."""
    host, kept = visit.jobs.host, visit.jobs.visit
    if all(ticket.cancelled.is_set() for ticket in visit.tickets_on_show()):
        return "Stopping…", None
    if place := host.queue.place_of(kept):
        return f"Turner is busy. You are number {place} in the queue.", None
    if host.budget.is_awaited_by(kept):
        return "Turner is busy. Waiting for other work to free some memory.", None
    if visit.reading.running():
        return "Reading the data…", None
    if not visit.running.running():
        return f"{next(iter(visit.jobs.slow().values()))}…", None
    left = visit.meter.seconds_left()
    text = f"Resampling… {duration(left)} left" if left and left >= 1.5 else "Resampling…"
    return text, visit.meter.share


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    def working() -> bool:
        return bool(visit.tickets_on_show())

    @untrusted.on(input, "cancel")
    def _cancel(_: Any) -> None:
        for ticket in visit.tickets_on_show():
            ticket.cancelled.set()

    untrusted.on(input, "retry")(lambda _: visit.jobs.retries.set(visit.jobs.retries() + 1))
    untrusted.on(input, "dismiss")(lambda _: visit.message.set(None))
    untrusted.on(input, "undo")(lambda _: changes.undo(visit))
    untrusted.on(input, "noted")(lambda _: visit.notice.set(None))
    untrusted.on(input, "again")(lambda _: visit.run(step=None))

    @untrusted.on(input, "revert")
    def _revert(_: Any) -> None:
        if (analysis := visit.analysis()) is not None:
            visit.ask(analysis.settings.arguments())

    @live_when_changed
    def flags() -> Tag:
        """The states by which static/page.css shows, hides and fades, in the same update as the content."""
        states = {
            "holding": visit.holds_anything(),
            "typed": bool((data := visit.data()) and data.origin.is_typed),
            "segmented": visit.segments() is not None,
            "explained": bool((result := visit.result()) and result.explanation),
            "loaded": visit.data() is not None,
            "answered": visit.result() is not None,
            "stale": visit.is_stale(),
            "working": working(),
            "busy": visit.jobs.busy(),
        }
        return tags.span(id="state", hidden=True, class_=" ".join(name for name, holds in states.items() if holds))

    @elements.live
    def progress() -> TagChild:
        if not working():
            return None
        CLOCK.redraw_soon()
        text, share = _progress(visit)
        bar = tags.progress(value=None if share is None else f"{share:.3f}", max=1, aria_label="Progress")
        return [tags.span(text), bar]

    @elements.live
    def message() -> TagChild:
        if (current := visit.message()) is None:
            return None
        style, role = ("banner problem", "alert") if current.is_problem else ("banner", "status")
        return tags.div(tags.p(current.text, role=role), elements.button("Dismiss", "dismiss"), class_=style)

    @elements.live
    def notice() -> TagChild:
        if (current := visit.notice()) is None:
            return None
        undo = elements.button("Undo this", "undo") if current.before else None
        actions = tags.div(undo, elements.button("OK", "noted"), class_="actions")
        return tags.div(tags.p(current.text, role="status"), actions, class_="banner")

    @elements.live
    def stale() -> TagChild:
        if not visit.is_stale() or working():
            return None
        text = tags.p(tags.strong("Out of date."), " The results below are for your earlier settings.", role="status")
        again = elements.button("Run again", "again", primary=True)
        actions = tags.div(again, elements.button("Restore those settings", "revert"), class_="actions")
        return tags.div(text, actions, class_="banner caution")
