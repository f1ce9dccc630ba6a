"""The plant file's [web] table."""

import re
from ipaddress import AddressValueError, IPv4Address, IPv6Address
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, Strict

from coldshift_config.schema.fields import Table
from coldshift_config.wiring.devices import File

USUAL_ADDRESS = "127.0.0.1:8473"


class Address(NamedTuple):
    host: IPv4Address | IPv6Address
    port: int  # 0 is any free one

    def __str__(self) -> str:
        return (
            f"[{self.host}]:{self.port}" if self.host.version == 6 else f"{self.host}:{self.port}"
        )


def parse_address(text: str) -> Address:
    """Raises ValueError with the remedy. A host's name is refused: it may lead anywhere."""
    match = re.fullmatch(r"(?:\[([^\]%]+)\]|([^:\[\]]+)):([0-9]{1,9})", text.strip())
    if not match:
        raise ValueError(f'is not HOST:PORT. Write it like "{USUAL_ADDRESS}" or "[::1]:8473".')
    six, four, port = match.groups()
    if int(port) > 65535:
        raise ValueError("has a port above 65535. Give a lower one, or 0 for any free port.")
    try:
        if six:
            return Address(IPv6Address(six), int(port))
        return Address(IPv4Address("127.0.0.1" if four.lower() == "localhost" else four), int(port))
    except AddressValueError:
        raise ValueError(
            "has no IP address as its host. Write 127.0.0.1 for this computer alone, "
            "one of its own addresses, or 0.0.0.0 for all of them."
        ) from None


def _address(text: str) -> str:
    return str(parse_address(text))


def _host_name(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_.-]+", text):
        raise ValueError('is not a host name. Write it without a port, like "plant.example.com".')
    return text.lower().rstrip(".")


class Web(Table):
    listen: Annotated[str, AfterValidator(_address)] | None = None  # None: no page
    token_file: File | None = None
    public: bool = False  # waives the token on an address other than loopback
    hosts: Annotated[tuple[Annotated[str, AfterValidator(_host_name)], ...], Strict(False)] = ()
