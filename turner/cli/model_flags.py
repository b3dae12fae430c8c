"""Flags made from the models' declared parameters."""

import os
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from turner.plugin import Model

PREFIX = "parameter_"


def use_models(folder: str | None) -> None:
    """Through the environment, so that worker processes find them too."""
    if folder:
        os.environ["TURNER_MODELS"] = os.path.expanduser(folder)


models_flag = click.option(
    "--models",
    metavar="FOLDER",
    expose_value=False,
    callback=lambda _context, _option, folder: use_models(folder),
    help="A folder of your own model files (or set TURNER_MODELS).",
)


class WithModelFlags(click.Command):
    """Gains a flag for every parameter of every model, but only once it is really being run."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        from turner.plugin.registry import models

        for word, following in zip(args, [*args[1:], None], strict=False):
            if word.partition("=")[0] == "--models":
                use_models(word.partition("=")[2] or following)
        self.params = [option for option in self.params if not str(option.name).startswith(PREFIX)]
        # Two models may use one name for a flag and for a value; the model that was named decides.
        in_turn = sorted(models().values(), key=lambda model: model.name in args)
        for name, parameter in {item.name: item for model in in_turn for item in model.parameters()}.items():
            flag = name.replace("_", "-")
            settings: dict[str, Any] = {"default": None} if parameter.kind == "flag" else {"multiple": True}
            spelled = f"--{flag}/--no-{flag}" if parameter.kind == "flag" else f"--{flag}"
            self.params.append(click.Option([spelled, PREFIX + name], hidden=True, **settings))
        return super().parse_args(ctx, args)


def as_number(text: str) -> Any:
    """The text itself if it is not a number, so that the usual check can name the fault."""
    for convert in (int, float):
        with suppress(ValueError):
            return convert(text)
    return text


def model_arguments(model: type["Model"], options: Mapping[str, Any]) -> dict[str, Any]:
    numeric = {item.name for item in model.parameters() if item.kind in ("number", "numbers", "whole_number")}
    given = {
        name.removeprefix(PREFIX): value
        for name, value in options.items()
        if name.startswith(PREFIX) and value not in (None, ())
    }
    return {name: [as_number(text) for text in value] if name in numeric else value for name, value in given.items()}
