"""What one server process knows of its visitors."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass

from turner.web.hosting.memory import Budget
from turner.web.hosting.queue import RunQueue
from turner.web.hosting.settings import MB, HostSettings
from turner.web.hosting.visits import Visits


@dataclass(eq=False)
class Guest:
    """One open tab."""

    sent_bytes: int = 0
    on_refusal: Callable[[str], Awaitable[None]] | None = None  # shows the message on that page

    async def refuse(self, message: str) -> None:
        if self.on_refusal:
            await self.on_refusal(message)


class Host:
    def __init__(self, settings: HostSettings) -> None:
        self.settings, self.queue = settings, RunQueue(settings)
        self.visits = Visits(60 * settings.keep_minutes)
        self.budget = Budget(settings.memory_mb * MB, self.visits)
        self.connections = 0
        self.guests: dict[str, Guest] = {}  # by Shiny's session id

    @property
    def is_full(self) -> bool:
        """Whether a newcomer must wait. A tab that comes back for its visit need not."""
        return self.connections + 1 > self.settings.visitors

    @property
    def is_overfull(self) -> bool:
        """Whether everyone must wait. Up to here, each visitor can reload while their old connection still counts."""
        return self.connections + 1 > 2 * self.settings.visitors

    def upload_refusal(self, guest: Guest, size: float, to_come: float = 0) -> str | None:
        """Why a file of `size` bytes cannot be taken, if so. `to_come` of them are not yet in the guest's total."""
        most = self.settings.reading_limits.bytes
        if size > most:
            return f"The file is larger than the limit of {most / MB:g} MB; keep only the rows and columns you need."
        if guest.sent_bytes + to_come > self.settings.visitor_mb * MB:
            return (
                f"That would take this visit past its limit of {self.settings.visitor_mb:g} MB of data in all; "
                "download what you need, then press “Forget my data” to start afresh."
            )
        return None

    def paste_refusal(self) -> str:
        return f"The pasted text is over the limit of {self.settings.paste_mb:g} MB; save it as a file and upload that."
