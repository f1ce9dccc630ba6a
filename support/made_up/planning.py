"""A made-up tariff and load, and the paper's plant with a store of 16 MWh."""

from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from coldshift.readers.series import Steps
from support.made_up.plants import make_plant

ZONE = "America/Chicago"
FLAT = {"energy": [{"price": "0.10 $/kWh"}]}
TIME_OF_USE = {"energy": [{"price": "0.30 $/kWh", "hours": "14-19"}, {"price": "0.08 $/kWh"}]}
DEMAND = TIME_OF_USE | {
    "demand": [{"price": "10 $/kW"}, {"name": "peak", "price": "20 $/kW", "hours": "14-19"}]
}
HOURS_USE = {
    "energy": [
        {
            "price": "0.10 $/kWh",
            "tiers": [
                {"above": "200 kWh/kW", "price": "0.04 $/kWh"},
                {"above": "400 kWh/kW", "price": "0.02 $/kWh"},
            ],
        }
    ]
}


def at(text):
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo(ZONE)).timestamp()


def load_kw(utc_s, mean_kw=3300.0):
    """It peaks at 15:00 on the wall clock."""
    clock = datetime.fromtimestamp(utc_s, ZoneInfo(ZONE))
    return mean_kw * (1 + 0.45 * np.cos((clock.hour + clock.minute / 60 - 15) * np.pi / 12))


def days(first, count, step_s=300.0, load=load_kw):
    times_s = at(first) + np.arange(0, count * 86400, step_s)
    return Steps(times_s, np.array([load(time_s) for time_s in times_s]), step_s)


def planning_plant(tariff, *, store=None, control=None, **tables):
    store = {"capacity": "16000 kWh"} | (store or {})
    control = {"policy": "plan"} | (control or {})
    return make_plant(tariff=tariff, store=store, control=control, **tables)
