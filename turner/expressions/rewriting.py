"""Changes a part of a formula, and leaves the rest as it was typed."""

from collections.abc import Collection, Iterable, Iterator

from turner.expressions.syntax import Expression, Node
from turner.expressions.writing import quoted_name


def _with_parts(expression: Expression, parts: Iterable[tuple[Node, str]]) -> str:
    text = expression.text
    for node, new in sorted(parts, key=lambda part: -part[0].start):
        text = text[: node.start] + new + text[node.start + len(expression.source_of(node)) :]
    return text


def _names_in(node: Node) -> Iterator[Node]:
    if node.kind == "name":
        yield node
    for operand in node.operands:
        yield from _names_in(operand)


def renamed(expression: Expression, old: str, new: str, names: Collection[str]) -> str:
    """The formula with the column `new` wherever it has `old`."""
    places = [node for node in _names_in(expression.root) if node.value == old]
    return _with_parts(expression, [(node, quoted_name(new, names)) for node in places])


def _is_call(node: Node, *functions: str) -> bool:
    return node.kind == "call" and node.value in functions


def _denials(node: Node) -> Iterator[tuple[Node, str]]:
    """Each condition that says what a column is not, with that column."""
    if node.kind == "chain" and node.value[0] in ("and", "or"):
        for operand in node.operands:
            yield from _denials(operand)
    denies = _is_call(node, "!=", "not in") or (_is_call(node, "not") and _is_call(node.operands[0], "==", "in"))
    if denies and len(columns := {each.value for each in _names_in(node)}) == 1:
        yield node, columns.pop()


def keeping_blanks(
    expression: Expression, columns: Collection[str], names: Collection[str]
) -> tuple[str, tuple[str, ...]]:
    """The filter in which a blank in one of the `columns` passes each "is not", and the columns that this concerns."""
    denials = [(node, column) for node, column in _denials(expression.root) if column in columns]
    parts = [
        (node, f"({expression.source_of(node)} or is_blank({quoted_name(column, names)}))") for node, column in denials
    ]
    return _with_parts(expression, parts), tuple(dict.fromkeys(column for _, column in denials))
