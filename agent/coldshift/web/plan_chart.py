"""The plan's two charts, as shapes in a square of 100 by 100."""

from typing import NamedTuple

from coldshift.service.status.fields import Status
from coldshift.web.words import Words
from coldshift_config.durations import HOUR_S, QUARTER_S

TICK_EVERY_H = 6


class PlanChart(NamedTuple):
    top_kw: float
    power: str  # SVG paths
    cap: str
    store: str
    costly: list[tuple[float, float, float]]  # left, width, and from 0 to 1 how costly
    prices: tuple[float, float]
    ticks: list[tuple[float, str]]


def plan_chart(status: Status, words: Words) -> PlanChart | None:
    now_s: float = status["utc_s"]
    slots = [s for s in (status.get("plan") or {}).get("slots", ()) if s["to_utc_s"] > now_s]
    if not slots:
        return None
    span_s: float = slots[-1]["to_utc_s"] - now_s

    def x(utc_s: float) -> float:
        return round(100 * max(utc_s - now_s, 0) / span_s, 1)

    def y(value: float, top: float) -> float:
        return round(100 - 100 * min(max(value / top, 0), 1), 1)

    top_kw = 1.1 * max(1.0, *(max(s["power_kw"], s["cap_kw"] or 0) for s in slots))
    least, most = (pick(slot["per_kwh"] for slot in slots) for pick in (min, max))
    capacity_kwh = status["capacity_kwh"]
    power, cap, store, costly = "M0 100", "", f"M0 {y(status['stored_kwh'] or 0, capacity_kwh)}", []
    for slot in slots:
        left, right = x(slot["from_utc_s"]), x(slot["to_utc_s"])
        power += f"V{y(slot['power_kw'], top_kw)}H{right}"
        store += f"L{right} {y(slot['stored_kwh'], capacity_kwh)}"
        if slot["cap_kw"] is not None:
            cap += f"M{left} {y(slot['cap_kw'], top_kw)}H{right}"
        if slot["per_kwh"] > least:
            share = (slot["per_kwh"] - least) / (most - least)
            costly.append((left, round(right - left, 1), round(share, 2)))
    # Some zones' hours begin at a half or a quarter.
    quarters_s = range(
        int(now_s // QUARTER_S + 1) * QUARTER_S, int(now_s + span_s - HOUR_S), QUARTER_S
    )
    clocks = ((x(time_s), words.moment(time_s, "%H:%M")) for time_s in quarters_s)
    ticks = [
        (at, clock)
        for at, clock in clocks
        if at > 3 and clock.endswith(":00") and int(clock[:2]) % TICK_EVERY_H == 0
    ]
    return PlanChart(top_kw, power + "V100Z", cap, store, costly, (least, most), ticks)
