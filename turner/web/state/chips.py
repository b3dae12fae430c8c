"""Each of a dataset's edits in words, with the edits that are left without it."""

from typing import Any, NamedTuple

from turner.expressions import conditions, parse
from turner.numbers import cell
from turner.prepare.selection import FILTER, Selection


class Chip(NamedTuple):
    text: str
    without: dict[str, Any]

    @property
    def key(self) -> str:
        """By its content, so that a late click cannot remove another."""
        return f"{hash(self.text) & 0xFFFFFFFFFFFF:x}"


def chips_of(selection: Selection) -> list[Chip]:
    edits = selection.settings.arguments()

    def chip(text: str, argument: str, name: str) -> Chip:
        return Chip(text, edits | {argument: {key: value for key, value in edits[argument].items() if key != name}})

    chips = [chip(f"A blank {name} is {cell(value)}", "blanks", name) for name, value in selection.settings.blanks]
    for name, codes in selection.settings.missing:
        chips.append(chip(f"{name} = {' or '.join(map(cell, codes))} is no answer", "missing", name))
    chips += [chip(f"{name} = {formula}", "compute", name) for name, formula in selection.settings.compute]
    if selection.settings.where:
        parts = conditions(parse(selection.settings.where, selection.table.kinds, FILTER))
        for formula, words in parts:
            chips.append(Chip(words, edits | {"where": " and ".join(other for other, _ in parts if other != formula)}))
    return chips
