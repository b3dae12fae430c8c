"""Which scheme a model and its data get, and why."""

from dataclasses import dataclass

import numpy as np

from turner.errors import TurnerError, listing
from turner.plugin import Fitted, Model, Sample
from turner.plugin.parameters import in_range
from turner.resampling.blocks import Blocks, automatic_length
from turner.resampling.cases import case_scheme
from turner.resampling.families import FAMILIES, find_family
from turner.resampling.responses import Parametric, Residuals, Smoothed
from turner.resampling.scheme import Scheme
from turner.resampling.units import Units, block_units, rows_or_clusters, stratum_rows
from turner.resampling.white import white_p_value

SCHEMES = {
    "case": "whole rows",
    "cluster": "whole clusters",
    "residual": "the residuals (what the fit leaves unexplained)",
    "residual-raw": "the residuals, unadjusted",
    "wild": "each residual's sign",
    "smoothed": "the values, with a little noise added",
    "parametric": "values from a fitted distribution",
    "block": "blocks of neighbouring rows",
    "circular": "blocks of neighbouring rows, wrapping around the end",
    "stationary": "blocks of neighbouring rows, of random lengths",
}
WHITE_LEVEL = 0.05  # as in the paper
OFTEN_LOST = 0.25  # of the resamples; what is left of them would not be trusted
BLOCK_SCHEMES = ("block", "circular", "stationary")


@dataclass(frozen=True, eq=False)
class Choice:
    name: str
    explanation: str
    main: Scheme
    cases: Scheme  # draws whole units, as the diagnostics need; often `main` itself
    units: Units
    automatic: bool
    white_p: float | None = None
    block_length: float | None = None


def schemes_for(
    model: type[Model] | Model, clustered: bool = False, stratified: bool = False, weighted: bool = False
) -> list[str]:
    """The names of the schemes that make sense, before any data are seen."""
    if clustered:
        return ["cluster"]
    kind = model if isinstance(model, type) else type(model)
    names = ["case"]
    is_measurement = model.measures_y and not (isinstance(model, Model) and (model.binary or not model.y_stands_alone))
    if kind.fitted is not Model.fitted and not weighted:
        names += ["residual", "residual-raw", "wild", "parametric"]
    elif is_measurement and not weighted:
        names += ["smoothed", "parametric"]
    return names if stratified else [*names, *BLOCK_SCHEMES]


def _check_request(model: Model, sample: Sample, name: str) -> None:
    clustered, stratified = sample.clusters is not None, sample.strata is not None
    offered = schemes_for(model, clustered, stratified, sample.is_weighted)
    if name in offered:
        return
    if name == "cluster":
        raise TurnerError("The cluster scheme needs to know the clusters; name their column with cluster.")
    setting = ""
    if clustered:
        setting = " with clusters"
    elif stratified and name in BLOCK_SCHEMES:
        setting = " with strata"
    elif sample.is_weighted:
        setting = " with survey weights"
    raise TurnerError(
        f"The {name} scheme does not suit the {model.name} model{setting}; use 'auto' or one of {listing(offered)}."
    )


def _chance_of_losing_a_category(fit: Fitted) -> float:
    """The chance that a resample of whole rows loses a category. It misses k given rows with chance about exp(-k)."""
    lone_rows = np.count_nonzero(fit.leverage > 1 - 1e-9)
    sizes = np.count_nonzero(fit.predictors, axis=0)
    return float(1 - (1 - np.exp(-1)) ** lone_rows * np.prod(1 - np.exp(-sizes[sizes > 1])))


def _automatic(model: Model, sample: Sample, white_p: float | None, fit: Fitted | None) -> tuple[str, str]:
    if sample.clusters is not None:
        return "cluster", "rows of one cluster tend to resemble each other"
    if model.default_scheme in schemes_for(model, stratified=sample.strata is not None, weighted=sample.is_weighted):
        return str(model.default_scheme), "that suits this kind of question"
    if fit is None:
        return "case", "that assumes only that the rows are independent"
    if _chance_of_losing_a_category(fit) > OFTEN_LOST:
        return "residual", "some categories have so few rows that resampling whole rows would often lose one"
    if white_p is None:
        return "case", "White's test for unequal scatter cannot be run on these rows and predictors"
    if white_p > WHITE_LEVEL:
        return "residual", f"White's test found no sign of unequal scatter around the fit (p = {white_p:.3g})"
    return "case", f"White's test found unequal scatter around the fit (p = {max(white_p, 1e-300):.2g})"


def _block_length(model: Model, sample: Sample, name: str, given: float | None) -> float:
    if given is None:
        return automatic_length(model, sample, name)
    return in_range("block_length", given, 1, len(sample) // 2, whole=name != "stationary")


def _implied(name: str, sample: Sample, block_length: float | None, family: str | None) -> str:
    """The scheme that the other settings ask for."""
    if name == "auto" and family is not None:
        return "parametric"
    if name == "auto" and block_length is not None:
        return "block"
    return "cluster" if name == "case" and sample.clusters is not None else name


def _explanation(name: str, sample: Sample, block_length: float | None, family: str | None, reason: str) -> str:
    what = SCHEMES[name]
    if block_length is not None:
        what += f" ({block_length:g} rows long{' on average' if name == 'stationary' else ''})"
    elif name == "parametric":
        what += f" ({family or 'normal'})"
    if sample.strata is not None:
        what += " within each stratum"
    elif sample.groups is not None and name not in ("cluster", *BLOCK_SCHEMES):
        what += " within each group"
    return f"Turner resampled {what}, because {reason}."


def choose_scheme(model: Model, sample: Sample, name: str, block_length: float | None, family: str | None) -> Choice:
    fit = None if sample.is_weighted else model.fitted(sample)
    white_p = None if fit is None else white_p_value(fit)
    name, reason = _implied(name, sample, block_length, family), "that was requested"
    if automatic := name == "auto":
        name, reason = _automatic(model, sample, white_p, fit)
    _check_request(model, sample, name)
    if family is not None and name != "parametric":
        raise TurnerError(f"family applies only to the parametric scheme, not to {name!r}; leave one of them out.")
    if block_length is not None and name not in BLOCK_SCHEMES:
        raise TurnerError(f"block_length applies only to {listing(BLOCK_SCHEMES)}, not to {name!r}; leave it out.")

    if name in BLOCK_SCHEMES:
        block_length = _block_length(model, sample, name, block_length)
        units = block_units(sample, block_length)
        cases: Scheme = Blocks(sample, name, block_length, units)
    else:
        units = sample.once(rows_or_clusters)
        _check_units(units)
        cases = case_scheme(model, sample)
    draws_units = name in ("case", "cluster", *BLOCK_SCHEMES)
    return Choice(
        name=name,
        explanation=_explanation(name, sample, block_length, family, reason),
        main=cases if draws_units else _response_scheme(model, sample, name, family, regression=fit is not None),
        cases=cases,
        units=units,
        automatic=automatic,
        white_p=white_p,
        block_length=block_length,
    )


def _check_units(units: Units) -> None:
    if units.stratum_sizes.max() < 2:
        where = "There is only one" if len(units) == 1 else "Each stratum or group holds only one"
        raise TurnerError(
            f"{where} {units.kind}, so there is nothing to resample; choose another column for the clusters or strata."
        )


def _response_scheme(model: Model, sample: Sample, name: str, family: str | None, regression: bool) -> Scheme:
    if regression:
        if family not in (None, "normal"):
            raise TurnerError(f"A regression's errors can be drawn only from the normal family, not {family!r}.")
        return Residuals(sample, model, name)
    if name == "smoothed":
        return Smoothed(sample)
    if family is None:
        raise TurnerError(f"The parametric scheme needs a family; choose one of {listing(FAMILIES)}.")
    for rows in sample.once(stratum_rows):
        find_family(family).check(sample.y[rows], sample.rows[rows])
    return Parametric(sample, find_family(family))
