"""What a valid plant file lacks for a run against the plant."""

from collections.abc import Iterator

from coldshift_config.errors import InputError
from coldshift_config.parsing.problems import quoted
from coldshift_config.schema.plant import STORING_POLICIES, Compressor, Plant
from coldshift_config.schema.rooms import RoomTable
from coldshift_config.wiring.points import PLANT_ROLES, STYLES

_TIMERS = {
    "min_run_s": "min_run",
    "min_off_s": "min_off",
    "max_starts_per_hour": "max_starts_per_hour",
}
_WITHOUT = {
    "enable": "the operator has no switch that takes the plant back",
    "in_control": "the PLC can tell only from the heartbeat that the agent is in command",
    "suction_pressure": "the agent can neither correct the load nor unload at low suction",
    "temperature": "the agent cannot see the rooms reach warm or cold",
    "discharge_pressure": "a take-over cannot begin from the head as it stands",
}


def require_points(plant: Plant, source: str, *, writing: bool) -> list[str]:
    """Raises InputError with all that a live (writing) or shadow run lacks. Returns warnings."""
    if lacking := lacks(plant, writing=writing):
        raise InputError("\n".join(f"{source}: {line}" for line in lacking))
    return run_warnings(plant, writing=writing)


def lacks(plant: Plant, *, writing: bool) -> list[str]:
    """A shadow run needs the points that a live run reads, and none that it writes."""
    run = f"a {'live' if writing else 'shadow'} run"
    found = []
    if not plant.devices:
        found.append(f"{run} needs a device. Add [device.plc], with its url.")
    found += _load_lacks(plant, run)
    roles = ["heartbeat"]
    if plant.policy in STORING_POLICIES:
        roles += (
            ["suction_pressure"] if plant.rooms else ["temperature", "suction_pressure", "precool"]
        )
        if writing and plant.suction is None:
            found.append(f"{run} of {plant.policy} needs [suction]. Add it, with low and high.")
    found += [
        f"[points]: {role} is missing, and {run} of {plant.policy} needs it. Add the point."
        for role in roles
        if role not in plant.points and (writing or not PLANT_ROLES[role].output)
    ]
    found += _room_lacks(plant, run, writing=writing)
    found += _floating_lacks(plant, run, writing=writing)
    in_service = [machine for machine in plant.compressors if not machine.out_of_service]
    if not in_service:
        found.append(f"{run} needs a machine in service. Remove out_of_service from one.")
    for machine in in_service:
        if missing := _missing_points(plant, machine, writing=writing):
            where = "[compressor.points]" + (" or in its map" if machine.map else "")
            found.append(
                f"{place_of(machine)}: {run} needs {', '.join(missing)}. Add each under {where}."
            )
        if writing and (timers := unstated_timers(machine)):
            found.append(
                f"{place_of(machine)}: {run} needs {timers} stated. "
                "Take them from the motor's data sheet."
            )
    return found


def _room_lacks(plant: Plant, run: str, *, writing: bool) -> Iterator[str]:
    for room in plant.rooms:
        where = "[room.points]" + (" or in its map" if room.map else "")
        if "temperature" not in room.points:
            yield f"{place_of(room)}: {run} needs temperature. Add it under {where}."
        is_used = room.stores and plant.policy in STORING_POLICIES
        if writing and is_used and "setpoint" not in room.points:
            yield (
                f"{place_of(room)}: {run} of {plant.policy} needs setpoint. Add it under {where}, "
                "or write store = false to have the room only watched."
            )


def _floating_lacks(plant: Plant, run: str, *, writing: bool) -> Iterator[str]:
    points = plant.points
    if plant.suction and plant.suction.float_to_kpa:
        if "suction_pressure" not in points:
            yield f"[suction]: {run} with float_to needs suction_pressure. Add it under [points]."
        if not plant.rooms:
            yield (
                f"[suction]: {run} with float_to needs each room's temperature. "
                "Add a [[room]] for each, or remove float_to."
            )
    if plant.condenser.floor_kpa:
        needs = f"[condenser]: {run} with a floating head needs"
        if writing and "discharge_setpoint" not in points:
            yield f"{needs} discharge_setpoint. Add it under [points]."
        if "wet_bulb" not in points and not points.keys() >= {"dry_bulb", "humidity"}:
            yield f"{needs} wet_bulb, or both dry_bulb and humidity. Add them under [points]."


def _load_lacks(plant: Plant, run: str) -> Iterator[str]:
    source = plant.control.load_from
    if source == "meter":
        if "load" not in plant.points:
            yield (
                f"[points]: load is missing, and {run} of {plant.policy} needs it. Add the point. "
                'With no meter, write load_from = "power" or "slide" under [control].'
            )
        return
    if "load" in plant.points:
        yield (
            f'[points]: load would be ignored, as load_from = "{source}". '
            'Remove the point, or write load_from = "meter".'
        )
    if plant.policy not in STORING_POLICIES and not (
        plant.suction and "suction_pressure" in plant.points
    ):
        yield (
            f'[control]: load_from = "{source}" shows only the cooling that is made, so {run} of '
            f"{plant.policy} must correct it. Add both [suction] and a suction_pressure point."
        )


def _missing_points(plant: Plant, machine: Compressor, *, writing: bool) -> list[str]:
    missing = []
    for (usual,), *others in STYLES.values() if writing else ():
        if not any(role in machine.points for style in ((usual,), *others) for role in style):
            missing.append(f"{usual} (or {', or '.join(' and '.join(s) for s in others)})")
    inputs = ["running", "available", "slide"]
    if plant.control.load_from == "power" and "amps" not in machine.points:
        inputs.append("power")
    return missing + [role for role in inputs if role not in machine.points]


def run_warnings(plant: Plant, *, writing: bool) -> list[str]:
    """What a run can do without, at a price."""
    roles = ["enable", "in_control"] if writing else []
    floats_head = writing and plant.condenser.floor_kpa
    if floats_head:
        roles.append("discharge_pressure")
    if plant.policy not in STORING_POLICIES:
        has_store = plant.store and not plant.rooms
        roles += ["suction_pressure", "temperature"] if has_store else ["suction_pressure"]
    found = [
        f"[points]: without {role}, {_WITHOUT[role]}." for role in roles if role not in plant.points
    ]
    if plant.suction is None and not (writing and plant.policy in STORING_POLICIES):
        found.append("Without [suction], the agent keeps no limits on suction pressure.")
    if floats_head:
        found.append(
            "[condenser]: this instance writes the head. Where suction groups share condensers, "
            "only one may, and its floor must suit them all."
        )
    return found


def place_of(owner: Compressor | RoomTable) -> str:
    return f"{'room' if isinstance(owner, RoomTable) else 'compressor'} {quoted(owner.name)}"


def unstated_timers(machine: Compressor) -> str:
    return ", ".join(key for field, key in _TIMERS.items() if field not in machine.model_fields_set)
