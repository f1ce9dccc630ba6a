"""Reads market prices from a file."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np

from coldshift.arrays import Floats
from coldshift.readers.hints import Hints
from coldshift.readers.log import read_log
from coldshift.readers.request import Wanted
from coldshift.tariff.rate import PriceSeries
from coldshift_config.durations import HOUR_S
from coldshift_config.errors import InputError
from coldshift_config.schema.money import price_scale
from coldshift_config.schema.tariff import HINT_KEYS, Tariff

BRIDGED_INTERVALS = 4  # a price holds across a gap of this many usual intervals, or hours
DEAREST_PER_KWH = 5.0  # a usual price above this, with no unit, could be per MWh or in cents
_FLAG = re.compile("--(" + "|".join(key.replace("_", "-") for key in HINT_KEYS) + r")\b")
_UNIT = re.compile(r"([^\W\d_]*[$€£¥₹₩¢]?)[ _]*(?:/|per|_)[ _]*([km]wh)(?![a-z])", re.IGNORECASE)


def read_prices(path: Path, tariff: Tariff, timezone: str) -> tuple[PriceSeries, tuple[str, ...]]:
    """The prices, and notes on how they were read. Raises InputError."""
    hints = Hints(**{key: getattr(tariff, key) for key in HINT_KEYS}).or_timezone(timezone)
    wanted = Wanted(tariff.column, None, "[tariff] column", likely="price")
    try:
        log = read_log(path, {"price": wanted}, hints)
    except InputError as error:
        said = _FLAG.sub(lambda flag: f"[tariff] {flag[1].replace('-', '_')}", str(error))
        raise InputError(said) from None
    known = ~np.isnan(log.values["price"])
    if log.times_s is None or known.sum() < 2:
        raise InputError(f"{path}: has fewer than two prices. Give one for each hour.")
    prices = log.values["price"][known]
    scale = _scale(path, tariff.unit, log.labels["price"], prices)
    notes = tuple(f"{path.name}: {note}" for note in log.notes)
    return _held(log.times_s[known], prices * scale), notes


def _scale(path: Path, stated: str | None, labels: Iterable[str], prices: Floats) -> float:
    written = _header_scale(labels)
    if stated:
        if written and written != price_scale(stated, "kWh"):
            raise InputError(
                f'{path}: its header names another unit than [tariff] unit = "{stated}". '
                "Leave out unit, or mend the header."
            )
        return price_scale(stated, "kWh")
    if not written and (usual := float(np.median(np.abs(prices)))) > DEAREST_PER_KWH:
        raise InputError(
            f"{path}: its usual price is {usual:g}, and it names no unit. "
            'Give [tariff] a unit, such as "$/MWh", "ct/kWh" or "JPY/kWh".'
        )
    return written or 1.0


def _header_scale(labels: Iterable[str]) -> float | None:
    for label in labels:
        if found := _UNIT.search(label):
            with suppress(ValueError):
                return price_scale(f"{found[1]}/{found[2]}", "kWh")
            return price_scale(f"/{found[2]}", "kWh")  # the word before it was no money
    return None


def _held(times_s: Floats, per_kwh: Floats) -> PriceSeries:
    spans_s = np.diff(times_s)
    usual_s = float(np.quantile(spans_s, 0.5, method="lower"))
    longest_s = BRIDGED_INTERVALS * max(usual_s, HOUR_S)
    ends = np.flatnonzero(np.append(spans_s, np.inf) > longest_s)
    return PriceSeries(
        np.insert(times_s, ends + 1, times_s[ends] + usual_s), np.insert(per_kwh, ends + 1, np.nan)
    )
