"""Each room's constants: those that the plant file states, and the rest scaled to its load."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

from coldshift_config.durations import DAY_S, HOUR_S
from coldshift_config.schema.plant import Plant
from coldshift_simulators.physics.sizing import APPROACH_K, BAND_K, Sizes, stated_or

STORE = "the store"  # the name of the one room of a plant without [[room]]
DEFROST_SHARE = 0.25  # of the coils: `defrost_heat` is stated for this many
COILS_OVER_MEAN = 2.5  # the peak load, a busy door, and a zone in defrost
_WIDEST_APPROACH_K = 14.0  # a warmer room has a back-pressure regulator
_FROSTS_BELOW_C = -1.0  # of the coil
_AIR_H_PER_K, _PRODUCT_H_PER_K = 0.12, 0.8  # of the room's mean load; "air" has racks and cartons
_COUPLING_PER_K = 0.8  # of the room's mean load
_WALLS_SHARE, _OUTSIDE_C = 0.4, 22.0  # of the load, which grows as the room gets colder
_UNLIKE = 0.12  # how far one room's coils and coupling may be from another's


@dataclass(frozen=True, slots=True)
class RoomSizes:
    name: str
    warm_c: float
    cold_c: float
    usual_c: float
    empty_c: float  # stored cooling counts from here
    load_share: float
    mean_load_kw: float
    air_kj_per_k: float
    product_kj_per_k: float
    coupling_kw_per_k: float
    coil_kw_per_k: float
    approach_k: float  # from the air at `usual` to the coil
    fans_kw: float
    half_band_k: float
    usual_heat_share: float  # of the load, and then a fixed part: what fans and defrost bring
    usual_heat_kw: float = 0.0
    fans_cycle: bool = True
    coil_floor_c: float = -math.inf
    leak_per_s: float = 0.0
    wall_kw_per_k: float = 0.0
    zones: int = 0  # 0 for many small ones
    zone_timer_s: float = 0.0
    defrosts_per_day: float = 0.0
    phase: float = 0.0  # from 0 to 1: sets it apart in time from the other rooms


def size_rooms(plant: Plant, sizes: Sizes) -> list[RoomSizes]:
    return _named_rooms(plant, sizes) if plant.rooms else [_store(plant, sizes)]


def _store(plant: Plant, sizes: Sizes) -> RoomSizes:
    stated, store, scale = plant.simulator, plant.store, sizes.scale
    warm_c = store.warm_c if store else sizes.setpoint_c + APPROACH_K
    usual_c = warm_c - stated.thermostat_below_warm_k
    level = (warm_c - sizes.setpoint_c) / APPROACH_K
    kwh_per_k = store.capacity_kwh / (warm_c - store.cold_c) if store else 4000 / BAND_K * scale
    kj_per_k = HOUR_S * stated_or(stated.mass_kwh_per_k, kwh_per_k)
    air_kj_per_k = kj_per_k * (stated_or(stated.air_share, 0.1) if stated.air else 1.0)
    coil_kw_per_k = stated_or(stated.evaporator_kw_per_k, 800 * scale / level)
    fan_kw_per_kw_per_k = stated_or(stated.fan_kw_per_kw_per_k, 0.38 * level)
    return RoomSizes(
        name=STORE,
        warm_c=warm_c,
        cold_c=store.cold_c if store else -math.inf,
        usual_c=usual_c,
        empty_c=warm_c,
        load_share=1 - sizes.process_share,
        mean_load_kw=sizes.mean_load_kw,
        air_kj_per_k=air_kj_per_k,
        product_kj_per_k=kj_per_k - air_kj_per_k,
        coupling_kw_per_k=stated_or(stated.air_coupling_kw_per_k, 2000 * scale),
        coil_kw_per_k=coil_kw_per_k,
        approach_k=usual_c - sizes.setpoint_c,
        fans_kw=fan_kw_per_kw_per_k * coil_kw_per_k,
        half_band_k=stated.thermostat_half_band_k,
        usual_heat_share=fan_kw_per_kw_per_k / (usual_c - sizes.setpoint_c),
        leak_per_s=store.loss_per_h / HOUR_S if store else 0.0,
    )


def _named_rooms(plant: Plant, sizes: Sizes) -> list[RoomSizes]:
    stated, tables = plant.simulator, plant.rooms
    dice = random.Random(f"rooms {stated.seed}")
    shares, in_rooms = _shares(plant), 1 - sizes.process_share
    design_kw = [share * in_rooms * sizes.design_load_kw for share in shares]
    approaches_k = [min(max(t.usual_c - sizes.setpoint_c, 2.0), _WIDEST_APPROACH_K) for t in tables]

    def unlike() -> float:
        return dice.uniform(1 - _UNLIKE, 1 + _UNLIKE)

    coils = [
        unlike() * COILS_OVER_MEAN * kw / k for kw, k in zip(design_kw, approaches_k, strict=True)
    ]
    masses = [
        (t.stated_capacity_kwh or 0.0) / (t.warm_c - t.cold_c) or _PRODUCT_H_PER_K * kw
        for t, kw in zip(tables, design_kw, strict=True)
    ]
    couplings = [unlike() * _COUPLING_PER_K * kw for kw in design_kw]
    coils = _summing_to(stated.evaporator_kw_per_k, coils)
    masses = _summing_to(stated.mass_kwh_per_k, masses)
    couplings = _summing_to(stated.air_coupling_kw_per_k, couplings)

    rooms = []
    for n, table in enumerate(tables):
        usual_c, approach_k = table.usual_c, approaches_k[n]
        mean_kw = shares[n] * in_rooms * sizes.mean_load_kw
        air_share = stated_or(stated.air_share, min(_AIR_H_PER_K * design_kw[n] / masses[n], 0.5))
        fans_per_coil = stated_or(stated.fan_kw_per_kw_per_k, 0.38 * approach_k / APPROACH_K)
        fans_kw = stated_or(table.fans_kw, fans_per_coil * coils[n])
        defrosts = stated.defrosts_per_day * (usual_c - approach_k < _FROSTS_BELOW_C)
        thawing = defrosts * stated.defrost_time_s / DAY_S
        defrost_kw = thawing / DEFROST_SHARE * stated.defrost_heat * mean_kw
        rooms.append(
            RoomSizes(
                name=table.name,
                warm_c=table.warm_c,
                cold_c=table.cold_c,
                usual_c=usual_c,
                empty_c=usual_c,
                load_share=shares[n] * in_rooms,
                mean_load_kw=mean_kw,
                air_kj_per_k=HOUR_S * masses[n] * air_share,
                product_kj_per_k=HOUR_S * masses[n] * (1 - air_share),
                coupling_kw_per_k=couplings[n],
                coil_kw_per_k=coils[n],
                approach_k=approach_k,
                fans_kw=fans_kw,
                half_band_k=min(
                    stated.thermostat_half_band_k, max((table.warm_c - usual_c) / 2, 0.1)
                ),
                usual_heat_share=fans_kw / (coils[n] * approach_k) * table.fans_cycle,
                usual_heat_kw=defrost_kw + fans_kw * (not table.fans_cycle),
                fans_cycle=table.fans_cycle,
                coil_floor_c=usual_c - _WIDEST_APPROACH_K,
                wall_kw_per_k=_WALLS_SHARE * mean_kw / max(_OUTSIDE_C - usual_c, 10.0),
                zones=max(2, round(stated.zones * shares[n])),
                zone_timer_s=stated_or(stated.zone_timer_s, sizes.staging_delay_s),
                defrosts_per_day=defrosts,
                phase=(0.4 + 0.618 * n) % 1,
            )
        )
    return rooms


def _shares(plant: Plant) -> list[float]:
    """Of the rooms' load: by their fans, or else by their product, where the file tells."""
    by_fans = [room.fans_kw or 0.0 for room in plant.rooms]
    by_mass = [(r.stated_capacity_kwh or 0.0) / (r.warm_c - r.cold_c) for r in plant.rooms]
    weights = max(by_fans, by_mass, key=lambda each: sum(map(bool, each)))
    usual = sum(weights) / sum(map(bool, weights)) if any(weights) else 1.0
    return _summing_to(1.0, [weight or usual for weight in weights])


def _summing_to(total: float | None, parts: Sequence[float]) -> list[float]:
    factor = 1.0 if total is None else total / sum(parts)
    return [part * factor for part in parts]
