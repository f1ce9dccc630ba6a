"""One record of the OpenEI Utility Rate Database: its file, and its fields, checked."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from coldshift.arrays import Ints
from coldshift.tariff.terms import Tier
from coldshift_config.errors import InputError
from coldshift_config.schema.money import LARGEST_PRICE
from coldshift_config.schema.periods import MONTHS

MOST_BYTES = 20_000_000
_FETCH = "Save the rate from the OpenEI API, with format=json and detail=full."
_TIER_KEYS = {"rate", "adj", "max", "unit", "sell"}
_ENERGY_UNITS = ("kwh", "kwh daily", "kwh/kw", "kwh/kw daily", "kwh/kva", "kwh/hp")
KW_PER_HP = 0.7457


class Record:
    """Keys are in lower case, since URDB spells some both ways. Empty fields are absent."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.fields = {
            key: value for key, value in self._only_rate().items() if value not in (None, "", [])
        }

    def refusal(self, text: str) -> InputError:
        return InputError(f"{self.path}: {text}")

    def number(self, value: object, where: str) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise self.refusal(f"{where} is {shown(value)}. Write a number, without quotes.")
        if not abs(value) < LARGEST_PRICE:
            raise self.refusal(f"{where} is {shown(value)}. Write an ordinary number.")
        return float(value)

    def items(self, value: object, where: str, count: int, what: str) -> list[Any]:
        if value is None:
            raise self.refusal(f"{where} is missing. {_FETCH}")
        if not isinstance(value, list) or len(value) != count:
            found = f"has {len(value)} items" if isinstance(value, list) else "is not a list"
            raise self.refusal(f"{where} {found}. It needs {count}, one for each {what}.")
        return value

    def tiers(self, key: str) -> list[tuple[Tier, ...]]:
        """For each period of a structure, its tiers. A price includes its adjustment."""
        periods = self.fields.get(key)
        if periods is None:
            raise self.refusal(f"{key} is missing. {_FETCH}")
        if not isinstance(periods, list):
            raise self.refusal(f"{key} is not a list of periods. {_FETCH}")
        return [self._tiers(tiers, f"{key}, period {n}") for n, tiers in enumerate(periods)]

    def periods_by_month(self, key: str, count: int) -> Ints:
        months = self.items(self.fields.get(key), key, len(MONTHS), "month")
        return np.array(
            [self._period(n, f"{key}, {m}", count) for m, n in zip(MONTHS, months, strict=True)]
        )

    def periods_by_hour(self, key: str, count: int) -> Ints:
        """A row for each month, and a column for each hour."""
        rows = self.items(self.fields.get(key), key, len(MONTHS), "month")
        return np.array(
            [
                [
                    self._period(number, f"{key}, {month} at {hour:02}:00", count)
                    for hour, number in enumerate(self.items(row, f"{key}, {month}", 24, "hour"))
                ]
                for month, row in zip(MONTHS, rows, strict=True)
            ]
        )

    def _period(self, value: object, where: str, count: int) -> int:
        if (
            isinstance(value, bool)
            or not isinstance(value, int | float)
            or value not in range(count)
        ):
            raise self.refusal(
                f"{where} names period {shown(value)}, which the rate does not have. "
                f"Write a whole number from 0 to {count - 1}."
            )
        return int(value)

    def _tiers(self, tiers: object, where: str) -> tuple[Tier, ...]:
        if not (isinstance(tiers, list) and tiers and all(isinstance(t, dict) for t in tiers)):
            raise self.refusal(f'{where} is not a list of tiers. Write it like [{{"rate": 0.1}}].')
        if unknown := {key for tier in tiers for key in tier} - _TIER_KEYS:
            known = ", ".join(sorted(_TIER_KEYS))
            raise self.refusal(f"{where} has the key {shown(min(unknown))}. Use only: {known}.")
        if any(tier.get("rate") is None and tier.get("adj") is None for tier in tiers):
            raise self.refusal(f'{where} has no "rate". Add one, even if it is 0.')
        return _nested([self._tier(tier, where) for tier in tiers])

    def _tier(self, tier: dict[str, Any], where: str) -> Tier:
        price = sum(
            self.number(tier[key], f"{where}, {key}")
            for key in ("rate", "adj")
            if tier.get(key) is not None
        )
        most = tier.get("max")
        endless = most is None or (isinstance(most, int | float) and most >= LARGEST_PRICE)
        most = math.inf if endless else self.number(most, f"{where}, max")
        if most < 0:
            raise self.refusal(f"{where}, max is {shown(most)}. Write where the tier ends.")
        unit = str(tier.get("unit") or "kWh").strip().lower()
        if endless or not where.startswith("energy"):
            return Tier(price, most)
        if unit not in _ENERGY_UNITS:
            raise self.refusal(
                f"{where} has the unit {shown(tier['unit'])}. "
                'Write "kWh", "kWh daily", "kWh/kW" or "kWh/kW daily".'
            )
        if "/" not in unit:
            return Tier(price, most, daily="daily" in unit)
        return Tier(price, math.inf, most / (KW_PER_HP if "hp" in unit else 1), "daily" in unit)

    def _only_rate(self) -> dict[str, Any]:
        found = self._json()
        if isinstance(found, dict) and "error" in found:
            raise self.refusal(f"this is an error from the API, and not a rate. {_FETCH}")
        rates = found.get("items", found) if isinstance(found, dict) else found
        rates = rates if isinstance(rates, list) else [rates]
        if not all(isinstance(rate, dict) for rate in rates):
            raise self.refusal(f"this is not a URDB rate. {_FETCH}")
        if len(rates) != 1:
            raise self.refusal(
                f"holds {len(rates)} rates. Save just yours: ask the API for getpage=ITS_LABEL."
            )
        return dict(rates[0])

    def _json(self) -> Any:
        try:
            with self.path.open("rb") as file:
                data = file.read(MOST_BYTES + 1)
        except OSError as error:
            raise self.refusal(
                f"cannot be read: {error.strerror}. Check urdb under [tariff]; "
                "its path is relative to the plant file."
            ) from None
        if len(data) > MOST_BYTES:
            raise self.refusal(f"is too large to be one rate. {_FETCH}")
        # Only names can suffer from a legacy code page: keys and numbers are ASCII.
        text = data.decode(json.detect_encoding(data), errors="replace")
        try:
            return json.loads(text, object_pairs_hook=self._object, parse_int=_integer)
        except json.JSONDecodeError as error:
            place = f"line {error.lineno}, column {error.colno}"
            raise self.refusal(f"{place}: this is not JSON ({error.msg}). {_FETCH}") from None
        except RecursionError:
            raise self.refusal(f"is nested too deeply to be a rate. {_FETCH}") from None

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        for key, value in pairs:
            name = key.strip().lower()
            if name in fields and fields[name] != value:
                raise self.refusal(f"{shown(key)} is there twice, with two values. Remove one.")
            fields[name] = value
        return fields


def shown(value: object) -> str:
    """A value on one short line."""
    text = json.dumps(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _integer(digits: str) -> float:
    """int() raises on thousands of digits."""
    return int(digits) if len(digits) < 20 else float(digits)


def _nested(tiers: list[Tier]) -> tuple[Tier, ...]:
    """A tier in kWh per kW that is followed by tiers in kWh only heads them, and ends them."""
    found, within = [], math.inf
    for tier, following in zip(tiers, [*tiers[1:], Tier(0.0)], strict=True):
        if tier.most_per_kw == math.inf:
            found.append(tier._replace(most_per_kw=within))
            within = within if tier.most < math.inf else math.inf
        elif following.most < math.inf:
            within = tier.most_per_kw
        else:
            found.append(tier)
            within = math.inf
    return tuple(found)
