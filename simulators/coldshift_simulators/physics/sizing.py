"""The engine room's constants: those that the plant file states, and the rest scaled.

Flows and masses scale with the machines' total capacity. Pressures and gains keep their meaning
in kelvin of saturation, so that a freezer behaves as the paper's cooler does.
"""

from dataclasses import dataclass

from coldshift_config.errors import InputError
from coldshift_config.schema.plant import Plant
from coldshift_simulators.physics.saturation import AMMONIA, Fluid, fluid_of

KPA_PER_PSI = 6.894757293168

# The reference plant: the paper's four machines, with rooms from 2 down to −1 °C.
_CAPACITY_KW, _MEAN_LOAD_KW = 9237.0, 3900.0
_SETPOINT_KPA, _STOP_KPA, _CUT_OUT_KPA = (101.325 + psig * KPA_PER_PSI for psig in (30, 20, 15))
BAND_K = 3.0
APPROACH_K = 2.0 - AMMONIA.celsius(_SETPOINT_KPA)
_CUT_OUT_BELOW_SETPOINT_K = AMMONIA.celsius(_SETPOINT_KPA) - AMMONIA.celsius(_CUT_OUT_KPA)
_CUT_OUT_BELOW_STOP_K = AMMONIA.celsius(_STOP_KPA) - AMMONIA.celsius(_CUT_OUT_KPA)
_MEAN_OVER_DELAYS = 5
_HEAD_C = 26.0
_BOOSTER_BELOW_C = 15.0  # machines rated at a lower head discharge to another stage
LEAST_LIFT_K = 10.0
LIFT_EXPONENT = 1.15  # power for each kW of cooling goes as the lift to this power


@dataclass(frozen=True, slots=True)
class Sizes:
    scale: float  # against the reference plant
    mean_load_kw: float
    design_load_kw: float  # the mean that the rooms were built for
    process_share: float
    fluid: Fluid
    evaporator_gain_per_kpa: float
    setpoint_kpa: float
    setpoint_c: float  # where the refrigerant boils at the setpoint
    head_c: float  # the floor of the PLC's own head control
    has_condenser: bool
    capacity_loss_per_k: float
    power_rise_per_k: float
    curve_error: float
    cut_out_kpa: float
    stop_below_kpa: float
    vessel_kj_per_k: float
    sequencer_gain_kw_per_kpa: float
    dead_band_kpa: float
    staging_delay_s: float
    staging_mean_s: float
    watchdog_s: float


def size(plant: Plant) -> Sizes:
    stated, rooms = plant.simulator, bool(plant.rooms)
    scale = sum(machine.curve[-1][0] for machine in plant.compressors) / _CAPACITY_KW
    fluid, setpoint_kpa = _level(plant)
    setpoint_c, slope_kpa_per_k = fluid.celsius(setpoint_kpa), fluid.slope_kpa_per_k(setpoint_kpa)
    cut_out_kpa, stop_below_kpa = _low_pressures(plant, fluid, setpoint_kpa)
    steepness = slope_kpa_per_k / AMMONIA.slope_kpa_per_k(_SETPOINT_KPA)
    stroke_s = max(machine.slide_travel_s for machine in plant.compressors)
    mean_load_kw = stated_or(stated.mean_load_kw, _MEAN_LOAD_KW * scale)
    staging_delay_s = stated_or(stated.staging_delay_s, min(180.0, 3 * stroke_s))
    head_c, has_condenser = _head(plant, fluid, setpoint_c)
    per_kelvin = 1 / (setpoint_c + 273.15)
    density_per_k = slope_kpa_per_k / setpoint_kpa - per_kelvin
    lift_per_k = LIFT_EXPONENT / max(head_c - setpoint_c, LEAST_LIFT_K) + per_kelvin
    # On/off zones need more liquid to even them out, and a firmer loop, than many small ones.
    vessel_mj_per_k, gain_kw_per_psi = (80, 500) if rooms else (27, 300)
    gain_kw_per_psi_here = gain_kw_per_psi * scale / steepness
    return Sizes(
        scale=scale,
        mean_load_kw=mean_load_kw,
        design_load_kw=max(mean_load_kw, _MEAN_LOAD_KW * scale),
        process_share=stated_or(stated.process_share, 0.1 if rooms else 0.0),
        fluid=fluid,
        evaporator_gain_per_kpa=(
            stated_or(stated.evaporator_gain_per_psi, 0.04 / steepness) / KPA_PER_PSI
        ),
        setpoint_kpa=setpoint_kpa,
        setpoint_c=setpoint_c,
        head_c=head_c,
        has_condenser=has_condenser,
        capacity_loss_per_k=stated_or(
            stated.capacity_loss_per_k, density_per_k if rooms else 0.039
        ),
        power_rise_per_k=stated_or(stated.power_rise_per_k, lift_per_k if rooms else 0.045),
        curve_error=stated_or(stated.curve_error, 0.04 if rooms else 0.0),
        cut_out_kpa=cut_out_kpa,
        stop_below_kpa=stop_below_kpa,
        vessel_kj_per_k=1000 * stated_or(stated.vessel_mj_per_k, vessel_mj_per_k * scale),
        sequencer_gain_kw_per_kpa=(
            stated_or(stated.sequencer_gain_kw_per_psi, gain_kw_per_psi_here) / KPA_PER_PSI
        ),
        dead_band_kpa=stated_or(stated.sequencer_dead_band_psi, 2 * steepness) * KPA_PER_PSI,
        staging_delay_s=staging_delay_s,
        staging_mean_s=_MEAN_OVER_DELAYS * staging_delay_s if rooms else 0.0,
        watchdog_s=stated_or(stated.watchdog_s, max(6 * plant.control.period_s, 2.0)),
    )


def _level(plant: Plant) -> tuple[Fluid, float]:
    """The refrigerant, and the suction setpoint."""
    fluid, setpoint_kpa = fluid_of(plant.site.refrigerant), plant.simulator.suction_setpoint_kpa
    if setpoint_kpa is None and plant.suction:
        setpoint_kpa = plant.suction.target_kpa
    coldest = min(plant.rooms, key=lambda room: room.warm_c, default=plant.store)
    if coldest is None:
        return fluid, stated_or(setpoint_kpa, fluid.kpa(2.0 - APPROACH_K))
    usual_c = min(coldest.warm_c, coldest.cold_c + BAND_K) - APPROACH_K
    if setpoint_kpa is None:
        return fluid, fluid.kpa(usual_c)
    if 4 <= coldest.warm_c - fluid.celsius(setpoint_kpa) <= 30:
        return fluid, setpoint_kpa
    # It could not cool these rooms at this pressure, so the plant has another refrigerant.
    return fluid.boiling_at(setpoint_kpa, usual_c), setpoint_kpa


def _head(plant: Plant, fluid: Fluid, setpoint_c: float) -> tuple[float, bool]:
    """The usual condensing temperature, and whether load and weather move it."""
    rated_c = [fluid.celsius(m.rated_at_kpa[1]) for m in plant.compressors if m.rated_at_kpa]
    booster = bool(rated_c) and max(rated_c) < _BOOSTER_BELOW_C
    fans_kw, floor_kpa = plant.condenser.fans_kw, plant.condenser.floor_kpa
    told = plant.rooms or rated_c or fans_kw or floor_kpa or "discharge_pressure" in plant.points
    stated_kpa = plant.simulator.head_setpoint_kpa
    usual_c = max(rated_c) if booster else max(_HEAD_C, setpoint_c + LEAST_LIFT_K)
    if floor_kpa:
        usual_c = max(usual_c, fluid.celsius(floor_kpa))
    return fluid.celsius(stated_kpa) if stated_kpa else usual_c, bool(told) and not booster


def _low_pressures(plant: Plant, fluid: Fluid, setpoint_kpa: float) -> tuple[float, float]:
    """The panels' cut-out, and where the local sequencer stops an unloaded machine."""
    setpoint_c = fluid.celsius(setpoint_kpa)
    usual_c = setpoint_c - _CUT_OUT_BELOW_SETPOINT_K
    if plant.suction:
        usual_c = min(usual_c, fluid.celsius(plant.suction.low_kpa) - _CUT_OUT_BELOW_STOP_K)
    cut_out_kpa = stated_or(plant.simulator.cut_out_kpa, fluid.kpa(usual_c))
    if cut_out_kpa >= setpoint_kpa:
        raise InputError("simulator: cut_out is not below the suction setpoint. Lower it.")
    cut_out_c = fluid.celsius(cut_out_kpa)
    margin_k = (setpoint_c - cut_out_c) * _CUT_OUT_BELOW_STOP_K / _CUT_OUT_BELOW_SETPOINT_K
    stop_below_kpa = stated_or(plant.simulator.stop_below_kpa, fluid.kpa(cut_out_c + margin_k))
    if stop_below_kpa >= setpoint_kpa:
        raise InputError("simulator: stop_below is not below the suction setpoint. Lower it.")
    return cut_out_kpa, stop_below_kpa


def stated_or(stated: float | None, default: float) -> float:
    return default if stated is None else stated
