"""The answers of one visit. Each keeps its question, and its result for as long as there is room."""

import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from turner.analysis import saved
from turner.analysis.settings import Settings
from turner.errors import Cancelled, TurnerError
from turner.inference.intervals import Request
from turner.present.chapters import Chapter, unlike
from turner.present.writers.report import render_joint_report
from turner.reading import Table
from turner.web.hosting.queue import Busy
from turner.web.hosting.settings import MB, HostSettings
from turner.web.state.dataset import Origin
from turner.web.state.runs import Meter, Order, Outcome, Whole, analyse, kept_bytes

MOST_BYTES = 50 * MB  # for results and earlier files, beside the data and the answer on show


@dataclass(frozen=True, eq=False)
class Entry:
    title: str
    origin: Origin
    table: Table
    table_bytes: int
    settings: Settings
    request: Request  # as it was last shown
    finding: str = ""  # or why there is no answer
    verdict: str = ""
    whole: Whole | None = None  # without it, the same seed gives it again
    whole_bytes: int = 0
    is_chosen: bool = True
    key: str = field(default_factory=lambda: secrets.token_hex(4))

    def with_result(self, whole: Whole | None) -> "Entry":
        if whole is None:
            return replace(self, whole=None, whole_bytes=0)
        return replace(self, whole=whole, whole_bytes=kept_bytes(whole), verdict=whole.verdict.label)

    def order(self) -> Order:
        arguments = {name: value for name, value in self.settings.arguments().items() if name != "exclude"}
        return Order(arguments, self.settings.exclude, history=(), step="answer")

    def result(self, meter: Meter, host: HostSettings, beside: int) -> Whole:
        """It is run again if it was let go."""
        return self.whole or analyse(self.table, self.order(), [], meter, host, beside).whole


@dataclass(frozen=True)
class History:
    entries: tuple[Entry, ...] = ()  # the oldest first
    dropped: int = 0

    def find(self, key: Any) -> Entry | None:
        return next((each for each in self.entries if each.key == key), None)

    def answering(self, table: Table, settings: Settings) -> Entry | None:
        return next((each for each in self.entries if each.table is table and each.settings == settings), None)

    def wholes(self) -> list[Whole]:
        return [each.whole for each in self.entries if each.whole is not None]

    def chosen(self) -> list[Entry]:
        return [each for each in self.entries if each.is_chosen]

    def having(self, entry: Entry) -> "History":
        """In the place of the one with its key, or else at the end."""
        if self.find(entry.key):
            return replace(self, entries=tuple(entry if each.key == entry.key else each for each in self.entries))
        return replace(self, entries=(*self.entries, entry))

    def without(self, entry: Entry) -> "History":
        return replace(self, entries=tuple(each for each in self.entries if each is not entry))

    def own_bytes(self, table: Table | None, outcome: Outcome | None) -> int:
        """Beyond the table and the outcome on show."""
        shown = outcome.wholes if outcome else []
        files = {id(each.table.frame): each.table_bytes for each in self.entries}
        files.pop(id(table and table.frame), None)
        return sum(files.values()) + sum(each.whole_bytes for each in self.entries if each.whole not in shown)

    def within_bounds(self, table: Table, outcome: Outcome | None) -> "History":
        """Old results go first, since they can be had again. Then the answers from earlier files, with those files."""
        kept = History(self.entries[-saved.MOST_ANSWERS :])
        for entry in kept.entries:
            if kept.own_bytes(table, outcome) > MOST_BYTES and not (outcome and entry.whole in outcome.wholes):
                kept = kept.having(entry.with_result(None))
        for entry in sorted(kept.entries, key=lambda each: each.table_bytes <= MOST_BYTES):
            if kept.own_bytes(table, outcome) > MOST_BYTES and entry.table.frame is not table.frame:
                kept = kept.without(entry)
        return replace(kept, dropped=self.dropped + len(self.entries) - len(kept.entries))


def answer_all(entries: Iterable[Entry], meter: Meter, host: HostSettings) -> list[Entry]:
    """One question that the data no longer fit does not stop the rest."""
    answered, held = [], 0
    for entry in entries:
        try:
            whole = entry.result(meter, host, held)
            finding = Chapter(entry.title, whole, entry.request).sentences()[0]
        except (Cancelled, Busy):
            raise
        except TurnerError as error:
            answered.append(replace(entry, finding=str(error)))
            continue
        entry = replace(entry.with_result(whole), finding=finding)
        answered.append(entry if held + entry.whole_bytes <= MOST_BYTES else entry.with_result(None))
        held += answered[-1].whole_bytes
    return answered


def _by_title(entries: Sequence[Entry]) -> dict[str, Entry]:
    found: dict[str, Entry] = {}
    for entry in entries:
        found[unlike(entry.title, found)] = entry
    return found


def joint_report(entries: Sequence[Entry], host: HostSettings) -> str:
    chapters, unanswered, held = [], {}, 0
    for title, entry in _by_title(entries).items():
        if not entry.verdict:
            unanswered[title] = entry.finding
            continue
        chapters.append(Chapter(title, entry.result(Meter(), host, held), entry.request))
        held += 0 if entry.whole else kept_bytes(chapters[-1].result)
    return render_joint_report(chapters, unanswered)


def share_one_file(entries: Sequence[Entry]) -> bool:
    """A saved file names one file, and one way to read it."""
    first = entries[0]
    return all(
        each.origin.name == first.origin.name and each.table.overrides == first.table.overrides for each in entries
    )


def joint_saved_file(entries: Sequence[Entry]) -> str:
    if not share_one_file(entries):
        raise TurnerError("A saved file is for one data file, read one way; choose only the answers that share one.")
    answers = {title: (each.settings, each.request) for title, each in _by_title(entries).items()}
    return saved.dumps_several(entries[-1].table, answers)
