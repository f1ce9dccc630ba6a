"""What a live run would deliver. `coldshift.closed_loop` works it out on the simulator."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from coldshift.arrays import Floats
from coldshift_config.display import Measure
from coldshift_config.durations import YEAR_H

WORTH_PCT = 1.0  # a smaller saving would not repay the work, and no meter would show it
_LABELS = {"shifting": "Shifting", "suction": "Floating suction", "head": "Floating head"}


@dataclass(frozen=True)
class Running:
    """The simulated plants under one master."""

    mean_kw: float  # compressors and fans
    starts_per_day: float  # of all machines together
    rooms_c: dict[str, tuple[float, float, float]]  # each room's coldest, mean and warmest air
    yearly_bill: float | None  # with a [tariff]
    typical_day_c: Floats = field(repr=False)  # a row for each minute, a column for each room


@dataclass(frozen=True)
class Measures:
    """What each would save by itself, beyond a better order."""

    alone_pct: dict[str, float] = field(default_factory=dict)
    lacking: dict[str, str] = field(default_factory=dict)  # what each of the others needs
    fixed_head: tuple[float, float] | None = None  # the best fixed setpoint's saving, and its kPa

    def rows(self, together_pct: float) -> list[tuple[str, float]]:
        alone = [(f"{_LABELS[name]} alone", pct) for name, pct in self.alone_pct.items()]
        return [*alone, ("Together, in the best order", together_pct)]

    def remarks(self, pressure: Measure) -> Iterator[str]:
        if self.fixed_head:
            pct, kpa = self.fixed_head
            yield (
                f"Setting the PLC's own head to a fixed {pressure(kpa)} would give {pct:.1f}%, and "
                f"needs no coldshift. Floating it adds {self.alone_pct['head'] - pct:z.1f} points."
            )
        if "head" in self.alone_pct:
            yield "The head's figure is for this history's weather, and a condenser of usual size."
        if {"shifting", "suction"} <= set(self.alone_pct):
            yield "Shifting and suction spend the same spare coil, so their figures do not add up."
        for name, need in self.lacking.items():
            yield f"{_LABELS[name]} is not counted. {need}"

    def summary(self) -> dict[str, Any]:
        pct, kpa = self.fixed_head or (None, None)
        return {
            **{f"{name}_pct": self.alone_pct.get(name) for name in _LABELS},
            "fixed_head_pct": pct,
            "fixed_head_kpa": kpa,
            "lacking": self.lacking,
        }


class Rival(NamedTuple):
    """A policy that was not simulated, but gains clearly in replay."""

    policy: str
    saving_pct: float
    of: str  # "energy" or "bill"

    def __str__(self) -> str:
        return (
            f"In replay, on ideal machines, {self.policy} takes {self.saving_pct:.1f}% off the "
            f'{self.of}. To try it, write policy = "{self.policy}" under [control].'
        )


@dataclass(frozen=True)
class Expected:
    """Savings are in percent of the compressors' and the fans' energy today."""

    policy: str
    saving_pct: float
    low_pct: float
    high_pct: float
    order_pct: float  # the part that a better order alone would give
    days: int  # that were simulated, each on another plant
    before: Running
    after: Running
    notes: tuple[str, ...] = ()
    measures: Measures = field(default_factory=Measures)
    rival: Rival | None = None

    def yearly_kwh(self, saving_pct: float) -> float:
        return saving_pct / 100 * self.before.mean_kw * YEAR_H

    @property
    def yearly_money(self) -> float | None:
        """What comes off the bill."""
        before, after = self.before.yearly_bill, self.after.yearly_bill
        return None if before is None or after is None else before - after

    @property
    def raises_bill(self) -> bool:
        return (self.yearly_money or 0.0) < 0

    @property
    def fixed_head_pct(self) -> float:
        return self.measures.fixed_head[0] if self.measures.fixed_head else 0.0

    @property
    def worthwhile(self) -> bool:
        """Whether coldshift adds enough to a better order and a fixed head, which need none."""
        added_pct = self.saving_pct - self.order_pct - self.fixed_head_pct
        return added_pct >= WORTH_PCT and not self.raises_bill

    @property
    def head_suffices(self) -> bool:
        return not self.worthwhile and self.fixed_head_pct >= WORTH_PCT

    @property
    def order_suffices(self) -> bool:
        """Twice the least worth having, since it is the difference of two estimates."""
        return not self.worthwhile and self.order_pct >= 2 * WORTH_PCT

    def summary(self) -> dict[str, Any]:
        return {
            "policy": self.policy,
            "saving_pct": self.saving_pct,
            "low_pct": self.low_pct,
            "high_pct": self.high_pct,
            "order_pct": self.order_pct,
            "measures": self.measures.summary(),
            "worthwhile": self.worthwhile,
            "yearly_kwh": self.yearly_kwh(self.saving_pct),
            "yearly_money": self.yearly_money,
            "notes": list(self.notes),
        }
