"""The sentences that lead a regression's and a curve's answer."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import turner
from tests.prediction.helpers import fit, peer, shop
from turner.inference.intervals import Request
from turner.present.families import answer_for
from turner.present.families.regression import FOR_COEFFICIENTS_ONLY
from turner.present.figures.regression import effects_figure, predictor_figure
from turner.present.writers.exports import effects_csv


def said(analysis):
    return answer_for(analysis, Request()).sentences


def test_the_churn_example_leads_with_what_matters_most():
    analysis = fit("example:churn", "logistic", y="left", x=["paperless", "contract"])
    headline, largest, unclear, quality = said(analysis)
    estimate, low, high = -100 * analysis.effects().loc["contract[Two years]"].iloc[:3]
    assert headline == "contract matters most."
    assert largest == (
        f"Among otherwise similar rows, left = yes is {estimate:.0f} points less common for contract = Two years "
        f"than for Monthly (95% confidence: {high:.0f} to {low:.0f} points)."
    )
    assert re.match(r"left = yes could be anything from [\d.]+ points less common to [\d.]+ points more", unclear)
    assert f"about {100 * analysis.fit_quality().loc['auc', 'corrected']:.0f} times in 100" in quality
    assert answer_for(analysis, Request("bca")).sentences[-1] == FOR_COEFFICIENTS_ONLY


def test_no_leader_is_named_unless_the_data_can_answer_for(rng):
    x, noise = rng.normal(size=100), rng.normal(size=100)
    twins = pd.DataFrame({"a": np.append(x, noise), "b": np.append(noise, x), "e": np.tile(rng.normal(size=100), 2)})
    equal = said(fit(twins.assign(y=twins.sum(axis=1)), x=["a", "b"]))[0]
    assert equal.endswith("matter, and these data cannot tell which most.")
    mirrored = pd.concat([twins.assign(y=twins["e"]), twins.assign(y=-twins["e"])], ignore_index=True)
    nothing = said(fit(mirrored, x=["a", "b"], where="a > -9"))[0]
    assert (
        nothing
        == "Where a is over -9, these data show no clear link between y and any one predictor, given the others."
    )


@pytest.mark.parametrize(
    ("formula", "call", "words"),
    [
        ("np.log(y) ~ np.log(z)", {"log": ["y", "z"]}, r"([\d.]+)% higher y"),
        ("y ~ np.log(z)", {"log": ["z"]}, r"([\d.]+) higher y"),
        ("won ~ np.log(z)", {"model": "logistic", "log": ["z"]}, r"([\d.]+)% higher odds of won = 1"),
    ],
)
def test_logs_are_spoken_of_in_percentages(rng, formula, call, words):
    frame = shop(rng, 1500)
    slope = peer(formula, frame).params.iloc[1]
    figure = re.match(f"10% more z goes with {words} ", said(fit(frame, x="z", **call))[0])[1]
    expected = slope * np.log(1.1) if formula.startswith("y") else 100 * (1.1**slope - 1)
    assert figure == f"{expected:.{len(figure.partition('.')[2])}f}"


def test_one_plain_slope_and_a_formula_keep_their_own_sentences(rng):
    line = fit(shop(rng), x="x")
    size, low, high = map(
        float, re.match(r"It is (\S+) higher for each extra unit of x .*: (\S+) to (\S+)\)", said(line)[1]).groups()
    )
    assert [size, low, high] == approx(
        line.summary().loc["x", ["estimate", "low", "high"]].tolist(), abs=(high - low) / 40
    )
    assert said(fit(shop(rng), x=["x", "z"], derived="x + z"))[0].startswith("The value of x + z")


def test_links_that_cancel_or_are_little_known_do_not_pass_for_none(rng):
    half = shop(rng)
    frame = pd.concat([half.assign(flag=0, y=half["y"] + half["x"]), half.assign(flag=1, y=half["y"] - half["x"])])
    frame["y"] -= np.polyval(np.polyfit(frame["x"], frame["y"], 1), frame["x"])
    crossed = said(fit(frame.reset_index(drop=True), x=["x", "flag"], interactions=[["x", "flag"]]))
    assert sorted(crossed[0].removesuffix(" matter.").split(" and ")) == ["flag", "x"]
    twins = half.assign(twin=half["z"] + 0.01 * rng.normal(size=150), y=half["x"] + rng.normal(size=150))
    assert said(fit(twins, x=["x", "z", "twin"]))[0].startswith("x matters, but these data cannot tell whether")


def test_a_valley_is_not_called_no_link(rng):
    x = rng.uniform(0, 20, 300)
    frame = shop(rng, 300).assign(x=x, y=lambda each: (x - 10) ** 2 + each["z"] + rng.normal(size=300))
    headline, valley, *_ = said(fit(frame, x=["z", "x"], bend="x"))
    assert headline == "z and x matter."
    assert float(re.search(r"as x grows, y falls to its lowest near x = ([\d.]+), then rises\.", valley)[1]) == approx(
        10, abs=1
    )


@pytest.mark.parametrize("model", ["spline", "loess"])
@pytest.mark.parametrize(
    ("shape", "words"),
    [
        (
            lambda x: -((x - 60) ** 2) / 300,
            r"As x grows, y rises to its highest near x = (5[5-9]|6[0-5]), then falls\.",
        ),
        (lambda x: -x / 10, r"As x grows, y falls\."),
        (lambda x: 0 * x, r"These data show no clear rise or fall in y as x grows\."),
    ],
)
def test_a_curve_is_described_as_far_as_its_band_supports(rng, model, shape, words):
    x = rng.uniform(0, 100, 300)
    sentences = said(
        turner.analyze(pd.DataFrame({"x": x, "y": shape(x) + rng.normal(size=300)}), model, y="y", x="x", resamples=299)
    )
    assert re.fullmatch(words, sentences[0]) and len(sentences) == 3


def test_the_crash_test():
    sentence, *_ = said(turner.analyze("example:mcycle", "spline", y="accel", x="times", resamples=499))
    assert re.match(r"As times grows, accel falls to its lowest near times = 2[012],", sentence)


def test_the_report_and_the_export_keep_users_text_as_text(rng, tmp_path):
    frame = shop(rng).replace({"b": "=<img src=x>"}).rename(columns={"x": "<b>x"})
    analysis = fit(frame, x=["<b>x", "g"], interactions=[["<b>x", "g"]])
    report = analysis.report(tmp_path / "report.html").read_text("utf-8")
    assert all(title in report for title in ("What matters most", "What should I expect?", "What the fit misses"))
    assert "<img src=x>" not in report and "<b>x" not in report.partition("<main")[2].partition("</main>")[0]
    assert b",'=<img src=x>," in effects_csv(analysis, 0.95)

    explanation = analysis.explanation
    figures = [predictor_figure(analysis, explanation, place, 0.95) for place in range(2)]
    figures += [effects_figure(analysis, explanation.fit, answer_for(analysis, Request()).effects)]
    for figure in figures:
        drawn = json.dumps([figure.to_dict()[part] for part in ("data", "layout")])  # where Plotly would render markup
        assert "&lt;" in drawn and "<img" not in drawn and "<b>x" not in drawn


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([4, 5, 5, 5, 5, 5, 5, 6] * 10, "These data give the gap no range, which does not make it certain."),
        ([5, 5, 6, 6] * 20, "In truth b could be anything from no different to 1.00 higher (95% confidence)."),
    ],
)
def test_a_gap_of_nothing_is_not_called_higher(values, words):
    frame = pd.DataFrame({"y": [5] * 80 + values, "g": ["a"] * 80 + ["b"] * 80})
    assert words in said(turner.analyze(frame, "compare", y="y", group="g", statistic="median", resamples=499))
