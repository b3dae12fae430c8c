"""The parts of an answer, in their order. A new one is a function here and its line in PARTS."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Literal, NamedTuple

from turner.analysis.regression import explanation_of
from turner.analysis.tipping import to_tip
from turner.errors import Cancelled, TurnerError
from turner.present.answer import Answer, Estimate
from turner.present.commands.reproduce import ways_to_repeat
from turner.present.document.blocks import ANSWER, Asked, Block, Charts, Detail, Judgement, Text
from turner.present.figures.checks import null_figure, tilted_figure
from turner.present.figures.estimates import resamples_figure
from turner.present.figures.influence import leading_influence_figure
from turner.present.tables import grids
from turner.present.wording import chance, glossary, methods, more_rows, tipping, words
from turner.present.wording.expectations import expectation
from turner.present.wording.leaning import review_summary
from turner.text import row_list

Blocks = Iterator[Block]
# What a part is about: any answer; one result (so a segment, but not their summary); only a segment; the whole
# question; or its file.
Scope = Literal["answer", "result", "segment", "question", "file"]
MAX_TERMS_DETAILED = 4
MAX_ROWS_LISTED = 100


def _unsettled(answer: Answer, asked: Asked) -> Blocks:
    yield Text(words.UNSETTLED if words.is_unsettled(answer.verdict) else "", "caution")


def _sentences(answer: Answer, asked: Asked) -> Blocks:
    yield Text(answer.sentences[0], "finding")
    yield from (Text(sentence, "statement") for sentence in answer.sentences[1:])


def _verdict(answer: Answer, asked: Asked) -> Blocks:
    yield Judgement(answer.verdict, answer.advice())
    yield from (Text(note.text, "hint") for note in answer.replies)
    yield Text(" ".join([answer.basis(), *answer.caveats]), "hint")


def _segment_verdict(answer: Answer, asked: Asked) -> Blocks:
    """The questions, the replies and the caveats are given once, for all the segments."""
    yield Text(" ".join([f"Verdict: {answer.verdict.label}.", answer.basis()]), "hint")


def _segment_reasons(answer: Answer, asked: Asked) -> Blocks:
    yield from (Text(note.text, "item") for note in answer.verdict.reasons if not note.replies)


def _chart(answer: Answer, asked: Asked) -> Blocks:
    yield Charts(lambda: [answer.chart()])


def _figures_not_said(answer: Answer, asked: Asked) -> Blocks:
    yield from () if answer.says_every_figure else answer.tables()


def _figures_said(answer: Answer, asked: Asked) -> Blocks:
    yield from answer.tables() if answer.says_every_figure else ()


def _more_charts(answer: Answer, asked: Asked) -> Blocks:
    yield Charts(answer.more_charts)


def _expectation(answer: Estimate, asked: Asked) -> Blocks:
    if asked.prediction or answer.result.explanation:
        explanation = explanation_of(answer.result)
        case = answer.case if asked.prediction else explanation.typical_case | dict(answer.case)
        try:
            expected = expectation(explanation, case, answer.request.level)
        except TurnerError as error:
            if asked.prediction or isinstance(error, Cancelled):
                raise
            expected = expectation(explanation, explanation.typical_case, answer.request.level)  # a value is half typed
        yield Text(" ".join([expected.case, *expected.sentences]))
        yield from (Text(f"Use with care. {warning}", "caution") for warning in expected.warnings)


def _rows_left_out(answer: Estimate, asked: Asked) -> Blocks:
    result = answer.result
    if result.settings.exclude:
        yield Text(f"{words.left_out_of(result.settings, 1000)} {words.CHECK_FIRST}")
        yield from filter(None, [answer.what_if])
        yield grids.rows_grid(result.prepared, result.settings.exclude, "The rows left out")


def _terms(answer: Estimate, asked: Asked) -> Blocks:
    yield (grids.summary_grid if asked.plain_scale else grids.terms_grid)(answer.result, answer.terms)


def _histogram(answer: Estimate, asked: Asked) -> Blocks:
    yield Charts(lambda: [resamples_figure(answer.result, answer.finding())])


def _main_terms(answer: Estimate, asked: Asked) -> Blocks:
    leading = answer.term()
    others = [each for each in answer.terms if each is not leading and each.display.term.headline]
    for term in [leading, *others][:MAX_TERMS_DETAILED]:
        yield grids.term_grid(answer.result, term)
        if term.name != answer.finding().name:
            yield Charts(partial(lambda each: [resamples_figure(answer.result, each)], term))


def _rows_needed(answer: Estimate, asked: Asked) -> Blocks:
    if asked.margin is None:
        yield Text(more_rows.halving(answer.result, answer.finding()))
    else:
        yield from (Text(more_rows.rows_needed(answer.result, each, asked.margin)) for each in answer.findings)


def _tests(answer: Estimate, asked: Asked) -> Blocks:
    tests = answer.result.test_details(asked.alternative)
    yield from (Text(f"{chance.test_title(test)}. {chance.test_sentence(test)}") for test in tests.done)
    yield from map(Text, tests.skipped)
    if tests.done:
        yield Text(glossary.P_VALUE, "hint")
        yield Charts(
            lambda: [draw(answer.result, test) for test in tests.done for draw in (null_figure, tilted_figure)]
        )
    elif asked.tests and not tests.skipped:
        yield Text(chance.NO_TEST)


def _fit_test(answer: Estimate, asked: Asked) -> Blocks:
    for test in answer.result.test_details("two-sided", *asked.fit_test or ()).done:
        yield Text(f"{chance.test_title(test)}. {chance.test_sentence(test)}")


def _jackknife(answer: Estimate, asked: Asked) -> Blocks:
    yield grids.jackknife_grid(answer.result, asked.jackknife or 0)


def _qq(answer: Estimate, asked: Asked) -> Blocks:
    yield grids.frame_grid("Points and envelope", answer.result.qq(str(asked.qq), answer.request.level))


def _rows_to_review(answer: Estimate, asked: Asked) -> Blocks:
    result = answer.result
    yield Text(" ".join(review_summary(result)))
    if result.rows_to_review:
        yield grids.rows_grid(result.prepared, result.rows_to_review, "Rows to review")
    yield Charts(lambda: [leading_influence_figure(result, answer.finding())])


def _tipping_point(answer: Estimate, asked: Asked) -> Blocks:
    """Unless it is asked for, it is left out where it would take long."""
    result = answer.result
    if asked.tipping_point or tipping.is_at_hand(result, answer.findings):
        found = result.tipping_of(finding := to_tip(answer.findings))
        listed = f" That is {row_list(found.point.rows, MAX_ROWS_LISTED)}." if found else ""
        yield Text(f"Tipping point: {tipping.sentences(result, finding)}{listed}")
        if found:
            yield grids.rows_grid(result.prepared, found.point.rows, "The rows of the tipping point")


def _checks(answer: Answer, asked: Asked) -> Blocks:
    said = " ".join([answer.method(), *(note.text for note in answer.result.table.notes)])
    yield Text(f"{glossary.CHECKS} {words.warning_count(answer.verdict)}")
    yield from (Text(note.text, "item") for note in answer.other_notes if note.text not in said)


def _method(answer: Answer, asked: Asked) -> Blocks:
    yield Text(answer.method())
    yield Text(f"{methods.settings_line(answer.result.settings)}. {methods.versions()}.", "hint")


def _reading(answer: Answer, asked: Asked) -> Blocks:
    table = answer.result.table
    yield Text(f"{words.source_name(table)}: {methods.reading_summary(table)}")
    yield from (Text(note.text, "item") for note in table.notes)


def _ways_to_repeat(answer: Answer, asked: Asked) -> Blocks:
    for title, code in ways_to_repeat(answer.result, answer.request).items():
        yield from (Text(title, "subheading"), Text(code, "code"))


class Part(NamedTuple):
    heading: str
    blocks: Callable[[Any, Asked], Blocks]
    detail: Detail  # the least that an output must have to show it unasked
    scope: Scope
    sheet: str = ANSWER
    extra: str = ""  # the member of `Asked` that asks for it


SURE, CHANCE, ROWS = "How sure is it?", "Could it be chance?", "Which rows is it leaning on?"
PARTS = (
    Part(ANSWER, _unsettled, Detail.SAID, "question"),
    Part(ANSWER, _sentences, Detail.SAID, "answer"),
    Part(ANSWER, _verdict, Detail.SAID, "question"),
    Part(ANSWER, _segment_verdict, Detail.SAID, "segment"),
    Part(ANSWER, _segment_reasons, Detail.ROWS, "segment"),
    Part(ANSWER, _chart, Detail.ROWS, "answer"),
    Part(ANSWER, _figures_not_said, Detail.SAID, "answer"),
    Part(ANSWER, _figures_said, Detail.TABLES, "answer"),
    Part(ANSWER, _more_charts, Detail.ALL, "answer"),
    Part("What should I expect?", _expectation, Detail.ALL, "result", extra="prediction"),
    Part("Rows left out", _rows_left_out, Detail.ALL, "result", "Rows left out"),
    Part(SURE, _terms, Detail.TABLES, "result"),
    Part(SURE, _histogram, Detail.ROWS, "result"),
    Part(SURE, _main_terms, Detail.ALL, "result"),
    Part(SURE, _rows_needed, Detail.ROWS, "result", extra="margin"),
    Part(CHANCE, _tests, Detail.ALL, "result", extra="tests"),
    Part(CHANCE, _fit_test, Detail.ON_REQUEST, "result", extra="fit_test"),
    Part("Jackknife", _jackknife, Detail.ON_REQUEST, "result", extra="jackknife"),
    Part("Q-Q plot", _qq, Detail.ON_REQUEST, "result", extra="qq"),
    Part(ROWS, _rows_to_review, Detail.ROWS, "result", "Rows to review"),
    Part(ROWS, _tipping_point, Detail.ALL, "result", "Rows to review", extra="tipping_point"),
    Part("Checks", _checks, Detail.ROWS, "question", "Method"),
    Part("Methods", _method, Detail.ROWS, "question", "Method"),
    Part("How the file was read", _reading, Detail.ROWS, "file", "Method"),
    Part("Repeat it exactly", _ways_to_repeat, Detail.ALL, "question", "Method"),
)
