"""The `coldshift` command."""

import sys
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from coldshift.cli.help import PlainCommand, PlainGroup
from coldshift.cli.text.output import note, say
from coldshift_config.errors import InputError

# Each command, and the module that holds it.
COMMANDS = {
    "demo": "simulate_and_demo",
    "init": "init_and_check",
    "check": "init_and_check",
    "points": "points",
    "run": "run",
    "simulate": "simulate_and_demo",
    "status": "status_and_export",
    "export": "status_and_export",
    "savings": "savings",
    "certificate": "certificate",
    "unit": "unit",
    "dispatch": "dispatch_and_replay",
    "replay": "dispatch_and_replay",
    "compare": "compare",
    "fit": "fit",
    "tune": "tune",
}


def _show_version(asked: bool) -> None:
    if asked:
        say(f"coldshift {version('coldshift')}")
        raise typer.Exit


def _top(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Runs a refrigeration plant's compressors at their best point."""


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    app = typer.Typer(
        cls=PlainGroup,
        callback=_top,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    # Only the chosen command is imported, so that the live service stays small.
    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        module = import_module(f"coldshift.cli.commands.{COMMANDS[name]}")
        app.command(name, cls=PlainCommand)(getattr(module, name))
    try:
        app(arguments, prog_name="coldshift")
    except InputError as error:
        note(str(error))
        sys.exit(2)
