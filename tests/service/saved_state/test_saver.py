from types import SimpleNamespace

from coldshift.control.authority.fitness import Cause
from coldshift.control.authority.table import COMMANDING, MATCHING
from coldshift.control.authority.tenure import Tenure
from coldshift.control.model.reasons import Alarm
from coldshift.control.observe.machines.states import OFF, RESTING, STARTING
from coldshift.service.saved_state.saver import SAVE_EVERY_S, SAVE_UNDER_WAY_S, Saver
from support.rigs.direct import HOUR, MODEL, NOW, machine, running, state_of

IDLE = state_of()


class Disk:
    """Also the clock."""

    boot_id, problem = "boot", ""

    def __init__(self, **more):
        self.now_s, self.states = NOW, []
        self.saver = Saver(MODEL, self, self, **more)

    def now(self):
        return self.now_s

    utc = now

    def save_state(self, state):
        self.states.append(state)

    def saves(self, state, after_s=0, **options):
        self.now_s, count = self.now_s + after_s, len(self.states)
        self.saver.save(state, **options)
        return len(self.states) > count


def test_it_saves_at_once_whatever_a_restart_must_know():
    matching, commanding = (IDLE._replace(tenure=Tenure(each)) for each in (MATCHING, COMMANDING))
    for before, after, saves in (
        (IDLE, state_of(running(0)), True),
        (IDLE, state_of(machine(OFF, starts=[5])), True),
        (IDLE, matching, True),
        (matching, commanding, True),
        (IDLE, IDLE._replace(tenure=Tenure(strikes=(Cause.WRITES,))), True),
        (IDLE, state_of(machine(RESTING)), False),
    ):
        disk = Disk()
        assert (disk.saves(before), disk.saves(after)) == (True, saves)


def test_it_saves_now_and_then_and_more_often_while_a_command_is_under_way():
    for state, every_s in ((IDLE, SAVE_EVERY_S), (state_of(machine(STARTING)), SAVE_UNDER_WAY_S)):
        disk = Disk()
        assert [disk.saves(state, each) for each in (0, every_s - 1, 1)] == [True, False, True]
        assert disk.saves(state, force=True)


def test_promises_to_panels_and_the_services_keys_are_saved_too():
    restored = []
    panels = SimpleNamespace(silenced=(), owed=(), saved=lambda: "promises")
    panels.restore = lambda *what: restored.append(what)
    disk = Disk(panels=panels, also_saved=lambda: {"own": 1})
    disk.saves(IDLE)
    panels.silenced = ("plc",)
    assert disk.saves(IDLE)
    disk.now_s += 7
    assert disk.saver.restored(disk.states[-1]).fleet.commands == IDLE.fleet.commands
    assert (restored, disk.states[-1]["own"]) == ([("promises", 7)], 1)
    del disk.states[-1]["panels"]
    assert disk.saver.restored(disk.states[-1])


def test_a_saved_state_that_makes_no_sense_is_dropped_with_an_alarm_for_an_hour():
    disk = Disk()
    assert (disk.saver.restored(None), disk.saver.alarms) == (None, [])
    assert disk.saver.restored({"boot": "boot"}) is None
    disk.now_s += HOUR - 1
    assert [alarm.kind for alarm in disk.saver.alarms] == ["journal"]
    disk.now_s += 1
    assert disk.saver.alarms == []


def test_a_journals_problem_is_an_alarm_and_no_journal_is_none():
    disk = Disk()
    disk.problem = "is full"
    assert disk.saver.alarms == [Alarm("journal", "is full")]
    disk.saver = Saver(MODEL, disk, None)
    assert (disk.saves(IDLE), disk.saver.alarms) == (False, [])
