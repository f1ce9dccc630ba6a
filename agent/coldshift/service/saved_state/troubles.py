"""Who had the plant, and what was wrong, as it is saved. A restart must forgive nothing.

The first release saved `in_control` alone, so every other key here may be absent.
"""

import math
from collections.abc import Mapping
from typing import Any

from coldshift.control.authority.fitness import Cause, Trouble
from coldshift.control.authority.table import RESUMING, SHADOW, WATCHING
from coldshift.control.authority.tenure import COMMANDS, Tenure
from coldshift.control.model.plant import Model
from coldshift.control.observe.outcomes import Outcomes, RoomSpells, Spell
from coldshift.control.observe.picture import Findings
from coldshift.control.observe.sensors.stuck import Still, Stillness


def may_hold(tenure: Tenure) -> bool:
    """Whether the PLC may have been told to follow the agent, and not been told otherwise."""
    return tenure.authority not in (WATCHING, SHADOW)


def troubles_to_saved(
    model: Model, tenure: Tenure, findings: Findings, now_s: float
) -> dict[str, Any]:
    stillness, outcomes = findings.stillness, findings.outcomes
    stills = {
        room.sensor.name: still for room, still in zip(model.rooms, stillness.rooms, strict=False)
    }
    stills[model.suction_sensor.name] = stillness.suction
    return {
        "in_control": may_hold(tenure),
        "beat_age_s": now_s - tenure.beat_s if math.isfinite(tenure.beat_s) else None,
        "hand_backs": [cause.value for cause in tenure.strikes],
        "handed_back": tenure.trouble
        and {
            "cause": tenure.trouble.cause.value,
            "why": tenure.trouble.why,
            "out_for_s": max(tenure.out_until_s - now_s, 0.0),
        },
        "frozen": {
            name: [each.least, each.most] for name, each in stills.items() if each and each.frozen
        },
        "room_spells": {
            room.name: spells for room, spells in zip(model.rooms, outcomes.rooms, strict=False)
        },
        "suction_spells": [outcomes.high, outcomes.neglected, outcomes.starved],
    }


def tenure_from_saved(saved: Mapping[str, Any], then_s: float, beat_s: float) -> Tenure:
    """`beat_s` is the time of the saving, or long ago where a reboot hides it."""
    tenure = Tenure(strikes=tuple(map(Cause, saved.get("hand_backs", ()))))
    if out := saved.get("handed_back"):
        trouble = Trouble(Cause(out["cause"]), str(out["why"]))
        tenure = tenure._replace(trouble=trouble, out_until_s=then_s + float(out["out_for_s"]))
    if not saved["in_control"]:
        return tenure
    age_s = saved.get("beat_age_s", 0.0)
    beat_s = -math.inf if age_s is None else beat_s - float(age_s)
    return tenure._replace(authority=RESUMING, why=COMMANDS, beat_s=beat_s)


def findings_from_saved(model: Model, saved: Mapping[str, Any], now_s: float) -> Findings:
    def still(name: str) -> Still | None:
        if name not in saved.get("frozen", ()):
            return None
        least, most = map(float, saved["frozen"][name])
        return Still(least, most, now_s, least, now_s, 0.0, (), frozen=True)

    def spells(entries: list[list[Any]]) -> list[Spell]:
        return [Spell(float(lasted_s), bool(overdue)) for lasted_s, overdue in entries]

    by_room = saved.get("room_spells", {})
    rooms = tuple(RoomSpells(*spells(by_room.get(room.name, []))) for room in model.rooms)
    stills = tuple(still(room.sensor.name) for room in model.rooms)
    if not model.holds_suction:  # no reading would ever clear what was wrong with it
        return Findings(stillness=Stillness(stills), outcomes=Outcomes(rooms))
    high, neglected, starved = spells(saved.get("suction_spells", [Spell()] * 3))
    return Findings(
        stillness=Stillness(stills, still(model.suction_sensor.name)),
        outcomes=Outcomes(rooms, high, neglected, starved),
    )
