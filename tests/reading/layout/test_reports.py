"""Reports and pivot tables: totals among the rows, and groups that are named once."""

import numpy as np
import pandas as pd
import pytest

from tests.reading.helpers import note, read_text, values, warnings
from turner.reading.layout.subtotals import rows_that_sum_others

GROUPS = {
    "Coast": [("tea", 14, 310.5), ("jam", 9, 122.25), ("oil", 31, 940.1)],
    "Hills": [("tea", 22, 505.75), ("jam", 6, 81.4), ("oil", 17, 498.0)],
    "Plain": [("tea", 40, 870.3), ("jam", 13, 170.65), ("oil", 8, 243.2)],
}
ROWS = [(area, *row) for area, rows in GROUPS.items() for row in rows]
EXPECTED = dict(zip(["area", "item", "units", "sales"], map(list, zip(*ROWS, strict=True)), strict=True))


def csv(rows, header="area,item,units,sales"):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def summed(rows, by=sum):
    return [round(float(by([row[place] for row in rows])), 4) for place in (-2, -1)]


def outlined(label, grand, by=sum, once=False):
    lines = []
    for area, rows in GROUPS.items():
        lines += [("" if once and place else area, *row) for place, row in enumerate(rows)]
        lines += [] if label is None else [(label.format(area), "", *summed(rows, by))]
    return csv([*lines, (grand, "", *summed(ROWS, by))])


@pytest.mark.parametrize(
    ("label", "grand", "by", "is_sure"),
    [
        ("{} Ergebnis", "Gesamtergebnis", sum, True),
        ("{} 集計", "総計", sum, True),
        ("", "", sum, True),
        ("{} Average", "Grand Average", np.mean, True),
        ("{} Count", "Grand Count", len, True),
        ("{} jumla", "Jumla kuu", sum, False),  # a language that Turner has no words of
    ],
)
def test_subtotals_below_their_groups(label, grand, by, is_sure):
    table = read_text(outlined(label, grand, by))
    assert values(table) == EXPECTED
    assert warnings(table) == ([] if is_sure else ["total"])


@pytest.mark.parametrize("grand", [[], [("Grand Total", *summed(ROWS))], [("Jumla", *summed(ROWS))]])
def test_subtotals_above_their_groups(grand):
    lines = [line for area, rows in GROUPS.items() for line in [(area, *summed(rows)), *rows]]
    table = read_text(csv(lines + grand, "Row Labels,units,sales"))
    assert values(table)["sales"] == EXPECTED["sales"]
    assert warnings(table) == ["total"]
    assert len(read_text(csv(lines, "Row Labels,units,sales"), keep_lines=[2]).frame) == 10


@pytest.mark.parametrize("seed", range(40))
def test_nested_groups_of_any_size_are_found_by_their_sums(seed):
    rng = np.random.default_rng(seed)
    rows, totals = [], []
    for _ in range(rng.integers(2, 4)):
        groups = [rng.lognormal(5, 1, (rng.integers(1, 6), 2)).round(2) for _ in range(rng.integers(2, 5))]
        for group in groups:
            rows += [*group, group.sum(axis=0)]
            totals.append(len(rows) - 1)
        rows.append(np.vstack(groups).sum(axis=0))
        totals.append(len(rows) - 1)
    assert rows_that_sum_others(np.array(rows)) == totals
    assert rows_that_sum_others(np.array(rows[::-1])) == sorted(len(rows) - 1 - row for row in totals)


def test_chance_sums_in_ordinary_data_are_not_totals():
    rng = np.random.default_rng(1)
    draws = (
        lambda n: rng.integers(1, 6, n),
        lambda n: rng.poisson(4, n) * 100,
        lambda n: np.rint(rng.normal(0, 10, n)),
        lambda n: np.rint(rng.lognormal(3, 1.5, n)),
        lambda n: np.resize([10, 20, 30], n),
        lambda n: np.repeat(rng.lognormal(5, 1, n).round(2), 2)[:n],
    )
    for _ in range(1_000):
        n = rng.choice([4, 6, 9, 30])
        table = np.column_stack([draws[kind](n) for kind in rng.choice(len(draws), rng.integers(1, 4), replace=False)])
        assert rows_that_sum_others(table.astype(float)) == []


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ([("All areas", "-", *summed(ROWS))], []),
        ([], [("", "", 150, 3_900)]),  # web analytics count each visitor once, so their totals are not sums
        ([], [("", "", 410, 9_000)]),
        ([], [("", "", *summed(ROWS, np.mean))]),
        ([], [("Total: Shops", "--", *summed(ROWS)), ("Total: Account", "--", 900, 20_000)]),
        ([], [("", "Avg", *summed(ROWS, np.mean)), ("", "St. Dev.", 11, 310), ("", "SEM", 3.7, 103)]),
        ([], [("", "", "Subtotal", summed(ROWS)[1]), ("", "", "VAT 20%", 748.43), ("", "", "To pay", 4_490.58)]),
    ],
)
def test_summary_rows_at_either_end(above, below):
    assert values(read_text(csv([*above, *ROWS, *below]))) == EXPECTED


def test_labels_that_end_like_a_group_s_statistic_stay():
    ratings = "rating,n\nPoor,2\nBelow average,2\nGood,4\nAbove average,3\n"
    tests = "test,n\n" + "Platelet,3\nPlatelet count,3\n" * 3
    assert [(len(table.frame), table.notes) for table in map(read_text, (ratings, tests))] == [(4, ()), (6, ())]


@pytest.mark.parametrize(
    "text",
    [
        csv([("", "", 150, 3_900), *ROWS]),
        "who,measure,kg\nA,fat,18.2\nA,lean,55.1\nA,weight,73.3\nB,fat,25.4\nB,lean,48.3\nB,weight,73.7\n",
    ],
)
def test_a_sum_that_may_be_data_is_kept_with_a_warning(text):
    table = read_text(text)
    assert (len(table.frame), warnings(table)) == (text.count("\n") - 1, ["possible-total"])


@pytest.mark.parametrize(
    "rows",
    [
        "test,v/Iron,13.5/Neutrophil,60/Neutrophil count,3.9/Lymphocyte,30/Lymphocyte count,1.9",
        "name,goals,assists/A,1,2/B,0,1/C,1,0/D,2,1/E,1,3/F,5,",
        "name,boss,pay/Ann,,950/Bo,Ann,120/Cy,Ann,90/Di,Bo,70/Ed,Bo,60/Flo,Cy,55",
        "year,v/2019,101/2020,103/2021,99/2022,104/2023,100//2024,101.4",
        "site,lead,zinc/N1,ND,BDL/N2,0.7,3.3/N3,0.2,2.8/N4,0.9,1.1",
        "site,lead,zinc/N1,0.4,2.1/N2,0.7,3.3//S1,<0.1,<0.5/S2,0.3,1.2/S3,0.6,2.7",
        "line,gene,growth/WT,parental,normal/B1,c1,slow/B2,c2,slow/B3,c3,fast/B4,c4,slow",
        "age,name,comment/,Ann,good/22,Bo,fine/31,Cy,fine/45,Di,poor/28,Ed,fine",
    ],
)
def test_rows_that_only_resemble_totals_or_headers_stay(rows):
    assert read_text(rows.replace("/", "\n")).decisions.left_out == ()


def test_a_named_row_is_never_left_out_on_its_sum_without_a_warning():
    assert warnings(read_text("name,team,goals\nA,x,1\nB,x,1\nC,y,2\nD,y,1\nF,,5\n")) == ["total"]


def test_an_ordinary_row_without_its_label_stays():
    table = read_text(csv([("", "tea", 41, 950), *ROWS, ("", "jam", 45, 990)]))
    assert (len(table.frame), warnings(table)) == (11, [])


@pytest.mark.parametrize("label", ["{} Total", None])
def test_a_group_that_is_named_once_is_repeated(label):
    text = outlined(label, "Grand Total", once=True)
    table = read_text(text)
    assert values(table) == EXPECTED
    assert read_text(text, **note(table, "labels-repeated").remedy.changes).frame["area"].isna().sum() == 6


def test_two_levels_of_groups():
    index = pd.MultiIndex.from_product(
        [[2023, 2024], ["Coast", "Hills"], ["tea", "jam"]], names=["year", "area", "item"]
    )
    frame = pd.DataFrame({"units": [14, 9, 22, 6, 40, 13, 5, 27]}, index).reset_index()
    shown = frame.astype(str)
    shown.loc[frame.duplicated(["year", "area"]), "area"] = ""
    shown.loc[frame.duplicated("year"), "year"] = ""
    assert values(read_text(shown.to_csv(index=False))) == frame.to_dict("list")


@pytest.mark.parametrize(
    "first",
    [["Ann", "", "", "", "Bo", "Cy", "", "", ""], ["Ann", "", "", "Ann", "", "", "Bo", "", ""], [5, "", ""] * 3],
)
def test_blanks_that_are_only_missing_stay_missing(first):
    table = read_text(csv([(cell, *row[1:]) for cell, row in zip(first, ROWS, strict=True)]))
    assert table.frame["area"].isna().sum() == 6
