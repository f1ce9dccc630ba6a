from coldshift_simulators.direct import DirectIO
from coldshift_simulators.plant import SimulatedPlant
from support.made_up.plants import plant_from, plant_tables

INTERVALS_S = {"plc": 7, "panel": 30}


def two_slow_devices(monkeypatch):
    tables = plant_tables()
    tables["device"]["panel"] = {"url": "modbus-tcp://127.0.0.1:5021"}
    for name, seconds in INTERVALS_S.items():
        tables["device"][name]["poll_interval"] = f"{seconds} s"
    for point in tables["points"].values():
        point["device"] = "plc"
    for machine in tables["compressor"]:
        machine["device"] = "panel"
    plant = plant_from(tables)
    sim, polls = SimulatedPlant(plant, lambda _: 1600.0), []
    monkeypatch.setattr(sim, "polled", lambda name: polls.append((name, sim.time_s)))
    return sim, DirectIO(sim, plant), polls


async def test_polls_are_brought_together_and_none_comes_early(monkeypatch):
    sim, io, polls = two_slow_devices(monkeypatch)
    fresh_at_s = []
    for second in range(70):
        await io.read(together=second > 35)
        fresh_at_s += [second] * io.fresh
        sim.advance(1)
    assert fresh_at_s == [0, 60]
    assert [at_s for name, at_s in polls if name == "panel"] == [0, 30, 60]
    assert [at_s for name, at_s in polls if name == "plc"] == [*range(0, 50, 7), 60, 67]


async def test_a_muted_device_and_a_failed_poll_leave_a_read_fresh(monkeypatch):
    sim, io, _ = two_slow_devices(monkeypatch)
    await io.read()
    io.mute("panel", True)
    io.cut = True
    sim.advance(7)
    await io.read(together=True)
    assert io.fresh
