"""What happens next, as far as the present state tells. It forecasts nothing."""

from collections.abc import Iterator

from coldshift.control.authority.events import THEIR_TURN
from coldshift.control.model.reasons import spoken
from coldshift.service.status.fields import Status
from coldshift_config.durations import DAY_S, HOUR_S

MOST_TIMERS = 3
_MOVING = {
    "starting": "{} is starting, and then loads.",
    "unloading": "{} is unloading, and then stops.",
    "stopping": "{} is stopping.",
}
_NOT_IN_CONTROL = {
    "waiting": "coldshift goes on by itself once this has cleared: {why}.",
    "standby": "coldshift stands by until an operator acts: {why}.",
    "shadow": "Nothing is commanded. The plant's own controls decide what runs.",
    "stopped": "Nothing, until coldshift is started again.",
}


def coming(status: Status) -> list[str]:
    if status["why"] == THEIR_TURN:
        return ["coldshift takes over by itself when its turn comes."]
    if status["mode"] != "control":
        return [_NOT_IN_CONTROL[status["mode"]].format(why=status["why"])]
    by_name = {machine["name"]: machine for machine in status["machines"]}
    line = [by_name[name] for name in status["order"]]
    moving = [
        _MOVING[each["state"]].format(each["name"]) for each in line if each["state"] in _MOVING
    ]
    return [*moving, *_store(status), *_next_in_line(status, line)]


def _store(status: Status) -> Iterator[str]:
    if status["rooms"]:  # they are seldom filled or emptied, so neither time would come
        return
    stored_kwh, cooling_kw, load_kw = (status[k] for k in ("stored_kwh", "cooling_kw", "load_kw"))
    if not status["precool"] or status["unheard"] or None in (stored_kwh, cooling_kw, load_kw):
        return
    surplus_kw = cooling_kw - load_kw
    left_kwh = status["capacity_kwh"] - stored_kwh if surplus_kw > 0 else stored_kwh
    verb, end = ("builds up", "full") if surplus_kw > 0 else ("is drawn down", "used up")
    if left_kwh <= 0:
        yield f"Stored cooling is {end}."
    elif (left_s := HOUR_S * left_kwh / max(abs(surplus_kw), 1e-9)) > DAY_S:
        yield "Stored cooling holds about level."
    else:
        yield f"Stored cooling {verb}. At this rate it would be {end} in {_roughly(left_s)}."


def _next_in_line(status: Status, line: list[Status]) -> Iterator[str]:
    idle = [machine for machine in line if machine["state"] == "off"]
    running = [machine for machine in line if machine["state"] == "running"]
    if status["policy"] == "optimal":  # it follows no order
        yield "The machines change when another set covers the load for less power."
        for machine in [each for each in idle if each["timer_s"]][:MOST_TIMERS]:
            yield f"{machine['name']} may start again in {spoken(machine['timer_s'])}."
    else:
        if idle and _capped(status):
            yield "Another machine starts only within the plan's cap, or if no cooling is stored."
        elif idle:
            first = min(idle, key=lambda machine: machine["timer_s"])
            yield f"If more cooling is needed, {first['name']} starts{_wait(first)}."
        if running:
            last = running[-1]
            yield f"If less is needed, {last['name']} is the next to stop{_wait(last)}."
    if not idle:
        yield "No other machine is left to start."


def _capped(status: Status) -> bool:
    """The cap then decides which machine is next."""
    slots = (status.get("plan") or {}).get("slots")
    return bool(slots and slots[0]["cap_kw"] is not None)


def _wait(machine: Status) -> str:
    return f", at the earliest in {spoken(machine['timer_s'])}" if machine["timer_s"] else ""


def _roughly(seconds: float) -> str:
    step_s = 600 if seconds > HOUR_S else 60
    return spoken(max(round(seconds / step_s), 1) * step_s)
