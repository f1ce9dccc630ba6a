"""A machine's curve and slide table, as the plant file states them."""

import sys
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Annotated, Any, TypeGuard

from pydantic import BeforeValidator

from coldshift_config.units import Kind, is_at_shaft, parse_quantity, unit_of

Pairs = tuple[tuple[float, float], ...]


def _is_pairs(raw: object) -> TypeGuard[Sequence[Sequence[Any]]]:
    return (
        isinstance(raw, list | tuple)
        and len(raw) >= 2
        and all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in raw)
    )


def parse_curve(raw: object, efficiency: float = 1.0) -> Pairs:
    """Raises ValueError with every fault, one to a line. `efficiency` is from wire to shaft."""
    if not _is_pairs(raw):
        raise ValueError(
            "needs two or more points of [cooling, power]. Write it like [[220, 124], [3000, 262]]."
        )
    values_kw: list[float] = []
    faults: list[str] = []
    for number, pair in enumerate(raw, start=1):
        for what, value in zip(("cooling", "power"), pair, strict=True):
            try:
                values_kw.append(_kilowatts(value, efficiency if what == "power" else None))
            except ValueError as error:
                faults.append(f"point {number}: the {what} {error}")
    if not faults:
        pairs = tuple(zip(values_kw[::2], values_kw[1::2], strict=True))
        faults = list(_shape_faults(pairs))
    if faults:
        raise ValueError("\n".join(faults))
    return pairs


def parse_rated(raw: object, efficiency: float) -> tuple[float, float]:
    """Cooling and electric power at full load."""
    if not isinstance(raw, list | tuple) or len(raw) != 2:
        raise ValueError('is not [cooling, power]. Write it like ["210 TR", "480 BHP"].')
    found = []
    for what, value, share in (("cooling", raw[0], None), ("power", raw[1], efficiency)):
        try:
            if not isinstance(value, str):
                parse_quantity(value, Kind.MACHINE_POWER, "BHP" if share else "TR")
            found.append(_kilowatts(value, share))
        except ValueError as error:
            raise ValueError(f"has a {what} that {error}") from None
    if not all(0.01 <= kw <= 1e6 for kw in found):
        raise ValueError("is beyond any machine. Write the cooling and the power at full load.")
    return found[0], found[1]


def _kilowatts(value: object, efficiency: float | None = None) -> float:
    """With an efficiency it is a motor's power, which may be stated at the shaft."""
    if isinstance(value, str) and efficiency:
        losses = efficiency if is_at_shaft(unit_of(value)) else 1.0
        value = parse_quantity(value, Kind.MACHINE_POWER) / losses
    elif isinstance(value, str):
        value = parse_quantity(value, Kind.POWER)
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float)
        or not abs(value) <= sys.float_info.max
    ):
        raise ValueError('is not a number. Write kW like 3000, or a quantity like "850 TR".')
    if value < 0:
        raise ValueError("is negative. Write cooling and power as positive numbers.")
    return float(value)


def _shape_faults(pairs: Pairs) -> Iterator[str]:
    for number, (before, after) in enumerate(pairwise(pairs), start=2):
        if after[0] <= before[0]:
            yield (
                f"runs backwards at point {number}: cooling goes from {before[0]:g} to "
                f"{after[0]:g} kW. List the points from least cooling to most."
            )
        elif after[1] < before[1]:
            yield (
                f"runs backwards at point {number}: power falls from {before[1]:g} to "
                f"{after[1]:g} kW. Write the whole electric power at each point, not kW per ton."
            )
    if any(cooling > 0 and power == 0 for cooling, power in pairs):
        yield "cools with no power. Write the motor's electric power at each point."


def _parse_rated_at(raw: object) -> tuple[float, float]:
    if not isinstance(raw, list | tuple) or len(raw) != 2:
        raise ValueError('is not [suction, discharge]. Write it like ["25 psig", "150 psig"].')
    try:
        suction_kpa, discharge_kpa = (parse_quantity(each, Kind.PRESSURE) for each in raw)
    except ValueError as error:
        raise ValueError(f"has a pressure that {error}") from None
    if suction_kpa <= 0:
        raise ValueError("has a suction below a full vacuum. Check its sign and its unit.")
    if discharge_kpa <= suction_kpa:
        raise ValueError("does not rise. Write the suction first, and then the discharge.")
    return suction_kpa, discharge_kpa


RatedAt = Annotated[tuple[float, float], BeforeValidator(_parse_rated_at)]


def parse_slide_table(raw: object) -> Pairs:
    """Raises ValueError with the remedy."""
    if not _is_pairs(raw) or not all(type(slide) in (int, float) for slide, _ in raw):
        raise ValueError(
            "needs two or more points of [slide %, cooling]. "
            "Write it like [[0, 220], [50, 1200], [100, 3000]]."
        )
    if (raw[0][0], raw[-1][0]) != (0, 100):
        raise ValueError("does not span the stroke. Begin at slide 0, and end at 100.")
    try:
        pairs = [(slide, _kilowatts(cooling)) for slide, cooling in raw]
    except ValueError as error:
        raise ValueError(f"has a cooling that {error}") from None
    for number, (before, after) in enumerate(pairwise(pairs), start=2):
        if not (after[0] > before[0] and after[1] > before[1]):
            raise ValueError(
                f"does not rise at point {number}. "
                "Give each point more slide and more cooling than the one before."
            )
    return tuple((float(slide), cooling_kw) for slide, cooling_kw in pairs)
