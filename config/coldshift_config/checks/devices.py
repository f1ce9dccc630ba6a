"""Checks of each device's keys against its protocol, and of devices that share a line."""

from collections.abc import Iterator

from coldshift_config.checks.entries import endpoint_of
from coldshift_config.parsing.problems import Problem, Tables, printable, quoted
from coldshift_config.wiring.devices import Device
from coldshift_config.wiring.endpoint import Endpoint, Scheme

_MODBUS = ("unit_id", "max_gap", "max_read", "pause", "write_multiple")
_LINE = ("baud", "parity", "stop_bits")
_CERTIFICATES = {
    "server_certificate": "the server's certificate, so that no other server is trusted",
    "certificate": "the agent's own certificate",
    "private_key": "the key of the agent's own certificate",
}
_PASSWORDS = ("password_file", "password_env")
_OPC_UA = ("security", "security_policy", *_CERTIFICATES, "user", *_PASSWORDS)
_NOT_MODBUS = (*_OPC_UA, "slot")
_FOREIGN_KEYS: dict[Scheme, tuple[str, tuple[str, ...]]] = {
    "modbus-tcp": ("Modbus TCP", (*_LINE, *_NOT_MODBUS)),
    "modbus-rtu": ("Modbus RTU", _NOT_MODBUS),
    "modbus-rtu-tcp": ("RTU over TCP, where the gateway sets up the line", (*_LINE, *_NOT_MODBUS)),
    "opc.tcp": ("OPC UA", (*_MODBUS, *_LINE, "slot")),
    "enip": ("EtherNet/IP", (*_MODBUS, *_LINE, *_OPC_UA)),
}

Fault = tuple[str, str]  # a key of the device, and what is wrong with it


def device_problems(tables: Tables) -> Iterator[Problem]:
    first_at: dict[object, tuple[str, Tables]] = {}
    for name, device in (tables.get("device") or {}).items():
        if (endpoint := endpoint_of(device)) is None:
            continue
        first = first_at.setdefault((endpoint.host, endpoint.port, endpoint.path), (name, device))
        faults = [*_protocol_faults(device, endpoint), *_sharing_faults(device, endpoint, *first)]
        if endpoint.scheme == "opc.tcp":
            faults += [*_security_faults(device), *_login_faults(device)]
        yield from (Problem(("device", name, key), text) for key, text in faults)


def _protocol_faults(device: Tables, endpoint: Endpoint) -> Iterator[Fault]:
    protocol, foreign = _FOREIGN_KEYS[endpoint.scheme]
    for key in foreign:
        if device.get(key) is not None:
            yield key, f"has no meaning on {protocol}. Remove it."
    if endpoint.scheme in ("modbus-rtu", "modbus-rtu-tcp") and device.get("unit_id") == 0:
        yield (
            "unit_id",
            (
                "is the broadcast on a serial line: every unit obeys, and none answers. "
                "Write the unit's own number, usually 1 to 247."
            ),
        )


def _sharing_faults(
    device: Tables, endpoint: Endpoint, name: str, first: Tables
) -> Iterator[Fault]:
    other = printable(f"[device.{name}]")
    if endpoint.scheme != "opc.tcp" and (theirs := endpoint_of(first)) != endpoint and theirs:
        yield "url", f"is the port on which {other} speaks {theirs.scheme}. Use one protocol there."
    for key in _LINE if endpoint.scheme == "modbus-rtu" else ():
        mine, stated = (d.get(key, Device.model_fields[key].default) for d in (device, first))
        if None not in (mine, stated) and mine != stated:
            differs = "differs" if key in device else f"defaults to {quoted(mine)}, and so differs"
            remedy = "State the same for both."
            yield key, f"{differs} from {quoted(stated)} of {other}, on the same line. {remedy}"


def _security_faults(device: Tables) -> Iterator[Fault]:
    if "security" not in device:
        yield (
            "security",
            (
                'is missing, and is never assumed. Write "sign-and-encrypt", '
                'or "none" to let anyone on the network read and forge the commands.'
            ),
        )
    elif device["security"] == "sign-and-encrypt":
        for key, what in _CERTIFICATES.items():
            if key not in device:
                yield key, f"is missing, and sign-and-encrypt needs it. Name the file with {what}."
    elif device["security"] == "none":
        remedy = 'Write security = "sign-and-encrypt", or remove it.'
        for key in ("security_policy", *_CERTIFICATES):
            if device.get(key) is not None:
                yield key, f'has no meaning with security = "none". {remedy}'
        for key in _PASSWORDS:
            if key in device:
                yield key, f"could send the password in clear text. {remedy}"


def _login_faults(device: Tables) -> Iterator[Fault]:
    sources = [key for key in _PASSWORDS if key in device]
    if len(sources) > 1:
        yield sources[1], f"stands beside {sources[0]}. Keep one of them."
    if sources and "user" not in device:
        yield "user", f"is missing, and {sources[0]} needs it. Add the user's name."
    elif "user" in device and not sources and "password" not in device:
        yield "user", "has no password. Add password_file or password_env."
