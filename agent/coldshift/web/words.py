"""Numbers and times as the plant's operators read them."""

import re
from collections.abc import Mapping
from datetime import datetime
from zoneinfo import ZoneInfo

from coldshift.service.status.fields import Status
from coldshift_config.schema.money import price_text
from coldshift_config.units import Kind, Unit, parse_unit

MISSING = "—"
_KINDS = {
    "cooling": ("power", Kind.POWER),
    "stored": ("energy", Kind.ENERGY),
    "temperature": ("temperature", Kind.TEMPERATURE),
    "pressure": ("pressure", Kind.PRESSURE),
}
_SYMBOLS = {(1.0, "temperature"): "°C", (0.556, "temperature"): "°F"}
_BEFORE_UNIT = re.compile(r"(?<=[0-9]) (?=(?:s|min|h|d|[kM]W|TR)\b)")


class Words:
    """A measure is "cooling", "stored", "temperature", "pressure", "power", "energy" or "percent".

    Electricity is in kW and kWh, whatever the cooling is in.
    """

    def __init__(self, status: Status) -> None:
        self.zone = ZoneInfo(status["timezone"])
        self._now = datetime.fromtimestamp(status["utc_s"], self.zone)
        self._currency = (status.get("tariff") or {}).get("currency", "")
        self.units = {"power": Unit("kW"), "energy": Unit("kWh"), "percent": Unit("%")}
        self.units |= {measure: _unit(measure, status["units"]) for measure in _KINDS}

    def decimals(self, measure: str) -> int:
        """Enough to show a step of about 3 kW, 0.1 K or 1 kPa."""
        finest = {"temperature": 0.1, "pressure": 1.0}.get(measure, 4.0) / self.units[measure].scale
        return next(places for places in range(7) if 10**-places <= finest or places == 6)

    def number(self, inside: float | None, measure: str) -> str:
        if inside is None:
            return MISSING
        value = self.units[measure].from_inside(inside)
        return f"{value:z,.{self.decimals(measure)}f}".replace("-", "−")

    def amount(self, inside: float | None, measure: str) -> str:
        if inside is None:
            return MISSING
        return f"{self.number(inside, measure)}\N{NO-BREAK SPACE}{self.units[measure].symbol}"

    def price(self, amount: float) -> str:
        return price_text(amount, self._currency, 4)

    def reason(self, text: str) -> str:
        """No line is to break between a number and its unit."""
        return _BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", text)

    def stamp(self) -> str:
        """The last cycle's time. Some zones have no name but their offset."""
        return re.sub(r" (?=[-+])", " UTC", self._now.strftime("%a %d %b %H:%M:%S %Z"))

    def moment(self, utc_s: float, form: str = "") -> str:
        """Unless a form is given, the date is left out if it is that of the last cycle."""
        local = datetime.fromtimestamp(utc_s, self.zone)
        day = "" if local.date() == self._now.date() else "%d %b "
        year = "" if local.year == self._now.year else "%Y "
        return local.strftime(form or f"{day}{year}%H:%M")


def _unit(measure: str, units: Mapping[str, str]) -> Unit:
    key, kind = _KINDS[measure]
    unit = parse_unit(units[key], kind)
    kelvin = unit.offset < -273
    symbol = unit.symbol if kelvin else _SYMBOLS.get((round(unit.scale, 3), measure), unit.symbol)
    return Unit(symbol, unit.scale, unit.offset)
