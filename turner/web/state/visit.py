"""The state of one visit, and every way in which it changes."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from shiny import Session, reactive, ui

from turner.analysis.result import Result
from turner.errors import TurnerError
from turner.inference.intervals import Request
from turner.notes import Note
from turner.present.words import Finding, findings, headlines
from turner.web import untrusted
from turner.web.hosting.host import Host
from turner.web.state import draft as drafts
from turner.web.state.dataset import Dataset, Refused, open_dataset
from turner.web.state.draft import Draft
from turner.web.state.jobs import Derived, Job, Jobs
from turner.web.state.runs import Meter, Outcome, Rows, analyse


class Message(NamedTuple):
    text: str
    is_problem: bool = True
    refused: Refused | None = None


class Answer(NamedTuple):
    """A result with the intervals that are on screen. Exports are made from this, so that they match."""

    result: Result
    request: Request
    findings: list[Finding]
    baseline: Result | None

    def finding(self, term: str | None) -> Finding:
        return next((each for each in self.findings if each.name == term), headlines(self.findings)[0])


class InfluenceView(NamedTuple):
    term: str = ""
    quantile: float = 0.5
    threshold: float = 0.95

    def term_of(self, result: Result) -> str | None:
        """None for all terms together."""
        names = [term.name for term in result.terms]
        return names[0] if len(names) == 1 else self.term if self.term in names else None


class Visit:
    def __init__(self, session: Session, host: Host) -> None:
        self.session, self.jobs = session, Jobs(session, host)
        self.settings = host.settings
        host.guests[session.id].on_refusal = self._refused
        self.reading, self.running = Job(self.jobs, heavy=True), Job(self.jobs, heavy=True)
        self.meter = Meter()
        self.data = reactive.value[Dataset | None](None)
        self.draft = reactive.value[Draft]({})
        self.outcome = reactive.value[Outcome | None](None)
        self.request = reactive.value(Request())
        self.term = reactive.value[str | None](None)
        self.influence_view = reactive.value(InfluenceView())
        self.selected = reactive.value(frozenset[int]())
        self.message = reactive.value[Message | None](None)
        # Counters that make controls be drawn again, when their values change other than by the user's hand.
        self.form_revision, self.view_revision = reactive.value(0), reactive.value(0)
        self.answer = Derived(self.jobs, self.result, self._intervals)

        @reactive.effect
        def _drop_a_scale_that_does_not_fit() -> None:
            if error := self.answer.error():
                with reactive.isolate():
                    self.complain(error)
                    if self.request().scale:
                        self.show_view(replace(self.request(), scale=None), self.term())

    async def _refused(self, text: str) -> None:
        """The guard turned something away. Whatever part of an upload got through is deleted."""
        for path in untrusted.uploads_of(self.session):
            path.unlink(missing_ok=True)
        await self.jobs.update(partial(self.complain_of_new_data, text))

    def complain_of_new_data(self, text: str, refused: Refused | None = None) -> None:
        text += " Your earlier data are still here." * (self.data() is not None)
        self.message.set(Message(text, refused=refused))

    def _intervals(self, result: Result) -> Callable[[], Answer]:
        request, outcome = self.request(), self.outcome()
        baseline = outcome.baseline if outcome else None

        def work() -> Answer:
            comparable = baseline
            try:
                if baseline:
                    findings(baseline, request)
            except TurnerError:
                comparable = None
            return Answer(result, request, findings(result, request), comparable)

        return work

    def result(self) -> Result | None:
        outcome = self.outcome()
        return outcome.result if outcome else None

    def excluded(self) -> Rows:
        result = self.result()
        return result.settings.exclude if result else ()

    def is_stale(self) -> bool:
        """True if the result does not answer the question in the form, or another is on its way."""
        result = self.result()
        if result is None:
            return False
        return (
            self.running.running() or self.reading.running() or not drafts.same_question(self.draft(), result.settings)
        )

    def complain(self, text: str) -> None:
        self.message.set(Message(text))

    def tell(self, text: str) -> None:
        self.message.set(Message(text, is_problem=False))

    def go_to(self, step: str) -> None:
        ui.update_navset("step", step, session=self.session)

    def show_in_form(self, draft: Draft) -> None:
        self.draft.set(draft)
        self.form_revision.set(self.form_revision() + 1)

    def show_view(self, request: Request, term: str | None) -> None:
        self.request.set(request)
        self.term.set(term)
        self.view_revision.set(self.view_revision() + 1)

    def use_data(self, data: Dataset, draft: Draft) -> None:
        """The result goes with the data that it came from."""
        self.running.cancel()
        self.data.set(data)
        self.outcome.set(None)
        self.selected.set(frozenset())
        self.message.set(None)
        self.show_in_form(draft)
        self.show_view(Request(level=self.request().level), None)

    def read_again(self, overrides: Mapping[str, Any], then_run: bool = False) -> None:
        if (old := self.data()) is None:
            return

        def done(new: Dataset) -> None:
            same_rows, excluded = old.numbers_rows_as(new), self.excluded()
            self.use_data(new, drafts.first_draft(new, self.draft()))
            if then_run or (excluded and same_rows):
                self.run(excluded if same_rows else (), step="answer" if then_run else None)
            if excluded and not same_rows:
                self.tell("The rows were numbered anew, so those you had left out are back in.")

        def failed(text: str) -> None:
            self.complain(f"{text} The data are as they were.")

        self.reading.start(partial(open_dataset, old.origin, overrides, self.settings.reading_limits), done, failed)

    def run(
        self, exclude: Rows | None = None, history: tuple[Rows, ...] | None = None, step: str | None = "answer"
    ) -> None:
        """Answers the question in the form. Rows that were left out stay out unless `exclude` says otherwise."""
        if (data := self.data()) is None:
            return
        draft, last = self.draft(), self.outcome()
        if history is None:
            history = last.history if last else ()
        earlier = list(filter(None, [last.result, last.baseline])) if last else []
        self.meter = Meter()
        self.message.set(None)

        def done(outcome: Outcome) -> None:
            if last and type(last.result.plan.model) is not type(outcome.result.plan.model):
                self.show_view(Request(level=self.request().level), None)
            self.outcome.set(outcome)
            self.selected.set(frozenset())
            if step:
                self.go_to(step)

        rows = self.excluded() if exclude is None else exclude
        work = partial(analyse, data.table, draft, rows, history, earlier, self.meter, self.settings)
        self.running.start(work, done, lambda text: self.complain(drafts.in_form_words(text, draft)))

    def apply_remedy(self, note: Note) -> None:
        data, result = self.data(), self.result()
        if note.remedy is None or data is None or result is None:
            return
        if any((each.code, each.text) == (note.code, note.text) for each in data.table.notes):
            self.read_again(note.remedy.changes, then_run=True)
        else:
            self.show_in_form(drafts.from_arguments({**result.settings.arguments(), **note.remedy.changes}))
            self.run()

    def toggle(self, rows: Collection[int]) -> None:
        selected = self.selected()
        self.selected.set(selected.union(rows) if selected.isdisjoint(rows) else selected.difference(rows))

    def leave_out_selected(self) -> None:
        if (outcome := self.outcome()) and self.selected() and not self.is_stale():
            rows = tuple(sorted({*self.excluded(), *self.selected()}))
            self.run(rows, (*outcome.history, self.excluded()), step=None)

    def put_back(self, everything: bool) -> None:
        if (outcome := self.outcome()) and not self.is_stale():
            *history, rows = [()] if everything or not outcome.history else outcome.history
            self.run(rows, tuple(history), step=None)
