"""The questions that a table invites."""

import numpy as np
import pandas as pd
import pytest

import turner
from tests.helpers import ROOT
from turner.prepare.row_settings import RowSettings
from turner.prepare.selection import select
from turner.present.wording.leaning import review_summary
from turner.reading import as_table, examples
from turner.suggest.questions import Asker
from turner.suggest.roles import label_column, roles_in


def asker(data, **edits):
    selection = select(as_table(data), RowSettings.build(edits))
    return Asker(selection, roles_in(selection.table, selection.rows))


def columns_in(question):
    values = [value for name, value in question.arguments.items() if name != "model"]
    return {each for value in values for each in (value if isinstance(value, list) else [value])}


@pytest.fixture
def orders(rng):
    return pd.DataFrame(
        {
            "order_id": rng.permutation(300) * 7 + 1000,
            "custid": rng.integers(1, 90, 300),
            "serial": np.arange(300) + 5,
            "Invoice No": rng.choice(10**6, 300, replace=False),
            "email": [f"p{row}@example.org" for row in range(300)],
            "zip": rng.choice([10115, 20095, 80331], 300),
            "variant": rng.choice(["banner", "control"], 300),
            "region": rng.choice(["north", "south", "west"], 300),
            "age": rng.integers(18, 80, 300),
            "lipid": rng.gamma(3, 9, 300).round(),
            "revenue": rng.gamma(2, 30, 300),
        }
    )


@pytest.mark.parametrize("name", examples())
def test_every_suggestion_for_an_example_can_be_answered(name):
    questions = asker(f"example:{name}").suggestions()
    assert 3 <= len(questions) == len({each.text for each in questions}) <= 6
    for each in questions:
        assert turner.analyze(f"example:{name}", **each.arguments, resamples=99).rows_used


def test_suggestions_use_the_file_s_words_and_no_identifier(orders):
    questions = asker(orders).suggestions()
    assert questions[0].text == "Is revenue higher for banner than for control?"
    assert set().union(*map(columns_in, questions)) == {"revenue", "variant", "control", "region", "age", "lipid"}
    assert asker(orders).about(["revenue", "order_id"]) == []


def test_suggestions_do_not_depend_on_any_link_with_the_outcome(orders):
    linked = orders.assign(revenue=orders["revenue"] + 500 * (orders["region"] == "west") + 40 * orders["lipid"])
    assert asker(linked).suggestions()[:5] == asker(orders).suggestions()[:5]


def test_a_predictor_that_repeats_others_is_not_offered(orders):
    wider = orders.assign(months=orders["age"] * 12, western=orders["region"] == "west")
    (drivers,) = [each for each in asker(wider).suggestions() if each.arguments["model"] == "linear"]
    assert drivers.arguments["x"] == ["variant", "region", "age", "lipid"]


@pytest.mark.parametrize(
    ("picked", "usual"),
    [
        (["day", "tip"], "Does the average tip differ by day?"),
        (["tip", "time"], "Is tip higher at Lunch than at Dinner?"),
        (["total_bill", "tip"], "Do tip and total_bill move together?"),
        (["smoker", "sex"], "Is the share with smoker = Yes higher for Male than for Female?"),
        (["size"], "What is the average size?"),
    ],
)
def test_picked_columns_get_the_usual_question_and_others_beside_it(picked, usual):
    first, *others = asker("example:tips").about(picked)
    assert first.text == usual
    assert others and all(set(picked) <= columns_in(each) for each in others)


def test_a_filter_takes_away_the_questions_that_it_leaves_no_room_for():
    questions = asker("example:tips", where="time == 'Dinner'").suggestions()
    assert len(questions) >= 3 and not any("time" in columns_in(each) for each in questions)


def test_totals_counts_and_pairs_are_asked_about_as_such(rng):
    totals = pd.DataFrame({"variant": ["A", "B"], "visitors": [5000, 5100], "conversions": [250, 310]})
    assert asker(totals).suggestions()[0].arguments.items() >= {"y": "conversions", "out_of": "visitors"}.items()
    assert all(each.arguments["count"] == "Freq" for each in asker("example:admissions").suggestions())
    pairs = pd.DataFrame({"score_before": rng.normal(size=20), "score_after": rng.normal(size=20)})
    assert asker(pairs).suggestions()[0].arguments == {"model": "paired", "y": "score_after", "x": "score_before"}


def test_a_user_s_own_model_takes_part(monkeypatch):
    monkeypatch.setenv("TURNER_MODELS", str(ROOT / "tests" / "web" / "browser" / "own_models"))
    assert "midrange" in [each.arguments["model"] for each in asker("example:tips").about(["tip"])]
    assert "midrange" not in [each.arguments["model"] for each in asker("example:tips").about(["day"])]


def test_rows_are_named_by_the_file_s_own_labels(orders):
    orders.loc[16, "revenue"] = 1e5
    assert label_column(as_table(orders.drop(columns="email"))) == "order_id"
    analysis = turner.analyze(orders, "mean", y="revenue", resamples=999)
    assert review_summary(analysis)[0] == "The answer leans heavily on p16@example.org (row 17)."
