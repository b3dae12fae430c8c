"""How far a figure is from "no difference", as people say it: 4 higher, 2 points less common."""

from turner.analysis.findings.finding import Finding
from turner.present.wording.words import confidence


def amount(finding: Finding, value: float, beside: float | None = None, with_unit: bool = True) -> str:
    """A value of the finding, without its sign."""
    text = (finding.display.full if with_unit else finding.display.short)(value, beside)
    return text.lstrip("+-").replace("percentage points", "points")


def direction(finding: Finding, value: float, of_an_event: bool = False) -> str:
    is_up = value >= (finding.display.term.null or 0)
    if of_an_event and finding.display.term.shown_as == "points":
        return "more common" if is_up else "less common"
    return "higher" if is_up else "lower"


def size(finding: Finding, of_an_event: bool = False) -> str:
    return f"{amount(finding, finding.estimate)} {direction(finding, finding.estimate, of_an_event)}"


def extent(finding: Finding, joint: str = "to") -> str:
    """The range of a gap that is clear, whose direction has been said."""
    nearer, further = (finding.low, finding.high) if finding.is_above else (finding.high, finding.low)
    if finding.request.sides == 1:
        return f"at least {amount(finding, nearer)}"
    return f"{amount(finding, nearer, further, with_unit=False)} {joint} {amount(finding, further, nearer)}"


def either_way(finding: Finding, of_an_event: bool = False) -> str:
    """The range of a gap that is not clear, with the direction of each end."""

    def end(value: float, other: float | None) -> str:
        if value == finding.display.term.null and other is not None:
            return "no different"
        return f"{amount(finding, value, other)} {direction(finding, value, of_an_event)}"

    if finding.request.sides == 1:
        return f"as much as {end(finding.low if finding.request.side == 'lower' else finding.high, None)}"
    return f"anything from {end(finding.low, finding.high)} to {end(finding.high, finding.low)}"


def how_sure(finding: Finding) -> str:
    return f"({confidence(finding.request)}: {extent(finding)})"
