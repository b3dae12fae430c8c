"""Arithmetic on named coefficients, typed by a user. It is parsed here and never run as code.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = ("+" | "-") signed | atom [("^" | "**") signed]
atom    = number | name | `name` | function "(" sum ")" | "(" sum ")"
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from turner.errors import TurnerError, listing

MAX_LENGTH = 300
MAX_DEPTH = 20

_FUNCTIONS = {"exp": np.exp, "log": np.log, "sqrt": np.sqrt, "abs": np.abs}
_OPERATORS = {"+": np.add, "-": np.subtract, "−": np.subtract, "*": np.multiply, "/": np.divide}
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")

Node = Callable[[np.ndarray], Any]


@dataclass(frozen=True)
class Expression:
    text: str
    root: Node

    def __call__(self, coefficients: np.ndarray) -> np.ndarray:
        """One value for each row of coefficients; not finite where the formula is undefined."""
        with np.errstate(all="ignore"):
            return self.root(coefficients)

    def gradient(self, coefficients: np.ndarray) -> np.ndarray:
        slopes = np.empty_like(coefficients)
        for index in range(coefficients.shape[1]):
            step = np.zeros_like(coefficients)
            step[:, index] = 1e-6 * np.where(coefficients[:, index] == 0, 1, np.abs(coefficients[:, index]))
            slopes[:, index] = (self(coefficients + step) - self(coefficients - step)) / (2 * step[:, index])
        return slopes


def _apply(function: Callable[..., Any], *operands: Node) -> Node:
    return lambda coefficients: function(*(operand(coefficients) for operand in operands))


class _Parser:
    def __init__(self, text: str, names: tuple[str, ...]) -> None:
        self.rest, self.names = text.strip(), names
        self.uses_a_name = False

    def fail(self, problem: str) -> NoReturn:
        raise TurnerError(
            f"The derived formula {problem}; use numbers, + - * / ^, brackets, exp, log, sqrt, abs "
            f"and the coefficients {listing(self.names)}."
        )

    def stuck(self) -> NoReturn:
        self.fail(f"cannot be read at {self.rest[:30]!r}" if self.rest else "ends too early")

    def take(self, *tokens: str) -> str:
        for token in tokens:
            if self.rest.startswith(token):
                self.rest = self.rest[len(token) :].lstrip()
                return token
        return ""

    def sum(self, depth: int) -> Node:
        node = self.product(depth)
        while operator := self.take("+", "-", "−"):
            node = _apply(_OPERATORS[operator], node, self.product(depth))
        return node

    def product(self, depth: int) -> Node:
        node = self.signed(depth)
        while operator := self.take("*", "/"):
            node = _apply(_OPERATORS[operator], node, self.signed(depth))
        return node

    def signed(self, depth: int) -> Node:
        if depth > MAX_DEPTH:
            self.fail(f"is nested more than {MAX_DEPTH} deep")
        if sign := self.take("+", "-", "−"):
            return _apply(np.positive if sign == "+" else np.negative, self.signed(depth + 1))
        node = self.atom(depth)
        return _apply(np.power, node, self.signed(depth + 1)) if self.take("^", "**") else node

    def bracketed(self, depth: int) -> Node:
        node = self.sum(depth + 1)
        return node if self.take(")") else self.stuck()

    def coefficient(self) -> Node | None:
        # Longest first, so that names may hold spaces and signs. One that reads as a number needs backticks.
        for name in sorted(self.names, key=len, reverse=True):
            bare = not _NUMBER.fullmatch(name) and re.match(re.escape(name) + r"(?![\w.(\[])", self.rest)
            if self.take(f"`{name}`") or (bare and self.take(name)):
                self.uses_a_name, index = True, self.names.index(name)
                return lambda coefficients: coefficients[:, index]
        return None

    def atom(self, depth: int) -> Node:
        if node := self.coefficient():
            return node
        if self.take("("):
            return self.bracketed(depth)
        if function := self.take(*_FUNCTIONS):
            return _apply(_FUNCTIONS[function], self.bracketed(depth)) if self.take("(") else self.stuck()
        if found := _NUMBER.match(self.rest):
            if found.group() in self.names:
                self.fail(f"could mean the number or the column {found.group()}, so write `{found.group()}`")
            value = np.float64(self.take(found.group()))
            return lambda _: value
        self.stuck()


def parse(text: str, names: tuple[str, ...]) -> Expression:
    parser = _Parser(text, names)
    if len(text) > MAX_LENGTH:
        parser.fail(f"is longer than {MAX_LENGTH} characters")
    root = parser.sum(0)
    if parser.rest:
        parser.stuck()
    if not parser.uses_a_name:
        parser.fail("names no coefficient")
    return Expression(text.strip(), root)
