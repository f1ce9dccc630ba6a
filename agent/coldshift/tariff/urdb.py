"""A rate as the OpenEI Utility Rate Database (URDB) serves it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from coldshift.arrays import Ints
from coldshift.tariff.rate import GRID, Block, DemandCharge, Rate, Timetable
from coldshift.tariff.terms import Ratchet, Standing, Tier
from coldshift.tariff.urdb_limits import left_out
from coldshift.tariff.urdb_record import KW_PER_HP, Record, shown
from coldshift_config.schema.tariff import ALL_HOURS, WINDOWS_S, Tariff

_DEMAND_UNITS = {  # how many of each a kW counts for in a month, and what that takes for granted
    "kva": (1.0, "a kW is taken as a kVA"),
    "hp": (1 / KW_PER_HP, "the peak is converted at 0.746 kW to the hp"),
    "kw daily": (365 / 12, "the month's peak is charged for 30.4 days"),
    "kva daily": (365 / 12, "the month's peak in kW is charged for 30.4 days"),
    "hp daily": (365 / 12 / KW_PER_HP, "the month's peak, in hp, is charged for 30.4 days"),
}
_OLDER_SUMS = {  # as the API's earlier versions name them
    "fixedchargefirstmeter": {"fixedmonthlycharge": "month"},
    "mincharge": {"minmonthlycharge": "month", "annualmincharge": "year"},
}


def read_urdb(path: Path, timezone: str, stated: Tariff | None = None) -> Rate:
    """What the plant file has `stated` is not warned of as missing. Raises InputError."""
    record = Record(path)
    reader = _Reader(record, stated)
    energy, blocks = reader.energy()
    charges = (*reader.flat_demand(), *reader.demand_by_time())
    named = (record.fields[key] for key in ("utility", "name") if key in record.fields)
    name = ": ".join(map(str, named)).encode(errors="replace").decode()
    window_s, ratchet = reader.window_s(), _ratchet(record)
    if ratchet.lookback and len({charge.name == ALL_HOURS for charge in charges}) > 1:
        reader.unhonoured.append(
            "URDB does not say which charges the ratchet holds. It is taken to hold the flat "
            "demand charge, and not those by time of use."
        )
    unhonoured = dict.fromkeys([*reader.unhonoured, *left_out(record, stated)])
    return Rate(
        " ".join(name.split()) or path.name,
        timezone,
        energy,
        charges,
        tuple(unhonoured),
        currency="$" if record.fields.get("country", "USA") in ("USA", "US") else "",
        blocks=blocks,
        ratchet=ratchet,
        window_s=window_s,
        fixed=next(_sums(record, "fixedchargefirstmeter", "fixedchargeunits"), Standing()),
        minimums=tuple(_sums(record, "mincharge", "minchargeunits")),
    )


def _sums(record: Record, key: str, unit_key: str) -> Iterator[Standing]:
    fields = record.fields
    if fields.get(key):
        per = str(fields.get(unit_key, "$/month")).lower().rpartition("/")[2].strip()
        if per not in ("day", "month", "year"):
            raise record.refusal(
                f'{unit_key} is {shown(fields[unit_key])}. Write "$/day", "$/month" or "$/year".'
            )
        yield Standing(record.number(fields[key], key), per)
    for older, per in _OLDER_SUMS[key].items():
        if fields.get(older):
            yield Standing(record.number(fields[older], older), per)


def _ratchet(record: Record) -> Ratchet:
    """A month's share applies to its own peak, for 11 months unless a range is given."""
    fields = record.fields

    def by_month(key: str) -> list[object]:
        return record.items(fields[key], key, GRID[0], "month") if key in fields else [0] * GRID[0]

    def share(value: object, key: str) -> float:
        if not 0 <= (number := record.number(value, key)) <= 100:
            raise record.refusal(f"{key} is {shown(value)}. Write a share, such as 0.8.")
        return number / 100 if number > 1 else number  # the database has both 0.8 and 80

    whole, counted = (
        share(fields.get("lookbackpercent", 0), "lookbackpercent"),
        by_month("lookbackmonths"),
    )
    shares = tuple(
        max(share(own, "demandratchetpercentage"), whole if counts or not any(counted) else 0.0)
        for own, counts in zip(by_month("demandratchetpercentage"), counted, strict=True)
    )
    if (lookback := record.number(fields.get("lookbackrange", 0), "lookbackrange")) not in range(
        61
    ):
        raise record.refusal(f"lookbackrange is {lookback:g}. Write a number of months, up to 60.")
    return Ratchet(shares, int(lookback) or 11) if any(shares) else Ratchet()


class _Reader:
    def __init__(self, record: Record, stated: Tariff | None) -> None:
        self._record, self._stated = record, stated
        self.unhonoured: list[str] = []

    def energy(self) -> tuple[Timetable, tuple[Block, ...]]:
        prices = self._record.tiers("energyratestructure")
        periods = self._timetable("energy", len(prices))
        per_kwh = np.array([tiers[0].price for tiers in prices], dtype=np.float64)[periods]
        used = np.unique(periods).tolist()
        blocks = tuple(Block(periods == n, prices[n]) for n in used if _several(prices[n]))
        record, key = self._record, "fueladjustmentsmonthly"
        if key in record.fields:
            months = record.items(record.fields[key], key, GRID[0], "month")
            per_kwh += np.array([record.number(each, key) for each in months])[:, None, None]
        return Timetable(per_kwh), blocks

    def window_s(self) -> float:
        minutes = self._record.number(self._record.fields.get("demandwindow") or 15, "demandwindow")
        nearest_s = min(WINDOWS_S, key=lambda each: abs(each - 60 * minutes))
        if nearest_s != 60 * minutes and not (self._stated and self._stated.window_s):
            self.unhonoured.append(
                f"The demand window is {minutes:g} minutes. "
                f"Means of {nearest_s // 60} minutes are used instead."
            )
        return nearest_s

    def flat_demand(self) -> Iterator[DemandCharge]:
        if self._has("flatdemandstructure", "flatdemandmonths"):
            prices = self._per_kw("flatdemandstructure", "flatdemandunit", "Flat demand charges")
            months = self._record.periods_by_month("flatdemandmonths", len(prices))
            periods = np.broadcast_to(months[:, None, None], GRID)
            for period, tiers in _charged(prices, periods):
                yield DemandCharge(ALL_HOURS, tiers[0].price, periods == period, _several(tiers))

    def demand_by_time(self) -> Iterator[DemandCharge]:
        if self._has("demandratestructure", "demandweekdayschedule", "demandweekendschedule"):
            label = "Time-of-use demand charges"
            prices = self._per_kw("demandratestructure", "demandrateunit", label)
            periods = self._timetable("demand", len(prices))
            for period, tiers in _charged(prices, periods):
                yield DemandCharge(
                    f"period {period}", tiers[0].price, periods == period, _several(tiers)
                )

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
        if (weekday != weekend).any() and not (self._stated and self._stated.holidays):
            self.unhonoured.append(
                "URDB lists no holidays, so a holiday is priced like any other day of its week. "
                "If your rate has some, give [tariff] holidays."
            )
        return np.stack([weekday] * 5 + [weekend] * 2, axis=1).repeat(4, axis=2)

    def _per_kw(self, key: str, unit_key: str, label: str) -> list[tuple[Tier, ...]]:
        prices, fields = self._record.tiers(key), self._record.fields
        if any(tier.price < 0 for tiers in prices for tier in tiers):
            self.unhonoured.append(f"{label} below zero ({key}) are left out.")
            prices = [tuple(Tier(max(t.price, 0.0), t.most) for t in tiers) for tiers in prices]
        keys = (unit_key, f"{unit_key}s", "demandunits")
        unit = next((fields[each] for each in keys if each in fields), "kW")
        spelt = str(unit).strip().lower()
        if spelt == "kw":
            return prices
        factor, instead = _DEMAND_UNITS.get(spelt, (1.0, "they are taken as per kW"))
        self.unhonoured.append(f"{label} are per {shown(unit)}. Instead, {instead}.")
        kw_each = KW_PER_HP if spelt.startswith("hp") else 1.0
        return [tuple(Tier(t.price * factor, t.most * kw_each) for t in tiers) for tiers in prices]


def _charged(prices: list[tuple[Tier, ...]], periods: Ints) -> list[tuple[int, tuple[Tier, ...]]]:
    used = np.unique(periods).tolist()
    return [(n, prices[n]) for n in used if any(tier.price for tier in prices[n])]


def _several(tiers: tuple[Tier, ...]) -> tuple[Tier, ...]:
    return tiers if len({tier.price for tier in tiers}) > 1 else ()
