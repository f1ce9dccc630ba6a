"""Where a device listens."""

import ipaddress
import re
from typing import Literal, NamedTuple

MODBUS_PORT = 502
_URL = re.compile(r"modbus-tcp://(\[[^\]]*\]|[\w.-]+)(?::([0-9]{1,9}))?/?", re.IGNORECASE)


class Endpoint(NamedTuple):
    scheme: Literal["modbus-tcp"]
    host: str
    port: int

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{host}:{self.port}"


def parse_endpoint(url: str) -> Endpoint:
    """Raises ValueError with the remedy. Equal addresses give equal endpoints, however spelt."""
    match = _URL.fullmatch(url.strip())
    if not match:
        raise ValueError('is not a Modbus TCP address. Write it like "modbus-tcp://10.0.0.5:502".')
    port = int(match[2] or MODBUS_PORT)
    if not 1 <= port <= 65535:
        raise ValueError(f"has a port outside 1 to 65535. Modbus usually listens on {MODBUS_PORT}.")
    return Endpoint("modbus-tcp", _host(match[1].lower()), port)


def _host(text: str) -> str:
    try:
        if text.startswith("["):
            return str(ipaddress.IPv6Address(text[1:-1]))
        # A resolver would read 10.0.0.010 as octal and 10.0.5 as 10.0.0.5: some other device.
        if re.fullmatch(r"[0-9.]+", text):
            return str(ipaddress.IPv4Address(text))
        text.encode("idna")
    except ValueError:
        raise ValueError(
            "has no valid host. Write a host name, or an IP address without leading zeros."
        ) from None
    return text
