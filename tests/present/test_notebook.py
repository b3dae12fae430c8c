import pandas as pd

import turner

LABEL = "<img src=x onerror=alert(1)>\x1b[2J"


def test_an_analysis_shows_its_answer_verdict_and_table():
    analysis = turner.analyze("example:mtcars", "linear", y="mpg", x="wt")
    for shown in (repr(analysis), analysis._repr_html_()):
        assert "-5.3" in shown and "Intercept" in shown and "Standard error" in shown
        assert f"Verdict: {analysis.verdict.label}" in shown and " at 0x" not in shown


def test_users_text_stays_text():
    frame = pd.DataFrame({"y": [1.0, 2, 4, 3, 6, 9], "g": ["a"] * 3 + [LABEL] * 3})
    analysis = turner.analyze(frame, "compare", y="y", group="g")
    assert "<img" not in analysis._repr_html_() and "&lt;img" in analysis._repr_html_()
    assert "\x1b" not in repr(analysis) and "<img" in repr(analysis)
