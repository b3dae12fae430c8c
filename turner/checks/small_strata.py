"""Does a stratum hold a single unit, which every resample then draws?"""

from collections.abc import Iterator

from turner.checks.common import Inspection
from turner.notes import Note, Remedy

SEVERE_SHARE = 0.25  # of the units; that much of the variance is then missing


def check(inspection: Inspection) -> Iterator[Note]:
    units = inspection.bootstrap.choice.units
    lone = int((units.stratum_sizes == 1).sum())
    if lone and inspection.bootstrap.sample.strata is not None:
        text = (
            f"{lone:,} of {len(units.stratum_sizes):,} strata hold a single {units.kind}, which resampling cannot "
            "vary, so the interval is too narrow. Merge small strata, or do without them."
        )
        remedy = Remedy("Do without strata", {"strata": None})
        yield Note("small-strata", "warning", text, remedy, severe=lone > SEVERE_SHARE * units.total)
