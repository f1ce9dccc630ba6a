"""`savings`."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
import typer

from coldshift.cli import options
from coldshift.cli.commands.status_and_export import DryRun, Live, Shadow, StateDir, reader_for
from coldshift.cli.histories import print_notes, with_hints
from coldshift.cli.text.output import print_json, say
from coldshift.cli.text.savings import savings_text
from coldshift.readers.hints import Hints
from coldshift.service.journal import JournalReader, RunKind
from coldshift.study.savings.blocks import as_assigned
from coldshift.study.savings.measure import MeasuredTrial
from coldshift.study.savings.record import PowerRecord, record_of, spans_of
from coldshift.study.savings.statement import statement
from coldshift.tariff.loading import load_rate
from coldshift_config.errors import InputError
from coldshift_config.loader import load_plant


class _Found(NamedTuple):
    record: PowerRecord
    trial: MeasuredTrial | None
    timezone: str
    about: dict[str, Any]


def _column(text: str) -> Any:
    return typer.Option(metavar="COL", help=text)


@with_hints
def savings(
    source: Annotated[
        Path | None, typer.Argument(metavar="SOURCE", help="A state folder, or a meter's log.")
    ] = None,
    power: Annotated[str | None, _column("The column of the power, or of each row's kWh.")] = None,
    control: Annotated[str | None, _column("The one that is on in coldshift's turns.")] = None,
    weather: Annotated[str | None, _column("That of the wet bulb or the outside air.")] = None,
    month: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="Add this month's statement.")
    ] = None,
    plant_file: Annotated[
        Path | None, typer.Option("--plant", metavar="PLANT", help="Its tariff prices the month.")
    ] = None,
    state_dir: StateDir = None,
    dry_run: DryRun = False,
    shadow: Shadow = False,
    live: Live = False,
    as_json: options.AsJson = False,
    *,
    hints: Hints,
) -> None:
    """Measure what was saved, from turns taken with the plant's sequencer."""
    number = None if month is None else _month(month)
    plant = load_plant(plant_file) if plant_file else None
    if source and not source.is_dir() and (source.exists() or control):
        zoned = hints.or_timezone(plant.site.timezone) if plant else hints
        found = _from_file(source, power, control, weather, zoned)
    elif control:
        raise InputError("--control is for a file. Give the file, or leave the flag out.")
    else:
        kinds: dict[RunKind, bool] = {"dry": dry_run, "shadow": shadow, "live": live}
        found = _from_journal(reader_for(source, state_dir, kinds), power, weather)
    result = (found.trial.summary() if found.trial else _UNMEASURED) | found.about
    if number is not None:
        rate = load_rate(plant) if plant else None
        result["statement"] = statement(found.record, found.trial, number, found.timezone, rate)
    if as_json:
        print_json(result)
    else:
        say(savings_text(result))


_UNMEASURED = dict.fromkeys(("saving_pct", "low_pct", "high_pct")) | {
    "method": "estimate",
    "known": False,
}


def _month(text: str) -> int:
    if not (found := re.fullmatch(r"([0-9]{4})-(0?[1-9]|1[0-2])", text.strip())):
        raise InputError(f'--month "{text}" is not a month. Write it like 2026-07.')
    return 12 * int(found[1]) + int(found[2]) - 1


def _from_file(
    path: Path, power: str | None, control: str | None, weather: str | None, hints: Hints
) -> _Found:
    from coldshift.study.savings.files import read_record  # slow to load, and --help needs none

    if not (power and control):
        raise InputError(f"{path}: is a file, so name its columns with --power and --control.")
    record, notes = read_record(path, power, control, weather, hints)
    print_notes(path, notes)
    if record.on.all() or not record.on.any():
        raise InputError(
            f'{path}: "{control}" is always {"on" if record.on[0] else "off"}, so the saving is '
            "not yet known. Give a file with turns of both kinds."
        )
    record, block_s = as_assigned(record)
    zone = hints.timezone or "UTC"
    return _Found(record, MeasuredTrial(record, block_s, zone), zone, {"fans": "unknown"})


def _from_journal(reader: JournalReader, power: str | None, weather: str | None) -> _Found:
    latest, offered = reader.status() or {}, reader.sample_keys()
    for flag, key in (("--power", power), ("--weather", weather)):
        if key and key not in offered:
            raise InputError(f'{reader.path}: has no "{key}". Give {flag} a column of `export`.')
    keys = [power or "power_kw", weather or "wet_bulb_c", "fans_kw", "power_measured"]
    keys += ["in_control", "trial_turn", "trial_block_s"]
    rows = [(each.utc_s, *map(each.values.get, keys)) for each in reader.samples()]
    table = np.array(rows, dtype=np.float64).reshape(-1, len(keys) + 1)
    table = table[np.unique(table[:, 0], return_index=True)[1]]
    if len(table) < 2:
        raise InputError(f"{reader.path}: has recorded too little. Let the agent run for longer.")
    times_s, power_kw, outside, fans_kw, metered, held, turn, blocks_s = table.T
    tried = ~np.isnan(turn + power_kw)
    # Fans that were stated only for a part of the trial would pass for a change in the power.
    with_fans = not power and not np.isnan(fans_kw[tried if tried.any() else -1]).any()
    power_kw = power_kw + fans_kw if with_fans else power_kw
    spans_s, zone = spans_of(times_s), latest.get("timezone") or "UTC"
    about: dict[str, Any] = {
        "run": reader.kind,
        "fans": "unknown" if power else "worked out" if with_fans else "left out",
        "estimate": _estimate(latest),
        "head_floats": "head_setpoint_kpa" in offered,
    }
    trial = None
    if tried.any():
        record = record_of(times_s, spans_s, power_kw, turn, outside)
        trial = MeasuredTrial(record, float(blocks_s[tried][-1]), zone)
        ours = tried & (turn >= 0.5)
        about["dropped_out_hours"] = float(spans_s[ours] @ (turn - held)[ours].clip(0)) / 3600
        share = float(np.average(metered[tried], weights=spans_s[tried]))
        about["metered_share"] = None if power else share
    whose = np.where(tried, turn, np.nan_to_num(held))
    return _Found(record_of(times_s, spans_s, power_kw, whose, outside), trial, zone, about)


def _estimate(latest: Mapping[str, Any]) -> dict[str, Any] | None:
    if not (saving := latest.get("saving")):
        return None
    fixed = saving["against"]["fixed"]
    pct = None if fixed["share"] is None else 100 * fixed["share"]
    found = {"saving_pct": pct, "saved_kwh": fixed["saved_kwh"], "hours": saving["hours"]}
    return found | {"parts": saving.get("parts", {})}
