"""A record from any file with a column of power, and one of who was in control."""

from pathlib import Path

import numpy as np

from coldshift.readers.hints import Hints
from coldshift.readers.log import read_log
from coldshift.readers.request import Wanted
from coldshift.study.savings.record import PowerRecord, record_of, spans_of
from coldshift_config.errors import InputError
from coldshift_config.units import Kind, duration_s


def read_record(
    path: Path, power: str, control: str, weather: str | None, hints: Hints
) -> tuple[PowerRecord, tuple[str, ...]]:
    """Also returns the reader's notes."""
    if len({power, control, weather}) < 3:
        raise InputError("--power, --control and --weather must each name a column of its own.")
    if not 0 < hints.scale < 1e12:
        raise InputError(f"--scale {hints.scale:g} is out of range. Give a number above 0.")
    wanted = {"control": Wanted(control, None, "--control", switch=True)}
    if weather:
        wanted["weather"] = Wanted(weather, None, "--weather")
    power_kw = Wanted(power, Kind.POWER, "--power", hints.unit, usual_unit="kW")
    log = read_log(path, {"power": power_kw, **wanted}, hints)
    times_s, used, turn = log.times_s, log.values["power"] * hints.scale, log.values["control"]
    if times_s is None or np.count_nonzero(~np.isnan(used + turn)) < 2:
        raise InputError(f"{path}: has fewer than two rows with both columns. Give a longer file.")
    if len(odd := turn[(turn < 0) | (turn > 1)]):
        raise InputError(
            f'{path}: "{control}" holds {odd[0]:g}. '
            "Give --control a column of on and off, true and false, or 1 and 0."
        )
    spans_s = spans_of(times_s, duration_s("--hold", hints.hold, "h") if hints.hold else None)
    outside = log.values.get("weather", np.full(len(times_s), np.nan))
    return record_of(times_s, spans_s, used, turn, outside), log.notes
