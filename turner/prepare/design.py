"""From a regression's predictors, and what was asked of their shapes, to its design."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from turner.errors import TurnerError, listing, nearest
from turner.notes import Note
from turner.plugin import Model
from turner.plugin.encoding import Encoding, Predictor
from turner.plugin.levels import match_level
from turner.prepare.columns import Columns, check_size, levels_of
from turner.text import row_list

# By the least number of observations: the quantiles at which Harrell puts the knots.
KNOTS = {100: (0.05, 0.275, 0.5, 0.725, 0.95), 30: (0.05, 0.35, 0.65, 0.95), 0: (0.1, 0.5, 0.9)}
MAX_KNOTS = max(map(len, KNOTS.values()))
# A level is rare under this share of the observations, held between these two numbers of them.
RARE_SHARE, ALWAYS_RARE, NEVER_RARE = 0.02, 5, 30
MAX_UNPOOLED = 100  # so that pooling always brings a category within the limit on terms


@dataclass(frozen=True)
class Shapes:
    """What a model's parameters ask for. They are found by kind, since a user's model may use their names."""

    logged: tuple[str, ...] = ()
    bent: tuple[str, ...] = ()
    pooled: tuple[str, ...] = ()
    pairs: tuple[tuple[str, str], ...] = ()
    references: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, model: Model) -> "Shapes":
        return cls(**{kind: model.value_of_kind(kind) or () for kind in cls.__dataclass_fields__})


def shapeable(outcomes: Sequence[str], predictors: Sequence[str], kinds: Mapping[str, str]) -> dict[str, list[str]]:
    """For each kind of shaping parameter, the columns that it can name."""
    amounts = [name for name in predictors if kinds[name] in ("number", "date")]
    categories = [name for name in predictors if name not in amounts]
    numbers = [name for name in (*outcomes, *amounts) if kinds[name] == "number"]
    return {"logged": numbers, "bent": amounts, "pooled": categories, "references": categories, "pairs": [*predictors]}


def check_shapes(model: Model, kinds: Mapping[str, str]) -> None:
    shapes, outcome = Shapes.of(model), model.value_of_kind("number_column")
    if shapes == Shapes():
        return
    allowed = shapeable([outcome] if outcome else [], model.value_of_kind("predictor_columns") or (), kinds)
    for kind, named, which in (
        ("logged", shapes.logged, "number columns"),
        ("bent", shapes.bent, "predictors that are numbers or dates"),
        ("pooled", shapes.pooled, "predictors that are categories"),
        ("references", [name for name, _ in shapes.references], "predictors that are categories"),
        ("pairs", [name for pair in shapes.pairs for name in pair], "predictors"),
    ):
        if wrong := [name for name in named if name not in allowed[kind]]:
            remedy = f"choose among {listing(allowed[kind])}" if allowed[kind] else "it has none, so leave that out"
            raise TurnerError(f"{model.name_of_kind(kind)} is for the model's {which}, not {wrong[0]!r}; {remedy}.")
    if (shapes.bent or shapes.pairs) and not getattr(model, "intercept", True):
        raise TurnerError("A bend or an interaction needs an intercept to start from; include one.")


def require_positive(reader: Columns, name: str, values: np.ndarray) -> np.ndarray:
    if (values <= 0).any():
        rows = row_list(np.unique(reader.row_numbers[values <= 0]))
        raise TurnerError(
            f"{name!r} is zero or negative in {rows}, so it has no logarithm there; correct or filter out those "
            "rows, or do without the logarithm."
        )
    return values


def rare_levels(sizes: np.ndarray) -> np.ndarray:
    is_rare = sizes < np.clip(RARE_SHARE * sizes.sum(), ALWAYS_RARE, NEVER_RARE)
    is_rare[np.argsort(-sizes, kind="stable")[MAX_UNPOOLED:]] = True
    return is_rare


def _pool(reader: Columns, whole: Predictor, sizes: np.ndarray) -> tuple[Predictor, np.ndarray]:
    """The category with its rare levels pooled, and the new code of each level."""
    is_rare, name = rare_levels(sizes), whole.column
    if is_rare.sum() < 2:
        return whole, np.arange(len(sizes))
    if is_rare.all():
        raise TurnerError(f"Every value of {name!r} is rare, so pooling would leave nothing to compare; remove it.")
    labels, other = np.array(whole.levels, object), "Other"
    while match_level(other, labels[~is_rare].tolist()) is not None:
        other += " (rare)"
    text = f"In {name!r}, {is_rare.sum():,} rare values count as one, {other!r}: {listing(labels[is_rare], 6)}."
    reader.notes.append(Note("pooled", "info", text, column=name))
    pooled = replace(whole, levels=(*labels[~is_rare], other), pooled=frozenset(labels[is_rare]), pooled_as=other)
    return pooled, np.where(is_rare, (~is_rare).sum(), (~is_rare).cumsum() - 1)


def _reference_code(reader: Columns, category: Predictor, wanted: str) -> int:
    name = category.column
    if (code := match_level(wanted, category.levels)) is not None:
        return code
    everywhere = levels_of(reader.unfiltered, name)
    if match_level(wanted, everywhere) is None:
        remedy = f"did you mean {close!r}? Choose" if (close := nearest(wanted, everywhere)) else "choose"
        raise TurnerError(f"{name!r} never has the value {wanted!r}; {remedy} one of {listing(category.levels)}.")
    text = f"Too few of these rows have {name} = {wanted}, so the others are compared against {category.levels[0]}."
    reader.notes.append(Note("coding", "info", text, column=name))
    return 0


def _category(reader: Columns, name: str, shapes: Shapes, copies: np.ndarray | None) -> tuple[Predictor, np.ndarray]:
    codes, levels = reader.categories(name)
    if len(levels) < 2:
        raise TurnerError(f"{name!r} never changes, so it has no slope of its own; remove it.")
    category = Predictor(name, levels)
    if name in shapes.pooled:
        category, new_codes = _pool(reader, category, np.bincount(codes, copies))
        codes = new_codes[codes]
    if (wanted := dict(shapes.references).get(name)) is not None:
        first = _reference_code(reader, category, wanted)
        order = sorted(range(len(category.levels)), key=lambda code: code != first)
        category, codes = (
            replace(category, levels=tuple(category.levels[code] for code in order)),
            np.argsort(order)[codes],
        )
    return category, codes


def _knots(name: str, values: np.ndarray, copies: np.ndarray | None) -> tuple[float, ...]:
    """A spline's knots, at quantiles of the data, or of the distinct values where ties would merge them."""
    observations = len(values) if copies is None else copies.sum()
    shares = next(shares for least, shares in KNOTS.items() if observations >= least)
    knots = np.unique(np.quantile(values, shares, method="inverted_cdf", weights=copies))
    if len(knots) < len(shares):
        knots = np.unique(np.quantile(np.unique(values), shares, method="inverted_cdf"))
    if len(knots) < 3:
        raise TurnerError(f"{name!r} needs 3 or more different values to bend; leave it a straight line.")
    return tuple(knots.tolist())


def _amount(reader: Columns, name: str, shapes: Shapes, copies: np.ndarray | None) -> tuple[Predictor, np.ndarray]:
    values = reader.numbers(name)
    amount = Predictor(
        name,
        first_date=reader.values(name).min() if reader.table.kinds[name] == "date" else None,
        is_logged=name in shapes.logged,
        knots=_knots(name, values, copies) if name in shapes.bent else (),
    )
    return amount, require_positive(reader, name, values) if amount.is_logged else values


def read_design(
    reader: Columns, names: tuple[str, ...], model: Model, copies: np.ndarray | None
) -> tuple[np.ndarray, Encoding]:
    """The design, as rows x terms, and the encoding that made it."""
    shapes, predictors, values = Shapes.of(model), list[Predictor](), list[np.ndarray]()
    rows, terms, needs_reference = len(reader.kept), 0, getattr(model, "intercept", True)
    for name in names:
        is_amount = reader.table.kinds[name] in ("number", "date")
        predictor, column = (_amount if is_amount else _category)(reader, name, shapes, copies)
        if not is_amount:
            remedy = "pool its rare values, or use fewer" if model.name_of_kind("pooled") else "use fewer"
            levels = len(predictor.levels)
            check_size(rows, terms + levels - 1, f"{name!r} has {levels:,} different values", remedy)
            predictor, needs_reference = replace(predictor, has_reference=needs_reference), True
        predictors.append(predictor)
        values.append(column)
        terms += len(predictor.terms)
        check_size(rows, terms, "There are too many predictors")
    pairs = tuple((names.index(first), names.index(second)) for first, second in shapes.pairs)
    encoding = Encoding(tuple(predictors), pairs, logs_outcome=model.value_of_kind("number_column") in shapes.logged)
    check_size(rows, int(encoding.edges[-1]), "There are too many interactions")
    return encoding.design(np.column_stack(values)), encoding
