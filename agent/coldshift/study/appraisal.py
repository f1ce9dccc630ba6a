"""A replay beside the best that was possible: the bound, and under a tariff the bills."""

from typing import Any, NamedTuple

from coldshift.control.model.plant import Model
from coldshift.study.bills import Bills, bills
from coldshift.study.bound import bound_kw
from coldshift.study.replay import ReplayedSteps
from coldshift.tariff.rate import Rate
from coldshift_config.schema.plant import Plant


class Appraisal(NamedTuple):
    replayed: ReplayedSteps
    bound_kw: float
    bills: Bills | None

    def summary(self) -> dict[str, Any]:
        billed = self.bills and self.bills.summary()
        return self.replayed.summary() | {"bound_kw": self.bound_kw, "bills": billed}


def appraise(plant: Plant, rate: Rate | None, replayed: ReplayedSteps) -> Appraisal:
    steps = replayed.steps
    return Appraisal(
        replayed,
        bound_kw(Model(plant).curves_in_service, plant.store, steps.load_kw, steps.step_s),
        bills(plant, rate, steps, {replayed.policy: replayed.power_kw}) if rate else None,
    )
