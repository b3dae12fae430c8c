"""Tables that were laid out for the eye: in a fence, in a box, or in columns padded with spaces.

Each function gives delimited text with the same line numbers.
"""

import re
from itertools import groupby

import numpy as np

from turner.reading.values.cell_types import is_value

_MAX_PRINTED_BYTES = 2_000_000  # nobody copies more than this from a screen
_MAX_LINE_WIDTH = 1_000  # characters in a line that was meant for the eye
_BORDER = re.compile(r"(?m)^ *[+┌├└╭╰╞][-=+─═┬┼┴╪]{3,}[+┐┤┘╮╯╡] *$")
_RULE = re.compile(r"[-= ]+")


def without_frame(text: bytes) -> bytes:
    """The text without the ``` lines of a chat or a README, or the borders that SQL clients draw around a table."""
    if opening := re.match(rb"\s*```\w*\n", text):
        text = b"\n" * opening[0].count(b"\n") + text[opening.end() :].rstrip().removesuffix(b"```")
    if len(text) <= _MAX_PRINTED_BYTES and _BORDER.search(text[:4_000].decode(errors="ignore")):
        text = _BORDER.sub("", text.decode()).replace("│", "|").replace("┆", "|").encode()
    return text


def cut_at_gutters(text: bytes) -> bytes | None:
    """The text with tabs between its columns, if splitting at every space would tear cells or close up a blank one."""
    if len(text) > _MAX_PRINTED_BYTES or b"  " not in text or b"\t" in text or b'"' in text:
        return None
    runs = [list(run) for _, run in groupby(text.decode().split("\n"), key=lambda line: bool(line.strip()))]
    block = max(runs, key=lambda run: len(run) if run[0].strip() else 0)
    width = max(map(len, block))
    if len(block) < 3 or width > _MAX_LINE_WIDTH or len(block) * width > 4 * _MAX_PRINTED_BYTES:
        return None
    has_rule = bool(_RULE.fullmatch(block[1]))
    counts = {len(line.split()) for line in block[1:]}
    if len(counts) == 1 and len(block[0].split()) <= min(counts) and not has_rule:
        return None
    signs = np.array([line.ljust(width) for line in block]).view("U1").reshape(len(block), width)
    used = "".join(np.where((signs != " ").any(axis=0), "x", " "))
    spans = [found.span() for found in re.finditer("x+" if has_rule else "x+(?: x+)*", used)]
    rows = [[line[start:stop].strip() for start, stop in spans] for line in block]
    first_data = 2 if has_rule else 1
    if len(spans) < 2 or not all(rows[0][1:]) or not _are_columns(rows[first_data:200]):
        return None
    block[:] = map("\t".join, rows)
    return "\n".join(line for run in runs for line in run).encode()


def _are_columns(rows: list[list[str]]) -> bool:
    """Whether some column holds values, and none is two columns of values run together."""
    columns = [list(filter(None, cells)) for cells in zip(*rows, strict=True)]

    def mostly_values(cells: list[str]) -> bool:
        return 2 * sum(map(is_value, cells)) > len(cells)

    torn = (
        not mostly_values(cells) and mostly_values([cell.split()[end] for cell in cells])
        for cells in columns
        for end in (0, -1)
    )
    return any(map(mostly_values, columns)) and not any(torn)
