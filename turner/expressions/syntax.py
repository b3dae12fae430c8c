"""From a formula's text to its tree.

either     = both {"or" both}
both       = negated {"and" negated}
negated    = "not" negated | comparison
comparison = sum [("==" | "!=" | "<" | "<=" | ">" | ">=") sum | ["not"] "in" list]
sum        = product {("+" | "-") product}
product    = signed {("*" | "/") signed}
signed     = ("+" | "-") signed | atom [("^" | "**") signed]
atom       = number | 'text' | name | `name` | function list | "(" either ")"
list       = "(" either {"," either} ")"
"""

import math
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, Literal, NoReturn

from turner.errors import TurnerError, listing, nearest

MAX_LENGTH = 5000
MAX_DEPTH = 20

# The fewest and the most arguments.
FUNCTIONS: dict[str, tuple[int, float]] = {
    **dict.fromkeys(("log", "exp", "sqrt", "abs", "is_blank", "year", "month", "weekday", "category"), (1, 1)),
    "round": (1, 2),
    "min": (2, math.inf),
    "max": (2, math.inf),
    "if": (3, 3),
}
KEYWORDS = ("and", "or", "not", "in")
# Longest first, with the spellings of spreadsheets and of print.
_COMPARISONS = {"==": "==", "!=": "!=", "<>": "!=", "<=": "<=", ">=": ">=", "≠": "!=", "≤": "<=", "≥": ">="}
_COMPARISONS |= {"=": "==", "<": "<", ">": ">"}
_SIGNS = {"+": "+", "-": "-", "−": "-"}
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_WITH_COMMA = re.compile(r"[0-9][0-9.]*(,[0-9][0-9.]*)+")
COMMA_IN_NUMBER = "{} has a comma; write a number as 1234.5, and put a space after each comma of a list."
_WORD = re.compile(r"\w[\w.]*")
_NAME_GOES_ON = re.compile(r"[\w.(\[]")
_QUOTED = {quote: re.compile(f"{quote}((?:[^{quote}]|{quote}{quote})*+){quote}") for quote in "'\"`"}


@dataclass(frozen=True)
class Node:
    """A part of a formula. A chain such as a - b + c is one node, since a long formula must not make a deep tree."""

    kind: Literal["number", "text", "name", "call", "chain"]
    value: Any  # the number, text or name; the function or operator; or a chain's operators
    start: int
    end: int
    operands: tuple["Node", ...] = ()


@dataclass(frozen=True)
class Expression:
    text: str
    subject: str  # begins its errors, as in "The filter"
    root: Node
    names: tuple[str, ...]  # those that it uses

    def source_of(self, node: Node) -> str:
        return self.text[node.start : node.end].strip()

    def fail(self, node: Node, problem: str) -> NoReturn:
        raise TurnerError(f"{self.subject} has a fault at {self.source_of(node)[:60]!r}: {problem}")


class _Parser:
    def __init__(self, text: str, names: Collection[str], subject: str, noun: str) -> None:
        self.text, self.names, self.subject, self.noun = text, names, subject, noun
        self.at = 0
        self.open_lists: list[str] = []  # the function that takes each
        self.used: dict[str, None] = {}
        self.longest_first = sorted(names, key=len, reverse=True)

    def fail(self, problem: str) -> NoReturn:
        raise TurnerError(f"{self.subject} {problem}")

    def stuck(self, expected: str) -> NoReturn:
        if self.at == len(self.text):
            self.fail(f"ends too early; add {expected}.")
        rest = self.text[self.at : self.at + 30]
        self.fail(f"cannot be read at character {self.at + 1}, {rest!r}; it needs {expected} there.")

    def move_to(self, place: int) -> None:
        self.at = len(self.text) - len(self.text[place:].lstrip())

    def take(self, *tokens: str) -> str:
        for token in tokens:
            if self.text.startswith(token, self.at):
                self.move_to(self.at + len(token))
                return token
        return ""

    def take_word(self, *words: str) -> str:
        found = _WORD.match(self.text, self.at)
        if not found or found[0].lower() not in words:
            return ""
        self.move_to(found.end())
        return found[0].lower()

    def call(self, name: str, start: int, *operands: Node) -> Node:
        return Node("call", name, start, self.at, operands)

    def chain(self, operand: Callable[[int], Node], take_operator: Callable[[], str], depth: int) -> Node:
        start, operands, operators = self.at, [operand(depth)], []
        while operator := take_operator():
            operators.append(operator)
            operands.append(operand(depth))
        return Node("chain", tuple(operators), start, self.at, tuple(operands)) if operators else operands[0]

    def take_sign(self) -> str:
        return _SIGNS.get(self.take(*_SIGNS), "")

    def either(self, depth: int) -> Node:
        return self.chain(self.both, lambda: self.take_word("or"), depth)

    def both(self, depth: int) -> Node:
        return self.chain(self.negated, lambda: self.take_word("and"), depth)

    def negated(self, depth: int) -> Node:
        self.check_depth(depth)
        start = self.at
        if self.bare_name() is None and self.take_word("not"):
            return self.call("not", start, self.negated(depth + 1))
        return self.comparison(depth)

    def comparison(self, depth: int) -> Node:
        start, left = self.at, self.sum(depth)
        if sign := self.take(*_COMPARISONS):
            return self.call(_COMPARISONS[sign], start, left, self.sum(depth))
        if self.take_word("not"):
            if not self.take_word("in"):
                self.stuck("'in'")
            return self.call("not in", start, left, *self.list("in", depth))
        return self.call("in", start, left, *self.list("in", depth)) if self.take_word("in") else left

    def sum(self, depth: int) -> Node:
        return self.chain(self.product, self.take_sign, depth)

    def product(self, depth: int) -> Node:
        return self.chain(self.signed, lambda: self.take("*", "/"), depth)

    def check_depth(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            self.fail(f"is nested more than {MAX_DEPTH} deep; simplify it.")

    def signed(self, depth: int) -> Node:
        self.check_depth(depth)
        start = self.at
        if sign := self.take_sign():
            return self.call("negative" if sign == "-" else "positive", start, self.signed(depth + 1))
        node = self.atom(depth)
        return self.call("^", start, node, self.signed(depth + 1)) if self.take("^", "**") else node

    def list(self, function: str, depth: int) -> list[Node]:
        if not self.take("("):
            self.stuck("an opening bracket")
        self.open_lists.append(function)
        items = [self.either(depth + 1)]
        while self.take(","):
            items.append(self.either(depth + 1))
        self.open_lists.pop()
        return items if self.take(")") else self.stuck("a closing bracket")

    def refuse_comma_in_number(self) -> None:
        """Digits on both sides of a comma are two numbers only where a list of them makes sense, as in (1,2,3)."""
        if found := _WITH_COMMA.match(self.text, self.at):
            function, before = self.open_lists[-1] if self.open_lists else "", self.text[: self.at].rstrip()
            is_one_bound = function in ("min", "max") and before.endswith(("(", ","))
            if not function or is_one_bound or re.search(",0[0-9]", found[0]):
                self.fail(f"cannot be read: {COMMA_IN_NUMBER.format(found[0])}")

    def bare_name(self) -> str | None:
        """The longest name that starts here, so names may hold spaces and signs. One like a number needs backticks."""
        for name in self.longest_first:
            is_here = self.text.startswith(name, self.at) and not _NAME_GOES_ON.match(self.text, self.at + len(name))
            if name and is_here and not _NUMBER.fullmatch(name):
                return name
        return None

    def quoted(self, quote: str) -> str:
        found = _QUOTED[quote].match(self.text, self.at)
        if found is None:
            self.fail(f"opens a {quote} at character {self.at + 1} and never closes it; add one.")
        self.move_to(found.end())
        return found[1].replace(2 * quote, quote)

    def name(self, name: str, start: int) -> Node:
        if name not in self.names:
            close = nearest(name, self.names)
            hint = f"did you mean {close!r}? " if close else ""
            self.fail(
                f"names {name!r} at character {start + 1}, but there is no such {self.noun}; {hint}"
                f"Choose from {listing(self.names)}, and put text in quotes."
            )
        self.used[name] = None
        return Node("name", name, start, self.at)

    def function(self, name: str, start: int, depth: int) -> Node:
        operands, (fewest, most) = self.list(name, depth), FUNCTIONS[name]
        if not fewest <= len(operands) <= most:
            wanted = f"at least {fewest}" if len(operands) < fewest else f"at most {most}"
            self.fail(f"gives {name} {len(operands)} values at character {start + 1}; give it {wanted}.")
        return self.call(name, start, *operands)

    def atom(self, depth: int) -> Node:
        start, first = self.at, self.text[self.at : self.at + 1]
        if first in ("'", '"'):
            return Node("text", self.quoted(first), start, self.at)
        if first == "`":
            return self.name(self.quoted(first), start)
        if name := self.bare_name():
            self.take(name)
            return self.name(name, start)
        if self.take("("):
            node = self.either(depth + 1)
            return node if self.take(")") else self.stuck("a closing bracket")
        if found := _NUMBER.match(self.text, self.at):
            self.refuse_comma_in_number()
            if found[0] in self.names:
                self.fail(f"could mean the number or the column {found[0]}, so write {found[0]}e0 or `{found[0]}`.")
            return Node("number", float(self.take(found[0])), start, self.at)
        if function := self.take_word(*FUNCTIONS):
            return self.function(function, start, depth)
        if truth := self.take_word("true", "false"):
            return Node("number", float(truth == "true"), start, self.at)
        if (word := _WORD.match(self.text, self.at)) is None or word[0].lower() in KEYWORDS:
            self.stuck(f"a {self.noun}, a number or text in quotes")
        if self.text.startswith("(", word.end()):
            self.fail(f"uses the unknown function {word[0]!r}; choose from {', '.join(FUNCTIONS)}.")
        self.move_to(word.end())
        return self.name(word[0], start)


def parse(
    text: str, names: Collection[str], subject: str, *, noun: str = "column", most: int = MAX_LENGTH
) -> Expression:
    """The tree of a formula. `subject` begins each error, and `noun` says what the `names` are."""
    parser = _Parser(text.strip(), names, subject, noun)
    if len(text) > most:
        parser.fail(f"is longer than {most:,} characters; shorten it.")
    root = parser.either(0)
    if parser.at < len(parser.text):
        parser.stuck("an operator, 'and' or 'or'")
    return Expression(parser.text, subject, root, tuple(parser.used))
