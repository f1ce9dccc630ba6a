"""Which measures the plant file turns on, and the plant with each one alone."""

import numpy as np

from coldshift.closed_loop.days import Observed
from coldshift.control.model.head import head_limits
from coldshift.readers.series import Steps
from coldshift.study.head import HeadWorth, head_worth
from coldshift.study.tune.variants import with_control
from coldshift_config.schema.plant import Plant

ALONE_PERIOD_S = 30.0  # these runs only share the saving out, so they may be coarser
NO_STORE = "It needs rooms that store cooling."
NO_SHIFT = 'It needs policy = "shift" under [control].'
NO_FLOAT_TO = "Add float_to under [suction]: the highest target that the plant allows."
NO_ROOMS = "It needs [[room]] tables."
NO_FLOOR = "Add floor, ceiling and approach_k under [condenser]. Only the plant can set its floor."
NO_WEATHER = "It needs discharge_pressure and wet_bulb under [columns], for half of the history."


def floats_suction(plant: Plant) -> bool:
    return bool(plant.rooms and plant.suction and plant.suction.float_to_kpa)


def as_simulated(plant: Plant) -> Plant:
    """The file's own policy. `plan` is taken as `shift`, which goes in the cheapest order."""
    if plant.policy in ("shift", "plan"):
        return with_control(plant, policy="shift", order=None) if plant.store else plant
    return plant


def each_alone(plant: Plant) -> dict[str, Plant]:
    """Those that the simulator must run. One that is the plant itself needs no further run."""
    shifts = bool(plant.store) and plant.policy in ("shift", "plan")
    if not (plant.suction and floats_suction(plant)):
        return {"shifting": plant} if shifts else {}
    if not shifts:
        return {"suction": plant}
    fixed_suction = plant.suction.model_copy(update={"float_to_kpa": None})
    plant = with_control(plant, period_s=max(plant.control.period_s, ALONE_PERIOD_S))
    return {
        "shifting": plant.model_copy(update={"suction": fixed_suction}),
        "suction": with_control(plant, policy="fixed"),
    }


def head_of(plant: Plant, steps: Steps, seen: Observed, mean_kw: float) -> HeadWorth | None:
    """`mean_kw` is the compressors'. Their power is taken to go as the load."""
    limits = head_limits(plant.condenser)
    if limits is None or seen.discharge_kpa is None or seen.wet_bulb_c is None:
        return None
    power_kw = steps.load_kw * mean_kw / (float(np.mean(steps.load_kw)) or 1.0)
    return head_worth(plant, limits, steps.load_kw, power_kw, seen.discharge_kpa, seen.wet_bulb_c)


def lacking(plant: Plant) -> dict[str, str]:
    """What each measure would need, were it to have no figure."""
    return {
        "shifting": NO_SHIFT if plant.store else NO_STORE,
        "suction": NO_FLOAT_TO if plant.rooms else NO_ROOMS,
        "head": NO_WEATHER if head_limits(plant.condenser) else NO_FLOOR,
    }
