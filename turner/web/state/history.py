"""The answers of one visit. Each keeps its question, and its result for as long as there is room."""

import secrets
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from turner.analysis import saved
from turner.analysis.settings import Settings
from turner.errors import Cancelled, TurnerError
from turner.inference.intervals import Request
from turner.present.document import joint_document
from turner.present.document.blocks import Detail
from turner.present.families import answer_for
from turner.present.wording.words import distinct_title, source_name, title_of
from turner.present.writers.html import as_report
from turner.reading import Table
from turner.text import counted
from turner.web.hosting.queue import Busy
from turner.web.hosting.settings import MB, HostSettings
from turner.web.state.dataset import Origin
from turner.web.state.runs import Analysed, Meter, Order, Outcome, analyse, kept_bytes

MAX_BYTES = 50 * MB  # for results and earlier files, beside the data and the answer on show


@dataclass(frozen=True, eq=False)
class Entry:
    title: str
    origin: Origin
    table: Table
    table_bytes: int
    settings: Settings
    request: Request  # as it was last shown
    saved_settings: Settings | None = None  # with the levels that Turner chose, once there is an answer
    usual_title: str = ""
    finding: str = ""  # or why there is no answer
    verdict: str = ""
    analysis: Analysed | None = None  # without it, the same seed gives it again
    analysis_bytes: int = 0
    is_chosen: bool = True
    key: str = field(default_factory=lambda: secrets.token_hex(4))

    def with_result(self, analysis: Analysed | None) -> "Entry":
        if analysis is None:
            return replace(self, analysis=None, analysis_bytes=0)
        answered = replace(self, saved_settings=analysis.saved_settings, usual_title=title_of(analysis))
        return replace(answered, analysis=analysis, analysis_bytes=kept_bytes(analysis), verdict=analysis.verdict.label)

    @property
    def is_renamed(self) -> bool:
        return self.title != self.usual_title

    @property
    def source(self) -> tuple[Origin, str | None]:
        """The file and the sheet, however they were read."""
        return self.origin, self.table.decisions.sheet

    @property
    def to_save(self) -> Settings:
        return self.saved_settings or self.settings

    def question(self) -> tuple[Any, ...]:
        """What was asked, without the seed and the like, or what a reply would say of the data."""
        asked, rows = self.to_save, self.to_save.rows
        method = asked.scheme, asked.family, asked.block_length
        return self.source, asked.model, asked.exclude, rows.where, rows.by, rows.count, rows.weights, method

    def in_place_of(self, old: "Entry | None") -> "Entry":
        """This answer under the other's key, with its tick and any title that the user gave it."""
        if old is None:
            return self
        return replace(self, key=old.key, is_chosen=old.is_chosen, title=old.title if old.is_renamed else self.title)

    def order(self) -> Order:
        arguments = {name: value for name, value in self.settings.arguments().items() if name != "exclude"}
        return Order(arguments, self.settings.exclude, history=(), step="answer")

    def result(self, meter: Meter, host: HostSettings, beside: int) -> Analysed:
        """The answer's result, which is run again if it was let go."""
        return self.analysis or analyse(self.table, self.order(), [], meter, host, beside).analysis


@dataclass(frozen=True)
class History:
    entries: tuple[Entry, ...] = ()  # the oldest first
    dropped: int = 0

    def find(self, key: Any) -> Entry | None:
        return next((each for each in self.entries if each.key == key), None)

    def answering(self, table: Table, settings: Settings) -> Entry | None:
        return next((each for each in self.entries if each.table is table and each.settings == settings), None)

    def twin_of(self, entry: Entry) -> Entry | None:
        twins = (each for each in self.entries if (each.source, each.to_save) == (entry.source, entry.to_save))
        return self.answering(entry.table, entry.settings) or next(twins, None)

    def analyses(self) -> list[Analysed]:
        return [each.analysis for each in self.entries if each.analysis is not None]

    def chosen(self) -> list[Entry]:
        return [each for each in self.entries if each.is_chosen]

    def with_entry(self, entry: Entry) -> "History":
        """The history with this entry in the place of the one with its key, or else at the end."""
        if self.find(entry.key):
            return replace(self, entries=tuple(entry if each.key == entry.key else each for each in self.entries))
        return replace(self, entries=(*self.entries, entry))

    def without(self, entry: Entry | None) -> "History":
        return replace(self, entries=tuple(each for each in self.entries if each is not entry))

    def recording(self, entry: Entry, corrects: str | None = None) -> "History":
        """An answer takes the place of the one that it corrects, or of an earlier run of its question.

        An earlier run that the user has named stays, unless nothing sets the two apart.
        """
        corrected = self.find(corrects)
        runs = (each for each in reversed(self.entries) if not each.is_renamed and each.question() == entry.question())
        old = self.twin_of(entry) or corrected or next(runs, None)
        if old and old.table is entry.table and old.settings == entry.settings:
            entry = old.with_result(entry.analysis)
        return self.without(None if corrected is old else corrected).with_entry(entry.in_place_of(old))

    def with_saved(self, entries: Iterable[Entry]) -> "History":
        """Each answer of a saved file gets an entry, and one that is listed already keeps its place."""
        history = unmatched = self
        for entry in entries:
            twin = unmatched.twin_of(entry)
            history, unmatched = history.with_entry(entry.in_place_of(twin)), unmatched.without(twin)
        return history

    def restoring(self, earlier: "History") -> "History":
        """The earlier list, with the answers, titles and ticks that have come since."""
        for entry in self.entries:
            old = earlier.find(entry.key)
            earlier = earlier.with_entry(entry if old is None or old.table is entry.table else old.in_place_of(entry))
        return earlier

    def own_bytes(self, table: Table | None, outcome: Outcome | None) -> int:
        """The memory that the history holds beyond the table and the outcome on show."""
        shown = outcome.analyses if outcome else []
        files = {id(each.table.frame): each.table_bytes for each in self.entries}
        files.pop(id(table and table.frame), None)
        return sum(files.values()) + sum(each.analysis_bytes for each in self.entries if each.analysis not in shown)

    def within_bounds(self, table: Table, outcome: Outcome | None) -> "History":
        """The history cut to size. Old results go first, as they can be had again; then earlier files' answers."""
        kept = History(self.entries[-saved.MAX_ANSWERS :])
        for entry in kept.entries:
            if kept.own_bytes(table, outcome) > MAX_BYTES and not (outcome and entry.analysis in outcome.analyses):
                kept = kept.with_entry(entry.with_result(None))
        for entry in sorted(kept.entries, key=lambda each: each.table_bytes <= MAX_BYTES):
            if kept.own_bytes(table, outcome) > MAX_BYTES and entry.table.frame is not table.frame:
                kept = kept.without(entry)
        return replace(kept, dropped=self.dropped + len(self.entries) - len(kept.entries))


def answer_all(entries: Iterable[Entry], meter: Meter, host: HostSettings) -> list[Entry]:
    """One question that the data no longer fit does not stop the rest."""
    answered, held = [], 0
    for entry in entries:
        try:
            analysis = entry.result(meter, host, held)
            answer = answer_for(analysis, entry.request)
            finding, verdict = answer.sentences[0], answer.verdict.label
        except (Cancelled, Busy):
            raise
        except TurnerError as error:
            answered.append(replace(entry, finding=str(error)))
            continue
        entry = replace(entry.with_result(analysis), finding=finding, verdict=verdict)
        answered.append(entry if held + entry.analysis_bytes <= MAX_BYTES else entry.with_result(None))
        held += answered[-1].analysis_bytes
    return answered


def source_names(entries: Sequence[Entry]) -> dict[str, str]:
    """Words for each entry's data, by key, that tell apart two sheets or two files of one name."""
    names = {}
    for entry in entries:
        name, read = source_name(entry.table), entry.table.decisions
        namesakes = list(dict.fromkeys(each.origin for each in entries if each.origin.name == entry.origin.name))
        if len(namesakes) > 1:
            rows = counted(len(entry.table.frame), "row")
            name += f" (file {namesakes.index(entry.origin) + 1} of this name, {rows})"
        names[entry.key] = f"{name}, sheet {read.sheet}" if len(read.sheets) > 1 else name
    return names


def _by_title(entries: Sequence[Entry]) -> dict[str, Entry]:
    found: dict[str, Entry] = {}
    sources = source_names(entries)
    for entry in entries:
        is_asked_of_others = any(each.title == entry.title and each.source != entry.source for each in entries)
        found[distinct_title(f"{entry.title} · {sources[entry.key]}" if is_asked_of_others else entry.title, found)] = (
            entry
        )
    return found


def joint_report(entries: Sequence[Entry], host: HostSettings) -> str:
    answers, unanswered, held = {}, {}, 0
    for title, entry in _by_title(entries).items():
        if not entry.verdict:
            unanswered[title] = entry.finding
            continue
        answers[title] = answer_for(entry.result(Meter(), host, held), entry.request)
        held += 0 if entry.analysis else kept_bytes(answers[title].result)
    return as_report(joint_document(answers, unanswered, Detail.ALL))


def share_one_file(entries: Sequence[Entry]) -> bool:
    """A saved file names one file, and one way to read it."""
    first = entries[0]
    return all(each.origin == first.origin and each.table.overrides == first.table.overrides for each in entries)


def joint_saved_file(entries: Sequence[Entry]) -> str:
    if not share_one_file(entries):
        raise TurnerError("A saved file is for one data file, read one way; choose only the answers that share one.")
    answers = {title: (each.to_save, each.request) for title, each in _by_title(entries).items()}
    return saved.dumps_several(entries[-1].table, answers)
