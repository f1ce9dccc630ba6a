"""The values that a working sensor can give. A wrong scale or address shows as one outside them."""

import math

from coldshift_config.durations import HOUR_S
from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import MappedPoint
from coldshift_drivers.readings import Reading

# In the units used inside. Each is far wider than a plant in trouble, whose readings must count.
_USUAL_RANGES = {
    "temperature": (-100.0, 100.0),
    "suction_pressure": (-10.0, 10_000.0),  # from a vacuum to standing CO2
    "discharge_pressure": (-10.0, 15_000.0),
    "wet_bulb": (-60.0, 45.0),
    "dry_bulb": (-60.0, 60.0),
    "humidity": (1.0, 105.0),
    "coils": (-25.0, 125.0),
    "slide": (-25.0, 125.0),
}
_LOWEST_SHARE, _HIGHEST_SHARE = -0.5, 2.0  # of what the curves allow, for a load or a power
_LONGEST_WAIT_S = 3.0 * HOUR_S  # of a panel, unless `min_off` is longer still
_SITE_SHARE = 100.0  # of the compressors' power


class Plausible:
    """One point's range: the stated one, or else its role's."""

    def __init__(self, plant: Plant, point: MappedPoint) -> None:
        self._unit = point.unit
        self.low, self.high = _range(plant, point)
        # 3 × 0.1 is a little over 0.3, and a float32 holds seven digits.
        self._least = self.low - 1e-6 * abs(self.low) - 1e-9
        self._most = self.high + 1e-6 * abs(self.high) + 1e-9

    def __contains__(self, value: float) -> bool:
        return self._least <= value <= self._most

    def objection(self, value: float) -> str:
        low, high = sorted(map(self._unit.from_inside, (self.low, self.high)))
        quantity = f"{self._unit.from_inside(value):g} {self._unit.symbol}".rstrip()
        return f"{quantity} is outside the plausible range, {low:zg} to {high:zg}"

    def judge(self, reading: Reading) -> Reading:
        if reading.value is None or reading.value in self:
            return reading
        return Reading(None, reading.raw, self.objection(reading.value))


def _range(plant: Plant, point: MappedPoint) -> tuple[float, float]:
    if point.spec.valid_range and not point.role.flag:
        low, high = sorted(map(point.unit.to_inside, point.spec.valid_range))  # a vacuum falls
        return low, high
    if point.id.role == "site_power":  # with its own generation, a site may export
        most_kw = sum(max(kw for _, kw in machine.curve) for machine in plant.compressors)
        return -_SITE_SHARE * most_kw, _SITE_SHARE * most_kw
    machines = {machine.name: machine for machine in plant.compressors}
    machine = machines.get(point.id.machine or "")
    if machine and point.id.role == "anti_recycle":
        return -60.0, max(_LONGEST_WAIT_S, machine.min_off_s)
    if point.id.role == "load":
        most_kw = sum(machine.curve[-1][0] for machine in plant.compressors)
    elif machine and point.id.role == "power":
        most_kw = max(power_kw for _, power_kw in machine.curve)
    elif machine and point.id.role == "amps" and (amps := machine.motor.full_load_amps):
        return _LOWEST_SHARE * amps, _HIGHEST_SHARE * amps
    else:
        return _USUAL_RANGES.get(point.id.role, (-math.inf, math.inf))
    return _LOWEST_SHARE * most_kw, _HIGHEST_SHARE * most_kw
