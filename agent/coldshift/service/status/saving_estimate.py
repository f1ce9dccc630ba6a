"""An estimate of the saving so far, against the fixed order on the same load.

Every side's power comes from the same curves and never from a meter, and every side is fed a load
in those curves' terms. So neither a wrong curve nor a biased meter passes for a saving.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from coldshift.control.ideal import ideal_model
from coldshift.service.report import Mode, Report
from coldshift.service.saved_state.timers import Saved
from coldshift.service.shadow import LONGEST_GAP_PERIODS, IdealTwin
from coldshift.service.status.fields import Status
from coldshift_config.durations import HOUR_S
from coldshift_config.schema.plant import Plant


class Side(NamedTuple):
    """One way of running the plant. Cooling that leaks out of a cold store does not count."""

    energy_kwh: float = 0.0
    cooling_kwh: float = 0.0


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
    price = more.energy_kwh / more.cooling_kwh if more.cooling_kwh > 0 else 0.0
    return other.energy_kwh - agent.energy_kwh + price * (agent.cooling_kwh - other.cooling_kwh)


class SavingEstimate:
    """Counts only time in control or in shadow, with every machine in service heard."""

    def __init__(self, plant: Plant, saved: Saved | None, *, shadow: bool) -> None:
        period_s = plant.control.period_s
        self._model = ideal_model(plant, "fixed", period_s)
        self._fixed = IdealTwin(self._model)
        # Not the twin that shadow mode shows, which is fed the load meter's reading.
        self._agent = IdealTwin(ideal_model(plant, None, period_s)) if shadow else None
        self._counted_s = -math.inf
        self.totals = _restored(saved)

    def saved(self) -> Saved | None:
        return self.totals and self.totals._asdict()

    def count(self, report: Report, status: Status) -> None:
        state, snapshot = report.state, report.snapshot
        if report.mode not in (Mode.CONTROL, Mode.SHADOW) or status["unheard"]:
            self._counted_s = -math.inf
            return
        elapsed_s, self._counted_s = snapshot.time_s - self._counted_s, snapshot.time_s
        cooling_kw = [machine["cooling_kw"] or 0.0 for machine in status["machines"]]
        stored_kwh, load_kw = 0.0, sum(cooling_kw)
        if status["precool"]:  # the load is then estimated from that cooling and the store's gain
            stored_kwh, load_kw = state.estimate.store.stored_kwh, state.estimate.load_kw
        fixed_kw = self._twin_kw(self._fixed, report, load_kw)
        agent_kw = plant_kw = self._flows_kw(cooling_kw, stored_kwh)
        if self._agent:
            agent_kw = self._twin_kw(self._agent, report, load_kw)
        if elapsed_s <= LONGEST_GAP_PERIODS * self._model.period_s:
            hours, past = (
                elapsed_s / HOUR_S,
                self.totals or SavingTotals(snapshot.utc_s - elapsed_s),
            )
            self.totals = SavingTotals(
                past.since_utc_s,
                past.hours + hours,
                _after(past.agent, agent_kw, hours),
                _after(past.fixed, fixed_kw, hours),
                _after(past.plant, plant_kw, hours),
            )

    def summary(self) -> Status | None:
        if not (totals := self.totals):
            return None
        others = {"fixed": totals.fixed} | ({"plant": totals.plant} if self._agent else {})
        return {
            "estimate": True,
            "since_utc_s": totals.since_utc_s,
            "hours": totals.hours,
            "against": {name: _against(totals.agent, side) for name, side in others.items()},
        }

    def _twin_kw(self, twin: IdealTwin, report: Report, load_kw: float) -> tuple[float, float]:
        decision = twin.step(report.state, report.snapshot, load_kw)
        stores = twin is self._agent and decision.precool
        stored_kwh = twin.state.estimate.store.stored_kwh if twin.state and stores else 0.0
        return self._flows_kw([command.cooling_kw for command in decision.commands], stored_kwh)

    def _flows_kw(self, cooling_kw: Sequence[float], stored_kwh: float) -> tuple[float, float]:
        """Power, and the cooling that is of use."""
        store = self._model.store
        leak_kw = store.loss_per_h * max(stored_kwh, 0.0) if store else 0.0
        return self._model.power_kw(cooling_kw, stored_kwh), sum(cooling_kw) - leak_kw


def _after(side: Side, flows_kw: tuple[float, float], hours: float) -> Side:
    return Side(side.energy_kwh + flows_kw[0] * hours, side.cooling_kwh + flows_kw[1] * hours)


def _against(agent: Side, other: Side) -> Status:
    kwh = saved_kwh(agent, other)
    share = kwh / other.energy_kwh if other.energy_kwh else None
    return {"saved_kwh": kwh, "baseline_kwh": other.energy_kwh, "share": share}


def _restored(saved: Mapping[str, Any] | None) -> SavingTotals | None:
    """Totals that are absent or make no sense begin anew, and their `since` shows it."""
    if saved is None:
        return None
    try:
        sides = [Side(*map(float, saved[name])) for name in ("agent", "fixed", "plant")]
        return SavingTotals(float(saved["since_utc_s"]), float(saved["hours"]), *sides)
    except (KeyError, TypeError, ValueError):
        return None
