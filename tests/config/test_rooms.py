import pytest

from coldshift_config import advice
from support.made_up.plants import make_room_plant


@pytest.mark.parametrize("policy", ["fixed", "optimal", "shift"])
def test_rooms_need_neither_a_load_meter_nor_precool(policy):
    plant = make_room_plant(control={"policy": policy})
    assert advice.require_points(plant, "plant.toml", writing=True) == []
    assert plant.control.load_from == "slide"


def test_a_load_meter_is_used_where_there_is_one():
    plant = make_room_plant(points={"load": {"input": 0, "unit": "kW"}})
    assert plant.control.load_from == "meter"


def test_every_room_needs_a_temperature_and_a_storing_one_a_setpoint():
    plant = make_room_plant(room={"points": None})
    live, shadow = (" ".join(advice.lacks(plant, writing=writing)) for writing in (True, False))
    assert (live.count("needs temperature"), live.count("needs setpoint")) == (3, 2)
    assert (shadow.count("needs temperature"), shadow.count("needs setpoint")) == (3, 0)
