"""How many more rows a narrower range would take."""

from functools import partial

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from turner.analysis.findings.finding import Finding
from turner.analysis.result import Result
from turner.errors import TurnerError
from turner.present.answer import Estimate
from turner.present.wording import more_rows
from turner.web import untrusted
from turner.web.state.derived import fold_is_open
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit
from turner.web.typed_numbers import typed_number
from turner.web.widgets import elements


@module.ui
def fold_ui() -> Tag:
    content = [ui.output_ui("margin_entry"), ui.output_ui("needed", aria_live="polite")]
    return elements.disclosure("asking", "How many more rows would I need?", *content, sends=True)


def _sentence(result: Result, finding: Finding, typed: str) -> str:
    if not typed.strip():
        return more_rows.halving(result, finding) or "The interval has no width to go by."
    if not 1e-300 < (shown := typed_number(typed, "Plus or minus", result.table)) < 1e300:
        raise TurnerError("The plus or minus must be a number above zero; type one.")
    return more_rows.rows_needed(result, finding, finding.display.unshown_margin(shown))


@module.server
def server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    is_open, typed = fold_is_open(input, "asking"), untrusted.setting(input, "margin", untrusted.text)
    unit = reactive.value[tuple[str, str] | None](None)

    @reactive.effect(priority=2)
    def _forget_a_margin_in_other_units() -> None:
        if answer := visit.answer():
            finding = answer.finding(visit.term())
            with reactive.isolate():
                if unit() != (finding.meaning, finding.display.margin_unit):
                    unit.set((finding.meaning, finding.display.margin_unit))
                    typed.set("")

    @visit.from_answer
    def sentence(answer: Estimate) -> Task[str] | None:
        work = partial(_sentence, answer.result, answer.finding(visit.term()), typed())
        return Task("Working out the rows", work) if is_open() else None

    @elements.live
    def margin_entry() -> TagChild:
        if (current := unit()) is None:
            return None
        label = f"Plus or minus ({current[1]})" if current[1] else "Plus or minus"
        return elements.entry("margin", label, "", sends=True, placeholder="Half of now")

    @elements.live
    def needed() -> TagChild:
        if text := sentence():
            return [tags.p(text), elements.hint("This assumes that the new rows are like those you have.")]
        return elements.trouble(sentence.error())
