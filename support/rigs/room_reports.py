"""One cycle's report on a plant with rooms, at any point of shifting."""

from coldshift.control.authority.tenure import IN_COMMAND
from coldshift.control.model.plant import Model
from coldshift.control.model.signals import Feedback, Snapshot
from coldshift.control.policies.stages import Stage
from coldshift.control.policies.thermostats.cycle import Cycle, Stint
from coldshift.control.policies.verdicts import Verdicts
from coldshift.control.step import first_state, step
from coldshift.service.report import Mode, Report
from coldshift.service.status.fields import status_of
from support.rigs.journal import NOON

NOW = 5000.0


def room_report(
    plant, temperatures_c=None, *, mode="control", stint="idle", lowered_k=0, wait_s=0, **readings
):
    """C1 and C2 run, and C2 is the one to spare. The step itself judges the readings."""
    model, count = Model(plant), len(plant.rooms)
    machines = [Feedback(n < 2, True, 100 * (n < 2), 300 * (n < 2)) for n in range(4)]
    temperatures_c = tuple(temperatures_c or [room.usual_c or 0 for room in model.rooms])
    usual = {"defrosting": (False,) * count, "coils_pct": (None,) * count}
    snapshot = Snapshot(NOW, NOON, tuple(machines), None, temperatures_c, plant.suction.target_kpa)
    snapshot = snapshot._replace(**usual | readings)
    state, decision = step(model, first_state(model, snapshot), snapshot)
    memory = state.memory._replace(
        cycle=Cycle(
            NOW, 4000, stint=Stint(stint), stage=Stage(model.machines[1], 2126, 2126, 0.2, False)
        ),
        verdicts=Verdicts(until_s=NOW + wait_s, why="the rooms did not follow their setpoints"),
    )
    state = state._replace(memory=memory, tenure=IN_COMMAND if mode == "control" else state.tenure)
    asked_c = tuple(room.usual_c - lowered_k * room.store for room in plant.rooms)
    return Report(Mode(mode), "", snapshot, state, decision._replace(setpoints_c=asked_c), (), {})


def room_status(plant, *args, alarms=(), **more):
    report = room_report(plant, *args, **more)._replace(alarms=alarms)
    return status_of(plant, Model(plant), "live", report) | {"saving": None}
