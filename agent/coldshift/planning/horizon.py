"""The time ahead, cut into slots within which the tariff stands still."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from coldshift.arrays import Floats, Ints, Mask
from coldshift.tariff.rate import PriceSeries, Rate
from coldshift_config.durations import DAY_S, HOUR_S, QUARTER_S

Charge = tuple[int, str]  # a demand charge's month and name

PUBLISHED_QUARTERS = 36 * 4  # a file's prices are believed this far ahead, as a market gives them
FINE_QUARTERS = 14 * 4
DAY_QUARTERS = 24 * 4


class Window(NamedTuple):
    per_kw: float
    applies: Mask


class Horizon(NamedTuple):
    edges_s: Floats  # one more than there are slots
    per_kwh: Floats
    windows: dict[Charge, Window]

    @property
    def hours(self) -> Floats:
        return (self.edges_s[1:] - self.edges_s[:-1]) / HOUR_S

    def later(self) -> "Horizon":
        """Without the first slot."""
        windows = {name: Window(w.per_kw, w.applies[1:]) for name, w in self.windows.items()}
        return Horizon(self.edges_s[1:], self.per_kwh[1:], windows)

    def until(self, ends_s: float, charges: Iterable[Charge]) -> "Horizon":
        """The slots that begin before then, with these charges alone, in their order."""
        count = np.searchsorted(self.edges_s[:-1], ends_s)
        never = Window(0.0, np.zeros(count, dtype=bool))
        found = {charge: self.windows.get(charge, never) for charge in charges}
        windows = {name: Window(w.per_kw, w.applies[:count]) for name, w in found.items()}
        return Horizon(self.edges_s[: count + 1], self.per_kwh[:count], windows)

    def means(self, hourly: Floats, first_hour: int) -> Floats:
        """Each slot's mean, of one row of hourly values or of several."""
        at_h = self.edges_s / HOUR_S - first_hour
        whole = np.minimum(at_h.astype(int), hourly.shape[-1] - 1)
        so_far = np.cumsum(hourly, axis=-1)[..., whole] - hourly[..., whole] * (whole + 1 - at_h)
        return np.asarray((so_far[..., 1:] - so_far[..., :-1]) / self.hours)

    def most(self, hourly: Floats, first_hour: int) -> Floats:
        """Each slot's highest hourly value."""
        at_h = self.edges_s / HOUR_S - first_hour
        ends = np.ceil(at_h[1:]).astype(int)
        within = np.maximum.reduceat(hourly[: ends[-1]], at_h[:-1].astype(int))
        return np.asarray(np.maximum(within, hourly[ends - 1]))


def horizon(rate: Rate, now_s: float, from_s: float, to_s: float, longest_h: int) -> Horizon:
    """Slots last an hour at first, and `longest_h` later. `now_s` must have a price."""
    quarter = np.arange(from_s // QUARTER_S, -(-to_s // QUARTER_S), dtype=np.int64)
    times_s = np.maximum(quarter * float(QUARTER_S), from_s)
    priced, ahead = rate.over(times_s), np.arange(len(quarter))
    per_kwh = priced.energy_per_kwh
    cuts = quarter % np.where(ahead < FINE_QUARTERS, 4, 4 * longest_h) == 0
    changes = _changes(per_kwh)
    if isinstance(rate.energy, PriceSeries):
        from_now_s = np.maximum(np.arange(now_s // QUARTER_S, quarter[-1] + 1) * QUARTER_S, now_s)
        per_kwh = _carried_on(rate.energy, from_now_s)[-len(quarter) :]
        # Later on, such prices are only averaged. Cutting at each would make the programme slow.
        changes &= ahead < 8
        cuts |= (quarter % 4 == 0) & (ahead < PUBLISHED_QUARTERS)
    cuts |= changes | _changes(priced.month)
    demands = [demand for demand in priced.demands if demand.per_kw > 0]
    for demand in demands:
        cuts |= _changes(demand.applies)
    first = np.flatnonzero(cuts)
    return Horizon(
        np.append(times_s[first], (quarter[-1] + 1.0) * QUARTER_S),
        np.add.reduceat(per_kwh, first) / np.diff(first, append=len(quarter)),
        {(d.month, d.name): Window(d.per_kw, d.applies[first]) for d in demands},
    )


def _changes(values: Floats | Ints | Mask) -> Mask:
    return np.concatenate([[True], values[1:] != values[:-1]])


def charges_at(rate: Rate, utc_s: float) -> tuple[int, tuple[str, ...]]:
    """The month, and the names of the demand charges that apply."""
    day, quarter = divmod(int(utc_s // QUARTER_S), DAY_QUARTERS)
    return _charges_of_day(rate, day)[quarter]


@lru_cache(maxsize=8)
def _charges_of_day(rate: Rate, day: int) -> list[tuple[int, tuple[str, ...]]]:
    priced = rate.over(day * DAY_S + QUARTER_S * np.arange(DAY_QUARTERS, dtype=np.float64))
    return [
        (month, tuple(demand.name for demand in priced.demands if demand.applies[quarter]))
        for quarter, month in enumerate(priced.month.tolist())
    ]


def _carried_on(series: PriceSeries, times_s: Floats) -> Floats:
    """Where no price is known, the day before's stands in, and failing that the usual one."""
    day_before_s = times_s[0] // QUARTER_S * QUARTER_S + QUARTER_S * np.arange(-DAY_QUARTERS, 0)
    known = series.at(np.concatenate([day_before_s, times_s[:PUBLISHED_QUARTERS]]))
    per_kwh = np.full(DAY_QUARTERS + len(times_s), np.nan)
    per_kwh[: len(known)] = known
    per_kwh[:DAY_QUARTERS] = np.nan_to_num(known[:DAY_QUARTERS], nan=float(np.nanmedian(known)))
    for day in range(DAY_QUARTERS, len(per_kwh), DAY_QUARTERS):
        today = per_kwh[day : day + DAY_QUARTERS]
        np.copyto(today, per_kwh[day - DAY_QUARTERS :][: len(today)], where=np.isnan(today))
    return per_kwh[DAY_QUARTERS:]
