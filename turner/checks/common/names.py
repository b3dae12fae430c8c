"""What a column's name hints at. A hint lowers the evidence that a check needs from the values."""

import re


def words_in(name: str) -> list[str]:
    """The words of a name such as "customerID" or "customer_id", in lower case."""
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+", name)]


def mentions(name: str, vocabulary: str) -> bool:
    """Whether a word of the name, with or without a final s, is in the space-separated vocabulary."""
    known = vocabulary.split()
    return any(word in known or word.removesuffix("s") in known for word in words_in(name))


def is_time(name: str) -> bool:
    return mentions(
        name,
        "time timestamp datetime date day weekday week wk month mon quarter qtr year yr hour minute second period "
        "season sprint step wave t",
    )


def is_identifier(name: str) -> bool:
    """Whether a name is that of a row's identifier, or of a person or thing that several rows are about."""
    return mentions(name, "id uid key index rowname subj") or mentions(
        "".join(words_in(name)).removesuffix("id").removesuffix("number").removesuffix("no").removesuffix("code"),
        "subject patient participant person respondent user customer client account member student pupil child "
        "teacher employee worker household family litter animal firm company school hospital clinic store shop "
        "branch site centre center plot batch cluster pair device visitor player rater",
    )
