"""The arguments that name a load history."""

import argparse
from pathlib import Path

from coldshift.readers.hints import Hints
from coldshift.readers.log import read_history


def history_parser(description):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("file", type=Path, help="a load history")
    parser.add_argument("--column")
    parser.add_argument("--unit")
    parser.add_argument("--scale", type=float, default=1.0)
    return parser


def minutes_of(arguments):
    hints = Hints(unit=arguments.unit, scale=arguments.scale, timezone="America/Chicago")
    return read_history(arguments.file, arguments.column, hints).steps(60.0)
