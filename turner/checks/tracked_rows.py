"""Says so when the search for influential rows followed only some of them."""

from collections.abc import Iterator

from turner.checks.common import Inspection
from turner.notes import Note
from turner.text import counted

_ABOUT_THE_REST = {
    "exact": "",
    "one-step": " The influence of the others is a close approximation.",
    "sampled": " The influence of the others was not worked out.",
}


def check(inspection: Inspection) -> Iterator[Note]:
    jackknife = inspection.jackknife
    if len(jackknife.tracked) < len(jackknife.units):
        picked = "most unusual" if jackknife.accuracy == "sampled" else "most influential"
        text = (
            f"The search for influential rows followed {counted(len(jackknife.tracked), jackknife.units.kind)}: "
            f"the {picked}, and some at random.{_ABOUT_THE_REST[jackknife.accuracy]}"
        )
        yield Note("tracked-rows" if jackknife.accuracy == "exact" else "approximation", "info", text)
