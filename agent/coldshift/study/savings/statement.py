"""One month's statement: what was used, and what the agent's turns saved of it."""

from typing import Any

import numpy as np

from coldshift.arrays import Floats
from coldshift.study.savings.measure import MeasuredTrial
from coldshift.study.savings.record import PowerRecord
from coldshift.tariff.local_time import local_time, month_label
from coldshift.tariff.margin import at_margin
from coldshift.tariff.month_use import Usage, beyond_first_tiers, usage_of
from coldshift.tariff.rate import Rate
from coldshift_config.durations import HOUR_S, QUARTER_S
from coldshift_config.errors import InputError


def statement(
    record: PowerRecord, trial: MeasuredTrial | None, month: int, timezone: str, rate: Rate | None
) -> dict[str, Any]:
    """`record` may go on beyond the trial. Money is measured as energy is, on power × price, so
    that cooling which was moved to cheaper hours counts."""
    months = local_time(record.times_s + record.spans_s / 2, timezone)[0]
    if month not in months:
        held = f"{month_label(months[0])} to {month_label(months[-1])}" if len(months) else "none"
        raise InputError(f"Nothing is recorded in {month_label(month)}. Give --month from: {held}.")
    part = record.only(months == month)
    hours = part.spans_s / HOUR_S
    found = {
        "month": month_label(month),
        "hours": float(hours.sum()),
        "agent_hours": float(hours[part.on].sum()),
        "used_kwh": float(hours @ part.power_kw),
        "saved_kwh": trial and _saved(trial, trial.record.power_kw, part),
        "peak_kw": _peak_kw(part),
        "agent_peak_kw": _peak_kw(part.only(part.on)),
        "sequencer_peak_kw": _peak_kw(part.only(~part.on)),
        "tariff": rate and rate.name,
        "currency": rate and rate.currency,
        "energy_cost": None,
        "saved_money": None,
    }
    if rate:
        found["energy_cost"] = _energy_cost(part, rate)
        rate = at_margin(rate, _usage(record, rate))
        found["saved_money"] = trial and _saved(trial, _per_hour(trial.record, rate), part)
    return found


def _usage(record: PowerRecord, rate: Rate) -> Usage:
    hours, site_kw = record.spans_s / HOUR_S, record.power_kw + rate.other_kw
    window = np.unique((record.times_s - rate.window_lag_s) // rate.window_s, return_inverse=True)[
        1
    ]
    mean_kw = np.bincount(window, hours * site_kw) / np.bincount(window, hours)
    priced = rate.over(record.times_s + record.spans_s / 2)
    return usage_of(rate, priced, hours, hours * site_kw, mean_kw[window])


def _energy_cost(part: PowerRecord, rate: Rate) -> float:
    """With the recorded power's share of what tiers add to the site's energy."""
    hours, usage = part.spans_s / HOUR_S, _usage(part, rate)
    uses = usage.months.items()  # two, if the statement's time zone is not the plant's
    more = sum(beyond_first_tiers(rate, use, usage.peaks_kw, month) for month, use in uses)
    more_per_kwh = more / (sum(use.kwh for _, use in uses) or 1.0)
    return float(hours @ (_per_hour(part, rate) + more_per_kwh * part.power_kw))


def _per_hour(record: PowerRecord, rate: Rate) -> Floats:
    per_kwh = rate.over(record.times_s + record.spans_s / 2).energy_per_kwh
    if np.isnan(per_kwh).any():
        hours = record.spans_s[np.isnan(per_kwh)].sum() / HOUR_S
        raise InputError(
            f"The tariff has no price for {hours:,.1f} h of the trial or the month. "
            "Add those prices, or leave out --plant."
        )
    return record.power_kw * per_kwh


def _saved(trial: MeasuredTrial, per_hour: Floats, month: PowerRecord) -> dict[str, float] | None:
    """The trial's effect in the month's weather, over the agent's hours."""
    if not (effect := trial.effect(per_hour)):
        return None
    hours, weather = float(month.spans_s[month.on].sum()) / HOUR_S, 0.0
    known = month.on & ~np.isnan(month.weather)
    if (climate := trial.terms.climate) and known.any():
        scaled = climate.scaled(month.weather[known])
        weather = float(np.average(scaled, weights=month.spans_s[known]))
    change, half = effect.at(weather)
    return {
        "best": -change * hours,
        "low": (-change - half) * hours,
        "high": (half - change) * hours,
    }


def _peak_kw(record: PowerRecord) -> float | None:
    """The highest mean of a quarter hour, or of a row if that is longer."""
    if not len(record.times_s):
        return None
    quarter = np.unique(record.times_s // QUARTER_S, return_inverse=True)[1]
    spans_s = np.bincount(quarter, record.spans_s)
    means_kw = np.bincount(quarter, record.spans_s * record.power_kw) / spans_s
    return float(means_kw[spans_s >= spans_s.max() / 2].max())
