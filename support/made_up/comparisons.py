"""Made-up plants and loads to compare methods on."""

import numpy as np

from coldshift.readers.series import Steps
from support.made_up.plants import make_plant
from support.oracles.highs import random_curves

NOON_31_MAY_S = 1_717_174_800  # 2024, in Chicago
AT_ONCE = {"start_spacing": "0 s"}  # so that a replay meets the load from its first step
FLAT_TARIFF = {"energy": [{"price": "0.10 $/kWh"}], "demand": [{"price": "12 $/kW"}]}


def random_machines(seed, count, kind):
    curves = random_curves(np.random.default_rng(seed), count, kind)
    return {
        f"M{number}": np.column_stack([curve.coolings_kw, curve.powers_kw]).tolist()
        for number, curve in enumerate(curves, start=1)
    }


def random_plant(seed, count, kind, **changes):
    return make_plant(random_machines(seed, count, kind), **changes)


def steps_of(loads_kw, step_s=300.0):
    loads_kw = np.array(loads_kw, dtype=float)
    return Steps(NOON_31_MAY_S + step_s * np.arange(len(loads_kw)), loads_kw, step_s)
