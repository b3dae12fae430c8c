"""What a document is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import ClassVar, Literal

from turner.checks.common.verdict import Verdict
from turner.present.answer import Answer
from turner.present.figures.figure import Figure
from turner.present.grid import Grid

ANSWER = "Answer"  # the heading of the first section


class Detail(IntEnum):
    """How much an output has room for. Each holds all that the one before it does."""

    SAID = 0  # the page's first screen, and the clipboard
    TABLES = 1  # a prompt or a notebook
    ROWS = 2  # the terminal, and each answer of a collection
    ALL = 3  # the report and the workbook
    ON_REQUEST = 4


@dataclass(frozen=True)
class Asked:
    """What the user wants beyond an output's usual detail."""

    plain_scale: bool = False  # the terms as `summary` has them: shares from 0 to 1, and log odds
    tests: bool = False
    alternative: str = "two-sided"
    fit_test: tuple[str, str] | None = None
    jackknife: int | None = None
    qq: str | None = None
    margin: float | None = None
    tipping_point: bool = False
    prediction: bool = False


@dataclass(frozen=True)
class Text:
    text: str
    role: Literal["finding", "statement", "caution", "hint", "plain", "item", "subheading", "code"] = "plain"

    def __bool__(self) -> bool:
        return bool(self.text)


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    advice: str
    role: ClassVar[str] = "verdict"


@dataclass(frozen=True)
class Charts:
    """Drawn only by an output that shows pictures."""

    draw: Callable[[], Sequence[Figure | None]]


@dataclass(frozen=True)
class Contents:
    """Each of several answers in a line or two, by title."""

    answers: Mapping[str, Answer]


Block = Text | Judgement | Grid | Charts | Contents


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: Sequence[Block]
    sheet: str = ANSWER  # of a workbook
    within: tuple[str, ...] = ()  # the names of the answer and the segment that it is about, in a collection

    @property
    def opens_a_part(self) -> bool:
        return bool(self.within) and self.heading == ANSWER

    @property
    def title(self) -> str:
        return self.within[-1] if self.opens_a_part else self.heading


@dataclass(frozen=True)
class Document:
    title: str
    source: str
    settings: str
    sections: list[Section]
