"""The plant's recent load, hour by hour."""

from typing import NamedTuple

from coldshift_config.durations import HOUR_S

KEPT_HOURS = 15 * 24


class LoadHistory(NamedTuple):
    hourly_kw: tuple[float, ...] = ()  # whole hours, the oldest first, up to `hour`
    hour: int = 0  # the present one, counted from 1970
    sum_kw: float = 0.0
    samples: int = 0


def remember(
    past: LoadHistory, utc_s: float, load_kw: float, kept_hours: int = KEPT_HOURS
) -> LoadHistory:
    hourly_kw, hour, sum_kw, samples = past
    now = int(utc_s // HOUR_S)
    if now == hour:
        return LoadHistory(hourly_kw, hour, sum_kw + load_kw, samples + 1)
    if not samples or abs(now - hour) > kept_hours:
        return LoadHistory((), now, load_kw, 1)
    kept = [*hourly_kw, sum_kw / samples]
    # Missed hours repeat the day before, which keeps the time of day in line.
    for _ in range(now - hour - 1):
        kept.append(kept[-24] if len(kept) >= 24 else kept[-1])
    if now < hour:  # the clock was set back
        del kept[now - hour - 1 :]
    return LoadHistory(tuple(kept[-kept_hours:]), now, load_kw, 1)


def repeated(past: LoadHistory, load_kw: float, count: int) -> LoadHistory:
    """With that many more samples in the present hour."""
    hourly_kw, hour, sum_kw, samples = past
    return LoadHistory(hourly_kw, hour, sum_kw + count * load_kw, samples + count)
