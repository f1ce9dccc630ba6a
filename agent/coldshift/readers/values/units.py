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
_PRICE = re.compile(r"(?i)(?![kmg]?wh?\b)[^\d/(\[ ]{1,10}( cents?)?( ?/| per ) ?[km]wh")
_POWER_OF_TEN = r"(?:10(?:\^|\*\*)\d|10[³⁶]|1[eE]\+?\d|1(?:[, ]?000)+|100?|0[.,]0*1)(?![\d.,]?\d)"
_FACTOR = re.compile(
    rf"(?<!\d)(?<!\d )(?:(?<![A-Za-z])[xX]|(?<=[Wh])x|[×*])[ _]?(?P<times>{_POWER_OF_TEN})"
    rf"|(?<=[WhR]) ?/ ?(?P<over>{_POWER_OF_TEN})"
    r"|(?i:(?<![a-z])(?P<word>thousand|million|hundred|tenth)s?(?![a-z])(?: of)?)"
    r"|(?<![\d,.])(?:1,?|')?(?P<noughts>000)'?s\b(?: of)?"
    r"|(?<![\d.,])(?P<power>10\^\d|10[³⁶]|1[eE]\+?\d\b)"
    rf"|(?<![\d.,])(?P<heat>{_POWER_OF_TEN})(?=[ _]?(?i:btu|kcal|kj|wh?\b))"
    rf"|(?<=[(\[])(?P<bare>{_POWER_OF_TEN})(?= ?[^\d()\[\]]+[)\]]$)"
)
_WORD_FACTORS = {"thousand": 1e3, "000": 1e3, "million": 1e6, "hundred": 100.0, "tenth": 0.1}
_SIZE = re.compile(
    r"(?i)(?<![^\W_])(?<![#.])(?<![a-z]-)"
    r"(?:[2-9]\d|\d{3,}|\d+[.,]\d+)[-_ ]?(tons?|tr|rt|[km]w|b?hp)"
    r"(?![^\W_]|[-_ ]?h(?:ou)?rs?(?![a-z]))"
)
_JOULES = {"j": 1 / 3.6e6, "joule": 1 / 3.6e6, "joules": 1 / 3.6e6}


class FoundUnit(NamedTuple):
    text: str
    kind: Kind | None  # None for one that no command asks for, such as amperes
    unit: Unit
    sure: bool = True  # the W of "Chiller_W" may mean west
    factor: float = 1.0  # that the header states, and `unit` includes
    is_size: bool = False  # as in "500 Ton Chiller", and so only a hint


@lru_cache(maxsize=4096)
def unit_named(text: str) -> FoundUnit | None:
    """The unit, if that is all the text holds."""
    text = spelled = text.strip()
    if not 0 < len(text) < 30:
        return None
    if text.lower() in ("hp", "bhp"):
        return FoundUnit(text, Kind.POWER, parse_unit("hp", Kind.MOTOR_POWER))
    if text.lower() in _JOULES:
        return FoundUnit(text, Kind.ENERGY, Unit(text, _JOULES[text.lower()]))
    if _OTHER_UNITS.fullmatch(text) or _PRICE.fullmatch(text):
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


def unit_in_cell(text: str) -> FoundUnit | None:
    """A unit alone, perhaps with a factor."""
    return unit_named(text) or (unit_in(f"({text})") if _FACTOR.search(f"({text})") else None)


def unit_in(label: str) -> FoundUnit | None:
    """As in "Value (kW)", "load_gj_h", "LoadKW", "Tons cooling" or "Load (1000 Btu/h)"."""
    label = label[-200:]
    if match := _FACTOR.search(label):
        other = match["bare"] and _plain_unit(label[: match.start() - 1])
        found = _plain_unit(f"{label[: match.start()]} {label[match.end() :]}")
        if found and not other:
            factor = _factor(match)
            text = f"{factor:,.10g} {found.text}"
            unit = Unit(text, found.unit.scale * factor, found.unit.offset)
            # "kW x10" may say that the values were multiplied, and "(1000 TR)" may be a size.
            sure = found.sure and not match["bare"] and (factor >= 1000 or not match["times"])
            is_size = bool(match["bare"] and _SIZE.match(label, match.start()))
            return FoundUnit(text, found.kind, unit, sure, factor, is_size)
    if re.match(r"[\d.,]+ ", label) and unit_named(label.split(" ", 1)[1]):
        return None  # a quantity above the table, such as the plant's size
    if found := _plain_unit(_SIZE.sub(" ", label)):
        return found
    found = unit_named(size[1]) if (size := _SIZE.search(label)) else None
    return found and found._replace(sure=False, is_size=True)


def _factor(match: re.Match[str]) -> float:
    text = match[match.lastgroup or 0].lower()
    text = re.sub(r"^10(\^|\*\*|(?=[³⁶]))", "1e", text).translate(str.maketrans("³⁶", "36"))
    factor = _WORD_FACTORS.get(text) or float(re.sub("[, ]", "", re.sub("^0,", "0.", text)))
    return 1 / factor if match["over"] else factor


def _plain_unit(label: str) -> FoundUnit | None:
    for text in (label, *reversed(re.findall(r"[(\[{]([^()\[\]{}]*)[)\]}]", label))):
        if found := unit_named(text):
            return found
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
