"""`init` and `check`: the commands that make and examine a plant file."""

import asyncio
import time
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from coldshift.cli import options
from coldshift.cli.text.bills import print_rate
from coldshift.cli.text.connect_check import print_survey, survey
from coldshift.cli.text.output import print_json, print_table, say, warn
from coldshift.cli.text.rooms_check import print_rooms, rooms_summary
from coldshift.cli.web_option import page_warnings
from coldshift.control.model.plant import Model
from coldshift.service.messages.sending import Delivery, Message, deliver
from coldshift.tariff.loading import load_rate
from coldshift.tariff.past_load import read_past_load
from coldshift.tariff.summary import rate_summary
from coldshift_config import advice
from coldshift_config.display import Display, Measure
from coldshift_config.errors import InputError
from coldshift_config.examples import EXAMPLES, example_text
from coldshift_config.loader import load_plant
from coldshift_config.schema.plant import Plant


def init(
    path: Annotated[
        Path, typer.Argument(metavar="PATH", help="Where to write it, or - to print it.")
    ] = Path("plant.toml"),
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
    example: Annotated[
        str, typer.Option("--example", metavar="NAME", help=f"One of: {', '.join(EXAMPLES)}.")
    ] = "starter",
) -> None:
    """Write a commented plant file to start from."""
    text = example_text(example)
    if str(path) == "-":
        typer.echo(text, nl=False)
        return
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Name a file, like {path / 'plant.toml'}.")
        with path.open("w" if force else "x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(
            f"{path}: exists already. Choose another name, or replace it with --force."
        ) from None
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror}. Choose a folder that you can write to."
        ) from None
    say(f"Wrote {path}. Put in your own figures, then run `coldshift check` on it.")


def check(
    plant_file: options.PlantFile,
    connect: Annotated[
        bool, typer.Option("--connect", help="Read every point from the plant. Writes nothing.")
    ] = False,
    notify: Annotated[
        bool, typer.Option("--notify", help="Send a test message to each address of [notify].")
    ] = False,
    as_json: options.AsJson = False,
) -> None:
    """Validate a plant file, and show how it is understood. Only --connect reaches the plant."""
    plant = load_plant(plant_file)
    if notify and not plant.notify:
        raise InputError(f"{plant_file}: there is nobody to tell. Add [notify], with urls_file.")
    summary = _summary(plant)
    delivery = _try_addresses(plant, send=notify)
    summary["warnings"] += [f"[notify]: {problem}" for problem in delivery.problems]
    if notify:
        summary["notify"] = {"ok": not delivery.problems, "sent": delivery.lines}
    if connect:
        if not plant.devices or not plant.point_map():
            raise InputError(f"{plant_file}: there is nothing to read. Add a [device] and points.")
        summary["connect"] = survey(plant)
    if as_json:
        print_json(summary)
    else:
        _print_summary(summary, plant_file, plant.display_units)
        if connect:
            print_survey(summary["connect"])
        for line in delivery.lines if notify else ():
            say(f"A test message went to the address on line {line}.")
        for warning in summary["warnings"]:
            warn(f"{plant_file}: {warning}")
    if (connect and not summary["connect"]["ok"]) or (notify and delivery.problems):
        raise typer.Exit(1)


def _try_addresses(plant: Plant, *, send: bool) -> Delivery:
    if plant.notify is None:
        return Delivery([], [])
    test = Message(f"{plant.site.name}: test message", "coldshift can reach you here.", "info")
    return asyncio.run(deliver(plant.notify, test if send else None))


def _certificate_warnings(plant: Plant) -> list[str]:
    if all(device.endpoint.scheme != "opc.tcp" for device in plant.devices.values()):
        return []
    from coldshift_drivers.opcua.certificates import expiry_warnings  # slow to load

    return list(expiry_warnings(plant, time.time()))


def _past_load_warnings(plant: Plant) -> list[str]:
    try:
        if plant.tariff and plant.tariff.history:
            read_past_load(plant.tariff.history, plant)
    except InputError as error:
        return [str(error)]
    return []


def _summary(plant: Plant) -> dict[str, Any]:
    model = Model(plant)
    machines = [model.machines[index] for index in model.order]
    lacking = {
        "shadow": advice.lacks(plant, writing=False),
        "live": advice.lacks(plant, writing=True),
    }
    # A file with no points is meant for offline work, and needs no advice on running.
    run_warnings = advice.run_warnings(plant, writing=True) if plant.points else []
    rate = load_rate(plant) if plant.tariff else None
    return {
        "name": plant.site.name,
        "policy": plant.policy,
        "machines": [
            {
                "name": machine.name,
                "least_kw": machine.curve.least_kw,
                "most_kw": machine.curve.most_kw,
                "best_kw": machine.curve.best_kw,
                "best_kw_per_kw": machine.curve.best_kw_per_kw,
                "curve_assumed": machine.curve_assumed,
            }
            for machine in machines
        ],
        "cooling_kw": sum(machine.curve.most_kw for machine in machines),
        "assumed": advice.assumed_curves(plant),
        "refrigerant": plant.site.refrigerant,
        "rooms": rooms_summary(plant),
        "store": plant.store
        and {
            "capacity_kwh": plant.store.capacity_kwh,
            "hours": advice.store_hours(plant),
            "cold_c": plant.store.cold_c,
            "warm_c": plant.store.warm_c,
        },
        "tariff": rate and rate_summary(rate, datetime.now(UTC).year),
        "ready": {run: not lines for run, lines in lacking.items()},
        "lacks": lacking,
        "warnings": [
            *advice.warnings(plant),
            *run_warnings,
            *_certificate_warnings(plant),
            *_past_load_warnings(plant),
            *page_warnings(plant.web),
            *(f"[tariff]: {line}" for line in (rate.unhonoured + rate.doubts if rate else ())),
        ],
    }


def _plain(measure: Measure, value: float) -> str:
    """As it would be typed into a plant file."""
    return measure.number(value).replace(",", "")


def _print_summary(summary: dict[str, Any], plant_file: Path, units: dict[str, str]) -> None:
    say(f"{plant_file} is valid: {summary['name']}, policy {summary['policy']}.")
    shown = Display.of(units)
    cooling, unit = shown.cooling, shown.cooling.symbol
    print_table(
        "Machines, in running order",
        ["machine", f"cooling {unit}", f"best at {unit}", f"kW/{unit} at best", "COP at best"],
        [
            [
                machine["name"],
                f"{_plain(cooling, machine['least_kw'])} to {_plain(cooling, machine['most_kw'])}",
                _plain(cooling, machine["best_kw"]),
                f"{machine['best_kw_per_kw'] * cooling.unit.scale:.3f}",
                f"{1 / machine['best_kw_per_kw']:.2f}",
            ]
            for machine in summary["machines"]
        ],
    )
    say(f"Cooling: {_plain(cooling, summary['cooling_kw'])} {unit} in all.")
    if summary["assumed"]:
        say(summary["assumed"])
    if summary["rooms"]:
        print_rooms(summary["rooms"], units)
    elif store := summary["store"]:
        say(
            f"Store: {_plain(shown.stored, store['capacity_kwh'])} {shown.stored.symbol} from "
            f"{shown.temperature.number(store['warm_c'], 1)} down to "
            f"{shown.temperature(store['cold_c'], 1)}, "
            f"or {store['hours']:.1f} h of the largest machine."
        )
    else:
        say("Store: none.")
    if summary["tariff"]:
        print_rate(summary["tariff"])
    for run, lines in summary["lacks"].items():
        say(f"{run.capitalize()} run: {'not ready.' if lines else 'ready.'}")
        for line in lines:
            say(f"  {line}")
