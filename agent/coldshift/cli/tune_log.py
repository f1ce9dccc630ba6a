"""Reads the log from which `tune` measures the store."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from coldshift.cli import options
from coldshift.cli.histories import load_history, print_notes
from coldshift.readers.hints import Hints
from coldshift.readers.log import read_log
from coldshift.readers.request import Wanted
from coldshift.readers.series import LoadSeries
from coldshift.study.tune.balance import Balance, StoreLog, wild
from coldshift.study.tune.store import Figure, StoreEstimate, estimate_store
from coldshift.study.tune.variants import SUPPOSED_LOSS
from coldshift_config.display import Display
from coldshift_config.errors import InputError
from coldshift_config.schema.fields import ABSOLUTE_ZERO_C
from coldshift_config.schema.plant import Plant, Store
from coldshift_config.units import Kind, named_quantity

COVERED_SHARE = 0.5  # of the band: a log that covers less is stretched to it, and says so

Band = tuple[float, float]  # cold and warm, in °C


class LogFlags(NamedTuple):
    temperature: str | None
    cooling: str | None
    temperature_unit: str | None
    warm: str | None
    cold: str | None


@dataclass(frozen=True)
class StoreFromLog:
    estimate: StoreEstimate
    band_c: Band | None
    store: Store | None  # None unless the log supports a capacity
    history: LoadSeries
    notes: tuple[str, ...]

    def figures(self) -> dict[str, Figure | None]:
        per_k, band_c = self.estimate.kwh_per_k, self.band_c
        capacity = per_k.times(band_c[1] - band_c[0]) if per_k and band_c and self.store else None
        return {
            "kwh_per_k": per_k,
            "capacity_kwh": capacity,
            "loss_per_h": self.estimate.loss_per_h,
        }


def study_log(
    path: Path, plant: Plant, flags: LogFlags, column: str | None, hints: Hints
) -> StoreFromLog:
    if not (flags.temperature and flags.cooling):
        raise InputError("to measure the store, give both --temperature NAME and --cooling NAME.")
    if plant.rooms and (flags.warm or flags.cold or not plant.store):
        raise InputError(
            "with rooms, the band runs from their usual to their cold. State those for a room "
            "that stores, and leave out --warm and --cold."
        )
    band_c = _band(plant, flags)
    log, read_notes = _read(path, plant, flags, column, hints)
    history = load_history(path, plant, column, hints) if column else None
    print_notes(path, [line for line in read_notes if not history or line not in history.notes])
    estimate = estimate_store(log)
    store, remarks = _store(estimate, plant, band_c)
    if history is None:
        per_k = estimate.kwh_per_k.value if estimate.kwh_per_k else 0.0
        history = _implied_load(path, log, per_k)
        less = ", less what went into the store," if per_k else ""
        remarks.append(
            f"The load that is replayed is the cooling{less} smoothed over an hour. "
            "If the file has the load itself, name it with --column."
        )
    return StoreFromLog(estimate, band_c, store, history, (*estimate.notes, *remarks))


def _read(
    path: Path, plant: Plant, flags: LogFlags, column: str | None, hints: Hints
) -> tuple[StoreLog, tuple[str, ...]]:
    scale = options.positive("--scale", abs(hints.scale))
    wanted = {
        "temperature": Wanted(
            flags.temperature,
            Kind.TEMPERATURE,
            "--temperature",
            flags.temperature_unit,
            unit_flag="--temperature-unit",
        ),
        "cooling": Wanted(flags.cooling, Kind.POWER, "--cooling", hints.unit, scale=hints.scale),
    }
    if column and column != flags.cooling:
        wanted["load"] = Wanted(column, Kind.POWER, "--column", hints.unit, scale=hints.scale)
    log = read_log(path, wanted, hints.or_timezone(plant.site.timezone))
    flows_kw = [scale * log.values[key] for key in ("cooling", "load") if key in wanted]
    failed, notes = wild(log.values["temperature"]), log.notes
    if failed.any():
        notes += (f"temperatures far from all the others are left out: {failed.sum():,}",)
    temperature_c = np.where(failed, np.nan, log.values["temperature"])
    return StoreLog(np.asarray(log.times_s), temperature_c, *flows_kw), notes


def _implied_load(path: Path, log: StoreLog, kwh_per_k: float) -> LoadSeries:
    if min(np.isfinite(each).sum() for each in log.columns) >= 2:
        history = Balance(log).implied_load(kwh_per_k)
        if len(history.times_s) >= 2:
            return history
    raise InputError(f"{path}: too few rows have both temperature and cooling. Give a longer log.")


def _band(plant: Plant, flags: LogFlags) -> Band | None:
    store = plant.store
    cold_c = _celsius("--cold", flags.cold, store.cold_c if store else None)
    warm_c = _celsius("--warm", flags.warm, store.warm_c if store else None)
    if cold_c is None and warm_c is None:
        return None
    if cold_c is None or warm_c is None or not ABSOLUTE_ZERO_C < cold_c < warm_c - 1e-3:
        raise InputError("give both --warm and --cold, with --cold the lower.")
    return cold_c, warm_c


def _celsius(flag: str, text: str | None, stated_c: float | None) -> float | None:
    return stated_c if text is None else named_quantity(flag, text, Kind.TEMPERATURE)


def _store(
    estimate: StoreEstimate, plant: Plant, band_c: Band | None
) -> tuple[Store | None, list[str]]:
    if estimate.seen_c is None:
        return None, []
    if band_c is None:
        return None, ["For a capacity, give the product's limits with --warm and --cold."]
    (cold_c, warm_c), (least_c, most_c) = band_c, estimate.seen_c
    degrees = Display.of(plant.display_units).temperature
    seen = f"The log covers {degrees.number(least_c)} to {degrees(most_c)}, "
    seen += f"and the band {degrees.number(cold_c)} to {degrees(warm_c)}"
    covered_k = min(warm_c, most_c) - max(cold_c, least_c)
    if covered_k < cold_c - warm_c:
        return None, [f"{seen}: too far off for a capacity. Check the column and its unit."]
    notes = []
    if covered_k < COVERED_SHARE * (warm_c - cold_c):
        notes.append(f"{seen}. The rest of the band is taken to hold as much for each kelvin.")
    if not estimate.loss_per_h:
        loss = "the plant file's" if plant.store else f"a guess, {SUPPOSED_LOSS}"
        notes.append(f"The loss that is used is not measured: it is {loss}.")
    if not plant.rooms:
        notes.append("This does not measure cold_penalty.")
    return estimate.store(plant.store, band_c), notes
