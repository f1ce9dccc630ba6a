"""`status` and `export`: the present state and the history, from a state folder."""

import json
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import typer

from coldshift.cli.options import AsJson
from coldshift.cli.text.output import print_json, print_table, say
from coldshift.cli.text.savings import parts_text
from coldshift.cli.text.spreadsheet import check_output, write_csv, writing
from coldshift.service.journal import JournalReader, RunKind
from coldshift.service.journal.folder import sole_folder
from coldshift.service.status.pressures import suction_why
from coldshift.web.room_order import trouble, troubled_first
from coldshift_config.display import Display
from coldshift_config.durations import DAY_S, HOUR_S
from coldshift_config.errors import InputError
from coldshift_config.units import Kind, duration_s, parse_quantity, parse_unit

Folder = Annotated[Path | None, typer.Argument(metavar="DIR", help="The state folder.")]
StateDir = Annotated[Path | None, typer.Option(metavar="DIR", help="The same, as an option.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Read the dry run's journal.")]
Shadow = Annotated[bool, typer.Option("--shadow", help="Read the shadow run's journal.")]
Live = Annotated[bool, typer.Option("--live", help="Read the live run's journal.")]
Moment = Annotated[
    str | None,
    typer.Option(metavar="WHEN", help="So long ago, such as 2h, or a time: 2026-07-01T06:00."),
]

_PLANT_VALUES = (
    ("Load", "load_kw", Kind.POWER),
    ("Cooling", "cooling_kw", Kind.POWER),
    ("Power", "power_kw", None),
    ("Stored", "stored_kwh", Kind.ENERGY),
    ("Temperature", "temperature_c", Kind.TEMPERATURE),
    ("Suction", "suction_kpa", Kind.PRESSURE),
)
_WHERE_READ = (
    ("Discharge", "discharge_kpa", Kind.PRESSURE),
    ("Wet bulb", "wet_bulb_c", Kind.TEMPERATURE),
)


def status(
    folder: Folder = None,
    state_dir: StateDir = None,
    dry_run: DryRun = False,
    shadow: Shadow = False,
    live: Live = False,
    as_json: AsJson = False,
) -> None:
    """Show whether the agent runs, and what the plant is doing."""
    reader = reader_for(folder, state_dir, {"dry": dry_run, "shadow": shadow, "live": live})
    running, latest = reader.running(), reader.status()
    # A dry run's time is simulated, so only its file can tell how long ago it ran.
    recorded_s = latest["utc_s"] if latest and reader.kind != "dry" else reader.written_s()
    age_s = time.time() - recorded_s if latest else None
    if as_json:
        print_json({"run": reader.kind, **(latest or {}), "running": running, "age_s": age_s})
        return
    agent = f"The agent ({reader.kind} run) is {'running' if running else 'NOT running'}"
    if latest is None or age_s is None:
        say(f"{agent}, and has recorded no cycle.")
        return
    if age_s < -60:
        say(f"{agent}. Its last cycle is dated {_span(-age_s)} ahead of this clock.")
    elif not running:
        say(f"{agent}. This is its last state, from {_span(age_s)} ago.")
    elif age_s > 10 + 3 * (latest.get("period_s") or 0):
        say(f"{agent}, but has recorded nothing for {_span(age_s)}. This state is stale.")
    else:
        say(f"{agent}.")
    _show_plant(latest)
    _show_machines(latest)
    _show_rooms(latest)
    _show_trouble(latest)


def export(
    folder: Folder = None,
    state_dir: StateDir = None,
    dry_run: DryRun = False,
    shadow: Shadow = False,
    live: Live = False,
    events: Annotated[
        bool, typer.Option("--events", help="Commands, alarms and changes of mode, not samples.")
    ] = False,
    since: Moment = None,
    until: Moment = None,
    step: Annotated[
        str | None, typer.Option(metavar="DURATION", help="Means over 10s, 1min or 15min.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Instead of stdout.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Write the history as CSV, which `replay` reads."""
    reader = reader_for(folder, state_dir, {"dry": dry_run, "shadow": shadow, "live": live})
    check_output(output, *reader.files())
    latest = reader.status() or {}
    now_s = latest["utc_s"] if latest and reader.kind == "dry" else time.time()
    since_s = _moment_s("--since", since, now_s, _zone(latest))
    until_s = _moment_s("--until", until, now_s, _zone(latest))
    if since_s is not None and until_s is not None and since_s >= until_s:
        raise InputError(f'--since "{since}" is not before --until "{until}". Swap them.')
    rows: Iterator[Sequence[object]]
    if events:
        if step is not None:
            raise InputError("--step is for samples. Leave it out with --events.")
        header = ["time", "kind", "subject", "text"]
        rows = ((_stamp(utc_s), *rest) for utc_s, *rest in reader.events(since_s, until_s))
    else:
        keys = list(dict.fromkeys(["load_kw", *reader.sample_keys()]))
        header = ["time", *keys]
        samples = reader.samples(since_s, until_s, _step_s(step))
        rows = ((_stamp(each.utc_s), *map(each.values.get, keys)) for each in samples)
    if as_json:
        _write_json(output, "events" if events else "samples", header, rows)
    else:
        write_csv(output, header, rows)


def reader_for(
    folder: Path | None, state_dir: Path | None, flags: Mapping[RunKind, bool]
) -> JournalReader:
    kinds = [kind for kind, given in flags.items() if given]
    if len(kinds) > 1:
        raise InputError("Give only one of --dry-run, --shadow and --live.")
    if folder and state_dir and folder != state_dir:
        raise InputError(f"Both {folder} and --state-dir {state_dir} are given. Give only one.")
    return JournalReader(folder or state_dir or sole_folder(), kinds[0] if kinds else None)


def _show_plant(latest: Mapping[str, Any]) -> None:
    moment = datetime.fromtimestamp(latest["utc_s"], _zone(latest))
    say(f"{latest.get('plant')}, policy {latest.get('policy')}, at {moment:%Y-%m-%d %H:%M:%S %Z}")
    say(f"Mode: {latest.get('mode')}" + (f" ({why})" if (why := latest.get("why")) else ""))
    if trial := latest.get("trial"):
        whose = "coldshift" if trial["turn"] == "agent" else "the sequencer"
        until = datetime.fromtimestamp(trial["until_utc_s"], _zone(latest))
        say(f"A trial is on: it is {whose}'s turn until {until:%a %d %b %H:%M}.")
    say()
    read = [row for row in _WHERE_READ if latest.get(row[1]) is not None]
    for label, key, kind in (*_PLANT_VALUES, *read):
        text = _quantity(latest, latest.get(key), kind)
        if key == "stored_kwh" and latest.get("capacity_kwh"):
            text += f" of {_quantity(latest, latest['capacity_kwh'], kind)}"
        say(f"{label:<12} {text}")
    if not latest.get("rooms"):
        say(f"{'Precool':<12} {'on' if latest.get('precool') else 'off'}")
    if shifting := latest.get("shifting"):
        wait = ""
        if until_s := shifting["until_utc_s"]:
            wait = (
                f". It may try again at {datetime.fromtimestamp(until_s, _zone(latest)):%a %H:%M}"
            )
        say(f"{'Shifting':<12} {shifting['reason']}{wait}")
    _show_pressures(latest)
    if saving := latest.get("saving"):
        fixed = saving["against"]["fixed"]
        say(
            f"{'Saving':<12} {fixed['saved_kwh']:z,.0f} kWh ({_number(fixed['share'], '{:z.1%}')}) "
            f"against a well-run sequencer, estimated over {_span(HOUR_S * saving['hours'])}"
            + (" in shadow" if latest.get("run") == "shadow" else "")
        )
        if len(parts := saving.get("parts", {})) > 1:
            say(f"{'':<12} {parts_text(parts)}")


def _show_pressures(latest: Mapping[str, Any]) -> None:
    if suction := latest.get("floating_suction"):
        target = Display.of(latest["units"]).pressure(suction["target_kpa"])
        say(f"{'Target':<12} suction {target}: {suction_why(suction)}")
    if head := latest.get("floating_head"):
        setpoint = Display.of(latest["units"]).pressure(head["setpoint_kpa"])
        say(f"{'Setpoint':<12} head {setpoint}: {head['reason']}")


def _show_machines(latest: Mapping[str, Any]) -> None:
    rows = [
        (
            machine["name"],
            machine.get("state") or "-",
            _number(machine.get("slide_pct"), "{:.0f}%"),
            _quantity(latest, machine.get("cooling_kw"), Kind.POWER),
            _quantity(latest, machine.get("power_kw"), None),
            _span(machine["timer_s"]) if machine.get("timer_s") else "-",
            _number(machine.get("starts_last_hour"), "{:.0f}"),
            _number(machine.get("run_hours"), "{:,.1f} h"),
            machine.get("reason") or "",
        )
        for machine in latest.get("machines", ())
    ]
    say()
    why = "Would" if latest.get("run") == "shadow" else "Why"
    headers = ("Machine", "State", "Slide", "Cooling", "Power", "Timer", "Starts/h", "Run", why)
    print_table("", headers, rows)


def _show_rooms(latest: Mapping[str, Any]) -> None:
    temperatures = ("temperature_c", "cold_c", "warm_c", "usual_c", "setpoint_c")
    rows = [
        (
            room["name"],
            *(_quantity(latest, room[key], Kind.TEMPERATURE) for key in temperatures),
            _number(room["coils_pct"], "{:.0f}%"),
            ", ".join(filter(None, (trouble(room), room["defrosting"] and "Defrost"))),
            room["reason"],
        )
        for room in troubled_first(latest.get("rooms", ()))
    ]
    if rows:
        say()
        headers = ("Room", "Now", "Cold", "Warm", "Usual", "Setpoint", "Coils", "Note", "Why")
        print_table("", headers, rows)


def _show_trouble(latest: Mapping[str, Any]) -> None:
    lines = [f"ALARM: {alarm['text']}" for alarm in latest.get("alarms", ())]
    lines += [f"LINK {name}: {text}" for name, text in latest.get("links", {}).items() if text]
    say()
    say("\n".join(lines) or "No alarms.")


def _quantity(latest: Mapping[str, Any], inside: float | None, kind: Kind | None) -> str:
    """In the plant file's unit. No kind is electric power, which is never given in tons."""
    if inside is None or kind is None:
        return _number(inside, "{:,.0f} kW")
    unit = parse_unit(latest.get("units", {}).get(kind.name.lower()) or kind.inside, kind)
    value = unit.from_inside(inside)
    return f"{value:,.{0 if abs(value) >= 100 or not value else 2}f} {unit.symbol}"


def _number(value: float | None, form: str) -> str:
    return "-" if value is None else form.format(value)


def _span(seconds: float) -> str:
    for size_s, name in ((DAY_S, "days"), (HOUR_S, "h"), (60, "min")):
        if seconds >= 2 * size_s:
            return f"{seconds / size_s:.0f} {name}"
    return f"{max(seconds, 0):.0f} s"


def _zone(latest: Mapping[str, Any]) -> ZoneInfo:
    name = latest.get("timezone") or "UTC"
    try:
        return ZoneInfo(name)
    except ZoneInfoNotFoundError:
        raise InputError(f'The time zone "{name}" is not known here. Install tzdata.') from None


def _moment_s(flag: str, text: str | None, now_s: float, zone: ZoneInfo) -> float | None:
    if text is None:
        return None
    try:
        return now_s - abs(parse_quantity(text, Kind.DURATION))
    except ValueError:
        try:
            moment = datetime.fromisoformat(text.strip())
        except ValueError:
            raise InputError(
                f'{flag} "{text}" is neither a duration nor a time. Write "2h" or 2026-07-01T06:00.'
            ) from None
    return moment.replace(tzinfo=moment.tzinfo or zone).timestamp()


def _step_s(step: str | None) -> float:
    if step is None:
        return 0
    if (step_s := round(duration_s("--step", step), 6)) not in (10, 60, 900):
        raise InputError(f'--step "{step}" is not kept in the journal. Give 10s, 1min or 15min.')
    return step_s


def _stamp(utc_s: float) -> str:
    return datetime.fromtimestamp(utc_s, UTC).isoformat(timespec="milliseconds")


def _write_json(
    path: Path | None, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    """Row by row, because a year of history need not fit in memory."""
    with writing(path) as file:
        file.write(f'{{"{name}": [')
        for index, row in enumerate(rows):
            file.write(f"{',' if index else ''}\n{json.dumps(dict(zip(header, row, strict=True)))}")
        file.write("\n]}\n")
