"""The command line. Commands import what they need when they run, so that --help is quick."""

import sys

import click

from turner import __version__
from turner.cli.inspect import inspect
from turner.cli.models import models
from turner.cli.run import run
from turner.cli.serve import serve
from turner.cli.terminal import printable, tolerate_any_text
from turner.errors import TurnerError


@click.group(invoke_without_command=True)
@click.version_option(__version__)
@click.pass_context
def turner(context: click.Context) -> None:
    """How sure can I be of this number, and which rows is it leaning on?"""
    if context.invoked_subcommand is None:
        context.invoke(serve)


turner.add_command(inspect)
turner.add_command(models)
turner.add_command(run)
turner.add_command(serve)


def main() -> None:
    tolerate_any_text()
    try:
        # On Windows, click would expand *, ~ and %NAME% even in a column's name.
        turner(prog_name="turner", standalone_mode=False, windows_expand_args=False)
    except (TurnerError, click.ClickException) as error:
        message = error.format_message() if isinstance(error, click.ClickException) else str(error)
        click.echo(printable(message, sys.stderr), err=True)
        sys.exit(2)
    except click.Abort as abort:
        # click takes any EOFError for Ctrl+D at a prompt. Turner has no prompts, so it is a fault and must be seen.
        if isinstance(abort.__cause__, EOFError):
            raise abort.__cause__ from None
        sys.exit(130)
