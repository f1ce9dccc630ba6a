"""The bills of several ways of running one history, beside the least possible."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from coldshift.arrays import Floats
from coldshift.control.model.plant import Model
from coldshift.readers.series import Steps
from coldshift.study.least_bill import least_bill
from coldshift.tariff.bill import Bill, bill
from coldshift.tariff.local_time import clock_text
from coldshift.tariff.rate import PriceSeries, Rate
from coldshift.tariff.slots import slots_of
from coldshift_config.errors import InputError
from coldshift_config.schema.plant import Plant


@dataclass(frozen=True)
class Bills:
    rate: Rate
    methods: dict[str, Bill]
    least: Bill  # has the same months as each method's

    def above_least(self, method: str) -> float | None:
        """As a share. None where the least is nothing, or a credit."""
        return self.methods[method].total / self.least.total - 1 if self.least.total > 0 else None

    @property
    def whose(self) -> str:
        return "The site's" if self.rate.other_kw else "The compressors'"

    @property
    def parts(self) -> list[str]:
        """The fields of a bill that are worth showing."""
        standing = self.rate.fixed.amount or self.rate.minimums
        return ["energy", "demand", *(["fixed"] if standing else []), "total"]

    @property
    def notes(self) -> list[str]:
        """What a reader must know about the months and prices."""
        notes = []
        if parts := [month.label for month in self.least.months if month.peaks and not month.whole]:
            notes.append(
                f"The history covers only part of {', '.join(parts)}. "
                "A part month pays its demand charges in full, on the peaks in that part."
            )
        if self.rate.other_kw:
            notes.append(
                f"Every bill counts {self.rate.other_kw:,.0f} kW for the rest of the site."
            )
        elif self.rate.is_tiered or self.rate.has_floor:
            notes.append(
                "Tiers and ratchets go by the whole meter. If the compressors share theirs, "
                "give [tariff] the rest of the site as other_load."
            )
        if self.rate.is_tiered:
            notes.append("With tiers, the least possible bill is the least that was found.")
        if hours := self.least.unpriced_hours:
            share = hours / sum(month.hours for month in self.least.months)
            notes.append(
                f"{hours:,.1f} h of the history ({share:.1%}) have no price. "
                "The energy used then is left out of every bill."
            )
        return notes

    def summary(self) -> dict[str, Any]:
        return {
            "tariff": self.rate.name,
            "currency": self.rate.currency,
            "methods": {
                name: {**each.summary(), "above_least": self.above_least(name)}
                for name, each in self.methods.items()
            },
            "least": self.least.summary(),
            "unhonoured": list(self.rate.unhonoured),
            "notes": self.notes,
        }


def bills(plant: Plant, rate: Rate, steps: Steps, power_kw: Mapping[str, Floats]) -> Bills:
    """`power_kw` has each method's power in each step."""
    check_prices_cover(rate, steps)
    return Bills(
        rate,
        {name: bill(rate, steps.times_s, steps.step_s, kw) for name, kw in power_kw.items()},
        least_bill(Model(plant).curves_in_service, plant.store, rate, steps),
    )


def check_prices_cover(rate: Rate, steps: Steps) -> None:
    """Raises InputError unless some of the history has a price."""
    if not isinstance(rate.energy, PriceSeries):
        return
    if np.isnan(slots_of(rate, steps.times_s, steps.step_s).priced.energy_per_kwh).all():
        prices, history = (
            " to ".join(clock_text(time_s, rate.timezone) for time_s in span_s)
            for span_s in (rate.energy.times_s[[0, -1]], steps.times_s[[0, -1]] + [0, steps.step_s])
        )
        raise InputError(
            f"{rate.name}: the prices cover none of the history. They run from {prices}, and the "
            f"history from {history}. Give prices for that time, or remove [tariff]."
        )
