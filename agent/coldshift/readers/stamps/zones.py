"""From the time on a wall clock to seconds since 1970."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from coldshift.arrays import Floats, Ints
from coldshift.readers.wording import WARNING, quoted, words_of
from coldshift_config.durations import DAY_S

# Hours east of Greenwich, for the abbreviations that have one meaning.
_HOURS_OF = {
    name: hours
    for hours, names in {
        -10: "HST", -9: "AKST", -8: "AKDT", -7: "PDT MST", -6: "MDT", -5: "EST", -4: "EDT",
        -3.5: "NST", -3: "ADT BRT", -2.5: "NDT", 0: "Z UT UTC GMT WET", 1: "CET MEZ WEST WAT",
        2: "CEST MESZ EET SAST CAT", 3: "EEST MSK EAT", 5: "PKT", 7: "WIB", 8: "AWST HKT SGT",
        9: "JST KST", 9.5: "ACST", 10: "AEST", 10.5: "ACDT", 11: "AEDT", 12: "NZST", 13: "NZDT",
    }.items()
    for name in names.split()
}  # fmt: skip
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def zone_in_header(header: str) -> tzinfo | None:
    """As in "Time (UTC)", "Date Time, GMT-05:00" or "Time [Europe/Berlin]"."""
    if offset := re.search(r"(?:UTC|GMT) ?([+-])(1[0-4]|0?\d):?([0-5]\d)?\b", header):
        minutes = 60 * int(offset[2]) + int(offset[3] or 0)
        return timezone(timedelta(minutes=int(f"{offset[1]}{minutes}")))
    for name in re.findall(r"[A-Z][a-z]+/[\w/]+", header):
        if name in _zone_names():
            return ZoneInfo(name)
    return UTC if {"utc", "gmt", "zulu"} & set(words_of(header)) else None


def mentions_zone(text: str) -> bool:
    """Such words are too loose to act on: "(UTC-06:00) Central Time" has summer time."""
    named = set(re.findall(r"\b[A-Z]{3,4}\b", text)) & {
        *_HOURS_OF,
        "CST",
        "CDT",
        "PST",
        "BST",
        "IST",
    }
    return bool(named - {"WEST", "WET"} or re.search("time ?zone|zeitzone", text, re.IGNORECASE))


def zone_meant(
    name: str, others: list[str], plant_zone: tzinfo, wall_s: float, notes: list[str]
) -> tzinfo:
    """What a stamp means by a name such as CST. `others` are the names in the other stamps."""
    if "/" in name and name in _zone_names():
        return ZoneInfo(name)
    short = "".join(word[0] for word in name.split()) if " " in name else name.upper()
    if short in _HOURS_OF and " " not in name:
        return timezone(timedelta(hours=_HOURS_OF[short]))
    if short == "PST" and "PDT" in others:
        return timezone(timedelta(hours=-8))
    notes.append(
        f"{WARNING}the zone {quoted(name)} has no single meaning, so it is read in the time zone "
        f"{plant_zone}. If that is wrong, give --timezone"
    )
    for days in range(0, 365, 30):
        moment = (_EPOCH + timedelta(days, wall_s)).astimezone(plant_zone)
        if moment.tzname() == short:
            return timezone(moment.utcoffset() or timedelta())
    return plant_zone


def both_readings(wall_s: Floats, zone: tzinfo) -> tuple[Floats, Floats]:
    """Each time before and after a change of the clocks. Elsewhere the two are the same.

    The second is the later one in a repeated hour, and the earlier one in a skipped hour.
    """
    days, day_of = np.unique(wall_s // DAY_S, return_inverse=True)
    dawn_s, dusk_s = (_offsets_s((days + shift) * DAY_S, zone, 0) for shift in (-0.25, 1.25))
    first_s = wall_s - dawn_s[day_of]
    second_s = first_s.copy()
    near = np.flatnonzero((dawn_s != dusk_s)[day_of])
    minutes, minute_of = np.unique(wall_s[near] // 60, return_inverse=True)
    for fold, times_s in enumerate((first_s, second_s)):
        times_s[near] = wall_s[near] - _offsets_s(60 * minutes, zone, fold)[minute_of]
    return first_s, second_s


def unfolded(first_s: Floats, second_s: Floats, values: Floats) -> Floats:
    """Tells the two passes through autumn's repeated hour apart, by the order of the rows."""
    times_s = first_s.copy()
    rows = np.flatnonzero(second_s > first_s)
    if np.sign(np.diff(first_s)).sum() < 0:
        rows = rows[::-1]
    autumn = (first_s[rows] - first_s[rows].min(initial=np.inf) + 100 * DAY_S) // (365.25 * DAY_S)
    for each in np.unique(autumn):
        hour = rows[autumn == each]
        again = hour[_second_pass(first_s[hour], values[hour])]
        times_s[again] = second_s[again]
    return times_s


def _second_pass(times_s: Floats, values: Floats) -> Ints:
    steps_s = np.diff(times_s)
    if (steps_s < 0).sum() == 1 and steps_s.all():
        back = int(steps_s.argmin()) + 1
        return np.arange(back, len(times_s))
    # Sorted, shuffled or doubled rows: of those with one stamp, the first value is the first pass.
    rows_at: dict[float, list[int]] = {}
    for row, time_s in enumerate(times_s.tolist()):
        rows_at.setdefault(time_s, []).append(row)
    again = [
        [row for row in later if values[row] != values[first]] or later
        for first, *later in rows_at.values()
    ]
    return np.array([row for rows in again for row in rows], dtype=np.int64)


def _offsets_s(wall_s: Floats, zone: tzinfo, fold: int) -> Floats:
    moments = (_EPOCH + timedelta(seconds=each) for each in wall_s.tolist())
    offsets = (moment.replace(tzinfo=zone, fold=fold).utcoffset() for moment in moments)
    return np.array([(offset or timedelta()).total_seconds() for offset in offsets])


@cache
def _zone_names() -> set[str]:
    return available_timezones()
