"""Small pieces of HTML. Text always goes in as a tag's child or attribute, where it is escaped.

The controls are the browser's own, which work by keyboard and screen reader as they are. static/page.js sends
the value of one that has `data-sends`, and the `data-value` of a button that has it.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import render
from shiny.module import resolve_id
from shiny.session import require_active_session, session_context

from turner.errors import TurnerError
from turner.notes import Note, Remedy
from turner.present.grid import Grid
from turner.web import faults
from turner.web.hosting.queue import is_worth_retrying


def register(name: str, renderer: Callable[[Any], Any], function: Callable[[], Any]) -> Any:
    """An output that is kept current while hidden. Otherwise its old content would flash when it is shown again."""
    # Made inside the session it would register itself as well, and each registration holds up every visitor.
    with session_context(None):
        output = renderer(function)
    return require_active_session(None).output(id=name, suspend_when_hidden=False)(output)


def with_faults_shown(function: Callable[[], TagChild]) -> Callable[[], TagChild]:
    """The function, made to give a banner in place of its HTML if it fails."""

    def drawn() -> TagChild:
        problems: list[str] = []
        with faults.contained(problems.append):
            return function()
        return tags.p(problems[0], class_="banner problem fault", role="alert")

    return drawn


def live(function: Callable[[], TagChild]) -> Any:
    """A decorator for an output of HTML."""
    return register(function.__name__, render.ui, with_faults_shown(function))


def hint(*text: TagChild, **attributes: Any) -> Tag:
    return tags.p(*text, class_="hint", **attributes)


def card(*content: TagChild, title: str = "", class_: str = "", needs: str | None = None) -> Tag:
    """A card, which is hidden while nothing in it matches the CSS selector `needs`."""
    return tags.div(
        tags.h2(title) if title else None, *content, class_=f"card-plain {class_}".strip(), data_needs=needs
    )


def button(label: TagChild, sends: str, value: Any = "", *, primary: bool = False, **attributes: Any) -> Tag:
    style = "action primary" if primary else "action"
    return tags.button(
        label, type="button", class_=style, data_sends=resolve_id(sends), data_value=str(value), **attributes
    )


def copy_button(label: str, text: str, **attributes: Any) -> Tag:
    return tags.button(label, type="button", class_="action", data_copy=text, aria_live="polite", **attributes)


def identity(name: str, sends: bool, help: str) -> dict[str, Any]:
    identifier = resolve_id(name)
    described = {"aria_describedby": f"{identifier}-help"} if help else {}
    return {"id": f"{identifier}-control", **({"data_sends": identifier} if sends else {"name": name}), **described}


def field(name: str, label: TagChild, control: Tag, help: str) -> Tag:
    explanation = hint(help, id=f"{resolve_id(name)}-help") if help else None
    return tags.div(tags.label(label, for_=control.attrs["id"]), control, explanation, class_="field")


def options(choices: Mapping[str, str] | Iterable[str], selected: Any) -> list[Tag]:
    """A select's options. A selected value that is not on offer is added, or the browser would show another."""
    labels = dict(choices) if isinstance(choices, Mapping) else {name: name for name in choices}
    chosen = "" if selected is None else str(selected)
    labels.setdefault(chosen, chosen or "Choose…")
    return [tags.option(label, value=value, selected=value == chosen) for value, label in labels.items()]


def select(name: str, label: str, content: Sequence[Tag], help: str = "", *, sends: bool = False) -> Tag:
    # Without autocomplete="off", Firefox would put back after a reload a choice that the server does not have.
    control = tags.select(*content, class_="form-select", autocomplete="off", **identity(name, sends, help))
    return field(name, label, control, help)


def menu(name: str, label: str, choices: Mapping[str, str] | Iterable[str], selected: Any, help: str = "") -> Tag:
    """A select outside any form, which sends each choice as it is made."""
    return select(name, label, options(choices, selected), help, sends=True)


def entry(name: str, label: str, value: Any, help: str = "", *, sends: bool = False, **attributes: Any) -> Tag:
    attributes = {"type": "text", "autocomplete": "off", **attributes, **identity(name, sends, help)}
    return field(
        name, label, tags.input(value="" if value is None else str(value), class_="form-control", **attributes), help
    )


def checkbox(name: str, label: str, checked: bool, help: str = "") -> Tag:
    box = tags.input(type="checkbox", checked=checked, **identity(name, False, help))
    explanation = hint(help, id=f"{resolve_id(name)}-help") if help else None
    return tags.div(tags.label(box, tags.span(label), class_="tick"), explanation, class_="field flag")


def ticks(
    name: str, label: str, choices: Iterable[str], chosen: Sequence[str], help: str = "", last: TagChild = None
) -> Tag:
    """A list of tick boxes. The chosen ones come first and in their order, which the form then sends back unchanged."""
    boxes = [
        tags.label(
            tags.input(
                type="checkbox",
                name=name,
                value=choice,
                checked=choice in chosen,
                data_several="",
                id=f"{resolve_id(name)}-{place}",
            ),
            tags.span(choice),
            class_="tick",
        )
        for place, choice in enumerate(dict.fromkeys([*chosen, *choices]))
    ]
    return tags.fieldset(
        tags.legend(label), tags.div(*boxes, last, class_="ticks"), hint(help) if help else None, class_="field"
    )


def slider(name: str, label: str, share: float, low: float, high: float, help: str, step: float = 1) -> Tag:
    """A slider in percent. The reading beside the label follows the thumb at once."""
    value = f"{100 * share:g}"
    control = tags.input(type="range", min=low, max=high, step=step, value=value, **identity(name, True, help))
    drawn = field(name, label, control, help).add_class("slider")
    drawn.insert(1, tags.span(f"{value}%", class_="reading", aria_hidden="true"))
    return drawn


def disclosure(name: str, title: TagChild, *content: TagChild, sends: bool = False, needs: str | None = None) -> Tag:
    """A fold, which is hidden while nothing in it matches the CSS selector `needs`."""
    identifier = resolve_id(name)
    reports = {"data_sends": identifier} if sends else {}
    return tags.details(
        tags.summary(title, id=f"{identifier}-summary"),
        *content,
        id=f"{identifier}-details",
        data_needs=needs,
        **reports,
    )


def grid(
    content: Grid, *, head: Sequence[Tag] | None = None, rows: Sequence[Tag] | None = None, class_: str = ""
) -> Tag:
    """The grid as a titled table. `head` and `rows` replace its plain ones, for a table that has controls in it."""
    if rows is None:
        rows = [tags.tr(tags.th(first, scope="row"), *map(tags.td, rest)) for first, *rest in content.rows]
    head = head or [tags.th(name, scope="col") for name in content.header]
    table = tags.table(tags.thead(tags.tr(*head)), tags.tbody(*rows))
    return tags.div(
        tags.h3(content.title),
        tags.div(table, class_="scroller", tabindex="0", role="group", aria_label=content.title),
        hint(content.footnote) if content.footnote else None,
        class_=f"tabulated {class_}".strip(),
    )


def key_of(content: Hashable) -> str:
    """The value for a button that stands for this content, so that a late click cannot land on something else."""
    return f"{hash(content) & 0xFFFFFFFFFFFF:x}"


def replies_to(note: Note) -> dict[str, Remedy]:
    """The note's replies, by the value that their buttons send."""
    replies = enumerate((note.remedy, note.confirmation))
    return {key_of((note.code, note.text, place)): reply for place, reply in replies if reply}


def _replies(note: Note, sends: str) -> TagChild:
    buttons = [button(reply.label, sends, key).add_class("small") for key, reply in replies_to(note).items()]
    return tags.div(*buttons, class_="replies") if note.confirmation else buttons


def note_list(notes: Iterable[Note], sends: str, *, mark_warnings: bool = False) -> Tag | None:
    items = [
        tags.li(
            tags.strong("Check this: ", class_="warning-word") if mark_warnings and note.level == "warning" else None,
            tags.span(note.text),
            _replies(note, sends),
        )
        for note in notes
    ]
    return tags.ul(*items, class_="notes") if items else None


def pager(name: str, first: int, step: int, total: int, things: str) -> TagChild:
    """Buttons to turn the pages of a list. Each sends the place of the first thing to show, from 0."""
    if total <= step:
        return None
    last = (total - 1) // step * step
    targets = {"First": 0, "Previous": max(first - step, 0), "Next": min(first + step, last), "Last": last}
    buttons = [
        button(
            label,
            name,
            target,
            id=f"{resolve_id(name)}-{label}",
            aria_label=f"{label} {things}",
            aria_disabled="true" if target == first else None,
        ).add_class("small")
        for label, target in targets.items()
    ]
    place = tags.span(f"{first + 1:,} to {min(first + step, total):,} of {total:,} {things}", role="status")
    return tags.div(place, *buttons, class_="pager")


def waiting(text: str = "Working…") -> Tag:
    return tags.p(text, class_="hint waiting")


def trouble(error: TurnerError | None) -> Tag | None:
    if error is None:
        return None
    retry = tags.button("Try again", type="button", class_="action small", data_sends="status-retry", data_value="")
    return tags.p(f"{error} ", retry if is_worth_retrying(error) else None, class_="trouble", role="alert")
