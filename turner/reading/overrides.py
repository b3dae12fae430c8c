"""The arguments of `read` that replace a detected setting, checked and put in JSON form."""

import codecs
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from numbers import Integral
from typing import Any

from turner.errors import TurnerError, listing
from turner.reading.journal import KINDS

NO_SEPARATOR = "none"
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " ", "none": NO_SEPARATOR}
_DECIMALS = {".": ".", "point": ".", ",": ",", "comma": ","}


def checked_overrides(**given: Any) -> dict[str, Any]:
    """The settings that were given, checked, so that `read(source, **overrides)` repeats the reading."""
    checked = {name: _CHECKS[name](value) for name, value in given.items() if value is not None}
    return {name: value for name, value in checked.items() if value not in ([], {})}


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _sheet(value: Any) -> str | int:
    if isinstance(value, str):
        return value
    if _is_whole(value) and value >= 1:
        return int(value)
    raise TurnerError(f"The sheet must be a name or a position counted from 1, not {value!r}.")


def _encoding(value: Any) -> str:
    try:
        "a".encode(value)  # refuses codecs that are not for text, such as zlib
        name = codecs.lookup(value).name
    except (LookupError, TypeError, ValueError):
        name = ""
    if name in ("", "idna", "punycode", "unicode-escape", "raw-unicode-escape"):
        raise TurnerError(f"There is no encoding {value!r}; try 'utf-8', 'utf-16', 'cp1252' or 'mac-roman'.")
    return name


def _separator(value: Any) -> str:
    if isinstance(value, str):
        mark = {**SEPARATORS, "\\t": "\t", "pipe": "|"}.get(value.lower(), value)
        one_sign = len(mark) == 1 and not mark.isalnum() and mark not in '"\r\n\0'
        if mark == NO_SEPARATOR or (one_sign and not "\ud800" <= mark <= "\udfff"):
            return mark
    raise TurnerError(f"The separator must be one sign or one of {listing(SEPARATORS)}, not {value!r}.")


def _decimal(value: Any) -> str:
    if isinstance(value, str) and value in _DECIMALS:
        return _DECIMALS[value]
    raise TurnerError(f"The decimal mark must be '.' or ',', not {value!r}.")


def _header_row(value: Any) -> int:
    if _is_whole(value) and value >= 0:
        return int(value)
    raise TurnerError(f"The header row must be a line counted from 1, or 0 for no header, not {value!r}.")


def _by_column(plural: str, noun: str, choices: Sequence[str], value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise TurnerError(f"The {plural} must map column names to one of {listing(choices)}, not {value!r}.")
    for name, choice in value.items():
        if not isinstance(choice, str) or choice not in choices:
            raise TurnerError(f"The {noun} {name!r} must be one of {listing(choices)}, not {choice!r}.")
    return {str(name): choice for name, choice in value.items()}


def _lines(purpose: str, value: Any) -> list[int]:
    lines = _listed(value)
    if all(_is_whole(line) and line >= 1 for line in lines):
        return sorted({int(line) for line in lines})
    raise TurnerError(f"The lines to {purpose} must be a list of line numbers counted from 1, not {value!r}.")


def _columns(setting: str, value: Any) -> list[str]:
    names = _listed(value)
    if all(isinstance(name, str) for name in names):
        return sorted(set(names))
    raise TurnerError(f"The setting {setting} must be a list of column names, not {value!r}.")


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [None]


def _switch(setting: str, value: Any) -> bool:
    if isinstance(value, bool):
        return value
    raise TurnerError(f"The setting {setting} must be True or False, not {value!r}.")


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "sheet": _sheet,
    "encoding": _encoding,
    "separator": _separator,
    "decimal": _decimal,
    "header_row": _header_row,
    "kinds": partial(_by_column, "kinds", "kind of", KINDS),
    "na": partial(_by_column, "setting na", "meaning of NA in", ("missing", "label")),
    "keep_lines": partial(_lines, "keep"),
    "skip_lines": partial(_lines, "skip"),
    **{setting: partial(_columns, setting) for setting in ("fill_down", "ignore_case")},
    **{setting: partial(_switch, setting) for setting in ("day_first", "visible_only")},
}
OVERRIDES = frozenset(_CHECKS)
