"""Numbers as people write them. The patterns work in both Arrow's RE2 and Python's re."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turner.reading.cells import all_match, blank_where, contains, extract, matches, sample_of, substitute, utf8_bytes

_SPACE = "[ \xa0\u2009\u202f]"
_GAP = f"{_SPACE}*"
_MINUS = "[-−–‒－]"
_SIGN = f"(?:\\+|{_MINUS})"
_CURRENCY = (
    "(?:US|AU|CA|NZ|HK|MX|A|C|R|S)?\\$|[€£¥₹₩₽₺₪₫₱฿₴₦￥¢]|"
    "USD|EUR|GBP|CHF|JPY|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|INR|CNY|BRL|MXN|ZAR|kr\\.?|zł|Kč|Ft|Rs\\.?|Fr\\.|"
    "AED|SGD|HKD|KRW|TRY|RUB|RON|ILS|Rp|TL|lei|руб\\.?|грн\\.?|лв\\.?|円|元|원"
)
_UNIT = f"(?:{_CURRENCY}|%)"
_EXPONENT = f"(?:[eE]{_SIGN}?\\d{{1,3}})?"


def _digits(decimal: str) -> str:
    mark, other = ("\\.", ",") if decimal == "." else (",", "\\.")
    groupings = [f"[1-9]\\d{{0,2}}(?:{between}\\d{{3}})+" for between in (other, _SPACE, "['’]")]
    if decimal == ".":
        groupings.append("[1-9]\\d?(?:,\\d\\d)+,\\d{3}")  # lakhs and crores
    return f"(?:(?:{'|'.join(groupings)})(?:{mark}\\d+)?|(?:\\d+(?:{mark}\\d*)?|{mark}\\d+){_EXPONENT})"


def _formatted(digits: str) -> str:
    """A pattern for the digits with at most one unit, and at most one sign or pair of brackets."""
    amount = f"(?:{_UNIT}{_GAP}{digits}|{digits}(?:{_GAP}{_UNIT})?)"
    forms = (
        f"(?:{_SIGN}{_GAP})?{amount}",
        f"{_UNIT}{_GAP}(?:{_SIGN}{_GAP}{digits}|\\({digits}\\))",
        f"\\({_GAP}{amount}{_GAP}\\)",
        f"\\({digits}\\){_GAP}{_UNIT}",
        f"{amount}{_MINUS}",
    )
    return f"^'?(?:{'|'.join(forms)})$"


_NUMBER = {mark: _formatted(_digits(mark)) for mark in ".,"}
# The accounting format shows zero as a dash beside the currency.
_ACCOUNTING_ZERO = f"^(?:(?:{_CURRENCY}){_GAP}{_MINUS}|{_MINUS}{_GAP}(?:{_CURRENCY}))$"
ANY_NUMBER = "|".join([*_NUMBER.values(), _ACCOUNTING_ZERO])
PLAIN_NUMBER = "^-?\\d+(?:\\.\\d+)?(?:[eE][-+]?\\d+)?$"


@dataclass(frozen=True)
class Marks:
    """What a column's cells say about the decimal mark."""

    point: int = 0  # cells that are numbers only with a decimal point, such as 1.5 or 1,200,000
    comma: int = 0
    either: str | None = None  # a cell such as 1,200, whose value depends on the mark

    @property
    def evident(self) -> str | None:
        return None if self.point == self.comma else "." if self.point > self.comma else ","


def read_marks(cells: pa.Array) -> Marks:
    present = [mark for mark in ".," if contains(cells, mark)]
    if not present:
        return Marks()
    if len(present) == 1:
        # The usual column, such as 1.5 and 2.25, is settled by a sample and two short patterns.
        sample, mark = sample_of(cells), f"[{present[0]}]"
        are_plain = matches(sample, f"^-?\\d+(?:{mark}\\d+)?$").all()
        if are_plain and matches(sample, f"{mark}(?:\\d\\d?|\\d{{4,}})$|^-?0{mark}").any():
            return Marks(point=1) if present == ["."] else Marks(comma=1)
    return _count_marks(cells)


def _count_marks(cells: pa.Array) -> Marks:
    plainly_point = matches(cells, "^-?\\d+\\.(?:\\d\\d?|\\d{4,})$")  # which spares most cells the long patterns
    others = cells.filter(~plainly_point)
    marked = others.filter(matches(others, "\\d[.,]|[.,]\\d"))
    point, comma = matches(marked, _NUMBER["."]), matches(marked, _NUMBER[","])
    both = np.flatnonzero(point & comma & matches(marked, "\\d[.,]\\d"))
    either = marked[both[0]].as_py() if len(both) else None
    return Marks(int(plainly_point.sum() + (point & ~comma).sum()), int((comma & ~point).sum()), either)


def looks_numeric(cells: pa.Array) -> np.ndarray:
    plain = matches(cells, PLAIN_NUMBER)
    return plain if plain.all() else matches(cells, ANY_NUMBER)


def parse_numbers(cells: pa.Array, decimal: str) -> tuple[np.ndarray, list[str]]:
    """The values, NaN where a cell is not a number, and the units found ("" for a bare number, if mixed)."""
    plain = cells
    if decimal == ",":
        plain = blank_where(cells, matches(cells, "\\.")) if contains(cells, ".") else cells
        plain = pc.replace_substring(plain, ",", ".")
    if plain.null_count == cells.null_count and matches(sample_of(plain, 50), PLAIN_NUMBER).all():
        with suppress(pa.ArrowInvalid):  # a word somewhere, so each cell has to be looked at
            return _finite(plain), []
    is_plain = matches(plain, PLAIN_NUMBER)
    values = _finite(blank_where(plain, ~is_plain))
    rest = np.flatnonzero(~is_plain)
    values[rest], units = _parse_formatted(cells.take(rest), decimal)
    if units and "" not in units and np.any(values[is_plain]):
        units.append("")
    return values, [] if units == [""] else units


def _parse_formatted(cells: pa.Array, decimal: str) -> tuple[np.ndarray, list[str]]:
    zero = matches(cells, _ACCOUNTING_ZERO)
    numbers = blank_where(cells, ~matches(cells, _NUMBER[decimal]))
    found = extract(numbers.drop_null(), f"(?P<unit>{_UNIT})")
    units = [unit or "" for unit in pc.unique(pc.struct_field(found, "unit")).to_pylist()]
    bare = substitute(numbers, _UNIT, "") if any(units) else numbers
    bare = substitute(bare, _MINUS, "-")
    negative = matches(bare, "^[^\\d]*[-(]|-$")
    bare = substitute(bare, f"^[^\\d{decimal}]+|[^\\d{decimal}eE-]|-$", "")
    values = _finite(pc.replace_substring(bare, ",", "."))
    values[negative] *= -1
    values[zero] = 0
    return values + 0.0, units


def parse_integers(cells: pa.Array) -> np.ndarray | None:
    """The values of a column that has only whole numbers and no gaps, at twice the speed of decimals."""
    has_letters = utf8_bytes(cells).max(initial=0) > ord("9")  # Arrow would read 0x1F as 31
    if cells.null_count or has_letters or not all_match(sample_of(cells, 50), "^-?\\d+$"):
        return None
    try:
        return cells.cast(pa.int64()).to_numpy(zero_copy_only=False, writable=True)
    except pa.ArrowInvalid:
        return None


def _finite(cells: pa.Array) -> np.ndarray:
    values = cells.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)
    values[np.isinf(values)] = np.nan
    values += 0.0  # turns -0 into 0
    return values
