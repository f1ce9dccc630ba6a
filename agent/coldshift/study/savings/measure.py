"""The saving that a trial shows, or how much longer it must run."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from coldshift.arrays import Floats
from coldshift.study.savings.blocks import count_blocks, runs_of
from coldshift.study.savings.record import PowerRecord
from coldshift.study.savings.regression import Effect, effect_on
from coldshift.study.savings.terms import Terms, terms_of
from coldshift_config.durations import DAY_S
from coldshift_config.errors import InputError

FEWEST_BLOCKS = 4  # of each kind
SMALLEST_PCT = 2.0  # no trial is drawn out to find a saving below this
CLEAR_ERRORS = 2.5  # standard errors
MARGIN = 1.5  # a saving of so many half-widths is found four times in five


@dataclass(frozen=True)
class MeasuredTrial:
    record: PowerRecord
    block_s: float
    timezone: str = "UTC"

    @cached_property
    def blocks(self) -> tuple[int, int]:
        return count_blocks(runs_of(self.record, self.block_s), self.block_s)

    @cached_property
    def terms(self) -> Terms:
        return terms_of(self.record, self.block_s, self.timezone)

    def effect(self, series: Floats) -> Effect | None:
        """On anything that has a value for each slice. None with too few blocks."""
        if min(self.blocks) < FEWEST_BLOCKS:
            return None
        sums = np.bincount(self.terms.of_slice, series * self.record.spans_s)
        return effect_on(self.terms, sums / self.terms.spans_s)

    def summary(self) -> dict[str, Any]:
        record, (agents, sequencers) = self.record, self.blocks
        days = float(record.spans_s.sum()) / DAY_S
        lacking = 2 * max(FEWEST_BLOCKS - min(agents, sequencers), 0)
        found = {
            **dict.fromkeys(("saving_pct", "low_pct", "high_pct", "baseline_kw", "saved_kw")),
            "by_weather": None,
            "method": "trial",
            "known": False,
            "more_days": math.ceil(lacking * self.block_s / DAY_S),
            "days": days,
            "block_s": self.block_s,
            "blocks": {"agent": agents, "sequencer": sequencers},
            "weather": self.terms.climate is not None,
        }
        if not (effect := self.effect(record.power_kw)):
            return found
        change_kw, half_kw = effect.at()
        without_kw = record.power_kw - change_kw * record.on
        if (baseline_kw := float(np.average(without_kw, weights=record.spans_s))) <= 0:
            raise InputError("The plant drew no power in the sequencer's turns. Check --power.")
        pct, half_pct = -100 * change_kw / baseline_kw, 100 * half_kw / baseline_kw
        longer = (MARGIN * half_pct / max(abs(pct), SMALLEST_PCT)) ** 2
        known = abs(pct) > half_pct or longer <= 1
        return found | {
            "saving_pct": pct,
            "low_pct": pct - half_pct,
            "high_pct": pct + half_pct,
            "baseline_kw": baseline_kw,
            "saved_kw": -change_kw,
            "by_weather": _by_weather(effect),
            "known": known,
            "more_days": 0 if known else math.ceil(days * (longer - 1)),
        }


def _by_weather(effect: Effect) -> dict[str, float] | None:
    """The saving at one standard deviation each way, if it clearly changes with the weather."""
    if len(effect.means) < 2 or effect.means[1] ** 2 < CLEAR_ERRORS**2 * effect.covariance[1, 1]:
        return None
    return {"cooler_kw": -effect.at(-1.0)[0], "warmer_kw": -effect.at(1.0)[0]}
