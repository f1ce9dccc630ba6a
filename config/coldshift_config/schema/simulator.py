"""The `[simulator]` table. A setting left at None is scaled to the plant by the simulator."""

from typing import Literal

from pydantic import Field

from coldshift_config.schema.fields import Celsius, Kilopascals, Kilowatts, Seconds, Share, Table


class SimulatorSettings(Table):
    # The run
    mean_load_kw: Kilowatts | None = Field(None, alias="mean_load", ge=0)
    process_share: Share | None = Field(None, ge=0, le=0.9)
    wet_bulb_c: Celsius = Field(16.0, alias="wet_bulb", ge=-40, le=35)
    other_power_kw: Kilowatts = Field(0.0, alias="other_power", ge=0)
    start_temperature_c: Celsius | None = Field(None, alias="start_temperature", gt=-100, lt=100)
    step_s: Seconds = Field(5.0, alias="step", ge=0.001, le=10)

    # Sensors
    load_bias: Share = Field(0.0, gt=-1)
    noise: bool = True
    seed: int = 0
    load_noise: Share = Field(0.01, ge=0)
    power_noise: Share = Field(0.005, ge=0)
    temperature_noise_k: float = Field(0.02, ge=0)
    suction_noise_psi: float = Field(0.05, ge=0)
    room_spread_k: float = Field(0.2, ge=0, le=10)

    # Rooms and evaporators
    mass_kwh_per_k: float | None = Field(None, gt=0)
    air: bool = False
    air_share: Share | None = Field(None, gt=0, lt=1)
    air_coupling_kw_per_k: float | None = Field(None, gt=0)
    evaporator_kw_per_k: float | None = Field(None, gt=0)
    evaporator_lag_s: Seconds = Field(60.0, alias="evaporator_lag", gt=0)
    evaporator_gain_per_psi: float | None = Field(None, gt=0)
    evaporator_integral_s: Seconds = Field(120.0, alias="evaporator_integral", gt=0)
    fan_kw_per_kw_per_k: float | None = Field(None, ge=0)
    thermostat_below_warm_k: float = Field(0.5, ge=0, le=3)
    thermostat_half_band_k: float = Field(0.5, gt=0)
    thermostats: Literal["staged", "plain"] = "staged"
    zones: int = Field(16, ge=1, le=500)
    zone_timer_s: Seconds | None = Field(None, alias="zone_timer")
    defrosts_per_day: float = Field(2.0, ge=0, le=12)
    defrost_time_s: Seconds = Field(1800.0, alias="defrost_time", gt=0, le=3600)
    defrost_coils: Share = Field(0.25, ge=0, le=1)
    defrost_heat: Share = Field(0.1, ge=0, le=1)
    defrost_sensor_k: float = Field(3.0, ge=0, le=30)

    # Suction and compressors
    suction_setpoint_kpa: Kilopascals | None = Field(None, alias="suction_setpoint", gt=0, lt=1e4)
    cut_out_kpa: Kilopascals | None = Field(None, alias="cut_out", gt=0)
    vessel_mj_per_k: float | None = Field(None, gt=0)
    capacity_loss_per_k: Share | None = Field(None, ge=0, le=0.2)
    power_rise_per_k: Share | None = Field(None, ge=0, le=0.2)
    curve_error: Share | None = Field(None, ge=0, le=0.2)
    head_setpoint_kpa: Kilopascals | None = Field(None, alias="head_setpoint", gt=0, lt=1e4)
    head_approach_k: float = Field(8.0, ge=0, le=40)
    condenser_kw_per_k: float | None = Field(None, gt=0)
    start_delay_s: Seconds | None = Field(None, alias="start_delay")
    stop_delay_s: Seconds | None = Field(None, alias="stop_delay")
    available_only_in_remote: bool = False

    # The PLC and its own sequencer
    watchdog_s: Seconds | None = Field(None, alias="watchdog", gt=0)
    sequencer_gain_kw_per_psi: float | None = Field(None, gt=0)
    sequencer_integral_s: Seconds = Field(120.0, alias="sequencer_integral", gt=0)
    sequencer_dead_band_psi: float | None = Field(None, ge=0)
    staging_delay_s: Seconds | None = Field(None, alias="staging_delay")
    stop_below_kpa: Kilopascals | None = Field(None, alias="stop_below", gt=0)
