"""`dispatch` and `replay`."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

import numpy as np
import typer

from coldshift.cli import options
from coldshift.cli.histories import for_replays, load_history, showing_progress, with_hints
from coldshift.cli.text.bills import print_bills, rate_for
from coldshift.cli.text.comparison import load_line
from coldshift.cli.text.output import print_json, print_table, say, warn
from coldshift.cli.text.spreadsheet import check_output, write_csv
from coldshift.control.model.plant import Model
from coldshift.readers.hints import NO_HINTS, Hints
from coldshift.study import dispatch as splitting
from coldshift.study import replay as replaying
from coldshift.study.appraisal import appraise
from coldshift_config.advice import assumed_curves
from coldshift_config.display import Display
from coldshift_config.errors import InputError
from coldshift_config.loader import load_plant
from coldshift_config.schema.plant import PolicyName
from coldshift_config.units import Kind, duration_s, parse_quantity


def dispatch(
    plant_file: options.PlantFile,
    load: Annotated[
        str,
        typer.Argument(
            metavar="LOAD", help='The cooling load, such as "230 TR". A bare number is kW.'
        ),
    ],
    policy: Annotated[Literal["fixed", "optimal"], typer.Option(help="How to split it.")] = "fixed",
    as_json: options.AsJson = False,
) -> None:
    """Split one load among the machines."""
    plant = load_plant(plant_file)
    load_kw = _load_kw(load)
    cooling = Display.of(plant.display_units).cooling._replace(finest=0.4)  # tenths of a kW or a TR
    result = splitting.dispatch(plant, load_kw, policy)
    if result.unmet_kw:
        warn(f"the load is {cooling(result.unmet_kw)} beyond the plant.")
    if assumed := assumed_curves(plant):
        warn(assumed)
    if as_json:
        print_json(asdict(result))
        return
    rows = [
        [
            each.name,
            cooling.number(kw),
            f"{each.slide_for(kw):.0f} %",
            f"{each.curve.power_kw(kw):.1f}",
        ]
        if (kw := result.cooling_kw[each.name])
        else [each.name, "-", "-", "-"]
        for each in Model(plant).machines
    ]
    print_table("", ["machine", f"cooling {cooling.symbol}", "slide", "power kW"], rows)
    say(f"{policy}: {result.power_kw:.1f} kW of power for a load of {cooling(load_kw)}.")


def _load_kw(text: str) -> float:
    with suppress(ValueError):
        return float(text)
    try:
        return parse_quantity(text, Kind.POWER)
    except ValueError as error:
        raise InputError(f'the load, "{text}", {error}') from None


@with_hints
def replay(
    plant_file: options.PlantFile,
    history_file: options.HistoryFile,
    policy: Annotated[PolicyName | None, typer.Option(help="Default: the plant file's.")] = None,
    column: options.Column = None,
    hints: Hints = NO_HINTS,
    step: options.Step = "1min",
    schedule: Annotated[
        Path | None, typer.Option(metavar="OUT.csv", help="Write every step to this file.")
    ] = None,
    as_json: options.AsJson = False,
) -> None:
    """Run a load history through the controller, on ideal machines."""
    plant = load_plant(plant_file)
    step_s = duration_s("--step", step)
    check_output(schedule, plant_file, history_file, *plant.tariff_files)
    history = load_history(history_file, plant, column, hints)
    steps = history.steps(step_s)
    plant = for_replays(plant, history, steps)
    rate = rate_for(plant, steps)
    with showing_progress("Replaying", len(steps.load_kw)) as progress:
        result = replaying.replay(plant, steps, policy, progress, rate=rate)
    for why, hours in result.fell_back_h.items():
        warn(f"plan fell back to shift for {hours:,.1f} h: {why}.")
    if schedule:
        header = ["time", *result.columns()]
        write_csv(schedule, header, _schedule_rows(result, ZoneInfo(plant.site.timezone)))
    appraisal = appraise(plant, rate, result)
    if as_json:
        print_json(appraisal.summary())
        return
    _print_replay(result, appraisal.bound_kw, Display.of(plant.display_units))
    if appraisal.bills:
        print_bills(appraisal.bills)


def _schedule_rows(result: replaying.ReplayedSteps, zone: ZoneInfo) -> Iterator[list[object]]:
    table = np.column_stack(list(result.columns().values()))
    for time_s, row in zip(result.steps.times_s, table.round(6) + 0.0, strict=True):
        yield [datetime.fromtimestamp(time_s, zone).isoformat(), *row.tolist()]


def _print_replay(result: replaying.ReplayedSteps, least_kw: float, display: Display) -> None:
    load = result.steps.summary()
    say(load_line(result.steps, display))
    rows = [
        [name, f"{(kw > 0).mean():.0%}", starts, f"{starts / load['hours'] * 24:.1f}"]
        for (name, starts), kw in zip(result.starts.items(), result.cooling_kw.T, strict=True)
    ]
    print_table("", ["machine", "running", "starts", "a day"], rows)
    say(f"{result.policy}: a mean of {result.mean_kw:.1f} kW of power.")
    say(f"The bound, which needs the future and free cycling, is {least_kw:.1f} kW.")
    if result.unmet_kwh >= 1:
        share = result.unmet_kwh / (load["mean_kw"] * load["hours"])
        say(f"Unmet cooling: {display.stored(result.unmet_kwh)}, or {share:.2%} of the load.")
