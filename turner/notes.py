"""What Turner tells the user about a file or a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Remedy:
    """A change that answers a note: arguments of `read` for a reading note, else of `analyze`."""

    label: str
    changes: Mapping[str, Any]


@dataclass(frozen=True)
class Note:
    """One decision or finding, in plain text.

    A `severe` warning makes the verdict "unreliable". A note about one `column` of the file
    counts against the verdict only when the analysis uses that column.

    Attributes:
        code: A short name for the kind of note, such as "total", for a program to look for.
        level: "warning" if something was assumed or lost, else "info".
        text: The sentence for the user.
        remedy: The change that answers the note, if there is one. For a question, it is the reply "yes".
        confirmation: For a warning that is a question, the change that replies "no".
        replies: For a question, the items of `confirmed` that would reply "no" to it alone.
        is_settled: Whether that reply has been given.

    >>> from turner import read
    >>> (note,) = read(b"shop,sales\\nA,12\\nB,7\\nTotal,19\\n").notes
    >>> note.code, note.level, note.remedy.changes
    ('total', 'info', {'keep_lines': [4]})
    """

    code: str
    level: Literal["info", "warning"]
    text: str
    remedy: Remedy | None = None
    severe: bool = False
    column: str | None = None
    confirmation: Remedy | None = None
    replies: tuple[str, ...] = ()
    is_settled: bool = False

    def to_dict(self) -> dict[str, Any]:
        found: dict[str, Any] = {"code": self.code, "level": self.level, "text": self.text}
        if self.confirmation:
            found["replies"] = {"yes": self.remedy and dict(self.remedy.changes), "no": dict(self.confirmation.changes)}
        return found
