"""What a controller saved against the local sequencer, on the same plant and load."""

from typing import NamedTuple

from coldshift_config.durations import HOUR_S
from coldshift_simulators.plant import SimulatedPlant


class Saving(NamedTuple):
    hours: float
    mean_kw: float
    local_kw: float
    saving: float
    with_fans_kw: float
    local_with_fans_kw: float
    saving_with_fans: float
    coldest_c: float
    warmest_c: float
    trips: int
    out_of_band_h: float  # of the worst room
    local_out_of_band_h: float


def saving_against(local: SimulatedPlant, sim: SimulatedPlant) -> Saving:
    """A store that ends lower than the baseline's is charged for at the run's mean efficiency."""
    hours, ours, theirs = max(sim.time_s, 1.0) / HOUR_S, sim.totals, local.totals
    owed = (local.stored_kwh - sim.stored_kwh) / ours.cooling_kwh if ours.cooling_kwh else 0.0
    mean_kw = ours.compressor_kwh * (1 + owed) / hours
    with_fans_kw = mean_kw + ours.fan_kwh * (1 + owed) / hours
    local_kw = theirs.compressor_kwh / hours
    local_with_fans_kw = local_kw + theirs.fan_kwh / hours
    return Saving(
        hours,
        mean_kw,
        local_kw,
        1 - mean_kw / local_kw if local_kw else 0.0,
        with_fans_kw,
        local_with_fans_kw,
        1 - with_fans_kw / local_with_fans_kw if local_kw else 0.0,
        ours.coldest_c,
        ours.warmest_c,
        ours.trips,
        _out_of_band_h(sim),
        _out_of_band_h(local),
    )


def _out_of_band_h(sim: SimulatedPlant) -> float:
    return max(room.out_of_band_s for room in sim.rooms.values()) / HOUR_S
