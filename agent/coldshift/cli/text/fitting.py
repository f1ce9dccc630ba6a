"""Fitted curves, as TOML to paste."""

import json
from textwrap import wrap

from coldshift.study.fit import Fit
from coldshift.study.historian.curves import FittedMachine
from coldshift_config.display import Display, Measure
from coldshift_config.schema.plant import Compressor, Plant


def curve_toml(result: Fit) -> str:
    rows = result.rows
    points = ", ".join(f"[{cooling:.10g}, {power:.10g}]" for cooling, power in result.curve)
    return (
        f"# Fitted to {rows['used']:,} rows. Left out: {rows['stopped']:,} stopped, "
        f"{rows['starting']:,} starting, {rows['outliers']:,} outliers, {rows['blank']:,} blank.\n"
        f"# Mean absolute error: {result.error_kw:,.1f} kW, or {result.error_share:.1%} of the "
        "power.\n"
        f"# Over all running rows: {result.running_error_kw:,.1f} kW, against a least-squares "
        f"line's {result.line_error_kw:,.1f} kW.\n"
        "# Paste this under the machine's [[compressor]]. Its ends count as slide 0 %\n"
        "# and 100 %, so check them against the data sheet.\n"
        f"curve = [{points}]"
    )


def machines_toml(plant: Plant, fitted: dict[str, FittedMachine]) -> str:
    display = Display.of(plant.display_units)
    head = (
        "# Paste each machine's keys under its [[compressor]], above its other tables, in place\n"
    )
    head += "# of any that it has. A history shows power, but never cooling."
    machines = ("\n".join(_lines(each, fitted[each.name], display)) for each in plant.compressors)
    return "\n\n".join([head, *machines])


def _lines(machine: Compressor, found: FittedMachine, display: Display) -> list[str]:
    name = json.dumps(machine.name, ensure_ascii=False)
    if not found.rows:
        return _comment(f"{name} is not fitted. Assumed: {', '.join(found.assumed)}.")
    pressures = " and ".join(display.pressure(kpa) for kpa in machine.rated_at_kpa or ())
    lines = [
        *_comment(
            f"{name}, at {pressures or 'the pressures of this history'}: fitted to "
            f"{found.rows:,} rows, with a mean error of {found.error_share:.1%}."
        ),
        *_comment(f"Measured: {'; '.join(found.measured)}."),
        *_comment(f"Assumed: {'; '.join(found.assumed)}."),
    ]
    points = (f'[{_cooling(kw, display.cooling)}, "{power:.4g} kW"]' for kw, power in found.curve)
    lines.append(f"curve = [{', '.join(points)}]")
    if table := found.slide_table:
        points = (f"[{pct:g}, {_cooling(kw, display.cooling)}]" for pct, kw in table)
        lines.append(f"slide_table = [{', '.join(points)}]")
    return lines


def _cooling(kw: float, measure: Measure) -> str:
    return json.dumps(f"{measure.unit.from_inside(kw):.5g} {measure.symbol}", ensure_ascii=False)


def _comment(text: str) -> list[str]:
    return wrap(text, 100, initial_indent="# ", subsequent_indent="#   ")
