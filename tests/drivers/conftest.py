import pytest

from coldshift_drivers.plant_io import PlantIO
from support.made_up.plants import plant_from, plant_tables
from support.peers.modbus import ModbusPeer


@pytest.fixture
async def plc():
    async with ModbusPeer() as peer:
        yield peer


@pytest.fixture
async def connect(plc):
    """Makes a PlantIO on the fake PLC. Each point given replaces the test plant's own, whole.

    `c1` does the same for C1's points, where None removes one.
    """
    opened = []

    def make(points=(), *, timeout="5 s", max_gap=0, control=None, device=(), c1=(), **options):
        tables = plant_tables(port=plc.port, control=control or {})
        tables["device"]["plc"] |= {"timeout": timeout, "max_gap": max_gap, **dict(device)}
        c1_points = tables["compressor"][0]["points"] | dict(c1)
        tables["compressor"][0]["points"] = {role: at for role, at in c1_points.items() if at}
        tables["points"].update(points)
        opened.append(PlantIO(plant_from(tables), **options))
        return opened[-1]

    yield make
    for io in opened:
        await io.close()
