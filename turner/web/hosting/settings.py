"""A server's limits, from the environment. docs/hosting.md has the table."""

import math
import os
from dataclasses import dataclass, field, fields, replace

from turner.control import cores
from turner.errors import TurnerError
from turner.limits import MAX_REPLICATES
from turner.reading import MAX_BYTES, MAX_UNPACKED_BYTES, Limits
from turner.web.faults import log
from turner.web.hosting import machine

MB = 1_000_000
MEMORY_SHARE = 0.8  # of the machine's; the rest is for the system, and for the error of the estimates
MIN_MEMORY_MB = 600  # an idle server, and room to read a small file
_LEAST = {"queue": 0, "keep_minutes": 0, "runs": 1, "visitors": 1, "memory_mb": MIN_MEMORY_MB}
_SWITCH = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


def _default_memory_mb() -> float:
    """A small machine gives up its margin, but the budget is never more than it has."""
    machine_mb = machine.memory_bytes() // MB
    return min(machine_mb, max(MIN_MEMORY_MB, round(MEMORY_SHARE * machine_mb)))


def _warn_if_memory_is_short(budget_mb: float) -> None:
    machine_mb, advised_mb = machine.memory_bytes() // MB, MIN_MEMORY_MB / MEMORY_SHARE
    if machine_mb < advised_mb:
        remedy = f"That is too little, so large files will be refused. Give it at least {advised_mb:,.0f} MB"
    elif machine_mb < budget_mb:
        remedy = "Lower TURNER_MEMORY_MB"
    else:
        return
    log.warning(
        f"Turner's memory budget is {budget_mb:,.0f} MB, and this machine or container has {machine_mb:,.0f} MB. "
        f"{remedy}, or the system may stop Turner in the middle of a run."
    )


@dataclass(frozen=True)
class HostSettings:
    """The defaults are for one person's own computer. Each field is read from TURNER_ and its name in capitals."""

    public: bool = False
    upload_mb: float = MAX_BYTES / MB
    unpacked_mb: float = MAX_UNPACKED_BYTES / MB
    paste_mb: float = 5
    visitor_mb: float = math.inf
    visitors: float = math.inf
    runs: float = math.inf
    queue: float = math.inf
    run_seconds: float = math.inf
    replicates: float = MAX_REPLICATES
    hosts: tuple[str, ...] = ("127.0.0.1", "localhost", "::1")  # empty for any
    origins: tuple[str, ...] = ()  # besides the server's own
    frame_ancestors: tuple[str, ...] = ()
    root_path: str = ""
    memory_mb: float = field(default_factory=_default_memory_mb)
    keep_minutes: float = 12 * 60

    @property
    def reading_limits(self) -> Limits:
        return Limits(bytes=min(int(self.upload_mb * MB), MAX_BYTES), unpacked_bytes=int(self.unpacked_mb * MB))

    @property
    def message_bytes(self) -> int:
        """The size of the largest message. Pasted cells at most double when their tabs and line ends are escaped."""
        return int(2 * self.paste_mb * MB) + 200_000


def _public_defaults() -> HostSettings:
    return HostSettings(
        public=True,
        upload_mb=50,
        unpacked_mb=250,
        paste_mb=2,
        visitor_mb=250,
        visitors=50,
        runs=cores(),
        queue=50,
        run_seconds=120,
        replicates=10_000_000,
        hosts=(),
        keep_minutes=15,
    )


def _number(name: str, text: str, least: float) -> float:
    try:
        if least <= float(text) < 1e12:
            return float(text)
    except ValueError:
        pass
    raise TurnerError(f"{name} must be a number, {least:g} or more, not {text!r}.")


def from_environment(public: bool = False) -> HostSettings:
    switch = os.environ.get("TURNER_PUBLIC", "").strip().lower() or str(machine.is_known_host()).lower()
    if switch not in _SWITCH:
        raise TurnerError(f"TURNER_PUBLIC must be 1 or 0, not {switch!r}.")
    settings = _public_defaults() if public or _SWITCH[switch] else HostSettings()
    changes: dict = {}
    for setting in fields(settings):
        name = f"TURNER_{setting.name.upper()}"
        if setting.name == "public" or not (text := os.environ.get(name, "").strip()):
            continue
        if setting.type is float:
            changes[setting.name] = _number(name, text, _LEAST.get(setting.name, 0.001))
        elif setting.type is str:
            changes[setting.name] = f"/{text.strip('/')}".rstrip("/")
        else:
            changes[setting.name] = tuple(item.lower().rstrip("/") for item in text.replace(",", " ").split())
    if settings.public:
        changes["frame_ancestors"] = machine.framing_sites() + changes.get("frame_ancestors", ())
    settings = replace(settings, **changes)
    _warn_if_memory_is_short(settings.memory_mb)
    return settings
