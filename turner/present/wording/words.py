"""The answer in plain sentences. All of it is plain text, to be escaped by whoever shows it."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.analysis.settings import Settings
from turner.checks.common.verdict import Verdict
from turner.inference.intervals import Request
from turner.numbers import percent
from turner.prepare.row_settings import ROW_OPTIONS
from turner.prepare.selection import Selection
from turner.reading import Table, examples
from turner.suggest.wording import question_of
from turner.text import counted, joined, row_list

_OWN_OPENINGS = ("These data ", "As ", "The ", "A high ", "No row ", "No cluster ", "No block ", "There is ")
VERDICTS = {
    "sound": "Turner's checks found nothing to worry about. They cannot tell whether the rows are a fair sample.",
    "use with care": "The answer is usable, but read this before you pass it on.",
    "unreliable": "Do not rely on this interval until this is dealt with.",
}
UNSETTLED = "Not settled yet: the question below could change this."
CHECK_FIRST = "An unusual row is a reason to check it, not to delete it."


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def continued(result: Result | SegmentResults, sentence: str) -> str:
    """The sentence as it would follow a comma. Turner's own first word loses its capital, and never the user's."""
    labels = (
        label for each in result.results.values() for labels in each.plan.sample.labels.values() for label in labels
    )
    is_users = any(sentence.startswith(f"{name} ") for name in (*result.selection.table.kinds, *labels))
    return sentence[0].lower() + sentence[1:] if sentence.startswith(_OWN_OPENINGS) and not is_users else sentence


def as_sentence(clause: str) -> str:
    return f"{capitalised(clause) if capitalised(clause).startswith(_OWN_OPENINGS) else clause}."


def where(result: Result | SegmentResults, sentence: str) -> str:
    condition = result.selection.condition
    return f"Where {condition}, {continued(result, sentence)}" if condition else sentence


def toss_up(names: Sequence[str]) -> str:
    subject = f"For {joined(names)} it" if names else "It"
    return f"{subject} is a toss-up: the range ends so near no difference that another seed could change the finding."


def is_unsettled(verdict: Verdict) -> bool:
    """Whether a question to the user is open, whose reply could change the finding."""
    return any(note.confirmation for note in verdict.reasons)


def verdict_advice(verdict: Verdict) -> str:
    if verdict.label == "use with care" and is_unsettled(verdict):
        return "The answer depends on something that only you know. Settle it before you pass the answer on."
    return VERDICTS[verdict.label]


def confidence(request: Request) -> str:
    return f"{percent(request.level)} confidence"


def joint_remark(result: Result) -> str:
    count = len(result.terms)
    if result.plan.model.joint and count > 1:
        return f"The confidence level holds for all {count} comparisons at once."
    return ""


def source_name(table: Table) -> str:
    """The file's name without its folder, or an example's title."""
    if table.source.startswith("example:") and (found := examples().get(table.source.removeprefix("example:"))):
        return found.title
    return re.split(r"[/\\]", table.source)[-1] if table.source not in ("", "-") else "the data"


def left_out_of(settings: Settings, most: int = 8) -> str:
    """A sentence on the rows that were left out on request, if any were."""
    return f"Left out on request: {row_list(settings.exclude, most)}." if settings.exclude else ""


def how_rows_count(settings: Settings) -> str:
    """A sentence on the row options in use. It is empty if each row counts once, as it is."""
    in_use = [(ROW_OPTIONS[name], value) for name, value in settings.rows.arguments().items()]
    parts = [phrase for option, value in in_use if option.phrase for phrase in option.phrases(value)]
    return f"Here {'; '.join(parts)}." if parts else ""


def scope_of(selection: Selection, settings: Settings) -> str:
    only = f"Only rows where {selection.condition}." if selection.condition else ""
    return " ".join(filter(None, [only, how_rows_count(settings), left_out_of(settings)]))


def scope(result: Result) -> str:
    """Which rows a chart or a table is about; empty if it is all of them, as they are."""
    return scope_of(result.plan.selection, result.settings)


def rows_sentence(used: int, selection: Selection, observations: int | None = None) -> str:
    total = len(selection.table.frame)
    rows = counted(total, "row") if used == total else f"{used:,} of the {total:,} rows"
    if observations is not None:
        rows = f"{observations:,} observations, in {rows}"
    where = f", where {selection.condition}" if selection.condition else ""
    return f"Based on {rows} of {source_name(selection.table)}{where}."


def basis(result: Result) -> str:
    observations = result.observations if result.is_counted else None
    parts = [rows_sentence(result.rows_used, result.plan.selection, observations), how_rows_count(result.settings)]
    if result.settings.rows.weights:
        parts.append(f"The effective sample size is {result.plan.sample.effective_size():,.0f}.")
    return " ".join(filter(None, [*parts, left_out_of(result.settings)]))


def warning_count(verdict: Verdict) -> str:
    count = len(verdict.reasons)
    return f"This analysis has {counted(count, 'warning')}, given with the answer." if count else "None gave a warning."


def _is_asked_by(suggested: Settings, settings: Settings) -> bool:
    return (suggested.model, suggested.rows) == (settings.model, replace(settings.rows, confirmed=(), exact=False))


def question(result: Result | SegmentResults) -> str:
    """An example's own question while the analysis is the one that it suggests; otherwise in the columns' words."""
    settings = result.settings
    for example in examples().values():
        if result.table.source == f"example:{example.name}" and _is_asked_by(Settings.build(**example.call), settings):
            return example.question
    return question_of(next(iter(result.results.values())).plan, settings.rows.by)


def title_of(result: Result | SegmentResults) -> str:
    """The question, and which rows it is about."""
    about = [f"where {result.selection.condition}"] if result.selection.condition else []
    if result.settings.exclude:
        about.append(f"without {row_list(result.settings.exclude, 3)}")
    return f"{question(result)} ({', '.join(about)})" if about else question(result)


def distinct_title(title: str, taken: Collection[str]) -> str:
    numbered = (f"{title} ({number})" for number in range(2, len(taken) + 3))
    return next(each for each in (title, *numbered) if each not in taken)
