"""Formulas count as a person would."""

import operator
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from turner import TurnerError
from turner.prepare.row_settings import RowSettings
from turner.prepare.selection import select
from turner.reading import as_table


def worked_out(formula, **columns):
    return select(as_table(pd.DataFrame(columns)), RowSettings.build({"compute": {"new": formula}})).table.frame["new"]


@pytest.mark.parametrize(("sign", "exactly"), [("+", operator.add), ("-", operator.sub), ("*", operator.mul)])
@pytest.mark.parametrize("most_cents", [10**3, 10**6])
def test_money_comes_out_as_in_decimal_arithmetic(sign, exactly, most_cents, rng):
    a, b = ([Decimal(int(each)) / 100 for each in rng.integers(-most_cents, most_cents, 2000)] for _ in range(2))
    found = worked_out(f"a {sign} b", a=np.array(a, float), b=np.array(b, float))
    assert found.tolist() == [float(exactly(*pair)) for pair in zip(a, b, strict=True)]


def test_a_boundary_is_met_exactly():
    price = np.arange(1000, 9000) / 100
    assert (worked_out("price - paid >= 0.10", price=price, paid=(price - 0.1).round(2)) == "yes").all()
    assert (worked_out("x / 0.1 == 3 and x / 3 * 3 == x and x ^ 2 == 0.09", x=[0.3]) == "yes").all()


def test_other_numbers_keep_their_digits(rng):
    a, b = rng.normal(size=(2, 5000)) * 10.0 ** rng.integers(-30, 30, (2, 5000))
    np.testing.assert_allclose(worked_out("a / b", a=a, b=b), a / b, rtol=5e-16)
    assert worked_out("a - 1e15", a=[1e15 + 1, 1e15 + 0.125]).tolist() == [1, 0.125]


def test_a_long_number_finds_its_identifier():
    ids = ["1234567890123456789", "1234567890123456788", "x"]
    assert worked_out("id == 1234567890123456788", id=ids).tolist() == ["no", "yes", "no"]


@pytest.mark.parametrize(
    "formula", ["x > 20,5", "x > 1,000", "min(x, 1,5)", "max(1,500, x)", "x in (20,5)", "x in (1,500)", "x in (3,05)"]
)
def test_a_number_with_a_comma_is_never_read_as_another(formula):
    with pytest.raises(TurnerError, match=r"has a comma; write a number as 1234\.5"):
        worked_out(formula, x=[20, 20.5, 1500, 1])


def test_a_list_needs_no_spaces():
    assert worked_out("x in (1,2,3)", x=[1, 2, 1.2, 7]).tolist() == ["yes", "yes", "no", "no"]
    assert worked_out("if(x>1,5,0) + round(x*2,1) + max(x-1,0)", x=[1, 2]).tolist() == [2, 10]
