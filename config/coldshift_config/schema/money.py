"""Prices with their units. The currency is the user's own, and is never converted."""

import re

LARGEST_PRICE = 1e9  # in any currency
_HUNDREDTHS = frozenset({"¢", "c", "ct", "cts", "cent", "cents", "p", "pence", "öre", "øre", "rp"})
_CURRENCY = re.compile(r"[A-Za-z]{0,3}[$€£¥₹₩]|[A-Z]{3}|(?i:usd|euros?|dollars?|kr)|")
_PER = {"kwh": ("kWh", 1.0), "mwh": ("kWh", 1e-3), "kw": ("kW", 1.0), "mw": ("kW", 1e-3)}
_UNIT = re.compile(r"(.*?)\s*(?:/|\bper\b)\s*(\w+)")
_MONTHLY = re.compile(r"(?<=[km]w)\s*(?:[-/·*]|per\b|a\b)?\s*(?:month|mo|mth)\.?$", re.IGNORECASE)
_SPANS = {"day": "day", "month": "month", "mo": "month", "year": "year", "yr": "year"}
_PRICE = re.compile(r"([-+]?)\s*([^\d.\s]*)\s*(\d+\.?\d*|\.\d+)\s*(\D*)")


def price_scale(unit: str, per: str) -> float:
    """What turns a price in this unit into one per kWh or kW. Raises ValueError with the remedy."""
    match = _UNIT.fullmatch(_MONTHLY.sub("", unit.strip()))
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


def parse_sum(text: object) -> tuple[float, str]:
    """Reads "$400/month": the amount, and "day", "month" or "year"."""
    price = _PRICE.fullmatch(str(text).strip())
    unit = _UNIT.fullmatch(price[2] + price[4]) if price else None
    if price and unit and not price[1] and float(price[3]) < LARGEST_PRICE:
        cents = unit[1].lower() in _HUNDREDTHS
        if (per := _SPANS.get(unit[2].lower())) and (cents or _CURRENCY.fullmatch(unit[1])):
            return float(price[3]) / (100 if cents else 1), per
    raise ValueError('is not a sum for a day, a month or a year. Write it like "400 $/month".')


def currency_of(text: str) -> str:
    """Of a price or its unit. Empty where it names none, or cents, which many currencies have."""
    unit = _UNIT.match(re.sub(r"[-+−\d.]", "", text).strip())
    money = unit[1].strip() if unit else ""
    if money.lower() in _HUNDREDTHS:
        return {"p": "£", "pence": "£", "öre": "kr", "øre": "kr"}.get(money.lower(), "")
    return money


def price_text(amount: float, currency: str, figures: int = 8) -> str:
    """A part of a unit has two decimals at least: "$0.10", "$0.085", "$20"."""
    number = f"{amount:,.{figures}g}"
    return money_text(number + "0" * bool(re.search(r"\.\d$", number)), currency)


def money_text(number: str, currency: str) -> str:
    """Such as "$1,200", "-€3" or "1,200 CHF"."""
    if not currency or currency[-1].isalpha():
        return f"{number} {currency}".rstrip()
    return f"-{currency}{number[1:]}" if number.startswith("-") else currency + number
