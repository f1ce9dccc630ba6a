"""The simulator's constants for one plant: those that its file states, and the rest scaled.

Flows and masses scale with the machines' total capacity. Pressures and gains keep their meaning
in kelvin of saturation, so that a freezer behaves as the paper's cooler does.
"""

from dataclasses import dataclass

from coldshift_config.durations import HOUR_S
from coldshift_config.errors import InputError
from coldshift_config.schema.plant import Plant
from coldshift_simulators.ammonia import saturation_c, saturation_kpa, slope_kpa_per_k

KPA_PER_PSI = 6.894757293168

# The reference plant: the paper's four machines, with rooms from 2 down to −1 °C.
_CAPACITY_KW = 9237.0
_SETPOINT_KPA, _STOP_KPA, _CUT_OUT_KPA = (101.325 + psig * KPA_PER_PSI for psig in (30, 20, 15))
_BAND_K = 3.0
_APPROACH_K = 2.0 - saturation_c(_SETPOINT_KPA)
_CUT_OUT_BELOW_SETPOINT_K = saturation_c(_SETPOINT_KPA) - saturation_c(_CUT_OUT_KPA)
_CUT_OUT_BELOW_STOP_K = saturation_c(_STOP_KPA) - saturation_c(_CUT_OUT_KPA)


@dataclass(frozen=True, slots=True)
class Sizes:
    mean_load_kw: float
    warm_c: float
    mass_kj_per_k: float
    leak_per_s: float
    air_coupling_kw_per_k: float
    evaporator_kw_per_k: float
    evaporator_gain_per_kpa: float
    fan_kw_per_kw_per_k: float
    setpoint_kpa: float
    setpoint_c: float  # where the refrigerant boils at the setpoint
    cut_out_kpa: float
    stop_below_kpa: float
    vessel_kj_per_k: float
    sequencer_gain_kw_per_kpa: float
    dead_band_kpa: float
    staging_delay_s: float
    watchdog_s: float


def size(plant: Plant) -> Sizes:
    stated, store = plant.simulator, plant.store
    scale = sum(machine.curve[-1][0] for machine in plant.compressors) / _CAPACITY_KW
    setpoint_kpa, setpoint_c, warm_c = _levels(plant)
    cut_out_kpa, stop_below_kpa = _low_pressures(plant, setpoint_kpa)
    approach = (warm_c - setpoint_c) / _APPROACH_K
    steepness = slope_kpa_per_k(setpoint_kpa) / slope_kpa_per_k(_SETPOINT_KPA)
    mass_kwh_per_k = (
        store.capacity_kwh / (store.warm_c - store.cold_c) if store else 4000 / _BAND_K * scale
    )
    stroke_s = max(machine.slide_travel_s for machine in plant.compressors)
    return Sizes(
        mean_load_kw=_or(stated.mean_load_kw, 3900 * scale),
        warm_c=warm_c,
        mass_kj_per_k=HOUR_S * _or(stated.mass_kwh_per_k, mass_kwh_per_k),
        leak_per_s=store.loss_per_h / HOUR_S if store else 0.0,
        air_coupling_kw_per_k=_or(stated.air_coupling_kw_per_k, 2000 * scale),
        evaporator_kw_per_k=_or(stated.evaporator_kw_per_k, 800 * scale / approach),
        evaporator_gain_per_kpa=_or(stated.evaporator_gain_per_psi, 0.04 / steepness) / KPA_PER_PSI,
        fan_kw_per_kw_per_k=_or(stated.fan_kw_per_kw_per_k, 0.38 * approach),
        setpoint_kpa=setpoint_kpa,
        setpoint_c=setpoint_c,
        cut_out_kpa=cut_out_kpa,
        stop_below_kpa=stop_below_kpa,
        vessel_kj_per_k=1000 * _or(stated.vessel_mj_per_k, 27 * scale),
        sequencer_gain_kw_per_kpa=(
            _or(stated.sequencer_gain_kw_per_psi, 300 * scale / steepness) / KPA_PER_PSI
        ),
        dead_band_kpa=_or(stated.sequencer_dead_band_psi, 2 * steepness) * KPA_PER_PSI,
        staging_delay_s=_or(stated.staging_delay_s, min(180.0, 3 * stroke_s)),
        watchdog_s=_or(stated.watchdog_s, max(6 * plant.control.period_s, 2.0)),
    )


def _levels(plant: Plant) -> tuple[float, float, float]:
    """The suction setpoint in kPa, the temperature that boils there, and the rooms' warm limit."""
    setpoint_kpa = plant.simulator.suction_setpoint_kpa
    if setpoint_kpa is None and plant.suction:
        setpoint_kpa = plant.suction.target_kpa
    if plant.store is None:
        setpoint_kpa = _or(setpoint_kpa, _SETPOINT_KPA)
        return setpoint_kpa, saturation_c(setpoint_kpa), saturation_c(setpoint_kpa) + _APPROACH_K
    warm_c = plant.store.warm_c
    usual_c = min(warm_c, plant.store.cold_c + _BAND_K) - _APPROACH_K
    if setpoint_kpa is None:
        return saturation_kpa(usual_c), usual_c, warm_c
    ammonia_c = saturation_c(setpoint_kpa)
    # Ammonia could not cool these rooms at this pressure, so the plant has another refrigerant.
    return setpoint_kpa, ammonia_c if 4 <= warm_c - ammonia_c <= 30 else usual_c, warm_c


def _low_pressures(plant: Plant, setpoint_kpa: float) -> tuple[float, float]:
    """The panels' cut-out, and where the local sequencer stops an unloaded machine."""
    setpoint_c = saturation_c(setpoint_kpa)
    usual_c = setpoint_c - _CUT_OUT_BELOW_SETPOINT_K
    if plant.suction:
        usual_c = min(usual_c, saturation_c(plant.suction.low_kpa) - _CUT_OUT_BELOW_STOP_K)
    cut_out_kpa = _or(plant.simulator.cut_out_kpa, saturation_kpa(usual_c))
    if cut_out_kpa >= setpoint_kpa:
        raise InputError("simulator: cut_out is not below the suction setpoint. Lower it.")
    cut_out_c = saturation_c(cut_out_kpa)
    margin_k = (setpoint_c - cut_out_c) * _CUT_OUT_BELOW_STOP_K / _CUT_OUT_BELOW_SETPOINT_K
    stop_below_kpa = _or(plant.simulator.stop_below_kpa, saturation_kpa(cut_out_c + margin_k))
    if stop_below_kpa >= setpoint_kpa:
        raise InputError("simulator: stop_below is not below the suction setpoint. Lower it.")
    return cut_out_kpa, stop_below_kpa


def _or(stated: float | None, default: float) -> float:
    return default if stated is None else stated
