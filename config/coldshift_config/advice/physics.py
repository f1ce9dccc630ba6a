"""What the plant file states, and the refrigerant makes impossible or unlikely."""

from collections.abc import Iterator

from coldshift_config.advice.readiness import place_of
from coldshift_config.display import Display
from coldshift_config.refrigerants import carnot_cop, fitted_range_c, saturation_c
from coldshift_config.schema.plant import Compressor, Plant
from coldshift_config.schema.rooms import RoomTable

# Shares of Carnot's COP. A loss-free compressor reaches about 0.85, and real ones 0.35 to 0.7.
_BEST_SHARE, _WORST_SHARE = 0.85, 0.25
_DESIGN_DISCHARGE_C = 35.0
_LEAST_APPROACH_K = 2.0  # no coil brings the air nearer to its refrigerant
_CHECK_PRESSURES = "Check refrigerant under [plant], and the units: psig and barg are gauge."


def physics_warnings(plant: Plant) -> Iterator[str]:
    for machine in plant.compressors:
        yield from _cop_warnings(plant, machine)
    if plant.suction:
        boiling_c = saturation_c(plant.site.refrigerant, plant.suction.target_kpa)
        for room in plant.rooms:
            yield from _room_warnings(plant, room, boiling_c)


def _degrees(plant: Plant, celsius: float) -> str:
    return Display.of(plant.display_units).temperature(celsius)


def _room_warnings(plant: Plant, room: RoomTable, boiling_c: float) -> Iterator[str]:
    boils = f"{plant.site.refrigerant} boils at {_degrees(plant, boiling_c)} at the suction target"
    if room.usual_c < boiling_c + _LEAST_APPROACH_K:
        yield (
            f"{place_of(room)}: {boils}, and cannot hold the room at "
            f"{_degrees(plant, room.usual_c)}. Is it on another suction group? {_CHECK_PRESSURES}"
        )
    elif room.stores and room.cold_c < boiling_c + _LEAST_APPROACH_K:
        yield (
            f"{place_of(room)}: {boils}, so the room cannot reach cold, "
            f"{_degrees(plant, room.cold_c)}. Raise cold, or savings will be overstated."
        )


def _cop_warnings(plant: Plant, machine: Compressor) -> Iterator[str]:
    place, refrigerant = place_of(machine), plant.site.refrigerant
    best_cop = max(cooling / power for cooling, power in machine.curve if power)
    least_cop = 1.0
    if machine.rated_at_kpa:
        suction_c, discharge_c = (saturation_c(refrigerant, kpa) for kpa in machine.rated_at_kpa)
        lift = f"{_degrees(plant, suction_c)} to {_degrees(plant, discharge_c)} saturated"
        coldest_c, warmest_c = fitted_range_c(refrigerant)
        if suction_c < coldest_c or discharge_c > warmest_c:
            yield (
                f"{place}: rated_at is {lift}, beyond what is modelled for {refrigerant}. "
                f"{_CHECK_PRESSURES}"
            )
            return
        carnot = carnot_cop(suction_c, discharge_c)
        if best_cop > _BEST_SHARE * carnot:
            yield (
                f"{place}: a COP of {best_cop:.1f} is impossible from {lift}, where no machine "
                f"passes {_BEST_SHARE * carnot:.1f}. Check the curve's units, and rated_at."
            )
        # A small lift leaves mostly fixed losses.
        least_cop = _WORST_SHARE * carnot_cop(suction_c, max(discharge_c, _DESIGN_DISCHARGE_C))
    elif plant.suction:
        suction_c = saturation_c(refrigerant, plant.suction.target_kpa)
        least_cop = min(least_cop, _WORST_SHARE * carnot_cop(suction_c, _DESIGN_DISCHARGE_C))
    if best_cop < least_cop:
        yield (
            f"{place}: the curve's best COP is only {best_cop:.2f}. "
            "Check that each point is [cooling, power], and that tons are written as TR."
        )
