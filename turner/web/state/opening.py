"""Bringing data in: an upload, pasted cells, an example, or a saved analysis and the data that go with it."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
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
from turner.web.state import carry_over, changes
from turner.web.state import draft as drafts
from turner.web.state.dataset import Dataset, Origin, Refused, dataset_of, open_dataset, read_table
from turner.web.state.history import Entry, answer_all
from turner.web.state.jobs import Task
from turner.web.state.runs import Meter, Order, plan_within_budget
from turner.web.state.totals import typed_totals
from turner.web.state.visit import Message, Visit

_JSON_OBJECT = re.compile(rb'(\xef\xbb\xbf)?\s*\{\s*"')


class _Opened(NamedTuple):
    data: Dataset | None
    saved: list[Saved] | None = None
    remark: str = ""
    refused: Refused | None = None
    entries: Sequence[Entry] = ()  # of a file of several answers
    is_newer_copy: bool = False


def _fitting(origin: Origin, table: Table, saved: Saved) -> Dataset:
    """The data with the saved edits. Those that do not fit the saved question are refused."""
    data = dataset_of(origin, table, drafts.edits_in(saved.arguments))
    plan_within_budget(table, Settings.build(**saved.arguments), data.bytes)
    return data


def _table_for(origin: Origin, saved: Saved, reading: Mapping[str, Any], limits: Limits) -> Table:
    """The file, read as saved. A workbook with no sheet of the saved name has its own chosen as for any upload."""
    try:
        return read_as_saved(saved, lambda changes: read_table(origin, {**reading, **changes}, limits))
    except Refusal as refusal:
        if reading.get("sheet") is None or refusal.decisions.sheet is not None:
            raise
        return _table_for(origin, saved, {**reading, "sheet": None}, limits)


def _with_saved(origin: Origin, saved: list[Saved], table: Table) -> _Opened:
    """The data, opened with the first saved answer that fits them."""
    saved = [each.fitted_to(table) for each in saved]
    digest = table.digest()
    tables, refusals = [each.noted(table, digest) for each in saved], []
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
    remark = remark if own is table else own.notes[0].text
    if (sheet := table.decisions.sheet) and (len(table.decisions.sheets) > 1 or "sheet" in first.reading):
        was = first.reading.get("sheet", sheet)
        remark += f" The sheet is “{sheet}”" + (f", and was “{was}” then." if was != sheet else ".")
    return _Opened(data, [first], remark, entries=entries)


def _with_waiting(origin: Origin, saved: list[Saved], reading: Mapping[str, Any], limits: Limits) -> _Opened:
    table = _table_for(origin, saved[0], reading, limits)
    try:
        return _with_saved(origin, saved, table)
    except TurnerError as error:
        if isinstance(error, Cancelled | Busy) or len(table.decisions.sheets) < 2:
            raise
        text = f"The saved analysis does not fit the sheet “{table.decisions.sheet}”; choose another. {error}"
        return _Opened(None, remark=text, refused=Refused(origin, reading, table.decisions, {}, None, None))


def _on_open_data(current: Dataset, saved: list[Saved], limits: Limits) -> _Opened:
    """Saved answers, opened on the data that are in the page.

    A sheet that the user chose stays. So do their other choices, unless the saved reading gives the saved data.
    """
    origin, chosen, first = current.origin, current.table.overrides, saved[0]
    as_saved = dict(first.reading)
    if "sheet" in chosen or as_saved.get("sheet") not in (None, *current.table.decisions.sheets):
        as_saved["sheet"] = current.table.decisions.sheet
    as_chosen = {**as_saved, **chosen}
    if "kinds" in chosen:
        as_chosen["kinds"] = as_saved.get("kinds", {}) | chosen["kinds"]
    if as_chosen != as_saved:
        with suppress(Refusal):
            if (table := _table_for(origin, first, as_saved, limits)).digest() == first.digest:
                return _with_saved(origin, saved, table)
    try:
        return _with_saved(origin, saved, _table_for(origin, first, as_chosen, limits))
    except TurnerError as error:
        if isinstance(error, Cancelled | Busy) or as_chosen == first.reading:
            raise
        opened = _with_saved(origin, saved, _table_for(origin, first, first.reading, limits))
        return opened._replace(remark=f"{opened.remark} It does not fit the file as you had read it. {error}")


def _is_newer_copy(origin: Origin, table: Table, earlier: Dataset) -> bool:
    """Whether this is a corrected or newer copy of the earlier file, which should not cost the user their settings."""
    return not (earlier.origin.example or origin.example) and carry_over.has_columns_of(earlier.table, table)


def _open_data(
    origin: Origin, overrides: Mapping[str, Any], waiting: list[Saved] | None, current: Dataset | None, limits: Limits
) -> _Opened:
    try:
        if waiting:
            return _with_waiting(origin, waiting, overrides, limits)
        table = read_table(origin, overrides, limits)
        if current is None or not _is_newer_copy(origin, table, current):
            return _Opened(dataset_of(origin, table, {}))
        chosen = current.table.overrides.get("kinds", {})
        if kinds := {name: kind for name, kind in chosen.items() if table.kinds.get(name, kind) != kind}:
            with suppress(Refusal):
                table = read_table(origin, {**overrides, "kinds": kinds}, limits)
        return _Opened(carry_over.with_chips_that_fit(origin, table, current.chips), is_newer_copy=True)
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
        return _with_waiting(Origin(saved[0].source), saved, saved[0].reading, limits)
    if current is None or current.origin.example:
        return _Opened(None, saved)
    try:
        return _on_open_data(current, saved, limits)
    except Cancelled:
        raise
    except TurnerError as error:
        return _Opened(None, saved, f"The saved analysis does not fit the data that are open. {error}")


def _answer_all(visit: Visit, entries: Sequence[Entry], table: Table, order: Order) -> None:
    """Answers every saved question, and then shows the one that is in the form."""

    def done(answered: list[Entry]) -> None:
        visit.history.set(visit.history().with_saved(answered).within_bounds(table, None))
        visit.carry_out(order)

    visit.meter = Meter()
    visit.resume = partial(_answer_all, entries=entries, table=table, order=order)
    work = partial(answer_all, entries, visit.meter, visit.settings)
    visit.running.start(Task("Resampling", work), done, visit.show_error)


class Opener:
    def __init__(self, visit: Visit) -> None:
        self.visit = visit

    def open(self, fetch: Callable[[], Origin]) -> None:
        visit, data = self.visit, self.visit.data()
        work = partial(_open, fetch, data, visit.waiting(), visit.settings.reading_limits)
        visit.read(work, self._done, visit.complain_of_new_data)

    def retry(self, refused: Refused, overrides: Mapping[str, Any]) -> None:
        """Reads a refused file with other settings. Whatever goes wrong, it stays for another try."""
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

    def _done(self, opened: _Opened) -> None:
        visit, (data, saved, remark, refused, entries, is_newer_copy) = self.visit, opened
        if refused:
            visit.complain_of_new_data(remark, refused)
            return
        visit.waiting.set(None if data else saved)
        if data and saved:
            visit.use_data(data, drafts.from_arguments(saved[0].arguments))
            visit.show_view(saved[0].request, saved[0].term)
            exclude = Settings.build(**saved[0].arguments).exclude
            if entries:
                _answer_all(visit, entries, data.table, Order(visit.question(), exclude, (), "history"))
            else:
                visit.run(exclude)
            visit.announce([remark])
        elif data and (example := data.origin.example):
            visit.use_data(data, drafts.from_arguments(example.call))
            visit.run()
        elif data:
            if is_newer_copy:
                changes.use_other_data(visit, data)
            else:
                visit.use_data(data, drafts.first_draft(data))
            visit.go_to("data")
        else:
            visit.message.set(Message(remark) if remark else None)
