"""What is doubtful in a valid plant file, and what it lacks for a run against the plant."""

from collections.abc import Iterator
from itertools import combinations

from coldshift_config.errors import InputError
from coldshift_config.plant import Compressor, Plant
from coldshift_config.points import MACHINE_ROLES, PLANT_ROLES, MappedPoint
from coldshift_config.problems import quoted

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
}
_COARSEST_SLIDE_STEP_PERCENT = 5
_NARROWEST_BAND_K = 0.5


def warnings(plant: Plant) -> list[str]:
    found = [line for machine in plant.compressors for line in _machine_warnings(machine)]
    return [*found, *_store_warnings(plant), *_point_warnings(plant)]


def store_hours(plant: Plant) -> float | None:
    """How long the largest machine takes to fill the store."""
    largest_kw = max(machine.curve[-1][0] for machine in plant.compressors)
    return plant.store.capacity_kwh / largest_kw if plant.store else None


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
    roles = ["load", "heartbeat"]
    if plant.policy == "shift":
        roles += ["temperature", "suction_pressure", "precool"]
        if writing and plant.suction is None:
            found.append(f"{run} of shift needs [suction]. Add it, with low and high.")
    found += [
        f"[points]: {role} is missing, and {run} of {plant.policy} needs it. Add the point."
        for role in roles
        if role not in plant.points and (writing or not PLANT_ROLES[role].output)
    ]
    for machine in plant.compressors:
        missing = [
            name
            for name in ("run", "slide_setpoint", "running", "available", "slide")
            if name not in machine.points and (writing or not MACHINE_ROLES[name].output)
        ]
        if missing:
            found.append(
                f"{_place(machine)}: {run} needs {', '.join(missing)}. "
                "Add each under [compressor.points]."
            )
        if writing and (timers := _unstated_timers(machine)):
            found.append(
                f"{_place(machine)}: {run} needs {timers} stated. "
                "Take them from the motor's data sheet."
            )
    return found


def run_warnings(plant: Plant, *, writing: bool) -> list[str]:
    """What a run can do without, at a price."""
    roles = ["enable", "in_control"] if writing else []
    if plant.policy != "shift":
        roles += ["suction_pressure", "temperature"] if plant.store else ["suction_pressure"]
    found = [
        f"[points]: without {role}, {_WITHOUT[role]}." for role in roles if role not in plant.points
    ]
    if plant.suction is None and not (writing and plant.policy == "shift"):
        found.append("Without [suction], the agent keeps no limits on suction pressure.")
    return found


def _place(machine: Compressor) -> str:
    return f"compressor {quoted(machine.name)}"


def _unstated_timers(machine: Compressor) -> str:
    return ", ".join(key for field, key in _TIMERS.items() if field not in machine.model_fields_set)


def _machine_warnings(machine: Compressor) -> Iterator[str]:
    place = _place(machine)
    if above := [(cooling, power) for cooling, power in machine.curve if power > cooling]:
        cooling, power = above[-1]
        yield (
            f"{place}: the curve takes {power:g} kW of power for {cooling:g} kW of cooling. "
            "That happens at low load; otherwise check that each point is [cooling, power]."
        )
    if timers := _unstated_timers(machine):
        yield f"{place}: defaults stand in for {timers}. State the motor's own limits."
    if machine.ramp_s < machine.slide_travel_s:
        yield f"{place}: ramp is shorter than slide_travel, so the slide will lag. Lengthen ramp."
    setpoint = machine.points.get("slide_setpoint")
    if setpoint and setpoint.type != "float32":
        step = abs(setpoint.scale)
        if step > _COARSEST_SLIDE_STEP_PERCENT:
            yield (
                f"{place}: slide_setpoint moves in steps of {step:g} %. "
                "If the PLC counts tenths of a percent, write scale = 0.1."
            )


def _store_warnings(plant: Plant) -> Iterator[str]:
    hours = store_hours(plant)
    if plant.store is None or hours is None or plant.policy != "shift":
        return
    if hours < 1:
        yield (
            f"[store]: the largest machine fills it in {hours * 60:.0f} min. "
            "Under an hour, expect smaller savings. Check capacity."
        )
    if (band_k := plant.store.warm_c - plant.store.cold_c) < _NARROWEST_BAND_K:
        yield (
            f"[store]: warm and cold are only {band_k:.2g} K apart, which a room's sensor "
            "hardly resolves. Widen the band if the product allows."
        )


def _point_warnings(plant: Plant) -> Iterator[str]:
    stations = {name: (device.endpoint, device.unit_id) for name, device in plant.devices.items()}
    for first, second in combinations(plant.point_map().values(), 2):
        together = stations.get(first.device) == stations.get(second.device)
        if together and first.spec.overlaps(second.spec) and not _are_codes(first, second):
            yield (
                f"{first.id} and {second.id} share an address, so one only repeats the other. "
                "Check both against the PLC's map."
            )


def _are_codes(first: MappedPoint, second: MappedPoint) -> bool:
    """One machine's state word may rightly answer two questions."""
    coded = first.spec.on is not None and second.spec.on is not None
    both_read = not first.role.output and not second.role.output
    return coded and both_read and first.id.machine == second.id.machine
