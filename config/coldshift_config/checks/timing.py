"""Checks that the cycle and the polling are quick enough for what the panels need."""

import math
from collections.abc import Iterator

from coldshift_config.checks.entries import Entry
from coldshift_config.parsing.problems import Keys, Problem, Tables, value_at
from coldshift_config.schema.fields import Table
from coldshift_config.schema.plant import Compressor, Control
from coldshift_config.units import Kind, parse_quantity
from coldshift_config.wiring.devices import Device
from coldshift_config.wiring.points import TIMED_ROLES

_ROUNDING_S = 1e-9


def timing_problems(tables: Tables, entries: list[Entry]) -> Iterator[Problem]:
    period_s = _seconds(tables.get("control", {}), "period", Control)
    devices = tables.get("device") or {}
    for name, device in devices.items():
        yield from _release_problems(("device", name), device, period_s)
    for index, machine in enumerate(tables.get("compressor") or []):
        yield from _pulse_bounds(("compressor", index), machine)
    for entry in entries:
        device = devices.get(entry.device, {})
        yield from _refresh_problems(entry, device, period_s)
        if entry.keys[0] == "compressor":
            yield from _command_problems(entry, value_at(tables, entry.owner), device, period_s)


def _seconds(stated: Tables | None, key: str, schema: type[Table]) -> float:
    """NaN for a value that is refused or has no default, so that no comparison with it holds."""
    if stated is not None and key not in stated:
        default = next(f.default for f in schema.model_fields.values() if f.alias == key)
        return math.nan if default is None else float(default)
    text = (stated or {}).get(key)
    return math.nan if text is None else parse_quantity(text, Kind.DURATION)


def _poll_gap_s(device: Tables | None, period_s: float) -> float:
    """A device is read in the first cycle after its poll_interval."""
    cycles = _seconds(device, "poll_interval", Device) / period_s
    return period_s * max(1, math.ceil(cycles - _ROUNDING_S)) if math.isfinite(cycles) else math.nan


def _release_problems(keys: Keys, device: Tables | None, period_s: float) -> Iterator[Problem]:
    gap_s = _poll_gap_s(device, period_s)
    if _seconds(device, "release_after", Device) <= gap_s:
        yield Problem(
            (*keys, "release_after"),
            f"runs out between two polls, {gap_s:g} s apart, so the panel would keep returning "
            "to local. Shorten period or poll_interval.",
        )


def _refresh_problems(entry: Entry, device: Tables | None, period_s: float) -> Iterator[Problem]:
    if entry.point.refresh_s is None or not entry.role.output:
        return
    limits_s = {"period": period_s, "poll_interval": _seconds(device, "poll_interval", Device)}
    for key, limit_s in limits_s.items():
        if entry.point.refresh_s < limit_s - _ROUNDING_S:
            yield entry.problem(
                f"is shorter than the {key} of {limit_s:g} s, so it cannot be kept. "
                f"Shorten {key}, or lengthen refresh if the panel allows.",
                "refresh",
            )


def _pulse_bounds(keys: Keys, machine: Tables | None) -> Iterator[Problem]:
    for key, bound in (
        ("shortest_pulse", "longest_pulse"),
        ("shortest_pulse", "slide_travel"),
        ("longest_pulse", "slide_travel"),
    ):
        bound_s = _seconds(machine, bound, Compressor)
        if _seconds(machine, key, Compressor) > bound_s:
            yield Problem((*keys, key), f"is longer than {bound}, {bound_s:g} s. Shorten it.")


def _command_problems(
    entry: Entry, machine: Tables, device: Tables | None, period_s: float
) -> Iterator[Problem]:
    gap_s = _poll_gap_s(device, period_s)
    if entry.name == "running" and _seconds(machine, "start_timeout", Compressor) < gap_s:
        yield Problem(
            (*entry.owner, "start_timeout"),
            f"runs out before the next poll, {gap_s:g} s later, can show the start. "
            "Lengthen it, or shorten period or poll_interval.",
        )
    if entry.name in TIMED_ROLES and _seconds(machine, "slide_travel", Compressor) == 0:
        yield Problem(
            (*entry.owner, "slide_travel"),
            "gives load and unload pulses no length. Write the time of one full stroke.",
        )
    pause_s = _seconds(device, "pause", Device)
    is_pulsed = entry.name in ("start", "stop") and not entry.point.has_lone_code
    if is_pulsed and not entry.refused("pulse") and entry.point.pulse_s < pause_s:
        yield entry.problem(
            f"has a pulse of {entry.point.pulse_s:g} s, which cannot end within its device's "
            f"pause of {pause_s:g} s. Lengthen pulse, or shorten pause."
        )
