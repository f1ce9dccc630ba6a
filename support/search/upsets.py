"""All that can go wrong between two cycles, or within the next. Add a new kind here."""

from coldshift.control.authority.table import COMMANDING, RESUMING
from support.search.plc import AIR_C, LATE_LAG_S, WATCHDOG_S


def upsets(world, sent):
    """Each as a name and a change to a world. `sent`: the next cycle's writes, if all is well."""
    plc = world.plc
    if any(plc.now_s < each.shown_s < each.moved_s + LATE_LAG_S for each in plc.motors.values()):
        yield "late feedback", _late
    if not world.reading:
        # Two zeroed polls in a row cannot be told from a trip, and are rightly taken for one.
        for how in ("lost", "lost from C2", "zeroed")[: 2 if world.last_reading == "zeroed" else 3]:
            yield f"readings {how}", lambda world, how=how: setattr(world, "reading", how)
    for place, (role, name, _) in enumerate(sent):
        # An unanswered write has landed, and the agent cannot know.
        for fate in ("killed",) if role == "save" else ("killed", "refused", "unanswered"):
            change = {place: fate}
            yield f"{fate} at {name or ''} {role}", lambda world, c=change: world.fates.update(c)
    if world.agent:
        yield "reload", reload
        yield "killed while idle", lambda world: setattr(world, "agent", None)
    yield f"enable {'off' if plc.enable else 'on'}", _switch
    for word, needed in (("up", plc.needed + 1), ("down", plc.needed - 1)):
        if 0 <= needed <= len(plc.motors):
            yield f"load {word}", lambda world, n=needed: setattr(world.plc, "needed", n)
    for fate in AIR_C if plc.room else ():
        if fate != plc.room:
            yield f"room {fate}", lambda world, fate=fate: setattr(world.plc, "room", fate)
    yield "silence, just short of the watchdog", lambda world: _silence(world, WATCHDOG_S - 8)
    yield "silence, past the watchdog", lambda world: _silence(world, WATCHDOG_S + 12)


def reload(world):
    world.agent = world.new_agent(world.agent.saved())


def _late(world):
    for motor in world.plc.motors.values():
        if world.now() < motor.shown_s:
            motor.shown_s = motor.moved_s + LATE_LAG_S


def _switch(world):
    world.plc.enable = not world.plc.enable
    world.plc.scan()


def _silence(world, seconds):
    if world.authority is COMMANDING:
        world.authority = RESUMING  # its first cycle after that changes nothing
    for _ in range(int(seconds / 4)):
        world.plc.wait(4)
