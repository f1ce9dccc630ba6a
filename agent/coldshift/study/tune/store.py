"""The store's capacity and loss, from a log of temperature and cooling."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats
from coldshift.study.tune.balance import Balance, BalanceTerms, StoreLog
from coldshift.study.tune.regression import moments
from coldshift.study.tune.variants import supposed_store
from coldshift_config.durations import DAY_S, HOUR_S
from coldshift_config.schema.plant import Store

LAST_DAYS = 90  # the product in store changes, so older data says little
WINDOWS_S = (0.25 * HOUR_S, 0.5 * HOUR_S, HOUR_S, 2 * HOUR_S, 4 * HOUR_S)
LOSS_WINDOWS_S = (3 * HOUR_S, 6 * HOUR_S)
LEAST_ROWS = 40
LEAST_SWING_K = 0.3
LEAST_ABRUPTNESS = 0.8  # a random walk has 0.72, and starts and stops nearly 1
TAILS = (0.025, 0.975)
MODEL_ERROR = 0.06  # fans' heat, pipes and vessels are not in the balance
WIDEST_RANGE = 2.0  # of capacity: the highest over the lowest
WIDEST_LOSS_SHARE, WIDEST_LOSS_PER_H = 0.5, 0.001  # either side: the larger of these
USEFUL_LOSS_PER_H = 0.1  # to know that the loss is under more than this is to know nothing
FOLLOWING = 0.5  # how far unexplained heat may go hand in hand with the temperature

MOVE_IT = (
    "Log a few days on which the rooms are pulled down and left to drift back by 1 K or more, "
    "several times a day, with a row every 15 min or less."
)


class Figure(NamedTuple):
    value: float
    low: float
    high: float

    def times(self, factor: float) -> "Figure":
        return Figure(*(factor * each for each in self))


@dataclass(frozen=True)
class StoreEstimate:
    """A figure is None where the log cannot support it, and a note then says why."""

    kwh_per_k: Figure | None = None
    loss_per_h: Figure | None = None
    seen_c: tuple[float, float] | None = None  # the temperatures that the log covers
    notes: tuple[str, ...] = ()

    def store(self, stated: Store | None, band_c: tuple[float, float]) -> Store | None:
        """The stated store with what the log supports, between (cold, warm)."""
        if self.kwh_per_k is None:
            return None
        capacity_kwh = self.kwh_per_k.value * (band_c[1] - band_c[0])
        keys = {"cold_c": band_c[0], "warm_c": band_c[1], "capacity_kwh": _rounded(capacity_kwh)}
        if self.loss_per_h:
            keys["loss_per_h"] = _rounded(self.loss_per_h.value)
        return (stated or supposed_store(capacity_kwh)).model_copy(update=keys)


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def estimate_store(log: StoreLog) -> StoreEstimate:
    if min(np.isfinite(each).sum() for each in log.columns) < LEAST_ROWS:
        return _refusal("the log has too few values")
    balance = Balance(log, LAST_DAYS * DAY_S)
    windows_s = [window_s for window_s in WINDOWS_S if window_s >= 0.99 * balance.step_s]
    if not windows_s:
        return _refusal("its rows are more than 4 h apart")
    tried = [
        balance.terms(each, changes=changes) for each in windows_s for changes in (False, True)
    ]
    if not (tried := [terms for terms in tried if len(terms.times_s) >= LEAST_ROWS]):
        return _refusal(f"it has only {balance.hours:.0f} h in which every column is present")
    coldest_c, warmest_c = np.quantile(balance.temperatures_c, (0.01, 0.99)).tolist()
    if warmest_c - coldest_c < LEAST_SWING_K:
        return _refusal(f"the temperature moves by only {warmest_c - coldest_c:.1f} K")
    if not balance.metered and balance.abruptness < LEAST_ABRUPTNESS:
        return _refusal(
            "with no load column it needs starts and stops, and the cooling only drifts"
        )
    figures = [figure for figure in map(_capacity, tried) if figure]
    capacity = min(figures, key=lambda figure: figure.high / figure.low, default=None)
    if capacity is None or capacity.high > WIDEST_RANGE * capacity.low:
        return _refusal("changes in cooling explain too little of how the temperature moves")
    loss, doubt = _best_loss(balance, capacity)
    notes = (*_assumptions(balance, log), *([doubt] if doubt else []))
    return StoreEstimate(capacity, loss, (coldest_c, warmest_c), notes)


def _refusal(why: str) -> StoreEstimate:
    return StoreEstimate(notes=(f"This log cannot show the store: {why}. {MOVE_IT}",))


def _assumptions(balance: Balance, log: StoreLog) -> list[str]:
    load = (
        "The load meter's scale and zero are fitted, so its bias does no harm."
        if balance.metered
        else "With no load column, the load is taken not to jump whenever the cooling does."
    )
    older = np.ptp(log.times_s) > LAST_DAYS * DAY_S
    return [
        f"It rests on {balance.hours:,.0f} h of the log"
        + (f", from its last {LAST_DAYS} days. " if older else ". ")
        + f"{load} Any error in the cooling's scale passes into the capacity."
    ]


def _capacity(terms: BalanceTerms) -> Figure | None:
    """Fits warming to cooling, and cooling to warming. The truth lies between the two.

    The first is right if the cooling ignores the unexplained load, and the second if it follows
    that load wholly. A controller does something in between, which biases either fit alone.
    """
    choices = [np.column_stack([terms.load, terms.temperature_c, lead]) for lead in terms.leads]
    xx, xy, yy = moments(terms.cooling_kw, terms.warming_k_per_h, choices, block_rows=12)
    if np.quantile(xy, TAILS[1]) >= 0 or xy[0] >= 0:
        return None
    falls = np.maximum(-xy, np.finfo(np.float64).eps)
    low, high = np.quantile(falls / yy, TAILS[0]), np.quantile(xx / falls, TAILS[1])
    value = float(np.sqrt(xx[0] / yy[0]))
    return Figure(value, float(low) * (1 - MODEL_ERROR), float(high) * (1 + MODEL_ERROR))


def _best_loss(balance: Balance, capacity: Figure) -> tuple[Figure | None, str | None]:
    tried = [balance.terms(window_s) for window_s in LOSS_WINDOWS_S]
    figures = [_loss(terms, capacity) for terms in tried if len(terms.times_s) >= LEAST_ROWS]
    if not figures:
        return None, "The loss needs 3 days of log or more, without long gaps."
    value, low, high = min(figures, key=lambda figure: figure.high - figure.low)
    leeway = max(WIDEST_LOSS_SHARE * value, WIDEST_LOSS_PER_H)
    if high - low <= 2 * leeway and high > 0 and value < 1:
        return Figure(max(value, 0.0), max(low, 0.0), high), None
    remedy = "Log the load too, and hold" if not balance.metered else "Hold"
    limit = f" It is at most {100 * high:.2g} %/h." if 0 < high < USEFUL_LOSS_PER_H else ""
    return None, (
        f"This log cannot tell the loss from the load.{limit} "
        f"{remedy} the rooms warm for some days and cold for some, at a like load."
    )


def _loss(terms: BalanceTerms, capacity: Figure) -> Figure:
    """What more the rooms take in for each kelvin colder, as a share of what that kelvin stores."""
    # A meter's error may bend with the load, and drift.
    others = np.column_stack([terms.load, terms.load[:, 0] ** 2, terms.times_s])
    choices = [np.column_stack([others, terms.warming_k_per_h, lead]) for lead in terms.leads]
    xx, xy, yy = moments(-terms.temperature_c, terms.cooling_kw, choices, block_rows=8)
    kw_per_k: Floats = xy / xx
    unexplained = FOLLOWING * float(np.sqrt(max(yy[0] / xx[0] - kw_per_k[0] ** 2, 0.0)))
    low, high = np.quantile(kw_per_k, TAILS).tolist()
    return Figure(
        float(kw_per_k[0]) / capacity.value,
        (low - unexplained) / capacity.high,
        (high + unexplained) / capacity.low,
    )
