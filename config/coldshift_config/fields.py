"""The building blocks of the schema."""

from functools import partial
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from coldshift_config.units import Kind, parse_quantity


class Table(BaseModel):
    """One table of the plant file. A field's name carries its unit; its alias is the file's key."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def quantity(kind: Kind) -> BeforeValidator:
    return BeforeValidator(partial(parse_quantity, kind=kind))


Seconds = Annotated[float, quantity(Kind.DURATION), Field(ge=0)]
Kilowatts = Annotated[float, quantity(Kind.POWER)]
KilowattHours = Annotated[float, quantity(Kind.ENERGY)]
Celsius = Annotated[float, quantity(Kind.TEMPERATURE)]
Kilopascals = Annotated[float, quantity(Kind.PRESSURE)]
Share = Annotated[float, quantity(Kind.SHARE)]
SharePerHour = Annotated[float, quantity(Kind.SHARE_PER_HOUR)]
