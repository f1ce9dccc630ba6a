"""Logs of rooms whose store is known: from a model of this file's own, and from the simulator."""

import math

import numpy as np

from coldshift.cli.simulated import SimulatedClock
from coldshift.readers.series import Steps
from coldshift.service.agent import Agent
from coldshift.study.tune.balance import StoreLog
from coldshift_config.wiring.points import PointId
from coldshift_simulators.direct import DirectIO
from coldshift_simulators.plant import SimulatedPlant

START_S = 1_700_000_000.0


def swinging_load(days=3, step_s=600.0, start_s=START_S):
    """From 1500 to 6300 kW and back, once a day."""
    times_s = np.arange(0.0, days * 86400, step_s)
    return Steps(start_s + times_s, 3900 - 2400 * np.cos(2 * np.pi * times_s / 86400), step_s)


def two_position(time_h, air_c, load_kw, before_kw):
    """A second machine goes on and off, about a setpoint that is lowered every third day."""
    aim_c = -0.4 if time_h % 72 < 30 else 1.4
    return 1500.0 if air_c > aim_c + 0.5 else 300.0 if air_c < aim_c - 0.5 else before_kw


def proportional(time_h, air_c, load_kw, before_kw):
    return max(900 + 1500 * (air_c - 1), 0.0)


def room_log(
    control=two_position, *, days=9, kwh_per_k=800, loss_per_h=0.02, air_share=0.0, meter=1.2,
    wander_kw=60, every_min=1, seed=0,
):  # fmt: skip
    """Read by a noisy sensor in steps of 0.1 K. `meter` is the load meter's gain, or None."""
    random = np.random.default_rng(seed)
    count = days * 1440
    air_c = product_c = 1.5
    cooling_kw, stray_kw, rows = 300.0, 0.0, []
    for minute, push in enumerate(random.normal(size=count).tolist()):
        stray_kw += -stray_kw / 180 + wander_kw * math.sqrt(2 / 180) * push
        load_kw = 800 + 200 * math.sin(2 * math.pi * minute / 1440) + stray_kw
        cooling_kw = control(minute / 60, air_c, load_kw, cooling_kw)
        rows.append((air_c, cooling_kw, load_kw))
        heat_kw = load_kw + loss_per_h * kwh_per_k * (2 - air_c) - cooling_kw
        to_product_kw = 1.5 * kwh_per_k * (air_c - product_c) if air_share else 0.0
        air_c += (heat_kw - to_product_kw) / 60 / (kwh_per_k * (air_share or 1))
        product_c += to_product_kw / 60 / (kwh_per_k * (1 - air_share))
    air, cooling, load = np.array(rows).T
    columns = [
        START_S + 60.0 * np.arange(count),
        np.round(air + random.normal(0, 0.03, count), 1),
        cooling * random.normal(1, 0.01, count),
        *([meter * load * random.normal(1, 0.02, count)] if meter else []),
    ]
    return StoreLog(*(column[::every_min].copy() for column in columns))


async def simulator_log(plant, hours, load=None):
    """The real agent on the simulator, logged every minute through the simulator's own sensors."""
    sim = SimulatedPlant(plant, load)
    agent = Agent(plant, DirectIO(sim, plant), SimulatedClock(sim, math.inf, 0.0))
    temperature, meter = (PointId.of_key(key, None) for key in ("temperature", "load"))
    rows = []
    while sim.time_s < hours * 3600:
        if sim.time_s >= 60 * len(rows):
            reading_c = round(sim.read(temperature), 1)
            rows.append((START_S + sim.time_s, reading_c, sim.cooling_kw, sim.read(meter)))
        await agent.cycle()
        await agent.idle_until(sim.time_s + plant.control.period_s)
    return StoreLog(*np.array(rows).T)
