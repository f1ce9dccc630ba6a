"""Which rows of a log show a machine that runs, and runs steadily."""

import numpy as np

from coldshift.arrays import Floats, Mask

NO_COOLING = 0.02  # of the usual high cooling
NO_POWER = 0.04  # of the usual high power: an oil heater, or a meter's offset
SETTLING_S = 300.0
SETTLING_ROWS = 5  # where the log has no times
LEAST_STEADY = 0.6  # of the running rows
COMMON_CHANGES = 0.08  # between running and stopped, for each row
AS_IF_SHUFFLED = 0.85  # of the changes that the same rows would show in a random order


def running_rows(cooling_kw: Floats, power_kw: Floats) -> Mask:
    both = (cooling_kw > 0) & (power_kw > 0)
    if not both.any():
        return both
    cools = cooling_kw > NO_COOLING * _usual_high(cooling_kw[both])
    return cools & (power_kw > NO_POWER * _usual_high(power_kw[both]))


def steady_rows(running: Mask, stopped: Mask, times_s: Floats | None) -> Mask:
    """The running rows, less those just after a start and the last before a stop.

    Where the stops fall at random, or that would be a large part of them, the rows are in no order
    or far apart. Any that catch a start are then left to be found as outliers.
    """
    if _stops_at_random(stopped):
        return running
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


def _stops_at_random(stopped: Mask) -> bool:
    """Whether stops are common, and yet a stopped row hardly foretells another."""
    share = stopped.mean()
    changes = (stopped[1:] != stopped[:-1]).mean()
    return bool(changes > COMMON_CHANGES and changes > AS_IF_SHUFFLED * 2 * share * (1 - share))


def _usual_high(values: Floats) -> float:
    """Neither a meter's noise through long stops, nor a spike or a code such as 99999."""
    while True:
        high = float(np.quantile(values, 0.995, method="lower"))
        large = values > NO_POWER * high
        if large.mean() > 0.1 or len(np.unique(values[large])) > 3:
            return float(np.quantile(values[large], 0.75))
        values = values[~large]
