"""A test's result, in words."""

import math

from turner.inference.significance import Test
from turner.numbers import p_value
from turner.present.wording.words import capitalised
from turner.text import counted

TEST_TITLES = {"permutation": "Permutation test", "equal-means": "Test of equal means", "tilted": "Tilted test"}
TEST_TITLES |= {"bootstrap": "Bootstrap test"}
NO_TEST = "This model has no test with these settings."


def test_title(test: Test) -> str:
    return TEST_TITLES.get(test.name) or capitalised(test.name.replace("-vs-", " against "))


def test_in_brief(test: Test) -> str:
    title = test_title(test)
    if test.alternative != "two-sided" and test.has_direction:
        title += ", one-sided"
    return f"{title}: p = {p_value(test.p_value)}."


def test_sentence(test: Test) -> str:
    """Reads a p-value as how often chance would do this if the claim were true, never as the claim's probability."""
    p, tries = test.p_value, len(test.null)
    size = {"two-sided": "this strong, in either direction,", "greater": "this large", "less": "this low"}
    event = f"If {test.claim}, {test.measure} at least {size[test.alternative]} would"
    if round(p * (tries + 1)) == 1:
        frequency = (
            f"be very rare: it arose in none of {tries:,} simulations (p = {p_value(p)}, the least they can show)"
        )
    else:
        out_of = 10 ** max(2, math.ceil(-math.log10(p)))
        frequency = f"arise by chance about {counted(round(p * out_of), 'time')} in {out_of:,} (p = {p_value(p)})"
    if p > 0.05:
        reading = "So the data do not rule that out, which is not the same as showing that it is true."
    else:
        reading = f"So the data are {'strong' if p <= 0.01 else 'some'} evidence against that."
    return f"{event} {frequency}. {reading}"
