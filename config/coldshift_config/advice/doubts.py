"""What is doubtful in a valid plant file. No doubt bars a run."""

from collections.abc import Iterator
from itertools import combinations

from coldshift_config.advice.floating import floating_warnings
from coldshift_config.advice.limits import limit_warnings
from coldshift_config.advice.physics import physics_warnings
from coldshift_config.advice.readiness import place_of, unstated_timers
from coldshift_config.parsing.problems import printable
from coldshift_config.schema.plant import STORING_POLICIES, Compressor, Plant
from coldshift_config.schema.rooms import RoomTable
from coldshift_config.wiring.nodes import parse_node
from coldshift_config.wiring.points import TIMED_ROLES, MappedPoint, PointId

_COARSEST_SLIDE_STEP_PERCENT = 5
_MOTOR_LOADING = (0.3, 1.3)  # the curve's most power, of the nameplate's
_NARROWEST_BAND_K = 0.5
_COARSEST_SETPOINT_STEP_K = 0.5


def warnings(plant: Plant) -> list[str]:
    found = [line for machine in plant.compressors for line in _machine_warnings(machine)]
    return [
        *found,
        *physics_warnings(plant),
        *limit_warnings(plant),
        *floating_warnings(plant),
        *_store_warnings(plant),
        *_room_warnings(plant),
        *_point_warnings(plant),
        *_panel_warnings(plant),
        *_node_warnings(plant),
        *_parity_warnings(plant),
    ]


def store_hours(plant: Plant) -> float | None:
    """How long the largest machine takes to fill the store."""
    largest_kw = max(machine.curve[-1][0] for machine in plant.compressors)
    return plant.store.capacity_kwh / largest_kw if plant.store else None


def assumed_curves(plant: Plant) -> str:
    """The sentence to stand beside any figure that rests on a typical curve, or ""."""
    names = [m.name for m in plant.compressors if m.curve_assumed and not m.out_of_service]
    if not names:
        return ""
    return (
        f"Part load is assumed for {', '.join(names)}, from what is typical of the type. "
        "`coldshift fit` measures it."
    )


def _machine_warnings(machine: Compressor) -> Iterator[str]:
    place = place_of(machine)
    if not machine.out_of_service and (timers := unstated_timers(machine)):
        yield f"{place}: defaults stand in for {timers}. State the motor's own limits."
    if machine.ramp_s < machine.slide_travel_s:
        yield f"{place}: ramp is shorter than slide_travel, so the slide will lag. Lengthen ramp."
    yield from _motor_warnings(machine)
    setpoint = machine.points.get("slide_setpoint")
    if setpoint and setpoint.has_fixed_step:
        step = abs(setpoint.scale)
        if step > _COARSEST_SLIDE_STEP_PERCENT:
            yield (
                f"{place}: slide_setpoint moves in steps of {step:g} %. "
                "If the PLC counts tenths of a percent, write scale = 0.1."
            )


def _motor_warnings(machine: Compressor) -> Iterator[str]:
    place, motor = place_of(machine), machine.motor
    if motor.volts and motor.full_load_amps:
        nameplate_kw, most_kw = machine.power_from_amps(motor.full_load_amps), machine.curve[-1][1]
        if not _MOTOR_LOADING[0] <= most_kw / nameplate_kw <= _MOTOR_LOADING[1]:
            yield (
                f"{place}: its motor takes {nameplate_kw:.0f} kW at full_load_amps, and the "
                f"machine {most_kw:.0f} kW at full load. Check volts, full_load_amps and the units."
            )
    if machine.has_drive and "amps" in machine.points and "power" not in machine.points:
        yield (
            f"{place}: amps is taken for the current into the drive, as the motor's own says "
            "nothing of its speed. Better, read the drive's kW as power."
        )


def _store_warnings(plant: Plant) -> Iterator[str]:
    hours = store_hours(plant)
    if plant.rooms or plant.store is None or hours is None or plant.policy not in STORING_POLICIES:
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


def _room_warnings(plant: Plant) -> Iterator[str]:
    points = plant.point_map()
    for room in plant.rooms:
        place, range_k = place_of(room), room.usual_c - room.cold_c
        setpoint = points.get(PointId("setpoint", room=room.name))
        if room.store and range_k < _NARROWEST_BAND_K:
            yield (
                f"{place}: cold is only {abs(range_k):.1f} K below usual, which stores next to "
                "nothing. Lower cold if the product allows, or write store = false."
            )
        elif room.stores and setpoint and setpoint.resolution > _COARSEST_SETPOINT_STEP_K:
            yield (
                f"{place}: setpoint moves in steps of {setpoint.resolution:.2g} K, so the load "
                "will move in jumps. If the PLC counts tenths of a degree, write scale = 0.1."
            )
    if plant.policy in STORING_POLICIES and plant.always_run >= len(plant.compressors):
        yield (
            f"[control]: always_run = {plant.always_run} lets no machine stop, so shifting saves "
            "nothing. Lower it if the plant can do without a compressor for a while."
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
    return (
        coded
        and one_way
        and (first.id.machine, first.id.room) == (second.id.machine, second.id.room)
    )


def _panel_warnings(plant: Plant) -> Iterator[str]:
    owners: list[Compressor | RoomTable] = [*plant.compressors, *plant.rooms]
    for name in plant.maps:
        if all(owner.map != name for owner in owners):
            yield printable(
                f'[map.{name}]: no machine or room uses it. Write map = "{name}", or remove it.'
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


def _parity_warnings(plant: Plant) -> Iterator[str]:
    for name, device in plant.devices.items():
        if device.parity_is_assumed:
            yield (
                f'{printable(f"[device.{name}]")}: parity is not stated, so "none" is used. '
                'The default of Modbus itself is "even". State what the device is set to.'
            )
