"""The terms of a rate that depend on a whole month: tiers, the ratchet and standing charges."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

Peaks = Mapping[tuple[int, str], float]  # kW, by month and the charge's name


class Tier(NamedTuple):
    """A price that holds from the end of the tier before, up to the nearest of its own limits."""

    price: float
    most: float = math.inf  # kWh in a month, or kW
    most_per_kw: float = math.inf  # kWh for each kW of billed demand
    daily: bool = False  # the limits are for each day of the month


def tiered(
    tiers: Sequence[Tier], amount: float, kw: float = 0, days: float = 1, share: float = 1
) -> float:
    """What `amount` costs. `share` of a month has that share of each tier. The last has no end."""
    cost = begins = 0.0
    for tier in tiers[:-1]:
        by_demand = tier.most_per_kw * kw if tier.most_per_kw < math.inf else math.inf
        limit = min(tier.most, by_demand) * share * (days if tier.daily else 1)
        ends = max(begins, min(limit, amount))
        cost, begins = cost + tier.price * (ends - begins), ends
    return cost + tiers[-1].price * (amount - begins)


class Ratchet(NamedTuple):
    """Demand is billed at no less than a share of earlier months' peaks, nor than `least_kw`."""

    shares: tuple[float, ...] = (0.0,) * 12  # of the peak of each month of the year
    lookback: int = 0
    least_kw: float = 0.0

    def sources(self, month: int) -> list[tuple[int, float]]:
        """The months that bear on this one, each with its share."""
        earlier = range(month - self.lookback, month)
        return [(each, self.shares[each % 12]) for each in earlier if self.shares[each % 12]]

    def floor_kw(self, peaks_kw: Peaks, month: int, name: str) -> float:
        held = (share * peaks_kw.get((each, name), 0.0) for each, share in self.sources(month))
        return max([self.least_kw, *held])


class Standing(NamedTuple):
    """A sum of money for each day, month or year."""

    amount: float = 0.0
    per: str = "month"

    def in_month(self, days: int) -> float:
        return self.amount * {"day": days, "month": 1, "year": 1 / 12}[self.per]
