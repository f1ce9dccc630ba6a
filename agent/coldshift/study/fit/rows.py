"""Which rows of a log show a machine that runs, and runs steadily."""

import numpy as np
from numpy.typing import NDArray

from coldshift.study.series import Floats

Mask = NDArray[np.bool_]

NO_COOLING = 0.02  # of the usual high cooling
NO_POWER = 0.04  # of the usual high power: an oil heater, or a meter's offset
SETTLING_S = 300.0
SETTLING_ROWS = 5  # where the log has no times
LEAST_STEADY = 0.6  # of the running rows


def running_rows(cooling_kw: Floats, power_kw: Floats) -> Mask:
    both = (cooling_kw > 0) & (power_kw > 0)
    if not both.any():
        return both
    cools = cooling_kw > NO_COOLING * _usual_high(cooling_kw[both])
    return cools & (power_kw > NO_POWER * _usual_high(power_kw[both]))


def steady_rows(running: Mask, stopped: Mask, times_s: Floats | None) -> Mask:
    """The running rows, less those just after a start and the last before a stop.

    Where that would be a large part of them, the rows are in no order or far apart, and any that
    catch a start are left to be found as outliers.
    """
    rows = np.arange(len(running))
    last_stop = np.maximum.accumulate(np.where(stopped, rows, -1))
    if times_s is None:
        settling = rows - last_stop <= SETTLING_ROWS
    else:
        settling = times_s - times_s[last_stop] <= SETTLING_S
    edge = np.append(False, stopped[:-1]) | np.append(stopped[1:], False)
    for unsteady in (edge | (settling & (last_stop >= 0)), edge):
        steady: Mask = running & ~unsteady
        if steady.sum() >= LEAST_STEADY * running.sum():
            return steady
    return running


def _usual_high(values: Floats) -> float:
    """Neither a meter's noise through long stops, nor a spike or a code such as 99999."""
    while True:
        high = float(np.quantile(values, 0.995, method="lower"))
        large = values > NO_POWER * high
        if large.mean() > 0.1 or len(np.unique(values[large])) > 3:
            return float(np.quantile(values[large], 0.75))
        values = values[~large]
