"""turner models"""

from typing import TYPE_CHECKING

import click

from turner.cli.model_flags import models_flag
from turner.cli.terminal import printable

if TYPE_CHECKING:
    from turner.plugin.parameters import Parameter

_REPEATED = {"shares": "GROUP=SHARE", "pairs": "COL:COL", "references": "COL=VALUE"}
_REPEATED |= dict.fromkeys(("logged", "bent", "pooled"), "COL")


def _usage(parameter: "Parameter") -> str:
    flag = parameter.name.replace("_", "-")
    if parameter.kind == "flag":
        return f"[--no-{flag}]" if parameter.default else f"[--{flag}]"
    value = "COL" if parameter.names_columns else "|".join(parameter.choices)
    if parameter.kind in _REPEATED:
        return f"[--{flag} {_REPEATED[parameter.kind]}]..."
    usage = f"--{flag} {value or ('VALUE' if parameter.kind in ('level', 'text') else 'N')}"
    if not parameter.required:
        usage = f"[{usage}]"
    return f"{usage}..." if parameter.several or parameter.or_one_for_each else usage


@click.command()
@models_flag
def models() -> None:
    """List the models and their flags."""
    from turner.plugin import registry

    for name, model in registry.models().items():
        click.echo(printable(f"{name:15} {model.question or model.title}"))
        click.echo(printable(f"{'':15}   {' '.join(map(_usage, model.parameters()))}"))
