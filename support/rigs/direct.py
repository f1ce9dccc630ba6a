"""Round figures for testing one rule at a time, with no policy and no timeline.

Three like machines make 100 kW unloaded, and 10 kW more for each percent of slide. The period is
10 s, in which a slide loads by 10% at the ramp and can travel 20%.
"""

from functools import cache

from coldshift.control.guard.rules import guard
from coldshift.control.guard.suction import CALM
from coldshift.control.model.plant import Model
from coldshift.control.model.reasons import Reason
from coldshift.control.model.signals import STOP, Command, Feedback, Handshake, Proposal, Snapshot
from coldshift.control.observe.machines.states import OFF, RUNNING, STOPPING, UNLOADING
from coldshift.control.observe.machines.timers import MachineRecord
from coldshift.control.observe.situation import situation
from coldshift.control.step import fresh_state
from support.made_up.plants import plant_from, plant_tables

NOW = 100_000.0
MIN_RUN, MIN_OFF, SPACING, HOUR, DAY = 600, 900, 60, 3600, 86400
WISHED = Reason("as wished")


@cache
def model_with(
    *, period="10 s", spacing="60 s", spared=(), always_run=0, load_filter="2 min", **machine
):
    timers = {"min_run": "600 s", "min_off": "900 s", "start_timeout": "120 s"}
    control = {"period": period, "start_spacing": spacing, "order": ["C1", "C2", "C3"]}
    tables = plant_tables(
        {name: [[100, 50], [1100, 250]] for name in ("C1", "C2", "C3")},
        control=control | {"always_run": always_run, "load_filter": load_filter},
        machine=timers | {"slide_travel": "50 s", "ramp": "100 s"} | machine,
    )
    for each in tables["compressor"]:
        each["out_of_service"] = each["name"] in spared
    return Model(plant_from(tables))


MODEL = model_with()
MACHINE = MODEL.machines[0]
TIMEOUT = MACHINE.start_timeout_s


def at_slide(pct):
    return Command(True, pct, 100 + 10 * pct)


def record(phase, age=5000, left=-1, starts=(), **more):
    """`age` of the phase, time `left` on its timer, and the ages of its `starts`."""
    return MachineRecord(phase, NOW - age, NOW + left, tuple(NOW - s for s in starts), **more)


def machine(phase=OFF, pct=0, *, seen=None, **timers):
    """A machine's record, command and feedback. `seen` changes the feedback."""
    made = record(phase, **timers)
    feedback = Feedback(phase in (RUNNING, UNLOADING, STOPPING), True, pct)._replace(**seen or {})
    return made, at_slide(pct) if made.on else STOP, feedback


def running(pct, **more):
    return machine(RUNNING, pct, **more)


def state_of(*machines, faults=(), fault_age=0, **readings):
    """Machines that are left out are off, and free to start."""
    records, commands, feedback = zip(*machines, *[machine()] * (3 - len(machines)), strict=True)
    state = fresh_state(NOW, list(records), list(commands))
    health = list(state.fleet.health)
    for index, fault in enumerate(faults):
        health[index] = health[index]._replace(fault=fault, since_s=NOW - fault_age)
    heard = tuple(state.fleet.heard[0]._replace(believed=each) for each in feedback)
    fleet = state.fleet._replace(feedback=feedback, heard=heard, health=tuple(health))
    snapshot = Snapshot(NOW, 0.0, feedback, None)._replace(**readings)
    return state._replace(picture=state.picture._replace(fleet=fleet, snapshot=snapshot))


class Guarded:
    """One pass of the guard. `suction` is 0 at the low limit, and 1 at the high one."""

    def __init__(
        self,
        wish,
        *machines,
        model=MODEL,
        suction=None,
        watch=CALM,
        precool=True,
        faults=(),
        **view,
    ):
        limits = model.suction
        kpa = None if suction is None else limits.low_kpa + suction * limits.span_kpa
        state = state_of(*machines, faults=faults, suction_kpa=kpa)
        found = situation(model, state.picture, state.aims_kw)
        found = found._replace(**{"at_warm": False, "at_cold": False} | view)
        proposal = Proposal([*wish, 0, 0, 0][:3], [WISHED] * 3, precool)
        self.decision, self.records, self.watch = guard(model, found, proposal, watch, ())
        self.commands = self.decision.commands
        self.kw = [round(each.cooling_kw, 3) for each in self.commands]
        self.phases = [each.phase for each in self.records]
        self.reasons = [str(each) for each in self.decision.reasons]
        self.alarms = [f"{each.subject} {each.kind}".strip() for each in self.decision.alarms]
        assert all(each.text for each in self.decision.alarms)
        assert all(isinstance(each, Reason) and each.text for each in self.decision.reasons)


def without_ramp(wish, *machines, **more):
    """The commands then show all that the rules decide."""
    return Guarded(wish, *machines, **{"model": model_with(ramp="0 s")} | more)


def picture_of(*machines, found=None, faults=(), fault_age=0, **handshake):
    """`found` changes the findings."""
    shown = Handshake(**handshake)
    picture = state_of(*machines, faults=faults, fault_age=fault_age, handshake=shown).picture
    return picture._replace(findings=picture.findings._replace(**found or {}))
