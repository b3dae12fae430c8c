"""The opening of an answer's document, with buttons to reply to its questions."""

from collections.abc import Iterable

from htmltools import TagChild, tags

from turner.present.answer import Answer
from turner.present.document import opening
from turner.present.document.blocks import Block, Judgement, Text
from turner.web.widgets import elements

UNSETTLED_ABOVE = "Not settled yet: the question above, for all the segments, could change this."
_CLASSES = {"caution": "unsettled", "finding": "statement finding"}


def blocks_of(answer: Answer, *roles: str) -> list[Block]:
    """The opening's blocks in these roles, of which "verdict" is one. Tables and charts have places of their own."""
    return [block for block in opening(answer) if getattr(block, "role", None) in roles]


def said(blocks: Iterable[Block], *after_the_reasons: TagChild, asks: bool = True) -> list[TagChild]:
    """The blocks as HTML. Without `asks`, the verdict's questions are left to the card above."""
    drawn: list[TagChild] = []
    for block in blocks:
        match block:
            case Text(_, "caution") if not asks:
                drawn.append(tags.p(UNSETTLED_ABOVE, class_="unsettled"))
            case Text(text, role):
                drawn.append(tags.p(text, class_=_CLASSES.get(role, role)))
            case Judgement((label, reasons), advice):
                heading = tags.p(tags.strong(f"{label.capitalize()}."), f" {advice}")
                notes = elements.note_list([note for note in reasons if asks or not note.confirmation], "remedy")
                drawn.append(tags.div(heading, notes, *after_the_reasons, class_="verdict", data_verdict=label))
    return drawn
