import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import turner
from tests.helpers import CALLS, answer_text, label, mixed_frame
from turner.inference import significance
from turner.inference.intervals import Request
from turner.numbers import Display
from turner.plugin import Term
from turner.present.document import document
from turner.present.document.blocks import Detail
from turner.present.families import answer_for
from turner.present.wording import chance, words
from turner.present.writers.text import for_the_clipboard

SHOP = {"y": "bought", "group": "page", "statistic": "proportion"}


def numbers_in(text):
    return [float(number.replace(",", "")) for number in re.findall(r"[-+]?\d[\d,]*\.\d+", text)]


@pytest.mark.parametrize(
    ("data", "model", "arguments", "shown", "wording"),
    [
        ("shop_ab_test", "compare", SHOP, lambda value: 100 * value, "true gap is probably between # and # points"),
        (
            "shop_ab_test",
            "compare",
            {**SHOP, "relative": True},
            lambda value: 100 * (value - 1),
            "true lift is probably between #% and #%",
        ),
        ("shop_ab_test", "proportion", {"y": "bought"}, lambda value: 100 * value, "probably between #% and #%"),
        ("iris", "mean", {"y": "Petal.Length"}, lambda value: value, "probably between # and # cm"),
        ("sleep", "paired", {"y": "drug_2", "x": "drug_1"}, lambda value: value, "between # and # hours"),
    ],
)
def test_the_sentence_holds_the_summary_on_the_scale_that_it_names(data, model, arguments, shown, wording):
    analysis = turner.analyze(f"example:{data}", model, **arguments)
    text = answer_text(analysis, Request(level=0.9))
    low, high = map(float, re.search(wording.replace("#", r"([\d.]+)") + r" \(90% confidence\)", text).groups())
    expected = shown(analysis.summary(0.9).iloc[-1][["low", "high"]].to_numpy(float))
    assert [low, high] == pytest.approx(expected, abs=(high - low) / 40)


@pytest.mark.parametrize("call", CALLS, ids=label)
def test_no_answer_opens_with_jargon_or_a_cause(call, rng):
    analysis = turner.analyze(mixed_frame(rng), **call, resamples=199)
    said = " ".join([words.question(analysis), answer_text(analysis, Request())])
    assert not re.search(r"\bterms?\b|resample|plausible|\w\[\w+\]|\bcause|leads to|\baffect|\bdrives?\b", said)


def test_a_comparison_gives_the_finding_each_figure_and_the_gap():
    analysis = turner.analyze("example:shop_ab_test", "compare", **SHOP)
    assert answer_for(analysis, Request()).sentences == [
        "B is higher than A.",
        "13.5% of B have bought = yes, against 10.0% of A.",
        "That is 3.5 points higher.",
        "The true gap is probably between 0.7 and 6.4 points (95% confidence).",
    ]
    turned = turner.analyze("example:shop_ab_test", "compare", **SHOP, reference="B")
    assert answer_text(turned, Request()).startswith("A is lower than B.\n10.0% of A have bought = yes, against 13.5%")


def test_the_finding_follows_the_level_and_the_side():
    analysis = turner.analyze("example:tooth_growth", "compare", y="len", group="supp")
    finding, _, either_way, more_rows = answer_for(analysis, Request()).sentences
    assert finding == "These data cannot tell VC from OJ."
    assert re.fullmatch(
        r"In truth VC could be anything from 7\.\d lower to 0\.\d higher \(95% confidence\)\.", either_way
    )
    assert more_rows == f"About {round(analysis.rows_needed(1), -1)} rows in all would narrow that to plus or minus 1."
    assert answer_text(analysis, Request(level=0.8)).startswith("VC is lower than OJ.")
    assert re.search(
        r"(?s)^VC is lower than OJ.*probably at least 0\.\d \(", answer_text(analysis, Request(side="upper"))
    )
    assert re.search(
        r"(?s)^These data do not show that VC is higher than OJ.*as much as \d\.\d lower",
        answer_text(analysis, Request(side="lower")),
    )


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("model", ["correlation", "linear"])
def test_a_link_is_told_the_right_way_round(model, sign, rng):
    x = rng.normal(size=80)
    analysis = turner.analyze(pd.DataFrame({"x": x, "y": sign * x + rng.normal(size=80)}), model, y="y", x="x")
    way = "higher" if sign > 0 else "lower"
    assert answer_for(analysis, Request()).sentences[0] == f"y tends to be {way} where x is higher."


def test_a_label_that_says_nothing_is_given_with_its_column():
    frame = pd.DataFrame({"treat": [0, 1] * 20, "pay": np.arange(40) + np.tile([0, 100], 20)})
    analysis = turner.analyze(frame, "compare", y="pay", group="treat", where="pay > 1")
    assert answer_for(analysis, Request()).sentences[0] == "Where pay is over 1, treat = 1 is higher than treat = 0."


@given(st.floats(-8, 8), st.floats(1e-3, 5), st.sampled_from(["number", "percent", "points", "lift", "odds"]))
def test_both_ends_of_a_range_have_the_same_decimals(low, width, shown_as):
    display = Display(Term("t", null=0, shown_as=shown_as), width / 4)
    ends = re.findall(r"\d[\d,]*\.?(\d*)", text := display.between(low, low + width))
    assert "e-" in text or len(ends[0]) == len(ends[1])


def test_no_successes_still_give_a_readable_interval():
    analysis = turner.analyze(pd.DataFrame({"won": ["no"] * 20}), "proportion", y="won")
    assert numbers_in(answer_text(analysis, Request())) == [0, 0, 16.1]


def test_a_forwarded_answer_carries_its_caveats():
    analysis = turner.analyze("example:aircondit", "mean", y="hours", exclude=[12])
    text = for_the_clipboard(document(answer_for(analysis, Request()), Detail.SAID))
    assert "Based on 11 of the 12 rows of Air conditioner failures. Left out on request: row 12." in text
    assert "Verdict: use with care.\n- The answer rests on only 11 rows." in text


def test_many_terms_are_summed_up():
    analysis = turner.analyze("example:chick_feed", "compare", y="weight", group="feed", simultaneous=True)
    assert answer_for(analysis, Request()).sentences[:2] == [
        "horsebean, linseed and soybean are lower than casein.",
        "These data cannot tell meatmeal or sunflower from casein.",
    ]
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


def test_the_libraries_for_exports_wait_until_they_are_used():
    code = "import sys, turner.cli.printout; print({'xlsxwriter', 'plotly', 'jinja2'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
