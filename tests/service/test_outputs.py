from functools import cache
from types import SimpleNamespace

from coldshift.control.authority.table import COMMANDING, MATCHING, Write
from coldshift.control.authority.tenure import Tenure
from coldshift.control.model.reasons import Alarm
from coldshift.control.model.signals import STOP, Decision, Requests
from coldshift.service.inputs import HEARTBEAT, PRECOOL
from coldshift.service.outputs import CycleWrites, Outputs, _Gate
from coldshift_drivers.readings import Reading
from support.made_up.floating import HEAD, POINTS
from support.made_up.plants import TABLE_I, plant_from, room_tables
from support.rigs.direct import at_slide, machine, running, state_of
from support.search.world import World, at_once, room_plant, small_plant

LOST, NOTE = Alarm("link", "is lost"), Alarm("warm", "a passing note")


@cache
def plant(flag=False):
    beat = {"heartbeat": {"holding": None, "type": None, "coil": 3}} if flag else {}
    return small_plant(points={"alarm": {"coil": 2}} | beat)


class Wired:
    def __init__(self, with_plant=None):
        self.world = World(0, 0, with_plant or plant())
        self.world.plc.enable = False  # so that it only holds what is written
        self.outputs = Outputs(self.world.plant, self.world, self.world)
        self.outputs.expire_at(self.world.now())

    def send(self, write, fates=None, precool=False, setpoints_c=(), head_kpa=None, **orders):
        self.world.fates = fates or {}
        readings = at_once(self.world.read())
        orders = CycleWrites(
            readings=readings, requests=Requests(precool, setpoints_c, head_kpa), **orders
        )
        return at_once(self.outputs.send(write, orders))

    def held(self, role, name=None):
        return self.world.plc.read(role, name)

    def call(self, *alarms):
        at_once(self.outputs.call_for_a_person(alarms))
        return bool(self.held("alarm"))


def orders_for(commands, *machines, authority=COMMANDING, odd=()):
    state = state_of(*machines)
    heard = [
        each._replace(odd=each.believed) if index in odd else each
        for index, each in enumerate(state.fleet.heard)
    ]
    picture = state.picture._replace(fleet=state.fleet._replace(heard=heard))
    after = state._replace(picture=picture, tenure=Tenure(authority))
    return CycleWrites.of(state, after, Decision(commands, (), True, ()), {"the": "readings"})


def test_loading_goes_out_before_unloading():
    commands = at_slide(10), at_slide(50), at_slide(90)
    in_order = (1, commands[1]), (2, commands[2]), (0, commands[0])
    found = orders_for(commands, *[running(50)] * 3)
    assert found == CycleWrites(in_order, {0, 1, 2}, True, Requests(True), {"the": "readings"})


def test_a_machine_that_is_unheard_or_reads_oddly_is_told_nothing():
    found = orders_for((STOP,) * 3, machine(seen={"running": None}), odd=[1])
    assert found.commands == ((2, STOP),)


def test_a_panel_in_local_may_refuse_except_in_a_take_over():
    local = machine(seen={"available": False})
    assert orders_for((STOP,) * 3, local).counted_on == {1, 2}
    assert orders_for((STOP,) * 3, local, authority=MATCHING).counted_on == {0, 1, 2}


def test_every_machine_is_tried_and_only_a_refusal_that_counts_is_a_fault():
    for counted_on, done in (({0, 1}, False), ({1}, True)):
        wired, commands = Wired(), ((0, at_slide(30)), (1, at_slide(40)))
        found = wired.send(Write.MACHINES, {0: "refused"}, commands=commands, counted_on=counted_on)
        assert found is done
        assert (wired.held("run", "C2"), wired.held("slide_setpoint", "C2")) == (True, 40)


def test_a_stale_command_is_never_sent_and_an_ending_always_is():
    wired = Wired()
    wired.world.plc.enable = True
    assert wired.send(Write.REQUESTS, precool=True)
    assert wired.send(Write.HEARTBEAT)
    assert wired.send(Write.RAISE_IN_CONTROL)
    assert (wired.held("precool"), wired.held("in_control")) == (True, True)
    wired.world.plc.now_s += 0.1
    assert not wired.send(Write.HEARTBEAT)
    assert "too old" in wired.outputs.failure
    assert wired.send(Write.CLEAR_REQUESTS, precool=True)
    assert wired.send(Write.CLEAR_IN_CONTROL)
    assert wired.send(Write.RELEASE_PANELS)
    assert (wired.held("precool"), wired.held("in_control")) == (False, False)


def test_nothing_is_commanded_before_the_first_reading():
    world = World()
    outputs = Outputs(world.plant, world, world)
    assert not at_once(outputs.send(Write.RAISE_IN_CONTROL, CycleWrites()))


def test_a_point_that_is_not_mapped_is_passed_over():
    wired = Wired(small_plant(points={"precool": None}))
    assert wired.send(Write.REQUESTS, precool=True)
    assert wired.world.sent == []


def test_every_beat_differs_from_what_the_plc_shows_and_fits_a_byte():
    wired, beats = Wired(), []
    for _ in range(205):
        assert wired.send(Write.HEARTBEAT)
        assert wired.outputs.own_beat == wired.held("heartbeat") not in beats[-1:]
        beats.append(wired.outputs.own_beat)
    assert set(beats) == set(range(1, 101))
    for flag in (False, True):
        first = Wired(plant(flag))
        first.send(Write.HEARTBEAT)
        assert isinstance(first.outputs.own_beat, bool) is flag
        for shown in (first.outputs.own_beat, not first.outputs.own_beat):
            second = Wired(plant(flag)).outputs
            at_once(second.send(Write.HEARTBEAT, CycleWrites(readings={HEARTBEAT: Reading(shown)})))
            assert second.own_beat not in (shown, None)


def test_two_agents_do_not_count_alike():
    first, second = Wired(), Wired()
    second.world.plc.now_s += 0.0105
    second.outputs = Outputs(second.world.plant, second.world, second.world)
    for each in (first, second):
        each.send(Write.HEARTBEAT)
    assert first.outputs.own_beat != second.outputs.own_beat
    assert second.outputs.own_beat in range(1, 101)


def test_a_flag_beats_even_where_it_cannot_be_read_back():
    outputs, beats = Wired(plant(flag=True)).outputs, []
    for _ in range(4):
        at_once(outputs.send(Write.HEARTBEAT, CycleWrites(readings={HEARTBEAT: Reading(None)})))
        beats.append(outputs.own_beat)
    assert beats[0] != beats[1] != beats[2] != beats[3]


def refused():
    wired = Wired()
    assert not wired.send(Write.REQUESTS, {"all": "refused"}, precool=True)
    assert wired.outputs.alarms == [Alarm("write", "was not written: refused", str(PRECOOL))]
    return wired


def test_a_failed_write_is_an_alarm_until_that_value_goes_through():
    wired = refused()
    wired.send(Write.REQUESTS, precool=False)
    wired.send(Write.HEARTBEAT)
    wired.send(Write.MACHINES)
    at_once(wired.outputs.begin_cycle({}, enabled=True))
    assert wired.outputs.alarms
    wired.send(Write.REQUESTS, precool=True)
    assert wired.outputs.alarms == []


def test_that_alarm_also_ends_with_new_commands_with_enable_and_with_a_lost_link():
    commanded, switched, lost = refused(), refused(), refused()
    commanded.send(Write.MACHINES, commanding=True)
    at_once(switched.outputs.begin_cycle({}, enabled=False))
    lost.world.reading = "lost"
    assert commanded.outputs.alarms == switched.outputs.alarms == lost.outputs.alarms == []


def test_a_person_is_called_only_for_what_outlasts_the_grace():
    wired = Wired()
    wired.world.plc.now_s += 60  # a call is never stale
    assert [wired.call(NOTE) for _ in range(3)] == [False] * 3
    assert [wired.call(LOST), wired.call(LOST), wired.call()] == [False] * 3
    assert [wired.call(NOTE, LOST) for _ in range(3)] == [False, False, True]
    assert not wired.call(Alarm("write", "its own failure keeps no call going", "alarm"))


def test_a_call_outlasts_a_restart_and_is_ended_only_by_the_agent_that_keeps_it():
    wired = Wired()
    wired.world.plc.write("alarm", None, True)
    at_once(wired.outputs.end_the_call())
    assert wired.call(LOST)
    wired.send(Write.REQUESTS)
    wired.world.plc.now_s += 60
    at_once(wired.outputs.end_the_call())
    assert wired.held("alarm") is False


def test_the_end_of_a_pulse_is_never_stale_and_one_that_fails_is_tried_again():
    pulses = {"run": None, "start": {"coil": 50}, "stop": {"coil": 51}}
    wired = Wired(small_plant(c2_points=pulses))
    wired.world.plc.write("start", "C2", True)
    wired.world.plc.now_s += 60
    wired.world.fates = {"all": "refused"}
    at_once(wired.outputs.begin_cycle(at_once(wired.world.read()), enabled=True))
    assert [alarm.kind for alarm in wired.outputs.alarms] == ["write"]
    wired.world.fates = {}
    at_once(wired.outputs.end_pulses())
    assert not wired.held("start", "C2")


def test_a_start_that_was_never_sent_is_told_apart():
    pulses = {"slide_setpoint": None, "load_pulse": {"coil": 50}, "unload_pulse": {"coil": 51}}
    wired = Wired(small_plant(c2_points=pulses))
    wired.world.plc.motors["C2"].slide = 90
    wired.send(Write.MACHINES, commands=((1, at_slide(0)),))
    assert "90%" in wired.outputs.explained(Alarm("no_start", "failed", "C2")).text
    for other in (Alarm("no_start", "failed", "C1"), Alarm("stuck", "is stuck", "C2")):
        assert wired.outputs.explained(other) == other


def test_the_gate_passes_on_a_devices_silence():
    muted = {}
    _Gate(SimpleNamespace(mute=muted.__setitem__), None).mute("plc", True)
    assert muted == {"plc": True}


def test_a_setpoint_is_usual_unless_it_is_asked_for_and_a_refusal_is_a_fault():
    wired = Wired(room_plant())
    assert wired.send(Write.REQUESTS, setpoints_c=(0.5,))
    assert wired.held("setpoint") == 0.5
    assert not wired.send(Write.CLEAR_REQUESTS, {"setpoint": "refused"})
    assert wired.send(Write.CLEAR_REQUESTS, setpoints_c=(0.5,))
    assert wired.held("setpoint") == 2


def test_the_head_is_written_only_when_asked_for_and_a_refusal_is_a_fault():
    wired = Wired(small_plant(condenser=HEAD, points=POINTS))
    assert wired.send(Write.REQUESTS, head_kpa=1000.0)
    assert wired.send(Write.CLEAR_REQUESTS, head_kpa=1100.0)
    assert wired.held("discharge_setpoint") == 1000
    assert not wired.send(Write.REQUESTS, {"discharge_setpoint": "refused"}, head_kpa=1100.0)


def test_a_room_on_a_lost_device_of_its_own_is_passed_over_as_is_a_watched_room():
    tables = room_tables(curves={"C1": TABLE_I["C1"]})
    tables["device"]["far"] = {"url": "modbus-tcp://127.0.0.1:5021"}
    for owner in (tables, *tables["compressor"], *tables["room"]):
        for point in owner["points"].values():
            point["device"] = "far" if owner is tables["room"][0] else "plc"
    for lost, done, sent_c in (
        ("", True, [1, 1.5]),
        ("far", True, [1.5]),
        ("plc", False, [1, 1.5]),
    ):
        wired = Wired(plant_from(tables))
        wired.world.link_problems = lambda lost=lost: {"plc": "", "far": "", lost: "no answer"}
        fates = {1: "refused"} if lost == "plc" else {}
        assert wired.send(Write.REQUESTS, fates, setpoints_c=(1, 1.5, 7)) is done
        assert [value for _, _, value in wired.world.sent] == sent_c
