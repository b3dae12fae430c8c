"""Is the scatter wider in some places, or some groups, than in others?"""

from collections.abc import Iterator

from turner.checks.common import Inspection
from turner.inference.bootstrap import MAX_FAILED_SHARE
from turner.notes import Note, Remedy
from turner.resampling.choice import WHITE_LEVEL

SPREAD_RATIO = 2  # between groups' standard deviations: the textbooks' limit for pooling them
_ASSUME_EQUAL_SCATTER = ("residual", "residual-raw", "parametric")


def check(inspection: Inspection) -> Iterator[Note]:
    bootstrap = inspection.bootstrap
    choice, model, sample = bootstrap.choice, bootstrap.model, bootstrap.sample
    if choice.white_p is not None and choice.white_p <= WHITE_LEVEL:
        found = "The scatter around the fit is wider in some places than in others (White's test)."
        if choice.name in _ASSUME_EQUAL_SCATTER:
            text = f"{found} This scheme assumes it is equal, so the interval may be too narrow. "
            remedy = Remedy("Resample whole rows", {"scheme": "case", "family": None})
            if bootstrap.case_run.failed_share > MAX_FAILED_SHARE:
                remedy = Remedy("Resample each residual's sign", {"scheme": "wild", "family": None})
            text += f"{remedy.label}."
            yield Note("unequal-variance", "warning", text, remedy)
        else:
            yield Note("unequal-variance", "info", f"{found} The interval allows for that; a textbook one would not.")
    elif sample.groups is not None and model.y_stands_alone and not (model.binary or sample.is_weighted):
        spreads = [sample.y[rows].std(ddof=1) for rows in sample.group_slices()]
        if max(spreads) > SPREAD_RATIO * min(spreads):
            text = (
                "One group varies more than twice as much as another. The interval allows for that, but a "
                "permutation test does not."
            )
            yield Note("unequal-variance", "info", text)
