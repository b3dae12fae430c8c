"""A dataset's edits one by one, each with its words."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from turner.expressions import conditions, parse
from turner.numbers import cell
from turner.prepare.selection import FILTER, Selection


class Chip(NamedTuple):
    text: str
    argument: str  # of `analyze`
    column: str
    value: Any

    @property
    def key(self) -> str:
        """By its content, so that a late click cannot remove another."""
        return f"{hash(self) & 0xFFFFFFFFFFFF:x}"


def chips_of(selection: Selection) -> list[Chip]:
    """The chips in the order in which their edits apply."""
    settings = selection.settings
    chips = [Chip(f"A blank {name} is {cell(value)}", "blanks", name, value) for name, value in settings.blanks]
    for name, codes in settings.missing:
        chips += [Chip(f"{name} = {cell(code)} is no answer", "missing", name, code) for code in codes]
    chips += [Chip(f"{name} = {formula}", "compute", name, formula) for name, formula in settings.compute]
    if settings.where:
        parts = conditions(parse(settings.where, selection.table.kinds, FILTER))
        chips += [Chip(words, "where", "", formula) for formula, words in parts]
    return chips


def edits_of(chips: Iterable[Chip]) -> dict[str, Any]:
    """The arguments of `analyze` that these chips stand for."""
    edits: dict[str, Any] = {"blanks": {}, "missing": {}, "compute": {}, "where": []}
    for _, argument, column, value in chips:
        if argument == "where":
            edits[argument].append(value)
        elif argument == "missing":
            edits[argument].setdefault(column, []).append(value)
        else:
            edits[argument][column] = value
    return edits | {"where": " and ".join(edits["where"])}
