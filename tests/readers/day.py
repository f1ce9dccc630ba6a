"""One made-up day, hour by hour, to be written in many forms."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

CHICAGO = ZoneInfo("America/Chicago")
TIMES = [datetime(2023, 6, 13, tzinfo=CHICAGO) + timedelta(hours=hour) for hour in range(24)]
LOADS_KW = [2500.5 + 100 * hour for hour in range(24)]


def german(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


def day(header, row):
    """`row` is a format of the time `t`, the load `kw` and others, or a function of t and kw."""

    def line(t, kw):
        if callable(row):
            return row(t, kw)
        return row.format(
            t=t,
            kw=kw,
            iso=f"{t:%Y-%m-%d %H:%M}",
            utc=t.astimezone(ZoneInfo("UTC")),
            unix=int(t.timestamp()),
            excel=45090 + t.hour / 24,
            de=german(kw),
            n=t.hour,
        )

    return [*([header] if header else []), *map(line, TIMES, LOADS_KW)]


def assert_the_day(history):
    assert history.times_s.tolist() == [time.timestamp() for time in TIMES]
    assert history.load_kw == pytest.approx(LOADS_KW)


def said(history):
    return "\n".join(history.notes)
