"""Breadth-first search, by the count of upsets. Quiet cycles go on until nothing new comes."""

import json
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache

from support.search.plc import PERIOD_S, WATCHDOG_S, BreachError
from support.search.upsets import upsets
from support.search.world import BEGIN_S, World, hasty_policy, room_plant

HORIZON_S = WATCHDOG_S + PERIOD_S  # times further off than the longest timer are alike
# What bears on no command here. The heartbeat's value is a mere count.
IGNORED = {"snapshot", "estimate", "history", "stillness", "run_s", "took_over_s", "read_s"}
IGNORED |= {"shown", "alarms", "why_stopping", "good_cycles", "settled_c"}
IGNORED |= {"swing_k", "lasted_s"}  # these creep, so only what they bring about counts
# Machines running, and machines needed. Each holds a take-over, then starts or stops.
# The last has a room in place of `precool`, whose setpoint is then lowered.
OPENINGS = ((1, 2, False), (2, 1, False), (1, 1, True))


@dataclass
class Result:
    states: int = 0
    cycles: int = 0
    breaches: list = field(default_factory=list)  # each a rule, and the way to it
    reached: Counter = field(default_factory=Counter)  # states of authority, and of machines


def explore(depth, within, *, first_breach=False, openings=OPENINGS):
    """Every order of up to `depth` upsets, each at most `within` cycles after the one before."""
    result, seen = Result(), {}
    level = []
    for running, needed, room in openings:
        way = (f"{running} running, {needed} needed{', a room' * room}",)
        try:
            level.append((_opening(running, needed, room), way))
        except BreachError as breach:
            result.breaches.append((str(breach), way))
    with hasty_policy():
        for count in range(depth + 1):
            # For how many cycles a further upset may come.
            chances = 0 if count == depth else within + 1 if count else float("inf")
            forks = []
            for world, way in level:
                try:
                    _run_on(world, way, (depth - count, chances), seen, forks, result)
                except BreachError as breach:
                    result.breaches.append((str(breach), way))
                if first_breach and result.breaches:
                    return result
            level = _upset(forks, result)
    result.states = len(seen)
    return result


def _opening(running, needed, room):
    """The load changes just as the agent takes over, so that the move is the agent's."""
    world = World(running, running, room_plant() if room else None)
    while (
        not world.plc.read("in_control", None) and not world.copy().cycle().state.tenure.has_plant
    ):
        world.cycle()
    world.plc.needed, world.plc.alone_since_s = needed, world.now()
    return world


def _run_on(world, way, freedom, seen, forks, result):
    left, chances = freedom
    while True:
        freedom = (left, chances) if chances > 0 else (0, 0)
        earlier = seen.setdefault(hash(_key(world)), [])
        if any(a >= freedom[0] and b >= freedom[1] for a, b in earlier):
            return
        earlier.append(freedom)
        before = world.copy() if chances > 0 else None
        if report := world.cycle():
            result.reached[report.state.tenure.authority.value] += 1
            result.reached.update(record.phase.value for record in report.state.fleet.records)
        result.cycles += 1
        if before:
            forks.append((before, way, world.sent))
        way, chances = (*way, "."), chances - 1


def _upset(forks, result):
    for before, way, sent in forks:
        for name, happen in upsets(before, sent):
            world = before.copy()
            try:
                happen(world)
            except BreachError as breach:
                result.breaches.append((str(breach), (*way, name)))
            else:
                yield world, (*way, name)


def _key(world):
    plc, agent, now_s = world.plc, world.agent, world.now()
    held = {key: value for key, value in plc.held.items() if value and key[0] != "heartbeat"}
    motors = tuple(tuple(vars(motor).values()) for motor in plc.motors.values())
    parts = [motors, plc.needed, plc.enable, plc.beat_s, plc.alone_since_s, _on_disk(world.disk)]
    parts += [plc.room, plc.room and world.authority]
    if agent and (state := agent._state):
        beat, shown = plc.read("heartbeat", None), state.picture.findings.beats.shown
        parts += [[habit.swing_k > 1 for habit in state.picture.findings.rooms]]
        parts += [state, min(state.tenure.good_cycles, 3)]
        parts += [beat == agent._outputs.own_beat, beat == shown, shown is None]
        parts += [(each._last, each._run_is_on) for each in agent._outputs.panels._panels.values()]
    faults = world.reading, world.last_reading == "zeroed", frozenset(world.fates.items())
    return repr(_aged(tuple(parts), now_s)), frozenset(held.items()), faults


@lru_cache(maxsize=256)
def _on_disk(text):
    if not text:
        return None
    saved = json.loads(text)
    then_s, out = saved["monotonic_s"], saved["handed_back"]
    machines = tuple(
        (
            (each["phase"], each["slide_pct"], each["fault"]),
            (then_s - each["phase_age_s"], then_s + each["timer_left_s"]),
            tuple(then_s - age_s for age_s in each["start_ages_s"]),
        )
        for each in saved["machines"].values()
    )
    beat_s = None if saved["beat_age_s"] is None else then_s - saved["beat_age_s"]
    out_until_s = out and then_s + out["out_for_s"]
    return machines, saved["in_control"], beat_s, tuple(saved["hand_backs"]), out_until_s


def _aged(value, now_s):
    """The value with each time as an age."""
    if isinstance(value, tuple):
        if names := getattr(value, "_fields", None):
            value = [each for name, each in zip(names, value, strict=True) if name not in IGNORED]
        return [_aged(each, now_s) for each in value]
    if type(value) is float and abs(value) > BEGIN_S / 2:
        return min(max(now_s - value, -HORIZON_S), HORIZON_S)
    return value
