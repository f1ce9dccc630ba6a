"""`fit`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from coldshift.cli import options
from coldshift.cli.histories import print_notes, with_hints
from coldshift.cli.text.output import print_json, say, warn
from coldshift.readers.hints import Hints
from coldshift.study.fit import Fit, fit_curve
from coldshift_config.errors import InputError
from coldshift_config.units import Kind, parse_quantity


@with_hints
def fit(
    log_file: Annotated[Path, typer.Argument(metavar="FILE", help="One machine's log.")],
    cooling: Annotated[str, typer.Option(metavar="COL", help="The column of its cooling.")],
    power: Annotated[
        str,
        typer.Option(metavar="COL", help="That of its power: in kW, unless the header says not."),
    ],
    hints: Hints,
    least: Annotated[
        str | None, typer.Option(metavar="KW", help="Its cooling at slide 0 %. Default: the log's.")
    ] = None,
    most: Annotated[
        str | None, typer.Option(metavar="KW", help='Its cooling at 100 %, such as "850 TR".')
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Fit a machine's curve to a log of its cooling and power."""
    from coldshift.readers.log import read_log  # slow to load, and --help needs none
    from coldshift.readers.request import Wanted

    if cooling == power:
        raise InputError(f'--cooling and --power both name "{power}". Give each its own column.')
    if not 0 < hints.scale < math.inf:
        raise InputError(f"--scale {hints.scale:g} is out of range. Give a number above 0.")
    least_kw, most_kw = _cooling_kw("--least", least), _cooling_kw("--most", most)
    wanted = {
        "cooling": Wanted(cooling, Kind.POWER, "--cooling", hints.unit),
        "power": Wanted(power, Kind.POWER, "--power", usual_unit="kW", unit_flag=None),
    }
    log = read_log(log_file, wanted, hints, needs_time=False)
    print_notes(log_file, log.notes)
    cooling_kw, power_kw = log.values["cooling"] * hints.scale, log.values["power"]
    try:
        result = fit_curve(cooling_kw, power_kw, log.times_s, least_kw=least_kw, most_kw=most_kw)
    except InputError as error:
        raise InputError(f"{log_file}: {error}") from None
    for line in result.warnings:
        warn(line)
    if as_json:
        print_json(result.summary())
    else:
        say(_toml(result))


def _cooling_kw(flag: str, text: str | None) -> float | None:
    if text is None:
        return None
    try:
        return parse_quantity(text if text[-1:].isalpha() else f"{text} kW", Kind.POWER)
    except ValueError as error:
        raise InputError(f'{flag} "{text}" {error}') from None


def _toml(result: Fit) -> str:
    rows = result.rows
    points = ", ".join(f"[{cooling:.10g}, {power:.10g}]" for cooling, power in result.curve)
    return (
        f"# Fitted to {rows['used']:,} rows. Left out: {rows['stopped']:,} stopped, "
        f"{rows['starting']:,} starting, {rows['outliers']:,} outliers, {rows['blank']:,} blank.\n"
        f"# Mean absolute error: {result.error_kw:,.1f} kW, or {result.error_share:.1%} of the "
        "power.\n"
        f"# Over all running rows: {result.running_error_kw:,.1f} kW, against a least-squares "
        f"line's {result.line_error_kw:,.1f} kW.\n"
        "# Paste this under the machine's [[compressor]]. Its ends count as slide 0 %\n"
        "# and 100 %, so check them against the data sheet.\n"
        f"curve = [{points}]"
    )
