"""Bringing data in: an upload, pasted cells, an example, or a saved analysis and the data that go with it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from turner.analysis import saved as saved_files
from turner.analysis.saved import Saved
from turner.analysis.settings import Settings
from turner.errors import Cancelled, TurnerError
from turner.reading import Limits, Refusal
from turner.web.state import draft as drafts
from turner.web.state.dataset import Dataset, Origin, Refused, open_dataset
from turner.web.state.runs import plan_within_budget
from turner.web.state.visit import Message, Visit

_JSON_OBJECT = re.compile(rb'(\xef\xbb\xbf)?\s*\{\s*"')


class _Opened(NamedTuple):
    data: Dataset | None
    saved: Saved | None = None
    remark: str = ""
    refused: Refused | None = None


def _with_saved(origin: Origin, saved: Saved, limits: Limits, overrides: Mapping[str, Any] | None = None) -> _Opened:
    data = open_dataset(origin, saved.reading if overrides is None else overrides, limits)
    plan_within_budget(data.table, Settings.build(**saved.arguments), data.bytes)  # refuses data that do not fit it
    table = saved.noted(data.table)
    remark = "Opened the saved analysis. The data are the same as when it was saved."
    return _Opened(replace(data, table=table), saved, remark if table is data.table else table.notes[0].text)


def _open_data(origin: Origin, overrides: Mapping[str, Any], waiting: Saved | None, limits: Limits) -> _Opened:
    try:
        if waiting:
            return _with_saved(origin, waiting, limits, overrides)
        return _Opened(open_dataset(origin, overrides, limits))
    except Refusal as refusal:
        refused = Refused(origin, overrides, refusal.decisions, refusal.excerpt, refusal.line)
        return _Opened(None, remark=str(refusal), refused=refused)


def _open(fetch: Callable[[], Origin], current: Origin | None, waiting: Saved | None, limits: Limits) -> _Opened:
    origin = fetch()
    content = origin.content or b""
    if not (_JSON_OBJECT.match(content) and saved_files.FORMAT.encode() in content[: saved_files.MAX_BYTES]):
        return _open_data(origin, waiting.reading if waiting else {}, waiting, limits)
    saved = saved_files.loads(content)
    if Origin(saved.source).example:
        return _with_saved(Origin(saved.source), saved, limits)
    if current is None or current.example:
        return _Opened(None, saved)
    try:
        return _with_saved(current, saved, limits)
    except Cancelled:
        raise
    except TurnerError as error:
        return _Opened(None, saved, f"The saved analysis does not fit the data that are open. {error}")


class Opener:
    def __init__(self, visit: Visit) -> None:
        self.visit = visit

    def open(self, fetch: Callable[[], Origin]) -> None:
        visit, data = self.visit, self.visit.data()
        work = partial(_open, fetch, data.origin if data else None, visit.waiting(), visit.settings.reading_limits)
        visit.read(work, self._done, visit.complain_of_new_data)

    def retry(self, refused: Refused, overrides: Mapping[str, Any]) -> None:
        """Whatever goes wrong, the file stays for another try."""
        visit = self.visit
        work = partial(_open_data, refused.origin, overrides, visit.waiting(), visit.settings.reading_limits)
        still_refused = replace(refused, overrides=overrides, line=None)
        visit.read(work, self._done, partial(visit.complain_of_new_data, refused=still_refused))

    def open_example(self, name: str) -> None:
        self.visit.waiting.set(None)
        self.open(partial(Origin, f"example:{name}"))

    def _done(self, opened: _Opened) -> None:
        visit, (data, saved, remark, refused) = self.visit, opened
        if refused:
            visit.complain_of_new_data(remark, refused)
            return
        visit.waiting.set(None if data else saved)
        if data and saved:
            visit.use_data(data, drafts.from_arguments(saved.arguments))
            visit.show_view(saved.request, saved.term)
            visit.run(Settings.build(**saved.arguments).exclude)
        elif data and (example := data.origin.example):
            visit.use_data(data, drafts.from_arguments(example.call))
            visit.run()
        elif data:
            visit.use_data(data, drafts.first_draft(data, self._question_to_keep(data)))
            visit.go_to("data")
        visit.message.set(Message(remark, is_problem=data is None) if remark else None)

    def _question_to_keep(self, data: Dataset) -> drafts.Draft | None:
        """A corrected or newer copy of a file should not cost the user their settings."""
        old = self.visit.data()
        return self.visit.draft() if old and not old.origin.example and old.table.kinds == data.table.kinds else None
