"""The answer in plain sentences. All of it is plain text, to be escaped by whoever shows it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from turner.analysis.segments import SegmentResults
from turner.inference.bootstrap import Bootstrap
from turner.inference.intervals import Intervals, Request, intervals
from turner.numbers import Display, cell, percent
from turner.suggest.wording import question_of
from turner.text import counted, row_list

if TYPE_CHECKING:
    from turner.analysis.result import Result
    from turner.analysis.settings import Settings
    from turner.checks.common.verdict import Verdict
    from turner.notes import Note
    from turner.prepare.selection import Selection
    from turner.reading import Table

FAR_LESS_SURE = 5  # times the standard error
_OWN_OPENINGS = ("These data ", "As ", "The ", "A high ", "No row ", "No cluster ", "No block ")
VERDICTS = {
    "sound": "Turner's checks found nothing to worry about. They cannot tell whether the rows are a fair sample.",
    "use with care": "The answer is usable, but read this before you pass it on.",
    "unreliable": "Do not rely on this interval until this is dealt with.",
}
UNSETTLED = "Not settled yet: the question below could change this."
CHECK_FIRST = "An unusual row is a reason to check it, not to delete it."


@dataclass(frozen=True)
class Finding:
    """One term's estimate and interval, ready to be put in a sentence, a table or a chart."""

    index: int
    name: str
    meaning: str
    display: Display
    estimate: float
    low: float
    high: float
    method: str
    request: Request
    condition: str = ""  # that its rows meet

    @property
    def value(self) -> str:
        return self.display.full(self.estimate)

    @property
    def interval(self) -> str:
        return self.display.between(self.low, self.high, self.request.side)

    @property
    def interval_name(self) -> str:
        return f"{confidence(self.request)} {'interval' if self.request.sides == 2 else 'bound'}"

    @property
    def label(self) -> str:
        """The meaning, as a heading."""
        return (
            capitalised(self.meaning.removeprefix("the ").rstrip(",")) if self.meaning[:4] == "the " else self.meaning
        )

    @property
    def null_is_plausible(self) -> bool | None:
        null = self.display.term.null
        return None if null is None else self.low <= null <= self.high

    @property
    def is_clear(self) -> bool:
        return self.null_is_plausible is False

    @property
    def is_above(self) -> bool:
        """Of one that is clear."""
        return self.low > (self.display.term.null or 0)


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def continued(sentence: str) -> str:
    """To follow a comma. Only Turner's own first words lose their capital, and never a column's name."""
    return sentence[0].lower() + sentence[1:] if sentence.startswith(_OWN_OPENINGS) else sentence


def as_sentence(clause: str) -> str:
    return f"{capitalised(clause) if capitalised(clause).startswith(_OWN_OPENINGS) else clause}."


def joined(names: Sequence[str], last: str = "and", most: int = 4) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} others"]
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} {last} {names[-1]}"


def where(condition: str, sentence: str) -> str:
    return f"Where {condition}, {continued(sentence)}" if condition else sentence


def is_unsettled(verdict: "Verdict") -> bool:
    """Whether a question to the user is open, whose reply could change the finding."""
    return any(note.confirmation for note in verdict.reasons)


def verdict_advice(verdict: "Verdict") -> str:
    if verdict.label == "use with care" and is_unsettled(verdict):
        return "The answer depends on something that only you know. Settle it before you pass the answer on."
    return VERDICTS[verdict.label]


def confidence(request: Request) -> str:
    return f"{percent(request.level)} confidence"


def _with_units(meaning: str, table: "Table") -> str:
    """Says what "each extra unit of" a column is, where the table knows."""
    units = {**table.units, **{name: "days" for name, kind in table.kinds.items() if kind == "date"}}
    for column, unit in units.items():
        phrase = f"unit of {column}"
        if found := re.search(re.escape(phrase) + "(?=, with |$)", meaning):
            return f"{meaning[: found.end()]} ({unit}){meaning[found.end() :]}"
    return meaning


def findings(result: "Result", request: Request) -> list[Finding]:
    """One for each term."""
    return _findings(result, result.bootstrap, result.intervals(request))


def compared_findings(result: "Result", level: float) -> list[Finding]:
    """For a comparison: one for each of its terms, such as each group's own average, and then the reference's."""
    if (bootstrap := result.compared_figures) is None:
        return []
    found = _findings(result, bootstrap, intervals(bootstrap, Request(level=level)))
    # Figures that stand side by side get the same decimals, unless one is far less sure than another.
    roughest = max(each.display.precision for each in found)
    return [
        replace(each, display=replace(each.display, precision=roughest))
        if roughest <= FAR_LESS_SURE * each.display.precision
        else each
        for each in found
    ]


def _findings(result: "Result", bootstrap: Bootstrap, ends: Intervals) -> list[Finding]:
    found = []
    for index, (term, interval, se) in enumerate(zip(bootstrap.terms, ends.by_term, bootstrap.main.se, strict=True)):
        # A few wild resamples can inflate the standard error until it would round the whole interval away.
        precision = min((size for size in (se, interval.high - interval.low) if 0 < size < math.inf), default=0.0)
        if not se:
            precision /= 4
        finding = Finding(
            index=index,
            name=term.name,
            meaning=_with_units(term.meaning, result.prepared) or term.name,
            display=Display(term, float(precision), result.prepared.units.get(term.unit_of or "", "")),
            estimate=float(bootstrap.estimate[index]),
            low=interval.low,
            high=interval.high,
            method=interval.method,
            request=ends.request,
            condition=result.plan.selection.condition,
        )
        found.append(finding)
    return found


def headlines(found: list[Finding]) -> list[Finding]:
    return [each for each in found if each.display.term.headline] or found


def joint_remark(result: "Result") -> str:
    count = len(result.terms)
    if result.plan.model.joint and count > 1:
        return f"The confidence level holds for all {count} comparisons at once."
    return ""


def source_name(table: "Table") -> str:
    """The file's name without its folder, or an example's title."""
    from turner.reading import examples

    if table.source.startswith("example:") and (found := examples().get(table.source.removeprefix("example:"))):
        return found.title
    return re.split(r"[/\\]", table.source)[-1] if table.source not in ("", "-") else "the data"


def left_out_of(settings: "Settings", most: int = 8) -> str:
    """Empty if every row was offered to the analysis."""
    return f"Left out on request: {row_list(settings.exclude, most)}." if settings.exclude else ""


def how_rows_count(settings: "Settings") -> str:
    """Empty if each counts once, as it is."""
    rows = settings.rows
    parts = [f"a blank {name} is {cell(value)}" for name, value in rows.blanks]
    parts += [f"{name} = {' or '.join(map(cell, codes))} is no answer" for name, codes in rows.missing]
    parts += [f"{name} is {formula}" for name, formula in rows.compute]
    if rows.distinct:
        parts.append("equal rows count once")
    if rows.count:
        parts.append(f"each row counts {rows.count} times")
    if rows.weights:
        parts.append(f"rows are weighted by {rows.weights}")
    return f"Here {'; '.join(parts)}." if parts else ""


def scope_of(selection: "Selection", settings: "Settings") -> str:
    only = f"Only rows where {selection.condition}." if selection.condition else ""
    return " ".join(filter(None, [only, how_rows_count(settings), left_out_of(settings)]))


def scope(result: "Result") -> str:
    """Which rows a chart or a table is about; empty if it is all of them, as they are."""
    return scope_of(result.plan.selection, result.settings)


def rows_sentence(used: int, selection: "Selection", observations: int | None = None) -> str:
    total = len(selection.table.frame)
    rows = counted(total, "row") if used == total else f"{used:,} of the {total:,} rows"
    if observations is not None:
        rows = f"{observations:,} observations, in {rows}"
    where = f", where {selection.condition}" if selection.condition else ""
    return f"Based on {rows} of {source_name(selection.table)}{where}."


def basis(result: "Result") -> str:
    observations = result.observations if result.is_counted else None
    parts = [rows_sentence(result.rows_used, result.plan.selection, observations), how_rows_count(result.settings)]
    if result.settings.rows.weights:
        parts.append(f"The effective sample size is {result.plan.sample.effective_size():,.0f}.")
    return " ".join(filter(None, [*parts, left_out_of(result.settings)]))


def warning_count(result: "Result | SegmentResults") -> str:
    count = len(result.verdict.reasons)
    return f"This analysis has {counted(count, 'warning')}, given with the answer." if count else "None gave a warning."


def _is_asked_by(suggested: "Settings", settings: "Settings") -> bool:
    return (suggested.model, suggested.rows) == (settings.model, replace(settings.rows, confirmed=(), exact=False))


def question(result: "Result | SegmentResults") -> str:
    """An example's own question while the analysis is the one that it suggests; otherwise in the columns' words."""
    from turner.analysis.settings import Settings
    from turner.reading import examples

    settings = result.settings
    for example in examples().values():
        if result.table.source == f"example:{example.name}" and _is_asked_by(Settings.build(**example.call), settings):
            return example.question
    first = next(iter(result.results.values())) if isinstance(result, SegmentResults) else result
    return question_of(first.plan, settings.rows.by)


def replied_to(result: "Result | SegmentResults") -> list["Note"]:
    """The questions that the user settled. A verdict that rests on them must show them."""
    return [note for note in result.notes if note.replies]
