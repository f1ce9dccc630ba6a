"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from coldshift_config.errors import InputError

PlantFile = Annotated[Path, typer.Argument(metavar="PLANT", help="The plant file.")]
HistoryFile = Annotated[Path, typer.Argument(metavar="FILE", help="A history of the cooling load.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Column = Annotated[
    str | None, typer.Option(metavar="NAME", help="The load's column, if there are several.")
]
LoadUnit = Annotated[
    str | None,
    typer.Option("--unit", metavar="UNIT", help="The cooling's unit, unless the file gives it."),
]
Scale = Annotated[float, typer.Option(metavar="FACTOR", help="Multiplies the load.")]
Step = Annotated[str, typer.Option(metavar="DURATION", help="The length of one step.")]
For = Annotated[
    str | None,
    typer.Option("--for", metavar="DURATION", help="Stop after this much real time, such as 3s."),
]
LoadFile = Annotated[
    Path | None, typer.Option("--load", metavar="FILE", help="A load history for the simulator.")
]
Speed = Annotated[
    float | None, typer.Option(metavar="N", help="Run the simulator up to N times as fast.")
]


def positive(flag: str, number: float) -> float:
    if not number > 0:
        raise InputError(f"{flag} {number:g} is out of range. Give a number above 0.")
    return number
