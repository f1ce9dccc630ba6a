"""Every state and event of a machine, with what is expected written out by hand."""

from coldshift.control.observe.machines.states import MachineEvent, Phase
from coldshift.control.observe.machines.timers import after
from support.rigs.direct import MACHINE, MIN_OFF, MIN_RUN, NOW, record

# "." changes nothing. After the colon: what happens to the timers.
TABLE = """
event           off            starting      running       unloading     stopping      resting
TOLD_TO_RUN     starting:count .             .             running:keep  .             .
TOLD_TO_UNLOAD  .              .             unloading:keep .            .             .
TOLD_TO_STOP    .              .             stopping:rest stopping:rest .             .
SEEN_RUNNING    running:count  running:move  .             .             .             running:count
SEEN_STOPPED    .              .             resting:rest  resting:rest  resting:rest  .
COMMAND_LAPSED  .              resting:rest  .             running:keep  running:free  .
PANEL_WAITS     resting:keep   .             .             .             .             .
RESTED          .              .             .             .             .             off:keep
"""
BEFORE = {"age": 20, "left": 30, "starts": [9000, 20], "usable": False}
TIMERS = {
    "keep": {},
    "count": {"age": 0, "left": MIN_RUN, "starts": [9000, 20, 0]},
    "move": {"age": 0, "left": MIN_RUN, "starts": [9000, 0]},
    "rest": {"age": 0, "left": MIN_OFF},
    "free": {"left": 0},
}


def test_every_state_and_event():
    (_, *phases), *rows = (line.split() for line in TABLE.strip().splitlines())
    assert set(map(Phase, phases)) == set(Phase)
    assert {row[0] for row in rows} == {event.name for event in MachineEvent}
    for event, *cells in rows:
        for phase, cell in zip(phases, cells, strict=True):
            then, timers = (phase, "keep") if cell == "." else cell.split(":")
            found = after(MACHINE, record(Phase(phase), **BEFORE), MachineEvent[event], NOW)
            assert found == record(Phase(then), **BEFORE | TIMERS[timers]), (phase, event)


def test_what_each_state_means():
    def those(quality):
        return {phase.value for phase in Phase if getattr(record(phase), quality)}

    assert those("on") == {"starting", "running", "unloading"}
    assert those("under_way") == {"starting", "stopping"}
    assert those("still") == {"off", "resting"}
    assert {phase.value: phase.shown for phase in Phase if phase.shown != phase.value} == {
        "resting": "off"
    }
