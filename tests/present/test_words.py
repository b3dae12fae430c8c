import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import turner
from tests.helpers import answer_text
from turner.inference import significance
from turner.inference.intervals import Request
from turner.present import chance, words
from turner.present.answer import answer_to_forward

SHOP = {"y": "bought", "group": "page", "statistic": "proportion"}


def numbers_in(text):
    return [float(number.replace(",", "")) for number in re.findall(r"[-+]?\d[\d,]*\.\d+", text)]


@pytest.mark.parametrize(
    ("data", "model", "arguments", "shown", "unit"),
    [
        ("shop_ab_test", "compare", SHOP, lambda value: 100 * value, " percentage points"),
        ("shop_ab_test", "compare", {**SHOP, "relative": True}, lambda value: 100 * (value - 1), "%"),
        ("shop_ab_test", "proportion", {"y": "bought"}, lambda value: 100 * value, "%"),
        ("birth_weight", "logistic", {"y": "low_weight", "x": "smoker"}, np.exp, " "),
        ("iris", "mean", {"y": "Petal.Length"}, lambda value: value, " cm"),
    ],
)
def test_the_sentence_holds_the_summary_on_the_scale_that_it_names(data, model, arguments, shown, unit):
    analysis = turner.analyze(f"example:{data}", model, **arguments)
    sentence = words.findings(analysis, Request(level=0.9))[-1].sentences
    estimate, low, high = (float(each) for each in re.findall(r"(?:at|:|to) ([-+]?[\d.]*\d)", sentence))
    expected = shown(analysis.summary(0.9).iloc[-1][["estimate", "low", "high"]].to_numpy(float))
    assert [estimate, low, high] == pytest.approx(expected, abs=(high - low) / 40)
    assert re.search(rf"estimated at [-+\d.]+{unit}", sentence)
    assert "90% confidence interval" in sentence
    assert not re.search("probab|chance|cause|effect|leads to", sentence)


def test_whether_zero_is_plausible_follows_the_level_and_the_side():
    analysis = turner.analyze("example:tooth_growth", "compare", y="len", group="supp")
    assert "Zero is plausible" in answer_text(analysis, Request())
    assert "Zero is not plausible: the whole range is below it" in answer_text(analysis, Request(level=0.8))
    assert re.search(
        r"95% confidence bound: at most -0\.\d\)\. Zero is not", answer_text(analysis, Request(side="upper"))
    )
    assert re.search(r"bound: at least -\d\.\d\)\. Zero is plausible", answer_text(analysis, Request(side="lower")))


def test_no_successes_still_give_a_readable_interval():
    analysis = turner.analyze(pd.DataFrame({"won": ["no"] * 20}), "proportion", y="won")
    assert numbers_in(answer_text(analysis, Request())) == [0, 0, 16.1]


def test_a_forwarded_answer_carries_its_caveats():
    analysis = turner.analyze("example:aircondit", "mean", y="hours", exclude=[12])
    text = answer_to_forward(analysis, Request())
    assert "Based on 11 of the 12 rows of Air conditioner failures. Left out on request: row 12." in text
    assert "Verdict: use with care.\n- The answer rests on only 11 rows." in text


def test_many_terms_are_summed_up():
    analysis = turner.analyze("example:chick_feed", "compare", y="weight", group="feed", simultaneous=True)
    assert "not plausible for 3 of the 5 estimates (horsebean" in words.overview(words.findings(analysis, Request()))
    assert answer_text(analysis, Request()).endswith("holds for all 5 comparisons at once.")


@pytest.mark.parametrize(
    ("p", "reading"),
    [
        (0.001, "none of 999 simulations (p = 0.0010, the least they can show). So the data are strong evidence"),
        (0.004, "about 4 times in 1,000 (p = 0.0040). So the data are strong evidence"),
        (0.03, "about 3 times in 100 (p = 0.030). So the data are some evidence"),
        (0.6, "about 60 times in 100 (p = 0.60). So the data do not rule that out"),
    ],
)
def test_a_p_value_is_read_as_a_frequency_under_the_claim(p, reading):
    test = significance.Test(
        "permutation", "a and b were unrelated", "a correlation", 0.3, p, np.zeros(999), "two-sided"
    )
    assert chance.test_sentence(test).startswith("If a and b were unrelated, a correlation at least this strong")
    assert reading in chance.test_sentence(test)


def test_words_are_cheap_to_import():
    code = "import sys, turner.present.words; print({'numpy', 'plotly', 'jinja2'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
