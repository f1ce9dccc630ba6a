"""Reads a load history from a CSV file with a header, a time column and a load column."""

import csv
import math
import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np

from coldshift.study.hints import NO_HINTS, Hints
from coldshift.study.reading.request import Log, Wanted
from coldshift.study.series import History
from coldshift_config.errors import InputError
from coldshift_config.units import Kind, parse_unit


def read_log(
    path: Path, wanted: Mapping[str, Wanted], hints: Hints = NO_HINTS, *, needs_time: bool = True
) -> Log:
    """Columns side by side. `hints.unit` and `hints.scale` are the caller's to apply."""
    header, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
    values = {}
    for key, want in wanted.items():
        name = want.column or header[-1]
        if name not in header:
            raise InputError(f"{path}: give {want.flag} one of: {', '.join(header)}.")
        values[key] = np.array([float(row[header.index(name)] or "nan") for row in rows])
        if want.kind:
            named = re.split(r"[_ (]", name.rstrip(")"))[1:]
            unit = parse_unit(want.unit or (named or [want.usual_unit or ""])[-1], want.kind)
            values[key] = values[key] * unit.scale + unit.offset
    if not needs_time:
        return Log(None, values)
    zone = ZoneInfo(hints.timezone or "UTC")
    stamps = [datetime.fromisoformat(row[0]) for row in rows]
    return Log(np.array([s.replace(tzinfo=s.tzinfo or zone).timestamp() for s in stamps]), values)


def read_history(path: Path, column: str | None = None, hints: Hints = NO_HINTS) -> History:
    timezone, unit, scale = hints.timezone or "UTC", hints.unit, hints.scale
    try:
        header, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
    except (OSError, ValueError, csv.Error) as error:
        raise InputError(f"{path}: cannot be read: {error}. Give a CSV file in UTF-8.") from None
    if column is None and len(header) == 2:
        column = header[1]
    if column not in header[1:]:
        raise InputError(f"{path}: name the load with --column, one of: {', '.join(header[1:])}.")
    try:
        to_kw = parse_unit(unit or re.split(r"[_ (]", column.rstrip(")"))[-1], Kind.POWER)
    except ValueError as error:
        raise InputError(f'{path}: column "{column}" {error} Give it with --unit.') from None
    if not 0 < scale < math.inf:
        raise InputError(f"--scale {scale} is not a positive number. Give one, such as 0.1.")

    zone, at, samples = ZoneInfo(timezone), header.index(column), {}
    for line, row in enumerate(rows, start=2):
        if len(row) > at and row[at].strip():
            try:
                stamp, value = datetime.fromisoformat(row[0].strip()), float(row[at])
            except ValueError as error:
                raise InputError(f"{path}: line {line}: {error}. Mend or remove it.") from None
            if math.isfinite(value):
                time_s = stamp.replace(tzinfo=stamp.tzinfo or zone).timestamp()
                samples[time_s] = max(to_kw.to_inside(value) * scale, 0.0)
    if len(samples) < 2:
        raise InputError(f"{path}: has fewer than two values of load. Give a longer history.")
    times_s, load_kw = np.array(sorted(samples.items())).T
    dropped = len(rows) - len(samples)
    notes = (f"left out {dropped} blank or repeated rows",) if dropped else ()
    return History(times_s, load_kw, notes)
