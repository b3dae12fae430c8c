"""One self-contained HTML file."""

from html import escape

from turner.analysis.result import Result
from turner.inference.intervals import Request
from turner.present.words import answer_to_forward


def render_report(result: Result, request: Request) -> str:
    return f'<!doctype html><meta charset="utf-8"><pre>{escape(answer_to_forward(result, request))}</pre>'
