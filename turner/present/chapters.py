"""An answer as it goes into a report or a saved file with others."""

from collections.abc import Collection
from dataclasses import dataclass

from turner.analysis.result import Result
from turner.analysis.segments import SegmentResults
from turner.inference.intervals import Request
from turner.present import segments
from turner.present.answer import tell
from turner.present.wording import words
from turner.text import row_list


@dataclass(frozen=True)
class Chapter:
    title: str
    result: Result | SegmentResults
    request: Request

    def sentences(self) -> list[str]:
        """The finding first."""
        if isinstance(self.result, SegmentResults):
            return segments.whether_they_differ(self.result)
        return tell(self.result, self.request).sentences


def title_of(result: Result | SegmentResults) -> str:
    """The question, and which rows it is about."""
    selection = result.selection if isinstance(result, SegmentResults) else result.plan.selection
    about = [f"where {selection.condition}"] if selection.condition else []
    if result.settings.exclude:
        about.append(f"without {row_list(result.settings.exclude, 3)}")
    return f"{words.question(result)} ({', '.join(about)})" if about else words.question(result)


def unlike(title: str, taken: Collection[str]) -> str:
    numbered = (f"{title} ({number})" for number in range(2, len(taken) + 3))
    return next(each for each in (title, *numbered) if each not in taken)
