"""The plant file's `columns`: where a historian's file keeps each reading."""

from functools import partial
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

from coldshift_config.schema.fields import Name, Table
from coldshift_config.units import Kind, parse_unit


class Column(Table):
    header: Name  # or the tag, in a file that has a row for each tag
    unit: str | None = None  # where the file names none


def _in_full(raw: object) -> object:
    if not isinstance(raw, str | dict):
        raise ValueError('is not a header. Write it in quotes, like "C1 Amps".')
    return {"header": raw} if isinstance(raw, str) else raw


def _fitting(kind: Kind | None, column: Column) -> Column:
    if column.unit is not None:
        if kind is None:
            raise ValueError("takes no unit. Write only the header.")
        parse_unit(column.unit, kind)
    return column


def _in(kind: Kind | None) -> AfterValidator:
    return AfterValidator(partial(_fitting, kind))


_Stated = Annotated[Column, BeforeValidator(_in_full)]


class PlantColumns(Table):
    load: Annotated[_Stated, _in(Kind.POWER)] | None = None
    power: Annotated[_Stated, _in(Kind.MOTOR_POWER)] | None = None  # of all the compressors
    suction_pressure: Annotated[_Stated, _in(Kind.PRESSURE)] | None = None
    discharge_pressure: Annotated[_Stated, _in(Kind.PRESSURE)] | None = None
    wet_bulb: Annotated[_Stated, _in(Kind.TEMPERATURE)] | None = None


class RoomColumns(Table):
    temperature: Annotated[_Stated, _in(Kind.TEMPERATURE)] | None = None


class MachineColumns(Table):
    slide: Annotated[_Stated, _in(None)] | None = None
    speed: Annotated[_Stated, _in(None)] | None = None
    amps: Annotated[_Stated, _in(None)] | None = None
    power: Annotated[_Stated, _in(Kind.MOTOR_POWER)] | None = None
    running: Annotated[_Stated, _in(None)] | None = None


def stated(columns: Table) -> dict[str, Column]:
    """By key."""
    return {key: column for key, column in columns if column}
