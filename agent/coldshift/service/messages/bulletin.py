"""Decides when a person is told, and in what words. It does no I/O and reads no clock."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from coldshift.control.model.reasons import Alarm
from coldshift.service.messages.runbook import RUNBOOK
from coldshift.service.messages.sending import Message
from coldshift_config.durations import HOUR_S

RELAPSE_S = HOUR_S  # an alarm that is back this soon must then stay away this long


@dataclass
class _Case:
    alarm: Alarm
    began_s: float
    seen_s: float
    stood_s: float = 0.0
    standing: bool = False
    told: bool = False


class Bulletin:
    """An alarm that comes and goes is one case, until it has stayed away for `after_s`."""

    def __init__(self) -> None:
        self._cases: dict[tuple[str, str], _Case] = {}
        self._closed_s: dict[tuple[str, str], float] = {}

    def news(
        self, plant: str, alarms: Iterable[Alarm], now_s: float, after_s: float
    ) -> Message | None:
        """Each message gives all that stands, so it can replace one that was never delivered."""
        self._follow(alarms, now_s)
        cleared = self._close(now_s, after_s)
        fresh = [case for case in self._cases.values() if case.standing and not case.told]
        if any(case.stood_s >= after_s for case in fresh):
            for case in fresh:  # one cause often raises several alarms, some cycles apart
                case.told = True
        elif not cleared:
            return None
        return _worded(plant, [case.alarm for case in self._cases.values() if case.told], cleared)

    def _follow(self, alarms: Iterable[Alarm], now_s: float) -> None:
        present = {(a.kind, a.subject): a for a in alarms if a.needs_person}
        for key, alarm in present.items():
            case = self._cases.setdefault(key, _Case(alarm, now_s, now_s))
            case.stood_s += now_s - case.seen_s if case.standing else 0.0
            case.alarm, case.seen_s = alarm, now_s
        for known, case in self._cases.items():
            case.standing = known in present

    def _close(self, now_s: float, after_s: float) -> list[Alarm]:
        cleared = []
        for key, case in list(self._cases.items()):
            relapsed = case.told and case.began_s - self._closed_s.get(key, -math.inf) < RELAPSE_S
            if not case.standing and now_s - case.seen_s >= max(after_s, relapsed * RELAPSE_S):
                del self._cases[key]
                if case.told:
                    self._closed_s[key] = now_s
                    cleared.append(case.alarm)
        return cleared


def _worded(plant: str, standing: list[Alarm], cleared: list[Alarm]) -> Message:
    paragraphs = []
    for kind in dict.fromkeys(alarm.kind for alarm in standing):
        lines = [f"{kind}: {alarm}" for alarm in standing if alarm.kind == kind]
        if entry := RUNBOOK.get(kind):  # a gap in the runbook must not end control
            lines.append("What to do: " + entry.remedy.replace("`", ""))
        paragraphs.append("\n".join(lines))
    if cleared:
        paragraphs.append("\n".join(f"Cleared: {alarm}" for alarm in cleared))
    body = "\n\n".join(paragraphs)
    if not standing:
        return Message(f"{plant}: all clear", body, "success")
    return Message(f"{plant}: {len(standing)} alarm{'s' * (len(standing) > 1)}", body, "failure")
