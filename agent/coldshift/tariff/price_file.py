"""Reads market prices from a file."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from coldshift.arrays import Floats
from coldshift.readers.hints import Hints
from coldshift.readers.log import read_log
from coldshift.readers.request import Wanted
from coldshift.readers.wording import WARNING, listed
from coldshift.tariff.rate import PriceSeries
from coldshift_config.durations import HOUR_S
from coldshift_config.errors import InputError
from coldshift_config.schema.money import price_scale
from coldshift_config.schema.tariff import HINT_KEYS, Tariff

BRIDGED_INTERVALS = 4  # a price holds across a gap of this many usual intervals, or hours
DEAREST_PER_KWH = 5.0  # a usual price above this, with no unit, could be per MWh or in cents
DOUBTED_PER_KWH = 1.0
_FLAG = re.compile(
    "--(" + "|".join(key.replace("_", "-") for key in HINT_KEYS) + r")\b"
    r'(?: (dmy|mdy|ymd|point|comma|start|end|\d[\w-]*|"[^"]*"|(?<=quality )\w+)(?!\w))?'
)
_PER = re.compile(
    r"(?i)([^\W\d_]*[$€£¥₹₩¢]?)\.?[ _]*(?:/|per|pro|_|^|[(\[ ])[ _]*([km]wh)(?![a-z])"
)
_HUNDREDTH = re.compile(
    r"¢|(?<![^\W\d_])(?:(?i:(?:euro?|us)?(?:cent(?:s|imes?|imos?|avos?|esimi)?|cts)|pence|penny"
    r"|[öø]re|rappen|paise|grosz[ey]?)|ct|GB[pX]|USc|EURc|ZAc|c(?=[€$]|EUR)|(?<=[€$(\[])[cp])"
    r"(?:(?<=c)EUR)?(?![^\W\d_]|\$/)|(?i:(?<![a-z])(?:ore|gr)(?=[/_]))"
)


def read_prices(path: Path, tariff: Tariff, timezone: str) -> tuple[PriceSeries, tuple[str, ...]]:
    """The prices, and notes on how they were read. Raises InputError."""
    hints = Hints(**{key: getattr(tariff, key) for key in HINT_KEYS}).or_timezone(timezone)
    wanted = Wanted(tariff.column, None, "[tariff] column", likely="price")
    try:
        log = read_log(path, {"price": wanted}, hints)
    except InputError as error:
        raise InputError(_with_keys(str(error))) from None
    known = ~np.isnan(log.values["price"])
    if log.times_s is None or known.sum() < 2:
        raise InputError(f"{path}: has fewer than two prices. Give one for each hour.")
    prices = log.values["price"][known]
    scale, doubts = _scale(path, tariff.unit, log.labels["price"], prices)
    notes = tuple(f"{path.name}: {_with_keys(note)}" for note in (*log.notes, *doubts))
    return _held(log.times_s[known], prices * scale), notes


def _with_keys(message: str) -> str:
    """Advice names the plant file's keys, in place of flags."""

    def key(flag: re.Match[str]) -> str:
        value = f""" = "{flag[2].strip('"')}\"""" if flag[2] else ""
        return f"[tariff] {flag[1].replace('-', '_')}{value}"

    return _FLAG.sub(key, message)


def _scale(
    path: Path, stated: str | None, labels: Sequence[str], prices: Floats
) -> tuple[float, list[str]]:
    """To a whole currency per kWh, with any doubt of it."""
    written, sure = _written_scale(path, labels)
    if stated:
        if sure and not math.isclose(written, price_scale(stated, "kWh")):
            raise InputError(
                f'{path}: its header names another unit than [tariff] unit = "{stated}". '
                "Leave out unit, or mend the header."
            )
        return price_scale(stated, "kWh"), []
    usual = float(np.median(np.abs(prices)))
    if sure or usual * written <= DOUBTED_PER_KWH:
        return written, []
    problem = (
        f"its usual price is {usual:g}, and it names no unit that is known. "
        'Give [tariff] a unit, such as "$/MWh", "ct/kWh" or "JPY/kWh"'
    )
    if usual * written > DEAREST_PER_KWH and written == 1:
        raise InputError(f"{path}: {problem}.")
    return written, [f"{WARNING}{problem}"]


def _written_scale(path: Path, labels: Sequence[str]) -> tuple[float, bool]:
    """From headers, cells and columns of units. Also whether they name both money and energy."""
    scales: dict[float, bool] = {}
    in_cents = any(map(_HUNDREDTH.search, labels))
    for label in labels:
        if found := _PER.search(label):
            whole = scale = price_scale(f"/{found[2]}", "kWh")
            sure = False
            with suppress(ValueError):  # the word before it may be no money
                scale, sure = price_scale(f"{found[1]}/{found[2]}", "kWh"), bool(found[1])
            if _HUNDREDTH.search(label) or (in_cents and not sure):
                scale, sure = whole / 100, True
            scales[scale] = sure or scales.get(scale, False)
    certain = [scale for scale, sure in scales.items() if sure]
    if certain[1:]:
        raise InputError(
            f"{path}: names several units: {listed((x for x in labels if _PER.search(x)), 4)}. "
            "Write all prices in one."
        )
    return next(iter(certain or scales), 0.01 if in_cents else 1.0), bool(certain)


def _held(times_s: Floats, per_kwh: Floats) -> PriceSeries:
    spans_s = np.diff(times_s)
    usual_s = float(np.quantile(spans_s, 0.5, method="lower"))
    longest_s = BRIDGED_INTERVALS * max(usual_s, HOUR_S)
    ends = np.flatnonzero(np.append(spans_s, np.inf) > longest_s)
    return PriceSeries(
        np.insert(times_s, ends + 1, times_s[ends] + usual_s), np.insert(per_kwh, ends + 1, np.nan)
    )
