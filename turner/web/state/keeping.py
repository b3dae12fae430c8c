"""Carries a visit from one connection to the next, so that a reload or a sleep loses nothing.

The tab learns its token from here, holds it in its session storage, and offers it when it connects:
static/connection.js is the other half.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from shiny import Session, reactive

from turner.web import untrusted
from turner.web.hosting.host import Host
from turner.web.state.visit import Visit

FORGOTTEN = "forgotten"  # what a tab offers in place of its token after "Forget my data"
_KEPT: tuple[str, ...] = ("data", "draft", "outcome", "segment", "request", "term", "case", "influence_view")
_KEPT += ("selected", "message", "waiting", "picked", "history", "notice")

Farewell = Literal["moved", "forgotten"]


@dataclass(frozen=True)
class Snapshot:
    values: dict[str, Any]  # of the visit's reactive values, by name
    step: str | None
    resume: Callable[[Visit], None] | None  # the run that was under way
    was_reading: bool
    sent_bytes: int


def open_visit(session: Session, host: Host) -> Visit:
    """The tab's own visit as it left it, or a new one."""
    farewell = reactive.value[Farewell | None](None)
    with reactive.isolate():
        offered = untrusted.text(session.input.visit()) if "visit" in session.input else ""

    def leave(why: Farewell) -> None:
        visit.jobs.close()
        farewell.set(why)

    kept = host.visits.claim(offered, evict_tab=lambda: leave("moved"))
    visit = Visit(session, host, kept)
    with reactive.isolate():
        if kept.state:
            _restore(visit, kept.state)
        elif offered == FORGOTTEN:
            visit.tell("Turner has forgotten your data and your answer.")
        elif offered:
            visit.tell(
                "Turner no longer holds your earlier data: they were kept for their time, or the server was "
                "restarted or needed the memory. Bring them again to carry on."
            )

    @reactive.effect
    def _keep_up_to_date() -> None:
        if not visit.jobs.closed:
            kept.state = _snapshot(visit) if visit.holds_anything() else None
            kept.state_bytes = visit.held_bytes()

    has_token = reactive.value[bool | None](None)

    @reactive.effect
    def _note_whether_to_come_back() -> None:
        has_token.set(visit.holds_anything())

    @reactive.effect
    async def _send_token() -> None:
        if has_token() is not None:
            await session.send_custom_message("turner-visit", {"token": kept.token if has_token() else None})

    @untrusted.on(session.input, "forget")
    def _forget(_: Any) -> None:
        if not visit.jobs.closed:
            host.visits.forget(kept)
            leave("forgotten")

    @reactive.effect
    async def _close() -> None:
        if why := farewell():
            await session.send_custom_message("turner-visit", {"farewell": why})
            await session.close()

    def ended() -> None:
        if not visit.jobs.closed:
            visit.jobs.close()
            host.visits.drop(kept, expired=host.budget.give_back_soon)

    session.on_ended(ended)
    return visit


def _snapshot(visit: Visit) -> Snapshot:
    return Snapshot(
        values=visit.values(*_KEPT),
        step=visit.step(),
        resume=visit.resume if visit.running.running() else None,
        was_reading=visit.reading.running(),
        sent_bytes=visit.guest.sent_bytes,
    )


def _restore(visit: Visit, snapshot: Snapshot) -> None:
    for name, value in snapshot.values.items():
        getattr(visit, name).set(value)
    visit.guest.sent_bytes = snapshot.sent_bytes
    if snapshot.step:
        visit.go_to(snapshot.step)
    if snapshot.resume:
        snapshot.resume(visit)
    if snapshot.was_reading:
        visit.complain_of_new_data("The connection dropped while a file was being read; bring that file again.")
