"""Every method on one load history."""

from dataclasses import replace

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.plant import Model
from coldshift.readers.series import LoadSeries, Steps
from coldshift.study import paper
from coldshift.study.bills import bills, check_prices_cover
from coldshift.study.bound import bound_kw
from coldshift.study.compare_notes import notes_on
from coldshift.study.comparison import BASELINE, TODAY, ComparedMethods, Method, Split
from coldshift.study.historian.record import PlantHistory
from coldshift.study.historian.today import as_it_ran, today_of
from coldshift.study.orders import Order, Orders
from coldshift.study.replay import Progress, replay, starts_in, unmet_in
from coldshift.study.tune.variants import with_control, with_order
from coldshift.tariff.bill import bill
from coldshift.tariff.loading import load_rate
from coldshift.tariff.rate import Rate
from coldshift_config.durations import HOUR_S
from coldshift_config.errors import InputError
from coldshift_config.schema.plant import STORING_POLICIES, Plant, PolicyName

NO_STORE = (
    "the plant file has no [store], and no room with a cold below its usual. "
    "Add either to see what precooling would save."
)
AT_A_POINT = 1e-3  # of a machine's most cooling: nearer than this is no trim


def replayed_policies(plant: Plant) -> tuple[PolicyName, ...]:
    """`compare` tells its `progress` of every step of each of these."""
    return ("fixed", "optimal", *(_storing_policies(plant) if plant.store else ()))


def _storing_policies(plant: Plant) -> tuple[PolicyName, ...]:
    return STORING_POLICIES if plant.tariff else ("shift",)


def compare(
    plant: Plant,
    steps: Steps,
    progress: Progress | None = None,
    *,
    rate: Rate | None = None,
    history: LoadSeries | None = None,
) -> ComparedMethods:
    """The paper's six methods, the replayed policies and the bound, each against `fixed`.

    With a [tariff] it works out their bills too. `rate` is that tariff, if it is already read.
    `history` is what the steps were cut from.
    """
    ran = history if isinstance(history, PlantHistory) else None
    order_stated = plant.control.order is not None
    plant, today = as_it_ran(plant, ran), today_of(ran, steps)
    model, loads_kw = Model(plant), steps.load_kw
    if not model.order:
        raise InputError("every machine is out of service. Take out_of_service off at least one.")
    if not len(loads_kw) or not (np.isfinite(loads_kw) & (loads_kw >= 0)).all():
        raise InputError("compare needs a load of 0 kW or more in every step. Leave out the gaps.")
    rate = rate or (load_rate(plant) if plant.tariff else None)
    if rate:
        check_prices_cover(rate, steps)
    orders, scores = Orders(model, loads_kw), _Scores(model, steps)
    extremes = orders.extremes()
    methods = [
        scores.in_order("worst_order", extremes.worst),
        scores.in_order("best_order", extremes.best),
        scores.without_store("optimal_static", paper.static_optimum(model, loads_kw)),
        scores.online("paper_online_as_printed", as_printed=True),
        scores.online("paper_online", as_printed=False),
        scores.paper_optimum(),
        *(scores.replayed(plant, policy, progress, rate) for policy in replayed_policies(plant)),
        scores.bound(),
    ]
    baseline_kw = next(method.fair_kw for method in methods if method.name == BASELINE)
    powers_kw = {each.name: each.power_kw for each in methods if each.power_kw is not None}
    comparison = ComparedMethods(
        steps,
        scores.names,
        {
            each.name: replace(each, saving=1 - each.fair_kw / baseline_kw if baseline_kw else 0.0)
            for each in methods
        },
        left_out={} if plant.store else dict.fromkeys(_storing_policies(plant), NO_STORE),
        every_order_tried=extremes.exact,
        proposition_3=paper.proposition_3(model.curves_in_service),
        notes=(),
        bills=bills(plant, rate, steps, powers_kw) if rate else None,
        ran=ran,
        today=today,
        todays_bill=(
            bill(rate, steps.times_s, steps.step_s, today.power_kw) if today and rate else None
        ),
    )
    ordered_kw = baseline_kw
    if extremes.best != model.order and (ran or plant.rooms):
        reordered = with_order(plant, methods[1].order or ())
        ordered_kw = scores.replayed(reordered, "fixed", None, rate).fair_kw
    elif extremes.best != model.order:  # the gain without timers is near, and costs no replay
        ordered_kw -= orders.mean_kw(model.order) - methods[1].mean_kw
    comparison = replace(comparison, split=_split(comparison, ordered_kw))
    return replace(comparison, notes=tuple(notes_on(comparison, model, order_stated=order_stated)))


def _split(comparison: ComparedMethods, ordered_kw: float) -> Split | None:
    """A power that no machine's own columns account for cannot be told from a wrong curve."""
    today, fixed = comparison.today, comparison.baseline
    against, against_kw = BASELINE, fixed.fair_kw
    if today and today.curves_kw:
        against, against_kw = TODAY, today.mean_kw
    if not against_kw:
        return None
    best = comparison.methods["best_order"] if ordered_kw < fixed.fair_kw else fixed
    ordered_kw = min(ordered_kw, fixed.fair_kw, against_kw)
    policy = min(comparison.policies[1:], key=lambda each: round(each.fair_kw / against_kw, 3))
    return Split(
        against,
        against_kw,
        best.order or (),
        1 - ordered_kw / against_kw,
        policy.name,
        (ordered_kw - policy.fair_kw) / against_kw,
    )


def _levels_kwh(schedule: paper.Schedule) -> Floats:
    return np.zeros(1) if schedule.stored_kwh is None else schedule.stored_kwh


class _Scores:
    """Runs one method at a time and measures it. The saving is left for `compare` to fill in."""

    def __init__(self, model: Model, steps: Steps) -> None:
        self._model, self._steps = model, steps
        self._step_h = steps.step_s / HOUR_S
        self.names = tuple(machine.name for machine in model.machines)

    def in_order(self, name: str, order: Order) -> Method:
        schedule = paper.in_order(self._model, order, self._steps.load_kw)
        return replace(self.without_store(name, schedule), order=self._named(order))

    def without_store(self, name: str, schedule: paper.Schedule) -> Method:
        lost_kwh = self._beyond_kwh(capacity_kwh=0.0)
        return self._scheduled(name, schedule, unmet_kwh=lost_kwh, owed_kwh=lost_kwh)

    def online(self, name: str, *, as_printed: bool) -> Method:
        schedule = paper.online(self._model, self._steps, as_printed=as_printed)
        order = self._named(paper.full_load_order(self._model))
        return replace(self._with_backlog(name, schedule), order=order)

    def paper_optimum(self) -> Method:
        schedule = paper.shifted_optimum(self._model, self._steps)
        short_kw = self._steps.load_kw.sum() - schedule.cooling_kw.sum()
        lost_kwh = max(round(float(short_kw) * self._step_h, 1), 0.0)
        method = self._scheduled("paper_optimum", schedule, unmet_kwh=lost_kwh, owed_kwh=lost_kwh)
        return replace(method, starts=None, trim_share=0.0)

    def replayed(
        self, plant: Plant, policy: PolicyName, progress: Progress | None, rate: Rate | None
    ) -> Method:
        if policy in STORING_POLICIES:  # `order` is the sequencer's, and so the baseline's alone
            plant = with_control(plant, order=None)
        run = replay(plant, self._steps, policy, progress, rate=rate)
        schedule = paper.Schedule(run.cooling_kw, run.power_kw, run.stored_kwh)
        method = self._with_backlog(policy, schedule)
        order = None if policy == "optimal" else self._named(Model(plant).order)
        if policy in STORING_POLICIES:
            return replace(method, order=order)
        # What these two put in store is the surplus of a machine at its least, and no need.
        return replace(method, order=order, store_kwh=0.0, left_kwh=0.0)

    def bound(self) -> Method:
        model, steps, store = self._model, self._steps, self._model.store
        mean_kw = bound_kw(model.curves_in_service, store, steps.load_kw, steps.step_s)
        store_kwh = store.capacity_kwh if store else 0.0
        lost_kwh = self._beyond_kwh(store_kwh, store.loss_per_h if store else 0.0)
        method = self._bare("bound", mean_kw, unmet_kwh=lost_kwh, owed_kwh=lost_kwh)
        return replace(method, store_kwh=store_kwh)

    def _with_backlog(self, name: str, schedule: paper.Schedule) -> Method:
        """A method that may make up later what it did not make in time."""
        levels_kwh = _levels_kwh(schedule)
        owed_kwh = max(-float(levels_kwh[-1]), 0.0)
        return self._scheduled(name, schedule, unmet_kwh=unmet_in(levels_kwh), owed_kwh=owed_kwh)

    def _scheduled(
        self, name: str, schedule: paper.Schedule, *, unmet_kwh: float, owed_kwh: float
    ) -> Method:
        levels_kwh = _levels_kwh(schedule)
        return replace(
            self._bare(name, float(schedule.power_kw.mean()), unmet_kwh, owed_kwh),
            starts=starts_in(self.names, schedule.cooling_kw),
            trim_share=self._trim_share(schedule.cooling_kw),
            store_kwh=max(0.0, round(float(levels_kwh.max()), 1)),
            left_kwh=max(0.0, round(float(levels_kwh[-1]), 1)),
            power_kw=schedule.power_kw,
            cooling_kw=schedule.cooling_kw,
            stored_kwh=schedule.stored_kwh,
        )

    def _bare(self, name: str, mean_kw: float, unmet_kwh: float, owed_kwh: float) -> Method:
        hours, owed_kwh = self._steps.hours, round(owed_kwh, 3) + 0.0
        dearest = max(map(paper.full_kw_per_kw, self._model.curves_in_service))
        return Method(
            name,
            mean_kw,
            energy_kwh=mean_kw * hours,
            fair_kw=mean_kw + dearest * owed_kwh / hours,
            saving=0.0,
            starts=None,
            trim_share=0.0,
            store_kwh=0.0,
            unmet_kwh=round(unmet_kwh, 3),
            owed_kwh=owed_kwh,
            left_kwh=0.0,
        )

    def _trim_share(self, cooling_kw: Floats) -> float:
        trimming = np.zeros(len(cooling_kw), dtype=bool)
        for machine, made_kw in zip(self._model.machines, cooling_kw.T, strict=True):
            curve = machine.curve
            off_kw = np.minimum(curve.most_kw - made_kw, abs(made_kw - curve.best_kw))
            trimming |= (made_kw > 0) & (off_kw > AT_A_POINT * curve.most_kw)
        return float(trimming.mean())

    def _beyond_kwh(self, capacity_kwh: float, loss_per_h: float = 0.0) -> float:
        """The cooling that is missed even with every machine flat out, and this store."""
        spares_kwh = (self._model.most_kw - self._steps.load_kw) * self._step_h
        kept = max(1 - loss_per_h * self._step_h, 0.0)
        if not capacity_kwh or spares_kwh.min() >= 0:
            return float(np.maximum(-spares_kwh, 0.0).sum())
        level_kwh = missed_kwh = 0.0
        for spare_kwh in map(float, spares_kwh):
            level_kwh = min(kept * level_kwh + spare_kwh, capacity_kwh)
            if level_kwh < 0:
                level_kwh, missed_kwh = 0.0, missed_kwh - level_kwh
        return missed_kwh

    def _named(self, order: Order) -> tuple[str, ...]:
        return tuple(self.names[index] for index in order)
