"""What was asked for, checked and in a form that can be saved."""

from dataclasses import dataclass, field
from typing import Any

from turner.checks import QUESTIONS
from turner.checks.common.replies import Reply
from turner.limits import MAX_RESAMPLES, MAX_SEED, MIN_RESAMPLES
from turner.plugin import Model
from turner.plugin.parameters import as_list, in_range, one_of
from turner.plugin.registry import find_model
from turner.prepare.option_kinds import column_name
from turner.prepare.row_settings import ROW_OPTIONS, RowSettings
from turner.resampling.choice import SCHEMES
from turner.resampling.families import find_family

DEFAULT_RESAMPLES = 9999
SAMPLING = ("strata", "cluster", "scheme", "block_length", "family", "resamples", "seed", "exclude")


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
    def build(cls, /, model: str, **arguments: Any) -> "Settings":
        """The settings that these arguments of `analyze` ask for, checked."""
        kind = find_model(model)
        asked = {name: arguments.pop(name, getattr(cls, name)) for name in SAMPLING}
        own = {parameter.name for parameter in kind.parameters()}  # each wins over a row option of its name
        rows = RowSettings.build({name: arguments.pop(name, None) for name in ROW_OPTIONS if name not in own})
        for item in rows.confirmed:
            one_of("A check in confirmed", Reply.parse(item).code, QUESTIONS)
        resamples, length, family = asked["resamples"], asked["block_length"], asked["family"]
        if not (isinstance(resamples, str) and resamples == "auto"):
            resamples = in_range("resamples", resamples, MIN_RESAMPLES, MAX_RESAMPLES, whole=True)
        length = None if length in (None, "auto") else in_range("block_length", length, 1, 10**7)
        exclude = {in_range("A row in exclude", row, 1, 10**9, whole=True) for row in as_list(asked["exclude"])}
        return cls(
            model=kind.build(arguments),
            strata=column_name("strata", asked["strata"]),
            cluster=column_name("cluster", asked["cluster"]),
            scheme=one_of("scheme", asked["scheme"], ("auto", *SCHEMES)),
            block_length=int(length) if length and length.is_integer() else length,
            family=None if family is None else find_family(family).name,
            resamples=resamples,
            seed=in_range("seed", asked["seed"], 0, MAX_SEED, whole=True),
            exclude=tuple(sorted(exclude)),
            rows=rows,
        )

    @property
    def first_resamples(self) -> int:
        """How many resamples are drawn; for "auto", in the first round."""
        return self.resamples if isinstance(self.resamples, int) else DEFAULT_RESAMPLES

    def arguments(self) -> dict[str, Any]:
        """Every argument of `analyze` but the data, as JSON values. `build(**arguments)` gives these settings back."""
        own = {name: getattr(self, name) for name in SAMPLING} | {"exclude": list(self.exclude)}
        return {"model": self.model.name, **self.model.arguments(), **own, **self.rows.arguments()}

    @property
    def draws_rows(self) -> bool:
        """False if the scheme that was asked for makes new values, or blocks."""
        return self.scheme in ("auto", "case", "cluster") and self.family is None and self.block_length is None
