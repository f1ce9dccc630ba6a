"""A few weeks that stand for a long history, so that many replays stay quick."""

from dataclasses import dataclass

import numpy as np

from coldshift.arrays import Floats
from coldshift.readers.series import Steps
from coldshift_config.display import Measure
from coldshift_config.durations import HOUR_S, WEEK_S
from coldshift_config.units import Unit

USUAL_WEEKS = 5
LEVELS = 64  # at which two spreads of load are compared
SWAP_ROUNDS = 3
_IN_KW = Measure(Unit("kW"), 1.0)


@dataclass(frozen=True)
class TypicalWeeks:
    steps: Steps
    whole: Steps
    weeks_s: tuple[float, ...] = ()  # when each chosen week began; none if all is replayed

    def describe(self, cooling: Measure = _IN_KW) -> str:
        if not self.weeks_s:
            return f"Each replay covers the whole history, {self.whole.hours:,.0f} h."
        return (
            f"Each replay covers {len(self.weeks_s)} of the history's "
            f"{self.whole.hours * HOUR_S / WEEK_S:.0f} weeks, chosen to match its spread of load. "
            f"Their mean is {cooling(self.steps.load_kw.mean())}, "
            f"against {cooling(self.whole.load_kw.mean())} for the whole."
        )


def representative(steps: Steps, weeks: int = USUAL_WEEKS) -> TypicalWeeks:
    """The weeks that together spend the most nearly the same time at each load as the whole.

    They follow each other from the lightest to the heaviest, since `shift` learns from the week
    before, and a real week is seldom far from the last. With `weeks` at 0, all is kept.
    """
    length = max(round(WEEK_S / steps.step_s), 1)
    count = len(steps.load_kw) // length
    if not 0 < weeks < count:
        return TypicalWeeks(steps, steps)
    loads_kw = steps.load_kw[: count * length].reshape(count, length)
    levels_kw = np.linspace(0.0, steps.load_kw.max(), LEVELS)
    spreads = np.array([_share_below(week_kw, levels_kw) for week_kw in loads_kw])
    by_mean = np.argsort(loads_kw.mean(axis=1), kind="stable")
    ranks = _closest(spreads[by_mean], _share_below(steps.load_kw, levels_kw), weeks)
    chosen = by_mean[sorted(ranks)]
    times_s = steps.times_s[0] + steps.step_s * np.arange(weeks * length, dtype=np.float64)
    return TypicalWeeks(
        Steps(times_s, loads_kw[chosen].ravel(), steps.step_s),
        steps,
        tuple(sorted(steps.times_s[chosen * length].tolist())),
    )


def _share_below(load_kw: Floats, levels_kw: Floats) -> Floats:
    return np.searchsorted(np.sort(load_kw), levels_kw, side="right") / len(load_kw)


def _closest(spreads: Floats, wanted: Floats, count: int) -> list[int]:
    """Begins with evenly spaced rows, and swaps each for the one that fits the rest best."""
    chosen = [int((place + 0.5) * len(spreads) / count) for place in range(count)]
    for place in [*range(count)] * SWAP_ROUNDS:
        others = chosen[:place] + chosen[place + 1 :]
        misfits = np.abs((spreads + spreads[others].sum(axis=0)) / count - wanted).sum(axis=1)
        misfits[others] = np.inf
        chosen[place] = int(misfits.argmin())
    return chosen
