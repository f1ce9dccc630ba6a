"""What the rest of the site draws, and so what a cap leaves for the compressors.

The rest is the meter less the compressors' curves. An error in a curve thus counts as part of it.
"""

import math

from coldshift.planning.memory import PlannerMemory
from coldshift.tariff.rate import Rate
from coldshift_config.durations import HOUR_S

RISES_S = 120.0
FALLS_S = 900.0  # slowly, so that a load that comes and goes does not take a compressor with it
HEADROOM = 0.01  # of the site's power. With none, noise would raise the peak bit by bit.
LEAST_LEFT_S = 300.0


class SiteMeter:
    def __init__(self, memory: PlannerMemory) -> None:
        self.other_kw = sum(memory.others.hourly_kw[-1:], 0.0)  # on the high side
        self._heard_s = -math.inf

    def take(self, utc_s: float, site_kw: float | None, compressors_kw: float) -> float:
        """The power to bill. With no reading, only what is certain: a guess must set no peak."""
        if site_kw is None:
            return compressors_kw
        apart_kw = site_kw + HEADROOM * abs(site_kw) - compressors_kw - self.other_kw
        elapsed_s, self._heard_s = abs(utc_s - self._heard_s), utc_s
        pace_s = RISES_S if apart_kw > 0 else FALLS_S
        self.other_kw -= apart_kw * math.expm1(-elapsed_s / pace_s)
        return max(site_kw, 0.0)

    def left_kw(self, site_cap_kw: float, memory: PlannerMemory, rate: Rate) -> float:
        """A demand window that began above the cap makes up for it in the time that is left."""
        gone_s = (memory.until_s - rate.window_lag_s) % rate.window_s
        if site_cap_kw == math.inf:
            return site_cap_kw
        over_kwh = max(memory.quarter_kwh - site_cap_kw * gone_s / HOUR_S, 0.0)
        make_up_kw = over_kwh * HOUR_S / max(rate.window_s - gone_s, LEAST_LEFT_S)
        return site_cap_kw - make_up_kw - self.other_kw
