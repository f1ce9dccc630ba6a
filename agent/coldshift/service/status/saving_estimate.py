"""An estimate of the saving so far, against a well-run sequencer on the same load."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from coldshift.service.report import Mode, Report
from coldshift.service.saved_state.timers import Saved
from coldshift.service.shadow import LONGEST_GAP_PERIODS
from coldshift.service.status.fields import Status
from coldshift.service.status.saving.live import Flows, LiveSides
from coldshift.service.status.saving.shadow import ShadowSides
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
        self._sides = ShadowSides(plant) if shadow else LiveSides(plant)
        # Ideal machines say nothing of how real thermostats and fans would answer.
        self._unknowable = shadow and bool(plant.rooms)
        self._counted_s = -math.inf
        self.totals = _restored(saved)

    def saved(self) -> Saved | None:
        return self.totals and self.totals._asdict()

    def count(self, report: Report, status: Status) -> None:
        snapshot = report.snapshot
        if self._unknowable or report.mode not in (Mode.CONTROL, Mode.SHADOW) or status["unheard"]:
            self._counted_s = -math.inf
            return
        elapsed_s, self._counted_s = snapshot.time_s - self._counted_s, snapshot.time_s
        unbroken = elapsed_s <= self._longest_gap_s
        if isinstance(self._sides, ShadowSides):
            agent, fixed, plant = self._sides.at(report)
        else:
            agent, fixed = self._sides.at(report, status, elapsed_s if unbroken else None)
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
        }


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
        return SavingTotals(float(saved["since_utc_s"]), float(saved["hours"]), *sides)
    except (KeyError, TypeError, ValueError):
        return None
