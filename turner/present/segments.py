"""Segments in words, a table and one chart."""

from dataclasses import replace

from turner.analysis.segments import SegmentResults
from turner.inference.intervals import Request
from turner.inference.significance import CONVENTIONAL_LEVEL
from turner.numbers import NO_VALUE, p_value
from turner.plugin import Term
from turner.plugin.formulas import group_name
from turner.present.answer import tell
from turner.present.figures.estimates import forest
from turner.present.figures.figure import Figure, term_axis
from turner.present.grid import Grid
from turner.present.wording import words
from turner.present.wording.words import Finding
from turner.text import counted

MOST_TERMS = 6
_WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
_MONTHS = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
]


def main_terms(segments: SegmentResults) -> list[Term]:
    terms = [term for term, _ in segments.shared_terms]
    return [term for term in terms if term.headline] or terms


def _in_order(labels: list[str]) -> list[str]:
    """The days of the week and the months as in a calendar, and any others as they come."""
    for names in (_WEEKDAYS, _MONTHS):
        places = {
            label: place
            for label in labels
            for place, name in enumerate(names)
            if name.startswith(label.lower()) and len(label) > 2
        }
        if len(places) == len(labels):
            return sorted(labels, key=places.__getitem__)
    return labels


def findings_of(segments: SegmentResults, request: Request, term: Term) -> dict[str, Finding]:
    """By label, for the segments that have the term."""
    indexes = next(
        indexes for each, indexes in segments.shared_terms if (each.name, each.meaning) == (term.name, term.meaning)
    )
    labels = _in_order(list(indexes))
    return {label: words.findings(segments.results[label], request)[indexes[label]] for label in labels}


def whether_they_differ(segments: SegmentResults) -> list[str]:
    """The finding first."""
    difference = segments.difference
    if isinstance(difference, str):
        return [f"There is an answer for each {segments.by}.", difference]
    found = findings_of(segments, Request(), difference.term)
    ordered = sorted(found, key=lambda label: found[label].estimate)
    subject = next(iter(found.values())).meaning.rstrip(",")
    p = "p < 0.0001" if difference.p_value < 1e-4 else f"p = {p_value(difference.p_value)}"
    lowest, highest = (
        f"{found[label].value} for {group_name(segments.by, label)}" for label in (ordered[0], ordered[-1])
    )
    if difference.p_value <= CONVENTIONAL_LEVEL:
        finding, chance = (
            words.as_sentence(f"{subject} differs by {segments.by}"),
            "That is more than chance would explain",
        )
    else:
        finding = f"These data show no clear difference by {segments.by} in {subject}."
        chance = "Chance alone could give gaps like these"
    return [
        words.where(segments.selection.condition, finding),
        f"It runs from {lowest} to {highest}.",
        f"{chance} ({p}).",
    ]


def basis(segments: SegmentResults) -> str:
    parts = [
        words.rows_sentence(segments.rows_used, segments.selection),
        f"They fall in {counted(len(segments.results), 'segment')} by {segments.by}.",
        f"Left out, with no answer: {words.joined(list(segments.skipped))}." if segments.skipped else "",
        words.how_rows_count(segments.settings),
        words.left_out_of(segments.settings),
    ]
    return " ".join(filter(None, parts))


def segments_grid(segments: SegmentResults, request: Request, term: Term) -> Grid:
    found = findings_of(segments, request, term)
    rows = []
    for label in _in_order(list(segments.results)):
        result = segments.results[label]
        ends = (found[label].value, found[label].interval) if label in found else (NO_VALUE, "Not comparable")
        rows.append((label, *ends, f"{result.rows_used:,}", result.verdict.label.capitalize()))
    first = next(iter(found.values()))
    footnote = " ".join(note.text for note in segments.notes if note.code == "segment-skipped")
    return Grid(first.label, (segments.by, "Estimate", first.interval_name, "Rows", "Verdict"), rows, footnote)


def segments_figure(segments: SegmentResults, request: Request, term: Term) -> Figure:
    found = findings_of(segments, request, term)
    shown = [replace(finding, name=label) for label, finding in found.items()]
    first = next(iter(found.values()))
    traces, layout = forest(
        shown, shared_axis=term_axis(replace(first, name=first.label) if term.null is None else first)
    )
    caption = f"Each dot is one segment's estimate, and its line the {first.interval_name}. All share one scale."
    footnote = words.scope_of(segments.selection, segments.settings)
    return Figure(f"{first.label}, by {segments.by}", caption, traces, layout, footnote=footnote)


def answer(segments: SegmentResults, request: Request) -> str:
    """Whether they differ, then a line for each."""
    lines = [" ".join(whether_they_differ(segments))]
    lines += [" ".join(tell(result, request).sentences) for result in segments.results.values()]
    lines += [note.text for note in segments.notes if note.code == "segment-skipped"]
    return "\n".join(lines)


def answer_to_forward(segments: SegmentResults, request: Request) -> str:
    reasons = [f"- {note.text}" for note in segments.verdict.reasons]
    verdict = f"Verdict: {segments.verdict.label}."
    return "\n".join([words.question(segments), answer(segments, request), basis(segments), verdict, *reasons])
