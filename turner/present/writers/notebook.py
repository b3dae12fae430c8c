"""How an analysis shows itself at a Python prompt and in a notebook: its answer, verdict and table."""

import textwrap
from html import escape

import pandas as pd

from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.inference.intervals import Request
from turner.present import segments
from turner.present.answer import tell
from turner.present.tables import grids
from turner.present.wording import words
from turner.text import printable

WIDTH = 100
MOST_TERMS = 30


def _sentences_and_table(result: Result | SegmentResults) -> tuple[list[str], pd.DataFrame]:
    if isinstance(result, Result):
        grid = grids.terms_grid(result, words.findings(result, Request()))
        sentences = [" ".join(tell(result, Request()).sentences), words.basis(result)]
        return [*sentences, *filter(None, [grid.footnote])], pd.DataFrame(grid.rows, columns=grid.header)
    each = [segments.segments_grid(result, Request(), term) for term in segments.main_terms(result)]
    rows = [
        (term.name, *row) for term, grid in zip(segments.main_terms(result), each, strict=True) for row in grid.rows
    ]
    sentences = [
        " ".join(segments.whether_they_differ(result)),
        segments.basis(result),
        *filter(None, [each[0].footnote]),
    ]
    return sentences, pd.DataFrame(rows, columns=["Term", *each[0].header])


def as_text(result: Result | SegmentResults) -> str:
    sentences, table = _sentences_and_table(result)
    lines = [textwrap.fill(printable(text), WIDTH) for text in sentences]
    lines += ["", f"Verdict: {result.verdict.label}"]
    for note in result.verdict.reasons:
        lines.append(textwrap.fill(printable(note.text), WIDTH, initial_indent="  ! ", subsequent_indent="    "))
    lines += ["", table.map(printable).rename(columns=printable).to_string(index=False, max_rows=MOST_TERMS)]
    return "\n".join(lines)


def as_html(result: Result | SegmentResults) -> str:
    sentences, table = _sentences_and_table(result)
    statements = "".join(f"<p>{escape(text)}</p>" for text in sentences)
    reasons = "".join(f"<li>{escape(note.text)}</li>" for note in result.verdict.reasons)
    verdict = f"<p><strong>Verdict: {result.verdict.label}</strong></p>"
    if reasons:
        verdict += f"<ul>{reasons}</ul>"
    terms = table.to_html(index=False, max_rows=MOST_TERMS, border=0)
    # Without these classes, a notebook would typeset whatever lies between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{statements}{verdict}{terms}</div>'
