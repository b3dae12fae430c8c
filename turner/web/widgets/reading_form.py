"""The form that overrules how a file is read, whether it was read or refused."""

from collections.abc import Mapping
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import module

from turner.reading import SEPARATORS, Decisions
from turner.web import untrusted
from turner.web.typed_numbers import number_or_text
from turner.web.widgets import elements

_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western, Windows",
    "mac-roman": "Western, Mac",
    "iso8859-15": "Western, ISO 8859-15",
    "cp850": "Western, DOS",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1254": "Turkish",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
}
_SEPARATORS = {**SEPARATORS, "colon": ":", "tilde": "~", "caret": "^"}
_DAY_FIRST = {"day": True, "month": False}
# A change to one of these makes other columns and rows, so choices about the old ones no longer apply.
_RESHAPING = ("sheet", "encoding", "separator", "header_row")


def override_form(decided: Decisions, given: Mapping[str, Any], *other_actions: TagChild) -> Tag:
    """The form of reading settings, which submits to the input "read" of the module that draws it."""

    def choice(name: str, label: str, choices: Mapping[str, str], selected: Any, found: Any = None) -> Tag:
        detected = "Automatic" if found is None or name in given else f"Automatic ({choices.get(found, found)})"
        return elements.select(name, label, elements.options({"": detected, **choices}, selected))

    fields = []
    if len(decided.sheets) > 1:
        sheets = {name: name for name in decided.sheets}
        fields.append(choice("sheet", "Sheet", sheets, decided.sheet if "sheet" in given else None, decided.sheet))
    if decided.format == "text":
        signs = {sign: name for name, sign in _SEPARATORS.items()}
        fields.append(choice("encoding", "Encoding", _ENCODINGS, given.get("encoding"), decided.encoding))
        fields.append(choice("separator", "Separator", signs, given.get("separator"), decided.separator))
    fields.append(
        choice("decimal", "Decimal mark", {".": "point", ",": "comma"}, given.get("decimal"), decided.decimal)
    )
    order = {value: name for name, value in _DAY_FIRST.items()}.get(given.get("day_first"))  # type: ignore[arg-type]
    fields.append(choice("day_first", "Dates such as 01/02", {"day": "day first", "month": "month first"}, order))
    if decided.format != "parquet":
        found = "Automatic" if decided.header_row is None else f"Automatic ({decided.header_row})"
        line, help = given.get("header_row"), "0 if there is none."
        fields.append(elements.entry("header_row", "Line with the headings", line, help, placeholder=found))
    actions = [tags.button("Read again", type="submit", class_="action"), *other_actions]
    return tags.form(
        tags.div(*fields, class_="fields"), tags.div(*actions, class_="actions"), data_submits=module.resolve_id("read")
    )


def overrides_from(form: Mapping[str, Any], earlier: Mapping[str, Any]) -> dict[str, Any]:
    """The reading settings that the form asks for. They are not checked here, since `read` does that."""
    chosen: dict[str, Any] = {
        name: untrusted.text(form.get(name)) or None for name in ("sheet", "encoding", "separator", "decimal")
    }
    chosen["header_row"] = number_or_text(form.get("header_row"), whole=True)
    chosen["day_first"] = _DAY_FIRST.get(untrusted.text(form.get("day_first")))
    reshaped = any(chosen[name] != earlier.get(name) for name in _RESHAPING)
    return {name: value for name, value in (chosen if reshaped else {**earlier, **chosen}).items() if value is not None}
