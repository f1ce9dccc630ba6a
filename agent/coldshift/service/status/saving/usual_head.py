"""The head that the PLC holds by itself, learnt from the time that coldshift is out of control."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from coldshift.control.model.condenser import CondenserFans
from coldshift.control.model.plant import Model
from coldshift.service.report import Mode, Report
from coldshift_config.durations import DAY_S, QUARTER_S
from coldshift_config.refrigerants import saturation_c

SETTLING_S = QUARTER_S  # after a hand-back
KNOWN_S = QUARTER_S
NEAR = 0.95
BAND_K = 2.0  # of wet bulb


class Spell(NamedTuple):
    """Means, over the time in one band of wet bulb."""

    seen_s: float = 0.0
    wet_bulb_c: float = 0.0
    head_c: float = 0.0
    heat_kw: float = 0.0


class UsualHead:
    def __init__(self, model: Model, fans: CondenserFans, saved: Iterable[Sequence[float]]) -> None:
        self._model, self._fans = model, fans
        self._seen_s = self._commanded_s = -math.inf
        self.spells = {_band(each.wet_bulb_c): each for each in map(Spell._make, saved)}

    @property
    def known(self) -> bool:
        return sum(each.seen_s for each in self.spells.values()) >= KNOWN_S

    def watch(self, report: Report, heat_kw: float) -> None:
        seen = report.state.picture.snapshot
        elapsed_s = min(seen.time_s - self._seen_s, self._model.period_s)
        self._seen_s = seen.time_s
        if report.mode is Mode.CONTROL:
            self._commanded_s = seen.time_s
        # With no machine running the head sinks, and a defrost may hold it up at its own floor.
        unusual = not heat_kw
        if (limits := self._model.head) and seen.may_defrost:
            raised_kpa = limits.defrost_floor_kpa
            unusual |= limits.floor_kpa < raised_kpa > NEAR * (seen.discharge_kpa or 0.0)
        if unusual or seen.time_s - self._commanded_s < SETTLING_S or elapsed_s <= 0:
            return
        if seen.discharge_kpa and seen.wet_bulb_c is not None:
            now = (
                seen.wet_bulb_c,
                saturation_c(self._model.refrigerant, seen.discharge_kpa),
                heat_kw,
            )
            past = self.spells.get(band := _band(seen.wet_bulb_c), Spell())
            seen_s = min(past.seen_s + elapsed_s, DAY_S)  # so that a new setting is learnt
            means = (a + (b - a) * elapsed_s / seen_s for a, b in zip(past[1:], now, strict=True))
            self.spells[band] = Spell(seen_s, *means)

    def head_c(self, wet_bulb_c: float, heat_kw: float, now_c: float) -> float | None:
        """The least that it can be: in colder weather than was seen, the PLC may float it too."""
        if not (self.known and (limits := self._model.head)):
            return None
        spells = list(self.spells.values())
        enough_s = min(KNOWN_S, max(each.seen_s for each in spells))
        near = min(
            (each for each in spells if each.seen_s >= enough_s),
            key=lambda each: abs(each.wet_bulb_c - wet_bulb_c),
        )
        head_c = near.head_c - max(near.wet_bulb_c - wet_bulb_c, 0.0)
        k_per_kw = self._fans.least_k_per_kw
        if near.head_c - near.wet_bulb_c <= k_per_kw * near.heat_kw:  # the load set it, and no loop
            head_c -= k_per_kw * max(near.heat_kw - heat_kw, 0.0)
        floor_c = saturation_c(self._model.refrigerant, limits.floor_kpa)
        return max(head_c, min(floor_c, near.head_c), min(now_c, wet_bulb_c + k_per_kw * heat_kw))


def _band(wet_bulb_c: float) -> int:
    return math.floor(wet_bulb_c / BAND_K)
