"""One document for each answer, of which the page's text and every other output is one loop."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from turner.present.answer import Answer, Estimate
from turner.present.document.blocks import Asked, Block, Charts, Contents, Detail, Document, Section, Text
from turner.present.document.parts import PARTS, Scope
from turner.present.wording import glossary, methods, words
from turner.text import counted, joined

MAX_PARTS_CHARTED = 8  # each has two or three charts
NOTHING_MORE = Asked()


def _sections(answer: Answer, detail: Detail, asked: Asked, scopes: set[Scope]) -> Iterator[Section]:
    wanted = [
        part
        for part in PARTS
        if part.scope in scopes and (isinstance(answer, Estimate) or part.scope != "result")
        if part.detail <= detail or (part.extra and getattr(asked, part.extra) is not getattr(NOTHING_MORE, part.extra))
    ]
    for place, ((heading, sheet), parts) in enumerate(groupby(wanted, lambda part: (part.heading, part.sheet))):
        if blocks := [block for part in parts for block in part.blocks(answer, asked) if block]:
            yield Section(heading, blocks, sheet)
        if place == 0 and "question" in scopes:
            shown = Detail.SAID if detail < Detail.ROWS else Detail.ROWS
            yield from _of_parts(answer.parts, shown, asked, {"answer", "result", "segment"})


def _of_parts(parts: Mapping[str, Answer], detail: Detail, asked: Asked, scopes: set[Scope]) -> Iterator[Section]:
    """The sections of each answer of a collection, under that answer's name."""
    is_charted = len(parts) <= MAX_PARTS_CHARTED or "question" in scopes
    for name, answer in parts.items():
        for section in _sections(answer, detail, asked, scopes):
            blocks = [block for block in section.blocks if is_charted or not isinstance(block, Charts)]
            if blocks:
                yield replace(section, blocks=blocks, within=(name, *section.within))


def opening(answer: Answer) -> Sequence[Block]:
    """The blocks of the first section: the sentences, the verdict and what must go with them."""
    return next(_sections(answer, Detail.SAID, NOTHING_MORE, {"answer", "question"})).blocks


def document(answer: Answer, detail: Detail, asked: Asked = NOTHING_MORE) -> Document:
    result = answer.result
    sections = list(_sections(answer, detail, asked, {"answer", "result", "question", "file"}))
    return Document(
        words.question(result), words.source_name(result.table), methods.settings_line(result.settings), sections
    )


def joint_document(answers: Mapping[str, Answer], unanswered: Mapping[str, str], detail: Detail) -> Document:
    """Several answers by title, under a summary. `unanswered` says why for those that could not be had."""
    detail = min(detail, Detail.ROWS)
    summary: list[Block] = [
        Contents(answers),
        *(Text(f"No answer to “{title}”. {reason}", "caution") for title, reason in unanswered.items()),
        *([Text(glossary.SEVERAL_ANSWERS, "hint")] if len(answers) > 1 else []),
    ]
    sections = [
        Section("Summary", summary),
        *_of_parts(answers, detail, NOTHING_MORE, {"answer", "result", "question"}),
    ]
    for_each_file = {id(answer.result.table.frame): answer for answer in answers.values()}.values()
    sections += [section for answer in for_each_file for section in _sections(answer, detail, NOTHING_MORE, {"file"})]
    sources = joined(list(dict.fromkeys(words.source_name(answer.result.table) for answer in for_each_file)))
    return Document(f"{counted(len(answers), 'answer')} from {sources}", sources, "", sections)
