"""What is doubtful in a valid plant file, and what it lacks for a run against the plant."""

from collections.abc import Iterator
from itertools import combinations

from coldshift_config.errors import InputError
from coldshift_config.parsing.problems import printable, quoted
from coldshift_config.schema.plant import STORING_POLICIES, Compressor, Plant
from coldshift_config.wiring.nodes import parse_node
from coldshift_config.wiring.points import PLANT_ROLES, STYLES, TIMED_ROLES, MappedPoint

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
    return [
        *found,
        *_store_warnings(plant),
        *_point_warnings(plant),
        *_panel_warnings(plant),
        *_node_warnings(plant),
    ]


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
    found += _load_lacks(plant, run)
    roles = ["heartbeat"]
    if plant.policy in STORING_POLICIES:
        roles += ["temperature", "suction_pressure", "precool"]
        if writing and plant.suction is None:
            found.append(f"{run} of {plant.policy} needs [suction]. Add it, with low and high.")
    found += [
        f"[points]: {role} is missing, and {run} of {plant.policy} needs it. Add the point."
        for role in roles
        if role not in plant.points and (writing or not PLANT_ROLES[role].output)
    ]
    in_service = [machine for machine in plant.compressors if not machine.out_of_service]
    if not in_service:
        found.append(f"{run} needs a machine in service. Remove out_of_service from one.")
    for machine in in_service:
        if missing := _missing_points(plant, machine, writing=writing):
            where = "[compressor.points]" + (" or in its map" if machine.map else "")
            found.append(
                f"{_place(machine)}: {run} needs {', '.join(missing)}. Add each under {where}."
            )
        if writing and (timers := _unstated_timers(machine)):
            found.append(
                f"{_place(machine)}: {run} needs {timers} stated. "
                "Take them from the motor's data sheet."
            )
    return found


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
    inputs += ["power"] if plant.control.load_from == "power" else []
    return missing + [role for role in inputs if role not in machine.points]


def run_warnings(plant: Plant, *, writing: bool) -> list[str]:
    """What a run can do without, at a price."""
    roles = ["enable", "in_control"] if writing else []
    if plant.policy not in STORING_POLICIES:
        roles += ["suction_pressure", "temperature"] if plant.store else ["suction_pressure"]
    found = [
        f"[points]: without {role}, {_WITHOUT[role]}." for role in roles if role not in plant.points
    ]
    if plant.suction is None and not (writing and plant.policy in STORING_POLICIES):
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
    if not machine.out_of_service and (timers := _unstated_timers(machine)):
        yield f"{place}: defaults stand in for {timers}. State the motor's own limits."
    if machine.ramp_s < machine.slide_travel_s:
        yield f"{place}: ramp is shorter than slide_travel, so the slide will lag. Lengthen ramp."
    setpoint = machine.points.get("slide_setpoint")
    if setpoint and setpoint.is_modbus and setpoint.type != "float32":
        step = abs(setpoint.scale)
        if step > _COARSEST_SLIDE_STEP_PERCENT:
            yield (
                f"{place}: slide_setpoint moves in steps of {step:g} %. "
                "If the PLC counts tenths of a percent, write scale = 0.1."
            )


def _store_warnings(plant: Plant) -> Iterator[str]:
    hours = store_hours(plant)
    if plant.store is None or hours is None or plant.policy not in STORING_POLICIES:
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
    """One machine's word may rightly answer two questions, or take two commands."""
    coded = first.spec.on is not None and second.spec.on is not None
    one_way = first.role.output == second.role.output
    return coded and one_way and first.id.machine == second.id.machine


def _panel_warnings(plant: Plant) -> Iterator[str]:
    for name in plant.maps:
        if all(machine.map != name for machine in plant.compressors):
            yield printable(
                f'[map.{name}]: no machine uses it. Write map = "{name}", or remove it.'
            )
    points = plant.point_map().values()
    for name, device in plant.devices.items():
        if device.release_after_s and any(p.device == name and not p.id.machine for p in points):
            yield printable(
                f"[device.{name}]: it is not polled after a hand-back, because of release_after, "
                "so its plant-wide points go unread. Take them from another device."
            )
    slide_devices = {
        p.id.machine: plant.devices.get(p.device) for p in points if p.id.role == "slide"
    }
    for machine in plant.compressors:
        panel = slide_devices.get(machine.name)
        gap_s = max(plant.control.period_s, panel.poll_interval_s if panel else 0)
        is_timed = any(role in machine.points for role in TIMED_ROLES)
        if is_timed and machine.slide_travel_s * gap_s > machine.ramp_s * machine.longest_pulse_s:
            yield (
                f"{_place(machine)}: a pulse of at most {machine.longest_pulse_s:g} s every "
                f"{gap_s:g} s cannot keep up with ramp. Shorten period or poll_interval."
            )


def _node_warnings(plant: Plant) -> Iterator[str]:
    by_index = [
        point.id
        for point in plant.point_map().values()
        if point.spec.node
        and isinstance(index := parse_node(point.spec.node).namespace, int)
        and index > 0
    ]
    if by_index:
        more = f" and {len(by_index) - 1} more" if len(by_index) > 1 else ""
        yield (
            f"{by_index[0]}{more}: ns= is an index that can change when the server restarts, and "
            "a command would then reach another node. Write nsu= and the namespace's URI."
        )
