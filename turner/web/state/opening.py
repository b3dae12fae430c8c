"""Bringing data in: an upload, pasted cells, an example, or a saved analysis and the data that go with it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from turner.analysis import saved as saved_files
from turner.analysis.migration import read_as_saved
from turner.analysis.saved import Saved
from turner.analysis.settings import Settings
from turner.errors import Cancelled, TurnerError
from turner.reading import Limits, Refusal, Table
from turner.web.hosting.queue import Busy
from turner.web.state import draft as drafts
from turner.web.state.dataset import Dataset, Origin, Refused, dataset_of, open_dataset, read_table, with_edits_of
from turner.web.state.history import Entry, answer_all
from turner.web.state.jobs import Task
from turner.web.state.runs import Meter, Rows, plan_within_budget
from turner.web.state.totals import typed_totals
from turner.web.state.visit import EDITS_DROPPED, Message, Visit

_JSON_OBJECT = re.compile(rb'(\xef\xbb\xbf)?\s*\{\s*"')


class _Opened(NamedTuple):
    data: Dataset | None
    saved: list[Saved] | None = None
    remark: str = ""
    refused: Refused | None = None
    entries: Sequence[Entry] = ()  # of a file of several answers


def _fitting(origin: Origin, table: Table, saved: Saved) -> Dataset:
    """Refuses data that do not fit the saved question."""
    data = dataset_of(origin, table, drafts.edits_in(saved.arguments))
    plan_within_budget(table, Settings.build(**saved.arguments), data.bytes)
    return data


def _with_saved(
    origin: Origin, saved: list[Saved], limits: Limits, overrides: Mapping[str, Any] | None = None
) -> _Opened:
    """The first answer that fits the data is put first."""
    reading = saved[0].reading if overrides is None else overrides
    table = read_as_saved(saved[0], lambda changes: read_table(origin, {**reading, **changes}, limits))
    saved = [each.fitted_to(table) for each in saved]
    # Only leaving rows out makes a change in the data worth a warning.
    alike = {bool(each.arguments.get("exclude")): each for each in saved}
    noted = {leaves_out: each.noted(table) for leaves_out, each in alike.items()}
    tables, refusals = [noted[bool(each.arguments.get("exclude"))] for each in saved], []
    for first, own in zip(saved, tables, strict=True):
        try:
            data = _fitting(origin, own, first)
            break
        except (Cancelled, Busy):
            raise
        except TurnerError as error:
            refusals.append(error)
    else:
        raise refusals[0]
    entries = [
        Entry(each.title, origin, its, data.bytes, settings=Settings.build(**each.arguments), request=each.request)
        for each, its in zip(saved, tables, strict=True)
        if each.title is not None
    ]
    remark = "Opened the saved analysis. The data are the same as when it was saved."
    return _Opened(data, [first], remark if own is table else own.notes[0].text, entries=entries)


def _is_newer_copy(data: Dataset, earlier: Dataset | None) -> bool:
    """A corrected or newer copy of a file should not cost the user their settings."""
    return earlier is not None and not earlier.origin.example and earlier.table.kinds == data.table.kinds


def _open_data(
    origin: Origin, overrides: Mapping[str, Any], waiting: list[Saved] | None, current: Dataset | None, limits: Limits
) -> _Opened:
    try:
        if waiting:
            return _with_saved(origin, waiting, limits, overrides)
        data = open_dataset(origin, overrides, limits)
        if current is None or origin.example or not _is_newer_copy(data, current):
            return _Opened(data)
        data = with_edits_of(current, data)
        return _Opened(data, remark="" if data.edits == current.edits else EDITS_DROPPED)
    except Refusal as refusal:
        refused = Refused(origin, overrides, refusal.decisions, refusal.excerpt, refusal.line, refusal.remedy)
        return _Opened(None, remark=str(refusal), refused=refused)


def _open(fetch: Callable[[], Origin], current: Dataset | None, waiting: list[Saved] | None, limits: Limits) -> _Opened:
    origin = fetch()
    content = origin.content or b""
    if not (_JSON_OBJECT.match(content) and saved_files.FORMAT.encode() in content[: saved_files.MAX_BYTES]):
        return _open_data(origin, waiting[0].reading if waiting else {}, waiting, current, limits)
    saved = saved_files.loads(content)
    if Origin(saved[0].source).example:
        return _with_saved(Origin(saved[0].source), saved, limits)
    if current is None or current.origin.example:
        return _Opened(None, saved)
    try:
        return _with_saved(current.origin, saved, limits)
    except Cancelled:
        raise
    except TurnerError as error:
        return _Opened(None, saved, f"The saved analysis does not fit the data that are open. {error}")


class Opener:
    def __init__(self, visit: Visit) -> None:
        self.visit = visit

    def open(self, fetch: Callable[[], Origin]) -> None:
        visit, data = self.visit, self.visit.data()
        work = partial(_open, fetch, data, visit.waiting(), visit.settings.reading_limits)
        visit.read(work, self._done, visit.complain_of_new_data)

    def retry(self, refused: Refused, overrides: Mapping[str, Any]) -> None:
        """Whatever goes wrong, the file stays for another try."""
        visit = self.visit
        work = partial(
            _open_data, refused.origin, overrides, visit.waiting(), visit.data(), visit.settings.reading_limits
        )
        still_refused = replace(refused, overrides=overrides, line=None, remedy=None)
        visit.read(work, self._done, partial(visit.complain_of_new_data, refused=still_refused))

    def open_example(self, name: str) -> None:
        self.visit.waiting.set(None)
        self.open(partial(Origin, f"example:{name}"))

    def open_totals(self, form: Mapping[str, Any]) -> None:
        visit = self.visit
        try:
            origin, reading, question = typed_totals(form)
        except TurnerError as error:
            visit.complain(str(error))
            return

        def done(data: Dataset) -> None:
            visit.waiting.set(None)
            visit.use_data(data, drafts.from_arguments(question))
            visit.run()

        visit.read(partial(open_dataset, origin, reading, visit.settings.reading_limits), done, visit.complain)

    def _answer_all(self, data: Dataset, entries: Sequence[Entry], exclude: Rows) -> None:
        visit = self.visit

        def done(answered: list[Entry]) -> None:
            history, remark = visit.history(), visit.message()
            for entry in answered:
                history = history.having(entry)
            visit.history.set(history.within_bounds(data.table, None))
            visit.run(exclude, step="history")
            visit.message.set(remark)

        visit.meter = Meter()
        visit.order.set(None)
        work = partial(answer_all, entries, visit.meter, visit.settings)
        visit.running.start(Task("Resampling", work), done, visit.show_error)

    def _done(self, opened: _Opened) -> None:
        visit, (data, saved, remark, refused, entries) = self.visit, opened
        if refused:
            visit.complain_of_new_data(remark, refused)
            return
        visit.waiting.set(None if data else saved)
        if data and saved:
            visit.use_data(data, drafts.from_arguments(saved[0].arguments))
            visit.show_view(saved[0].request, saved[0].term)
            exclude = Settings.build(**saved[0].arguments).exclude
            if entries:
                self._answer_all(data, entries, exclude)
            else:
                visit.run(exclude)
        elif data and (example := data.origin.example):
            visit.use_data(data, drafts.from_arguments(example.call))
            visit.run()
        elif data:
            visit.use_data(
                data, drafts.first_draft(data, visit.draft() if _is_newer_copy(data, visit.data()) else None)
            )
            visit.go_to("data")
        visit.message.set(Message(remark, is_problem=data is None) if remark else None)
