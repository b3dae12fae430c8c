"""Numbers with as many digits as their uncertainty supports, in the units that people read them in."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from turner.text import counted

if TYPE_CHECKING:
    from turner.plugin import Term

NO_VALUE = "–"
POINTS = "percentage points"
_CURRENCIES = frozenset("$€£¥₹₩₽₺₪")
_MAX_DIGITS = 15
# Beyond this an odds ratio is written as a power of ten, since a float may not hold it.
MAX_LOG_ODDS = _MAX_DIGITS * math.log(10)


class Shown(str):
    """A figure's text, which also holds the number and the pattern with which a spreadsheet shows it the same."""

    number: float
    pattern: str


def as_shown(text: str, digits: str, unit: str = "") -> str:
    """`text`, which is `digits` with their `unit`, as a `Shown`, unless a spreadsheet has no pattern for that."""
    if not digits.strip("+-").replace(",", "").replace(".", "").isdigit() or unit not in {"", "%", *_CURRENCIES}:
        return text
    figure, decimals = Shown(text), "." + "0" * _decimals(digits) if "." in digits else ""
    figure.number = float(digits.replace(",", "") + ("e-2" if unit == "%" else ""))
    pattern = f"#,##0{decimals}%" if unit == "%" else f"{unit}#,##0{decimals}"
    figure.pattern = f"+{pattern};-{pattern};{pattern}" if digits[0] == "+" else pattern
    return figure


def whole_number(count: int) -> str:
    return as_shown(f"{count:,}", f"{count:,}")


def _written(value: float, place: int) -> str:
    """`value` to the nearest 10 ** place."""
    if value:
        place = max(place, math.floor(math.log10(abs(value))) - _MAX_DIGITS + 1)
    exact = Decimal(value).quantize(Decimal(1).scaleb(place))
    if not exact:
        return f"{0:.{-place}f}" if -8 < place < 0 else "0"
    return f"{exact:,f}" if -7 < exact.adjusted() < _MAX_DIGITS else f"{exact:e}"


def _decimals(text: str) -> int:
    return len(text.partition(".")[2])


def significant(value: float, digits: int = 3) -> str:
    """A number of unknown uncertainty, to so many significant digits. Whole digits are never rounded away."""
    if math.isnan(value):
        return NO_VALUE
    if math.isinf(value):
        return "-∞" if value < 0 else "∞"
    if not value:
        return "0"
    size = math.floor(math.log10(abs(value)))
    place = size - digits + 1
    text = _written(float(value), place if size >= _MAX_DIGITS else min(place, 0))
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def rounded(value: float, se: float, *, apart_from: Iterable[float] = ()) -> str:
    """A value to its standard error's second digit, or further where it would pass for one in `apart_from`.

    >>> rounded(20833.5, 512), rounded(-0.86766, 0.0343)
    ('20,830', '-0.868')
    """
    if not (math.isfinite(value) and math.isfinite(se) and se > 1e-13 * abs(value)):
        return significant(value, 8)
    value, place = float(value), math.floor(math.log10(se)) - 1
    landmarks = [mark for mark in apart_from if abs(mark - value) > 1e-7 * se]
    while any(round(value, -place) == mark for mark in landmarks):
        place -= 1
    return _written(value, place)


def percent(share: float) -> str:
    """A level or quantile as a percentage. The user set it, so it is exact."""
    return f"{100 * share:g}%"


def p_value(p: float) -> str:
    """A p-value to two digits, or enough more to tell which side of 0.05 and 0.01 it is on."""
    return rounded(p, min(p, 0.99), apart_from=(0.01, 0.05, 1))


def duration(seconds: float) -> str:
    """A length of time in words, as rough as a forecast deserves."""
    if seconds < 55:
        return f"about {counted(max(1, round(seconds)) if seconds < 10 else 5 * round(seconds / 5), 'second')}"
    minutes = round(seconds / 60)
    return f"about {counted(minutes, 'minute') if minutes < 100 else counted(round(minutes / 60), 'hour')}"


def cell(value: Any) -> str:
    """A value of the user's table as they would know it: no separators, since it may be a year or a code."""
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e15 else f"{value:.12g}"
    return str(value).removesuffix(" 00:00:00") if hasattr(value, "isoformat") else str(value)


@dataclass(frozen=True)
class Display:
    """How one term's values are shown: a share in percent, a ratio as a lift, log odds as an odds ratio."""

    term: "Term"
    precision: float  # a standard error, on the scale of the estimate
    column_unit: str = ""

    def scaled(self, values: Any) -> Any:
        """A number or an array, on the scale that is shown."""
        match self.term.shown_as:
            case "percent" | "points":
                return 100 * values
            case "lift":
                return 100 * (values - 1)
            case "odds":
                import numpy as np

                with np.errstate(over="ignore"):
                    return np.exp(values)
        return values

    @property
    def null(self) -> float | None:
        return None if self.term.null is None else float(self.scaled(self.term.null))

    @property
    def logarithmic(self) -> bool:
        return self.term.shown_as in ("odds", "log")

    @property
    def in_hundredths(self) -> bool:
        return self.term.shown_as in ("percent", "points", "lift")

    @property
    def unit(self) -> str:
        if self.in_hundredths:
            return POINTS if self.term.shown_as == "points" else "%"
        if self.column_unit == "%" and self.term.null is not None:
            return POINTS  # a difference of percentages
        return self.column_unit

    def _rounded(self, value: float) -> str:
        if self.term.shown_as == "odds" and MAX_LOG_ODDS < abs(value) < math.inf:
            return f"10^{rounded(value / math.log(10), self.precision / math.log(10))}"
        shown = float(self.scaled(value))
        if self.term.shown_as == "log":
            return significant(shown, 2)
        se = self.precision * (100 if self.in_hundredths else 1)
        if self.term.shown_as == "odds":
            se = min(se, 0.99) * shown
        marks = (self.term.null, self.term.low, self.term.high)
        return rounded(
            shown, self._for_cents(se), apart_from=[float(self.scaled(mark)) for mark in marks if mark is not None]
        )

    def digits(self, value: float, beside: float | None = None) -> str:
        """A value's digits, with at least the decimals of the one it stands `beside`, such as a range's other end."""
        shown, text = float(self.scaled(value)), self._rounded(value)
        if beside is not None and math.isfinite(shown):
            other = self._rounded(beside)
            if {"e", "^"}.isdisjoint(text + other) and _decimals(other) > _decimals(text):
                text = _written(shown, -_decimals(other))
        is_change = self.null == 0 and (self.term.unit_of is not None or self.in_hundredths)
        return f"+{text}" if is_change and shown > 0 else text

    def short(self, value: float, beside: float | None = None) -> str:
        """A value with its sign, such as $ or %, but without a unit that is a word."""
        text = self.digits(value, beside)
        if not math.isfinite(value):
            return text
        if self.unit in _CURRENCIES:
            return self._as_money(text)
        return f"{text}%" if self.unit == "%" else text

    def _for_cents(self, se: float) -> float:
        """The standard error to round by, so that money has two decimals or none."""
        return se / 10 if self.unit in _CURRENCIES and 1 <= se < 10 else se

    def _as_money(self, text: str) -> str:
        sign = text[0] if text[0] in "+-" else ""
        return f"{sign}{self.unit}{text.removeprefix(sign)}"

    @property
    def unit_word(self) -> str:
        return "" if self.unit == "%" or self.unit in _CURRENCIES else self.unit

    def full(self, value: float, beside: float | None = None) -> str:
        text = self.short(value, beside)
        if not math.isfinite(value):
            return text
        return as_shown(f"{text} {self.unit_word}".rstrip(), self.digits(value, beside), self.unit)

    def between(self, low: float, high: float, side: str = "two-sided", joint: str = "to") -> str:
        if side == "two-sided":
            return f"{self.short(low, high)} {joint} {self.full(high, low)}"
        return f"at least {self.full(low)}" if side == "lower" else f"at most {self.full(high)}"

    def distance(self, size: float) -> str:
        """A standard error or a bias, which is a distance on the scale of the estimate."""
        factor = 100 if self.in_hundredths else 1
        if self.unit in _CURRENCIES and math.isfinite(size):
            digits = rounded(size, self._for_cents(self.precision))
            return as_shown(self._as_money(digits), digits, self.unit)
        text = significant(size, 2) if self.term.shown_as == "log" else rounded(size * factor, self.precision * factor)
        if self.term.shown_as == "odds":
            return f"{text} (log odds)"
        unit = POINTS if self.unit == "%" else self.unit
        return as_shown(f"{text} {unit}".rstrip(), text, unit)

    @property
    def margin_unit(self) -> str:
        if self.term.shown_as == "odds":
            return "% of the odds ratio"
        return POINTS if self.in_hundredths or self.unit == "%" else self.unit

    def shown_margin(self, margin: float) -> float:
        """A plus or minus on the scale of the estimate, in `margin_unit`."""
        if self.term.shown_as == "odds":
            return 100 * math.expm1(min(margin, 100))
        return 100 * margin if self.in_hundredths else margin

    def unshown_margin(self, shown: float) -> float:
        if self.term.shown_as == "odds":
            return math.log1p(shown / 100)
        return shown / 100 if self.in_hundredths else shown

    def margin(self, margin: float) -> str:
        digits, unit = significant(self.shown_margin(margin)), self.margin_unit
        if unit in _CURRENCIES:
            return f"{unit}{digits}"
        return f"{digits}{unit}" if unit.startswith("%") else f"{digits} {unit}".rstrip()
