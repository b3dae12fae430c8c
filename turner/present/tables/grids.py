"""Tables of plain text, for the page and the report to lay out."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from turner.analysis.findings.finding import Finding
from turner.analysis.findings.terms import term_findings
from turner.analysis.result import Result
from turner.diagnostics.influence import Plot
from turner.inference.intervals import Request, describe
from turner.numbers import NO_VALUE, cell, percent, rounded, significant, whole_number
from turner.present.grid import Grid
from turner.present.wording import glossary
from turner.present.wording.leaning import row_names
from turner.present.wording.methods import two_runs_caveat
from turner.present.wording.words import capitalised
from turner.reading import Table
from turner.text import counted

MAX_ROWS = 25
MAX_ROWS_IN_FULL = 1000
MAX_CELLS = 3000
MAX_CELL_LENGTH = 120


def term_grid(result: Result, finding: Finding) -> Grid:
    shape, display = result.shapes[finding.index], finding.display
    rows = [
        ("Estimate", finding.value, glossary.ESTIMATE),
        (finding.interval_name, finding.interval, glossary.confidence(finding.request.level)),
        ("Standard error", display.distance(shape.se), glossary.STANDARD_ERROR),
        ("Bias", display.distance(shape.bias), glossary.BIAS),
        ("Skewness", rounded(shape.skewness, 0.1), glossary.SKEWNESS),
        ("Excess kurtosis", rounded(shape.kurtosis, 0.1), glossary.KURTOSIS),
    ]
    if caveat := two_runs_caveat(result, finding.request):
        se = display.distance(result.bootstrap.preferred.se[finding.index])
        caveat += f" Those resamples have a standard error of {se}."
    return Grid(finding.label, ("Figure", "Value", "What it means"), rows, caveat)


def terms_grid(result: Result, found: list[Finding]) -> Grid:
    rows = [
        (each.name, each.value, each.interval, each.display.distance(shape.se), each.display.distance(shape.bias))
        for each, shape in zip(found, result.shapes, strict=True)
    ]
    odds = [each.name for each in found if each.display.term.shown_as == "odds"]
    footnote = ""
    if odds and (others := [each.name for each in found if each.name not in odds]):
        footnote = f"Estimates are odds ratios, except for {' and '.join(others)}, on the scale of the log odds."
    return Grid("All terms", ("Term", "Estimate", found[0].interval_name, "Standard error", "Bias"), rows, footnote)


def summary_grid(result: Result, found: list[Finding]) -> Grid:
    rows = [
        (each.name, *(rounded(value, se) for value in (each.estimate, se, bias, each.low, each.high)), each.method)
        for each, (se, bias, *_) in zip(found, result.shapes, strict=True)
    ]
    return Grid("", ("term", "estimate", "se", "bias", "low", "high", "method"), rows)


def findings_grid(main: list[Finding]) -> Grid:
    plausible = {True: "Plausible", False: "Not plausible", None: NO_VALUE}
    rows = [(each.label, each.value, each.interval, plausible[each.null_is_plausible]) for each in main]
    return Grid("The estimates", ("What", "Estimate", main[0].interval_name, "No difference?"), rows)


def what_if_grid(result: Result, main: list[Finding], baseline: Result) -> Grid:
    """The findings with the rows that were left out, and without them."""
    request, run, rows = main[0].request, baseline.run_like(result), list[tuple[str, str, str]]()
    for finding in main:
        before = finding.quantity.again(run, finding.request)
        with_them = "Not comparable" if before is None else f"{before.value}\n({before.interval})"
        if before and before.name != finding.name:  # the rows moved a predictor's quartiles
            with_them += f"\nfor {before.name}"
        rows.append((finding.label, with_them, f"{finding.value}\n({finding.interval})"))
    rows.append(("Rows used", whole_number(baseline.rows_used), whole_number(result.rows_used)))
    with_them, without_them = (each.verdict_at(request.level).label.capitalize() for each in (baseline, result))
    rows.append(("Verdict", with_them, without_them))
    header = (f"Estimate ({main[0].interval_name})", "With them", "Without them")
    return Grid("With and without the rows left out", header, rows)


def all_intervals_grid(result: Result, finding: Finding) -> Grid:
    """Slow: the double bootstrap resamples the resamples."""
    level = finding.request.level
    rows = []
    for name, (low, high, method) in result.all_intervals(level).loc[finding.name].iterrows():
        title, meaning = glossary.INTERVALS[name]
        meaning += f" Here: {describe(method)}." if method != name else ""
        rows.append((title, finding.display.between(low, high), meaning))
    footnote = "Methods that are undefined for these data are not listed."
    return Grid(finding.label, ("Method", f"{percent(level)} interval", "What it is"), rows, footnote)


def jackknife_grid(result: Result, delete: int) -> Grid:
    frame = result.jackknife(delete)
    rows = []
    for finding, (mean, variance, bias, delta) in zip(term_findings(result, Request()), frame.to_numpy(), strict=True):
        display = finding.display
        errors = (math.sqrt(variance), bias, delta)
        sizes = [display.distance(size) if math.isfinite(size) else NO_VALUE for size in errors]
        rows.append((finding.name, display.full(mean), significant(variance), *sizes))
    header = ("Term", "Mean", "Variance", "Standard error", "Bias", "Delta-method standard error")
    notes = [*frame.attrs["notes"], "The delta method is a formula that needs no resampling."]
    if any(term.shown_as not in ("number", "log") for term in result.terms):
        notes.append("The variance is of the unscaled estimate: a share from 0 to 1, a ratio or the log odds.")
    title = f"Leaving out {counted(delete, result.plan.choice.units.kind)} at a time"
    return Grid(title, header, rows, " ".join(notes))


def simulation_error_grid(result: Result, request: Request) -> Grid:
    errors = result.simulation_error(request.level, request.method).to_numpy()
    rows = [
        (each.name, *(_rough_distance(each, size) for size in sizes))
        for each, sizes in zip(term_findings(result, request), errors, strict=True)
    ]
    header = ("Term", "Standard error", "Low end", "High end")
    return Grid("Simulation error", header, rows, glossary.SIMULATION_ERROR)


def _rough_distance(finding: Finding, size: float) -> str:
    display = finding.display
    unit = "points" if display.in_hundredths else display.unit
    if display.term.shown_as == "odds":
        unit = "(log odds)"
    return f"± {significant(size * (100 if display.in_hundredths else 1), 1)} {unit}".rstrip()


def _clipped(text: str) -> str:
    return text if len(text) <= MAX_CELL_LENGTH else f"{text[:MAX_CELL_LENGTH]}…"


def _room(columns: int) -> int:
    return int(np.clip(MAX_CELLS // columns, 5, MAX_ROWS))


def _listing(table: Table, rows: Sequence[int], columns: Sequence[str]) -> tuple[list[str], list[list[str]]]:
    """Headings and cells: each row's line in the file, if it has one, then its values."""
    index = np.array(rows, int) - 1
    values = table.frame.iloc[index][list(columns)].astype(object).to_numpy()
    cells = [[_clipped(cell(value)) for value in row] for row in values]
    if table.lines is None:
        return list(columns), cells
    place = "Line in file" if table.decisions.sheet is None else "Sheet row"
    return [place, *columns], [[str(line), *row] for line, row in zip(table.lines[index], cells, strict=True)]


def rows_grid(table: Table, rows: Sequence[int], title: str, columns: Sequence[str] | None = None) -> Grid:
    columns = columns or list(table.kinds)
    shown = rows[: _room(len(columns))]
    header, cells = _listing(table, shown, columns)
    footnote = f"The first {len(shown)} of {len(rows):,} rows." if len(rows) > len(shown) else ""
    body = [[str(row), *rest] for row, rest in zip(shown, cells, strict=True)]
    return Grid(title, ["Row", *header], body, footnote, in_full=partial(_rows_in_full, table, rows))


def _rows_in_full(table: Table, rows: Sequence[int]) -> tuple[pd.DataFrame, str]:
    index = np.array(rows[:MAX_ROWS_IN_FULL]) - 1
    frame = table.frame.iloc[index]
    if table.lines is not None:
        frame.insert(0, "Line in file", table.lines[index], allow_duplicates=True)
    frame.insert(0, "Row", index + 1, allow_duplicates=True)
    return frame, f"These are the first {len(index):,} of {len(rows):,}." if len(rows) > len(index) else ""


def frame_grid(title: str, frame: pd.DataFrame) -> Grid:
    rows = [
        [f"{each:.6g}" if isinstance(each, float) else str(each) for each in row] for row in frame.astype(object).values
    ]
    return Grid(title, list(frame.columns), rows)


@dataclass(frozen=True)
class InfluentialRows:
    grid: Grid
    numbers: list[int]  # for each row of the grid
    flags: list[str]  # "review", "outside" or ""


FLAG_LABELS = {"review": "◆ Review this", "outside": "○ Outside the band", "": ""}
MIN_LISTED = 5


def influential_rows(result: Result, plot: Plot, finding: Finding, selected: Collection[int] = ()) -> InfluentialRows:
    """The rows to review, those outside the band, and the selected ones. `finding` fills the "without" column."""
    points, kind = plot.points, result.plan.choice.units.kind
    points = points.assign(size=points["relative"].abs()).sort_values(["review", "size"], ascending=False)
    if not (any_to_review := points["review"].any()):  # then nothing should look like an accusation
        points = points.assign(outside_band=False)
    is_among_the_first = np.arange(len(points)) < MIN_LISTED
    notable = points.index[points["review"] | points["outside_band"] | is_among_the_first].tolist()
    listed = notable[: _room(len(result.prepared.kinds))]
    rows = listed + sorted(set(selected) - set(listed))[:MAX_ROWS]
    without = points["without"]
    if without.isna().all():
        without = result.influence_plot(finding).points["without"]
    if kind == "row" and result.plan.sample.repeats_rows:
        without = {row: finding.quantity.without_row(row) for row in rows}
    columns, values = _listing(result.prepared, rows, columns_in_order(result))
    body, flags = [], []
    for row, name, cells in zip(rows, row_names(result, rows), values, strict=True):
        known = row in points.index
        flag = ""
        if known and points.at[row, "review"]:
            flag = "review"
        elif known and points.at[row, "outside_band"]:
            flag = "outside"
        influence = rounded(points.at[row, "relative"], 1) if known else NO_VALUE
        estimate = finding.display.full(without.get(row, math.nan))
        body.append([f"{row}: {name}" if name else str(row), FLAG_LABELS[flag], estimate, influence, *cells])
        flags.append(flag)
    subject = f"estimate for {finding.name}" if len(result.terms) > 1 else "estimate"
    notes = [f"For comparison, the {subject} is now {finding.value}."]
    if kind != "row":
        notes.append(f"Each {kind} is left out as a whole, and is listed here by its first row.")
    if len(notable) > len(listed):
        notes.append("The download of the influence table has the rest.")
    header = ["Row", "Note", f"{capitalised(subject)} without it", "Relative influence", *columns]
    if not any_to_review:
        header, *body = ([first, *rest] for first, _, *rest in (header, *body))
    return InfluentialRows(Grid(f"The {kind}s that pull hardest", header, body, " ".join(notes)), rows, flags)


def columns_in_order(result: Result) -> list[str]:
    """The table's columns, with those that the question uses first."""
    return list(dict.fromkeys([*result.plan.model.columns_used(), *result.prepared.kinds]))
