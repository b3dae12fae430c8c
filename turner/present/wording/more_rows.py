"""How many more rows a narrower range would take, in words."""

import math

from turner.analysis.findings.finding import Finding
from turner.analysis.result import Result
from turner.errors import Cancelled, TurnerError
from turner.inference.intervals import Request


def rows_needed(result: Result, finding: Finding, margin: float) -> str:
    """The rows that a `margin` would take, which is on the scale of the estimate."""
    needed, now = result.rows_for(finding, margin), result.observations
    things = "observations" if result.is_counted else "rows"
    if result.selection.condition:
        things += f" where {result.selection.condition}"
    subject = f"the range for {finding.name}" if len(result.terms) > 1 else "the range"
    reach = f"plus or minus {finding.display.margin(margin)}"
    if needed <= now:
        return f"The {now:,} {things} are enough: {subject} is already within {reach}."
    text = f"About {_roughly(needed, now):,} {things} in all, against {now:,} now, would narrow {subject} to {reach}."
    if result.plan.choice.units.kind == "cluster":
        text += " The new ones must come from new clusters."
    return text


def halving(result: Result, finding: Finding) -> str:
    """What it would take to halve the margin; empty if there is none."""
    margin = half_the_margin(finding)
    return rows_needed(result, finding, margin) if margin else ""


def to_narrow(result: Result, finding: Finding) -> str:
    """What a round margin of about half would take, to follow a range that settles nothing. It may be empty."""
    if finding.request.sides == 1 or not (half := half_the_margin(finding)):
        return ""
    shown = finding.display.shown_margin(half)
    power = 10.0 ** math.floor(math.log10(shown))
    margin = finding.display.unshown_margin(power * max(step for step in (1, 2, 5) if step * power <= 1.001 * shown))
    try:
        needed = result.rows_for(finding, margin)
    except Cancelled:
        raise
    except TurnerError:
        return ""
    things = "observations" if result.is_counted else "rows"
    reach = finding.display.margin(margin).replace("percentage points", "points")
    return (
        f"About {_roughly(needed, result.observations):,} {things} in all would narrow that to plus or minus {reach}."
    )


def _roughly(needed: int, now: int) -> int:
    return max(now + 1, int(float(f"{needed:.2g}")))


def half_the_margin(finding: Finding) -> float | None:
    """Half of the finding's margin, to two digits as shown, and on the scale of the estimate."""
    interval = finding.quantity.at(Request(level=finding.request.level))
    if not 0 < (width := interval.high - interval.low) < math.inf:
        return None
    return finding.display.unshown_margin(float(f"{finding.display.shown_margin(width / 4):.2g}"))
