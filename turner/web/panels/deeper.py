"""Details for the curious. Each is worked out only while it is open, since some take as long as the run."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, ui

from turner.analysis.findings.finding import Finding
from turner.analysis.result import Result
from turner.diagnostics.pivot import spreads
from turner.inference.distribution_fit import can_fit_distribution
from turner.present.answer import Estimate
from turner.present.figures.checks import null_figure, qq_figure, spread_figure
from turner.present.figures.figure import Figure
from turner.present.tables import grids
from turner.present.wording import chance, glossary
from turner.resampling.families import FAMILIES
from turner.web import untrusted
from turner.web.state.derived import Derived, fold_is_open, given
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit, scratch_bytes
from turner.web.typed_numbers import typed_number
from turner.web.widgets import elements
from turner.web.widgets.chart import chart, fill_chart

T = TypeVar("T")

DELETE_LABEL = "How many to leave out at a time"
NO_SPREAD = "This check needs a formula for the standard error, and this statistic has none that works on these data."
NO_FIT = "This needs one column of measurements. Ask for its average, without strata, clusters or blocks."


@module.ui
def card_ui(*first: TagChild) -> Tag:
    delete = elements.entry("delete", DELETE_LABEL, 1, glossary.JACKKNIFE, sends=True)
    families = tags.div(
        elements.menu("family", "Distribution", list(FAMILIES), "normal"),
        elements.menu("rival", "Test it against", {"": "No test"} | {name: name for name in FAMILIES}, None),
        class_="fields",
    )
    spread = [ui.output_ui("spread_status"), chart("spread_chart")]
    fit = [
        families,
        ui.output_ui("fit_status"),
        tags.div(chart("qq_chart"), chart("rival_chart"), class_="charts"),
        ui.output_ui("rival_reading"),
    ]
    return elements.card(
        *first,
        elements.disclosure("methods", "Compare all interval methods", ui.output_ui("all_intervals"), sends=True),
        elements.disclosure("jackknife", "The jackknife", delete, ui.output_ui("jackknife_table"), sends=True),
        elements.disclosure("seeds", "Would another seed change it?", ui.output_ui("simulation_error"), sends=True),
        elements.disclosure("spread", "Does the uncertainty depend on the value?", *spread, sends=True),
        elements.disclosure("fit", "Does a distribution fit?", *fit, sends=True),
        title="Dig deeper",
        class_="deeper",
    )


def _status(derived: Derived) -> TagChild:
    return elements.waiting() if derived.running() else elements.trouble(derived.error())


def _table(derived: Derived[grids.Grid], class_: str) -> TagChild:
    content = derived()
    return _status(derived) or (elements.grid(content, class_=class_) if content else None)


def _jackknife(result: Result, typed: str) -> grids.Grid:
    return grids.jackknife_grid(result, int(typed_number(typed, DELETE_LABEL, whole=True)))


def _spread(answer: Estimate, term: Finding) -> Figure | None:
    spread = spreads(answer.result.bootstrap)[term.index]
    return spread_figure(answer.result, term, spread) if spread else None


def _rival_test(result: Result, family: str, rival: str) -> tuple[str, Figure]:
    (test,) = result.test_details(family=family, against=rival).done
    return chance.test_sentence(test), null_figure(result, test)


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    delete = untrusted.setting(input, "delete", lambda sent: untrusted.text(sent).strip() or "1")
    family = untrusted.setting(input, "family", lambda sent: untrusted.among(sent, FAMILIES) or "normal")
    rival = untrusted.setting(input, "rival", lambda sent: untrusted.among(sent, FAMILIES))

    def while_open(section: str, recipe: Callable[[Result], Callable[[], T] | None]) -> Derived[T]:
        is_open = fold_is_open(input, section)

        def task(result: Result) -> Task[T] | None:
            work = recipe(result) if is_open() else None
            return Task("Digging deeper", work, scratch_bytes(result)) if work else None

        return visit.from_result(task)

    def with_intervals(work: Callable[[Estimate, Finding], Any]) -> Callable[[Result], Any]:
        return lambda _: (answer := visit.answer()) and partial(work, answer, answer.term(visit.term()))

    def if_it_can_fit(recipe: Callable[[Result], Any]) -> Callable[[Result], Any]:
        return lambda result: recipe(result) if can_fit_distribution(result.bootstrap) else None

    methods = while_open("methods", with_intervals(lambda answer, term: grids.all_intervals_grid(answer.result, term)))
    jackknife = while_open("jackknife", lambda result: partial(_jackknife, result, delete()))
    seeds = while_open(
        "seeds", with_intervals(lambda answer, _: grids.simulation_error_grid(answer.result, answer.request))
    )
    spread = while_open("spread", with_intervals(_spread))
    qq = while_open("fit", if_it_can_fit(lambda result: partial(qq_figure, result, family(), 0.95)))
    test = while_open(
        "fit", if_it_can_fit(lambda result: (other := rival()) and partial(_rival_test, result, family(), other))
    )
    fill_chart("spread_chart", spread)
    fill_chart("qq_chart", qq)
    fill_chart("rival_chart", given(test, lambda found: found[1]))

    @elements.live
    def all_intervals() -> TagChild:
        return _table(methods, "annotated")

    @elements.live
    def jackknife_table() -> TagChild:
        return _table(jackknife, "rows")

    @elements.live
    def simulation_error() -> TagChild:
        return _table(seeds, "rows")

    @elements.live
    def spread_status() -> TagChild:
        return _status(spread) or (None if spread() else elements.hint(NO_SPREAD))

    @elements.live
    def fit_status() -> TagChild:
        if (result := visit.result()) and not can_fit_distribution(result.bootstrap):
            return elements.hint(NO_FIT)
        return _status(qq)

    @elements.live
    def rival_reading() -> TagChild:
        return _status(test) or (tags.p(found[0]) if (found := test()) else None)
