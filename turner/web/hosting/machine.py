"""What the machine that Turner runs on says of itself."""

import os
from contextlib import suppress
from pathlib import Path

import psutil

# A variable that each host sets, with the values that give it away where others set it too.
_HOST_MARKS = {
    "POSIT_PRODUCT": ("CONNECT", "CONNECT_CLOUD", "SHINYAPPS"),
    "RSTUDIO_PRODUCT": ("CONNECT", "CONNECT_CLOUD", "SHINYAPPS"),
    "R_CONFIG_ACTIVE": ("shinyapps", "connect_cloud", "rsconnect"),
    "SHINY_SERVER_VERSION": (),
    "DYNO": (),  # Heroku
    "RENDER_SERVICE_ID": (),
    "K_SERVICE": (),  # Google Cloud Run
    "FLY_APP_NAME": (),
    "RAILWAY_REPLICA_ID": (),
    "SPACE_HOST": (),  # Hugging Face Spaces
    "WEBSITE_SITE_NAME": (),  # Azure App Service
}
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def is_known_host() -> bool:
    """Whether this is a service for publishing apps, where Turner is public without being told."""
    for name, values in _HOST_MARKS.items():
        value = os.environ.get(name)
        if value and (not values or value in values):
            return True
    return False


def memory_bytes() -> int:
    """The machine's memory, or its container's limit."""
    limits = [psutil.virtual_memory().total]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # no container, or "max"
            limits.append(int(Path(path).read_text()))
    return min(limits)
