"""The command line. Commands import what they need when they run, so that --help is quick."""

import sys

import click

from turner import __version__
from turner.cli.inspect import inspect
from turner.errors import TurnerError


@click.group(invoke_without_command=True)
@click.version_option(__version__)
def turner() -> None:
    """How sure can I be of this number, and which rows is it leaning on?"""


turner.add_command(inspect)


def main() -> None:
    try:
        turner(prog_name="turner")
    except TurnerError as error:
        click.echo(str(error), err=True)
        sys.exit(2)
