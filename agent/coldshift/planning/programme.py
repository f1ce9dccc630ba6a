"""The linear programme: the cheapest way to meet each of several guesses at the load.

    level[t] = kept[t] × level[t − 1] + (cooling[t] + shortfall[t] − load[t]) × hours[t]

An air sensor runs ahead of the store, and must keep within the limits too:

    0 ≤ level[t] + air lead × (level[t] − level[t − 1]) / hours[t] ≤ room

The guesses share only the opening level. A shortfall is cooling that the caps or the plant do not
give. It has a price, so that there is always a solution.
"""

from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from coldshift.arrays import Floats
from coldshift.planning.terms import PlanningError

LONGEST_SOLVE_S = 20.0


class Course(NamedTuple):
    """A row for each guess, and a column for each slot."""

    power_kw: Floats
    level_kwh: Floats  # as the slot ends
    short_kw: Floats


class SlotTerms(NamedTuple):
    """A value for each slot, but for the first three."""

    room_kwh: float
    loss_per_h: float
    air_lead_h: float
    hours: Floats
    per_kwh: Floats
    per_short_kwh: Floats
    per_held_kwh: Floats  # for each hour


def check_numbers(terms: SlotTerms, loads_kw: Floats) -> None:
    if not all(np.isfinite(each).all() for each in (*terms, loads_kw)):  # HiGHS would hang
        raise PlanningError("a price or the forecast is not a number")


class PlanProgramme:
    """It is built once and solved again as bounds change, which HiGHS does from the last basis."""

    def __init__(self, terms: SlotTerms, loads_kw: Floats, weights: Floats, bands: int) -> None:
        check_numbers(terms, loads_kw)
        guesses, slots = loads_kw.shape
        self._terms, self._weights = terms, weights[:, None, None]
        self._shape = guesses, slots, bands + 2  # then the shortfall, and the level
        columns = 1 + np.arange(np.prod(self._shape), dtype=np.int32).reshape(self._shape)
        self._cooling = columns[..., :-2].ravel()
        self._kw_per_kw = np.zeros((slots, bands))

        kept = np.exp(-terms.loss_per_h * terms.hours)
        # What is made or drawn in a slot leaks for half of it.
        hours = terms.hours * np.sqrt(kept)
        before = np.pad(columns[:, :-1, -1], ((0, 0), (1, 0)))  # column 0 is the opening level
        values = np.column_stack([np.tile(hours[:, None], bands + 1), -np.ones(slots), kept])
        cost, upper = np.zeros(self._shape), np.zeros(self._shape)
        cost[..., -2], upper[..., -2] = terms.per_short_kwh * terms.hours, np.inf
        cost[..., -1], upper[..., -1] = terms.per_held_kwh * terms.hours, terms.room_kwh

        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        count = columns.size + 1
        highs.addVars(count, np.zeros(count), np.append(0.0, upper))
        every = np.arange(count, dtype=np.int32)
        highs.changeColsCost(count, every, np.append(0.0, cost * self._weights))
        index = np.dstack([columns, before]).ravel()
        needed_kwh = (loads_kw * hours).ravel()
        starts = np.arange(0, len(index), bands + 3, dtype=np.int32)
        every_value = np.tile(values.ravel(), guesses)
        highs.addRows(len(starts), needed_kwh, needed_kwh, len(index), starts, index, every_value)
        if terms.air_lead_h > 0:
            self._limit_the_air(np.dstack([columns[..., -1], before]).ravel())

    def _limit_the_air(self, levels_and_before: NDArray[np.int32]) -> None:
        lead = np.tile(self._terms.air_lead_h / self._terms.hours, self._shape[0])
        count, values = len(lead), np.column_stack([1 + lead, -lead]).ravel()
        ends_kwh = np.zeros(count), np.full(count, self._terms.room_kwh)
        starts = np.arange(0, 2 * count, 2, dtype=np.int32)
        self._highs.addRows(count, *ends_kwh, 2 * count, starts, levels_and_before, values)

    def offer(self, size_kw: Floats, kw_per_kw: Floats) -> None:
        """Sets the cooling to be had, with a row for each slot and a column for each band."""
        self._kw_per_kw = kw_per_kw
        cost = (self._terms.per_kwh * self._terms.hours)[:, None] * kw_per_kw * self._weights
        count, upper = len(self._cooling), np.tile(size_kw.ravel(), self._shape[0])
        self._highs.changeColsCost(count, self._cooling, cost.ravel())
        self._highs.changeColsBounds(count, self._cooling, np.zeros(count), upper)

    def cost_from(self, level_kwh: float) -> float:
        level_kwh = min(max(level_kwh, 0.0), self._terms.room_kwh)
        self._solve(level_kwh, level_kwh, 0.0)
        return float(self._highs.getObjectiveValue())

    def course_from(self, level_kwh: float) -> Course:
        self.cost_from(level_kwh)
        values = np.reshape(self._highs.getSolution().col_value[1:], self._shape)
        power_kw = (values[..., :-2] * self._kw_per_kw).sum(axis=-1)
        return Course(power_kw, values[..., -1], values[..., -2])

    def level_worth(self, per_kwh: float) -> float:
        """The opening level that is worth having, if cooling can be bought at this price."""
        self._solve(0.0, self._terms.room_kwh, per_kwh)
        return float(self._highs.getSolution().col_value[0])

    def _solve(self, least_kwh: float, most_kwh: float, per_kwh: float) -> None:
        highs = self._highs
        highs.changeColBounds(0, least_kwh, most_kwh)
        highs.changeColCost(0, per_kwh)
        # Its clock runs on through every solve on one object.
        highs.setOptionValue("time_limit", highs.getRunTime() + LONGEST_SOLVE_S)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kUnknown:  # the old basis led astray
            highs.clearSolver()
            highs.run()
        if (status := highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise PlanningError(f"the solver gave up: {highs.modelStatusToString(status).lower()}")
