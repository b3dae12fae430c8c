"""What a browser sends can be anything. Every value passes through one of these before it is used."""

from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import gettempdir
from typing import Any, TypeVar

from shiny import Inputs, Session, reactive

from turner.web import faults

T = TypeVar("T")

MAX_TEXT_LENGTH = 10_000


def on(input: Inputs, name: str) -> Callable[[Callable[[Any], Any]], Any]:
    """Calls the function with each value that static/page.js sends under that name."""

    def register(handler: Callable[[Any], Any]) -> Any:
        @reactive.effect
        @reactive.event(input[name])
        def _receive() -> None:
            if isinstance(message := input[name](), dict):
                with faults.contained():
                    handler(message.get("value"))

        return handler

    return register


def on_form(input: Inputs, name: str) -> Callable[[Callable[[dict[str, Any]], Any]], Any]:
    """Calls the function with the values of each form that is sent under that name."""
    return lambda handler: on(input, name)(lambda sent: isinstance(sent, dict) and handler(sent))


def setting(input: Inputs, name: str, clean: Callable[[Any], T]) -> reactive.Value[T]:
    """The last value that was sent under that name, cleaned. It starts as what `clean` makes of None."""
    value = reactive.value(clean(None))
    on(input, name)(lambda sent: value.set(clean(sent)))
    return value


def text(value: Any) -> str:
    return value.encode(errors="replace").decode() if isinstance(value, str) and len(value) <= MAX_TEXT_LENGTH else ""


def among(value: Any, allowed: Iterable[str]) -> str | None:
    return value if isinstance(value, str) and value in allowed else None


def within(value: Any, low: float, high: float) -> float | None:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return number if low <= number <= high else None


def whole(value: Any, low: int, high: int) -> int | None:
    number = within(value, low, high)
    return int(number) if number is not None and number.is_integer() else None


def place(value: Any) -> int:
    """The place in a list at which a page starts."""
    return whole(value, 0, 10**8) or 0


def _upload_folder(session: Session) -> str | None:
    """This visit's folder of uploads. Shiny keeps its name private, so a later release may not give it."""
    return getattr(getattr(session.root_scope(), "_file_upload_manager", None), "_basedir", None)


def uploads_of(session: Session) -> list[Path]:
    folder = _upload_folder(session)
    return list(Path(folder).glob("*/*")) if folder else []


def uploaded_file(session: Session, value: Any) -> tuple[Path, str] | None:
    """The file's path and name. A browser can set a file input to any path, so only this visit's uploads count."""
    if not (isinstance(value, list | tuple) and value and isinstance(value[0], dict)):
        return None
    # Failing that, any upload counts. Another visit's has a random path, which no browser is ever told.
    uploads = uploads_of(session) if _upload_folder(session) else Path(gettempdir()).glob("fileupload-*/*/*")
    path = {str(path): path for path in uploads}.get(text(value[0].get("datapath")))
    # Without folders or colons, a name cannot pass for a path or for an example.
    name = text(value[0].get("name")).replace("\\", "/").rpartition("/")[2].replace(":", "_")[-200:]
    return None if path is None else (path, name or "data.csv")
