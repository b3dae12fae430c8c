"""What English column names usually mean. The lists were put together from common business and research tables."""

import re

from turner.checks.common.names import is_identifier, mentions, words_in

_THE_OUTCOME = "outcome response target result event churn churned converted conversion survived survive survival"
_OFTEN_AN_OUTCOME = (
    "tip price revenue sale profit spend amount value cost income wage salary earning pay paid score rating "
    "satisfaction nps yield mpg reaction bought purchased purchase clicked click signup subscribed cancelled retained "
    "default admit admitted accepted approved success win won passed died death dead mortality recovered relapse "
    "fraud damage loss claim return growth gain mass unemployment unemploy crime murder vote"
)
_SOMETIMES_AN_OUTCOME = "rate count total weight height length duration order visit hour status level"
_BACKGROUND = (
    "age sex gender female male race ethnicity education educ dose size pop population temperature temp "
    "lat latitude lon long lng longitude x conc start days"
)
_TREATMENTS = "treat treatment trt group variant arm condition version campaign test experiment drug therapy exposure"
_SEGMENTS = "type region segment channel plan contract category class species kind brand department dept day time"
_CODES = "type region group category class district department dept kind species channel segment brand origin"
_CODES += " race ethnicity state country code occupation industry religion block location site"
_PLACES = "lat latitude lon long lng longitude easting northing row col"
_CLOCKS = "year yr date time times day week month quarter period"
_TRIALS = "visitor trial case session user impression sent attempt total n"
_SUCCESSES = "conversion converted success signup click purchase order survive survived death died win opened event"
_OCCASIONS = (("before", "after"), ("pre", "post"), ("baseline", "followup"), ("first", "second"))

_ID_ENDING = re.compile(r"(?i)(^|[^a-z])(uuid|zip|zipcode|postcode|fips|phone|rownames?|obs)$|[a-z](id|num|code)$")
_NOT_AN_ID = re.compile(r"(?i)([aou]id|acid|valid|lipid|solid|humid|hybrid|rapid|covid|grid|kid|bid|mid)$")
_SERIAL = re.compile(r"(?i)(^|[^a-z])(no|nr|num|number|code|row|case)\.?$|#")


def names_an_identifier(name: str) -> bool:
    return is_identifier(name) or bool(_ID_ENDING.search(name) and not _NOT_AN_ID.search(name))


def names_a_serial_number(name: str) -> bool:
    """Whether a name suggests a serial number. It may also be a count, if any value repeats."""
    return bool(_SERIAL.search(name))


def names_a_code(name: str) -> bool:
    return mentions(name, _CODES)


def names_a_coordinate(name: str) -> bool:
    return len(words_in(name)) <= 2 and mentions(name, _PLACES)


def names_a_clock(name: str) -> bool:
    """Whether a name is that of a point in time, and not of a duration such as "years of school" or "wait time"."""
    return len(words := words_in(name)) == 1 and words[0] in _CLOCKS.split()


def names_counts(name: str) -> bool:
    return len(words_in(name)) == 1 and mentions(name, "freq frequency count cnt n")


def names_survey_weights(name: str) -> bool:
    joined = "".join(words_in(name))
    return joined == "pw" or bool(re.fullmatch("(p|samp|sample|sampling|survey|final|svy)(wt|wgt|weights?)", joined))


def names_trials(name: str) -> bool:
    return len(words_in(name)) == 1 and mentions(name, _TRIALS)


def names_successes(name: str) -> bool:
    return mentions(name, _SUCCESSES)


def earlier_names(name: str) -> list[list[str]]:
    """The words that the name of an earlier measurement of the same thing would have."""
    words = " ".join(words_in(name))
    return [
        re.sub(rf"\b{later}", first, words).split() for first, later in _OCCASIONS if re.search(rf"\b{later}", words)
    ]


def outcome_likeness(name: str) -> int:
    """How much a name sounds like an outcome: from 3 down to -1, for what is seldom one."""
    if mentions(name, _THE_OUTCOME) and len(words_in(name)) <= 2:
        return 3
    if mentions(name, _OFTEN_AN_OUTCOME) or mentions(re.sub("^(log|ln|l)", "", name), _OFTEN_AN_OUTCOME):
        return 2
    if mentions(name, f"{_TREATMENTS} {_BACKGROUND}") or names_a_clock(name) or re.fullmatch("(?i)age.?", name):
        return -1
    return int(name.lower() == "y" or mentions(name, _SOMETIMES_AN_OUTCOME))


def group_likeness(name: str) -> int:
    return 2 if mentions(name, _TREATMENTS) else int(mentions(name, _SEGMENTS))
