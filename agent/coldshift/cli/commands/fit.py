"""`fit`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from coldshift.cli import options
from coldshift.cli.histories import load_history, print_notes, with_hints
from coldshift.cli.text.fitting import curve_toml, machines_toml
from coldshift.cli.text.output import print_json, say, warn
from coldshift.readers.hints import Hints
from coldshift.study.fit import fit_curve
from coldshift.study.historian.curves import fit_machines
from coldshift.study.historian.record import PlantHistory
from coldshift_config.errors import InputError
from coldshift_config.loader import load_plant
from coldshift_config.units import Kind, named_quantity


@with_hints
def fit(
    log_file: Annotated[
        Path, typer.Argument(metavar="FILE", help="The plant file, or one machine's log.")
    ],
    hints: Hints,
    history_file: Annotated[
        Path | None,
        typer.Argument(metavar="HISTORY", help="After a plant file: a historian's file."),
    ] = None,
    cooling: Annotated[
        str | None,
        typer.Option(metavar="COL", help="In one machine's log, the column of its cooling."),
    ] = None,
    power: Annotated[
        str | None,
        typer.Option(metavar="COL", help="That of its power: in kW, unless the header says not."),
    ] = None,
    least: Annotated[
        str | None, typer.Option(metavar="KW", help="Its cooling at slide 0 %. Default: the log's.")
    ] = None,
    most: Annotated[
        str | None, typer.Option(metavar="KW", help='Its cooling at 100 %, such as "850 TR".')
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Fit every machine to a historian's file, or one to a log of its cooling and power."""
    from coldshift.readers.log import read_log  # slow to load, and --help needs none
    from coldshift.readers.request import Wanted

    if history_file and not (cooling or power or least or most):
        _fit_plant(log_file, history_file, hints, as_json=as_json)
        return
    if history_file or cooling is None or power is None:
        raise InputError(
            "give PLANT HISTORY for every machine, or FILE --cooling COL --power COL for one."
        )
    if cooling == power:
        raise InputError(f'--cooling and --power both name "{power}". Give each its own column.')
    if not 0 < abs(hints.scale) < math.inf:
        raise InputError(f"--scale {hints.scale:g} is out of range. Give one such as 0.1.")
    least_kw, most_kw = _cooling_kw("--least", least), _cooling_kw("--most", most)
    wanted = {
        "cooling": Wanted(cooling, Kind.POWER, "--cooling", hints.unit, scale=hints.scale),
        "power": Wanted(power, Kind.POWER, "--power", usual_unit="kW", unit_flag=None),
    }
    log = read_log(log_file, wanted, hints, needs_time=False)
    print_notes(log_file, log.notes)
    cooling_kw, power_kw = log.values["cooling"] * abs(hints.scale), log.values["power"]
    try:
        result = fit_curve(cooling_kw, power_kw, log.times_s, least_kw=least_kw, most_kw=most_kw)
    except InputError as error:
        raise InputError(f"{log_file}: {error}") from None
    for line in result.warnings:
        warn(line)
    if as_json:
        print_json(result.summary())
    else:
        say(curve_toml(result))


def _fit_plant(plant_file: Path, history_file: Path, hints: Hints, *, as_json: bool) -> None:
    plant = load_plant(plant_file)
    history = load_history(history_file, plant, None, hints)
    if not isinstance(history, PlantHistory):
        raise InputError(
            f"{history_file}: has only a load. Give a file with each machine's slide, and its amps "
            "or power, and name them under [compressor.columns]."
        )
    fitted = fit_machines(plant, history)
    toml = machines_toml(plant, fitted)
    if as_json:
        print_json({"machines": {k: each.summary() for k, each in fitted.items()}, "toml": toml})
    else:
        say(toml)


def _cooling_kw(flag: str, text: str | None) -> float | None:
    if text is None:
        return None
    return named_quantity(flag, text if text[-1:].isalpha() else f"{text} kW", Kind.POWER)
