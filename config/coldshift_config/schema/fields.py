"""The building blocks of the schema."""

import unicodedata
from functools import partial
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from coldshift_config.units import Kind, parse_quantity

ABSOLUTE_ZERO_C = -273.15
ALARM_AFTER_S = 600.0


class Table(BaseModel):
    """One table of the plant file. A field's name carries its unit; its alias is the file's key."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


def quantity(kind: Kind, suggest: str | None = None) -> BeforeValidator:
    return BeforeValidator(partial(parse_quantity, kind=kind, suggest=suggest))


def variable_name(example: str, secret: str) -> AfterValidator:
    """For a key that names the environment variable which holds a secret."""

    def check(name: str) -> str:
        if not (name.isascii() and name.isidentifier()):
            raise ValueError(
                "is not the name of an environment variable. "
                f'Write the name, like "{example}", and not the {secret}.'
            )
        return name

    return AfterValidator(check)


def plain_name(text: str) -> str:
    if not text.strip():
        raise ValueError("is empty. Write a name.")
    letters = set(text) - {"\u200c", "\u200d"}  # some scripts are spelt with these joiners
    if any(unicodedata.category(letter) in ("Cc", "Cf", "Zl", "Zp") for letter in letters):
        raise ValueError("holds a control or invisible character. Type the name again.")
    return unicodedata.normalize("NFC", text.strip())


def same_name(first: str, second: str) -> bool:
    return len({unicodedata.normalize("NFC", name.strip()) for name in (first, second)}) == 1


Name = Annotated[str, AfterValidator(plain_name)]
Seconds = Annotated[float, quantity(Kind.DURATION), Field(ge=0)]
LongSeconds = Annotated[float, quantity(Kind.DURATION, suggest="min"), Field(ge=0)]
Kilowatts = Annotated[float, quantity(Kind.POWER)]
MotorKilowatts = Annotated[float, quantity(Kind.MOTOR_POWER)]
Kilograms = Annotated[float, quantity(Kind.MASS)]
KilowattHours = Annotated[float, quantity(Kind.ENERGY)]
Celsius = Annotated[float, quantity(Kind.TEMPERATURE)]
Kilopascals = Annotated[float, quantity(Kind.PRESSURE)]
Share = Annotated[float, quantity(Kind.SHARE)]
SharePerHour = Annotated[float, quantity(Kind.SHARE_PER_HOUR)]
