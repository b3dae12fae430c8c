"""What the machine that Turner runs on says of itself."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path

import psutil

from turner.cgroups import memory_limit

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
# Shiny Server sets no variable of its own for Python. It runs this script, which imports app.py.
_SHINY_SERVER_SCRIPT = "SockJSAdapter.py"
# Sites that show an app in a frame, from another origin than the app's own.
_FRAMING_SITES: dict[str, dict[str, tuple[str, ...]]] = {
    "https://huggingface.co": {"SPACE_HOST": ()},
    "https://connect.posit.cloud": {"R_CONFIG_ACTIVE": ("connect_cloud",), "POSIT_PRODUCT": ("CONNECT_CLOUD",)},
}


def _is_marked(marks: Mapping[str, tuple[str, ...]]) -> bool:
    return any((value := os.environ.get(name)) and (not values or value in values) for name, values in marks.items())


def is_known_host() -> bool:
    """Whether this is a service for publishing apps, where Turner is public without being told."""
    return _is_marked(_HOST_MARKS) or Path(sys.argv[0]).name == _SHINY_SERVER_SCRIPT


def framing_sites() -> tuple[str, ...]:
    """The origins of this host's own pages that show the app in a frame."""
    return tuple(site for site, marks in _FRAMING_SITES.items() if _is_marked(marks))


def memory_bytes() -> float:
    """The machine's memory, or its container's limit."""
    return min(psutil.virtual_memory().total, memory_limit())
