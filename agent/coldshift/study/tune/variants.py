"""The plant with one setting changed."""

import math
from collections.abc import Sequence

from coldshift.control.model.plant import Model, merit_order
from coldshift_config.durations import HOUR_S
from coldshift_config.schema.plant import Compressor, Plant, PolicyName, Store

STORE_FACTORS = (1 / 16, 0.25, 0.5, 1.0, 2.0, 4.0, 16.0)
SUPPOSED_STORE_H = 1.0  # of the mean load, for a plant file without a store
SUPPOSED_LOSS = "0.5 %/h"


def with_control(plant: Plant, **keys: object) -> Plant:
    return plant.model_copy(update={"control": plant.control.model_copy(update=keys)})


def with_policy(plant: Plant, policy: PolicyName) -> Plant:
    return plant if plant.policy == policy else with_control(plant, policy=policy)


def with_order(plant: Plant, names: Sequence[str]) -> Plant:
    """The default order stays unstated, which lets like machines take turns."""
    order = (*names, *(each.name for each in plant.compressors if each.name not in names))
    stated, default = with_control(plant, order=order), with_control(plant, order=None)
    return default if _curves_in_order(stated) == _curves_in_order(default) else stated


def _curves_in_order(plant: Plant) -> list[object]:
    return [plant.compressors[index].curve for index in Model(plant).order]


def order_of(plant: Plant) -> tuple[str, ...]:
    """Every machine, those out of service too, as the `order` key wants them."""
    return plant.control.order or tuple(each.name for each in merit_order(Model(plant).machines))


def with_timers(plant: Plant, *, run: float = 1.0, off: float = 1.0, starts: float = 1.0) -> Plant:
    """Each factor stretches a time: `starts` stretches the mean time between two starts."""

    def changed(machine: Compressor) -> Compressor:
        per_hour = math.ceil(machine.max_starts_per_hour / starts) if starts else int(HOUR_S)
        return machine.model_copy(
            update={
                "min_run_s": machine.min_run_s * run,
                "min_off_s": machine.min_off_s * off,
                "max_starts_per_hour": per_hour,
            }
        )

    return plant.model_copy(update={"compressors": tuple(map(changed, plant.compressors))})


def with_stores(plant: Plant, mean_load_kw: float) -> dict[float, Plant]:
    """`shift` with smaller and larger stores, by capacity. The loss and the band stay the same."""
    store = plant.store or supposed_store(SUPPOSED_STORE_H * mean_load_kw)
    shifting = with_policy(plant, "shift")
    stores = [
        store.model_copy(update={"capacity_kwh": factor * store.capacity_kwh})
        for factor in STORE_FACTORS
    ]
    return {each.capacity_kwh: shifting.model_copy(update={"store": each}) for each in stores}


def supposed_store(capacity_kwh: float) -> Store:
    """A replay measures no temperature, so any band will do."""
    capacity = f"{max(capacity_kwh, 1.0):.2g} kWh"
    return Store.model_validate(
        {"capacity": capacity, "loss": SUPPOSED_LOSS, "warm": "2 degC", "cold": "-1 degC"}
    )
