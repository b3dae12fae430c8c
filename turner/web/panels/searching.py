"""The search box of a panel on the Data tab."""

from collections.abc import Callable

from htmltools import Tag
from shiny import Inputs, reactive

from turner.web import untrusted
from turner.web.state.derived import steady
from turner.web.state.visit import Visit
from turner.web.widgets import elements


def search_box(input: Inputs, visit: Visit, label: str) -> Callable[[], str]:
    """What is typed in the box, which fills the output "search_box" and is emptied when other data come in."""
    typed, source = untrusted.setting(input, "search", untrusted.text), steady(visit.source)

    @reactive.effect(priority=3)
    def _empty() -> None:
        source()
        typed.set("")

    @elements.live
    def search_box() -> Tag:
        source()
        return elements.entry("search", label, "", sends=True, type="search", placeholder=label).add_class("search")

    return typed.get
