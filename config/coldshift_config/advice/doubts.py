"""What is doubtful in a valid plant file. No doubt bars a run."""

from collections.abc import Iterator
from itertools import combinations

from coldshift_config.advice.limits import limit_warnings
from coldshift_config.advice.readiness import place_of, unstated_timers
from coldshift_config.parsing.problems import printable
from coldshift_config.schema.plant import STORING_POLICIES, Compressor, Plant
from coldshift_config.wiring.nodes import parse_node
from coldshift_config.wiring.points import TIMED_ROLES, MappedPoint

_COARSEST_SLIDE_STEP_PERCENT = 5
_NARROWEST_BAND_K = 0.5


def warnings(plant: Plant) -> list[str]:
    found = [line for machine in plant.compressors for line in _machine_warnings(machine)]
    return [
        *found,
        *limit_warnings(plant),
        *_store_warnings(plant),
        *_point_warnings(plant),
        *_panel_warnings(plant),
        *_node_warnings(plant),
    ]


def store_hours(plant: Plant) -> float | None:
    """How long the largest machine takes to fill the store."""
    largest_kw = max(machine.curve[-1][0] for machine in plant.compressors)
    return plant.store.capacity_kwh / largest_kw if plant.store else None


def _machine_warnings(machine: Compressor) -> Iterator[str]:
    place = place_of(machine)
    if above := [(cooling, power) for cooling, power in machine.curve if power > cooling]:
        cooling, power = above[-1]
        yield (
            f"{place}: the curve takes {power:g} kW of power for {cooling:g} kW of cooling. "
            "That happens at low load; otherwise check that each point is [cooling, power]."
        )
    if not machine.out_of_service and (timers := unstated_timers(machine)):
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
                f"{place_of(machine)}: a pulse of at most {machine.longest_pulse_s:g} s every "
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
