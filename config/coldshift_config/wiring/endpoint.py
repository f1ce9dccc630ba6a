"""Where a device listens."""

import ipaddress
import posixpath
import re
from typing import Literal, NamedTuple

Scheme = Literal["modbus-tcp", "modbus-rtu", "modbus-rtu-tcp", "opc.tcp", "enip"]
MODBUS_PORT = 502
OPC_UA_PORT = 4840
_USUAL_PORTS = {"opc.tcp": ("OPC UA", OPC_UA_PORT), "enip": ("EtherNet/IP", 44818)}
_NETWORK: dict[str, Scheme] = {s: s for s in ("modbus-tcp", "modbus-rtu-tcp", "opc.tcp", "enip")}
_URL = re.compile(r"([\w.-]+)://(\[[^\]]*\]|[\w.-]+)(?::([0-9]{1,9}))?(/[^\s?#]*)?")
_SERIAL_URL = re.compile(r"modbus-rtu://(/[^\s?#]*[^\s?#/]|COM[0-9]+)", re.IGNORECASE)
_REMEDIES = {
    "modbus-rtu": 'names no serial port. Write it like "modbus-rtu:///dev/ttyUSB0", '
    "with three slashes. Behind a terminal server, use modbus-rtu-tcp://HOST:PORT.",
    "modbus-rtu-tcp": 'is not a network address. Write it like "modbus-rtu-tcp://10.0.0.5:4001".',
    "opc.tcp": 'is not an OPC UA address. Write it like "opc.tcp://10.0.0.5:4840".',
    "enip": 'is not an EtherNet/IP address. Write it like "enip://10.0.0.5:44818". '
    "A slot goes in the key slot.",
    "modbus-tcp": 'is not a Modbus TCP address. Write it like "modbus-tcp://10.0.0.5:502".',
}


class Endpoint(NamedTuple):
    scheme: Scheme
    host: str  # empty on a serial port
    port: int  # 0 on a serial port
    path: str = ""  # the serial port, or the path of an OPC UA URL with its leading slash

    def __str__(self) -> str:
        if self.scheme == "modbus-rtu":
            return f"{self.scheme}://{self.path}"
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{host}:{self.port}{self.path}"

    @property
    def is_modbus(self) -> bool:
        return self.scheme.startswith("modbus")


def parse_endpoint(url: str) -> Endpoint:
    """Raises ValueError with the remedy. Equal addresses give equal endpoints, however spelt."""
    url = url.strip()
    if serial := _SERIAL_URL.fullmatch(url):
        return Endpoint("modbus-rtu", "", 0, posixpath.normpath(serial[1]))
    if "@" in url:
        raise ValueError(
            "holds a user or a password, and secrets stay out of the plant file. "
            "Take them out. An OPC UA device takes user, with password_file or password_env."
        )
    name = url.partition(":")[0].lower()
    if name not in _REMEDIES:
        others = "or begin it with modbus-rtu://, modbus-rtu-tcp://, opc.tcp:// or enip://."
        raise ValueError(f"{_REMEDIES['modbus-tcp'][:-1]}, {others}")
    match, scheme = _URL.fullmatch(url), _NETWORK.get(name)
    path = match[4] if match and match[4] not in (None, "/") else ""
    if not match or not scheme or (path and scheme != "opc.tcp"):
        raise ValueError(_REMEDIES[name])
    protocol, usual = _USUAL_PORTS.get(scheme, ("Modbus", MODBUS_PORT))
    if scheme == "enip" and match[2].startswith("["):
        raise ValueError("is an IPv6 address, and EtherNet/IP has none. Write the IPv4 address.")
    port = int(match[3] or usual)
    if not 1 <= port <= 65535:
        raise ValueError(f"has a port outside 1 to 65535. {protocol} usually listens on {usual}.")
    return Endpoint(scheme, _host(match[2].lower()), port, path)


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
