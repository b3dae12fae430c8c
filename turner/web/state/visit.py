"""The state of one visit, and every way in which it changes."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

from shiny import Session, reactive, ui

from turner.analysis.findings.finding import Finding
from turner.analysis.forecast import size_of
from turner.analysis.result import Result
from turner.analysis.saved import Saved
from turner.analysis.segments import SegmentResults
from turner.errors import Cancelled, TurnerError
from turner.inference.intervals import Request
from turner.present.answer import Estimate
from turner.present.families import by_segment
from turner.present.families.segments import BySegment
from turner.present.wording.words import title_of
from turner.web import untrusted
from turner.web.hosting.host import Host
from turner.web.hosting.ticket import Ticket
from turner.web.hosting.visits import KeptVisit
from turner.web.state import draft as drafts
from turner.web.state.answer import on_screen, worked_out
from turner.web.state.dataset import Dataset, Origin, Refused, dataset_of
from turner.web.state.derived import Derived
from turner.web.state.draft import Draft
from turner.web.state.history import Entry, History
from turner.web.state.jobs import Job, Jobs, Task
from turner.web.state.runs import Analysed, Meter, Order, Outcome, Rows, analyse, kept_bytes

T = TypeVar("T")


class Message(NamedTuple):
    text: str
    is_problem: bool = True
    refused: Refused | None = None


class Notice(NamedTuple):
    """What the last change kept and lost. It stands until the user runs the question or changes something else."""

    text: str
    before: Mapping[str, Any] = {}  # the visit's values that undo it, by name
    bytes: int = 0  # that only these hold


def scratch_bytes(result: Result) -> int:
    """The memory for work that goes through a result's rows again."""
    return size_of(result.plan).scratch_bytes


ALL_TERMS = " "  # no term has this name


class InfluenceView(NamedTuple):
    term: str = ""
    quantile: float = 0.5
    threshold: float = 0.95

    def subject(self, answer: Estimate) -> Finding | None:
        """The finding or term whose influence is shown; None for all terms together."""
        return None if self.term == ALL_TERMS and len(answer.terms) > 1 else answer.finding(self.term)


class Visit:
    def __init__(self, session: Session, host: Host, kept: KeptVisit) -> None:
        self.session, self.settings, self.guest = session, host.settings, host.guests[session.id]
        self.guest.on_refusal = self._refused
        self.jobs = Jobs(session, host, kept)
        self.reading, self.running = Job(self.jobs), Job(self.jobs)
        self.meter = Meter()
        self.data = reactive.value[Dataset | None](None)
        self.waiting = reactive.value[list[Saved] | None](None)  # saved answers whose data have yet to come
        self.picked = reactive.value[tuple[str, ...]](())  # the columns to ask about
        self.history = reactive.value(History())
        self.draft = reactive.value[Draft]({})
        self.resume: Callable[[Visit], None] | None = None  # starts the last run again, on another connection
        self.outcome = reactive.value[Outcome | None](None)
        self.segment = reactive.value("")  # the one that is shown in detail
        self.request = reactive.value(Request())
        self.term = reactive.value[str | None](None)
        self.case = reactive.value[dict[str, str | None]]({})  # the values typed to predict at, by column
        self.influence_view = reactive.value(InfluenceView())
        self.selected = reactive.value(frozenset[int]())
        self.message = reactive.value[Message | None](None)
        self.notice = reactive.value[Notice | None](None)
        # Counters that make controls be drawn again, when their values change other than by the user's hand.
        self.form_revision, self.view_revision = reactive.value(0), reactive.value(0)
        self.answer = Derived(self.jobs, self.result, self._intervals, keep_after_failure=True)
        self.overview = Derived(self.jobs, self.segments, self._compare_segments)

        @reactive.effect
        def _go_back_to_an_interval_that_works() -> None:
            if error := self.answer.error():
                with reactive.isolate():
                    self.show_error(error)
                    last = self.answer()
                    fallback = last.request if last else Request(level=self.request().level)
                    if fallback != self.request():
                        self.show_view(fallback, self.term())

    def from_data(self, recipe: Callable[[Dataset], Task[T] | None]) -> Derived[T]:
        """A decorator that turns a recipe into the value that it derives from the data."""
        return Derived(self.jobs, self.data, recipe)

    def from_result(self, recipe: Callable[[Result], Task[T] | None]) -> Derived[T]:
        """A decorator that turns a recipe into the value that it derives from the result."""
        return Derived(self.jobs, self.result, recipe)

    def from_answer(self, recipe: Callable[[Estimate], Task[T] | None]) -> Derived[T]:
        """As `from_result`, for a value that follows the interval too. The last one stays while the next is made."""
        return self.from_result(lambda _: recipe(answer) if (answer := self.answer()) else None)

    def refused_file(self) -> Refused | None:
        return message.refused if (message := self.message()) else None

    def holds_anything(self) -> bool:
        return bool(self.data() or self.waiting() or self.refused_file() or self.reading.running())

    def held_bytes(self) -> int:
        data, outcome, refused = self.data(), self.outcome(), self.refused_file()
        sizes = map(kept_bytes, outcome.analyses) if outcome else []
        earlier = self.history().own_bytes(data.table if data else None, outcome)
        earlier += notice.bytes if (notice := self.notice()) else 0
        return sum(sizes) + earlier + (data.bytes if data else 0) + (refused.origin.size if refused else 0)

    async def _refused(self, text: str) -> None:
        """Says what the guard turned away, and deletes whatever part of an upload got through."""
        for path in untrusted.uploads_of(self.session):
            path.unlink(missing_ok=True)
        await self.jobs.update(partial(self.complain_of_new_data, text))

    def complain_of_new_data(self, text: str, refused: Refused | None = None) -> None:
        if self.data() is not None:
            text += " Your earlier data are still here."
        self.message.set(Message(text, refused=refused))

    def _intervals(self, result: Result) -> Task[Estimate]:
        request, outcome = self.request(), self.outcome()
        with reactive.isolate():
            last = self.answer()
        if last and last.request == request:
            return Task("Working out the interval", lambda: last)  # the same object, so nothing is drawn again
        baseline = outcome.baseline.results.get(self.segment_label()) if outcome and outcome.baseline else None
        work = partial(on_screen, result, request, baseline)
        # The run has done all that the recommended interval needs of the rows, but not a curve, effects or groups.
        is_light = request.method == "recommended" and result.plan.family == "estimate"
        size = 0 if is_light else scratch_bytes(result)
        return Task("Working out the interval", work, size, remembered_as=request.method)

    def source(self) -> tuple[Origin, str | None] | None:
        """The file and the sheet that are open, however they are read and edited."""
        return (data.origin, data.table.decisions.sheet) if (data := self.data()) else None

    def _compare_segments(self, segments: SegmentResults) -> Task[BySegment]:
        request = self.request()
        size = 0 if request.method == "recommended" else max(map(scratch_bytes, segments.results.values()))
        return Task(
            "Comparing the segments",
            lambda: worked_out(by_segment(segments, request)),
            size,
            remembered_as=request.method,
        )

    def analysis(self) -> Analysed | None:
        return outcome.analysis if (outcome := self.outcome()) else None

    def segments(self) -> SegmentResults | None:
        analysis = self.analysis()
        return analysis if isinstance(analysis, SegmentResults) else None

    def segment_label(self) -> str:
        labels = list(segments.results) if (segments := self.segments()) else [""]
        return self.segment() if self.segment() in labels else labels[0]

    def choose_segment(self, label: str) -> None:
        self.segment.set(label)
        self.selected.set(frozenset())

    def result(self) -> Result | None:
        """The result on show, which with segments is that of the one shown in detail."""
        analysis = self.analysis()
        return None if analysis is None else analysis.results[self.segment_label()]

    def question(self) -> Draft:
        """The form and the data's edits, as arguments of `analyze`."""
        data = self.data()
        return {**(data.edits if data else {}), **self.draft()}

    def excluded(self) -> Rows:
        return result.settings.exclude if (result := self.result()) else ()

    def is_stale(self) -> bool:
        """Whether the result does not answer the question in the form, or another is on its way."""
        if (analysis := self.analysis()) is None:
            return False
        is_working = self.running.running() or self.reading.running()
        return is_working or not drafts.same_question(self.question(), analysis.settings)

    def complain(self, text: str) -> None:
        self.message.set(Message(text))

    def tell(self, text: str) -> None:
        self.message.set(Message(text, is_problem=False))

    def show_error(self, error: TurnerError) -> None:
        self.message.set(Message(str(error), is_problem=not isinstance(error, Cancelled)))

    def step(self) -> str | None:
        """The tab that is open."""
        return untrusted.text(self.session.input.step()) if "step" in self.session.input else None

    def go_to(self, step: str) -> None:
        ui.update_navset("step", step, session=self.session)

    def show_in_form(self, draft: Draft) -> None:
        self.draft.set(draft)
        self.form_revision.set(self.form_revision() + 1)

    def change_request(self, **changes: Any) -> None:
        self.request.set(replace(self.request(), **changes))

    def show_view(self, request: Request, term: str | None) -> None:
        self.request.set(request)
        self.term.set(term)
        self.view_revision.set(self.view_revision() + 1)

    def announce(self, sentences: Iterable[str], before: Mapping[str, Any] = {}, bytes: int = 0) -> None:
        text = " ".join(filter(None, sentences))
        self.notice.set(Notice(text, before, bytes) if text else None)

    def values(self, *names: str) -> dict[str, Any]:
        return {name: getattr(self, name)() for name in names}

    def use_reading(self, data: Dataset, draft: Draft) -> None:
        """Takes in another reading of the file, and drops the result with the table that it came from."""
        self.running.drop()
        self.data.set(data)
        self.outcome.set(None)
        self.history.set(self.history().within_bounds(data.table, None))
        self.selected.set(frozenset())
        self.message.set(None)
        self.notice.set(None)
        self.show_in_form(draft)

    def use_data(self, data: Dataset, draft: Draft) -> None:
        self.use_reading(data, draft)
        self.picked.set(())
        self.case.set({})
        self.show_view(Request(level=self.request().level), None)

    def read(self, work: Callable[[], T], done: Callable[[T], Any], complain: Callable[[str], Any]) -> None:
        def failed(error: TurnerError) -> None:
            if isinstance(error, Cancelled):
                self.show_error(error)
            else:
                complain(str(error))

        self.reading.start(Task("Reading the data", work), done, failed)

    def edit_table(self, edits: Draft | Callable[[Dataset], Draft], then: Callable[[], Any] | None = None) -> None:
        """Gives the data another filter, new columns, blanks and codes. A function for them runs in the thread."""
        if (old := self.data()) is None:
            return

        def work() -> Dataset:
            return dataset_of(old.origin, old.table, edits(old) if callable(edits) else edits)

        def done(new: Dataset) -> None:
            self.data.set(new)
            self.message.set(None)
            self.notice.set(None)
            self.show_in_form(self.draft())
            if then:
                then()

        self.read(work, done, self.complain)

    def ask(self, arguments: Mapping[str, Any], then_run: bool = False, corrects: bool = False) -> None:
        """Puts a whole question in the form, with its edits to the data. It may correct the answer on show."""

        def show() -> None:
            self.show_in_form(drafts.from_arguments(arguments))
            self.message.set(None)
            self.notice.set(None)
            if corrects:
                self.run(tuple(arguments["exclude"]), corrects=self.shown_entry())
            elif then_run:
                self.run()

        data, edits = self.data(), drafts.edits_in(arguments)
        if data and edits != data.edits:
            self.edit_table(edits, then=show)
        else:
            show()

    def run(
        self,
        exclude: Rows | None = None,
        history: tuple[Rows, ...] | None = None,
        step: str | None = "answer",
        corrects: Entry | None = None,
    ) -> None:
        """Answers the question in the form. Rows that were left out stay out unless `exclude` says otherwise."""
        if history is None:
            history = last.history if (last := self.outcome()) else ()
        data = self.data()
        if clashes := [name for name in (data.edits if data else ()) if name in self.draft()]:
            self.complain(f"This model has its own setting called {clashes[0]!r}; remove the edits to the data first.")
            return
        exclude = self.excluded() if exclude is None else exclude
        if data and not exclude:
            self.data.set(data.with_no_doubt_about_rows())
        self.notice.set(None)
        self.carry_out(Order(self.question(), exclude, history, step, corrects.key if corrects else None))

    def carry_out(self, order: Order) -> None:
        if (data := self.data()) is None:
            return
        last = self.outcome()
        self.meter = Meter()
        self.resume = partial(Visit.carry_out, order=order)
        self.message.set(None)

        def done(outcome: Outcome) -> None:
            if last and type(last.analysis.settings.model) is not type(outcome.analysis.settings.model):
                self.show_view(Request(level=self.request().level), None)
            self.outcome.set(outcome)
            self._keep(data, outcome, order)
            self.selected.set(frozenset())
            if order.step:
                self.go_to(order.step)

        def failed(error: TurnerError) -> None:
            if isinstance(error, Cancelled):
                self.show_error(error)
            else:
                self.complain(drafts.in_form_words(str(error), order.draft))

        earlier = [*self.history().analyses(), *(last.analyses if last else [])]
        work = partial(analyse, data.table, order, earlier, self.meter, self.settings)
        self.running.start(Task("Resampling", work), done, failed)

    def _keep(self, data: Dataset, outcome: Outcome, order: Order) -> None:
        analysis = outcome.analysis
        entry = Entry(title_of(analysis), data.origin, data.table, data.bytes, analysis.settings, self.request())
        history = self.history().recording(entry.with_result(analysis), order.corrects)
        self.history.set(history.within_bounds(data.table, outcome))

    def shown_entry(self) -> Entry | None:
        analysis = self.analysis()
        return None if analysis is None else self.history().answering(analysis.table, analysis.settings)

    def reopen(self, entry: Entry) -> None:
        old, order = self.data(), entry.order()
        edits = drafts.edits_in(order.draft)

        def work() -> Dataset:
            is_open = old and old.table is entry.table and old.edits == edits
            return old if old and is_open else dataset_of(entry.origin, entry.table, edits)

        def done(data: Dataset) -> None:
            self.use_data(data, drafts.from_arguments(order.draft))
            self.show_view(entry.request, None)
            self.carry_out(order)

        self.read(work, done, self.complain)

    def tickets_on_show(self) -> list[Ticket]:
        """The work that the page reports as under way."""
        started = [job.ticket for job in (self.reading, self.running) if job.running() and job.ticket]
        return [*started, *self.jobs.slow()]

    def pick(self, row: Any) -> None:
        """Selects the row of a point that was clicked, or lets it go."""
        if (result := self.result()) and (number := untrusted.whole(row, 1, len(result.table.frame))):
            self.toggle([number])

    def toggle(self, rows: Collection[int]) -> None:
        selected = self.selected()
        self.selected.set(selected.union(rows) if selected.isdisjoint(rows) else selected.difference(rows))

    def leave_out(self, rows: Collection[int]) -> None:
        if (outcome := self.outcome()) and rows and not self.is_stale():
            self.run(tuple(sorted({*self.excluded(), *rows})), (*outcome.history, self.excluded()), step=None)

    def put_back(self, everything: bool) -> None:
        if (outcome := self.outcome()) and not self.is_stale():
            *history, rows = [()] if everything or not outcome.history else outcome.history
            self.run(rows, tuple(history), step=None)
