"""What `shift` would save with a smaller or a larger store."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coldshift.control.model.plant import Model
from coldshift.study.bound import bound_kw
from coldshift.study.comparison import ComparedMethods
from coldshift.study.historian.today import as_it_ran
from coldshift.study.tune.trials import try_all
from coldshift.study.tune.typical_weeks import TypicalWeeks, representative
from coldshift.study.tune.variants import STORE_FACTORS, with_control, with_policy, with_stores
from coldshift_config.schema.plant import Plant

MOST_BEYOND = 0.001  # of the load: the bound leaves out what is beyond the plant, as if saved


class Size(NamedTuple):
    capacity_kwh: float
    saving: float
    most_saving: float  # the bound's; NaN where too much of the load is beyond the plant
    loss_per_h: float


@dataclass(frozen=True)
class StoreSizes:
    sample: TypicalWeeks
    rows: tuple[Size, ...]
    stated: bool  # whether `own` is the plant file's store, or a supposed one

    @property
    def own(self) -> Size:
        return self.rows[STORE_FACTORS.index(1.0)]


def saving_by_size(plant: Plant, comparison: ComparedMethods, workers: int) -> StoreSizes:
    plant, sample = as_it_ran(plant, comparison.ran), representative(comparison.steps)
    steps, model = sample.steps, Model(plant)
    curves = model.curves_in_service
    within = np.maximum(steps.load_kw - model.most_kw, 0).sum() <= MOST_BEYOND * steps.load_kw.sum()
    stored = with_stores(with_control(plant, order=None), float(comparison.steps.load_kw.mean()))
    plants = {0.0: with_policy(plant, "fixed"), **stored}
    fair_kw = {}
    if not sample.weeks_s:  # then the comparison has already replayed these
        fair_kw[0.0] = comparison.baseline.fair_kw
        if plant.store:
            fair_kw[plant.store.capacity_kwh] = comparison.methods["shift"].fair_kw
    wanted = [kwh for kwh in plants if kwh not in fair_kw]
    outcomes = try_all([plants[kwh] for kwh in wanted], steps, workers)
    fair_kw |= {kwh: outcome.fair_kw for kwh, outcome in zip(wanted, outcomes, strict=True)}

    def saving(power_kw: float) -> float:
        return 1 - power_kw / fair_kw[0.0] if fair_kw[0.0] else 0.0

    rows = (
        Size(
            kwh,
            saving(fair_kw[kwh]),
            saving(bound_kw(curves, each.store, steps.load_kw, steps.step_s)) if within else np.nan,
            each.store.loss_per_h if each.store else 0.0,
        )
        for kwh, each in stored.items()
    )
    return StoreSizes(sample, tuple(rows), stated=plant.store is not None)
