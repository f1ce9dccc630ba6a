import math
import struct

import pytest

from coldshift_config.wiring.points import PointId
from coldshift_drivers.plant_io import PlantIO
from coldshift_drivers.readings import Reading, WriteError
from coldshift_drivers.setpoints import Setpoint
from support.made_up.plants import make_room_plant

ASK = PointId("setpoint", room="A")
LIMITS = {"A": {"warm": "4 degC", "usual": "2.38 degC", "cold": "-1.38 degC"}}


def plant_with(point, **changes):
    return make_room_plant(LIMITS, room={"points": {"setpoint": point}}, **changes)


@pytest.mark.parametrize(
    "point",
    [{}, {"scale": -0.5}, {"unit": "degF", "scale": 1}, {"type": "float32", "scale": 1}],
)
async def test_the_device_never_holds_a_value_outside_cold_to_usual(plc, point):
    plant = plant_with(point, port=plc.port)
    mapped, io = plant.point_map()[ASK], PlantIO(plant)
    try:
        for wanted_c in (2.38, -1.38, 9, -40, math.nan, 0.4, 0.4, 0.4):
            await io.read()
            before = len(plc.writes)
            await io.write(ASK, wanted_c)
            words = struct.pack(">2H", *(*plc.writes[-1].values, 0)[:2])
            (raw,) = struct.unpack_from(">h" if mapped.resolution else ">f", words)
            held_c = mapped.unit.to_inside(raw * mapped.spec.scale)
            assert -1.38 <= held_c <= 2.38
        assert held_c == pytest.approx(0.4, abs=mapped.resolution / 2 + 1e-6)
        assert (len(plc.writes), io.not_kept()) == (before, {})
    finally:
        await io.close()


def test_a_setpoint_that_the_plc_clamps_is_reported():
    plant = plant_with({})
    setpoint = Setpoint(plant.point_map()[ASK], plant.rooms[0])
    for _ in range(4):
        setpoint.found(Reading(0.0, (0,)))
        if setpoint.want(setpoint.fitted(-0.1)):
            setpoint.wrote()
    assert setpoint.problem == "was written as -0.1 degC, and the device holds 0 degC"


def test_a_node_is_taken_to_count_whole_degrees_until_it_shows_a_real():
    node = {"holding": None, "type": None, "scale": None, "node": "nsu=urn:p;s=A"}
    plant = plant_with(node, device=None)
    point, room = plant.point_map()[ASK], plant.rooms[0]
    setpoint = Setpoint(point, room)
    assert setpoint.fitted(-1.38) == -1
    setpoint.found(Reading(0.0, 0.0))
    assert setpoint.fitted(-1.25) == -1.25
    with pytest.raises(WriteError, match="finer scale"):
        Setpoint(point, room.model_copy(update={"cold_c": 2.1})).fitted(2.2)
