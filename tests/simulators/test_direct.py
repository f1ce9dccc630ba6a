import pytest

from coldshift_config.wiring.points import PointId
from coldshift_drivers.readings import WriteError
from coldshift_simulators.direct import DirectIO
from coldshift_simulators.plant import SimulatedPlant
from support.made_up.plants import make_plant

TEMPERATURE, SETPOINT = PointId("temperature"), PointId("slide_setpoint", "C1")


@pytest.fixture
def linked():
    plant = make_plant()
    sim = SimulatedPlant(plant)
    return sim, DirectIO(sim, plant)


async def test_values_have_the_points_resolution_both_ways(linked):
    sim, io = linked
    for true_c, seen_c in [(1.26, 1.3), (1.24, 1.2)]:
        sim.override_sensor(TEMPERATURE, true_c)
        assert (await io.read())[TEMPERATURE].value == pytest.approx(seen_c)
    await io.write(SETPOINT, 33.333)
    await io.write(SETPOINT, 33.31)
    assert sim.read(SETPOINT) == pytest.approx(33.3)
    assert io.writes == 1


async def test_the_heartbeats_last_count_reads_back(linked):
    _, io = linked
    await io.write(PointId("heartbeat"), 65535)
    assert (await io.read())[PointId("heartbeat")].value == 65535


@pytest.mark.parametrize(("point", "value"), [(SETPOINT, -5), (TEMPERATURE, 1)])
async def test_what_a_device_would_refuse_is_refused(linked, point, value):
    with pytest.raises(WriteError):
        await linked[1].write(point, value)


async def test_a_cut_link_reads_as_bad_quality_and_takes_no_write(linked):
    sim, io = linked
    io.cut = True
    assert {reading.value for reading in (await io.read()).values()} == {None}
    assert io.link_problems()["plc"]
    with pytest.raises(WriteError):
        await io.write(SETPOINT, 50)
    assert sim.read(SETPOINT) == 0
    io.cut = False
    assert None not in {reading.value for reading in (await io.read()).values()}
    assert io.link_problems() == {"plc": ""}
