"""A device: one PLC or panel, and the way to it."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from coldshift_config.schema.fields import LongSeconds, Name, Seconds, Table, variable_name
from coldshift_config.wiring.endpoint import Endpoint, parse_endpoint

DEFAULT_UNIT_ID = 1
SecurityPolicy = Literal["Basic256Sha256", "Aes128Sha256RsaOaep", "Aes256Sha256RsaPss"]


def _beside_plant_file(text: object, info: ValidationInfo) -> Path:
    if not isinstance(text, str | Path) or not str(text).strip() or "\0" in str(text):
        raise ValueError('is not the name of a file. Write it in quotes, like "pki/client.der".')
    if str(text).startswith("~"):
        raise ValueError("begins with ~, and a service has another home. Write the whole path.")
    if "-----BEGIN" in str(text):
        raise ValueError("holds a file's content. Save that in a file, and write its name here.")
    folder: Path = (info.context or {}).get("folder", Path())
    return (folder / text).absolute()


File = Annotated[Path, BeforeValidator(_beside_plant_file)]


class Device(Table):
    url: str
    timeout_s: Seconds = Field(default=2.0, alias="timeout", gt=0)
    poll_interval_s: Seconds = Field(default=0.0, alias="poll_interval")
    release_after_s: LongSeconds | None = Field(default=None, alias="release_after", gt=0)

    unit_id: int = Field(default=DEFAULT_UNIT_ID, ge=0, le=255)
    max_gap: int = Field(default=0, ge=0, le=120)  # unmapped addresses that a block read may span
    max_read: int | None = Field(default=None, ge=1, le=125)  # addresses in one request
    pause_s: Seconds = Field(default=0.0, alias="pause")
    write_multiple: bool = False
    baud: int = Field(default=19200, ge=50, le=4_000_000)
    parity: Literal["none", "even", "odd"] = "none"
    stop_bits: int = Field(default=1, ge=1, le=2)

    slot: int = Field(default=0, ge=0, le=255)  # of an EtherNet/IP controller, in its chassis

    security: Literal["none", "sign-and-encrypt"] | None = None  # stated on OPC UA
    security_policy: SecurityPolicy = "Basic256Sha256"
    server_certificate: File | None = None
    certificate: File | None = None
    private_key: File | None = None
    user: Name | None = None
    password_file: File | None = None
    password_env: Annotated[str, variable_name("PLC_PASSWORD", "password")] | None = None

    @field_validator("url")
    @classmethod
    def _has_endpoint(cls, url: str) -> str:
        parse_endpoint(url)
        return url

    @property
    def parity_is_assumed(self) -> bool:
        return self.endpoint.scheme == "modbus-rtu" and "parity" not in self.model_fields_set

    @property
    def endpoint(self) -> Endpoint:
        return parse_endpoint(self.url)
