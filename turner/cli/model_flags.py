"""Flags made from declarations: the row options, and the models' parameters."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from turner.plugin import Model

PREFIX = "parameter_"


def use_models(folder: str | None) -> None:
    """Names a folder of models through the environment, so that worker processes find them too."""
    if folder:
        os.environ["TURNER_MODELS"] = os.path.expanduser(folder)


models_flag = click.option(
    "--models",
    metavar="FOLDER",
    expose_value=False,
    callback=lambda _context, _option, folder: use_models(folder),
    help="A folder of your own model files (or set TURNER_MODELS).",
)


def _option(flag: str, name: str, is_switch: bool, repeats: bool, **shown: Any) -> click.Option:
    spelled = f"{flag}/--no-{flag[2:]}" if is_switch else flag
    return click.Option([spelled, name], default=None, multiple=repeats and not is_switch, **shown)


class WithModelFlags(click.Command):
    """A command that gains a flag for every row option and model's parameter, once it is really being run."""

    own_params: list[click.Parameter] | None = None

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        from turner.plugin.registry import models
        from turner.prepare.row_settings import ROW_OPTIONS

        for word, following in zip(args, [*args[1:], None], strict=False):
            if word.partition("=")[0] == "--models":
                use_models(word.partition("=")[2] or following)
        self.own_params = self.own_params or self.params
        about_rows = [
            _option(f"--{each.flag}", name, each.is_switch, each.repeats, metavar=each.metavar, help=each.help)
            for name, each in ROW_OPTIONS.items()
        ]
        named = [model for model in models().values() if model.name in args]
        taken = {f"--{item.flag}" for model in named for item in model.parameters()}  # the model's own win
        self.params = [each for each in (*about_rows, *self.own_params) if taken.isdisjoint(each.opts)]
        in_use = {flag for option in self.params for flag in option.opts}
        # Two models may use one name for a flag and for a value; the model that was named decides.
        in_turn = sorted(models().values(), key=lambda model: model.name in args)
        for name, parameter in {item.name: item for model in in_turn for item in model.parameters()}.items():
            if (flag := f"--{parameter.flag}") not in in_use:
                self.params.append(_option(flag, PREFIX + name, parameter.kind == "flag", repeats=True, hidden=True))
        return super().parse_args(ctx, args)


def model_arguments(model: type["Model"], options: Mapping[str, Any]) -> dict[str, Any]:
    given = {
        name.removeprefix(PREFIX): value
        for name, value in options.items()
        if name.startswith(PREFIX) and value not in (None, ())
    }
    declared = {parameter.name: parameter for parameter in model.parameters()}
    return {name: declared[name].from_flag(value) if name in declared else value for name, value in given.items()}
