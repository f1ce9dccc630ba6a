"""The month's peaks and the plan, as plain data."""

import math

import numpy as np

from coldshift.control.model.plant import Model
from coldshift.planning.terms import Plan
from coldshift.service.plans.scheduler import Planning
from coldshift.service.status.fields import Status
from coldshift.tariff.local_time import month_label
from coldshift_config.durations import DAY_S

SHOWN_S = 1.5 * DAY_S


class PlanStatus:
    """A plan is put into plain data once, and not in every cycle."""

    def __init__(self, model: Model, planning: Planning) -> None:
        self._model, self._planning = model, planning
        self._plan: Plan | None = None
        self._slots: list[Status] = []

    def at(self, utc_s: float) -> Status:
        """The status's fields `tariff` and `plan`."""
        return {"tariff": self._tariff(utc_s), "plan": self._plan_status()}

    def _tariff(self, utc_s: float) -> Status:
        pilot = self._planning.pilot
        rate = (pilot.plan and pilot.plan.marginal_rate) or pilot.rate
        now = rate.over(np.array([utc_s]))
        month, applying = int(now.month[0]), {demand.name for demand in now.demands}
        caps_kw = pilot.plan.caps.site_kw if pilot.plan else {}
        per_kwh = _finite(now.energy_per_kwh[0])
        return {
            "name": pilot.rate.name,
            "currency": pilot.rate.currency,
            "month": month_label(month),
            "per_kwh": per_kwh,
            "metered": self._planning.metered,
            "peaks": [
                {
                    "name": charge.name,
                    "per_kw": rate.per_kw(charge, month),
                    "applies": charge.name in applying,
                    "kw": pilot.memory.peaks_kw.get((month, charge.name)),
                    "cap_kw": caps_kw.get((month, charge.name)),
                }
                for charge in rate.charges_in(month)
            ],
        }

    def _plan_status(self) -> Status | None:
        if not self._planning.plans:
            return None
        pilot = self._planning.pilot
        if pilot.plan is not self._plan:
            self._plan, self._slots = pilot.plan, self._slots_of(pilot.plan) if pilot.plan else []
        return {"active": pilot.plan is not None, "problem": pilot.problem, "slots": self._slots}

    def _slots_of(self, plan: Plan) -> list[Status]:
        return [
            {
                "from_utc_s": float(plan.edges_s[at]),
                "to_utc_s": float(plan.edges_s[at + 1]),
                "per_kwh": float(plan.per_kwh[at]),
                "load_kw": float(plan.load_kw[at]),
                "power_kw": float(plan.power_kw[at]),
                "cap_kw": _finite(max(plan.site_cap_kw[at] - plan.other_kw[at], 0.0)),
                "stored_kwh": float(plan.level_kwh[at]) + self._model.margin_kwh,
            }
            for at in range(len(plan.per_kwh))
            if plan.edges_s[at] < plan.edges_s[0] + SHOWN_S
        ]


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
