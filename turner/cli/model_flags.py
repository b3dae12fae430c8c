"""Flags made from the models' declared parameters."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from turner.errors import TurnerError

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


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


class WithModelFlags(click.Command):
    """Gains a flag for every parameter of every model, but only once it is really being run."""

    own_params: list[click.Parameter] | None = None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        from turner.plugin.registry import models

        for word, following in zip(args, [*args[1:], None], strict=False):
            if word.partition("=")[0] == "--models":
                use_models(word.partition("=")[2] or following)
        self.own_params = self.own_params or self.params
        named = [model for model in models().values() if model.name in args]
        taken = {_flag(item.name) for model in named for item in model.parameters()}
        self.params = [option for option in self.own_params if taken.isdisjoint(option.opts)]  # the model's own win
        in_use = {flag for option in self.params for flag in option.opts}
        # Two models may use one name for a flag and for a value; the model that was named decides.
        in_turn = sorted(models().values(), key=lambda model: model.name in args)
        for name, parameter in {item.name: item for model in in_turn for item in model.parameters()}.items():
            if (flag := _flag(name)) in in_use:
                continue
            settings: dict[str, Any] = {"default": None} if parameter.kind == "flag" else {"multiple": True}
            spelled = f"{flag}/--no-{flag[2:]}" if parameter.kind == "flag" else flag
            self.params.append(click.Option([spelled, PREFIX + name], hidden=True, **settings))
        return super().parse_args(ctx, args)


def as_number(text: str) -> Any:
    """The text itself if it is not a number, so that the usual check can name the fault."""
    for convert in (int, float):
        with suppress(ValueError):
            return convert(text)
    return text


def split_pair(text: str, sign: str, flag: str, usage: str) -> tuple[str, str]:
    """At the first `sign`, or after a name in backticks."""
    if (found := re.fullmatch(f"`((?:[^`]|``)*)`{sign}(.*)|([^{sign}]*){sign}(.*)", text, re.DOTALL)) is None:
        raise TurnerError(f"{flag} takes {usage}, not {text!r}.")
    return (found[3].strip(), found[4]) if found[1] is None else (found[1].replace("``", "`"), found[2])


def model_arguments(model: type["Model"], options: Mapping[str, Any]) -> dict[str, Any]:
    given = {
        name.removeprefix(PREFIX): value
        for name, value in options.items()
        if name.startswith(PREFIX) and value not in (None, ())
    }
    for parameter in model.parameters():
        if (texts := given.get(parameter.name)) is None:
            continue
        if parameter.kind in ("number", "numbers", "whole_number"):
            given[parameter.name] = [as_number(text) for text in texts]
        elif parameter.kind == "shares":
            given[parameter.name] = {text.rpartition("=")[0]: as_number(text.rpartition("=")[2]) for text in texts}
        elif parameter.kind == "pairs":
            given[parameter.name] = [split_pair(text, ":", _flag(parameter.name), "COL:COL") for text in texts]
        elif parameter.kind == "references":
            given[parameter.name] = dict(split_pair(text, "=", _flag(parameter.name), "COL=VALUE") for text in texts)
    return given
