"""`check --connect`: every point as the real drivers read it, with hints where one looks wrong."""

import asyncio
from collections.abc import Iterator, Mapping
from typing import Any

from coldshift.cli.text.output import print_table, say
from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.modbus.hints import hints
from coldshift_drivers.plant_io import PlantIO
from coldshift_drivers.readings import NOT_READ_BACK, Reading

OWN_UNITS = {"slide": "%", "slide_setpoint": "%", "coils": "%", "humidity": "%", "amps": "A"}
_FAR_K = 5.0


def survey(plant: Plant) -> dict[str, Any]:
    """Reads once, through drivers that cannot write."""
    readings, problems = asyncio.run(_read(plant))
    points = plant.point_map()
    found_hints = hints(plant, readings)
    for point_id, hint in _far_rooms(plant, readings):
        found_hints.setdefault(point_id, []).append(hint)
    rows = [
        _row(point, readings[point.id], found_hints.get(point.id, [])) for point in points.values()
    ]
    used = {point.device for point in points.values()}
    return {
        "ok": not any(problems.values()) and all(row["quality"] != "bad" for row in rows),
        "devices": [
            {"name": name, "url": device.url, "problem": problems[name] or None}
            for name, device in plant.devices.items()
            if name in used
        ],
        "points": rows,
    }


def _far_rooms(plant: Plant, readings: Mapping[PointId, Reading]) -> Iterator[tuple[PointId, str]]:
    for room in plant.rooms:
        point = PointId("temperature", room=room.name)
        now_c = readings.get(point, NOT_READ_BACK).value
        if now_c is not None and not room.cold_c - _FAR_K < now_c < room.warm_c + _FAR_K:
            yield point, "it is far outside the room's band. Check its unit, scale and address."


async def _read(plant: Plant) -> tuple[Mapping[PointId, Reading], Mapping[str, str]]:
    io = PlantIO(plant, read_only=True)
    try:
        return await io.read(), io.link_problems()
    finally:
        await io.close()


def _row(point: MappedPoint, reading: Reading, point_hints: list[str]) -> dict[str, Any]:
    value, raw = reading.value, reading.raw
    if value is not None and not point.role.flag:
        value = float(f"{point.unit.from_inside(value):.7g}")
    if raw is not None:
        raw = list(raw) if point.spec.is_modbus and isinstance(raw, tuple) else str(raw)
    quality = "not read" if reading == NOT_READ_BACK else "bad" if value is None else "good"
    return {
        "point": str(point.id),
        "device": point.device,
        "address": _address(point),
        "raw": raw,
        "value": value,
        "unit": OWN_UNITS.get(point.id.role, point.spec.unit),
        "quality": quality,
        "problem": reading.problem if quality == "bad" else None,
        "hints": point_hints,
    }


def _address(point: MappedPoint) -> str:
    spec = point.spec
    place = spec.tag or spec.node or "{} {}".format(*spec.modbus_address)
    if spec.manual_number is not None:
        place = f"{spec.manual_number} ({place})"
    if spec.exponent_at is not None:
        place = f"{place}, exponent at {spec.exponent_at}"
    return place + spec.part


def print_survey(found: dict[str, Any]) -> None:
    for device in found["devices"]:
        say(f"Device {device['name']} at {device['url']}: {device['problem'] or 'answers'}.")
    print_table(
        "Points",
        ["point", "device", "address", "raw", "value", "quality"],
        [
            [row["point"], row["device"], row["address"], _raw(row), _value(row), row["quality"]]
            for row in found["points"]
        ],
    )
    told = {device["name"]: device["problem"] for device in found["devices"]}
    for row in found["points"]:
        if row["problem"] not in (None, told[row["device"]]):
            say(f"{row['point']}: {row['problem']}.")
        for hint in row["hints"]:
            say(f"{row['point']}: hint: {hint}")
    bad = sum(row["quality"] == "bad" for row in found["points"])
    say(f"Bad points: {bad} of {len(found['points'])}. Nothing was written.")


def _raw(row: dict[str, Any]) -> str:
    raw = row["raw"]
    return " ".join(f"0x{word:04X}" for word in raw) if isinstance(raw, list) else raw or "-"


def _value(row: dict[str, Any]) -> str:
    value = row["value"]
    if isinstance(value, bool):
        return "on" if value else "off"
    return "-" if value is None else f"{value:g} {row['unit'] or ''}".rstrip()
