"""What was asked for, checked and in a form that can be saved."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from turner.checks import QUESTIONS
from turner.checks.common.replies import Reply
from turner.limits import MAX_RESAMPLES, MAX_SEED, MIN_RESAMPLES
from turner.plugin import Model
from turner.plugin.parameters import in_range, one_of
from turner.plugin.registry import find_model
from turner.prepare.row_settings import ROW_ARGUMENTS, RowSettings, as_list, column_name
from turner.resampling.choice import SCHEMES
from turner.resampling.families import find_family

DEFAULT_RESAMPLES = 9999


@dataclass(frozen=True)
class Settings:
    model: Model
    strata: str | None = None
    cluster: str | None = None
    scheme: str = "auto"
    block_length: float | None = None
    family: str | None = None
    resamples: int | str = DEFAULT_RESAMPLES
    seed: int = 1
    exclude: tuple[int, ...] = ()
    rows: RowSettings = field(default_factory=RowSettings)

    @classmethod
    def build(
        cls,
        /,
        model: str,
        *,
        strata: str | None = None,
        cluster: str | None = None,
        scheme: str = "auto",
        block_length: float | str | None = None,
        family: str | None = None,
        resamples: int | str = DEFAULT_RESAMPLES,
        seed: int = 1,
        exclude: Iterable[int] | int | None = (),
        **parameters: Any,
    ) -> "Settings":
        """From the arguments of `analyze`."""
        if not (isinstance(resamples, str) and resamples == "auto"):
            resamples = in_range("resamples", resamples, MIN_RESAMPLES, MAX_RESAMPLES, whole=True)
        length = None if block_length in (None, "auto") else in_range("block_length", block_length, 1, 10**7)
        kind = find_model(model)
        # A model's own parameter wins over a setting of the same name.
        own = {parameter.name for parameter in kind.parameters()}
        about_rows = {name: parameters.pop(name) for name in ROW_ARGUMENTS if name in parameters and name not in own}
        rows = RowSettings.build(about_rows)
        for item in rows.confirmed:
            one_of("A check in confirmed", Reply.parse(item).code, QUESTIONS)
        return cls(
            model=kind.build(parameters),
            strata=column_name("strata", strata),
            cluster=column_name("cluster", cluster),
            scheme=one_of("scheme", scheme, ("auto", *SCHEMES)),
            block_length=int(length) if length and length.is_integer() else length,
            family=None if family is None else find_family(family).name,
            resamples=resamples,
            seed=in_range("seed", seed, 0, MAX_SEED, whole=True),
            exclude=tuple(
                sorted({in_range("A row in exclude", row, 1, 10**9, whole=True) for row in as_list(exclude)})
            ),
            rows=rows,
        )

    @property
    def first_resamples(self) -> int:
        """How many are drawn; for "auto", in the first round."""
        return self.resamples if isinstance(self.resamples, int) else DEFAULT_RESAMPLES

    def arguments(self) -> dict[str, Any]:
        """Every argument of `analyze` but the data, as JSON values. `build(**arguments)` gives these settings back."""
        own = {name: value for name, value in vars(self).items() if name not in ("model", "rows")}
        return {
            "model": self.model.name,
            **self.model.arguments(),
            **own,
            "exclude": list(self.exclude),
            **self.rows.arguments(),
        }

    @property
    def draws_rows(self) -> bool:
        """False if the scheme that was asked for makes new values, or blocks."""
        return self.scheme in ("auto", "case", "cluster") and self.family is None and self.block_length is None
