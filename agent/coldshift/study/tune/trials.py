"""Replays of one load under many settings."""

import signal
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context

from coldshift.control.model.plant import Model
from coldshift.readers.series import Steps
from coldshift.study.paper import full_kw_per_kw
from coldshift.study.replay import Progress, replay
from coldshift_config.schema.plant import Plant

POOL_PAYS_STEPS = 150_000  # fewer are replayed before the processes would have started


@dataclass(frozen=True)
class Outcome:
    mean_kw: float
    fair_kw: float  # as in `compare`: with the power that cooling still owed would have taken
    starts_per_day: float  # of all machines together
    unmet_share: float  # of the load

    def saving_on(self, other: "Outcome") -> float:
        return 1 - self.fair_kw / other.fair_kw if other.fair_kw else 0.0


def try_all(
    plants: Sequence[Plant], steps: Steps, workers: int = 1, progress: Progress | None = None
) -> list[Outcome]:
    """Replays each plant under its own policy. Equal plants are replayed once.

    `progress` is told of each plant.
    """
    distinct = [plant for at, plant in enumerate(plants) if plant not in plants[:at]]
    outcomes: list[Outcome] = []
    for outcome in _outcomes(distinct, steps, workers):
        if progress:
            progress(plants.count(distinct[len(outcomes)]))
        outcomes.append(outcome)
    return [outcomes[distinct.index(plant)] for plant in plants]


def _outcomes(plants: list[Plant], steps: Steps, workers: int) -> Iterator[Outcome]:
    one = partial(_try_one, steps=steps)
    if workers < 2 or len(plants) * len(steps.load_kw) < POOL_PAYS_STEPS:
        yield from map(one, plants)
        return
    with ExitStack() as stack:
        # A fork could copy a lock that the progress bar's thread holds.
        pool = ProcessPoolExecutor(min(workers, len(plants)), get_context("spawn"), _heed_no_ctrl_c)
        stack.callback(pool.shutdown, cancel_futures=True)
        yield from pool.map(one, plants)


def _heed_no_ctrl_c() -> None:
    """The parent ends the pool. A worker would only add its traceback."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _try_one(plant: Plant, steps: Steps) -> Outcome:
    result = replay(plant, steps)
    load_kwh = float(steps.load_kw.mean()) * steps.hours
    owed_kwh = max(-float(result.stored_kwh[-1]), 0.0)
    costliest = max(map(full_kw_per_kw, Model(plant).curves_in_service))
    return Outcome(
        result.mean_kw,
        result.mean_kw + costliest * owed_kwh / steps.hours,
        sum(result.starts.values()) * 24 / steps.hours,
        result.unmet_kwh / load_kwh if load_kwh else 0.0,
    )
