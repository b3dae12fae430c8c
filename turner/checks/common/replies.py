"""A reply of "no" to a check's question, as an item of `confirmed`, such as "missing-code:rating=99"."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from turner.errors import TurnerError

_NAME = r"`(?:[^`]|``)*`|[^`,=]+"
_REPLY = re.compile(rf"([^:]*)(?::((?:{_NAME})(?:,(?:{_NAME}))*)?(?:=(.*))?)?", re.DOTALL)


class Reply(NamedTuple):
    """The check, and the columns and value that it asked about. A code alone replies to all of its questions."""

    code: str
    columns: tuple[str, ...] = ()
    value: str = ""

    @classmethod
    def parse(cls, item: str) -> "Reply":
        if (found := _REPLY.fullmatch(item)) is None:
            raise TurnerError(f"confirmed cannot read {item!r}; write a reply as 'missing-code:rating=99'.")
        names = re.findall(_NAME, found[2] or "")
        columns = tuple(name[1:-1].replace("``", "`") if name[0] == "`" else name for name in names)
        return cls(found[1], columns, found[3] or "")

    def __str__(self) -> str:
        names = (
            name if re.fullmatch("[^`,=]+", name) else "`" + name.replace("`", "``") + "`" for name in self.columns
        )
        subject = ",".join(names) + (self.value and f"={self.value}")
        return self.code + (subject and f":{subject}")

    @property
    def is_blanket(self) -> bool:
        return not (self.columns or self.value)

    @property
    def label(self) -> str:
        subject = " in ".join(filter(None, (self.value, " and ".join(self.columns))))
        return f"Your reply about {subject or self.code.replace('-', ' ')}"


def tied_replies(confirmed: Iterable[str]) -> list[str]:
    """The items of `confirmed` that name what they are about."""
    return [item for item in confirmed if not Reply.parse(item).is_blanket]
