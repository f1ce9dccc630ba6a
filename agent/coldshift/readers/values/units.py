"""Finds the unit in a header, a tag or a cell."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from coldshift_config.units import Kind, Unit, parse_unit

_KINDS = (Kind.POWER, Kind.ENERGY, Kind.TEMPERATURE, Kind.PRESSURE, Kind.SHARE)
_RESPELLINGS = (
    (r"^kw", "kW"),
    (r"^mw", "MW"),  # no plant logs milliwatts
    (r"^mj", "MJ"),
    (r"^gj", "GJ"),
    (r"^квт$", "kW"),
    (r"^мвт$", "MW"),
    (r"^(tons? ?(of )?ref\w*\.?|ref\w* tons?|tons?r|tor|usrt)$", "TR"),
    (r"^([km]w)[ _(]*(th|therm\w*|t|el|elec\w*|c|f|cooling)\)?$", r"\1"),
    (r"^(k|mm)btuh$", r"\1Btu/h"),
    (r"^gjh$", "GJ/h"),
)
_OTHER_UNITS = re.compile(
    r"a|amps?|v|volts?|kva|kvar|hz|rpm|psi|gpm|m3/h|l/s|kg/[sh]|kw/ton", re.IGNORECASE
)
_HORSEPOWER = Unit("hp", 0.7456998715822702)


class FoundUnit(NamedTuple):
    text: str
    kind: Kind | None  # None for one that no command asks for, such as amperes
    unit: Unit
    sure: bool = True  # the W of "Chiller_W" may mean west


@lru_cache(maxsize=4096)
def unit_named(text: str) -> FoundUnit | None:
    """The unit, if that is all the text holds."""
    text = spelled = text.strip()
    if not 0 < len(text) < 30:
        return None
    if text.lower() in ("hp", "bhp"):
        return FoundUnit(text, Kind.POWER, _HORSEPOWER)
    if _OTHER_UNITS.fullmatch(text):
        return FoundUnit(text, None, Unit(text))
    for pattern, spelling in reversed(_RESPELLINGS):
        spelled = re.sub(pattern, spelling, spelled, flags=re.IGNORECASE)
    for kind in _KINDS:
        with suppress(ValueError):
            unit = parse_unit(spelled, kind)
            return FoundUnit(unit.symbol, kind, unit)
    return None


def is_amps(found: FoundUnit) -> bool:
    """A lone A may be a machine's letter."""
    return found.sure and found.text.lower() in ("a", "amp", "amps")


def unit_in(label: str) -> FoundUnit | None:
    """As in "Value (kW)", "load_gj_h", "LoadKW" or "Tons cooling"."""
    for text in (label, *reversed(re.findall(r"[(\[{]([^()\[\]{}]*)[)\]}]", label))):
        if found := unit_named(text):
            return found
    if re.match(r"[\d.,]+ ", label) and unit_named(label.split(" ", 1)[1]):
        return None  # a quantity above the table, such as the plant's size
    words = re.findall(
        r"°?[^\W_]+|%", re.sub(r"(?<=[a-z]{3})(?=[A-Z]|k[wW]h?$)", " ", label[-200:])
    )
    words = [word for word in words if word.lower() != "per"]
    for end in range(len(words), 0, -1):
        pair = words[max(end - 2, 0) : end]
        found = unit_named("".join(pair)) or unit_named("/".join(pair))
        if found and len(pair) == 2 and found.kind and len(found.text) > 2:
            return found
        found = unit_named(pair[-1])
        if not found or (len(found.text) == 1 and end < len(words)):
            continue
        is_ratio = re.search(rf"{re.escape(pair[0])}\W?(/|_?per)", label, re.IGNORECASE)
        if len(pair) == 2 and len(pair[0]) > 1 and is_ratio and unit_named(pair[0]):
            return FoundUnit("/".join(pair), None, Unit(""))  # such as kW per ton
        return found._replace(sure=found.text.lower() not in ("rt", "hp") and len(found.text) > 1)
    return None
