"""The rooms' temperatures today and with coldshift, as the closed loop found them."""

from typing import NamedTuple

import numpy as np

from coldshift.study.expected import Expected
from coldshift.study.report.drawing import GOOD, GREY, Json, axis, figure, line
from coldshift.study.report.tables import degrees
from coldshift_config.display import Measure
from coldshift_config.schema.plant import Plant

_MARGIN = 0.04  # of a row's width, beyond what it shows
_MINUTES_A_POINT = 5


class RoomRow(NamedTuple):
    name: str
    limits_c: tuple[float, float]  # cold and warm
    before_c: tuple[float, float, float]  # the coldest, the mean and the warmest
    after_c: tuple[float, float, float]
    stores: bool

    @property
    def leaves_band(self) -> bool:
        """Further than it does today."""
        (cold_c, warm_c), before, after = self.limits_c, self.before_c, self.after_c
        return after[0] < min(cold_c, before[0]) - 0.1 or after[2] > max(warm_c, before[2]) + 0.1

    def place_pct(self, value_c: float) -> float:
        shown = (*self.limits_c[not self.stores :], *self.before_c, *self.after_c)
        share = (value_c - min(shown)) / (max(shown) - min(shown) or 1.0)
        return round(100 * (_MARGIN + (1 - 2 * _MARGIN) * max(share, 0.0)), 1)


def rows(plant: Plant, found: Expected) -> list[RoomRow]:
    before, after = found.before.rooms_c, found.after.rooms_c
    return [
        RoomRow(
            each.name, (each.cold_c, each.warm_c), before[each.name], after[each.name], each.stores
        )
        for each in plant.rooms
    ]


def typical_day(plant: Plant, found: Expected, temperature: Measure) -> Json:
    """The mean of the rooms that store, or of all where none does."""
    used = [at for at, room in enumerate(plant.rooms) if room.stores] or range(len(plant.rooms))
    traces = []
    for name, running, colour in (
        ("Today", found.before, GREY),
        ("With coldshift", found.after, GOOD),
    ):
        air_c = running.typical_day_c[::_MINUTES_A_POINT, list(used)].mean(axis=1)
        hours = np.arange(len(air_c)) * _MINUTES_A_POINT / 60
        traces.append(line(name, hours, [temperature.unit.from_inside(c) for c in air_c], colour))
    return figure(
        traces, axis("Hours"), axis(f"Air, {degrees(temperature.symbol)}", rangemode="normal")
    )
