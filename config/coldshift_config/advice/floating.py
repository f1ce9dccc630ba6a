"""What is doubtful in the limits of a floating head."""

from collections.abc import Iterator

from coldshift_config.display import Display
from coldshift_config.refrigerants import saturation_c, saturation_kpa
from coldshift_config.schema.plant import Plant

_LEAST_LIFT_K = 15.0
_HOT_GAS_C = 17.0  # for ammonia, about 100 psig
_LEAST_APPROACH_K = 4.0


def floating_warnings(plant: Plant) -> Iterator[str]:
    table, name = plant.condenser, plant.site.refrigerant
    if table.floor_kpa is None:
        if "discharge_setpoint" in plant.points:
            yield (
                "[points]: nothing writes discharge_setpoint. State floor, ceiling and approach_k "
                "under [condenser]. Or remove the point, and have the PLC ignore its old value."
            )
        return
    if suction := plant.suction:
        boiling_c = saturation_c(name, suction.float_to_kpa or suction.target_kpa)
        if (lift_k := saturation_c(name, table.floor_kpa) - boiling_c) < _LEAST_LIFT_K:
            yield (
                f"[condenser]: floor is only {lift_k:.0f} K above suction, which may not feed "
                "liquid or oil. Ask the makers of the valves and compressors."
            )
    hot_gas_kpa = saturation_kpa(name, _HOT_GAS_C)
    if (table.defrost_floor_kpa or table.floor_kpa) < hot_gas_kpa:
        yield (
            "[condenser]: a hot-gas defrost usually needs "
            f"{Display.of(plant.display_units).pressure(hot_gas_kpa)} or more. "
            "If the plant has one, state a defrost_floor that high."
        )
    told = "hold" in plant.points or any("defrost" in room.points for room in plant.rooms)
    if table.defrost_floor_kpa and "discharge_setpoint" in plant.points and not told:
        yield (
            "[condenser]: no point tells of a defrost, so only the PLC can keep defrost_floor. "
            "Add defrost to the rooms' points."
        )
    if table.approach_k and table.approach_k < _LEAST_APPROACH_K:
        yield (
            f"[condenser]: approach_k = {table.approach_k:g} runs the fans flat out for little. "
            "5 to 10 is usual."
        )
