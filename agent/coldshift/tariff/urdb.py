"""A rate as the OpenEI Utility Rate Database (URDB) serves it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from coldshift.arrays import Floats, Ints
from coldshift.tariff.rate import GRID, DemandCharge, Rate, Timetable
from coldshift.tariff.urdb_limits import left_out
from coldshift.tariff.urdb_record import Record, shown
from coldshift_config.schema.tariff import ALL_HOURS

_DEMAND_UNITS = {  # how many of each a kW counts for in a month, and what that takes for granted
    "kva": (1.0, "a kW is taken as a kVA"),
    "hp": (1 / 0.7457, "the peak is converted at 0.746 kW to the hp"),
    "kw daily": (365 / 12, "the month's peak is charged for 30.4 days"),
    "kva daily": (365 / 12, "the month's peak in kW is charged for 30.4 days"),
    "hp daily": (365 / 12 / 0.7457, "the month's peak, in hp, is charged for 30.4 days"),
}


def read_urdb(path: Path, timezone: str) -> Rate:
    """Raises InputError."""
    record = Record(path)
    reader = _Reader(record)
    energy = reader.energy()
    charges = (*reader.flat_demand(), *reader.demand_by_time())
    named = (record.fields[key] for key in ("utility", "name") if key in record.fields)
    name = ": ".join(map(str, named)).encode(errors="replace").decode()
    unhonoured = dict.fromkeys([*reader.unhonoured, *left_out(record)])
    return Rate(" ".join(name.split()) or path.name, timezone, energy, charges, tuple(unhonoured))


class _Reader:
    def __init__(self, record: Record) -> None:
        self._record = record
        self.unhonoured: list[str] = []

    def energy(self) -> Timetable:
        prices = self._prices("energyratestructure", "Energy prices")
        per_kwh = prices[self._timetable("energy", len(prices))]
        record, key = self._record, "fueladjustmentsmonthly"
        if key in record.fields:
            months = record.items(record.fields[key], key, GRID[0], "month")
            per_kwh += np.array([record.number(each, key) for each in months])[:, None, None]
        return Timetable(per_kwh)

    def flat_demand(self) -> Iterator[DemandCharge]:
        if self._has("flatdemandstructure", "flatdemandmonths"):
            prices = self._per_kw("flatdemandstructure", "flatdemandunit", "Flat demand charges")
            months = self._record.periods_by_month("flatdemandmonths", len(prices))
            periods = np.broadcast_to(months[:, None, None], GRID)
            for period, per_kw in _charged(prices, periods):
                yield DemandCharge(ALL_HOURS, per_kw, periods == period)

    def demand_by_time(self) -> Iterator[DemandCharge]:
        if self._has("demandratestructure", "demandweekdayschedule", "demandweekendschedule"):
            label = "Time-of-use demand charges"
            prices = self._per_kw("demandratestructure", "demandrateunit", label)
            periods = self._timetable("demand", len(prices))
            for period, per_kw in _charged(prices, periods):
                yield DemandCharge(f"period {period}", per_kw, periods == period)

    def _has(self, structure: str, *schedules: str) -> bool:
        """Schedules with no prices are no charge, as long as they name only period 0."""
        fields = self._record.fields
        if structure in fields:
            return True
        return any(str(fields.get(key, "")).strip("[], 0") for key in schedules)

    def _timetable(self, kind: str, count: int) -> Ints:
        weekday, weekend = (
            self._record.periods_by_hour(f"{kind}{days}schedule", count)
            for days in ("weekday", "weekend")
        )
        if (weekday != weekend).any():
            self.unhonoured.append(
                "URDB lists no holidays, so a holiday is priced like any other day of its week."
            )
        return np.stack([weekday] * 5 + [weekend] * 2, axis=1).repeat(4, axis=2)

    def _prices(self, key: str, label: str) -> Floats:
        periods = self._record.tiers(key)
        if any(len(set(tiers)) > 1 for tiers in periods):
            self.unhonoured.append(
                f"{label} have tiers ({key}). The last tier's price is used throughout, "
                "since a large site's last kW falls there."
            )
        return np.array([tiers[-1] for tiers in periods])

    def _per_kw(self, key: str, unit_key: str, label: str) -> Floats:
        prices, fields = self._prices(key, label), self._record.fields
        if (prices < 0).any():
            self.unhonoured.append(f"{label} below zero ({key}) are left out.")
        keys = (unit_key, f"{unit_key}s", "demandunits")
        unit = next((fields[each] for each in keys if each in fields), "kW")
        spelt = str(unit).strip().lower()
        if spelt == "kw":
            return prices
        factor, instead = _DEMAND_UNITS.get(spelt, (1.0, "they are taken as per kW"))
        self.unhonoured.append(f"{label} are per {shown(unit)}. Instead, {instead}.")
        return prices * factor


def _charged(prices: Floats, periods: Ints) -> list[tuple[int, float]]:
    return [(n, float(prices[n])) for n in np.unique(periods).tolist() if prices[n] > 0]
