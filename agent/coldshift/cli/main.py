"""The `coldshift` command."""

import sys
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from coldshift.cli.text.output import note, say
from coldshift_config.errors import InputError

# Each command, and the module that holds it.
COMMANDS = {
    "demo": "simulator_commands",
    "init": "plant_commands",
    "check": "plant_commands",
    "run": "run_command",
    "simulate": "simulator_commands",
    "status": "journal_commands",
    "export": "journal_commands",
    "certificate": "certificate_command",
    "dispatch": "replay_commands",
    "replay": "replay_commands",
    "compare": "compare_command",
    "fit": "fit_command",
    "tune": "tune_command",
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
        callback=_top, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
    )
    # Only the chosen command is imported, so that the live service stays small.
    for name in [name for name in arguments[:1] if name in COMMANDS] or COMMANDS:
        app.command(name)(getattr(import_module(f"coldshift.cli.{COMMANDS[name]}"), name))
    try:
        app(arguments, prog_name="coldshift")
    except InputError as error:
        note(str(error))
        sys.exit(2)
