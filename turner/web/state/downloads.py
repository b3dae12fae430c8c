"""A download whose content is made in a thread when it is asked for."""

from collections.abc import AsyncIterator, Callable
from functools import partial
from typing import Any

from shiny import render
from shiny.session import require_active_session

from turner.errors import TurnerError
from turner.web.state.jobs import Task
from turner.web.state.visit import Visit


def offer_download(visit: Visit, name: str, file_name: Callable[[], str], task: Callable[[], Task[Any]]) -> None:
    async def content() -> AsyncIterator[str | bytes]:
        try:
            yield await visit.jobs.download(task())
        except TurnerError as error:
            await visit.jobs.update(partial(visit.show_error, error))
            raise

    link = render.download_link(filename=file_name)
    require_active_session(None).output(id=name, suspend_when_hidden=False)(link(content))
