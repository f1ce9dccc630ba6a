"""Prices with their units. The currency is the user's own, and is never converted."""

import re

LARGEST_PRICE = 1e9  # in any currency
_HUNDREDTHS = frozenset({"¢", "c", "ct", "cts", "cent", "cents", "p", "pence", "öre", "øre", "rp"})
_CURRENCY = re.compile(r"[A-Za-z]{0,3}[$€£¥₹₩]|[A-Z]{3}|(?i:usd|euros?|dollars?|kr)|")
_PER = {"kwh": ("kWh", 1.0), "mwh": ("kWh", 1e-3), "kw": ("kW", 1.0), "mw": ("kW", 1e-3)}
_UNIT = re.compile(r"(.*?)\s*(?:/|\bper\b)\s*(\w+)")
_PRICE = re.compile(r"([-+]?)\s*([^\d.\s]*)\s*(\d+\.?\d*|\.\d+)\s*(\D*)")


def price_scale(unit: str, per: str) -> float:
    """What turns a price in this unit into one per kWh or kW. Raises ValueError with the remedy."""
    match = _UNIT.fullmatch(unit.strip())
    if match and match[2].lower() in _PER:
        money, (inside, scale) = match[1], _PER[match[2].lower()]
        if inside == per and money.lower() in _HUNDREDTHS:
            return scale / 100
        if inside == per and _CURRENCY.fullmatch(money):
            return scale
    large = per.replace("k", "M")
    raise ValueError(f'has a unit that does not fit. Write "$/{per}", "ct/{per}" or "EUR/{large}".')


def parse_price(text: object, per: str) -> float:
    """Reads "0.12 $/kWh", "$0.12/kWh" or "120 EUR per MWh"."""
    match = _PRICE.fullmatch(str(text).replace("−", "-").strip())
    if not match or not match[4] or float(match[3]) >= LARGEST_PRICE:
        raise ValueError(f'is not a price with a unit. Write it like "0.12 $/{per}", with a point.')
    sign, before, number, unit = match.groups()
    return float(sign + number) * price_scale(before + unit, per)
