"""Reports and pivot tables: totals among the rows, and groups that are named once."""

import numpy as np
import pandas as pd
import pytest

from tests.reading.helpers import note, read_text, values, warnings, with_yes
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
        ("", "", sum, False),
        ("{} Average", "Grand Average", np.mean, True),
        ("{} Count", "Grand Count", len, False),
        ("{} jumla", "Jumla kuu", sum, False),  # a language that Turner has no words of
    ],
)
def test_subtotals_below_their_groups(label, grand, by, is_sure):
    text = outlined(label, grand, by)
    assert warnings(read_text(text)) == ([] if is_sure else ["possible-total"])
    table = read_text(text) if is_sure else with_yes(text, "possible-total")
    assert (values(table), warnings(table)) == (EXPECTED, [])


@pytest.mark.parametrize("grand", [[], [("Grand Total", *summed(ROWS))], [("Jumla", *summed(ROWS))]])
def test_subtotals_above_their_groups(grand):
    lines = [line for area, rows in GROUPS.items() for line in [(area, *summed(rows)), *rows]]
    text = csv(lines + grand, "Row Labels,units,sales")
    assert warnings(read_text(text)) == ["possible-total"]
    assert values(with_yes(text, "possible-total"))["sales"] == EXPECTED["sales"]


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
    text = csv([*above, *ROWS, *below])
    assert values(with_yes(text, "possible-total") if below else read_text(text)) == EXPECTED


def test_labels_that_end_like_a_group_s_statistic_stay():
    ratings = "rating,n\nPoor,2\nBelow average,2\nGood,4\nAbove average,3\n"
    tests = "test,n\n" + "Platelet,3\nPlatelet count,3\n" * 3
    assert [(len(table.frame), table.notes) for table in map(read_text, (ratings, tests))] == [(4, ()), (6, ())]


@pytest.mark.parametrize(
    "text",
    [
        csv([("", "", 150, 3_900), *ROWS]),
        "who,measure,kg\n"
        + "".join(
            f"{who},fat,{fat}\n{who},lean,{lean}\n{who},weight,{fat + lean:.2f}\n"
            for who, fat, lean in (("A", 18.23, 55.14), ("B", 25.41, 48.37), ("C", 21.08, 61.95))
        ),
        "year,sex,n\n2020,Men,410\n2020,Women,385\n2020,Total,795\n2021,Men,420\n2021,Women,391\n2021,Total,811\n",
        "rating,n\nPoor,12\nGood,41\nFine,7\nAverage,33\n",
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


def test_a_named_row_is_never_left_out_on_its_sum():
    table = read_text("name,team,goals\nA,x,1\nB,x,1\nC,y,2\nD,y,1\nF,,5\n")
    assert (len(table.frame), warnings(table)) == (5, ["possible-total"])


PARTS = ["tin,210.3,61.0", "wool,145.9,70.4", "salt,301.2,58.9", "slate,98.6,66.3", "cider,77.1,67.1"]


@pytest.mark.parametrize("place", [0, 5])
@pytest.mark.parametrize(
    "row",
    [
        "Total exports,912.4,64.2",  # more than the parts that are listed
        '"Goods, total",700.0,64.2',
        "Goods (total),180.0,64.2",
        "Total1,912.4,64.2",  # with a footnote's number
        "All goods,1200.0,64.2",
        "Freedonia,833.2,64.2",  # the sum, but for rounding
        "Freedonia,841.0,64.2",
        "Total,170.2,64.2",  # an overall rate
        "National average,160.0,64.2",
    ],
)
def test_a_row_that_may_be_the_whole_is_asked_about(row, place):
    text = "\n".join(["goods,tonnes,share", *PARTS[:place], row, *PARTS[place:]])
    assert (len(read_text(text).frame), warnings(read_text(text))) == (6, ["possible-total"])
    assert values(with_yes(text, "possible-total"))["tonnes"] == [210.3, 145.9, 301.2, 98.6, 77.1]


@pytest.mark.parametrize("place", [0, 2, 5])
@pytest.mark.parametrize("name", ["Somme", "Suma", "Total", "Total Wine", "All Saints"])
def test_a_namesake_of_ordinary_size_is_data(name, place):
    table = read_text("\n".join(["name,tonnes,share", *PARTS[:place], f"{name},260.5,59.5", *PARTS[place:]]))
    assert (len(table.frame), warnings(table)) == (6, [])


@pytest.mark.parametrize("seed", range(10))
def test_a_country_and_its_regions_in_rounded_figures(seed):
    rng = np.random.default_rng(seed)
    regions = [rng.lognormal(7, 1, (rng.integers(2, 9), 3)) for _ in range(5)]
    rows = [("Freedonia", np.vstack(regions).sum(axis=0))]
    for region in regions:
        rows += [("region", region.sum(axis=0)), *(("town", town) for town in region)]
    text = csv([(f"{name} {at}", *np.rint(row).astype(int)) for at, (name, row) in enumerate(rows)], "area,a,b,c")
    assert values(with_yes(text, "possible-total"))["a"] == np.rint(np.vstack(regions)[:, 0]).tolist()


@pytest.mark.parametrize("row", ["Freedonia,{}", ",{}"])
def test_the_whole_at_the_top_of_a_long_file(row):
    sales = np.random.default_rng(0).integers(1, 500, 30_000)
    text = "\n".join(["shop,sales", row.format(sales.sum() + 40_000), *(f"s{at},{n}" for at, n in enumerate(sales))])
    assert with_yes(text, "possible-total").frame["sales"].sum() == sales.sum()


def test_an_ordinary_row_without_its_label_stays():
    table = read_text(csv([("", "tea", 41, 950), *ROWS, ("", "jam", 45, 990)]))
    assert (len(table.frame), warnings(table)) == (11, [])


def test_a_group_that_is_named_once_is_repeated_where_subtotals_show_it():
    text = outlined("{} Total", "Grand Total", once=True)
    assert (values(read_text(text)), warnings(read_text(text))) == (EXPECTED, [])
    assert with_yes(text, "labels-repeated").frame["area"].isna().sum() == 6


def test_otherwise_it_is_repeated_only_on_request():
    text = outlined(None, "Grand Total", once=True)
    table = read_text(text)
    assert (table.frame["area"].isna().sum(), warnings(table)) == (6, ["labels-once"])
    assert values(with_yes(text, "labels-once")) == EXPECTED
    assert warnings(read_text(text, **note(table, "labels-once").confirmation.changes)) == []


def test_two_levels_of_groups():
    index = pd.MultiIndex.from_product(
        [[2023, 2024], ["Coast", "Hills"], ["tea", "jam"]], names=["year", "area", "item"]
    )
    frame = pd.DataFrame({"units": [14, 9, 22, 6, 40, 13, 5, 27]}, index).reset_index()
    shown = frame.astype(str)
    shown.loc[frame.duplicated(["year", "area"]), "area"] = ""
    shown.loc[frame.duplicated("year"), "year"] = ""
    text = shown.to_csv(index=False)
    assert values(read_text(text, **read_text(text).notes[0].remedy.changes)) == frame.to_dict("list")


@pytest.mark.parametrize(
    "first",
    [["Ann", "", "", "", "Bo", "Cy", "", "", ""], ["Ann", "", "", "Ann", "", "", "Bo", "", ""], [5, "", ""] * 3],
)
def test_blanks_that_are_only_missing_stay_missing(first):
    table = read_text(csv([(cell, *row[1:]) for cell, row in zip(first, ROWS, strict=True)]))
    assert table.frame["area"].isna().sum() == 6


def test_a_first_row_that_exceeds_all_the_others_together_is_asked_about():
    text = "land,2009,2010\nWorld,9012.4,9950.1\nA,1201.6,1577.8\nB,1120.0,1258.9\nC,580.7,769.8\nD,484.8,523.5\n"
    assert values(with_yes(text, "possible-total"))["land"] == ["A", "B", "C", "D"]


def test_a_block_of_statistics_below_the_data_goes_in_one_click():
    text = "trial,x\n1,4.2\n2,4.8\n3,5.1\n4,4.4\nMin,4.2\nMax,5.1\nMedian,4.6\nSD,0.4\nn,4\n"
    assert values(with_yes(text, "possible-total")) == {"trial": [1, 2, 3, 4], "x": [4.2, 4.8, 5.1, 4.4]}
