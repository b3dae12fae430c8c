"""On how many resamples was the statistic undefined?"""

from collections.abc import Iterator

from turner.checks.common import Inspection
from turner.notes import Note

WARNING_SHARE = 0.02  # about one tail of a 95% interval, which is where they might all have fallen
SEVERE_SHARE = 0.25


def check(inspection: Inspection) -> Iterator[Note]:
    bootstrap = inspection.bootstrap
    run = max(bootstrap.preferred, bootstrap.main, key=lambda each: each.failed)
    found = (
        f"{run.failed:,} of {run.job.resamples:,} resamples failed ({bootstrap.model.failure_cause}) and were left out."
    )
    if run.failed and not any(interval.draws for interval in inspection.recommended.by_term):
        yield Note("failed-resamples", "info", f"{found} The interval comes from a formula, and does not need them.")
    elif run.failed_share > WARNING_SHARE:
        text = (
            f"{found} The interval describes only the rest, and may be too narrow. Merge rare categories, simplify "
            "the model or add rows."
        )
        yield Note("failed-resamples", "warning", text, severe=run.failed_share > SEVERE_SHARE)
    elif run.failed:
        yield Note("failed-resamples", "info", f"{found} So few hardly matter.")
    if bootstrap.choice.automatic and bootstrap.preferred is not bootstrap.case_run:
        text = (
            f"Resampling whole rows failed {bootstrap.case_run.failed_share:.0%} of the time, as happens with a rare "
            "category. The interval therefore assumes equal scatter around the fit, and the search for influential "
            "rows is rough."
        )
        yield Note("failed-resamples", "info", text)
