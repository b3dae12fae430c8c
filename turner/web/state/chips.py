"""A dataset's edits one by one, each with its words."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from turner.expressions import conditions, parse
from turner.numbers import cell
from turner.prepare.option_kinds import ByColumn, Condition
from turner.prepare.row_settings import ROW_OPTIONS
from turner.prepare.selection import FILTER, Selection


class Chip(NamedTuple):
    text: str
    argument: str  # of `analyze`
    column: str
    value: Any

    @property
    def key(self) -> str:
        """A key made from the chip's content, so that a late click cannot remove another."""
        return f"{hash(self) & 0xFFFFFFFFFFFF:x}"


def chips_of(selection: Selection) -> list[Chip]:
    """The chips in the order in which their edits apply."""
    chips = []
    for name, value in selection.settings.arguments().items():
        if isinstance(option := ROW_OPTIONS[name], ByColumn):
            words = option.chip or option.phrase[:1].upper() + option.phrase[1:]
            for column, each in option.items(value):
                chips.append(Chip(words.format(column=column, value=cell(each)), name, column, each))
        elif isinstance(option, Condition):
            parts = conditions(parse(value, selection.table.kinds, FILTER))
            chips += [Chip(words, name, "", formula) for formula, words in parts]
    return chips


def edits_of(chips: Sequence[Chip]) -> dict[str, Any]:
    """The arguments of `analyze` that these chips stand for."""
    return {
        name: ROW_OPTIONS[name].from_items([(chip.column, chip.value) for chip in chips if chip.argument == name])
        for name in {chip.argument for chip in chips}
    }
