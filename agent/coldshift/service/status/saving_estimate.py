"""An estimate of the saving so far, against a well-run sequencer on the same load."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from coldshift.service.report import Mode, Report
from coldshift.service.saved_state.timers import Saved
from coldshift.service.shadow import LONGEST_GAP_PERIODS
from coldshift.service.status.fields import Status
from coldshift.service.status.saving.live import Floated, Flows, LiveSides
from coldshift.service.status.saving.shadow import ShadowSides
from coldshift.service.status.saving.usual_head import Spell
from coldshift_config.durations import HOUR_S
from coldshift_config.schema.plant import Plant


class Side(NamedTuple):
    """One way of running the plant. Cooling that leaks out of a cold store does not count."""

    energy_kwh: float = 0.0
    cooling_kwh: float = 0.0
    fans_kwh: float = 0.0  # a part of the energy


class SavingTotals(NamedTuple):
    since_utc_s: float
    hours: float = 0.0
    agent: Side = Side()
    fixed: Side = Side()
    plant: Side = Side()  # as it really ran, which differs from `agent` only in shadow
    suction_kwh: float = 0.0  # the parts of the saving against `fixed` that the pressures gave
    head_kwh: float = 0.0


def saved_kwh(agent: Side, other: Side) -> float:
    """Whichever side made more cooling is refunded for it, at what its own cooling cost.

    That settles what is left in the store, or was drawn from it, or went unmet.
    """
    more = max(agent, other, key=lambda side: side.cooling_kwh)
    price = (more.energy_kwh - more.fans_kwh) / more.cooling_kwh if more.cooling_kwh > 0 else 0.0
    return other.energy_kwh - agent.energy_kwh + price * (agent.cooling_kwh - other.cooling_kwh)


class SavingEstimate:
    """Counts only time in control or in shadow, with every machine in service heard."""

    def __init__(self, plant: Plant, saved: Saved | None, *, shadow: bool) -> None:
        self._longest_gap_s = LONGEST_GAP_PERIODS * plant.control.period_s
        self._sides = ShadowSides(plant) if shadow else LiveSides(plant, _heads(saved))
        self._floats_head = bool(plant.condenser.floor_kpa) and not shadow
        # Ideal machines say nothing of how real thermostats and fans would answer.
        self._unknowable = shadow and bool(plant.rooms)
        self._counted_s = -math.inf
        self.totals = _restored(saved)

    def saved(self) -> Saved | None:
        saved = self.totals._asdict() if self.totals else {}
        if isinstance(self._sides, LiveSides) and (spells := self._sides.usual_head.spells):
            saved["heads"] = list(spells.values())
        return saved or None

    def count(self, report: Report, status: Status) -> None:
        snapshot = report.snapshot
        if isinstance(self._sides, LiveSides) and self._floats_head:
            heat_kw = (status["cooling_kw"] or 0.0) + (status["power_kw"] or 0.0)
            self._sides.usual_head.watch(report, heat_kw)
        if self._unknowable or report.mode not in (Mode.CONTROL, Mode.SHADOW) or status["unheard"]:
            self._counted_s = -math.inf
            return
        elapsed_s, self._counted_s = snapshot.time_s - self._counted_s, snapshot.time_s
        unbroken = elapsed_s <= self._longest_gap_s
        if isinstance(self._sides, ShadowSides):
            agent, fixed, plant = self._sides.at(report)
            floated = Floated()
        else:
            agent, fixed, floated = self._sides.at(report, status, elapsed_s if unbroken else None)
            plant = agent
        if unbroken:
            hours = elapsed_s / HOUR_S
            past = self.totals or SavingTotals(snapshot.utc_s - elapsed_s)
            self.totals = SavingTotals(
                past.since_utc_s,
                past.hours + hours,
                _after(past.agent, agent, hours),
                _after(past.fixed, fixed, hours),
                _after(past.plant, plant, hours),
                past.suction_kwh + floated.suction_kw * hours,
                past.head_kwh + floated.head_kw * hours,
            )

    def summary(self) -> Status | None:
        if self._unknowable or not (totals := self.totals):
            return None
        shadow = isinstance(self._sides, ShadowSides)
        others = {"fixed": totals.fixed} | ({"plant": totals.plant} if shadow else {})
        return {
            "estimate": True,
            "since_utc_s": totals.since_utc_s,
            "hours": totals.hours,
            "against": {name: _against(totals.agent, side) for name, side in others.items()},
            "parts": self._parts(totals),
        }

    def _parts(self, totals: SavingTotals) -> Status:
        """They add up to the saving against `fixed`. A head that cannot yet be judged is None."""
        rest_kwh = saved_kwh(totals.agent, totals.fixed) - totals.suction_kwh - totals.head_kwh
        parts = {"shifting": rest_kwh, "suction": totals.suction_kwh, "head": totals.head_kwh}
        whole_kwh = totals.fixed.energy_kwh
        shown: Status = {
            name: {"saved_kwh": kwh, "share": kwh / whole_kwh if whole_kwh else None}
            for name, kwh in parts.items()
            if kwh or name == "shifting"
        }
        if self._floats_head:
            shown.setdefault("head", {"saved_kwh": None, "share": None})
        return shown


def _after(side: Side, flows: Flows, hours: float) -> Side:
    return Side(*(kwh + kw * hours for kwh, kw in zip(side, flows, strict=True)))


def _against(agent: Side, other: Side) -> Status:
    kwh = saved_kwh(agent, other)
    share = kwh / other.energy_kwh if other.energy_kwh else None
    return {
        "saved_kwh": kwh,
        "baseline_kwh": other.energy_kwh,
        "share": share,
        "fans_saved_kwh": other.fans_kwh - agent.fans_kwh,
    }


def _restored(saved: Mapping[str, Any] | None) -> SavingTotals | None:
    """Totals that are absent or make no sense begin anew, and their `since` shows it."""
    if saved is None:
        return None
    try:
        sides = [Side(*map(float, saved[name])) for name in ("agent", "fixed", "plant")]
        parts = [float(saved.get(name, 0.0)) for name in ("suction_kwh", "head_kwh")]
        since_utc_s, hours = float(saved["since_utc_s"]), float(saved["hours"])
        return SavingTotals(since_utc_s, hours, sides[0], sides[1], sides[2], *parts)
    except (KeyError, TypeError, ValueError):
        return None


def _heads(saved: Mapping[str, Any] | None) -> list[Spell]:
    """What makes no sense is learnt anew."""
    try:
        spells = [Spell(*map(float, each)) for each in (saved or {})["heads"]]
    except (KeyError, TypeError, ValueError):
        return []
    return [each for each in spells if math.isfinite(sum(each)) and each.seen_s > 0]
