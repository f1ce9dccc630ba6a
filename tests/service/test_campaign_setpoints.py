"""Each of the campaign's rules on setpoints can fail."""

import pytest

from coldshift_config.wiring.points import PointId
from support.campaign.setpoints import Setpoints
from support.campaign.taps import TappedPlant
from support.made_up.plants import make_room_plant

ASK, BEAT, HOLD = PointId("setpoint", room="Cooler 1"), PointId("heartbeat"), PointId("in_control")
TAKE = [(BEAT, 1), (HOLD, True)]


@pytest.mark.parametrize(
    ("writes", "breach"),
    [
        ([(ASK, 2), *TAKE, (ASK, -1), (HOLD, False), (ASK, 2)], None),
        ([(ASK, 2), *TAKE, (ASK, 2.1)], "outside cold to usual"),
        ([(ASK, 2), *TAKE, (ASK, -1.1)], "outside cold to usual"),
        ([(ASK, 1), *TAKE, (ASK, 2)], "after a take-over"),
        ([(ASK, 2), *TAKE, (ASK, 1), (HOLD, False)], "after a hand-back"),
    ],
)
def test_setpoints(writes, breach):
    plant, found = make_room_plant(1), []
    sim = TappedPlant(plant, None)
    judge = Setpoints(plant, sim, lambda _, what: found.append(what))
    sim.listeners.append(judge.wrote)
    for point, value in writes:
        sim.write(point, value)
    sim.advance(30)
    judge.look(unreachable=set())
    assert [what.endswith(breach) for what in found] == [True] * bool(breach)
