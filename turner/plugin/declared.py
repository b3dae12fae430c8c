"""How a model's fields become its parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self, dataclass_transform

from turner.errors import TurnerError, listing
from turner.plugin.parameters import Parameter


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Declared:
    """Every subclass is a frozen dataclass, whose fields are made by the functions in parameters.py."""

    name: ClassVar[str] = ""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True)(cls)

    @classmethod
    def parameters(cls) -> list[Parameter]:
        return [replace(item.metadata["parameter"], name=item.name) for item in fields(cls)]  # type: ignore[arg-type]

    @classmethod
    def build(cls, arguments: Mapping[str, Any]) -> Self:
        """The model with these parameters, checked. None stands for a parameter's default."""
        declared = {parameter.name: parameter for parameter in cls.parameters()}
        given = {name: value for name, value in arguments.items() if value is not None}
        if unknown := given.keys() - declared.keys():
            raise TurnerError(
                f"The {cls.name} model has no parameter {listing(sorted(unknown))}; it takes {listing(declared)}."
            )
        for name, parameter in declared.items():
            if parameter.required and name not in given:
                raise TurnerError(f"The {cls.name} model needs {name} ({parameter.label}); name a column for it.")
        return cls(**{name: declared[name].checked(value) for name, value in given.items()})

    def arguments(self) -> dict[str, Any]:
        """The parameters as JSON values. An advanced parameter appears only when it is set."""
        found = {}
        for parameter in self.parameters():
            value = getattr(self, parameter.name)
            if isinstance(value, tuple):
                value = parameter.as_json(value)
            if value is not None or not parameter.advanced:
                found[parameter.name] = value
        return found

    def uses_advanced_parameters(self) -> bool:
        values = [(parameter, getattr(self, parameter.name)) for parameter in self.parameters()]
        return any(
            (parameter.advanced and value is not None) or (parameter.or_one_for_each and isinstance(value, tuple))
            for parameter, value in values
        )

    def column_kind(self, parameter: Parameter) -> str:
        """How to read a column parameter, for a model whose other parameters decide that."""
        return parameter.kind

    def column_parameters(self) -> list[tuple[Parameter, tuple[str, ...]]]:
        """Each column parameter that is set, of the kind that it is read as, with its columns."""
        found = []
        for parameter in self.parameters():
            if parameter.names_columns and (value := getattr(self, parameter.name)) is not None:
                as_read = replace(parameter, kind=self.column_kind(parameter))
                found.append((as_read, value if isinstance(value, tuple) else (value,)))
        return found

    def columns_used(self) -> list[str]:
        return [name for _, names in self.column_parameters() for name in names]

    @classmethod
    def name_of_kind(cls, kind: str) -> str | None:
        """The name of the first parameter of that kind."""
        return next((item.name for item in fields(cls) if item.metadata["parameter"].kind == kind), None)  # type: ignore[arg-type]

    def value_of_kind(self, kind: str) -> Any:
        name = self.name_of_kind(kind)
        return None if name is None else getattr(self, name)

    @property
    def trials_column_name(self) -> str | None:
        return self.value_of_kind("trials_column")

    @property
    def binary(self) -> bool:
        """True if y holds a yes/no outcome as 1 and 0."""
        return any(item.name == "y" and self.column_kind(item) == "outcome_column" for item in self.parameters())
