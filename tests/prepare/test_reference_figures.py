"""Estimates and formula standard errors from statsmodels and R's survey package."""

import pytest
from pytest import approx

from tests.helpers import run

ADMITTED = {"model": "compare", "y": "Admit", "success": "Admitted", "group": "Gender", "statistic": "proportion"}
SURVEY = {"weights": "pw", "strata": "stype"}
DINNER = {"compute": {"rate": "tip / total_bill"}, "where": "time == 'Dinner' and size >= 2"}
TRAINED = {"model": "compare", "y": "re78", "group": "treat"}


@pytest.mark.parametrize(
    ("data", "call", "estimate", "se"),
    [
        ("tips", {"y": "rate", **DINNER}, 0.158687, 0.00505),
        ("tips", {"model": "compare", "y": "tip", "per": "total_bill", "group": "smoker"}, -0.010967, 0.0079),
        ("admissions", {**ADMITTED, "count": "Freq"}, 0.141645, 0.0144),
        ("admissions", {**ADMITTED, "count": "Freq", "adjust": ["Dept"]}, -0.04264, 0.0185),
        ("job_training", TRAINED, 1794.34, 671),
        ("job_training", {**TRAINED, "adjust": ["re75", "age", "educ"]}, 1597.60, 645),
        (
            "sleep_study",
            {"model": "paired", "y": "Reaction", "group": "Days", "pair": "Subject", "where": "Days in (0, 9)"},
            94.1994,
            13.5,
        ),
        ("school_survey", {"y": "api00", **SURVEY}, 662.29, 9.54),
        ("school_survey", {"model": "proportion", "y": "awards", **SURVEY}, 0.63894, 0.0349),
        ("school_survey", {"model": "linear", "y": "api00", "x": "meals", **SURVEY}, -3.38291, 0.170),
    ],
)
def test_estimates_and_standard_errors(data, call, estimate, se):
    found = run(data, **call).summary().iloc[-1]
    assert found["estimate"] == approx(estimate, rel=1e-4)
    assert found["se"] == approx(se, rel=0.05)


def test_the_dinner_rows_are_174():
    assert run("tips", y="rate", **DINNER, resamples=99).rows_used == 174


def test_tips_by_day():
    found = run("tips", y="tip", by="day").summary().xs("mean", level="term")
    assert found["estimate"].to_dict() == approx(
        {"Fri": 2.7347, "Sat": 2.9931, "Sun": 3.2551, "Thur": 2.7715}, abs=5e-5
    )
    assert found["se"].tolist() == approx([0.234, 0.175, 0.142, 0.158], rel=0.05)


def test_logistic_regression_on_totals():
    found = run("titanic_groups", "logistic", y="survive", out_of="cases", x=["sex", "age"], resamples=199)
    assert found.summary()["estimate"].tolist() == approx([1.54899, -2.34579, -0.63583], abs=5e-6)
