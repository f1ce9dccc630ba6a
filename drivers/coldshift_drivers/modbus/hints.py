"""Guesses at why a point reads wrong. They use only words that were read anyway."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product

from coldshift_config.schema.plant import Plant
from coldshift_config.wiring.points import MappedPoint, PointId
from coldshift_drivers.modbus.codec import decode
from coldshift_drivers.plausible import Plausible
from coldshift_drivers.readings import Reading

_TINY = 1e-4  # a float with its words swapped is most often next to nothing, or huge
_OFF_BY_ONE = (
    "the address may be off by one. A manual's 40001 is register = 40001, which is holding = 0."
)


def hints(plant: Plant, readings: Mapping[PointId, Reading]) -> dict[PointId, list[str]]:
    points = [point for point in plant.point_map().values() if point.spec.is_modbus]
    seen: dict[tuple[str, str], dict[int, int]] = {}
    for point in points:
        table, start = point.spec.modbus_address
        words = seen.setdefault((point.device, table), {})
        if isinstance(raw := readings[point.id].raw, tuple):
            words.update(enumerate(raw[: point.spec.width], start))
    return {
        point.id: list(
            _hints(
                plant, point, readings[point.id], seen[point.device, point.spec.modbus_address[0]]
            )
        )
        for point in points
    }


def _hints(
    plant: Plant, point: MappedPoint, reading: Reading, seen: Mapping[int, int]
) -> Iterator[str]:
    if "illegal address" in reading.problem:
        yield _OFF_BY_ONE
    if not isinstance(reading.raw, tuple) or point.role.flag:
        return
    if _believable(plant, point, reading.raw):
        return
    spec = point.spec
    if decode(point, reading.raw).value is None and not spec.is_float:
        return  # a sentinel is the device's own word for a broken sensor
    word_orders = ("big", "little") if spec.width > 1 else (spec.word_order,)
    for word_order, byte_order in product(word_orders, ("big", "little")):
        orders = {"word_order": word_order, "byte_order": byte_order}
        if shown := _believable(
            plant, replace(point, spec=spec.model_copy(update=orders)), reading.raw
        ):
            keys = [f'{key} = "{to}"' for key, to in orders.items() if to != getattr(spec, key)]
            yield f"with {' and '.join(keys)} it reads {shown}."
    if spec.type == "uint16":
        signed = replace(point, spec=spec.model_copy(update={"type": "int16"}))
        if shown := _believable(plant, signed, reading.raw):
            yield f'with type = "int16" it reads {shown}.'
    table, start = spec.modbus_address
    for first in (start - 1, start + 1):
        words = [seen[at] for at in range(first, first + spec.width) if at in seen]
        whole = len(words) == spec.width and any(words)
        if whole and (shown := _believable(plant, point, [*words, *reading.raw[spec.width :]])):
            yield f"from {table} {first} it reads {shown}, so {_OFF_BY_ONE}"


def _believable(plant: Plant, point: MappedPoint, words: Sequence[int]) -> str:
    """The value in the user's unit, or "" if no sensor would give it."""
    value = decode(point, words).value
    if value is None or value not in Plausible(plant, point):
        return ""
    shown = point.unit.from_inside(value)
    if point.spec.is_float and any(words) and abs(shown - point.spec.offset) < _TINY:
        return ""
    return f"{shown:g} {point.unit.symbol}".rstrip()
