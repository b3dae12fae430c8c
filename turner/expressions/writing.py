"""Writes formulas for people who would rather not, and says them in words."""

from collections.abc import Collection

from turner.expressions.syntax import FUNCTIONS, KEYWORDS, Expression, Node
from turner.text import joined

_VERBS = {"==": "is", "!=": "is not", "<": "is under", "<=": "is at most", ">": "is over", ">=": "is at least"}
_VERBS |= {"in": "is", "not in": "is not"}
_DATE_VERBS = _VERBS | {"<": "is before", "<=": "is on or before", ">": "is after", ">=": "is on or after"}
MAX_LABELS_LISTED = 6


def quoted_name(name: str, names: Collection[str]) -> str:
    """A name as a formula needs it: bare only if it could be nothing else, such as the start of a longer name."""
    is_plain = name.isidentifier() and name.lower() not in (*KEYWORDS, *FUNCTIONS)
    if is_plain and not any(other.startswith((f"{name} ", f"{name})", f"{name},")) for other in names):
        return name
    return "`" + name.replace("`", "``") + "`"


def literal(value: str | float, names: Collection[str] = ()) -> str:
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    text = repr(float(value)).removesuffix(".0")
    return f"{text}e0" if text.removeprefix("-") in names and "e" not in text else text


def _all_of(node: Node) -> list[Node]:
    is_and = node.kind == "chain" and node.value[0] == "and"
    return [part for operand in node.operands for part in _all_of(operand)] if is_and else [node]


def _is_either(node: Node) -> bool:
    return node.kind == "chain" and node.value[0] == "or"


def _operand(expression: Expression, node: Node) -> str:
    return node.value if node.kind in ("name", "text") else expression.source_of(node)


def _keeps_blanks(expression: Expression, node: Node) -> bool:
    """Whether a node has the form `flag != 'test' or is_blank(flag)`, which is said as one condition."""
    if not _is_either(node) or [each.kind for each in node.operands] != ["call", "call"]:
        return False
    test, blank = node.operands
    is_of_one = _operand(expression, test.operands[0]) == _operand(expression, blank.operands[0])
    return is_of_one and blank.value == "is_blank" and test.value in ("==", "!=", "in", "not in")


def _said(expression: Expression, node: Node) -> str:
    """One condition in words. What has no plain wording stays as it was typed."""
    if _keeps_blanks(expression, node):  # that a blank "is not test" goes without saying
        test = node.operands[0]
        return _said(expression, test) + (" or blank" if test.value in ("==", "in") else "")
    if node.kind == "name":
        return f"{node.value} is yes"
    if _is_either(node):
        return " or ".join(_said(expression, operand) for operand in node.operands)
    if node.kind == "chain":
        return f"({expression.source_of(node)})"
    subject, *values = node.operands
    if node.value == "is_blank":
        return f"{_operand(expression, subject)} is blank"
    if node.value == "not" and (subject.kind, subject.value) == ("call", "is_blank"):
        return f"{_operand(expression, subject.operands[0])} is not blank"
    if node.value not in _VERBS:
        return expression.source_of(node)
    shown = [_operand(expression, value) for value in values[:MAX_LABELS_LISTED]]
    if len(values) > MAX_LABELS_LISTED:
        shown.append(f"{len(values) - MAX_LABELS_LISTED} others")
    verbs = _DATE_VERBS if values[0].kind == "text" else _VERBS  # of text, only dates have an order
    return f"{_operand(expression, subject)} {verbs[node.value]} {joined(shown, 'or', most=len(shown))}"


def conditions(expression: Expression) -> list[tuple[str, str]]:
    """Each condition that a filter joins with "and": its formula, safe to join again, and its words."""
    found = []
    for node in _all_of(expression.root):
        source = expression.source_of(node)
        found.append((f"({source})" if _is_either(node) else source, _said(expression, node)))
    return found


def in_words(expression: Expression) -> str:
    """A filter in words, such as "time is Dinner and size is at least 2"."""
    nodes, parts = _all_of(expression.root), []
    for node in nodes:
        needs_brackets = len(nodes) > 1 and _is_either(node) and not _keeps_blanks(expression, node)
        parts.append(f"({_said(expression, node)})" if needs_brackets else _said(expression, node))
    return " and ".join(parts)
