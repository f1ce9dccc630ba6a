"""Each rule of the campaign's checker can fail. A scripted master stands in for the agent."""

from types import SimpleNamespace

import pytest

from coldshift.control.model.signals import Decision
from coldshift_config.wiring.points import PointId
from support.campaign.checker import Checker
from support.campaign.taps import TappedPlant
from support.made_up.plants import make_plant

ALARM = SimpleNamespace(kind="too_warm", subject="")


class Master:
    """It matches its outputs to C1, which runs alone. Then it beats, and does as it is told."""

    def __init__(self, load_kw=2000, **tables):
        plant = make_plant(**tables)
        self.sim = TappedPlant(plant, lambda time_s: load_kw if time_s else 2000)
        self.checker = Checker(plant, self.sim)
        self.sim.listeners.append(self.checker.wrote)
        self.write("run", "C1", True)
        self.write("slide_setpoint", "C1", self.sim.panels["C1"].slide_pct)

    def write(self, role, name, value):
        self.sim.write(PointId(role, name), value)

    def hold(self, seconds, alarms=(), unreachable=(), misled=(), in_control=True):
        for _ in range(seconds // 10):
            self.write("heartbeat", None, self.sim.time_s + 1)
            self.write("in_control", None, in_control)
            self.checker.cycled(
                SimpleNamespace(alarms=alarms, decision=Decision((), (), False, ()))
            )
            self.sim.advance(10)
            self.checker.look(unreachable, misled)
        return [rule for rule, *_ in self.checker.breaches]


def test_a_matched_take_over_breaks_no_rule():
    assert Master().hold(1200) == []


@pytest.mark.parametrize(
    "old", [("run", "C1", False), ("run", "C2", True), ("slide_setpoint", "C1", 10.0)]
)
def test_a_take_over_that_moves_a_machine(old):
    master = Master()
    master.write(*old)
    assert master.hold(10, in_control=False) == []
    assert "take-over" in master.hold(10)


@pytest.mark.parametrize(("name", "run"), [("C1", False), ("C2", True)])
def test_a_command_that_is_reversed_before_its_feedback(name, run):
    master = Master()
    master.hold(10)
    master.write("run", name, run)
    assert master.hold(10) == []
    master.write("run", name, not run)
    assert "reversal" in master.hold(10)


def test_a_start_of_a_machine_that_is_out_of_service():
    master = Master()
    master.hold(10)
    master.checker.out_of_service = {"C2"}
    master.write("run", "C2", True)
    assert master.hold(10) == ["start past the guard"]


WARM = {"simulator": {"mass_kwh_per_k": 100}}


def test_a_warm_room_beside_ready_machines_even_with_an_alarm():
    master = Master(4000, **WARM)
    assert master.hold(900, [ALARM]) == []
    assert master.hold(600, [ALARM]) == ["neglect"]


def test_a_warm_room_is_no_neglect_while_no_machine_has_more_to_give():
    master = Master(4000, **WARM)
    master.sim.stick_slide("C1", True)
    for name in ("C2", "C3", "C4"):
        master.sim.trip(name)
    assert master.hold(1500, [ALARM]) == []


def test_losing_every_panel_is_no_excuse_for_a_warm_room():
    assert Master(4000, **WARM).hold(1500, [ALARM], unreachable={"plc"}) == ["neglect"]


def test_a_warm_room_with_no_alarm():
    master = Master(4000, **WARM)
    assert master.hold(600) == []
    assert master.hold(400) == ["untold"]


def test_a_cold_room_with_no_alarm():
    master = Master(0, simulator={"mass_kwh_per_k": 50})
    master.write("precool", None, True)
    assert master.hold(600) == []
    master.sim.rooms["the store"].air_c = -2.0
    assert master.hold(700) == ["untold"]


def test_a_sensor_that_errs_within_its_range_is_not_held_against_the_agent():
    assert Master(4000, **WARM).hold(1500, misled={"temperature"}) == []


def test_without_faults_an_alarm_and_a_hand_back_are_breaches():
    master = Master()
    master.checker.calm = True
    assert master.hold(30, [ALARM]) == ["needless alarms"]
    assert master.hold(30, in_control=False) == ["needless alarms", "needless hand-backs"]
