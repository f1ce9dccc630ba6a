"""Replays a history under other settings: first to choose the free ones, then to price the rest."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from coldshift.control.model.plant import Model
from coldshift.study.orders import Orders
from coldshift.study.replay import Progress
from coldshift.study.tune.trials import Outcome, try_all
from coldshift.study.tune.typical_weeks import TypicalWeeks
from coldshift.study.tune.variants import (
    order_of,
    with_control,
    with_order,
    with_policy,
    with_stores,
    with_timers,
)
from coldshift_config.errors import InputError
from coldshift_config.schema.plant import Plant

WORTH_A_CHANGE = 0.002  # of the power: less is within what another month would change
A_DAILY_START = 0.0005  # of the power: what one more start a day must save, for its wear
FEWER_STARTS = 0.85  # a slower pace must leave no more than this share of the starts
MORE_UNMET = 0.0005  # of the load: the most that a recommendation may add

Showing = Callable[[str, int], AbstractContextManager[Progress | None]]  # a title, and a total


class Variant(NamedTuple):
    topic: str  # order, store, timers or pace
    label: str
    plant: Plant


class Trial(NamedTuple):
    topic: str
    label: str
    plant: Plant
    outcome: Outcome


@dataclass(frozen=True)
class Tuning:
    sample: TypicalWeeks
    stated: Trial  # the plant as it was given
    chosen: Trial  # with the best policy and order: the trials' common ground
    recommended: Trial  # and with fewer starts, if that costs next to nothing
    trials: tuple[Trial, ...]
    every_order_tried: bool
    keeps_plan: bool  # the plant runs `plan`, and `shift` stood in for it

    @property
    def settings(self) -> Plant:
        """The plant as it is recommended."""
        plant = self.recommended.plant
        return with_policy(plant, "plan") if self.keeps_plan else plant

    def of(self, topic: str) -> list[Trial]:
        return [trial for trial in self.trials if trial.topic == topic]

    def summary(self) -> dict[str, Any]:
        def row(trial: Trial) -> dict[str, Any]:
            plant = trial.plant
            return {
                "label": trial.label,
                "policy": plant.policy,
                "order": list(order_of(plant)),
                "capacity_kwh": plant.store and plant.store.capacity_kwh,
                **asdict(trial.outcome),
                "saving": trial.outcome.saving_on(self.stated.outcome),
            }

        topics = dict.fromkeys(trial.topic for trial in self.trials)
        return {
            "load": self.sample.whole.summary(),
            "replayed": {**self.sample.steps.summary(), "weeks_s": list(self.sample.weeks_s)},
            "stated": row(self.stated),
            "recommended": {**row(self.recommended), "policy": self.settings.policy},
            "worth": {topic: list(map(row, self.of(topic))) for topic in topics},
            "every_order_tried": self.every_order_tried,
        }


def tune(
    plant: Plant,
    sample: TypicalWeeks,
    workers: int = 1,
    showing: Showing = lambda *_: nullcontext(),
) -> Tuning:
    """It recommends only settings that move no limit: never a timer, and never the band.

    `plan` spends energy to save money, and needs an unbroken calendar. So `shift` stands in for it.
    """
    if keeps_plan := plant.policy == "plan":
        plant = with_policy(plant, "shift")
    model, loads_kw = Model(plant), sample.whole.load_kw
    if not model.order:
        raise InputError("every machine is out of service. Take out_of_service off at least one.")
    if not sample.steps.load_kw.any():
        raise InputError("the load is zero throughout. Name the cooling load with --column.")

    def run(title: str, variants: list[Variant]) -> list[Trial]:
        with showing(title, len(variants)) as progress:
            outcomes = try_all([each.plant for each in variants], sample.steps, workers, progress)
        return [Trial(*each, outcome) for each, outcome in zip(variants, outcomes, strict=True)]

    extremes = Orders(model, loads_kw).extremes()
    best, worst = (
        [model.machines[i].name for i in each] for each in (extremes.best, extremes.worst)
    )
    choices = [Variant("order", "as stated", plant), *_choices(plant, best, worst)]
    stated, *first = run("Trying policies and orders", choices)
    chosen = _choose(stated, [x for x in first if x.plant.policy == "shift" or not keeps_plan])
    limits = list(_limits(chosen.plant, float(loads_kw.mean())))
    found = iter(run("Trying stores and timers", [x for x in limits if x.plant != chosen.plant]))
    priced = [
        Trial(*each, chosen.outcome) if each.plant == chosen.plant else next(found)
        for each in limits
    ]
    recommended = _with_fewer_starts(stated, chosen, priced)
    trials = (*first, *priced)
    return Tuning(sample, stated, chosen, recommended, trials, extremes.exact, keeps_plan)


def _choices(plant: Plant, best: list[str], worst: list[str]) -> Iterator[Variant]:
    """Simple before clever, so that a near tie goes to the simpler."""
    orders = {"by efficiency": with_control(plant, order=None)}
    named = {"best with no store": with_order(plant, best), "worst": with_order(plant, worst)}
    for label, ordered in {"the file's": plant, **named}.items():
        if ordered not in orders.values():
            orders[label] = ordered
    for label, ordered in orders.items():
        yield Variant("order", label, with_policy(ordered, "fixed"))
    yield Variant("order", "chosen at each load", with_policy(plant, "optimal"))
    if plant.store:
        for label, ordered in orders.items():
            yield Variant("order", label, with_policy(ordered, "shift"))


def _choose(stated: Trial, trials: list[Trial]) -> Trial:
    safe = [trial for trial in (stated, *trials) if _meets_load(trial, stated)]
    least_kw = min(map(_with_wear_kw, safe))
    return next(each for each in safe if _with_wear_kw(each) <= least_kw * (1 + WORTH_A_CHANGE))


def _with_wear_kw(trial: Trial) -> float:
    return trial.outcome.fair_kw * (1 + A_DAILY_START * trial.outcome.starts_per_day)


def _meets_load(trial: Trial, stated: Trial) -> bool:
    return trial.outcome.unmet_share <= stated.outcome.unmet_share + MORE_UNMET


def _limits(plant: Plant, mean_load_kw: float) -> Iterator[Variant]:
    for capacity_kwh, stored in with_stores(plant, mean_load_kw).items():
        yield Variant("store", f"{capacity_kwh:,.0f} kWh", stored)
    yield Variant("timers", "as stated", plant)
    yield Variant("timers", "all twice as long", with_timers(plant, run=2, off=2, starts=2))
    yield Variant("timers", "min_run halved", with_timers(plant, run=0.5))
    yield Variant("timers", "min_off halved", with_timers(plant, off=0.5))
    yield Variant("timers", "none at all", with_timers(plant, run=0, off=0, starts=0))
    if plant.policy == "shift":
        for factor in (0.5, 1.0, 2.0):
            pace = factor * plant.control.starts_per_day
            yield Variant("pace", f"{pace:g}", with_control(plant, starts_per_day=pace))


def _with_fewer_starts(stated: Trial, chosen: Trial, trials: list[Trial]) -> Trial:
    for trial in trials:
        if (
            trial.topic == "pace"
            and trial.plant.control.starts_per_day < chosen.plant.control.starts_per_day
            and trial.outcome.starts_per_day < FEWER_STARTS * chosen.outcome.starts_per_day
            and trial.outcome.saving_on(chosen.outcome) > -WORTH_A_CHANGE
            and _meets_load(trial, stated)
        ):
            return trial
    return chosen
