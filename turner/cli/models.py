"""turner models"""

import click

from turner.cli.model_flags import models_flag
from turner.cli.terminal import printable


@click.command()
@models_flag
def models() -> None:
    """List the models and their flags."""
    from turner.plugin import registry

    for name, model in registry.models().items():
        click.echo(printable(f"{name:15} {model.question or model.title}"))
        click.echo(printable(f"{'':15}   {' '.join(each.usage() for each in model.parameters())}"))
