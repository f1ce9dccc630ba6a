"""The public API, for notebooks. Import it from `coldshift`."""

from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from coldshift.arrays import Floats
from coldshift.closed_loop import with_expected
from coldshift.readers import log, series
from coldshift.readers.hints import DateOrder, DecimalMark, Hints, StampsMark
from coldshift.study import compare as comparing
from coldshift.study import comparison
from coldshift.study import replay as replaying
from coldshift.study.appraisal import appraise
from coldshift.study.bills import check_prices_cover
from coldshift.study.dispatch import Dispatch as Dispatch
from coldshift.study.dispatch import dispatch as dispatch
from coldshift.study.historian import reading
from coldshift.study.historian.record import PlantHistory
from coldshift.study.historian.today import as_it_ran
from coldshift.tariff.loading import load_rate
from coldshift_config import loader
from coldshift_config.errors import InputError as InputError
from coldshift_config.schema.plant import Plant as Plant
from coldshift_config.schema.plant import PolicyName
from coldshift_config.units import duration_s


@dataclass(frozen=True, eq=False)
class History:
    """Samples of a cooling load in kW, by times that have a zone. Each holds until the next."""

    load_kw: "pd.Series[float]" = field(repr=False)
    notes: tuple[str, ...] = ()
    name: str = "a history"
    _hold_s: float | None = field(default=None, repr=False)
    _ran: PlantHistory | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Replay:
    mean_kw: float
    summary: dict[str, Any]  # as `coldshift replay --json` prints it
    schedule: pd.DataFrame = field(repr=False)  # as `--schedule` writes it


@dataclass(frozen=True, eq=False)
class Comparison:
    table: pd.DataFrame  # a row for each method
    summary: dict[str, Any] = field(repr=False)  # as `coldshift compare --json` prints it
    _of: tuple[Plant, History, comparison.ComparedMethods] = field(repr=False)

    def report(self) -> str:
        """The HTML that `coldshift compare --report` writes."""
        from coldshift.study.report import render_report

        plant, history, found = self._of
        return render_report(plant, found, history.name, history.notes)


def load_plant(path: str | PathLike[str]) -> Plant:
    """Reads and checks a plant file."""
    return loader.load_plant(Path(path))


def read_history(
    path: str | PathLike[str],
    *,
    plant: Plant | None = None,
    column: str | None = None,
    unit: str | None = None,
    scale: float = 1.0,
    timezone: str | None = None,
    time_column: str | None = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    tag_column: str | None = None,
    good_quality: str | None = None,
    hold: str | None = None,
    stamps: StampsMark | None = None,
    first_date: str | None = None,
) -> History:
    """The keywords are the commands' flags. With no offset or `timezone`, times are the plant's."""
    _check_choice("date_order", date_order, DateOrder)
    _check_choice("decimal", decimal, DecimalMark)
    _check_choice("stamps", stamps, StampsMark)
    hints = Hints(
        unit=unit,
        scale=scale,
        timezone=timezone,
        time_column=time_column,
        date_order=date_order,
        decimal=decimal,
        separator=separator,
        encoding=encoding,
        sheet=sheet,
        tag_column=tag_column,
        good_quality=good_quality,
        hold=hold,
        stamps=stamps,
        first_date=first_date,
    )
    if plant:
        found = reading.read_history(Path(path), plant, column, hints)
    else:
        found = log.read_history(Path(path), column, hints)
    times = _times(found.times_s, plant.site.timezone if plant else timezone or "UTC")
    load_kw = pd.Series(found.load_kw, times, name="load_kw")
    ran = found if isinstance(found, PlantHistory) else None
    return History(load_kw, found.notes, Path(path).name, found.hold_s, ran)


def replay(
    plant: Plant, history: History, policy: PolicyName | None = None, *, step: str = "1min"
) -> Replay:
    """Runs the history through the controller, on ideal machines."""
    _check_choice("policy", policy, PolicyName)
    steps, rate = _steps(history, step), load_rate(plant) if plant.tariff else None
    if rate:
        check_prices_cover(rate, steps)
    plant = as_it_ran(plant, history._ran)
    result = replaying.replay(plant, steps, policy, rate=rate)
    summary = appraise(plant, rate, result).summary()
    times = _times(steps.times_s, plant.site.timezone)
    return Replay(result.mean_kw, summary, pd.DataFrame(result.columns(), times))


def compare(plant: Plant, history: History, *, step: str = "1min") -> Comparison:
    """Every method on one history."""
    found = comparing.compare(plant, _steps(history, step), history=history._ran)
    found = with_expected(plant, found)
    summary = found.summary()
    table = pd.DataFrame.from_dict(summary["methods"], orient="index").rename_axis("method")
    return Comparison(table, summary, (plant, history, found))


def _check_choice(name: str, value: str | None, choices: object) -> None:
    if value is not None and value not in get_args(choices):
        raise InputError(f'{name} "{value}" is not known. Give {", ".join(get_args(choices))}.')


def _times(times_s: Floats, zone: str) -> pd.DatetimeIndex:
    microseconds = np.round(times_s * 1e6).astype("datetime64[us]")
    return pd.DatetimeIndex(microseconds, name="time").tz_localize("UTC").tz_convert(zone)


def _steps(history: History, step: str) -> series.Steps:
    if not isinstance(history, History):
        raise TypeError("history must be a coldshift.History. Wrap a Series in History(...).")
    load_kw = history.load_kw.dropna().sort_index()
    times, values_kw = load_kw.index, np.asarray(load_kw, np.float64)
    if not isinstance(times, pd.DatetimeIndex) or times.tz is None:
        raise InputError("the history needs an index of times with a zone. Use tz_localize().")
    if len(times) < 2 or times.has_duplicates or times.hasnans:
        raise InputError("the history needs two values or more, each at a time of its own.")
    if not (np.isfinite(values_kw) & (values_kw >= 0)).all():
        raise InputError("the history has a negative or infinite load. Clip it, or drop it.")
    step_s = duration_s("step", step, "min")
    times_s = np.asarray((times - pd.Timestamp(0, tz="UTC")).total_seconds(), np.float64)
    return series.LoadSeries(times_s, values_kw, hold_s=history._hold_s).steps(step_s)
