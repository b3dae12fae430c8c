"""Works a formula out on whole columns. A blank gives a blank, unless the answer is the same whatever it holds."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from itertools import pairwise
from typing import Any, Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from turner.control import check_cancelled
from turner.errors import listing, nearest
from turner.expressions.syntax import COMMA_IN_NUMBER, Expression, Node

DAY = 86_400e6  # in microseconds
DECIMAL_DIGITS = 13  # cents up to a hundred billion, and well short of a float's 16
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}([ T][0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]{1,6})?)?)?")
_TRUTHS = {"yes": 1.0, "true": 1.0, "1": 1.0, "no": 0.0, "false": 0.0, "0": 0.0}
_COMPARE = {"==": np.equal, "!=": np.not_equal, "<": np.less, "<=": np.less_equal}
_COMPARE |= {">": np.greater, ">=": np.greater_equal}
_ARITHMETIC = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_OF_ONE_NUMBER = {"negative": np.negative, "positive": np.positive, "abs": np.abs}
_OF_ONE_NUMBER |= {"exp": np.exp, "log": np.log, "sqrt": np.sqrt}
_KIND_WORDS = {"number": "a number", "text": "text", "yes/no": "a yes or no", "date": "a date"}


@dataclass(frozen=True)
class Value:
    """A column or a literal in a formula."""

    kind: Literal["number", "text", "yes/no", "date"]
    data: Any  # text is an Arrow array or a str; all else is floats: NaN for blank, 1 for yes, microseconds for a date
    meanings: Mapping[str, float] = field(default_factory=dict)  # of a yes/no column's own labels, in lower case
    typed: str = ""  # a number's digits in the formula, which may be more than a float holds

    @property
    def is_literal(self) -> bool:
        return isinstance(self.data, str | float)


def evaluate(expression: Expression, value_of: Callable[[str], Value], rows: int) -> tuple[Value, int]:
    """The formula on each of the rows, and how many are blank because it is undefined, as after a division by zero."""
    evaluator = _Evaluator(expression, value_of, rows)
    with np.errstate(all="ignore"):
        value = evaluator.value(expression.root)
    if value.kind == "text":
        value = Value("text", evaluator.text_array(value))
        return value, int((evaluator.undefined & _is_blank(value)).sum())
    data = np.broadcast_to(value.data, rows)
    undefined = np.isinf(data) | (evaluator.undefined & np.isnan(data))
    return Value(value.kind, np.where(undefined, np.nan, data)), int(undefined.sum())


def _is_blank(value: Value) -> Any:
    if value.kind != "text":
        return np.isnan(value.data)
    return np.False_ if value.is_literal else value.data.is_null().to_numpy(zero_copy_only=False)


def _yes_or_no(holds: Any, *unless_blank: Value) -> Value:
    return Value("yes/no", np.where(reduce(np.logical_or, map(_is_blank, unless_blank), False), np.nan, holds))


def _rounded(values: Any, digits: Any = 0.0) -> Any:
    """The values rounded with halves away from zero, as in a spreadsheet. 2.675 is a half, though its float is less."""
    scale = 10.0 ** np.trunc(digits)
    return np.sign(values) * np.floor(np.round(np.abs(values) * scale, 9) + 0.5) / scale


def _as_decimal(result: Any, size: Any) -> Any:
    """The short decimal that a result misses only by rounding, if there is one: 19.99 - 19.89 is 0.1, as on paper.

    `size` is that of the numbers whose rounding errors the result carries. No result moves by more than those.
    """
    places = DECIMAL_DIGITS - 1 - np.floor(np.log10(size))
    power = 10.0 ** np.clip(places, 0, 22)  # the powers of ten that a float holds exactly
    decimal = np.rint(result * power) / power
    return np.where((places >= 0) & (np.abs(decimal - result) <= 2 * np.finfo(float).eps * size), decimal, result)


def _part_of_date(microseconds: Any, part: str) -> Any:
    days = np.floor(microseconds / DAY)
    known = np.isfinite(days) & (np.abs(days) < 1e7)
    months = np.where(known, days, 0).astype("int64").astype("datetime64[D]").astype("datetime64[M]").astype("int64")
    # Day 0 was a Thursday, and Monday is 1.
    parts = {"year": months // 12 + 1970, "month": months % 12 + 1, "weekday": (days + 3) % 7 + 1}
    return np.where(known, parts[part], np.nan)


class _Evaluator:
    def __init__(self, expression: Expression, value_of: Callable[[str], Value], rows: int) -> None:
        self.fail, self.value_of, self.rows = expression.fail, value_of, rows
        self.source_of = expression.source_of
        self.undefined = np.zeros(rows, bool)

    def value(self, node: Node) -> Value:
        check_cancelled()
        if node.kind == "name":
            return self.value_of(node.value)
        if node.kind == "number":
            return Value("number", np.float64(node.value), typed=self.source_of(node))
        if node.kind == "text":
            return Value("text", node.value)
        if node.kind == "call":
            return self.call(node)
        result = self.value(node.operands[0])
        for operator, operand in zip(node.value, node.operands[1:], strict=True):
            combine = self.logic if operator in ("and", "or") else self.arithmetic
            result = combine(node, operator, result, self.value(operand))
        return result

    def call(self, node: Node) -> Value:
        name, first = node.value, self.value(node.operands[0])
        others = map(self.value, node.operands[1:])  # one at a time, since each may be a whole column
        if name in _COMPARE:
            return self.compare(node, name, first, *others)
        if name in ("in", "not in"):
            found = self.among(node, first, list(others))
            return found if name == "in" else Value("yes/no", 1 - found.data)
        if name == "not":
            return Value("yes/no", 1 - self.truth(node, first))
        if name == "is_blank":
            return _yes_or_no(_is_blank(first))
        if name == "category":
            return self.category(node, first)
        if name == "if":
            return self.choose(node, self.truth(node, first), *others)
        if name in ("year", "month", "weekday"):
            return Value("number", _part_of_date(self.as_kind(node, first, "date").data, name))
        if name in ("min", "max"):
            kind: Any = "date" if first.kind == "date" else "number"
            values = (self.as_kind(node, each, kind).data for each in others)
            pick = np.minimum if name == "min" else np.maximum
            return Value(kind, reduce(pick, values, self.as_kind(node, first, kind).data))
        if name == "^":
            return self.arithmetic(node, name, first, *others)
        numbers = [self.as_kind(node, each, "number").data for each in (first, *others)]
        result = _rounded(*numbers) if name == "round" else _OF_ONE_NUMBER[name](*numbers)
        return self.defined(result, *numbers, pole=numbers[0] == 0 if name == "log" else False)

    def defined(self, result: Any, *inputs: Any, pole: Any = False) -> Value:
        """A result, blank at a pole. An overflow stays infinite, since 1 / (1 + exp(1000)) is a fair way to write 0."""
        undefined = (np.isnan(result) | pole) & ~reduce(np.logical_or, map(np.isnan, inputs))
        self.undefined |= undefined
        is_blank = reduce(np.logical_or, map(np.isnan, inputs), undefined)
        return Value("number", np.where(is_blank, np.nan, result)[()])

    def as_kind(self, node: Node, value: Value, kind: Any) -> Value:
        if value.kind == kind or (value.kind, kind) == ("yes/no", "number"):
            return value
        if isinstance(value.data, str) and kind == "date":
            with suppress(ValueError):
                if _ISO_DATE.fullmatch(value.data):
                    return Value("date", np.datetime64(value.data, "us").astype("int64").astype(float))
            self.fail(node, f"{value.data!r} is not a date; write one as '2024-01-31'.")
        remedy = "write a date in quotes, as '2024-01-31'" if kind == "date" else "check the column and its kind"
        self.fail(node, f"it needs {_KIND_WORDS[kind]} there, but has {_KIND_WORDS[value.kind]}; {remedy}.")

    def truth(self, node: Node, value: Value) -> Any:
        if value.kind != "yes/no":
            self.fail(node, f"it needs a condition there, but has {_KIND_WORDS[value.kind]}; compare it, as in x > 0.")
        return value.data

    def logic(self, node: Node, operator: str, left: Value, right: Value) -> Value:
        first, second, decisive = self.truth(node, left), self.truth(node, right), float(operator == "or")
        undecided = _yes_or_no(1 - decisive, left, right).data
        return Value("yes/no", np.where((first == decisive) | (second == decisive), decisive, undecided))

    def arithmetic(self, node: Node, operator: str, left: Value, right: Value) -> Value:
        if operator == "-" and "date" in (left.kind, right.kind) and right.kind in ("date", "text"):
            later, earlier = (self.as_kind(node, each, "date").data for each in (left, right))
            return Value("number", (later - earlier) / DAY)
        if operator in ("+", "-") and left.kind == "date":
            return Value("date", _ARITHMETIC[operator](left.data, DAY * self.as_kind(node, right, "number").data))
        first, second = (self.as_kind(node, each, "number").data for each in (left, right))
        pole = {"/": second == 0, "^": (first == 0) & (second < 0)}.get(operator, False)
        result = _ARITHMETIC[operator](first, second)
        size = np.abs(first) + np.abs(second) if operator in ("+", "-") else np.abs(result)
        return self.defined(_as_decimal(result, size), first, second, pole=pole)

    def like(self, node: Node, column: Value, other: Value) -> Value:
        """A literal as a value of the column that it is compared with. It must be one that the column can hold."""
        if not other.is_literal or column.is_literal:
            return other
        text = other.data if other.kind == "text" else f"{other.data:.15g}"
        if column.kind == "text":
            text = other.typed if other.typed.isdigit() and (len(other.typed) > 15 or other.typed[0] == "0") else text
            if not pc.any(pc.equal(column.data, text)).as_py():
                labels = pc.unique(column.data.drop_null())[:10_000].to_pylist()
                hint = f"did you mean {close!r}? " if (close := nearest(text, labels)) else ""
                self.fail(node, f"no row has the label {text!r}; {hint}The labels are {listing(labels)}.")
            return Value("text", text)
        if column.kind == "yes/no" and other.kind == "text":
            meanings = {**_TRUTHS, **column.meanings}
            if text.strip().lower() not in meanings:
                self.fail(node, f"{text!r} is neither yes nor no; use one of those.")
            return Value("yes/no", np.float64(meanings[text.strip().lower()]))
        if column.kind == "number" and other.kind == "text" and np.isfinite(pd.to_numeric(text, errors="coerce")):
            return Value("number", np.float64(pd.to_numeric(text)))
        return other

    def compare(self, node: Node, operator: str, left: Value, right: Value) -> Value:
        left, right = self.like(node, right, left), self.like(node, left, right)
        if "date" in (left.kind, right.kind):
            # Against a whole day, any time on that day is equal.
            by_day = any(isinstance(each.data, str) and len(each.data) == len("2024-01-31") for each in (left, right))
            left, right = (self.as_kind(node, each, "date") for each in (left, right))
            first, second = (np.floor(each.data / DAY) if by_day else each.data for each in (left, right))
        elif left.kind == right.kind == "text":
            if operator not in ("==", "!="):
                self.fail(node, "text has no order; use ==, != or in, or set the column's kind to number or date.")
            equal = pc.equal(self.text_array(left), right.data).fill_null(False)
            first, second = equal.to_numpy(zero_copy_only=False), True
        else:
            first, second = (self.as_kind(node, each, "number").data for each in (left, right))
        return _yes_or_no(_COMPARE[operator](first, second), left, right)

    def among(self, node: Node, value: Value, choices: list[Value]) -> Value:
        if not all(choice.is_literal for choice in choices):
            self.fail(node, "the list after 'in' takes only numbers and text in quotes; join the rest with 'or'.")
        if value.kind == "number":
            self.refuse_split_numbers(node, value.data)
        found: Any = 0.0
        for choice in choices:
            check_cancelled()
            found = np.maximum(found, self.compare(node, "==", value, choice).data)
        return Value("yes/no", found)

    def refuse_split_numbers(self, node: Node, values: Any) -> None:
        """Refuse 20,5 in a list, if the column holds 20.5 and lacks one of 20 and 5."""
        for first, second in pairwise(node.operands[1:]):
            digits = self.source_of(first), self.source_of(second)
            if second.start == first.start + len(digits[0]) + 1 and "".join(digits).isdigit():
                as_one = [float(".".join(digits)), *([float("".join(digits))] if len(digits[1]) == 3 else [])]
                if np.isin(as_one, values).any() and not np.isin([first.value, second.value], values).all():
                    self.fail(node, COMMA_IN_NUMBER.format(",".join(digits)))

    def text_array(self, value: Value) -> Any:
        return pa.repeat(pa.scalar(value.data, pa.large_string()), self.rows) if value.is_literal else value.data

    def category(self, node: Node, value: Value) -> Value:
        """A column of numbers, as labels."""
        codes, numbers = pd.factorize(np.broadcast_to(self.as_kind(node, value, "number").data, self.rows))
        labels = pc.cast(pa.array(numbers + 0.0), pa.large_string())
        return Value("text", labels.take(pa.array(codes, mask=codes < 0)))

    def choose(self, node: Node, test: Any, if_yes: Value, if_no: Value) -> Value:
        kinds = {if_yes.kind, if_no.kind}
        if kinds == {"text"}:
            test = np.broadcast_to(test, self.rows)
            known = pa.array(test == 1, mask=np.isnan(test))
            return Value("text", pc.if_else(known, self.text_array(if_yes), self.text_array(if_no)))
        kind: Any = "date" if "date" in kinds else "number"
        first, second = (self.as_kind(node, each, kind).data for each in (if_yes, if_no))
        data = np.where(np.isnan(test), np.nan, np.where(test == 1, first, second))
        return Value("yes/no" if kinds == {"yes/no"} else kind, data)
