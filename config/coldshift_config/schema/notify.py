"""The plant file's [notify] table."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from coldshift_config.schema.fields import LongSeconds, Table, variable_name
from coldshift_config.wiring.devices import File


def _no_address(text: object) -> object:
    if "://" in str(text):
        raise ValueError("holds an address. Save that in a file, and write the file's name here.")
    return text


class Notify(Table):
    urls_file: Annotated[File, BeforeValidator(_no_address)] | None = None
    urls_env: Annotated[str, variable_name("COLDSHIFT_NOTIFY", "address")] | None = None
    after_s: LongSeconds = Field(default=300.0, alias="after")

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.urls_file is None) == (self.urls_env is None):
            raise ValueError("needs either urls_file or urls_env. Write one of them.")
        return self
