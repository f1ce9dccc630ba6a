"""Each of the campaign's rules on setpoints can fail."""

import pytest

from coldshift.control.model.signals import Decision
from coldshift_config.wiring.points import PointId
from support.campaign.pressures import Pressures
from support.campaign.setpoints import Setpoints
from support.campaign.taps import TappedPlant
from support.made_up.floating import floating_plant
from support.made_up.plants import make_room_plant
from support.rigs.timeline import kpa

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


@pytest.mark.parametrize(
    ("head", "target", "defrosts", "breaches"),
    [(110, 35, False, 0), (109, 29, False, 2), (171, 36, False, 2), (129, 30, True, 1)],
)
def test_pressures(head, target, defrosts, breaches):
    plant, found = floating_plant(simulator={"defrosts_per_day": 0}), []
    sim = TappedPlant(plant, None)
    judge = Pressures(plant, sim, lambda _, what: found.append(what))
    sim.defrost(defrosts)
    sim.advance(10)
    judge.look()
    judge.wrote(PointId("discharge_setpoint"), kpa(head))
    judge.cycled(Decision((), (), False, (), suction_kpa=kpa(target)))
    assert len(found) == breaches
