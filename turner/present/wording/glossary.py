"""Short explanations, shown beside the terms that they explain."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from turner.plugin import Term

ESTIMATE = "The best single answer from your rows."
STANDARD_ERROR = "How far the estimate would typically move with a fresh sample of the same size."
BIAS = (
    "How far the resamples sit from the estimate on average. It matters only if it is large against the standard error."
)
SKEWNESS = "Whether the resamples trail off further to the high side (+) or the low side (-). 0 is even."
KURTOSIS = "Whether extreme resamples are more common (+) or rarer (-) than in a bell curve, which has 0."
P_VALUE = (
    "A p-value says how often chance alone would give a result like yours. It is not the chance that the claim is "
    "true, and says nothing about whether a difference is large enough to matter."
)
JACKKNIFE = (
    "The jackknife works the answer out again with rows left out in turn. It is a second opinion on the uncertainty."
)
SIMULATION_ERROR = "Resampling is random. Another seed would move these figures by about this much."
CHECKS = (
    "Turner checks whether the rows and values mean what they seem to (blanks, codes, counts, copies, units), whether "
    "a third column or a curve changes the story, and whether there are enough rows and resamples to go by."
)
SEVERAL_ANSWERS = (
    "Each range holds by itself. Among many questions, about one in twenty can show a difference by chance alone."
)
REVIEW = "both unusual and important. The answer, or how sure it is, depends on it."
OUTSIDE_BAND = "moves the resamples more than most do. Some always will, even in clean data."
RELATIVE_INFLUENCE = "how hard it pulls on the estimate, with a typical one at about 1."

INTERVALS = {
    "recommended": ("Recommended", "Turner's choice for this question and these data."),
    "percentile": ("Percentile", "The middle of the resamples. Simple, but too narrow on few rows."),
    "expanded": ("Expanded percentile", "The percentile interval, widened to allow for few rows."),
    "basic": ("Basic", "The percentile interval, mirrored around the estimate."),
    "normal": ("Normal", "The estimate less its bias, plus or minus some standard errors."),
    "bca": ("BCa", "The percentile interval, corrected for bias and lopsidedness."),
    "studentized": ("Studentized", "Judges each resample by its own standard error. Good for averages."),
    "double": ("Double bootstrap", "The percentile interval, tuned by resampling the resamples. Slow."),
    "abc": ("ABC", "BCa, worked out by calculus instead of resampling. For smooth statistics."),
    "textbook": ("Textbook formula", "From a formula and its assumptions, without resampling."),
}
_READING_AIDS = {
    "points": "Percentage points are one percentage minus another.",
    "lift": "A lift is the difference as a percentage of the group compared against.",
    "odds": "An odds ratio multiplies the odds (the number of yeses for each no), not the chance.",
}
SIDES = {"two-sided": "Both ends", "lower": "Lower bound only (at least)", "upper": "Upper bound only (at most)"}
SCALES = {"log": "Log (for values above zero)", "fisher": "Fisher (for correlations)"}


def reading_aid(term: "Term") -> str:
    """How to read the kinds of number that are often misread."""
    if term.shown_as == "number" and (term.low, term.high, term.null, term.unit_of) == (-1, 1, 0, None):
        return "A correlation runs from -1 (one falls as the other rises) through 0 to 1 (they rise together)."
    return _READING_AIDS.get(term.shown_as, "")


def confidence(level: float) -> str:
    return (
        f"The range of plausible values. Ranges made this way aim to hold the true value {100 * level:g} times in 100."
    )


LINKS = "These are links, and need not be causes."
STEPS = "For a number, a fairly high value is set against a fairly low one (its quartiles), all else as it is."
