"""`points`: the list for the PLC's programmer."""

from typing import Annotated

import typer

from coldshift.cli import options
from coldshift.cli.text.connect_check import OWN_UNITS
from coldshift.cli.text.output import print_table
from coldshift.cli.text.spreadsheet import write_csv
from coldshift_config.errors import InputError
from coldshift_config.loader import load_plant
from coldshift_config.schema.plant import Compressor
from coldshift_config.wiring.points import MappedPoint, Point

_FRESH = "Keep changing it while the device's data is fresh."
PLANT_MEANINGS = {
    "load": "The cooling that the rooms need.",
    "temperature": "A room's temperature.",
    "suction_pressure": "Pressure in the suction header.",
    "discharge_pressure": "Pressure in the discharge header.",
    "wet_bulb": "Outdoor wet-bulb temperature.",
    "dry_bulb": "Outdoor air temperature.",
    "humidity": "Outdoor relative humidity.",
    "discharge_setpoint": "A request for the condensers' own loop. The PLC clamps it.",
    "site_power": "Power at the meter that is billed.",
    "enable": "The operator lets the agent command.",
    "hold": "Suspends precooling, as for a defrost.",
    "plc_heartbeat": _FRESH,
    "heartbeat": "Changes in each healthy cycle. Take the plant if it stops.",
    "in_control": "The agent commands. Clear it when the watchdog runs out.",
    "precool": "Hold suction with the evaporators, warmest room first.",
    "alarm": "A person is needed.",
}
MACHINE_MEANINGS = {
    "run": "On while the machine is to run.",
    "slide_setpoint": "The slide position to go to.",
    "running": "The motor turns.",
    "available": "In remote, and not tripped.",
    "slide": "The slide's position.",
    "power": "The motor's electric power.",
    "amps": "The motor's current.",
    "limited": "The panel is unloading on current or discharge pressure.",
    "tripped": "The panel has tripped the machine.",
    "anti_recycle": "Time left before the panel allows a start.",
    "plc_heartbeat": _FRESH,
    "start": "Starts the machine.",
    "stop": "Stops the machine.",
    "capacity_word": "Tells the slide to load, unload or hold.",
    "load_pulse": "The slide loads while this is on.",
    "unload_pulse": "The slide unloads while this is on.",
    "remote": "Puts the panel under the agent's command.",
}
ROOM_MEANINGS = {
    "temperature": "The room's air temperature.",
    "setpoint": "A request. Follow it only in control, and only downwards.",
    "defrost": "The room is in defrost.",
    "coils": "The share of the room's coils in use.",
}
_FIRST_DIGIT = {"coil": 0, "discrete": 1, "input": 3, "holding": 4}
_HEADER = (
    *("owner", "point", "device", "address", "in a manual", "direction"),
    *("type", "scale", "offset", "unit", "meaning"),
)


def points(
    plant_file: options.PlantFile,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, for a spreadsheet.")] = False,
) -> None:
    """List every point for the PLC's programmer. A value is raw × scale + offset."""
    plant = load_plant(plant_file)
    machines = {machine.name: machine for machine in plant.compressors}
    rows = [_row(p, machines.get(p.id.machine or "")) for p in plant.point_map().values()]
    if not rows:
        raise InputError(f"{plant_file}: there is nothing to list. Add a [device] and points.")
    if as_csv:
        write_csv(None, _HEADER, rows)
    else:
        print_table("", _HEADER, rows)


def _capacity_meaning(role: str, machine: Compressor | None) -> str:
    """For a machine whose capacity is not a slide's position."""
    if machine is None or role not in ("slide", "slide_setpoint"):
        return ""
    which = "that it stands at" if role == "slide" else "to go to"
    if machine.steps_pct:
        steps = ", ".join(f"{pct:g}" for pct in machine.steps_pct)
        return f"The step {which}: {steps}. It may be 0 while stopped."
    return f"The capacity {which}, from least to most, speed included." if machine.has_drive else ""


def _row(point: MappedPoint, machine: Compressor | None) -> list[object]:
    name, spec = point.id, point.spec
    meanings = ROOM_MEANINGS if name.room else MACHINE_MEANINGS if name.machine else PLANT_MEANINGS
    return [
        name.machine or name.room or "plant",
        name.key,
        point.device,
        *_addresses(spec),
        "agent writes" if point.role.output else "agent reads",
        _type(point),
        *(("", "") if point.role.flag else (_short(spec.scale), _short(spec.offset))),
        OWN_UNITS.get(name.role, spec.unit or ""),
        _capacity_meaning(name.role, machine) or meanings[name.role],
    ]


def _short(number: float) -> float:
    return int(number) if number.is_integer() else number


def _addresses(spec: Point) -> tuple[str, str]:
    """On the wire, which counts from 0, and in a manual, which counts from 1."""
    if not spec.is_modbus:
        return f"{spec.tag or spec.node}{spec.part}", ""
    table, address = spec.modbus_address
    digits = 5 if address >= 9999 or (spec.manual_number or 0) >= 100_000 else 4
    return (
        f"{table} {address}{spec.part}",
        f"{_FIRST_DIGIT[table]}{address + 1:0{digits}}{spec.part}",
    )


def _type(point: MappedPoint) -> str:
    spec = point.spec
    codes = {"on": spec.on, "off": spec.off}
    codes |= {"load": spec.load_code, "unload": spec.unload_code, "hold": spec.hold_code}
    parts = ["yes/no" if point.role.flag else "number"]
    if spec.is_modbus and spec.modbus_address[0] in ("holding", "input"):
        parts = [f"yes/no in {spec.type}" if point.role.flag else spec.type]
        if spec.width > 1:
            parts.append("high word first" if spec.word_order == "big" else "low word first")
        if spec.byte_order == "little":
            parts.append("bytes swapped")
        if spec.exponent_at is not None:
            at = f"{spec.modbus_address[0]} {spec.exponent_address}"
            parts.append(f"times ten to the power of the int16 at {at}")
    parts += [f"{name} = {code}" for name, code in codes.items() if code is not None]
    return ", ".join([*parts, "inverted"] if spec.invert else parts)
