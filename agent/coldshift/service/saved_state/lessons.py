"""What shifting has learnt of the plant, as it is saved. Every key here may be absent."""

from collections.abc import Mapping
from typing import Any

from coldshift.control.model.plant import Model
from coldshift.control.observe.rooms import FIRST_SWING_K, LEAST_SWING_K, RoomHabit
from coldshift.control.policies.choice import shifts
from coldshift.control.policies.verdicts import LONGEST_WAIT, Verdicts, first_wait_s
from coldshift.control.step import State


def lessons_to_saved(model: Model, state: State, now_s: float) -> dict[str, Any]:
    verdicts, habits = state.memory.verdicts, state.picture.findings.rooms
    return {
        "shifting": {
            "by": _means(model),
            "failed_tries": verdicts.strikes,
            "wait_s": max(verdicts.until_s - now_s, 0.0),
            "unanswered": verdicts.unanswered,
            "why": verdicts.why,
            "fewest": verdicts.fewest,
        },
        "swings_k": {
            room.name: habit.swing_k for room, habit in zip(model.rooms, habits, strict=False)
        },
    }


def verdicts_from_saved(model: Model, saved: Mapping[str, Any], then_s: float) -> Verdicts:
    """They say nothing of a plant that now places its surplus in another way, or has none."""
    entry = saved.get("shifting")
    if not entry or entry["by"] != _means(model) or not shifts(model):
        return Verdicts()
    verdicts = Verdicts(
        strikes=int(entry["failed_tries"]),
        unanswered=int(entry["unanswered"]),
        why=str(entry["why"]),
        fewest=int(entry["fewest"]),
    )
    wait_s = min(float(entry["wait_s"]), LONGEST_WAIT * first_wait_s(model))
    return verdicts._replace(until_s=then_s + wait_s) if wait_s > 0 else verdicts


def habits_from_saved(model: Model, saved: Mapping[str, Any]) -> tuple[RoomHabit, ...]:
    if not model.by_thermostats:
        return ()
    swings_k = saved.get("swings_k", {})
    return tuple(
        RoomHabit(max(LEAST_SWING_K, float(swings_k.get(room.name, FIRST_SWING_K))))
        for room in model.rooms
    )


def _means(model: Model) -> str:
    return "setpoints" if model.by_thermostats else "precool"
