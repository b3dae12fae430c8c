"""Numbers that the user types. Their boxes are plain text, since a browser's number box drops a comma."""

import math
import re
from contextlib import suppress
from typing import Any

import pyarrow as pa

from turner.errors import TurnerError
from turner.numbers import cell
from turner.reading import Table, shorten
from turner.reading.values.numerals import parse_numbers
from turner.web import untrusted


def _decimal_mark(table: Table | None) -> str | None:
    """The mark that the file is known to use. A workbook's numbers have none, and a point is also the default."""
    if table and (table.decisions.decimal == "," or table.decisions.separator == ","):
        return table.decisions.decimal
    return table.overrides.get("decimal") if table else None


def typed_number(typed: Any, label: str, table: Table | None = None, *, whole: bool = False) -> float:
    """The number that was typed in the box with this label, in any form that a file may have it.

    One such as 1,200 has two readings. A `whole` number is then in thousands, and any other follows the file's decimal
    mark. It is asked about if the file has none, or if a point would mark thousands: the page writes decimals so.
    """
    text = untrusted.text(typed).strip()
    if re.fullmatch("-?[0-9]{1,20}", text):
        return int(text)
    by_mark = {mark: float(parse_numbers(pa.array([text]), mark)[0][0]) for mark in ".,"}
    readings = sorted({value for value in by_mark.values() if math.isfinite(value)}, key=abs)
    if not readings or "%" in text or (whole and not readings[-1].is_integer()):
        wanted = "a whole number, such as 250" if whole else "a plain number, such as 20.5"
        raise TurnerError(f"“{label}” needs {wanted}" + (f", not {shorten(text, 30)!r}." if text else "; type one."))
    if whole or len(readings) == 1:
        return int(readings[-1]) if whole else readings[0]
    if (mark := _decimal_mark(table)) == "." or (mark == "," and "," in text):
        return by_mark[mark]
    small, large = (written_number(each) for each in readings)
    raise TurnerError(f"In “{label}”, {text} could mean {small} or {large}; type the one that you mean.")


def written_number(value: Any, table: Table | None = None) -> str:
    """A value as text for a box, which `typed_number` reads back as it is."""
    if not isinstance(value, float):
        return cell(value)
    text = repr(float(value)).removesuffix(".0")
    has_two_readings = re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text) and _decimal_mark(table) != "."
    return f"{text}0" if has_two_readings else text


def number_or_text(typed: Any, table: Table | None = None, *, whole: bool = False) -> float | str | None:
    """The typed number, for a form that is still being filled in. Other text is kept, for an error to quote."""
    with suppress(TurnerError):
        return typed_number(typed, "", table, whole=whole)
    return untrusted.text(typed).strip() or None


def parts_of(typed: Any) -> list[str]:
    """The values in a typed list. It is not split at a bare comma, which may be a decimal mark."""
    return [part for part in re.split(r"[,;]?\s+|;", untrusted.text(typed).strip()) if part]
