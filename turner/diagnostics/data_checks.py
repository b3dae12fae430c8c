"""Checks on the data: enough of it, and not ruled by a few rows."""

from collections.abc import Iterator

import numpy as np

from turner.control import check_cancelled
from turner.diagnostics.findings import Findings
from turner.inference.evidence import Evidence
from turner.notes import Note, Remedy
from turner.plugin.prepare import row_list

ENOUGH = {"row": 20, "cluster": 20, "block": 6}
TOO_FEW = {"row": 8, "cluster": 6, "block": 3}
ENOUGH_IN_GROUP = 10
ROWS_PER_TERM = 5
ENOUGH_EVENTS = 5


def _shortage(evidence: Evidence) -> tuple[str, bool] | None:
    """What there is too little of, and whether far too little."""
    sample, units, terms = evidence.sample, evidence.choice.units, len(evidence.terms)
    kind, rows = units.kind, len(sample)
    if sample.groups is not None and kind != "block":
        members = (units.of_row[group] for group in sample.group_slices())
        smallest = min(len(group if kind == "row" else np.unique(group)) for group in members)
        if smallest < ENOUGH_IN_GROUP:
            return f"The smallest group has only {smallest} {kind}{'s' * (smallest > 1)}.", smallest < 4
    if len(units) < ENOUGH[kind]:
        return f"The answer rests on only {len(units)} {kind}s.", len(units) < TOO_FEW[kind]
    if rows < ENOUGH["row"]:
        return f"The answer rests on only {rows} rows.", rows < TOO_FEW["row"]
    if sample.groups is None and rows < ROWS_PER_TERM * terms:
        return f"There are only {rows} rows for {terms} terms.", rows < 2 * terms
    if evidence.model.binary and evidence.advice.method != "textbook":
        events = int(min(sample.y.sum(), rows - sample.y.sum()))
        if events < ENOUGH_EVENTS * terms:
            return f"Only {events} rows have the rarer outcome.", events < ENOUGH_EVENTS
    return None


def few_rows(findings: Findings) -> Iterator[Note]:
    if shortage := _shortage(findings.evidence):
        kind = "clusters" if findings.evidence.choice.units.kind == "cluster" else "rows"
        text = (
            f"{shortage[0]} So few may not show how varied the data can be, and the interval may be too narrow. "
            f"Collect more {kind} if you can."
        )
        yield Note(f"few-{kind}", "warning", text, severe=shortage[1])


def small_strata(findings: Findings) -> Iterator[Note]:
    units = findings.evidence.choice.units
    lone = int((units.layer_sizes == 1).sum())
    if lone and findings.evidence.sample.strata is not None:
        text = (
            f"{lone:,} of {len(units.layer_sizes):,} strata hold a single {units.kind}, which resampling cannot vary, "
            "so the interval is too narrow. Merge small strata, or do without them."
        )
        remedy = Remedy("Do without strata", {"strata": None})
        yield Note("small-strata", "warning", text, remedy, severe=lone > len(units) / 4)


def _top_share(squares: np.ndarray, top: int, total: float) -> float:
    check_cancelled()
    return float(np.partition(np.nan_to_num(squares), -top)[-top:].sum() / total) if total > 0 else 0.0


def heavy_tail(findings: Findings) -> Iterator[Note]:
    evidence, jackknife = findings.evidence, findings.jackknife
    units, residuals = jackknife.units, findings.residuals
    if len(units) < 10 or not evidence.model.smooth:
        return
    top = int(np.clip(round(len(units) / 20), 2, 10))
    # Small samples are lumpy by chance, and a slope's influence is lumpier than a mean's even on
    # normal data. So either the residuals must be lumpy too, or the share must be extreme.
    usual, extreme = max(0.5, 0.42 + 4.5 / len(units)), max(0.5, min(0.97, 0.45 + 3.5 / np.sqrt(len(units))))
    lumpy = False
    if residuals is not None and not evidence.model.binary:
        squares = np.bincount(units.of_row, residuals) ** 2
        lumpy = _top_share(squares, top, squares.sum()) > usual
    terms = [term for term in findings.resampled_terms if evidence.terms[term].shown_as != "log"]
    totals = jackknife.squares.sum(axis=0)
    shares = {term: _top_share(jackknife.pulls[:, term] ** 2, top, totals[term]) for term in terms}
    if found := [term for term, share in shares.items() if share > (usual if lumpy else extreme)]:
        share = max(shares[term] for term in found)
        text = (
            f"Just {top} of {len(units):,} {units.kind}s cause {share:.0%} of the uncertainty{findings.named(found)}. "
            f"More extreme {units.kind}s may exist that the data have not shown, so the interval may be too narrow. "
            "Check the most extreme ones, and collect more if you can."
        )
        yield Note("heavy-tail", "warning", text)
    elif found := [term for term in terms if _wild(findings.replicates[:, term])]:
        text = (
            f"A few resamples give wildly different answers{findings.named(found)}, as when dividing by a number near "
            "zero. The standard error means little, and the truth may lie far outside the interval. Collect more rows."
        )
        yield Note("heavy-tail", "warning", text)


def _wild(values: np.ndarray) -> bool:
    check_cancelled()
    low, high = np.quantile(values, [0.05, 0.95])
    return bool(values.std() > high - low > 0)


def unequal_variance(findings: Findings) -> Iterator[Note]:
    evidence = findings.evidence
    choice, sample = evidence.choice, evidence.sample
    if choice.white_p is not None and choice.white_p <= 0.05:
        found = "The scatter around the fit is wider in some places than in others (White's test)."
        if choice.name in ("residual", "residual-raw", "parametric"):
            text = f"{found} This scheme assumes it is equal, so the interval may be too narrow. Resample whole rows."
            yield Note(
                "unequal-variance", "warning", text, Remedy("Resample whole rows", {"scheme": "case", "family": None})
            )
        else:
            yield Note("unequal-variance", "info", f"{found} The interval allows for that; a textbook one would not.")
    elif sample.groups is not None and not evidence.model.binary:
        spreads = [sample.y[rows].std(ddof=1) for rows in sample.group_slices()]
        if max(spreads) > 2 * min(spreads):
            text = (
                "One group varies more than twice as much as another. The interval allows for that, but a "
                "permutation test does not."
            )
            yield Note("unequal-variance", "info", text)


def influential_rows(findings: Findings) -> Iterator[Note]:
    jackknife = findings.jackknife
    if rows := findings.rows_to_review:
        text = (
            f"The answer leans heavily on {row_list(rows)}. Check {'it' if len(rows) == 1 else 'them'} for mistakes, "
            "and "
            "compare the answer with and without. An unusual row is a reason to check it, not to delete it."
        )
        yield Note("influential-rows", "warning", text)
    if len(jackknife.tracked) < len(jackknife.units):
        kind = jackknife.units.kind
        rest = {
            "exact": "",
            "one-step": " The influence of the others is a close approximation.",
            "sampled": " The influence of the others was not worked out.",
        }[jackknife.accuracy]
        picked = "most unusual" if jackknife.accuracy == "sampled" else "most influential"
        text = (
            f"The search for influential rows followed {len(jackknife.tracked):,} {kind}s: the {picked}, and some at "
            f"random.{rest}"
        )
        yield Note("tracked-rows" if jackknife.accuracy == "exact" else "approximation", "info", text)
